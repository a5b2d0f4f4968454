"""The second promise. Never make a fixture again: it stands for what users have on their disks."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from pipelines.simulation import ingest
from pipelines.store.older_designs import stored_design
from pvte_core import Design, preset_names
from tests.support import CASE_TABLES, ROOT, in_process, needs_signals, stored
from weather import Climate, bundled_year
from weather.sources.bundled_sites import bundled_sites

pytestmark = pytest.mark.slow

FINS = Design(sink={"model": "fins"})
TABLES = *CASE_TABLES, "runs"


@pytest.fixture(params=[1, 2, 3, 4], ids="format {}".format)
def released(request):
    folder = ROOT / f"tests/fixtures/store-{request.param}"
    shutil.copytree(folder, "results")
    return folder


@pytest.fixture
def earlier_climates(monkeypatch):
    """The monthly means that the releases bundled, on which the fixtures were computed."""
    months = pd.read_csv(ROOT / "tests/fixtures/earlier-climates.csv")
    for name, rows in months.groupby("site"):
        means = rows.drop(columns=["site", "month"]).dropna(axis="columns").to_dict("list")
        site = bundled_sites()[name]._replace(
            climate=Climate(**means), irradiation_uncertainty=0.03
        )
        monkeypatch.setitem(bundled_sites(), name, site)
    monkeypatch.setattr(ingest, "_synthetic_year", ingest._synthetic_year.__wrapped__)


def assert_keeps_every_value(released):
    for table in (*TABLES, "thresholds", "uncertainties"):
        if (released / table).exists():
            before = stored(table, released)
            after = stored(table)[: len(before)][before.columns].astype(before.dtypes)
            pd.testing.assert_frame_equal(after, before, check_exact=True)


def test_it_opens_whole_and_reading_changes_nothing(released, pvte):
    files = sorted(Path("results").rglob("*"))
    counts = {table: len(pipelines.query(f"FROM {table}")) for table in TABLES}
    assert counts == {table: len(stored(table)) for table in TABLES}
    assert counts["hourly"] > 0
    printed = pvte("compare")
    assert ("most DC energy" in printed.said, "stored by an older pvte" in printed.err) == (
        True,
        True,
    )
    for run_id in pipelines.runs()["run_id"]:
        pipelines.export(run=run_id, file="book.xlsx")
    assert "khouribga" in pipelines.report(file="page.html").read_text()
    assert sorted(Path("results").rglob("*")) == files


def test_the_next_run_keeps_every_value_and_shows_the_new_columns_to_pandas(released, pvte):
    rerun = pvte("rerun", "last", "--set", "pv.max_temperature=90", "--direct")
    assert "The old run against the new" in rerun.out
    assert_keeps_every_value(released)
    is_older = stored("annual")["case_id"].isin(stored("annual", released)["case_id"])
    assert stored("annual")["cell_hours_over_limit"].isna().equals(is_older)
    assert not is_older.all()
    assert {"temp_back_c", "cop", "temp_outlet_c"} <= set(stored("hourly"))
    assert json.loads(Path("results/pvte-store.json").read_text()) == {"format_version": 5}


def use_the_climates_of(released, request):
    if released.name != "store-4":
        request.getfixturevalue("earlier_climates")


def test_a_stored_design_is_read_as_it_ran(released, request):
    """Whatever a format left out, the design that is read gives the stored energy again."""
    use_the_climates_of(released, request)
    rows = pipelines.query("SELECT * FROM annual JOIN cases USING (case_id)")
    # A roof now hinders the rated sink of "roof", which no parameter undoes.
    for row in rows[rows["site"].isin(bundled_sites()) & (rows["design"] != "roof")].itertuples():
        design = stored_design(row.design_json)
        year = bundled_year(row.site)
        year = replace(year, table=year.table.drop(columns="temp_dew", errors="ignore"))
        again = pipelines.simulate(year, design, hourly=False)["annual"]
        assert again["net_kwh_m2"][0] == pytest.approx(row.net_kwh_m2, abs=1e-6), row.design


def test_no_stored_case_is_reused_for_todays_model(released, request):
    use_the_climates_of(released, request)
    names = sorted(set(stored("annual")["design"]) & set(preset_names()))
    chosen = {"designs": [*names, FINS], "hourly": False, "direct": True}
    in_old, in_fresh = (pipelines.run(**chosen, out=out) for out in ("results", "fresh"))
    assert in_old.reused == 0
    pd.testing.assert_frame_equal(
        *(run.compare().drop(columns="run_id") for run in (in_old, in_fresh))
    )
    assert_keeps_every_value(released)


def test_every_stored_run_can_be_rerun(released):
    for run_id in pipelines.runs()["run_id"]:
        again = pipelines.rerun(run_id, direct=True)
        assert (again.computed > 0, again.failures) == (True, [])
        assert "outdated_cases" not in [doubt.kind for doubt in again.doubts]


@pytest.mark.parametrize(
    ("version", "design", "preset"), [(2, "teg-fins", "teg-fins"), (4, "bare", FINS)]
)
def test_a_rerun_follows_todays_defaults_and_says_which(version, design, preset):
    shutil.copytree(ROOT / f"tests/fixtures/store-{version}", "results")
    run_id = stored("runs").query("design == @design")["run_id"].iloc[0]
    again = pipelines.rerun(run_id, direct=True)
    [doubt] = [each for each in again.doubts if each.designs == (design,)]
    assert doubt.outcome == "corrected"
    assert "fin_convection is bypass (it was channel)" in doubt.text
    rows = again.compare().query("design == @design")
    today = pipelines.evaluate(list(rows["site"]), [preset]).table
    assert list(rows["net_kwh_m2"]) == pytest.approx(list(today["net_kwh_m2"]))


def test_cases_on_a_corrected_climate_are_marked(released, pvte):
    is_marked = "rest on an earlier bundled climate" in pvte("compare").err
    assert is_marked == (released.name != "store-4")


@needs_signals
@pytest.mark.parametrize("renames", [0, 1, 3, 8])
def test_a_migration_survives_a_kill(released, renames):
    one = {"sites": ["beirut"], "designs": ["tec"], "direct": True}
    process = in_process("run_and_die_at_rename", renames=renames, **one)
    process.join()
    assert process.exitcode == 9
    assert len(pipelines.query("FROM hourly")) == len(stored("hourly", released))
    assert_keeps_every_value(released)
    pipelines.run(**one)
    assert_keeps_every_value(released)
    assert stored("annual")["cell_hours_over_limit"].notna().sum() == 1


def test_a_rerun_of_everything_has_a_report_and_names_each_sites_own_changes():
    shutil.copytree(ROOT / "tests/fixtures/store-4", "results")
    again = pipelines.rerun("current", direct=True)
    assert "Loss diagram at khouribga" in again.report().read_text("utf-8")
    changes = " ".join(again.old_against_new.attrs["differences"])
    assert "khouribga: The design bare differs between the old run and the new run" in changes
    assert ("old run and the old run" in changes, "thermal.transient" in changes) == (False, False)

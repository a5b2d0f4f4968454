"""A folder that several runs have filled behaves as one project."""

import errno
import warnings
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pvte as api
from pipelines.simulation.ratings import parts_and_ratings
from pipelines.store import journal
from pvte_core.design.case_identity import identity
from pvte_core.design.catalogue import catalogue
from pvte_core.design.overrides import DESIGN_FIELDS
from tests.random_designs import pick
from tests.small_store import of_lengths, write_project
from tests.soak import contents
from tests.support import PLACE, greensboro_table, stored

pytestmark = pytest.mark.slow
SITES = ["beirut", "khouribga", "madinah"]


def rows_of(printed):
    return pd.read_json(StringIO(printed.out))


def test_three_served_sites_are_reported_exported_queried_and_rerun(on_server, pvte):
    from prefect import get_client
    from prefect.flow_engine import run_flow

    sites = "".join(f"[sites.{name}]\n" for name in SITES)
    Path("s.toml").write_text(f"{sites}[designs.pv]\n[designs.teg-fins]")
    paths = {"study": str(Path("s.toml").absolute()), "out": str(Path("results").absolute())}
    flow = api.flows.site_yield
    deployment = flow.to_deployment("of three sites").apply()
    with get_client(sync_client=True) as client:
        for site in SITES:  # as `pvte serve` runs them, but with no process for each
            given = paths | {"site": site}
            flow_run = client.create_flow_run_from_deployment(deployment, parameters=given)
            run_flow(flow, flow_run, given)

    assert (api.Results().sites, api.Results().doubts) == (SITES, [])
    pvte("report")
    assert "6 cases at 3 sites" in Path("results/report.html").read_text("utf-8")
    pvte("export")
    assert list(pd.read_excel("results/results.xlsx")["Site"].unique()) == SITES
    last = api.Results(run="last")
    assert (last.sites, last.doubts) == (["madinah"], [])

    sql = "SELECT site, addon_npv_per_m2 FROM current.comparison WHERE design = 'teg-fins'"
    before = rows_of(pvte("query", sql, "--format", "json")).set_index("site")
    again = pvte("rerun", "current", "--set", "te.leg_length=0.001")
    assert "3 computed, 3 reused" in again.said
    assert all(f"{site} teg-fins" in again.said for site in SITES)
    after = rows_of(pvte("query", sql, "--format", "json")).set_index("site")
    assert (list(after.index), (after > before).all(axis=None)) == (SITES, True)

    api.run(sites=["beirut"], designs=["pv"], direct=True)
    [left_out] = api.Results().warnings  # only where no run is named
    assert "leaves out khouribga and madinah" in left_out
    assert "`current` shows" in left_out


def test_rerun_current_keeps_each_sites_own_designs():
    chosen = {"hourly": False, "direct": True}
    api.run(sites=["beirut"], designs=["teg"], overrides={"mount.tilt": 10}, **chosen)
    api.run(sites=["madinah"], designs=["teg", "pv"], **chosen)
    again = api.rerun("current", overrides={"te.leg_length": 0.001}, direct=True)
    assert (again.computed, again.reused, len(again.old_against_new)) == (2, 1, 3)
    sql = """SELECT site, "mount.tilt", "te.leg_length" FROM latest.cases
        WHERE design = 'teg' ORDER BY site"""
    assert api.query(sql).fillna(-1).to_numpy().tolist() == [
        ["beirut", 10, 0.001],
        ["madinah", -1, 0.001],
    ]
    pd.testing.assert_series_equal(
        api.query("FROM latest.comparison")["npv_per_m2"], api.compare()["npv_per_m2"]
    )


def test_prune_refuses_while_it_cannot_know_what_a_kept_run_needs():
    write_project()
    first = api.run(**of_lengths(1, 2))
    api.run(**of_lengths(2, 3))
    record = max(Path("results/runs").glob("2*"))
    record.write_bytes(record.read_bytes()[:100])
    with warnings.catch_warnings(action="ignore"), pytest.raises(api.RunError, match="not known"):
        api.prune([first.run_id])
    assert len(stored("annual")) == 3


def test_prune_frees_a_disk_on_which_nothing_can_be_written(monkeypatch):
    write_project()
    first = api.run(**of_lengths(1))
    api.run(**of_lengths(2))
    size = sum(path.stat().st_size for path in Path("results").rglob("*.parquet"))
    change = journal.Journal.change

    def needs_room(*arguments, **keywords):
        if sum(path.stat().st_size for path in Path("results").rglob("*.parquet")) >= size:
            raise OSError(errno.ENOSPC, "No space left on device")
        return change(*arguments, **keywords)

    monkeypatch.setattr(journal.Journal, "change", needs_room)
    api.prune([first.run_id])
    assert (len(stored("annual")), len(stored("hourly")), len(api.runs())) == (1, 48, 1)
    assert len(contents()["cases"]) == 1


def test_a_rerun_ends_the_warning_of_an_interrupted_run_and_runs_names_them_all():
    def interrupt(*_):
        raise KeyboardInterrupt

    write_project()
    for length in range(1, 8):
        with pytest.raises(KeyboardInterrupt):
            api.run(**of_lengths(length), progress=interrupt)
    run_ids = sorted(path.stem for path in Path("results/_studies").glob("*.json"))
    with pytest.warns(UserWarning, match="7 runs were interrupted") as caught:
        api.runs()
    assert all(run_id in str(caught[0].message) for run_id in run_ids)
    for run_id in run_ids:
        api.rerun(run_id, direct=True)
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert not api.runs()["unfinished"].any()


def test_a_damaged_file_is_not_called_not_stored(pvte):
    write_project()
    api.run(**of_lengths(1))
    [path] = Path("results/hourly").glob("2*")
    path.write_bytes(path.read_bytes()[:200])
    with warnings.catch_warnings(action="ignore"):
        assert "is damaged" in pvte("plot", "day", "--file", "day.png", expect=2).err


def spelt_out(name_key, name, kind):
    """A named part, and the same figures typed in."""
    named = api.load_design("pv", {name_key: name} | kind)
    section = name_key.partition(".")[0]
    figures = {
        k: v for k, v in named.parameters().items() if k.startswith(section) and v is not None
    }
    del figures[name_key]
    return {name_key: name} | kind, figures


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(3))
def test_a_reused_case_gives_what_a_fresh_one_would(seed):
    """Whatever changes a stored or derived value is part of a case's identity."""
    random = np.random.default_rng(seed)
    cell = "CdTe-module" if seed == 0 else pick(random, *catalogue("cells"))
    of_pcm = {"pcm.thickness": 0.002}
    twins = [
        *spelt_out("pv.cell", cell, {}),
        *spelt_out(
            "te.module",
            pick(random, *catalogue("modules")),
            {"te.modules": 9, "te.control": "matched_load"},
        ),
        *spelt_out("pcm.material", pick(random, *catalogue("pcm")), of_pcm),
        {"pv.technology": "cigs"},
        {"system.size_kw": 3},
        {"pv.area": 2},
        {"pv.area": 2, "pv.rated_power": 400},
        {},
    ]
    for overrides in random.permutation(twins):
        chosen = {"sites": ["beirut"], "designs": ["pv"], "overrides": overrides}
        ran = api.run(**chosen, hourly=False, direct=True).compare().drop(columns="run_id")
        pd.testing.assert_frame_equal(ran, api.evaluate(**chosen).table.drop(columns="run_id"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["pvt-teg", "pv-pcm-teg", "split-cpv-teg", "tec-fins"])
def test_no_number_changes_a_result_and_leaves_the_identity(name):
    weather = api.read_weather(greensboro_table()[4000:4030], **PLACE)
    design = api.load_design(name)

    def result(of):
        return api.simulate(weather, of, hourly=False)["annual"].select_dtypes("number")

    for key, value in design.parameters().items():
        if isinstance(value, float) and key in DESIGN_FIELDS:
            try:
                changed = api.load_design(design, {key: 0.9 * value or 0.01})
            except api.InputError:
                continue
            if identity(changed) == identity(design):
                pd.testing.assert_frame_equal(result(changed), result(design), obj=key)
                assert parts_and_ratings(changed) == parts_and_ratings(design), key

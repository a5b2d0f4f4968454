"""The second promise. Never make a fixture again: it stands for what users have on their disks."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from tests.support import CASE_TABLES, ROOT, in_process, needs_signals, stored

RELEASED = ROOT / "tests/fixtures/store-1"
TABLES = *CASE_TABLES, "runs"


@pytest.fixture(autouse=True)
def _released_store(_empty_folder):
    shutil.copytree(RELEASED, "results")


def assert_keeps_every_value():
    for table in TABLES:
        before = stored(table, RELEASED)
        after = stored(table)[: len(before)][before.columns]
        pd.testing.assert_frame_equal(after, before, check_exact=True)


def test_it_opens_whole_and_reading_changes_nothing(pvte):
    files = sorted(Path("results").rglob("*"))
    counts = {table: len(pipelines.query(f"FROM {table}")) for table in TABLES}
    assert counts == {table: len(stored(table)) for table in TABLES}
    assert (counts["hourly"], counts["annual"], counts["runs"]) == (8760, 3, 3)
    assert pipelines.query("FROM hourly")["temp_back_c"].isna().all()
    assert "te.leg_length=0.001" in pvte("compare").out
    assert "khouribga" in pipelines.report(file="page.html").read_text()
    assert sorted(Path("results").rglob("*")) == files


def test_the_next_run_keeps_every_value_and_shows_the_new_columns_to_pandas(pvte):
    assert "Old yield" in pvte("rerun", "last", "--set", "sink.effectiveness=8", "--direct").out
    assert_keeps_every_value()
    assert list(stored("annual")["sink_power_kwh_m2"].isna()) == [True] * 3 + [False] * 2
    assert list(stored("cases")["te.gap"][3:]) == ["none"] * 2
    assert "temp_back_c" in stored("hourly")
    assert json.loads(Path("results/pvte-store.json").read_text()) == {"format_version": 2}


def test_a_stored_design_reruns_as_it_ran():
    for run_id in pipelines.runs()["run_id"]:
        again = pipelines.rerun(run_id, direct=True)
        change = pipelines.compare_runs(run_id, again.run_id)["change"]
        assert (again.reused, change.abs().max()) == (0, pytest.approx(0, abs=1e-8))


@needs_signals
@pytest.mark.parametrize("renames", [0, 1, 3, 8])
def test_a_migration_survives_a_kill(renames):
    one = {"sites": ["beirut"], "designs": ["pv"], "direct": True}
    process = in_process("run_and_die_at_rename", renames=renames, **one)
    process.join()
    assert process.exitcode == 9
    assert len(pipelines.query("FROM hourly")) == 8760
    assert_keeps_every_value()
    pipelines.run(**one)
    assert_keeps_every_value()
    assert stored("annual")["hours_out_of_range"].notna().sum() == 1

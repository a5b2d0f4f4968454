import io
import itertools
import json
import os
import re
import shutil
import warnings
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import pytest

import pipelines
from pipelines.simulation.columns import ANALYSIS_TABLES, CASE_TABLES, TABLES, schema
from pipelines.store import journal
from pipelines.store import pruning as prune
from pipelines.store.store import Store
from tests.small_store import RELEASED, of_lengths, write_project
from tests.soak import contents
from tests.store_processes import add_analyses
from tests.support import in_process, needs_signals, stored

pytestmark = pytest.mark.slow


@pytest.fixture
def two_runs():
    """They share the case of 2 mm."""
    write_project()
    runs = [pipelines.run(**of_lengths(*lengths)) for lengths in ((1, 2), (2, 3))]
    for run in runs:
        add_analyses(run)
    return [run.run_id for run in runs]


def lengths_in(table):
    lengths = stored("cases").set_index("case_id")["te.leg_length"]
    return sorted(1000 * lengths[stored(table)["case_id"].unique()])


def files_of(table):
    return list(Path("results", table).iterdir())


def test_it_shows_what_would_go_and_asks(two_runs, pvte, monkeypatch):
    before = contents()
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    shown = pvte("prune", "previous").said
    assert re.search(rf"{two_runs[0]} 1 (\S+) Remove 1 run and 1 case, about \1 MB\? ", shown)
    assert "[y/N] Nothing was" in shown
    assert "--yes does not ask" in pvte("prune", "previous", expect=2).err
    assert contents() == before

    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    assert "Removed 1 run and 1 case" in pvte("prune", "previous").said
    assert all(lengths_in(table) == [2, 3] for table in CASE_TABLES)
    assert all(set(stored(t)["run_id"]) == {two_runs[1]} for t in ("runs", *ANALYSIS_TABLES))
    assert [path.stem for path in files_of("_studies")] == two_runs[1:]
    assert pipelines.rerun(direct=True).reused == 2


def test_by_age_down_to_empty_tables_that_still_open(two_runs, pvte):
    assert "Nothing to remove" in pvte("prune", "--older-than", 0.5).out
    assert "Removed 2 runs and 3 cases" in pvte("prune", "--older-than", 0, "--yes").out
    for table in TABLES:
        assert (len(stored(table)), list(stored(table))) == (0, schema(table).names)
    assert "no results" in pvte("runs", expect=2).err
    assert pipelines.run(**of_lengths(1)).computed == 1


class Interruption(BaseException):
    pass


def interrupt_change(monkeypatch, number):
    """Break off after so many changes to the folder."""
    change, done = journal.Journal.change, []

    def counted(*arguments):
        change(*arguments)
        done.append(arguments)
        if len(done) == number:
            raise Interruption

    monkeypatch.setattr(journal.Journal, "change", counted)


@pytest.mark.parametrize("name", ["previous", "last"])
def test_a_repeat_after_any_interruption_removes_what_one_prune_does(
    two_runs, pvte, monkeypatch, name
):
    pipelines.run(**of_lengths(4))
    shutil.copytree("results", "before")
    pvte("prune", name, "--yes")
    once = contents()
    for number in itertools.count(1):
        shutil.rmtree("results")
        shutil.copytree("before", "results")
        with monkeypatch.context() as patch, suppress(Interruption):
            interrupt_change(patch, number)
            pipelines.prune(name)
            break
        assert "was interrupted before" in pvte("prune", name, "--yes").said
        assert contents() == once
    assert number > len(CASE_TABLES)
    pvte("prune", name, "--yes")  # the first has ended, so this is a second
    assert len(pipelines.runs()) == 1


@pytest.mark.parametrize("words", [{"runs": ["last"]}, {"older_than": 0}])
def test_a_repeat_spares_a_run_that_came_in_between(two_runs, monkeypatch, words):
    with monkeypatch.context() as patch:
        interrupt_change(patch, 4)
        with pytest.raises(Interruption):
            pipelines.prune(**words)
    newer = pipelines.run(**of_lengths(3))
    pipelines.prune()  # other words, which leave the first prune open
    assert list(pipelines.prune(**words)["run_id"])[-1] == two_runs[1]
    assert list(pipelines.runs()["run_id"])[-1] == newer.run_id
    assert all(3 in lengths_in(table) for table in CASE_TABLES)


def test_a_prune_of_everything_is_finished_although_no_results_are_left(two_runs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Store, "merge", Mock(side_effect=Interruption))
        with pytest.raises(Interruption):
            pipelines.prune(older_than=0)
    assert list(pipelines.prune(older_than=0.0)["run_id"]) == two_runs
    assert not list(Path("results").glob("_pruning*"))


def test_only_hourly_rows_which_a_rerun_brings_back(two_runs):
    before = contents()
    assert pipelines.prune([], hourly=True).empty
    assert list(pipelines.prune(two_runs[0], hourly=True)["cases"]) == [1]
    assert lengths_in("hourly") == [2, 3]
    pipelines.prune(hourly=True)
    assert contents() == before | {"hourly": {}}
    with pytest.warns(UserWarning, match=f"hourly lacks 2 of the cases of run {two_runs[1]}: "):
        pipelines.query("FROM latest.hourly")
    assert pipelines.rerun(direct=True).computed == 2
    assert lengths_in("hourly") == [2, 3]


def test_bad_choices_remove_nothing(two_runs, pvte):
    before = contents()
    for arguments, message in {
        ("last", "--older-than", 1): "not both",
        ("--older-than", -1): "-1 is no age",
        ("--older-than", "nan"): "nan is no age",
        ("last", "20"): "names 2 runs",
        ("",): "names 0 runs",
    }.items():
        assert message in pvte("prune", *arguments, "--yes", expect=2).err
    assert contents() == before


def test_it_is_refused_while_a_run_counts_on_the_cases(two_runs):
    refusals = []

    def prune_meanwhile(*_):
        with pytest.raises(prune.RunError, match="is under way") as refusal:
            pipelines.prune(two_runs)
        refusals.append(refusal)

    assert pipelines.run(**of_lengths(1), progress=prune_meanwhile).reused == len(refusals) == 1
    pipelines.prune(two_runs)
    assert lengths_in("annual") == [1]


def test_a_released_store_is_pruned():
    shutil.copytree(RELEASED, "results")
    last = pipelines.query("FROM latest.annual").sort_values("case_id", ignore_index=True)
    pipelines.prune("previous")
    assert (
        pipelines.query("FROM annual")
        .sort_values("case_id", ignore_index=True)
        .equals(last.drop(columns="variant"))
    )
    assert json.loads(Path("results/pvte-store.json").read_text()) == {"format_version": 5}


@pytest.mark.parametrize("can_swap", [True, False])
def test_runs_merge_small_files_only_where_pandas_sees_no_step_between(can_swap, monkeypatch):
    if not can_swap:
        monkeypatch.setattr(journal, "exchange", lambda *_: False)
    write_project()
    for length in range(1, 9):
        add_analyses(pipelines.run(**of_lengths(length)))
    Path("results/annual/_mine.txt").write_text("kept")
    before, order = contents(), list(stored("annual")["case_id"])
    assert pipelines.run(**of_lengths(1)).reused == 1
    assert len(files_of("hourly")) == len(files_of(ANALYSIS_TABLES[0])) == (1 if can_swap else 8)
    pipelines.prune()
    assert {len(files_of(table)) for table in TABLES if table != "annual"} == {1}
    after = contents()
    assert (after["runs"] > before["runs"], after | {"runs": before["runs"]}) == (True, before)
    assert list(stored("annual")["case_id"]) == order
    assert Path("results/annual/_mine.txt").read_text() == "kept"


def test_a_damaged_file_is_not_merged_under_a_good_checksum(two_runs):
    path = min(files_of("monthly"))
    content = bytearray(path.read_bytes())
    content[50] ^= 1
    path.write_bytes(content)
    os.utime(path, (0, 0))
    with pytest.warns(UserWarning, match="A file of monthly was damaged"):
        pipelines.prune()
    assert lengths_in("monthly") == [3]


@needs_signals
@pytest.mark.parametrize(
    ("work", "arguments"),
    [
        ("run_with_analyses", {"force": True, **of_lengths(1, 2)}),
        ("run_and_prune", of_lengths(4, 5)),
    ],
)
def test_a_query_is_right_while_files_are_replaced(two_runs, work, arguments):
    sql = "SELECT case_id, count(*) AS steps FROM hourly JOIN annual USING (case_id) GROUP BY 1"
    kept, queries = set(stored("annual")["case_id"]), 0
    writer = in_process(work, times=6, **arguments)
    while writer.is_alive():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"\w+ lacks")  # true while a prune is half done
            rows = pipelines.query(sql)
        assert (set(rows["case_id"]) >= kept, set(rows["steps"])) == (True, {48})
        queries += 1
    assert (writer.exitcode, queries > 0) == (0, True)

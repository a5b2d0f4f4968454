import shutil
import warnings
from pathlib import Path

import pytest

import pipelines
from pipelines.store import sql as _query
from tests.small_store import of_lengths, write_project


@pytest.fixture
def run_ids():
    write_project()
    return [pipelines.run(**of_lengths(*lengths)).run_id for lengths in ((1, 2), (3,))]


@pytest.mark.slow
def test_the_tables_open_without_the_stored_studies(run_ids, pvte):
    shutil.rmtree("results/_studies")
    assert list(pipelines.runs()["run_id"]) == run_ids
    assert len(pipelines.query("FROM latest.annual")) == 1
    assert "Run the study's own file" in pvte("rerun", expect=2).err
    compared = pvte("compare")
    assert ("roof teg *" in compared.said, "Withheld" in compared.err) == (True, True)
    assert pipelines.report().exists()
    pipelines.run(**of_lengths(4))
    assert len(pipelines.query("FROM annual", run=run_ids[0])) == 2
    for folder in ("_studies", "runs"):
        shutil.rmtree(Path("results", folder))
    assert len(pipelines.query("FROM annual")) == 4


def test_a_query_names_the_cases_that_its_tables_lack(run_ids):
    min(Path("results/monthly").iterdir()).unlink()
    for sql, run in (("FROM monthly", None), ("FROM monthly", "previous")):
        with pytest.warns(UserWarning, match=f"monthly lacks 2 of the cases of run {run_ids[0]}:"):
            pipelines.query(sql, run=run)
    pipelines.run(**of_lengths(4), hourly=False)
    with warnings.catch_warnings(action="error"):
        for sql in ("SELECT monthly.month FROM latest.monthly", "FROM annual", "FROM hourly"):
            assert not pipelines.query(sql).empty


@pytest.mark.parametrize("sql", ["", "  ", ";", "-- nothing"])
def test_empty_sql_is_bad_input(run_ids, pvte, sql):
    assert "The SQL is empty" in pvte("query", "--", sql, expect=2).err


def test_a_query_starts_again_when_its_files_are_replaced_under_it(run_ids, monkeypatch):
    def replace_first(*arguments):
        monkeypatch.setattr(_query, "_add_views", add_views)
        pipelines.run(**of_lengths(1, 3), force=True)
        return add_views(*arguments)

    add_views = _query._add_views
    monkeypatch.setattr(_query, "_add_views", replace_first)
    assert len(pipelines.query("FROM hourly")) == 3 * 48

import errno
import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from pipelines.store import journal
from pvte_core.design import case_identity
from tests.soak import soak
from tests.support import (
    CASE_TABLES,
    GREENSBORO,
    PLACE_KEYS,
    greensboro_table,
    in_process,
    needs_signals,
    stored,
)

ONE = {"sites": ["beirut"], "designs": ["pv", "teg"], "direct": True}


def assert_whole(cases=None):
    """Every table opens, and each has every case once and in full."""
    annual = stored("annual")
    assert annual["case_id"].is_unique
    assert cases is None or len(annual) == cases
    for table, rows in {"hourly": 8760, "monthly": 12, "exergy": 1, "cases": 1}.items():
        assert stored(table)["case_id"].value_counts().to_dict() == dict.fromkeys(
            annual["case_id"], rows
        )
    for table in ("loss_calendar", "loss_regimes"):
        totals = stored(table).groupby("case_id")["loss_kwh_m2"].sum().to_dict()
        assert totals == pytest.approx(annual.set_index("case_id")["loss_kwh_m2"].to_dict())
    assert set(stored("runs")["case_id"]) == set(annual["case_id"])


def test_only_content_parameters_and_the_model_recompute(monkeypatch):
    def computed(site="roof", path="a.csv", design="thin", length="0.001"):
        study = f'[sites.{site}]\nweather = "{path}"\n{PLACE_KEYS}'
        Path("s.toml").write_text(
            f'{study}[designs.{design}]\nbase = "teg"\nte.leg_length = {length}'
        )
        return pipelines.run("s.toml", direct=True).computed

    table = greensboro_table()
    table.to_csv("a.csv")
    table[::-1].to_csv("b.csv", sep=";")
    assert [computed(), computed(), computed(path="b.csv"), computed(length="1e-3")] == [1, 0, 0, 0]
    assert computed(site="house", design="slim") == 0
    assert pipelines.query("SELECT site, design FROM latest.annual").iloc[0].tolist() == [
        "house",
        "slim",
    ]
    assert computed(length="0.002") == 1
    table.iloc[4000, 3] += 0.1
    table.to_csv("a.csv")
    assert computed() == 1
    monkeypatch.setattr(case_identity, "MODEL_VERSION", 99)
    assert computed() == 1
    assert_whole(4)


def test_names_stay_names_and_twins_get_their_own_rows(pvte):
    names = ["../up", "بيروت 北京", 'it\'s "x"; DROP TABLE annual', "=1+1", "[bold]{0}$_$"]
    quoted = [json.dumps(name) for name in names]
    study = [f"[sites.{name}]\nweather = {json.dumps(str(GREENSBORO))}" for name in quoted]
    Path("s.toml").write_text("\n".join([*study, f'[designs.{quoted[0]}]\nbase = "pv"']))
    out = Path("it's [a] *folder")
    assert names[4] in pvte("run", "s.toml", "--direct", "--out", out).out
    assert pipelines.run("s.toml", direct=True, out=out).reused == 5
    assert sorted(stored("annual", out)["site"]) == sorted(names)
    assert sorted(path.name for path in Path().iterdir()) == [out.name, "s.toml"]
    assert list(pipelines.compare(out)["site"]) == names
    sql = "SELECT site, -1 AS n FROM annual WHERE site LIKE '=%'"
    assert pvte("query", sql, "--format", "csv", "--out", out).out == "site,n\n'=1+1,-1\n"


def test_force_replaces_and_keeps_the_bystanders():
    pipelines.run(**ONE)
    assert pipelines.run(**ONE | {"designs": ["teg"]}, force=True).computed == 1
    assert_whole(2)


def test_hourly_rows_are_added_to_a_case_that_lacked_them():
    pipelines.run(**ONE, hourly=False)
    assert stored("hourly").empty
    assert pipelines.run(**ONE).computed == 2
    assert_whole(2)


@pytest.mark.parametrize("table", CASE_TABLES)
@pytest.mark.slow
def test_a_damaged_or_deleted_file_is_noticed_and_recomputed(table):
    pipelines.run(**ONE)
    [path] = Path("results", table).iterdir()
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    with pytest.warns(UserWarning, match="is damaged and left out|lacks 2 of the cases") as told:
        assert pipelines.query(f"FROM {table}").empty
    assert len(told) == 2
    mended = pipelines.run(**ONE)
    assert (mended.computed, "damaged" in mended.warnings[0]) == (2, True)
    assert_whole(2)

    shutil.rmtree(Path("results", table))
    assert pipelines.rerun(direct=True).computed == 2
    assert_whole(2)


def test_a_comparison_without_its_cases_names_the_remedy(pvte):
    pipelines.run(**ONE)
    shutil.rmtree("results/cases")
    assert "pvte rerun" in " ".join(pvte("compare", expect=2).err.split())


def test_damage_that_leaves_no_newer_date_is_found_before_a_run_relies_on_the_file():
    pipelines.run(**ONE)
    [path] = Path("results/monthly").iterdir()
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    os.utime(path, (0, 0))
    assert pipelines.run(**ONE).computed == 2
    assert_whole(2)


def test_a_full_disk_loses_nothing(pvte, monkeypatch):
    pipelines.run(**ONE)
    write, room = journal._write_durably, [1_000_000]

    def filling(path, content):
        write(path, content[: room[0]])
        room[0] -= len(content)
        if room[0] < 0:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write_durably", filling)
        assert "No space left" in pvte("run", "--direct", expect=1).err
    assert_whole(2)
    assert pipelines.run(direct=True).reused == 1
    assert_whole(19)


@needs_signals
def test_a_short_soak_loses_nothing():
    killed, broken_off = soak(20)
    assert (killed.total(), len(+killed) >= 4, broken_off > 0) == (20, True, True)


@needs_signals
@pytest.mark.parametrize("renames", [0, 1, 4, 7, 8])
def test_a_death_between_two_renames_is_mended_by_the_next_reader(renames):
    pipelines.run(**ONE | {"designs": ["pv"]})
    process = in_process("run_and_die_in_commit", renames=renames, **ONE)
    process.join()
    assert process.exitcode == 9
    assert all(
        set(stored(table)["case_id"]) >= set(stored("annual")["case_id"]) for table in CASE_TABLES
    )
    pipelines.query("FROM annual")
    assert_whole(2 if renames else 1)  # the first rename is that of the plan


@needs_signals
def test_two_runs_at_once_agree():
    sweep = {"te.leg_length": "0.001:0.004:12"}
    processes = [
        in_process("run_in_small_batches", **ONE, sweep=sweep, hourly=True) for _ in range(2)
    ]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0]
    assert_whole(13)
    first, second = (pipelines.compare(run=run_id) for run_id in pipelines.runs()["run_id"])
    pd.testing.assert_frame_equal(first.drop(columns="run_id"), second.drop(columns="run_id"))


def test_a_newer_format_is_refused(pvte):
    pipelines.run(**ONE)
    Path("results/pvte-store.json").write_text('{"format_version": 6}')
    for command in ("run", "rerun", "runs", "compare", "query", "report"):
        assert "newer pvte" in pvte(command, expect=2).err

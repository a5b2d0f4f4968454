"""A long record is solved in pieces, with the results of solving it in one."""

import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import pvte
from pipelines.simulation import pieces
from pipelines.simulation.batch_solver import Solver, solve
from pipelines.simulation.cases import Batch, Case
from pipelines.simulation.columns import CASE_TABLES
from pipelines.store import parquet
from pipelines.store.batch_files import aggregate
from tests.support import PLACE, greensboro_table, stored

WITH_MASS = {"thermal.transient": True}


def record(days, minutes):
    """From October, so that it has partial years."""
    hours = pd.concat([greensboro_table(year) for year in (1989, 1990, 1991)])[6600:][: 24 * days]
    return pvte.read_weather(hours.resample(f"{minutes}min").interpolate(), **PLACE)


@pytest.fixture(scope="module")
def long():
    return record(480, 30)


def cut(monkeypatch, steps):
    monkeypatch.setattr(pieces, "_MOST_STEPS_UNCUT", steps)
    monkeypatch.setattr(pieces, "_STEPS_IN_PIECE", steps)


def assert_same(ours, whole):
    curves = [name for name in whole if name.endswith(("_by_temperature", "_by_month"))]
    pd.testing.assert_frame_equal(
        ours.drop(columns=curves), whole.drop(columns=curves), rtol=1e-9, atol=1e-9
    )
    for name in curves:
        for one, other in zip(ours[name].fillna("{}"), whole[name].fillna("{}"), strict=True):
            months = (json.loads(each if each[0] == "[" else f"[{each}]") for each in (one, other))
            for curve, expected in zip(*months, strict=True):
                assert curve == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("teg-fins", {}),
        ("teg-fins", WITH_MASS | {"pv.max_temperature": 45}),
        ("tec-fins", WITH_MASS),
        ("pv-pcm-teg", {}),
        ("pvt-teg", {"sink.pump_control": "daylight"}),
        ("split-cpv-teg", {}),
    ],
)
def test_pieces_give_every_table_of_the_whole(long, monkeypatch, preset, changes):
    design = pvte.load_design(preset, changes)
    whole = pvte.simulate(long, design)
    cut(monkeypatch, 4000)
    in_pieces = pvte.simulate(long, design)
    assert len(list(pieces.pieces_of(long, design))) == 6
    for name, table in whole.items():
        assert_same(in_pieces[name], table)


@pytest.mark.slow
def test_a_run_stores_and_replaces_the_same_rows(monkeypatch):
    study = {"weather": record(20, 30), "designs": ["teg"], "direct": True}
    pvte.run(**study, out="whole")
    cut(monkeypatch, 20)  # so that some pieces are all night
    assert pvte.run(**study).computed == 1
    assert pvte.run(**study, force=True).computed == 1
    assert pvte.run(**study).reused == 1
    for table in CASE_TABLES:
        assert_same(stored(table), stored(table, "whole"))


def test_a_worker_can_send_the_rows_back(monkeypatch):
    weather = record(20, 30)
    cut(monkeypatch, 400)
    case = Case("a", "pv", "", pvte.load_design("pv"))
    rows = pickle.loads(pickle.dumps(aggregate(solve(Batch("roof", weather, [case], True)))))
    ghi = parquet.decode(rows.files["hourly"])["ghi_w_m2"].to_numpy()
    np.testing.assert_allclose(ghi, weather.table["ghi"], rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, WITH_MASS])
def test_memory_does_not_grow_with_the_record(monkeypatch, changes):
    def peak_bytes(weather):
        batch = Batch("roof", weather, [case], hourly=True)
        weather.digest  # noqa: B018 (it belongs to the reading)
        tracemalloc.start()
        try:
            aggregate(solve(batch))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    case = Case("a", "teg", "", pvte.load_design("teg-fins", changes))
    Solver(record(20, 30)).solve(case, hourly=False)  # loads the solver
    cut(monkeypatch, 8000)
    assert peak_bytes(record(400, 5)) < 1.2 * peak_bytes(record(100, 5))

"""Sweeps and the optimiser."""

from pathlib import Path
from unittest.mock import Mock

import pytest

import pipelines
from pipelines._simulate import cases as _cases
from pipelines._simulate import solve as _solve
from pvte_core import load_design
from tests.support import stored
from weather import bundled_year

MADINAH = {"sites": ["madinah"], "direct": True}


def test_a_sweep_crosses_its_keys_in_the_designs_that_have_them(pvte):
    Path("s.toml").write_text(
        "[sites.beirut]\n[sites.madinah]\n[designs.pv]\n[designs.teg]\n[sweep]\n"
        '"te.fill_factor" = [0.1, 0.5]\nmount.tilt = {start = 10, stop = 30, count = 3}'
    )
    printed = pvte("run", "s.toml", "--sweep", "te.leg_length=0.0001:0.01:3:log", "--direct")
    assert "42 computed" in printed.out
    cases = stored("cases")
    assert sorted(set(cases["mount.tilt"])) == [10, 20, 30]
    assert sorted(set(cases["te.leg_length"].dropna())) == [0.0001, 0.001, 0.01]
    assert stored("hourly").empty
    assert len(list(Path("results/annual").iterdir())) == 2

    changes = {"te.fill_factor": 0.5, "mount.tilt": 20, "te.leg_length": 0.001}
    alone = pipelines.simulate(bundled_year("beirut"), load_design("teg", changes))["annual"].iloc[
        0
    ]
    swept = stored("annual").set_index("case_id").loc[alone["case_id"]]
    assert swept.filter(like="kwh").to_dict() == pytest.approx(alone.filter(like="kwh").to_dict())
    assert pipelines.rerun(overrides={"mount.tilt": 20}, direct=True).reused == 14


def test_shared_work_is_done_once(monkeypatch):
    calls = []
    for name in ("light_on_module", "solve_columns"):
        calls.append(Mock(wraps=getattr(_solve, name)))
        monkeypatch.setattr(_solve, name, calls[-1])
    monkeypatch.setattr(_cases, "_CASES_IN_BATCH", 3)
    sweep = {"te.leg_length": "0.001:0.002:5", "mount.tilt": [11, 12]}
    pipelines.run(**MADINAH, designs=["teg"], sweep=sweep)
    assert [spy.call_count for spy in calls] == [2, 10 + 2 * 2]


def test_an_interrupted_sweep_resumes(monkeypatch):
    def interrupt(site, done, total):
        if done > 8:
            raise KeyboardInterrupt

    monkeypatch.setattr(_cases, "_CASES_IN_BATCH", 4)
    study = MADINAH | {"designs": ["teg"], "sweep": {"te.leg_length": "0.001:0.002:30"}}
    with pytest.raises(KeyboardInterrupt):
        pipelines.run(**study, progress=interrupt)
    resumed = pipelines.run(**study)
    assert (resumed.reused, resumed.computed, len(stored("annual"))) == (8, 22, 30)


def test_the_optimum_beats_a_grid_and_keeps_the_limit():
    study = MADINAH | {"designs": ["cpv-teg"], "overrides": {"pv.cell": "a-Si"}}
    bounds = {"optics.concentration": (1, 20), "te.fill_factor": (0.01, 1)}
    [best] = pipelines.optimize(**study, bounds=bounds, objective="gain").optima
    grid = {"optics.concentration": "1:20:20:log", "te.fill_factor": "0.01:1:20:log"}
    rows = pipelines.run(**study, sweep=grid, out="grid").annual
    gain = rows["te_gain_kwh_m2"] * rows["net_kwh_m2_aperture"] / rows["net_kwh_m2"]
    ours = best.te_gain_kwh_m2 / best.values["optics.concentration"]
    assert gain[rows["hours_over_limit"] == 0].max() <= ours < gain.max()

    trials = stored("annual").set_index("case_id")
    assert len(trials) == best.trials
    assert trials.loc[best.case_id, "hours_over_limit"] == 0
    assert (best.no_layer_is_best, best.on_bounds) == (False, {})


def test_it_says_when_no_layer_is_best_and_is_seeded(pvte):
    command = "optimize", "--site", "beirut", "--vary", "te.leg_length=0.001:0.005", "--direct"
    said = pvte(*command).said
    assert "no thermoelectric layer at all" in said
    assert "lower bound of te.leg_length" in said
    assert " 0 computed" in pvte(*command).out
    assert " 0 computed" in pvte("rerun", "--direct").out
    assert "lower first" in pvte("optimize", "--vary", "te.leg_length=2", expect=2).err
    assert "None of the designs" in pvte("optimize", "--design", "pv", expect=2).err

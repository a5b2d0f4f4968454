from pathlib import Path
from unittest.mock import Mock

import pytest

import pipelines
from pipelines.simulation import batch_solver, plane, rivals
from pipelines.simulation import cases as _cases
from pvte_core import load_design
from tests.support import stored
from weather import bundled_year

pytestmark = pytest.mark.slow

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
    assert swept.filter(like="kwh").to_dict() == pytest.approx(
        alone.filter(like="kwh").to_dict(), nan_ok=True
    )
    assert pipelines.rerun(overrides={"mount.tilt": 20}, direct=True).reused == 14


def test_a_batch_does_shared_work_once(monkeypatch):
    calls = []
    shared = (plane, "irradiance_on"), (rivals, "solve_columns")
    for module, name in (*shared, (batch_solver, "solve_columns")):
        calls.append(Mock(wraps=getattr(module, name)))
        monkeypatch.setattr(module, name, calls[-1])
    sweep = {"te.leg_length": "0.001:0.002:5", "mount.tilt": [11, 12]}
    pipelines.run(**MADINAH, designs=["teg"], sweep=sweep)
    assert [spy.call_count for spy in calls] == [2, 2 * 2, 10]


@pytest.mark.parametrize("stored_first", [0, 8])
def test_an_interrupted_run_is_not_shown_as_whole(stored_first, monkeypatch, pvte):
    def interrupt(site, done, total):
        if done > stored_first:
            raise KeyboardInterrupt

    monkeypatch.setattr(_cases, "_CASES_IN_BATCH", 4)
    study = MADINAH | {"designs": ["teg"], "sweep": {"te.leg_length": "0.001:0.002:30"}}
    with pytest.raises(KeyboardInterrupt):
        pipelines.run(**study, progress=interrupt)
    with pytest.warns(UserWarning, match="was interrupted"):
        pipelines.runs()
    assert "was interrupted" in pvte("compare", "last", expect=0 if stored_first else 2).err
    assert bool(pipelines.compare().attrs["warnings"]) == bool(stored_first)
    assert pipelines.rerun(direct=True).reused == stored_first
    assert pipelines.compare().attrs["warnings"] == []
    assert "was interrupted" in pipelines.compare_runs("previous", "last").attrs["warnings"][0]
    pipelines.prune("previous")
    assert len(list(Path("results/_studies").iterdir())) == 1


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

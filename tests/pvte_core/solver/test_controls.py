import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

from pvte_core import ConvergenceError, load_design, solve
from tests.reference_model import solve_point

TEG = {"mejdal": False, "length": 0.003, "fill": 0.2, "sink": 5}


def test_best_power_finds_the_maximum():
    def lost(current):
        point = solve_point(5000, 30, 1, current=current, **TEG)
        return -(point["pv_w_m2"] + point["te_w_m2"])

    best = minimize_scalar(lost, bounds=(0, 3e5), options={"xatol": 0.1})
    ours = solve(load_design("teg", {"te.control": "best_power"}), 5000, 30, 1).iloc[0]
    assert ours["net_w_m2"] == pytest.approx(-best.fun, abs=1e-5)
    assert ours["te_current_density_a_m2"] == pytest.approx(best.x, rel=2e-3)


def test_setpoint_is_off_held_or_missed():
    def cell(current, air):
        return solve_point(1000, air, 1, current=current, **TEG)["temp_cell_c"]

    cool, held, missed = solve(load_design("tec"), 1000, [10, 28, 50], 1).itertuples()
    assert (cool.te_w_m2, cool.setpoint_missed) == (0, False)
    assert cool.temp_cell_c == pytest.approx(cell(0, 10), abs=1e-6)

    assert (held.temp_cell_c, held.setpoint_missed) == (pytest.approx(45, abs=1e-6), False)
    least = brentq(lambda current: cell(current, 28) - 45, 0, 1.5e5)
    assert held.te_current_density_a_m2 == pytest.approx(least, rel=1e-5)

    coldest = minimize_scalar(cell, bounds=(0, 1e6), args=(50,))
    assert (missed.temp_cell_c, missed.setpoint_missed) == (
        pytest.approx(coldest.fun, abs=1e-5),
        True,
    )


def test_a_fixed_current_flows_only_by_day():
    design = load_design("teg", {"te.control": "current", "te.current_density": 1e5})
    assert list(solve(design, [0, 500], 20, 1)["te_current_density_a_m2"]) == [0, 1e5]


def test_a_runaway_names_its_step():
    changes = {"te.control": "current", "te.current_density": 1e7, "te.leg_length": 0.1}
    irradiance = pd.Series([0.0, 900], index=["night", "noon"])
    with pytest.raises(ConvergenceError, match=r"step noon \(900 W/m²"):
        solve(load_design("mejdal-teg", changes), irradiance, 20, 0)

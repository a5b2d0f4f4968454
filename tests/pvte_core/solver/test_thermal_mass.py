"""Thermal mass."""

import numpy as np
import pandas as pd
import pytest

from pvte_core import InputError, ThermalWave, load_design, solve
from tests import reference_hardware as rig

MASS = {"thermal.transient": True}
CHANNEL = {"surfaces.fin_convection": "channel"}


def in_time(values, seconds):
    return pd.Series(values, pd.Timestamp("2020-06-01") + pd.to_timedelta(seconds, "s"))


def passing_clouds(seconds):
    irradiance = 600 + 300 * np.sin(seconds / 200) + 100 * np.sin(seconds / 75)
    return irradiance, 25 + seconds / 2000, 2 + np.sin(seconds / 500)


def back_of(design, seconds):
    irradiance, air, wind = passing_clouds(seconds)
    return solve(design, in_time(irradiance, seconds), air, wind)["temp_back_c"].to_numpy()


@pytest.mark.parametrize("period", [300, 1800])
def test_against_the_exact_thermal_wave(period):
    """A slab that is lit on its face and held behind a film, in three nodes."""
    slab = {"conductivity": 1.6, "heat_capacity": 1.6 / 1.3493e-6}
    layers = {
        "glass": slab | {"thickness": 0.0025},
        "rear_encapsulant": slab | {"thickness": 0.0025},
    }
    layers["cell"] = {"thickness": 0}
    keys = {"layers": layers, "optics": {"efficiency": 1, "glass_absorptance": 0.99}}
    keys |= {"optics.cell_absorptance": 0.01, "pv.efficiency": 0, "surfaces.coefficient": 1e-3}
    keys |= {"sink.model": "resistance", "sink.thermal_resistance": 1 / 200, "sink.mass": 0}
    seconds = np.arange(0, 6 * period, period / 60)
    irradiance = in_time(500 * (1 + np.cos(2 * np.pi * seconds / period)), seconds)
    steps = solve(load_design("nuwayhid-lone", keys | MASS), irradiance, 0, 0)[-60:]
    wave = ThermalWave(period=period)
    for column, depth in (("temp_cell_c", 0.0025), ("temp_back_c", 0.005)):
        exact = wave.rise(depth, seconds[-60:])
        np.testing.assert_allclose(steps[column], exact, atol=0.01 * wave.swing(depth))


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("fins", [False, True])
def test_against_scipys_integration(fins, uneven):
    pauses = np.random.default_rng(0).uniform(5, 90, 100) if uneven else np.full(80, 60.0)
    seconds = np.r_[0, np.cumsum(pauses)]
    design, sink, capacity = load_design("pv", MASS), None, 0
    if fins:
        design, sink = (
            load_design(design, CHANNEL | {"sink.model": "fins"}),
            rig.fins(0.05, 0.001, 0.012, 0.3),
        )
        capacity = 900 * 2700 * (0.002 + 0.05 / 13)
    expected = rig.integrate_plain(passing_clouds, seconds, sink, capacity)
    steady = back_of(load_design(design, {"thermal.transient": False}), seconds)
    assert (
        np.abs(back_of(design, seconds) - expected).max()
        < 0.15
        < 3
        < np.abs(steady - expected).max()
    )


def overshoot_and_swing(design, step_s):
    """Return how far [K] the cell leaves its steady range under a light that switches."""
    irradiance = in_time(np.resize([0, 1000, 1000, 0, 0, 1000, 0], 300), np.arange(300) * step_s)
    coldest, hottest = solve(design, [0, 1000], 20, 1)["temp_cell_c"]
    cell = solve(load_design(design, MASS), irradiance, 20, 1)["temp_cell_c"]
    return max(coldest - cell.min(), cell.max() - hottest), hottest - coldest


@pytest.mark.parametrize("step_s", [0.01, 1, 60, 3600, 86400])
@pytest.mark.parametrize(
    ("name", "keys"), [("pv", {}), ("teg-fins", CHANNEL), ("cpv-teg-water", {})]
)
def test_it_is_stable_at_any_step(name, keys, step_s):
    assert overshoot_and_swing(load_design(name, keys), step_s)[0] < 0.1


@pytest.mark.parametrize("step_s", [0.01, 1, 60, 600, 3600, 86400])
def test_a_heavy_weak_sink_overshoots_by_under_one_per_cent(step_s):
    """All nodes share one time constant, which fits least where the sink is far the slowest."""
    overshoot, swing = overshoot_and_swing(load_design("teg-fins"), step_s)
    assert overshoot < 0.01 * swing


def test_the_stored_heat_adds_up_to_capacity_times_warming():
    irradiance = in_time([0] + [900] * 200, np.arange(201) * 60)
    steps = solve(load_design("pv", MASS), irradiance, 20, 1)
    warming = steps["temp_cell_c"].iloc[-1] - steps["temp_cell_c"].iloc[0]
    assert steps["stored_w_m2"].sum() * 60 == pytest.approx(10_982 * warming, rel=0.02)


def test_it_starts_afresh_after_a_gap_but_not_after_a_missing_row():
    seconds = np.r_[np.arange(20) * 60, 9000 + np.arange(20) * 60]
    irradiance = in_time(np.r_[[0] * 20, [900] * 10, np.nan, [100] * 9], seconds)
    designs = load_design("pv", MASS), load_design("pv", {"thermal.transient": False})
    steps, steady = (solve(each, irradiance, 20, 1)["temp_cell_c"] for each in designs)
    assert steps.iloc[20] == pytest.approx(steady.iloc[20])
    assert (np.isnan(steps.iloc[30]), steps.iloc[31] > steady.iloc[31] + 10) == (True, True)


def test_a_cooler_holds_its_setpoint_without_ringing():
    irradiance = in_time([0] + [1000] * 120, np.arange(121) * 60)
    steps = solve(load_design("tec", MASS), irradiance, 28, 1)
    held = steps[steps["te_current_density_a_m2"] > 0]
    assert held.index[0] > irradiance.index[2]
    np.testing.assert_allclose(held["temp_cell_c"], 45, atol=1e-6)
    assert (np.diff(held["te_current_density_a_m2"][3:]) > -1e-3).all()
    assert held["te_w_m2"].iloc[-1] == pytest.approx(
        solve("tec", 1000, 28, 1)["te_w_m2"][0], rel=1e-3
    )


def test_a_setpoint_out_of_reach_settles_at_the_coldest():
    irradiance = in_time([0] + [1000] * 120, np.arange(121) * 60)
    last = solve(load_design("tec", MASS), irradiance, 40, 1).iloc[-1]
    assert last["temp_cell_c"] == pytest.approx(
        solve("tec", 1000, 40, 1)["temp_cell_c"][0], abs=0.01
    )
    assert last["setpoint_missed"]


def test_it_needs_times_and_a_mass():
    with pytest.raises(InputError, match="DatetimeIndex"):
        solve(load_design("pv", MASS), [0, 500], 20, 1)
    with pytest.raises(InputError, match="sort the index"):
        solve(load_design("pv", MASS), in_time([0, 500], [60, 0]), 20, 1)
    with pytest.raises(InputError, match="needs a mass"):
        load_design("nuwayhid-lone", MASS)

"""Thin air and the wet back, against solutions that SciPy found for the same equations."""

import numpy as np
import pandas as pd
import psychrolib
import pytest

from pvte import InputError, RefusalError, dominance_map, load_design, solve, time_constant
from pvte_core.physics.evaporation import saturation_humidity
from tests.support import ROOT

POINTS = pd.read_csv(ROOT / "tests/fixtures/cooling.csv")
AS_SOLVED = {"surfaces.sky": "swinbank", "surfaces.height": 1}
DESERT = {"irradiance": 1000, "temp_air": 42, "wind_speed": 3, "temp_dew": 2}


def wet(base="pv", **keys):
    return load_design(
        base, {"sink.model": "wet"} | {k.replace("__", "."): v for k, v in keys.items()}
    )


@pytest.mark.parametrize("point", list(POINTS.itertuples()), ids=lambda point: point.Index)
def test_the_reference_points(point):
    design = load_design("pv", AS_SOLVED)
    if point.wet_share:
        design = load_design(design, {"sink.model": "wet", "sink.wet_share": point.wet_share})
    weather = point.irradiance, point.temp_air, point.wind_speed
    step = solve(design, *weather, temp_dew=point.temp_dew, altitude=point.altitude).iloc[0]
    assert step["temp_cell_c"] == pytest.approx(point.temp_cell_c, abs=0.002)
    assert step["pv_w_m2"] == pytest.approx(point.pv_w_m2, abs=0.01)
    assert step["evaporated_kg_m2_h"] == pytest.approx(point.evaporated_kg_m2_h, abs=1e-4)


@pytest.mark.parametrize("celsius", [1, 20, 40, 60])
@pytest.mark.parametrize("pressure_ratio", [1, 0.8])
def test_saturated_air_against_psychrolib(celsius, pressure_ratio):
    psychrolib.SetUnitSystem(psychrolib.SI)
    expected = psychrolib.GetSatHumRatio(celsius, 101325 * pressure_ratio)
    assert saturation_humidity(celsius + 273.15, pressure_ratio)[0] == pytest.approx(
        expected, rel=0.007
    )


@pytest.mark.parametrize("base", ["pv", "teg-fins", "tec-fins", "solar-teg", "split-cpv-teg"])
@pytest.mark.parametrize("wet_above", ["auto", 40])
def test_the_losses_close_the_balance_even_in_still_air(base, wet_above):
    random = np.random.default_rng(0)
    irradiance = random.uniform(0, 35, 3000) ** 2
    air = random.uniform(-5, 50, 3000)
    wind = random.exponential(1, 3000) * random.integers(0, 2, 3000)
    dew = air - random.uniform(0, 45, 3000)
    steps = solve(
        wet(base, sink__wet_above=wet_above), irradiance, air, wind, temp_dew=dew, altitude=2000
    )
    losses = steps.filter(regex="^loss_.*_w_m2").sum(axis="columns")
    miss = steps["absorbed_w_m2"] - steps["net_w_m2"] - losses
    assert (miss.abs() < 1e-6 * np.maximum(steps["absorbed_w_m2"], 1)).all()
    np.testing.assert_allclose(
        steps["evaporated_kg_m2_h"] * 2.43e6 / 3600, steps["loss_evaporation_w_m2"]
    )


def test_a_thermostat_leaves_it_dry_holds_the_cell_or_is_fully_on():
    weather = DESERT | {"irradiance": [300, 800, 1200], "temp_air": [20, 35, 50]}
    dry, full = solve("pv", **weather), solve(wet(), **weather)
    held = solve(wet(sink__wet_above=40), **weather)
    expected = [dry["temp_cell_c"][0], 40, full["temp_cell_c"][2]]
    assert list(held["temp_cell_c"]) == pytest.approx(expected, abs=0.01)
    water = held["evaporated_kg_m2_h"] / full["evaporated_kg_m2_h"]
    assert water[0] == 0 < water[1] < water[2] == pytest.approx(1)


def test_it_is_dry_at_night_and_near_freezing():
    steps = solve(wet(), [0, 800, 800], [30, 1, 8], 2, temp_dew=[0, 0, -20])
    assert not steps["evaporated_kg_m2_h"].any()
    assert not steps["sink_power_w_m2"].any()


def test_near_boiling_it_is_out_of_range():
    steps = solve(wet(), **DESERT | {"irradiance": [1000, 40_000]})
    assert list(steps["out_of_range"]) == [False, True]


def test_a_close_roof_hinders_it_as_a_smaller_wick_would():
    roof = solve(wet(mount__rear="close_roof"), **DESERT).iloc[0]
    rack = solve(wet(), **DESERT).iloc[0]
    assert roof["temp_cell_c"] > rack["temp_cell_c"] + 5
    with pytest.raises(InputError, match="no air reaches"):
        wet(mount__rear="insulated")


def test_the_pump_lifts_the_water_that_is_bled_off_too():
    step = solve(wet(), **DESERT).iloc[0]
    cubic_metres_per_s = 1.2 * step["evaporated_kg_m2_h"] / 3.6e6
    assert step["sink_power_w_m2"] == pytest.approx(cubic_metres_per_s * 1e5 / 0.25)


def test_missing_or_impossible_humidity():
    with pytest.raises(RefusalError, match=r"temp_dew or relative_humidity.*climate\.temp_dew_c"):
        solve("pv-wet", 1000, 30, 2)
    with pytest.raises(InputError, match="temp_dew = 45 °C is above temp_air = 30 °C"):
        solve("pv", 1000, 30, 2, temp_dew=45)
    assert list(solve("pv-wet", 1000, 30, 2, temp_dew=[5, np.nan])["temp_cell_c"].isna()) == [
        False,
        True,
    ]
    with pytest.raises(InputError, match="altitude = 20000 is out of range"):
        solve("pv", 1000, 30, 2, altitude=20_000)


def test_the_maps_and_the_time_constant_know_evaporation():
    rows = dominance_map("pv-wet", irradiance=1000, wind_speed=3, temp_air=[-5, 40], temp_dew=2)
    assert list(rows["dominant_loss"] == "evaporation") == [False, True]
    assert time_constant("pv-wet") < time_constant("pv")


@pytest.mark.parametrize(
    "keys",
    [
        {"sink.model": "fins"},
        {"sink.model": "fins", "sink.air_speed": 3},
        {"sink.model": "fins", "surfaces.fin_convection": "channel"},
        {"sink.model": "resistance", "sink.thermal_resistance": 0.02},
        {"sink.model": "curve", "sink.resistance_curve": "0:0.03 5:0.01"},
    ],
)
@pytest.mark.parametrize("wind", [0, 3])
def test_thin_air_hinders_every_sink_in_air(keys, wind):
    def rear_conductance(altitude):
        design = load_design("pv", keys | {"surfaces.rear_emissivity": 0})
        step = solve(design, 1000, 25, wind, altitude=altitude).iloc[0]
        return step.filter(regex="loss_(rear|sink)").sum() / (step["temp_back_c"] - 25)

    # The pressure there is 0.69 of the sea's. No convection falls faster than its square.
    assert 0.69**2 < rear_conductance(3000) / rear_conductance(0) < 0.69**0.3


def test_thin_air_under_a_cover_and_in_a_fan():
    def at(altitude, keys):
        return solve(load_design("pv", keys), 1000, 25, 0, altitude=altitude).iloc[0]

    def gap_conductance(altitude):
        step = at(altitude, {"cover.model": "air", "surfaces.front_emissivity": 0})
        return step.filter(like="loss_front").sum() / (step["temp_cell_c"] - step["temp_cover_c"])

    assert gap_conductance(3000) < 0.9 * gap_conductance(0)
    fan = {"sink.model": "fins", "sink.air_speed": 3}
    assert 0.69 < at(3000, fan)["sink_power_w_m2"] / at(0, fan)["sink_power_w_m2"] < 1


@pytest.mark.parametrize("name", ["mejdal-teg", "monedero-tec", "nuwayhid-teg"])
def test_the_papers_presets_stay_at_sea_level(name):
    assert solve(name, 900, 25, 2, altitude=3000).equals(solve(name, 900, 25, 2))

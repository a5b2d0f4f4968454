"""Gaps, modules, circuits and sinks, against solutions that are not pvte's."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

from pvte_core import baselines, load_design, solve
from pvte_core.design.overrides import changed_design
from tests import reference_hardware as rig
from tests.reference_model import solve_point
from tests.support import ROOT

POINTS = pd.read_csv(ROOT / "tests/fixtures/hardware.csv")
GENERATOR = {
    "te.model": "generator",
    "te.open_circuit_voltage": 4.0,
    "te.rated_hot": 130,
    "te.rated_cold": 30,
    "te.resistance": 3.0,
    "te.thermal_resistance": 2.5,
    "pv.area": 0.65,
}
CHANNEL = {"surfaces.fin_convection": "channel"}
FINS = CHANNEL | {"sink.model": "fins"}
WATER = {"sink.model": "water", "sink.plate_coefficient": 300, "sink.pump_control": "daylight"}
WATER |= {"sink.back_loss": 0}
SINKS = [
    ({"sink.model": "resistance", "sink.thermal_resistance": 0.2}, rig.rated(0.2, 0.65)),
    (FINS | {"sink.fin_gap": 0.008}, rig.fins(0.05, 0.001, 0.008, 0.3)),
    (FINS | {"sink.air_speed": 2}, rig.fins(0.05, 0.001, 0.012, 0.3, fan=2)),
    (WATER | {"sink.inlet_temperature": 15}, rig.water(0.02, 300, 15)),
]
TEG = {"mejdal": False, "length": 0.003, "fill": 0.2, "sink": 5}


@pytest.mark.parametrize("row", POINTS.to_dict("records"), ids=lambda row: row["set"][-50:])
def test_reference_points(row):
    keys = dict(pair.split("=") for pair in row["set"].split())
    of_the_reference = {"fins": CHANNEL, "water": {"sink.back_loss": 0}}
    design = load_design(row["design"], of_the_reference.get(keys.get("sink.model"), {}) | keys)
    ours = solve(design, row["irradiance"], row["temp_air"], row["wind_speed"]).iloc[0]
    for name in POINTS.columns[5:]:  # a tenth of what the reference asks
        tolerance = {"abs": 0.01} if name.endswith("_c") else {"rel": 1e-3}
        assert ours[name] == pytest.approx(row[name], **tolerance), name


@pytest.mark.parametrize("seed", range(24))
def test_modules_on_each_sink(seed):
    random, (keys, sink) = np.random.default_rng(seed), SINKS[seed % 4]
    *weather, contact, load = random.uniform([100, -10, 0.1, 0, 0], [1200, 45, 10, 5e-4, 10])
    count, between = int(random.integers(2, 400)), ["open", "air"][seed // 4 % 2]
    keys = keys | {"te.modules": count, "te.gap": between, "te.thermal_contact_resistance": contact}
    if seed % 3:
        keys |= {"te.control": "load", "te.load_resistance": load}
    ours = solve(load_design("pv", GENERATOR | keys), *weather).iloc[0]
    parts = {"count": count, "area": 0.65, "module": (0.04, 3, 0.4), "between": between}
    load = load if seed % 3 else None
    expected = rig.solve_rig(*weather, sink=sink, contact=contact, load=load, **parts)
    assert ours[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5, abs=1e-5)


def test_one_small_module_on_an_open_back_is_the_reference_module():
    few = GENERATOR | SINKS[0][0] | {"te.gap": "open", "te.modules": 1, "pv.area": 1000}
    design, reference = (
        changed_design(load_design("pv"), few),
        solve("pv", 900, 30, 1)["temp_cell_c"][0],
    )
    for each in (design, *baselines(design)):
        assert solve(each, 900, 30, 1)["temp_cell_c"][0] == pytest.approx(reference, abs=1e-3)


def test_the_sink_only_baseline_keeps_its_places_on_an_open_back():
    design = load_design("pv", GENERATOR | SINKS[0][0] | {"te.gap": "open", "te.modules": 36})
    perfect = {"count": 36, "area": 0.65, "module": (0, 1, 1e4), "between": "open"}
    expected = rig.solve_rig(900, 30, 1, sink=SINKS[0][1], **perfect)
    ours = solve(baselines(design)[1], 900, 30, 1)
    assert ours["temp_cell_c"][0] == pytest.approx(expected["temp_cell_c"], abs=1e-3)


def test_a_spreader_shortens_the_way():
    keys = (
        GENERATOR | SINKS[3][0] | {"te.gap": "none", "te.modules": 36, "te.control": "open_circuit"}
    )
    step = solve(load_design("pv", keys | {"te.spreader.thickness": 0.001}), 900, 30, 1).iloc[0]
    c = 36 * 0.04**2 / 0.65
    sideways = 0.65 / 36 * (-2 * np.log(c) - 3 + 4 * c - c**2) / (8 * np.pi * (rig.SHEET + 0.2))
    resistance = (step["temp_back_c"] - step["temp_hot_c"]) / step["loss_sink_w_m2"]
    assert resistance == pytest.approx(sideways + 0.001 / 200 / c)
    assert (step["te_w_m2"], step["te_current_a"]) == (0, 0)
    assert step["te_voltage_v"] == pytest.approx(0.04 * (step["temp_hot_c"] - step["temp_cold_c"]))


def test_a_converter_shrinks_what_is_made_and_grows_what_is_drawn():
    for name, factor in (("teg", 0.8), ("tec", 1.25)):
        designs = name, load_design(name, {"te.converter_efficiency": 0.8})
        ideal, real = (solve(design, 1000, 35, 1).iloc[0] for design in designs)
        assert real["te_w_m2"] == pytest.approx(factor * ideal["te_w_m2"])
        assert real["loss_electronics_w_m2"] == pytest.approx(ideal["te_w_m2"] - real["te_w_m2"])


@pytest.mark.parametrize("irradiance", [300, 5000, 12000])
def test_best_power_allows_for_the_converter(irradiance):
    def lost(current):
        point = solve_point(irradiance, 30, 8, current=current, **TEG)
        return -(point["pv_w_m2"] + min(0.6 * point["te_w_m2"], point["te_w_m2"] / 0.6))

    best = minimize_scalar(lost, bounds=(0, 5e5), options={"xatol": 1e-3})
    design = load_design("teg", {"te.control": "best_power", "te.converter_efficiency": 0.6})
    assert solve(design, irradiance, 30, 8)["net_w_m2"][0] == pytest.approx(-best.fun, abs=1e-4)


@pytest.mark.parametrize("keys", [{}, {"te.control": "current", "te.current_density": 3e5}])
def test_a_cap_holds_what_is_drawn_through_the_converter(keys):
    capped = load_design("tec", keys | {"te.max_power": 50, "te.converter_efficiency": 0.9})
    step = solve(capped, 1000, 48, 1).iloc[0]
    current = brentq(lambda j: solve_point(1000, 48, 1, current=j, **TEG)["te_w_m2"] + 45, 3e4, 3e5)
    assert -50 <= step["te_w_m2"] < -49.999
    assert step["te_current_density_a_m2"] == pytest.approx(current, rel=1e-5)
    assert step["setpoint_missed"] == (not keys)


def test_tec_fins_never_consumes_more_than_the_cell_generates():
    random = np.random.default_rng(0)
    irradiance = random.uniform(0, 1200, 2000) * (random.random(2000) > 0.2)
    steps = solve("tec-fins", irradiance, random.uniform(20, 55, 2000), random.uniform(0, 5, 2000))
    assert steps["net_w_m2"].min() >= 0
    assert (steps["net_w_m2"][irradiance > 0] < 1e-3).sum() > 100


@pytest.mark.parametrize(
    ("keys", "watts"),
    [
        ({"sink.model": "water", "sink.cooler_fan_share": 0}, 0.02e-3 * 2e4 / 0.25),
        (
            {
                "sink.model": "resistance",
                "sink.thermal_resistance": 1,
                "sink.power": 3,
                "pv.area": 2,
            },
            1.5,
        ),
    ],
)
def test_a_sinks_own_power_comes_off_both_yields_by_day(keys, watts):
    design = load_design("teg", keys)
    for each in (design, baselines(design)[1]):
        steps = solve(each, [0, 800], 20, 1)
        drawn = steps["pv_w_m2"] + steps["te_w_m2"] - steps["net_w_m2"]
        assert [*drawn, *steps["sink_power_w_m2"]] == pytest.approx([0, watts] * 2)
    assert solve(baselines(design)[0], 800, 20, 1)["sink_power_w_m2"][0] == 0


def test_recovered_heat_is_the_waters_and_is_never_added():
    step = solve(load_design("cpv-teg-water", {"sink.back_loss": 0}), 900, 25, 2).iloc[0]
    assert step["heat_recovered_w_m2"] == step["loss_sink_w_m2"] > 2000
    assert (step["dominant_loss"], step["net_w_m2"] < 800) == ("sink", True)
    assert solve("teg-fins", 900, 25, 2)["heat_recovered_w_m2"].isna().all()


def test_use_beyond_a_range_is_flagged():
    def flags(keys, irradiance, air, wind):
        return list(solve(load_design("teg-fins", keys), irradiance, air, wind)["out_of_range"])

    assert flags({}, 800, 20, [0, 2, 12, 30]) == [False] * 4
    short_module = CHANNEL | {"surfaces.length": 0.3}
    assert flags(short_module, [800, 800, 0], 20, [2, 12, 12]) == [False, True, False]
    assert flags({"mount.tilt": 5}, 800, 20, 2) == [True]
    assert flags({"te.material": "bi2te3-nano"}, 800, [35, 0], 2) == [False, True]
    assert flags({"pv.cell": "PERC"}, [1000, 4000], 20, 2) == [False, True]

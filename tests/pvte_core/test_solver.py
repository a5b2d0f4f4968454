import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

from pvte_core import ConvergenceError, InputError, baselines, load_design, preset_names, solve
from pvte_core._physics.compiled import cube_root, power
from tests.reference_model import solve_point
from tests.support import ROOT

POINTS = pd.read_csv(ROOT / "tests/fixtures/points.csv").fillna({"set": ""})
CONTROLS = "matched_load", "current", "setpoint", "best_power"
TEG = {"mejdal": False, "length": 0.003, "fill": 0.2, "sink": 5}


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_weather(random, count=150):
    light = random.uniform(0, 1400, count) * (random.random(count) > 0.15)
    wind = random.uniform(0, 40, count) * random.choice([0, 0.05, 1], count)
    return light, random.uniform(-40, 60, count), wind


def random_design(random, control):
    changes = {
        "optics.concentration": random.choice([1, log_uniform(random, 1, 200), 200]),
        "mount.tilt": random.uniform(0, 90),
        "te.leg_length": log_uniform(random, 1e-4, 0.02),
        "te.fill_factor": log_uniform(random, 0.005, 1),
        "te.control": control,
        "te.current_density": log_uniform(random, 1e3, 1e6),
        "te.setpoint": random.uniform(0, 90),
        "sink.effectiveness": log_uniform(random, 1, 100),
    }
    return load_design(str(random.choice(["teg", "mejdal-teg", "nuwayhid-teg"])), changes)


@pytest.mark.parametrize(
    "row", POINTS.to_dict("records"), ids=lambda r: f"{r['design']} {r['set']}"
)
def test_reference_points(row):
    design = load_design(row["design"], dict(pair.split("=") for pair in row["set"].split()))
    ours = solve(design, row["irradiance"], row["temp_air"], row["wind_speed"]).iloc[0]
    for name in POINTS.columns[5:]:
        tolerance = {"abs": 0.05} if name.endswith("_c") else {"rel": 3e-3, "abs": 1e-3}
        assert ours[name] == pytest.approx(row[name], nan_ok=True, **tolerance), name


@pytest.mark.parametrize("seed", range(40))
def test_other_points_match_an_independent_solution(seed):
    random, mejdal = np.random.default_rng(seed), seed % 2
    light, air, wind = random.uniform([0, -30, 0], [1200, 50, 15])
    suns, length, fill, sink, tilt = random.uniform([1, 5e-4, 0.05, 1, 0], [8, 6e-3, 1, 20, 90])
    current = random.uniform(0, 3e5) if seed % 3 == 0 else None
    contacts = (2e-4, 1e-9) if seed % 5 == 0 else (0, 0)
    changes = {
        "optics.concentration": suns,
        "mount.tilt": tilt,
        "sink.effectiveness": sink,
        "te.leg_length": length,
        "te.fill_factor": fill,
        "te.control": "current" if current else "matched_load",
        "te.current_density": current or 0,
        "te.thermal_contact_resistance": contacts[0],
        "te.electrical_contact_resistance": contacts[1],
    }
    ours = solve(load_design("mejdal-teg" if mejdal else "teg", changes), light, air, wind).iloc[0]
    legs = {"length": length, "fill": fill, "current": current, "contacts": contacts}
    expected = solve_point(suns * light, air, wind, mejdal=mejdal, sink=sink, tilt=tilt, **legs)
    assert ours[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("seed", range(12))
def test_first_and_second_law(seed, control):
    random = np.random.default_rng([seed, CONTROLS.index(control)])
    design, weather = random_design(random, control), random_weather(random)
    steps = solve(design, *weather, exergy=True)

    losses = steps.filter(regex="loss_(front|rear)").sum(axis="columns", min_count=6)
    imbalance = steps["absorbed_w_m2"] - steps["net_w_m2"] - losses.fillna(steps["loss_w_m2"])
    assert (imbalance.abs() <= 1e-6 * np.maximum(steps["absorbed_w_m2"], 1)).all()

    # The layer passes on what the rear loses, so its entropy balance needs no inner value.
    hot, cold = steps["temp_hot_c"] + 273.15, steps["temp_cold_c"] + 273.15
    rejected = (
        steps.filter(like="loss_rear")
        .sum(axis="columns", min_count=3)
        .fillna(22 * design.sink.effectiveness * (steps["temp_cold_c"] - weather[1]))
    )
    generated_entropy = rejected / cold - (rejected + steps["te_w_m2"]) / hot
    assert (generated_entropy >= -1e-9).all()


@pytest.mark.parametrize("seed", range(12))
def test_best_power_is_never_below_matched_load(seed):
    random = np.random.default_rng(seed)
    design, weather = random_design(random, "best_power"), random_weather(random)
    best = solve(design, *weather)["net_w_m2"]
    matched = solve(load_design(design, {"te.control": "matched_load"}), *weather)["net_w_m2"]
    assert (best >= matched - 1e-9 * np.maximum(matched, 1)).all()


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

    cool, held, missed = solve(load_design("tec"), 1000, [10, 32, 50], 1).itertuples()
    assert (cool.te_w_m2, cool.setpoint_missed) == (0, False)
    assert cool.temp_cell_c == pytest.approx(cell(0, 10), abs=1e-6)

    assert (held.temp_cell_c, held.setpoint_missed) == (pytest.approx(45, abs=1e-6), False)
    least = brentq(lambda current: cell(current, 32) - 45, 0, 1.5e5)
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
    light = pd.Series([0.0, 900], index=["night", "noon"])
    with pytest.raises(ConvergenceError, match=r"step noon \(900 W/m²"):
        solve(load_design("mejdal-teg", changes), light, 20, 0)


@pytest.mark.parametrize("name", preset_names())
def test_energy_and_exergy_close_for_every_preset(name):
    light, air, wind = random_weather(np.random.default_rng(1))
    design = load_design(name)
    steps = solve(design, light, air, wind, exergy=True)
    scale = 1e-6 * np.maximum(steps["absorbed_w_m2"], 1)
    assert ((steps["absorbed_w_m2"] - steps["net_w_m2"] - steps["loss_w_m2"]).abs() <= scale).all()

    ratio = (air + 273.15) / 6000
    sunlight = design.optics.concentration * light * (1 + ratio**4 / 3 - 4 * ratio / 3)
    terms = steps.filter(like="exergy").drop(columns="exergy_input_w_m2")
    np.testing.assert_allclose(steps["exergy_input_w_m2"], sunlight)
    assert ((terms.sum(axis="columns") - sunlight).abs() <= scale).all()
    assert (terms["exergy_te_w_m2"] >= -1e-6).all()


def test_exergy_terms_by_monederos_equations():
    step = solve(load_design("monedero-tec"), 700, 20, 2, exergy=True).iloc[0]
    carnot, removed = 1 - 293.15 / 298.15, step["cooler_modules_per_m2"] * (67.004 - 1.4557 * 5)
    assert step["exergy_optical_w_m2"] == pytest.approx(0.12 * step["exergy_input_w_m2"])
    assert step["exergy_surfaces_w_m2"] == pytest.approx((616 - 86.8 - removed) * carnot)
    assert step["exergy_te_w_m2"] == pytest.approx(removed * carnot + 195.931, abs=1e-3)


def test_baselines():
    plain, sink_only = baselines(load_design("teg"))
    assert plain == load_design("pv")
    assert sink_only == load_design("pv", {"sink.effectiveness": 5})
    # Hounkpatin compares with the same cell at 25 °C.
    for baseline in baselines(load_design("hounkpatin-teg")):
        assert solve(baseline, 1000, 40, 0)["net_w_m2"][0] == pytest.approx(50)


def test_the_index_comes_back_and_nan_gives_a_nan_row():
    light = pd.Series([800, np.nan, 0], pd.date_range("2024-06-01", periods=3, freq="h", tz="UTC"))
    steps = solve(load_design("tec"), light, [20, 20, 20], 1)
    assert steps.index.equals(light.index)
    assert steps.iloc[1].isna().all()
    assert steps["pv_w_m2"].iloc[0] == pytest.approx(
        solve(load_design("tec"), 800, 20, 1)["pv_w_m2"][0]
    )
    assert solve(load_design("pv"), np.nan, 20, 1).iloc[0].isna().all()


def test_the_result_is_an_ordinary_frame():
    steps = solve(load_design("nuwayhid-lone"), [100, 200], 20, 1)
    steps.loc[0, "temp_hot_c"], steps.loc[0, "te_over_limit"] = 1.0, True
    steps.columns.name = "mine"
    assert steps["temp_cold_c"].isna().all()
    assert not steps["setpoint_missed"].any()
    assert solve(load_design("nuwayhid-lone"), 100, 20, 1).columns.name is None


def test_only_the_beam_is_concentrated():
    step = solve(load_design("cpv-teg"), 800, 20, 1, diffuse=100).iloc[0]
    assert step["absorbed_w_m2"] == pytest.approx(0.875 * 0.85 * (5 * 800 + 100))


def test_measured_infrared_replaces_swinbank():
    design, air_like_sky = load_design("pv"), 5.670374419e-8 * 293.15**4
    steps = solve(design, 0, 20, 1, sky_infrared=[air_like_sky, np.nan])
    assert steps["temp_cell_c"][0] == pytest.approx(20)
    assert steps["temp_cell_c"][1] == pytest.approx(solve(design, 0, 20, 1)["temp_cell_c"][0])


def test_steps_beyond_a_limit_are_flagged():
    steps = solve(load_design("nuwayhid-teg"), [1000, 8000, 18000], 20, 0)  # 31, 111 and 235 °C
    assert list(steps["cell_over_limit"]) == [False, True, True]
    assert list(steps["te_over_limit"]) == [False, False, True]


@pytest.mark.parametrize(
    ("weather", "message"),
    [
        ((800, 293, 1), "temp_air = 293 is out of range: give -100 to 100 °C"),
        ((800, 20, -1), "wind_speed"),
        ((np.inf, 20, 1), "irradiance"),
        (([1, 2], [1, 2, 3], 1), "same number"),
        ((pd.Series([1], [0]), pd.Series([1], [5]), 1), "different indexes"),
        (("sunny", 20, 1), "must be numbers"),
    ],
)
def test_bad_weather_is_refused(weather, message):
    with pytest.raises(InputError, match=message):
        solve(load_design("pv"), *weather)


def test_the_stand_ins_match_the_c_library():
    for x in (0.0, *np.geomspace(1e-20, 1e30, 200)):
        assert cube_root(x) == pytest.approx(np.cbrt(x), rel=1e-14, abs=0)
    for x in np.geomspace(0.1, 10, 200):
        assert power(x, 0.8646) == pytest.approx(x**0.8646, rel=1e-10)


def test_field_temperatures(reference_data):
    field = pd.read_csv(reference_data / "field/albuquerque-2020.csv")
    array = {"mount.tilt": 35, "pv.efficiency": 0.1941, "pv.temperature_coefficient": -0.00297}
    steps = solve(
        load_design("pv", array), field["poa_global"], field["temp_air"], field["wind_speed"]
    )
    assert ((steps["temp_cell_c"] - field["temp_module"]) ** 2).mean() ** 0.5 <= 2.9

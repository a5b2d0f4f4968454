import numpy as np
import pytest

from pvte_core import load_design, preset_names, solve

CONTROLS = "matched_load", "current", "setpoint", "best_power"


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

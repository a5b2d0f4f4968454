import numpy as np
import pandas as pd
import pytest

from pvte_core import load_design, preset_names, solve

CONTROLS = "matched_load", "current", "setpoint", "best_power"

# The random designs have the keys of every control.
pytestmark = pytest.mark.filterwarnings("ignore:.* has no effect unless")


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_weather(random, count=150):
    irradiance = random.uniform(0, 1400, count) * (random.random(count) > 0.15)
    wind = random.uniform(0, 40, count) * random.choice([0, 0.05, 1], count)
    return irradiance, random.uniform(-40, 60, count), wind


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
    irradiance, air, wind = random_weather(np.random.default_rng(1))
    design = load_design(name)
    moments = pd.date_range("2020", periods=len(air), freq="10min")
    steps = solve(design, pd.Series(irradiance, moments), air, wind, exergy=True, temp_dew=air - 10)
    scale = 1e-6 * np.maximum(steps["absorbed_w_m2"], 1)
    leaving = steps[["net_w_m2", "loss_w_m2", "stored_w_m2"]].sum(axis="columns")
    assert ((steps["absorbed_w_m2"] - leaving).abs() <= scale).all()

    ratio = (air + 273.15) / 6000
    sunlight = design.optics.concentration * irradiance * (1 + ratio**4 / 3 - 4 * ratio / 3)
    terms = steps.filter(like="exergy").drop(columns="exergy_input_w_m2")
    np.testing.assert_allclose(steps["exergy_input_w_m2"], sunlight)
    assert ((terms.sum(axis="columns") - sunlight).abs() <= scale).all()
    assert (terms["exergy_te_w_m2"] >= -1e-6).all()


SINKS = {
    "factor": {"sink.effectiveness": 8},
    "resistance": {"sink.thermal_resistance": 0.05, "sink.power": 2},
    "fins": {"sink.fin_height": 0.1},
    "fan": {"sink.model": "fins", "sink.air_speed": 3},
    "water": {"sink.inlet_temperature": 20},
}
LAYERS = [("legs", gap) for gap in ("none", "air", "vacuum")]
LAYERS += [
    (name, gap) for name in ("TG12-4", "TEC1-12706") for gap in ("none", "air", "vacuum", "open")
]


@pytest.mark.parametrize("control", [*CONTROLS, "open_circuit", "load"])
@pytest.mark.parametrize("sink", SINKS)
def test_both_laws_for_every_sink_gap_and_control(sink, control):
    random = np.random.default_rng(list((sink + control).encode()))
    for part, gap in (layer for layer in LAYERS if (layer[0], control) != ("legs", "load")):
        keys = {"sink.model": sink} | SINKS[sink] | {"te.gap": gap, "te.control": control}
        keys |= {
            "optics.concentration": random.choice([1, log_uniform(random, 1, 20)]),
            "mount.tilt": random.uniform(0, 90),
            "pv.cell": random.choice(["c-Si", "TOPCon"]),
            "te.setpoint": random.uniform(0, 90),
            "te.converter_efficiency": random.uniform(0.5, 1),
            "te.max_power": random.choice(["auto", str(log_uniform(random, 1, 1000))]),
            "thermal.transient": bool(random.random() < 0.3),
        }
        if part == "legs":
            keys |= {"te.fill_factor": log_uniform(random, 0.005, 1), "te.current_density": 1e5}
            keys["te.material"] = random.choice(["bi2te3", "pbte", "magnesium"])
        else:
            keys |= {"te.module": part, "te.modules": round(log_uniform(random, 1, 600))}
            keys |= {"te.current": 0.3, "te.load_resistance": log_uniform(random, 0.1, 100)}
        design, (irradiance, air, wind) = load_design("teg", keys), random_weather(random, 100)
        irradiance = pd.Series(irradiance, pd.date_range("2020", periods=100, freq="5min"))
        steps = solve(design, irradiance, air, wind, exergy=True)

        scale = 1e-6 * np.maximum(steps["absorbed_w_m2"], 10)
        losses = steps.filter(regex="loss_.+_w_m2").sum(axis="columns", min_count=8)
        spent = steps["net_w_m2"] + losses + steps["stored_w_m2"]
        assert ((steps["absorbed_w_m2"] - spent).abs() <= scale).all(), keys
        assert ((steps["loss_w_m2"] - losses).abs() <= scale).all(), keys
        terms = steps.filter(like="exergy")
        assert ((terms.iloc[:, 1:].sum(axis="columns") - terms.iloc[:, 0]).abs() <= scale).all(), (
            keys
        )
        assert (terms["exergy_te_w_m2"] >= -1e-6).all(), keys
        assert (-steps["te_w_m2"] <= (design.te.max_power or np.inf)).all(), keys

"""The PCM layer, against a fine finite-volume solution and Neumann's closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import erf

import pvte
from tests.random_designs import pick, random_hybrid
from tests.support import ROOT, finding

REFERENCE = pd.read_csv(ROOT / "tests/fixtures/pcm.csv")


def sunny_days(minutes, count):
    hours = (np.arange(count) + 0.5) * minutes / 60
    index = pd.date_range("2020", periods=count, freq=f"{minutes}min")
    irradiance = 900 * np.maximum(0, np.sin(np.pi * (hours - 6) / 12))
    return pd.Series(irradiance, index), 25 + 7 * np.sin(np.pi * (hours - 9) / 12)


def assert_closes(steps):
    leaving = steps["net_w_m2"] + steps["loss_w_m2"] + steps["stored_w_m2"]
    np.testing.assert_allclose(leaving, steps["absorbed_w_m2"], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("row", list(REFERENCE.itertuples()), ids=REFERENCE.index)
def test_the_second_day_of_the_reference(row):
    design = pvte.load_design(row.design, dict(pair.split("=") for pair in row.set.split()))
    steps = pvte.solve(design, *sunny_days(10, 288), 1)
    assert_closes(steps)
    day = steps[144:]
    assert day["temp_cell_c"].max() == pytest.approx(row.temp_cell_max_c, abs=0.5)
    assert day["temp_cell_c"].iloc[-1] == pytest.approx(row.temp_cell_midnight_c, abs=0.5)
    assert day["pv_w_m2"].sum() / 6 == pytest.approx(row.pv_wh_m2, rel=1e-3)
    assert day["te_w_m2"].sum() / 6 == pytest.approx(row.te_wh_m2, rel=0.03)
    liquid = day["pcm_liquid_fraction"].fillna(0)
    assert (liquid.max(), liquid.min()) == pytest.approx((row.liquid_max, row.liquid_min), abs=0.03)


def test_the_melt_front_follows_neumanns_solution():
    """A solid at its melting point, with one face held 20 K above it from the start."""
    keys = {"surfaces.model": "combined", "surfaces.coefficient": 1000, "sink.model": "resistance"}
    keys |= {"sink.thermal_resistance": 100}
    keys |= {"pcm.thickness": 0.06, "pcm.melt_start": 30, "pcm.melt_end": 30.01}
    for layer in ("glass", "front_encapsulant", "rear_encapsulant", "backsheet"):
        keys[f"layers.{layer}.thickness"] = 0
    minutes = np.arange(0, 20 * 60 + 1, 5)
    air = pd.Series(np.where(minutes, 50.0, 30.0), pd.to_timedelta(minutes, "min"))
    design = pvte.load_design("pv", keys)
    steps = pvte.solve(design, 0, air, 0)

    pcm = design.pcm
    stefan = pcm.specific_heat * 20 / pcm.latent_heat
    root = brentq(lambda x: x * np.exp(x**2) * erf(x) - stefan / np.pi**0.5, 1e-3, 2)
    diffusivity = pcm.conductivity / (pcm.density * pcm.specific_heat)
    front = 2 * root * np.sqrt(diffusivity * 60 * minutes)
    melted = pcm.thickness * steps["pcm_liquid_fraction"].to_numpy()
    assert front[-1] < pcm.thickness
    np.testing.assert_allclose(melted[minutes >= 180], front[minutes >= 180], rtol=0.03)


@pytest.fixture(scope="module")
def madinah():
    year = pvte.bundled_year("madinah")
    return year.table.assign(poa=pvte.light_on_module(year)["poa_global"])


@pytest.mark.parametrize(
    ("name", "keys"), [("pv-pcm", {"pcm.conductivity": 0.2}), ("pv-pcm", {}), ("pv-pcm-teg", {})]
)
def test_hourly_weather_gives_the_energy_of_ten_minute_weather(madinah, name, keys):
    design = pvte.load_design(name, keys)
    hourly = madinah[["poa", "temp_air", "wind_speed"]]
    coarse, fine = (
        pvte.solve(design, *(rows[column] for column in hourly))
        for rows in (hourly, hourly.resample("10min").interpolate())
    )
    assert_closes(coarse)
    assert coarse["net_w_m2"].sum() == pytest.approx(fine["net_w_m2"].sum() / 6, rel=1e-3)


def test_a_year_does_not_depend_on_the_state_that_it_starts_from(madinah):
    """A thick layer that a summer melts carries that heat into a year which starts in August."""
    design = pvte.load_design("pv-pcm", {"pcm.thickness": 0.2, "pcm.melting_point": 38})

    def energy(first_hour):
        rolled = madinah.iloc[np.roll(np.arange(8760), -first_hour)].set_axis(madinah.index)
        return pvte.solve(design, rolled["poa"], rolled["temp_air"], rolled["wind_speed"])

    assert energy(0)["net_w_m2"].sum() == pytest.approx(energy(5100)["net_w_m2"].sum(), rel=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_any_design_with_a_steady_state_solves_with_its_mass(seed):
    random = np.random.default_rng(seed)
    design = random_hybrid(random, seed % 3 == 0, **{"thermal.transient": True})
    if not design.splitter.cutoff:
        control = pick(random, "matched_load", "open_circuit", "setpoint", "best_power")
        design = pvte.load_design(design, {"te.control": control})
    minutes = pick(random, 1, 1, 2, 5, 10, 30, 60)
    irradiance, air = sunny_days(minutes, min(900, 2880 // minutes))
    irradiance *= pick(random, 1, random.choice([0.15, 1], len(air)))
    assert_closes(pvte.solve(design, irradiance, air, pick(random, 0, 2)))


def test_long_legs_under_a_cover_in_minutes():
    design = pvte.load_design("solar-teg", {"te.leg_length": 0.02, "thermal.transient": True})
    assert_closes(pvte.solve(design, *sunny_days(1, 1440), 2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pcm.melt_start": 40, "pcm.melt_end": 35}, r"melt_end = 35 must be at least"),
        ({"pcm.latent_heat": 216}, "for 216 kJ/kg write 216000"),
        ({"pcm.thickness": 30}, "out of range"),
        ({"pcm.material": "RT35"}, "Did you mean 'RT35HC'"),
        ({"pcm.melting_point": 30, "pcm.melt_end": 35}, "not both"),
    ],
)
def test_nonsense_is_refused(keys, message):
    with pytest.raises(pvte.InputError, match=message):
        pvte.load_design("pv-pcm", keys)


def test_a_layer_counts_as_heat_sink_and_its_days_unfrozen_are_counted():
    found = pvte.evaluate(["madinah"], ["pv-pcm-teg"], overrides={"pcm.material": "RT25HC"})
    reference, sink_only = pvte.baselines("pv-pcm-teg")
    assert (reference.pcm.thickness, sink_only.pcm.thickness) == (0, 0.03)
    design = pvte.load_design("pv-pcm-teg", {"pcm.material": "RT25HC"})
    hours = pvte.simulate(pvte.bundled_year("madinah"), design)["hourly"]
    least = hours.groupby(hours["local_time"].dt.date)["pcm_liquid_fraction"].min()
    assert finding(found, "pcm_stays_liquid").days.low == (least > 0.05).sum() > 200
    assert any("iquid" in axes.get_ylabel() for axes in found.plot("day").axes)


def test_in_a_steady_state_it_is_only_a_resistance():
    conditions = {"irradiance": [300, 900], "wind_speed": 2, "temp_air": 25}
    with_pcm = pvte.dominance_map(pvte.load_design("pv", {"pcm.thickness": 0.01}), **conditions)
    as_sheet = {"layers.backsheet.thickness": 0.01, "layers.backsheet.conductivity": 0.2}
    sheet = pvte.load_design("pv").layers.backsheet
    as_sheet["layers.backsheet.thickness"] += 0.2 * sheet.thickness / sheet.conductivity
    expected = pvte.dominance_map(pvte.load_design("pv", as_sheet), **conditions)
    np.testing.assert_allclose(with_pcm["temp_cell_c"], expected["temp_cell_c"], atol=0.01)


@pytest.mark.slow
def test_a_fit_finds_a_layers_conductivity_and_melting_point():
    irradiance, air = sunny_days(10, 4 * 144)
    log = pd.DataFrame({"poa_global": irradiance, "temp_air": air, "wind_speed": 2.0})
    truth = {"pcm.conductivity": 2, "pcm.melting_point": 38}
    steps = pvte.solve(pvte.load_design("pv-pcm", truth), irradiance, air, 2)
    log["temp_module"] = steps["temp_back_c"] + np.random.default_rng(0).normal(0, 0.3, len(log))
    bounds = {"pcm.conductivity": (0.2, 10), "pcm.melting_point": (28, 45)}
    fitted = pvte.fit(log, design="pv-pcm", bounds=bounds).fitted
    assert {key: each["value"] for key, each in fitted.items()} == pytest.approx(truth, rel=0.1)

"""Band gaps, an evacuated cover and a splitter, against reference values and plainer stacks."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from pvte_core import DesignWarning, InputError, baselines, load_design, solve
from tests import reference_model as reference

PRESETS = "wide-gap-teg", "split-cpv-teg", "solar-teg"
NO_LAYERS = {"layers.cell.thickness": 0, "te.ceramic.thickness": 0}
SOLAR_TEG = NO_LAYERS | {
    "cover.conductance": 0,
    "surfaces.sky": "air",
    "te.figure_of_merit": 0.0024,
    "te.conductivity": 1.2,
    "te.leg_length": 0.0016,
    "te.gap": "none",
    "te.thermal_contact_resistance": 0,
    "te.electrical_contact_resistance": 0,
    "te.converter_efficiency": 1,
    "sink.model": "factor",
    "sink.ideal": True,
    "sink.temperature": 20,
}


@pytest.mark.parametrize(
    ("band_gap", "of_global", "of_direct"),
    [(1.12, 0.1925, 0.2073), (1.42, 0.3402, 0.3618), (1.55, 0.4112, 0.4349), (1.7, 0.4892, 0.5143)],
)
def test_a_mirror_rejects_the_share_below_the_band_gap(band_gap, of_global, of_direct):
    mirror = {"pv.band_gap": band_gap, "optics.sub_gap_absorptance": 0}
    for suns, share in ((1, of_global), (2, of_direct)):
        step = solve(load_design("pv", mirror | {"optics.concentration": suns}), 500, 20, 1).iloc[0]
        of_cell = step["absorbed_w_m2"] / (500 * suns) - 0.02
        assert 1 - of_cell / 0.855 == pytest.approx(share, abs=2e-4)
        assert step["pv_w_m2"] == pytest.approx(
            100 * suns * (1.0875 - 0.0035 * step["temp_cell_c"])
        )


@pytest.mark.parametrize(
    ("emissivity", "fill", "hot_c", "power"),
    [(0.15, 0.006, 132.0, 33.86), (0.08, 0.0035, 197.9, 49.86), (0.05, 0.0025, 256.3, 62.82)],
)
def test_the_reference_points_of_a_solar_teg(emissivity, fill, hot_c, power):
    keys = SOLAR_TEG | {"surfaces.front_emissivity": emissivity, "te.fill_factor": fill}
    step = solve(load_design("solar-teg", keys), 1000, 20, 20).iloc[0]
    assert step["temp_hot_c"] == pytest.approx(hot_c, abs=1)
    assert step["te_w_m2"] == pytest.approx(power, rel=0.01)


@pytest.mark.parametrize(("irradiance", "air", "wind"), [(900, 30, 0.0), (600, -5, 4), (0, 20, 1)])
def test_a_covered_absorber_against_its_two_balances(irradiance, air, wind):
    """With its back insulated, all that it absorbs crosses the vacuum and leaves the cover."""
    keys = {"te.model": "none", "sink.model": "factor", "mount.rear": "insulated"}
    keys |= {"surfaces.front_emissivity": 0.3, "cover.emissivity": 0.8, "cover.conductance": 2}
    step = solve(load_design("solar-teg", keys), irradiance, air, wind).iloc[0]
    heat, kelvin = 0.94 * 0.95 * irradiance, air + 273.15

    def losses(cover):
        radiated = reference.radiation(cover, kelvin, 0.8, (1 + np.cos(np.pi / 6)) / 2, False)
        return radiated, *reference.convection(cover, kelvin, wind, 30, True, False)

    def crossing(front):
        return reference.SIGMA * (front**4 - cover**4) / (1 / 0.3 + 1 / 0.8 - 1) + 2 * (
            front - cover
        )

    cover = brentq(lambda temp: sum(losses(temp)) - heat, 200, 500)
    front = brentq(lambda temp: crossing(temp) - heat, 200, 900)
    found = step[["temp_cover_c", "temp_cell_c"]] + 273.15
    assert list(found) == pytest.approx([cover, front], abs=1e-4)
    assert list(step.filter(like="loss_front")) == pytest.approx(losses(cover), abs=1e-3)


@pytest.mark.parametrize(
    ("cutoff", "energy", "photons"),
    [(700, 0.4503, 0.4480), (800, 0.5653, 0.6066), (900, 0.6627, 0.7591)],
)
def test_a_splitter_is_two_stacks_that_share_the_light(cutoff, energy, photons):
    level = {"pv.low_light_loss": 0, "pv.series_loss": 0}
    design = load_design("split-cpv-teg", level | {"splitter.cutoff": cutoff})
    whole, irradiance = solve(design, 900, 25, 2).iloc[0], 0.95 * 900

    cell = load_design(baselines(design)[1], {"pv.efficiency": 0.2 * photons / energy})
    of_cell = solve(cell, irradiance * energy, 25, 2).iloc[0]
    keys = {"surfaces.front_emissivity": 0.1, "cover.conductance": 0.3, "sink.flow": 0.05}
    keys |= {"te.fill_factor": design.te.fill_factor, "te.gap_emissivity": 0.1}
    on_absorber = 5 * 0.85 * irradiance * (1 - energy) / 0.25
    of_absorber = solve(load_design("solar-teg", keys), on_absorber, 25, 2).iloc[0]

    assert whole["temp_cell_c"] == pytest.approx(of_cell["temp_cell_c"], abs=0.02)
    assert whole["temp_absorber_c"] == pytest.approx(of_absorber["temp_cell_c"], abs=0.1)
    for name in ("pv", "te", "absorbed", "loss_front_radiation", "sink_power", "heat_recovered"):
        expected = of_cell[f"{name}_w_m2"] + 0.25 * of_absorber[f"{name}_w_m2"]
        assert whole[f"{name}_w_m2"] == pytest.approx(expected, rel=1e-3), name


def test_a_split_cell_keeps_the_efficiency_of_the_unsplit_light():
    unheated = {"pv.temperature_coefficient": 0, "splitter.cutoff": 1200}
    design = load_design("split-cpv-teg", unheated)
    split, whole = (solve(d, [100, 900], 25, 2)["pv_w_m2"] for d in (design, baselines(design)[1]))
    assert list(split) == pytest.approx(list(0.95 * whole))


@pytest.mark.parametrize("has_mass", [False, True])
@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("seed", range(4))
def test_energy_and_exergy_close_at_every_step(name, has_mass, seed):
    random = np.random.default_rng(seed)
    keys = {"thermal.transient": has_mass, "te.fill_factor": 10 ** random.uniform(-2.5, -0.5)}
    keys |= {"cover.conductance": random.uniform(0, 3), "cover.emissivity": random.uniform(0.1, 1)}
    keys |= {"sink.model": ["water", "fins"][seed % 2]}
    times = pd.date_range("2020-06-01", periods=200, freq="2min")
    irradiance = pd.Series(random.uniform(0, 1200, 200) * (random.random(200) > 0.2), times)
    air, wind = random.uniform(-20, 45, 200), random.uniform(0, 9, 200) * random.choice([0, 1], 200)
    steps = solve(load_design(name, keys), irradiance, air, wind, exergy=True)

    losses = steps.filter(regex="^loss_(front|rear|sink|electronics)").sum(axis="columns")
    left = steps["absorbed_w_m2"] - steps["net_w_m2"] - losses - steps["stored_w_m2"]
    assert (left.abs() <= 1e-6 * np.maximum(steps["absorbed_w_m2"], 1)).all()
    terms = steps.filter(like="exergy")
    np.testing.assert_allclose(terms.iloc[:, 1:].sum(axis="columns"), terms.iloc[:, 0], atol=1e-2)


def test_a_covered_absorber_warms_with_its_own_time_constant():
    """A sheet of 1215 J/m²/K that loses 4 W/m²/K through the cover's supports alone."""
    keys = {"te.model": "none", "sink.model": "factor", "mount.rear": "insulated"}
    keys |= {"surfaces.front_emissivity": 0, "cover.conductance": 4, "surfaces.sky": "air"}
    design, seconds = (
        load_design("solar-teg", keys | {"thermal.transient": True}),
        np.arange(200) * 5,
    )
    irradiance = pd.Series(100.0 * (seconds > 0), pd.to_timedelta(seconds, "s"))
    rise = solve(design, irradiance, 20, 100)["temp_cell_c"].to_numpy()[1:] - 20
    final = solve(design, 100, 20, 100)["temp_cell_c"][0] - 20
    expected = final * -np.expm1(-(seconds[1:] - 2.5) / (1215 * final / 89.3))
    np.testing.assert_allclose(rise, expected, atol=0.02)


def test_both_parts_are_held_to_their_limits():
    def flags(keys):
        step = solve(load_design("split-cpv-teg", keys), 900, 25, 2).iloc[0]
        return step["cell_over_limit"], step["te_over_limit"]

    assert flags({}) == (False, False)
    assert flags({"absorber.max_temperature": 60}) == (False, True)
    assert flags({"pv.max_temperature": 30}) == (True, False)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("split-cpv-teg", {"pv.band_gap": "auto"}, "splitter.cutoff needs the cell's band gap"),
        (
            "nuwayhid-teg",
            {"optics.sub_gap_absorptance": 0, "pv.band_gap": "auto"},
            "Set pv.band_gap",
        ),
        ("split-cpv-teg", {"splitter.cutoff": 5000}, "from 300 to 4000 nm"),
        ("split-cpv-teg", {"te.model": "none"}, "needs a TE layer"),
        ("split-cpv-teg", {"te.control": "setpoint"}, "cannot cool"),
        ("wide-gap-teg", {"pv.band_gap": 3}, "less than pv.efficiency"),
        ("wide-gap-teg", {"optics.sub_gap_absorptance": 1}, "add up to more than 1"),
        ("nuwayhid-teg", {"cover.model": "vacuum"}, "Start from the design teg"),
        ("mejdal-teg", {"cover.model": "vacuum"}, "front_radiates_from = glass"),
        ("split-cpv-teg", {"te.module": "TG12-4", "te.modules": 500}, "do not fit"),
    ],
)
def test_what_makes_no_sense_is_refused(name, keys, message):
    with pytest.raises(InputError, match=message):
        load_design(name, keys)


@pytest.mark.parametrize("key", ["pv.band_gap", "cover.conductance", "absorber.area_ratio"])
def test_a_value_without_its_part_is_said_to_do_nothing(key):
    with pytest.warns(DesignWarning, match=f"{key} has no effect unless"):
        load_design("teg", {key: 2})

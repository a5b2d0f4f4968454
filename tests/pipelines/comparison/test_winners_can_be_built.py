"""A search finds every hole in a model. So no recommendable case may beat what physics allows."""

import numpy as np
import pytest

import pvte as api
from pvte_common.parameters import limits
from pvte_core.design.overrides import DESIGN_FIELDS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
EVERYDAY = "pv", "teg", "tec", "cpv-teg", "teg-fins", "tec-fins", "cpv-teg-water"


@pytest.fixture(scope="module")
def madinah():
    return api.bundled_year("madinah")


def anywhere_in_range(key, random):
    low, high = limits(DESIGN_FIELDS[key])
    spread = np.geomspace if low > 0 else np.linspace
    return float(random.choice(spread(low, high, 9)))


@pytest.mark.parametrize("name", EVERYDAY)
def test_no_cooling_beats_a_cell_at_the_airs_temperature(name, madinah):
    """Only a TEC or outside cold takes the cell below the air, and the TEC pays for it."""
    design, random = api.load_design(name), np.random.default_rng(0)
    hours = api.simulate(madinah, design)["hourly"]
    at_25_c = hours["pv_w_m2"] / (1 - 0.0035 * (hours["temp_cell_c"] - 25))
    most = (at_25_c * (1 - 0.0035 * (hours["temp_air_c"] - 25))).sum() / 1000
    keys = [
        key
        for key in design.parameters()
        if key.startswith(("sink.", "te.", "surfaces.", "layers."))
        and "float" in str(DESIGN_FIELDS[key].annotation)
    ]
    recommendable = 0
    for _ in range(25):
        changes = {key: anywhere_in_range(key, random) for key in random.choice(keys, 2).tolist()}
        try:
            year = api.simulate(madinah, api.load_design(design, changes), hourly=False)["annual"]
        except (api.InputError, api.ConvergenceError):
            continue
        if year["recommendable"][0]:
            recommendable += 1
            assert year["net_kwh_m2"][0] < most, changes
    assert recommendable


FOIL = {"sink.fin_height": 0.005, "sink.fin_gap": 0.002, "sink.fin_length": 0.01}
RATED = {"sink.model": "resistance"}
CHANNEL = {"surfaces.fin_convection": "channel"}


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("pv", {"sink.effectiveness": 50}, "sink.effectiveness is above"),
        ("pv", {"pv.efficiency": 0.4}, "Only III-V cells"),
        ("pv", {"optics.cell_absorptance": 0.25}, "more of what it absorbs"),
        ("pv", {"pv.temperature_coefficient": 0}, "pv.temperature_coefficient is above"),
        ("pv", {"surfaces.length": 0.05}, "too short for a panel"),
        ("pv", RATED | {"sink.thermal_resistance": 1e-4}, "so low a thermal resistance"),
        ("pv", RATED | {"sink.thermal_resistance": 0.02, "sink.mass": 0.4}, "so low a sink.mass"),
        ("teg", {"te.zt_factor": 10}, "ZT is above"),
        ("teg", {"te.fill_factor": 1}, "te.fill_factor is above"),
        ("teg", {"te.leg_length": 1e-5}, "te.leg_length is below"),
        ("teg", {"sink.ideal": True}, "ideal"),
        ("teg-fins", {"sink.fin_thickness": 1e-4}, "sink.fin_thickness is below"),
        ("teg-fins", CHANNEL | FOIL, "outside a model's range"),
        ("teg-fins", CHANNEL | FOIL | {"sink.air_speed": 0.1}, "outside a model's range"),
        ("cpv-teg-water", {"optics.efficiency": 1}, "No known concentrator"),
        ("cpv-teg-water", {"sink.pressure_drop": 0}, "sink.pressure_drop is below"),
        ("cpv-teg-water", {"sink.inlet_temperature": 20}, "source of cold"),
    ],
)
def test_the_winners_of_wide_searches_are_not_recommended(name, changes, reason, madinah):
    year = api.simulate(madinah, api.load_design(name, changes), hourly=False)["annual"].iloc[0]
    assert not year["recommendable"]
    assert reason in year["exclusion_reason"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("pv", {"sink.thermal_resistance": 0.02, "sink.mass": 0.6}),
        # A processor's cooler behind one small cell is no larger than the cell's optics.
        ("cpv-teg", {"sink.thermal_resistance": 0.2, "sink.mass": 0.5, "pv.area": 4e-4}),
    ],
)
def test_a_rated_sink_that_can_be_bought_is_recommendable(name, changes, madinah):
    design = api.load_design(name, RATED | changes)
    assert api.simulate(madinah, design, hourly=False)["annual"]["recommendable"].item()

import warnings

import pytest
from scipy.optimize import brentq

from pipelines.store.older_designs import stored_design
from pvte_core import Design, InputError, load_design
from pvte_core.design.derived import spreading_resistance
from pvte_core.physics.legs import leg_flows

TEC1 = {"te.module": "TEC1-12706", "te.modules": 20, "te.gap": "open", "te.setpoint": 45}
COOLER = "te.max_current", "te.max_voltage", "te.max_temperature_difference"
SP1848 = {"te.model": "generator", "te.modules": 1, "te.rated_hot": 125, "te.rated_cold": 25}
SP1848 |= {"te.open_circuit_voltage": 4.8, "te.short_circuit_current": 0.669}
pytestmark = pytest.mark.filterwarnings("ignore:The generator's conductance")


def bench(name, upper, lower, amperes=None):
    """One module between two held faces [°C]: its volts, amperes, watts and heat taken in."""
    control = {"te.control": "matched_load"} if amperes is None else {"te.current": 1}
    design = load_design("pv", {"te.module": name, "te.modules": 1} | control)
    face = design.te.size**2
    flows = leg_flows(
        design.te.leg_layer(design.pv.area),
        upper + 273.15,
        lower + 273.15,
        (amperes or 0) / face,
        False,
    )
    return flows.voltage, flows.current_density * face, flows.power, flows.heat_in


@pytest.mark.parametrize(
    ("name", "hot", "amperes", "volts", "delta_t", "cooling", "ohms", "within"),
    [
        ("CP14-127-045", 27, 8.6, 13.9, 70.5, 71.3, 1.5, 1e-6),
        ("CP14-127-045", 50, 8.5, 15.4, 78.8, 77.3, 1.68, 0.03),  # a column that it was not given
        ("TEC1-12706", 25, 6.4, 14.4, 66, 50, 1.98, 1e-6),
    ],
)
def test_a_cooler_gives_back_its_sheet(name, hot, amperes, volts, delta_t, cooling, ohms, within):
    reached = brentq(lambda delta_t: bench(name, hot - delta_t, hot, amperes)[3], 1, 120)
    voltage, _, _, pumped = bench(name, hot, hot, amperes)
    ours = reached, -bench(name, hot - reached, hot, amperes)[0], pumped, -voltage / amperes
    assert ours == pytest.approx((delta_t, volts, cooling, ohms), rel=within)


def test_a_generator_gives_back_its_sheet():
    volts, amperes, watts, _ = bench("TG12-4", 230, 50)
    assert (2 * volts, 2 * amperes, watts) == pytest.approx((9.45, 1.71, 4.05), rel=0.005)
    assert 180 / bench("TG12-4", 230, 50, amperes=0)[3] == pytest.approx(2.21)
    volts, amperes, watts, heat = bench("TEG2-126LDT", 200, 30)
    assert (2 * volts, volts / amperes, watts, heat) == pytest.approx((8.6, 6, 3, 52), rel=0.03)
    volts, amperes, *_ = bench("SP1848-27145", 45, 25)
    assert (2 * volts, 2 * amperes) == pytest.approx((0.97, 0.225))


def test_what_the_figures_imply():
    found = load_design("pv", SP1848).te.properties
    assert found == pytest.approx((0.048, 4.8 / 0.669, 0.048**2 / (4.8 / 0.669) / 0.0015))
    assert found.zt == pytest.approx(0.447, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (SP1848, "Z = 0.0015 /K is assumed"),
        (SP1848 | {"te.thermal_resistance": 20}, "ZT = 1.9"),
        (dict(zip(COOLER, (0.669, 4.8, 100), strict=True)), "te.model = generator"),
        (dict(zip(COOLER, (0.469, 2.4, 60), strict=True)), "te.model = generator"),
        (
            SP1848
            | {
                "te.open_circuit_voltage": 14.4,
                "te.short_circuit_current": 6.4,
                "te.rated_hot": 91,
            },
            "set te.model = module",
        ),
    ],
)
def test_odd_figures_are_warned_of(keys, message):
    with warnings.catch_warnings(record=True, action="always") as caught:
        load_design(
            "pv", {"te.model": "module", "te.modules": 1, "te.control": "matched_load"} | keys
        )
    assert message in " ".join(str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["TG12-4", "teg2 126ldt", "TEC1-12706", "CP14-127-045"])
def test_whole_sheets_get_no_warning(name):
    keys = {"te.module": name, "te.modules": 4, "te.control": "matched_load"}
    assert 0.3 < load_design("pv", keys).te.properties.zt < 0.9


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (SP1848 | {"te.modules": 500, "pv.area": 0.65}, "te.modules = 500 do not fit: 406 of"),
        (SP1848 | {"te.modules": 2.5}, "te.modules = 2.5 is a count"),
        (SP1848 | {"te.modules_per_m2": 5}, "Give te.modules, .* or else"),
        (
            SP1848 | {"te.resistance": 3},
            r"te.resistance \(3 Ω\) and te.short_circuit_current \(7.17",
        ),
        (SP1848 | {"te.rated_hot": 20}, "te.rated_hot must be above"),
        (SP1848 | {"te.heat_flow": 0.8}, "less than the Peltier heat"),
        (SP1848 | {"te.short_circuit_current": "auto"}, "Give one of te.resistance"),
        (SP1848 | {"te.control": "load"}, "needs te.load_resistance"),
        (SP1848 | {"te.max_voltage": 3}, "no te.max_voltage.*Set te.model = module"),
        ({"te.module": "TEC1-12706", "te.modules": 1, "te.max_cooling": 5}, "contradicts"),
        ({"te.module": "TEC1-1276"}, "Did you mean 'TEC1-12706'"),
        ({"te.gap": "open"}, "te.gap = open is for commercial TE modules"),
        ({"sink.model": "fins", "sink.fin_gap": 5e-4}, "sink.fin_gap = 0.0005 m is less than"),
        ({"sink.model": "fins", "sink.flow": 1}, "no sink.flow.* Set sink.model = water"),
        ({"sink.model": "fins", "sink.effectiveness": 2}, "Set sink.model = factor"),
        ({"sink.model": "resistance"}, "Give sink.thermal_resistance"),
        ({"mount.rear": "insulated"}, "no air reaches this sink"),
    ],
)
def test_bad_hardware_names_the_key_and_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        load_design("teg", keys)


def test_a_key_replaces_its_alternatives():
    named = load_design("pv", {"te.module": "SP1848-27145", "te.modules": 36})
    changed = load_design(named, {"te.resistance": 5, "te.modules_per_m2": 10}).te
    assert (changed.short_circuit_current, changed.modules, changed.module) == (None, None, None)
    assert load_design(named, {"te.module": "TEC1-12706", "te.setpoint": 45}).te.modules == 36


def test_a_current_beyond_the_sheets_cannot_be_built():
    within, beyond = (
        load_design("pv", {"te.module": "TEC1-12706", "te.modules": 20, "te.current": amperes}).te
        for amperes in (-6, -7)
    )
    assert (within.why_unbuildable(), "Imax" in beyond.why_unbuildable()) == (None, True)


def test_a_bundled_figure_that_contradicts_a_new_one_can_be_unset_as_the_error_says():
    with pytest.raises(InputError, match=r"set te\.resistance = auto"):
        load_design("pv", TEC1 | {"te.max_current": 3})
    unset = {"te.max_current": 3, "te.resistance": "auto", "te.max_cooling": "auto"}
    assert load_design("pv", TEC1 | unset).te.max_current == 3


def test_a_module_stored_without_the_new_keys_has_no_spreading():
    new = load_design(
        "teg", {"te.module": "TEC1-12706", "te.modules_per_m2": 100, "te.setpoint": 45}
    )
    old = stored_design(new.model_dump_json(exclude={"te": {"spreading"}, "sink": {"model"}}))
    assert spreading_resistance(new) > 0 == spreading_resistance(old)


def test_design_and_load_design_agree_on_spreading():
    loaded = load_design(
        "teg", {"te.module": "TEC1-12706", "te.modules_per_m2": 100, "te.setpoint": 45}
    )
    built = Design(**loaded.model_dump(exclude={"te": {"spreading"}}))
    assert built == loaded

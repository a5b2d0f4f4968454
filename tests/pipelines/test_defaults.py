"""One set of defaults, and hardware whose every cost is counted."""

import numpy as np
import pandas as pd
import pytest

import pvte
from pvte import Design, RefusalError, load_design
from pvte_core.design.case_identity import identity
from pvte_core.design.overrides import DESIGN_FIELDS, changed_design
from pvte_core.design.unused_keys import is_used

TG12 = {"te.module": "TG12-4", "te.modules": 20, "sink.model": "fins"}
TEC1 = {"te.module": "TEC1-12706", "te.modules": 20, "sink.model": "fins"}
NOON = 900, 30, 2


@pytest.fixture(scope="module")
def madinah():
    return pvte.bundled_year("madinah")


def year(weather, design, overrides=None):
    return pvte.simulate(weather, load_design(design, overrides), hourly=False)["annual"].iloc[0]


def test_a_bare_design_is_the_validated_preset():
    assert Design() == load_design("pv")
    assert Design(sink={"model": "water"}) == load_design("pv", {"sink.model": "water"})
    fins = {"model": "fins", "fin_gap": 0.01}
    assert Design(sink=fins) == load_design("pv-fins")


@pytest.mark.parametrize("paper", ["nuwayhid-lone", "mejdal-teg"])
def test_fins_on_a_papers_module_shed_no_more_than_their_air_can_carry(paper):
    steps = pvte.solve(load_design(paper, {"sink.model": "fins"}), 900, 30, [0, 2, 10])
    assert not steps["out_of_range"].any()
    assert load_design(paper).parameters().get("surfaces.fin_convection", "bypass") == "bypass"


def test_heat_passes_beside_bought_modules(madinah):
    assert load_design("pv", TG12) == load_design("pv", TG12 | {"te.gap": "air"})
    without = year(madinah, "teg-fins", {"te.gap": "none"})
    assert (without["valid"], without["recommendable"]) == (True, False)


def test_a_setpoint_means_cooling(pvte):
    assert load_design("pv", TEC1 | {"te.setpoint": 45}).te.control == "setpoint"
    assert load_design("teg-fins", {"te.setpoint": 40}).te.control == "setpoint"
    assert load_design("pv", TEC1 | {"te.current": 1}).te.control == "current"
    flags = [f"--set={key}={value}" for key, value in TEC1.items()]
    chosen = "run", "--site", "madinah", "--design", "pv", "--direct", "--no-hourly", *flags
    assert "te.control = matched_load" in pvte(*chosen, expect=2).err
    assert "the TEC and fins" in pvte(*chosen, "--set", "te.setpoint=45").said


def test_a_setpoint_makes_no_cooler_of_a_generator_beside_one():
    results = pvte.evaluate("madinah", ["teg-fins", "tec-fins"], overrides={"te.setpoint": 50})
    assert [verdict.addon.layer for verdict in results.verdicts] == ["TEG", "TEC"]


@pytest.mark.parametrize(
    ("design", "overrides", "setting"),
    [
        ("pv", TEC1, "te.control"),
        ("tec-fins", {"te.control": "current"}, "te.current_density"),
        ("tec-fins", {"te.max_power_share": 10}, "te.max_power_share"),
        ("pv", {"pv.efficiency": 0.002}, "pv.efficiency"),
        ("pv", TG12 | {"pv.area": 6500}, "pv.area"),
        ("pv", TG12 | {"te.rated_hot": 503, "te.rated_cold": 323}, "te.rated_cold"),
        ("pv", {"pcm.material": "RT42"}, "pcm.thickness"),
        ("pv", {"cover.transmittance": 0.9}, "cover.model"),
        ("pv", {"mount.backtrack": True}, "mount.tracking"),
    ],
)
def test_a_slip_in_a_design_is_refused_with_the_key_that_settles_it(design, overrides, setting):
    for given in ({"overrides": overrides}, {"designs": {"own": {"base": design, **overrides}}}):
        with pytest.raises(RefusalError) as caught:
            pvte.evaluate(**{"sites": "madinah", "designs": design} | given)
        assert caught.value.doubt.setting == setting


def test_stating_the_switch_is_the_way_to_insist():
    overrides = {"pcm.material": "RT42", "pcm.thickness": 0}
    [doubt] = pvte.evaluate("madinah", "pv", overrides=overrides).doubts
    assert (doubt.kind, doubt.outcome) == ("no_effect", "noted")


def test_the_default_run_has_only_hardware_that_can_be_built():
    results = pvte.evaluate()
    assert results.designs == ["pv", "pv-fins", "pv-wet", "teg-fins", "tec-fins", "cpv-teg-water"]
    assert results.table["recommendable"].all()
    assert not [each for each in results.findings if each.kind == "assumed_sink"]
    done = pvte.threshold(sites="beirut", bounds={"te.zt": [1, 2]}, direct=True)
    assert list(done.thresholds["design"]) == ["teg-fins"]


def test_water_returns_from_a_cooler_with_an_approach_a_fan_and_a_price():
    design = load_design("pv", {"sink.model": "water"})
    [step] = pvte.solve(design, *NOON).itertuples()
    heat, sink = step.heat_recovered_w_m2, design.sink
    assert step.temp_outlet_c == pytest.approx(30 + 5 + heat / (sink.flow * 4180))
    heat_load = step.absorbed_w_m2 - 0.2 * NOON[0]
    pump = sink.flow / 1000 * sink.pressure_drop / sink.pump_efficiency
    assert step.sink_power_w_m2 == pytest.approx(pump + 0.015 * heat_load, rel=1e-3)
    assert step.loss_sink_w_m2 > heat  # through its back too
    roof = {"mount.rear": "close_roof", "sink.model": "water", "system.size_kw": 5}
    [verdict] = pvte.evaluate("madinah", "pv", overrides=roof, economics={"price": 0.25}).verdicts
    cooler = 0.5 * 1000 * (0.875 - 0.2) / 5
    assert verdict.extra_capex == pytest.approx(25 * (6 * 6 + 20 + cooler))
    assert verdict.answer == "no"


@pytest.mark.parametrize("free", [{"sink.cooler_approach": 0}, {"sink.inlet_temperature": 50}])
def test_water_that_is_cooled_for_free_is_not_recommended(madinah, free):
    found = year(madinah, "pv", {"sink.model": "water"} | free)
    assert (found["valid"], found["recommendable"]) == (True, False)


@pytest.mark.parametrize(
    "sink",
    [
        {"sink.model": "resistance", "sink.thermal_resistance": 0.02},
        {"sink.model": "curve", "sink.resistance_curve": "0:0.02 9:0.02"},
    ],
)
def test_a_roof_hinders_a_rated_sink_as_it_does_fins(sink):
    [step] = pvte.solve(load_design("pv", sink | {"mount.rear": "close_roof"}), *NOON).itertuples()
    assert step.loss_sink_w_m2 == pytest.approx(0.35 * (step.temp_back_c - 30) / 0.02)
    with pytest.raises(pvte.InputError, match="no air reaches"):
        load_design("pv", sink | {"mount.rear": "insulated"})


def test_consumption_comes_off_the_ac_energy_in_full(madinah):
    sink = {"sink.model": "resistance", "sink.thermal_resistance": 0.02}
    without, with_fan = (year(madinah, "pv", sink | {"sink.power": watts}) for watts in (0, 5))
    lost = without["ac_kwh_m2_aperture"] - with_fan["ac_kwh_m2_aperture"]
    assert lost == pytest.approx(with_fan["sink_power_kwh_m2"])
    cooled = pvte.simulate(madinah, load_design("tec-fins", {"system.losses": 0.5}))
    steps = cooled["loss_diagram"].iloc[0]
    generated = cooled["annual"].eval("pv_kwh_m2 + te_generated_kwh_m2")[0]
    assert steps["system_kwh_m2_aperture"] == pytest.approx(-0.5 * generated)


@pytest.mark.parametrize(("design", "area_m2"), [("wide-gap-teg", 5 / 0.18), ("solar-teg", 25)])
def test_an_arrays_area_does_not_depend_on_its_addon(design, area_m2):
    sweep = {"te.leg_length": [0.001, 0.004]}
    results = pvte.evaluate("madinah", design, overrides={"system.size_kw": 5}, sweep=sweep)
    assert list(results.table["array_m2"]) == pytest.approx([area_m2] * 2)


def test_thermal_mass_is_on_in_short_steps_unless_it_is_switched_off():
    minutes = pd.date_range("2024-06-01 10:00", periods=120, freq="min", tz="UTC")
    irradiance = pd.Series(np.where(np.arange(120) < 60, 100.0, 900.0), minutes)

    def temperatures(overrides, steps=slice(None)):
        return pvte.solve(load_design("pv", overrides), irradiance[steps], 30, 2)["temp_cell_c"]

    assert temperatures(None).equals(temperatures({"thermal.transient": True}))
    assert temperatures({"thermal.transient": False}).round(6).nunique() == 2
    hourly = slice(None, None, 60)
    assert temperatures(None, hourly).equals(temperatures({"thermal.transient": False}, hourly))


def test_a_run_in_short_steps_gives_every_build_its_thermal_mass(madinah):
    table = madinah.table.loc["1990-06-01":"1990-06-05", ["ghi", "temp_air", "wind_speed"]]
    short = table.resample("5min").interpolate()
    weather = pvte.read_weather(short, latitude=24.47, longitude=39.61, stamp="middle")
    found, stated = (
        pvte.evaluate({"roof": weather}, "wide-gap-teg", overrides=overrides)
        for overrides in (None, {"thermal.transient": True})
    )
    pd.testing.assert_frame_equal(found.table, stated.table)
    [doubt] = (doubt for doubt in found.doubts if doubt.setting == "thermal.transient")
    assert (doubt.outcome, doubt.numbers) == ("corrected", {"step_minutes": 5})
    silicon = pvte.simulate(weather, "pv")["annual"]["net_kwh_m2"][0]
    assert found.table["flat_silicon_kwh_m2_aperture"][0] == pytest.approx(silicon, rel=1e-12)


def test_every_output_says_which_way_a_turned_module_faces(pvte):
    north = "run", "--site", "beirut", "--set", "mount.azimuth=0", "--direct", "--no-hourly"
    assert "(teg-fins at beirut, facing north)" in pvte(*north, "--design", "teg-fins").said
    assert "facing north (0°)" in pvte(*north, "--design", "pv").said
    assert "facing north (0°)" in pvte(*north).said


@pytest.mark.parametrize("name", ["pv", "teg-fins", "tec-fins", "cpv-teg-water", "pvt-teg"])
def test_a_case_is_known_by_exactly_the_values_that_it_uses(name):
    design = load_design(name)
    values = design.parameters()
    week = pvte.bundled_year("madinah").table.iloc[4000:4168][["ghi", "temp_air", "wind_speed"]]
    weather = pvte.read_weather(week, latitude=24.47, longitude=39.61, stamp="middle")
    numbers = {key: value for key, value in values.items() if isinstance(value, float)}
    unused = {key: 0.99 * value for key, value in numbers.items() if not is_used(key, values)}
    other = changed_design(design, unused)
    assert (len(unused) > 10, identity(other)) == (True, identity(design))
    before, after = (pvte.simulate(weather, each)["annual"] for each in (design, other))
    pd.testing.assert_frame_equal(after, before)
    for key in numbers.keys() - unused.keys():
        low = DESIGN_FIELDS[key].metadata[0].ge
        if values[key] > low:
            changed = changed_design(design, {key: values[key] - 1e-6 * (values[key] - low)})
            assert identity(changed) != identity(design), key

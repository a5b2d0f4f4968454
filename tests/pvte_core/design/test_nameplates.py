"""A panel and its TE modules, entered as they are labelled."""

import pvlib
import pytest

import pvte as api
from pvte_core import InputError, load_design, solve

PANEL = {"pv.rated_power": 100, "pv.area": 0.625}
STRING = PANEL | {"te.module": "TG12-4", "te.modules": 36, "te.gap": "open"}


def test_a_rated_power_and_an_area_set_the_efficiency():
    design = load_design("pv", PANEL)
    assert design.pv.efficiency == pytest.approx(0.16)
    assert load_design(design, {"pv.area": 0.5}).pv.efficiency == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        (PANEL | {"pv.efficiency": 0.2}, ("pv.rated_power", "pv.efficiency")),
        ({"pv.rated_power": 100}, ("pv.rated_power", "pv.area")),
        ({"pv.rated_power": 1000, "pv.area": 0.6}, ("pv.rated_power", "pv.area")),
        (STRING | {"te.in_series": 5}, ("te.in_series", "te.modules")),
        ({"system.size_kw": 1, "system.size_m2": 5}, ("system.size_kw", "system.size_m2")),
    ],
)
def test_a_conflict_names_both_entries(keys, named):
    with pytest.raises(InputError) as raised:
        load_design("pv", keys)
    assert all(key in str(raised.value) for key in named)


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [("pv.efficiency", 20, "0.2"), ("pv.temperature_coefficient", -0.35, "-0.0035")],
)
def test_a_percentage_gets_the_fraction_as_a_hint(key, typed, meant):
    with pytest.raises(InputError, match=rf"write {meant}\."):
        load_design("pv", {key: typed})


def test_modules_in_series_add_their_voltages_and_share_a_load():
    loaded = STRING | {"te.control": "load"}
    one, string = (
        solve(load_design("pv", loaded | keys), 900, 30, 1).iloc[0]
        for keys in ({"te.load_resistance": 3}, {"te.load_resistance": 36, "te.in_series": 12})
    )
    assert string["te_voltage_v"] == pytest.approx(12 * one["te_voltage_v"])
    assert string["te_voltage_v"] == pytest.approx(36 * string["te_current_a"])
    assert string["te_w_m2"] == pytest.approx(one["te_w_m2"])


def test_a_cec_module_sets_the_area():
    name = "Canadian_Solar_Inc__CS5P_220M"
    listed = pvlib.pvsystem.retrieve_sam("cecmod")[name]
    cell = load_design("pv", {"pv.cell": name}).pv
    assert cell.area == listed["A_c"]
    assert 1000 * cell.area * cell.efficiency == pytest.approx(listed["STC"])


def test_a_panel_gets_its_totals(pvte):
    flags = (f"--set={key}={value}" for key, value in PANEL.items())
    said = pvte("run", "--site", "beirut", "--design", "pv", *flags, "--direct").said
    row = api.compare().iloc[0]
    assert row["panel_rated_w"] == pytest.approx(100)
    assert row["panel_ac_kwh"] == pytest.approx(0.1 * row["specific_yield_kwh_kwp"])
    assert row["panel_capital"] == pytest.approx(0.625 * (110 + 30) + 120 * 0.1 / 1.2)
    assert f"beirut pv 0.625 100 {row['panel_dc_kwh']:.0f} {row['panel_ac_kwh']:.0f} " in said


def test_functions_of_a_design_take_a_presets_name():
    design = load_design("teg")
    assert api.baselines("teg") == api.baselines(design)
    assert api.time_constant("teg") == api.time_constant(design)
    assert api.dominance_map("teg").equals(api.dominance_map(design))


def test_what_is_raised_at_users_can_be_imported():
    with pytest.warns(api.DesignWarning):
        load_design("teg-fins", {"te.setpoint": 30, "te.control": "matched_load"})
    assert issubclass(api.RunError, Exception)

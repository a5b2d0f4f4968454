"""Specific yield, performance ratio, the TE layer's figures and the loss diagram."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import pvte as api
from pipelines.simulation.plane import ac_power
from tests.reference_pvwatts import pvwatts
from tests.support import GREENSBORO, MIAMI, PLACE, PVLIB_DATA, greensboro_table, stored

# Modules with constant properties: 0.04 V/K, 3 Ω and 0.4 W/K, which cover the whole back.
MODULES = {
    "te.model": "generator",
    "te.open_circuit_voltage": 4.0,
    "te.rated_hot": 130,
    "te.rated_cold": 30,
    "te.resistance": 3.0,
    "te.thermal_resistance": 2.5,
    "te.modules_per_m2": 625,
    "sink.effectiveness": 8,
}
SEEBECK, RESISTANCE, CONDUCTANCE = 0.04, 3.0, 0.4


@pytest.mark.parametrize("path", [GREENSBORO, MIAMI, PVLIB_DATA / "703165TY.csv"])
def test_yield_and_performance_ratio_are_within_one_per_cent_of_pvwatts(path):
    weather = api.read_weather(path)
    ours = api.simulate(weather, "pv", hourly=False)["annual"].iloc[0]
    model = pvwatts(weather, losses=14, dc_ac_ratio=1.2, inv_eff=96)
    theirs = model.Outputs.ac_annual / 0.2
    assert ours["specific_yield_kwh_kwp"] == pytest.approx(theirs, rel=0.01)
    ratio = theirs / (sum(model.Outputs.poa) / 1000)
    assert ours["performance_ratio"] == pytest.approx(ratio, rel=0.01)


def test_a_concentrators_performance_ratio_counts_its_beam(greensboro):
    tables = api.simulate(greensboro, "cpv-teg-water", hourly=False)
    beam = api.light_on_module(greensboro, tracking="two_axis")["beam"].sum() / 1000
    year = tables["annual"].iloc[0]
    assert year["specific_yield_kwh_kwp"] == pytest.approx(year["ac_kwh_m2_aperture"] / 0.17)
    assert year["performance_ratio"] == pytest.approx(year["specific_yield_kwh_kwp"] / beam)
    months = tables["monthly"]["specific_yield_kwh_kwp"]
    assert months.sum() == pytest.approx(year["specific_yield_kwh_kwp"])


def test_a_generators_efficiency_is_the_closed_form_at_matched_load():
    design = api.load_design("pv", MODULES | {"te.control": "load", "te.load_resistance": 3})
    step = api.solve(design, 1000, 20, 5).iloc[0]
    hot, delta_t = step["temp_hot_c"] + 273.15, step["temp_hot_c"] - step["temp_cold_c"]
    z = SEEBECK**2 / (RESISTANCE * CONDUCTANCE)
    assert step["te_efficiency"] == pytest.approx(delta_t / (4 / z + 2 * hot - delta_t / 2))
    assert (step["te_delta_t_k"], np.isnan(step["cop"])) == (pytest.approx(delta_t), True)


def test_a_coolers_heat_and_cop_are_the_closed_forms():
    design = api.load_design("pv", MODULES | {"te.control": "current", "te.current": 0.2})
    step = api.solve(design, 1000, 20, 5).iloc[0]
    cooled, lift = step["temp_hot_c"] + 273.15, step["temp_cold_c"] - step["temp_hot_c"]
    heat = SEEBECK * cooled * 0.2 - 0.2**2 * RESISTANCE / 2 - CONDUCTANCE * lift
    assert step["te_heat_w_m2"] == pytest.approx(625 * heat)
    assert step["cop"] == pytest.approx(heat / (0.2**2 * RESISTANCE + SEEBECK * 0.2 * lift))
    assert np.isnan(step["te_efficiency"])


def test_a_years_te_figures_are_ratios_of_sums_or_null(greensboro):
    tables = api.simulate(greensboro, "tec-fins")
    hours, year = tables["hourly"], tables["annual"].iloc[0]
    cooling, generating = hours[hours["te_w_m2"] < -1e-6], hours[hours["te_w_m2"] > 0]
    expected = {
        "te_heat_kwh_m2": hours["te_heat_w_m2"].sum() / 1000,
        "cop": cooling["te_heat_w_m2"].clip(lower=0).sum() / -cooling["te_w_m2"].sum(),
        "te_efficiency": generating["te_w_m2"].sum() / generating["te_heat_w_m2"].clip(0).sum(),
        "te_delta_t_mean_k": hours.loc[hours["poa_w_m2"] > 0, "te_delta_t_k"].mean(),
    }
    assert year[list(expected)].to_dict() == pytest.approx(expected)
    assert api.simulate(greensboro, "pv", False)["annual"][list(expected)].isna().all(axis=None)
    assert api.simulate(greensboro, "teg", False)["annual"]["cop"].isna().all()


def test_the_inverter_by_hand():
    """200 W/m² rated, so 100 W/m² of AC at most. What is bought passes through no loss."""
    design = api.load_design("pv", {"system.dc_ac_ratio": 2, "system.losses": 0.2})
    load = 50 * 0.8 / (100 / 0.96)
    at_part_load = 40 * 0.96 / 0.9637 * (0.9858 - 0.0162 * load - 0.0059 / load)
    pv, te = np.array([0.0, 0, 50, 180]), np.array([-30.0, 0, -5, 0])
    found = ac_power(design, {"pv_w_m2": pv, "te_w_m2": te, "net_w_m2": pv + te})
    assert list(found) == pytest.approx([-30, 0, at_part_load - 5, 100])


def test_the_loss_diagram_step_by_step(greensboro):
    keys = {"pv.cell": "PERC", "sink.air_speed": 1, "optics.efficiency": 0.95}
    api.run(weather=GREENSBORO, designs=["tec-fins"], overrides=keys, direct=True)
    hours, irradiance = stored("hourly"), api.light_on_module(greensboro)
    poa, effective = (
        irradiance["poa_global"].sum(),
        (irradiance["beam"] + irradiance["diffuse"]).sum(),
    )
    at_25_c = (hours["pv_w_m2"] / (1 - 0.0032 * (hours["temp_cell_c"] - 25))).sum()
    sold = hours["pv_w_m2"] + hours["te_w_m2"].clip(lower=0)
    ac = pvlib.inverter.pvwatts(0.86 * sold, 210 * 0.95 / 1.2 / 0.96).sum()
    _, sink_only = api.baselines(api.load_design("tec-fins", keys))
    pv_on_sink = api.simulate(greensboro, sink_only)["hourly"]["pv_w_m2"].sum()
    expected = {
        "irradiation": poa,
        "shading": 0,
        "reflection": effective - poa,
        "optics": -0.05 * effective,
        "conversion": -0.79 * 0.95 * effective,
        "low_light": at_25_c - 0.21 * 0.95 * effective,
        "temperature": pv_on_sink - at_25_c,
        "te_effect": hours["pv_w_m2"].sum() - pv_on_sink,
        "te_layer": hours["te_w_m2"].sum(),
        "fans_and_pumps": -hours["sink_power_w_m2"].sum(),
        "system": -0.14 * sold.sum(),
        "inverter": ac - 0.86 * sold.sum(),
        "ac": ac + hours["te_w_m2"].clip(upper=0).sum() - hours["sink_power_w_m2"].sum(),
    }
    steps = api.loss_diagram().set_index("step")
    assert (1000 * steps["kwh_m2_aperture"]).to_dict() == pytest.approx(expected)
    assert steps.loc["optics", "change"] == pytest.approx(-0.05)
    assert steps.loc["optics", "remaining_kwh_m2_aperture"] == pytest.approx(0.95e-3 * effective)


def test_every_presets_loss_diagram_adds_up():
    biased = {"optics.irradiance_bias": 0.05}
    annual = api.run(
        sites=["beirut"], designs=api.preset_names(), overrides=biased, hourly=False, direct=True
    ).annual.set_index("design")
    steps = api.loss_diagram().pivot_table("kwh_m2_aperture", "design", "step").loc[annual.index]
    for total in (steps["ac"], steps.drop(columns="ac").sum(axis=1)):
        np.testing.assert_allclose(total, annual["ac_kwh_m2_aperture"], rtol=1e-12, atol=1e-9)
    np.testing.assert_allclose(steps["irradiation"], 1.05 * annual["poa_kwh_m2"])


def test_sums_take_the_length_of_a_step():
    days = greensboro_table()["1990-07-01":"1990-07-10"].resample("20min").interpolate()
    days.to_csv("short.csv")
    design = api.load_design("tec-fins", {"pv.max_temperature": 45.5, "mount.tilt": 5})
    tables = api.simulate(api.read_weather("short.csv", **PLACE), design)
    steps, year = tables["hourly"], tables["annual"].iloc[0]
    sunlit = steps[steps["poa_w_m2"] > 0]
    expected = {
        "hours": len(days) / 3,
        "ghi_kwh_m2": steps["ghi_w_m2"].sum() / 3000,
        "poa_kwh_m2": steps["poa_w_m2"].sum() / 3000,
        "pv_kwh_m2": steps["pv_w_m2"].sum() / 3000,
        "te_consumed_kwh_m2": -steps["te_w_m2"].clip(upper=0).sum() / 3000,
        "loss_kwh_m2": sunlit["loss_w_m2"].sum() / 3000,
        "te_delta_t_mean_k": sunlit["te_delta_t_k"].mean(),
        "hours_over_limit": steps["cell_over_limit"].sum() / 3,
        "hours_setpoint_missed": steps["setpoint_missed"].sum() / 3,
        "hours_out_of_range": len(sunlit) / 3,
    }
    assert all(expected.values())
    assert year[list(expected)].to_dict() == pytest.approx(expected)
    for table in ("loss_calendar", "loss_regimes"):
        assert tables[table]["hours"].sum() == pytest.approx(len(sunlit) / 3)
        assert tables[table]["loss_kwh_m2"].sum() == pytest.approx(expected["loss_kwh_m2"])


def test_each_regime_holds_the_hours_within_its_edges(greensboro):
    tables = api.simulate(greensboro, "pv")
    sunlit = tables["hourly"].query("poa_w_m2 > 0")
    edges = {"poa_w_m2": "irradiance_{}_w_m2", "wind_speed_m_s": "wind_speed_{}_m_s"}
    edges["temp_air_c"] = "temp_air_{}_c"
    for regime in tables["loss_regimes"].to_dict("records"):
        within = pd.concat(
            [
                sunlit[name].between(regime[edge.format("min")], regime[edge.format("max")], "left")
                for name, edge in edges.items()
            ],
            axis=1,
        ).all(axis=1)
        assert regime["hours"] == within.sum()

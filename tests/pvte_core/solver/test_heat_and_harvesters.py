"""Water whose heat is used, a sink that is known by its curve, and a small converter."""

import ht
import numpy as np
import pytest

import pvte
from pvte_core.physics.gap_leak import gap_onset, hollands
from tests.support import finding

WATER = {"sink.model": "water", "sink.flow": 0.01}
SENSOR = {"te.module": "TG12-4", "te.modules": 10, "te.in_series": 10, "te.gap": "open"}
SENSOR |= {"sink.model": "fins", "pv.area": 0.5}


def solved(keys, irradiance=900, temp_air=25, wind_speed=2, name="pv"):
    return pvte.solve(pvte.load_design(name, keys), irradiance, temp_air, wind_speed, exergy=True)


def test_the_outlet_the_efficiency_and_the_exergy_of_the_heat():
    step = solved(WATER | {"sink.inlet_temperature": 30}).iloc[0]
    capacity = step["heat_recovered_w_m2"] / (step["temp_outlet_c"] - 30)
    assert capacity == pytest.approx(0.01 * 4180, rel=2e-3)
    assert step["thermal_efficiency"] == pytest.approx(step["heat_recovered_w_m2"] / 900)
    entropy = capacity * np.log((step["temp_outlet_c"] + 273.15) / 303.15)
    assert step["exergy_heat_w_m2"] == pytest.approx(step["heat_recovered_w_m2"] - 298.15 * entropy)


def test_the_pump_stops_where_the_water_would_heat_the_module():
    hot = WATER | {"sink.inlet_temperature": 50, "sink.back_loss": 0}
    dim, bright = solved(hot, [100, 1100], 30, 0.5).itertuples()
    insulated = {"sink.model": "resistance", "sink.thermal_resistance": 100}
    assert (dim.heat_recovered_w_m2, dim.sink_power_w_m2, np.isnan(dim.temp_outlet_c)) == (0, 0, 1)
    assert dim.temp_cell_c == pytest.approx(
        solved(insulated, 100, 30, 0.5)["temp_cell_c"][0], abs=0.02
    )
    assert (bright.heat_recovered_w_m2 > 0, bright.sink_power_w_m2 > 0) == (True, True)


def test_a_teg_that_runs_on_the_waters_heat_is_not_valid():
    keys = WATER | {"sink.inlet_temperature": 60, "sink.pump_control": "daylight"}
    [row] = pvte.evaluate(["beirut"], ["teg"], overrides=keys).table.itertuples()
    assert (row.valid, "sink.pump_control = gain" in row.exclusion_reason) == (False, True)


def test_the_back_loses_its_coefficient_times_its_rise():
    step = solved(WATER | {"sink.inlet_temperature": 45, "sink.back_loss": 3}).iloc[0]
    lost = step["loss_sink_w_m2"] - step["heat_recovered_w_m2"]
    assert lost == pytest.approx(3 * (step["temp_back_c"] - 25), rel=1e-3)


@pytest.mark.parametrize("rayleigh", [1e3, 3e3, 1e4, 1e5])
def test_a_level_air_gap_is_near_the_correlation_of_ht(rayleigh):
    theirs = ht.Nu_Nusselt_Rayleigh_Hollands(0.71, rayleigh / 0.71)
    assert hollands(rayleigh, gap_onset(0.0)) == pytest.approx(theirs, rel=0.08)


def test_glazing_keeps_heat_in_and_belongs_to_the_heat_sink():
    hot = WATER | {"sink.inlet_temperature": 55}
    bare, glazed = (solved(hot | {"cover.model": model}).iloc[0] for model in ("none", "air"))
    assert glazed["heat_recovered_w_m2"] > 1.5 * bare["heat_recovered_w_m2"]
    assert glazed["pv_w_m2"] < bare["pv_w_m2"]
    reference, sink_only = pvte.baselines("pvt-teg")
    assert (reference.cover.model, sink_only.cover.model) == ("none", "air")


@pytest.mark.parametrize("lowest_c", [0, 38, 43, 90])
def test_only_heat_that_is_warm_enough_earns_money(lowest_c):
    hours = pvte.simulate(pvte.bundled_year("beirut"), "pvt-teg")["hourly"]
    warm = hours.loc[hours["temp_outlet_c"] >= lowest_c, "heat_recovered_w_m2"].sum() / 1000
    simple = {"discount_rate": 0, "life": 10, "heat_temperature": lowest_c}
    cheap, paid = (
        pvte.evaluate(["beirut"], ["pvt-teg"], economics=simple | {"heat_price": price})
        for price in (0.01, 0.06)
    )
    heat = finding(paid, "recovered_heat")
    assert heat.useful_heat.low == pytest.approx(warm, rel=2e-3)
    assert paid.verdicts[0].npv - cheap.verdicts[0].npv == pytest.approx(0.5 * warm, rel=2e-3)
    mean_c = np.average(hours["temp_outlet_c"].fillna(0), weights=hours["heat_recovered_w_m2"])
    assert heat.temp_outlet_mean_c.low == pytest.approx(mean_c, abs=0.01)


def test_mains_water_is_valid_only_where_its_heat_is_used():
    def validity(**prices):
        mains = WATER | {"sink.inlet_temperature": 20, "sink.back_loss": 1}
        row = pvte.evaluate(["beirut"], ["pv"], overrides=mains, economics=prices).table.iloc[0]
        return row["valid"], row["recommendable"]

    assert validity() == (False, False)
    assert validity(heat_price=0.05, heat_temperature=22) == (True, True)
    assert validity(heat_price=0.05, heat_temperature=40) == (True, False)


@pytest.mark.slow
def test_heat_that_rests_on_perfect_insulation_is_not_recommended():
    def row(**prices):
        perfect = {"sink.back_loss": 0, "sink.inlet_temperature": 45}
        found = pvte.evaluate(["beirut"], ["pvt-teg"], overrides=perfect, economics=prices)
        return found.table.iloc[0]

    assert "sink.back_loss below 0.2" in row(heat_price=0.05)["exclusion_reason"]
    search = {"bounds": {"sink.back_loss": (0, 1)}, "objective": "npv", "direct": True}
    chosen = {"sites": ["beirut"], "designs": ["pvt-teg"], "economics": {"heat_price": 0.05}}
    [best] = pvte.optimize(**chosen, **search).optima
    assert best.recommendable
    assert best.values["sink.back_loss"] == pytest.approx(0.2, abs=0.02)


def test_a_curve_is_a_resistance_at_each_wind_speed_and_is_flagged_beyond_its_ends():
    curve = {"sink.model": "curve", "sink.resistance_curve": [[0.3, 0.1], [1.5, 0.02]]}
    steps = solved(curve | {"sink.power_curve": "0:0 3:6"}, wind_speed=[0.5, 3, 10])
    for step, resistance in zip(steps.itertuples(), (0.1, 0.06, 0.02), strict=True):
        rated = {"sink.model": "resistance", "sink.thermal_resistance": resistance}
        wind_speed = [0.5, 3, 10][step.Index]
        assert step.temp_cell_c == pytest.approx(
            solved(rated, wind_speed=wind_speed)["temp_cell_c"][0]
        )
    assert list(steps["out_of_range"]) == [True, False, True]
    assert list(steps["sink_power_w_m2"]) == pytest.approx([0.3, 1.8, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [("1:0.5", "two wind speeds"), ("2:1 1:2", "rising"), ("0:1 1:0", "below"), ("low", "pairs")],
)
def test_a_curve_that_is_none(text, message):
    with pytest.raises(pvte.InputError, match=message):
        pvte.load_design("pv", {"sink.model": "curve", "sink.resistance_curve": text})


def test_only_a_heat_pipe_may_conduct_better_than_a_metal():
    def is_recommendable(model, conductivity):
        spreader = {"thickness": 0.003, "model": model, "conductivity": conductivity}
        keys = SENSOR | {"te": {"spreader": spreader}}
        return pvte.evaluate(["beirut"], ["pv"], overrides=keys).table["recommendable"][0]

    assert is_recommendable("heat_pipe", 5000)
    assert not is_recommendable("heat_pipe", 9000)
    assert not is_recommendable("plate", 5000)


def test_a_converter_needs_its_start_voltage_and_its_polarity():
    irradiance = [0, 150, 1000]
    idle = solved(SENSOR | {"te.control": "open_circuit"}, irradiance)
    working = solved(SENSOR, irradiance)
    night, dim, bright = working["te_voltage_v"]
    assert night < 0 < 2 * dim < bright
    keys = {"te.start_voltage": (2 * dim + bright) / 2}
    started = solved(SENSOR | keys, irradiance)
    assert list(started["te_w_m2"]) == pytest.approx([0, 0, working["te_w_m2"][2]])
    assert list(started["temp_cell_c"][:2]) == pytest.approx(list(idle["temp_cell_c"][:2]))
    one_way = solved(SENSOR | {"te.both_polarities": False}, irradiance)
    assert list(one_way["te_w_m2"]) == pytest.approx([0, *working["te_w_m2"][1:]])


def test_a_generators_night_and_its_hours():
    keys = SENSOR | {"te.start_voltage": 0.02}
    hours = pvte.simulate(pvte.bundled_year("beirut"), pvte.load_design("pv", keys))["hourly"]
    delivering = hours[hours["te_w_m2"] > 0]
    at_night = delivering[delivering["poa_w_m2"] == 0]
    [row] = pvte.evaluate(["beirut"], ["pv"], overrides=keys).table.itertuples()
    assert 0 < len(at_night) == row.te_hours_at_night
    assert 8760 > len(delivering) == row.te_hours_delivering
    assert row.te_night_kwh_m2 == pytest.approx(at_night["te_w_m2"].sum() / 1000, rel=1e-5)

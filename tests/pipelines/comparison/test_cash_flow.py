"""AC energy and money."""

import numpy as np
import pvlib
import pytest
from PySAM import Lcoefcr

import pvte as api
from pipelines.money.cash_flow import Investment, appraisal
from pipelines.study.economics import Economics

BEIRUT = {"sites": ["beirut"], "direct": True, "hourly": False}


def test_the_inverter_clips_and_the_dc_stays(greensboro):
    tight = api.load_design("pv", {"system.dc_ac_ratio": 2, "system.losses": 0.1})
    tables, usual = api.simulate(greensboro, tight), api.simulate(greensboro, "pv")
    ac = pvlib.inverter.pvwatts(0.9 * tables["hourly"]["net_w_m2"], 100 / 0.96)
    assert (ac == ac.max()).sum() > 1000
    assert tables["monthly"]["ac_kwh_m2_aperture"].sum() == pytest.approx(ac.sum() / 1000)
    assert tables["annual"]["net_kwh_m2"][0] == usual["annual"]["net_kwh_m2"][0]


def test_backtracking_is_pvlibs(greensboro):
    design = api.load_design(
        "pv", {"mount.tracking": "one_axis", "mount.backtrack": True, "mount.ground_coverage": 0.5}
    )
    sun = greensboro.table.query("apparent_zenith < 85")
    turned = pvlib.tracking.singleaxis(
        sun["apparent_zenith"], sun["azimuth"], max_angle=60, gcr=0.5
    )
    irradiance = api.light_on_module(
        greensboro, tracking="one_axis", backtrack=True, ground_coverage=0.5
    )
    np.testing.assert_allclose(irradiance["tilt"][sun.index], turned["surface_tilt"], atol=1e-6)
    poa = api.simulate(greensboro, design, hourly=False)["annual"]["poa_kwh_m2"][0]
    assert poa == pytest.approx(irradiance["poa_global"].sum() / 1000)


def test_cost_per_kwh_is_pysams():
    rate = 0.07 / (1 - 1.07**-20)
    theirs = Lcoefcr.new()
    given = {"annual_energy": 300, "capital_cost": 200, "fixed_charge_rate": rate}
    theirs.SimpleLCOE.assign(given | {"fixed_operating_cost": 4, "variable_operating_cost": 0})
    theirs.execute()
    prices = Economics(life=20, discount_rate=0.07, upkeep=0.02, degradation=0)
    assert appraisal(Investment(200, 300, 0), prices)["cost_per_kwh"] == pytest.approx(
        theirs.Outputs.lcoe_fcr
    )


def test_a_worked_case_year_by_year():
    """As a spreadsheet would: a row for each year."""
    keys = {"pv.cell": "a-Si", "system.size_kw": 10, "pv.max_temperature": 300}
    keys["sink.cooler_fan_share"] = 0
    api.run(**BEIRUT, designs=["cpv-teg-water"], overrides=keys)
    prices = {
        "price": 0.3,
        "heat_price": 0.02,
        "heat_temperature": 0,
        "heat_demand": 1e7,
        "cooler_price": 0,
        "life": 10,
        "discount_rate": 0.08,
        "degradation": 0.01,
    }
    row, annual = api.compare(economics=prices).iloc[0], api.query("FROM annual").iloc[0]
    reference = 110 + 80 + 50 + (30 + 120 * 0.2125 / 1.2) / 5
    sink = (6 * 6 + 20) / 5
    layer = (110 * 7700 * 0.3 * 0.002 + 170 + 10) / 5
    builds = {
        "plain_pv_": (reference, 0),
        "sink_only_": (reference + sink, annual["sink_only_heat_kwh_m2"] / 5),
        "": (reference + sink + layer, annual["heat_recovered_kwh_m2"] / 5),
    }
    totals = []
    for prefix, (capex, heat) in builds.items():
        first, cost, energy = annual[f"{prefix}ac_kwh_m2_aperture"], capex, 0
        ageing = annual[f"{prefix}ageing_hours"] / annual["plain_pv_ageing_hours"]
        for year in range(1, 11):
            cost += (0.015 * capex - 0.02 * heat) / 1.08**year
            energy += first * (1 - 0.01 * ageing) ** (year - 1) / 1.08**year
        expected = {
            "capital_per_m2": capex,
            "cost_per_kwh": cost / energy,
            "npv_per_m2": 0.3 * energy - cost,
        }
        expected["payback_years"] = capex / (0.3 * first + 0.02 * heat - 0.015 * capex)
        assert {name: row[prefix + name] for name in expected} == pytest.approx(expected)
        totals.append((cost, energy))
    for part, (cost, energy) in zip(("sink", "layer"), np.diff(totals, axis=0), strict=True):
        assert row[f"{part}_cost_per_extra_kwh"] == pytest.approx(cost / energy)
    assert row["array_m2"] == pytest.approx(10 / (0.05 * 0.85))
    assert row["array_capital"] == pytest.approx(row["array_m2"] * builds[""][0])


def test_a_losing_layer_has_no_cost_per_kwh_and_an_upper_bound_no_price(pvte):
    api.run(**BEIRUT, designs=["teg", "nuwayhid-carnot"])
    assert list(api.compare()["layer_cost_per_extra_kwh"].isna()) == [True, True]
    assert list(api.compare()["capital_per_m2"].isna()) == [False, True]
    assert "Did you mean 'sink_price'" in pvte("compare", "--cost", "sink_prize=1", expect=2).err


def test_the_cheapest_kwh_beats_a_grid():
    study = {
        "sites": ["beirut"],
        "direct": True,
        "designs": ["teg-fins"],
        "overrides": {"te.model": "none"},
    }
    cheap = {"sink_price": 0.05}
    [best] = api.optimize(
        **study, bounds={"sink.fin_height": (0.005, 0.2)}, objective="cost", economics=cheap
    ).optima
    api.run(**study, sweep={"sink.fin_height": "0.005:0.2:12:log"}, out="grid")
    costs = api.compare("grid", economics=cheap)["cost_per_kwh"]
    assert best.on_bounds == {}
    assert costs.min() * 0.999 < best.cost_per_kwh <= costs.min()

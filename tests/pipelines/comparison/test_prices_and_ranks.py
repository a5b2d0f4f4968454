"""Ranks and prices, on cases that are made up by hand."""

import numpy as np
import pytest

from pipelines.money.appraisal import appraise
from pipelines.money.ranking import best_position, score, site_ranks
from pipelines.study.economics import Economics, changed_prices
from pvte_core import load_design
from pvte_core.design.bills import bills_of

CASE = {
    **{
        f"{build}{flag}": True
        for build in ("", "plain_pv_", "sink_only_")
        for flag in ("valid", "recommendable")
    },
    "optics.concentration": 2,
    "mount.tracking": "one_axis",
    "system.dc_ac_ratio": 1.25,
    "splitter.cutoff": None,
    "cell_technology": "cdte",
    "rated_w_m2": 500,
    "plain_pv_rated_w_m2": 400,
    "sink:sink_price": 5,
    "sink:drive_price": 1,
    "layer:sink_price": 0.5,
    "layer:te_module_price": 0.5,
    "layer:converter_price": 1,
    "layer_area_share": 1,
    "sink_power_kwh_m2": 0.5,
    "heat_recovered_kwh_m2": 1000,
    "sink_only_heat_kwh_m2": 1200,
    "net_kwh_m2": 800,
    "sink_only_kwh_m2": 700,
    "ac_kwh_m2_aperture": 330,
    "sink_only_ac_kwh_m2_aperture": 300,
    "plain_pv_ac_kwh_m2_aperture": 280,
    "flat_silicon_ac_kwh_m2_aperture": 320,
    "fixed_silicon_ac_kwh_m2_aperture": 320,
    **{f"{build}ageing_hours": 9000.0 for build in ("", "plain_pv_", "sink_only_")},
    "hours_over_limit": 0,
    "te_consumed_kwh_m2": 0,
    **dict.fromkeys(["system.size_m2", "system.size_kw"], np.nan),
    **dict.fromkeys(["heat_by_temperature", "sink_only_heat_by_temperature"]),
    "sink_only_has_optics": False,
    "plain_pv_kwh_m2": 650,
    "temp_cell_max_c": 80,
    "temp_absorber_max_c": np.nan,
}
SIMPLE = Economics(life=10, discount_rate=0, degradation=0, upkeep=0, heat_price=0.01)


def test_each_builds_capex_and_npv():
    plant = 110 + 20 + 50 + (53 + 120 * 0.4 / 1.25) / 2
    sink, layer = (6 * 5 + 20) / 2, (10 * 0.5 + 10 + 6 * 0.5 + 120 * 0.1 / 1.25) / 2
    expected = {
        "plain_pv_capital_per_m2": plant,
        "sink_only_capital_per_m2": plant + sink,
        "capital_per_m2": plant + sink + layer,
        "layer_capital_per_m2": 2 * layer,
        "sink_npv_per_m2": 10 * (0.1 * 20 + 0.01 * 600) - sink,
        "layer_npv_per_m2": 10 * (0.1 * 30 - 0.01 * 100) - layer,
        "break_even_per_m2": 2 * 10 * (0.1 * 30 - 0.01 * 100),
        "flat_silicon_cost_per_kwh": (110 + 30 + 120 * 0.2 / 1.25) / 3200,
    }
    found = appraise(CASE, SIMPLE)
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected)
    assert appraise(CASE, Economics())["running_cost_per_m2"] == pytest.approx(
        0.015 * expected["capital_per_m2"]
    )


def bought(preset, changes=None):
    bills = bills_of(load_design(preset, changes))._asdict()
    return {f"{part}:{key}": n for part, bill in bills.items() for key, n in bill.items() if n}


def test_legs_have_plates_and_a_lone_cover_is_part_of_the_plant():
    legs_kg = 7700 * 0.05 * 0.002
    assert bought("teg-fins", {"sink.model": "factor", "sink.effectiveness": 1}) == pytest.approx(
        {"layer:leg_price": legs_kg, "layer:plate_price": 1, "layer:converter_price": 1}
    )
    assert bought("pv", {"cover.model": "vacuum"}) == {"plant:cover_price": 1}


def test_optics_are_paid_by_the_first_build_that_gains_from_them():
    plain = appraise(CASE, SIMPLE)
    for is_the_sinks in (False, True):
        found = appraise(
            CASE | {"optics:cover_price": 1, "sink_only_has_optics": is_the_sinks}, SIMPLE
        )
        more = [
            found[name] - plain[name] for name in ("sink_only_capital_per_m2", "capital_per_m2")
        ]
        assert more == pytest.approx([30 * is_the_sinks, 30])


def test_a_stated_module_price_is_flat_silicons_only_if_the_cell_is_silicon():
    dear = changed_prices(SIMPLE, {"module_price": 100, "plant_price": 0, "inverter_price": 0})
    found = (appraise(CASE | {"cell_technology": kind}, dear) for kind in ("cdte", "silicon"))
    assert [each["flat_silicon_capital_per_m2"] for each in found] == [30, 100]


def test_validity_comes_before_the_objective():
    in_order = [
        {"net_kwh_m2": 810},
        {},
        {"recommendable": False, "net_kwh_m2": 5000},
        {"recommendable": False, "valid": False, "net_kwh_m2": 9000},
        {"recommendable": False, "valid": False, "hours_over_limit": 0.5, "temp_cell_max_c": 90},
        {"recommendable": False, "valid": False, "hours_over_limit": 9, "temp_absorber_max_c": 20},
    ]
    scores = [float(score(CASE | changes, "net", SIMPLE)) for changes in in_order]
    assert scores == sorted(set(scores))
    assert (scores[1], score(CASE, "gain", SIMPLE)) == (-400, -50)
    assert score(CASE, "cost", SIMPLE) == pytest.approx(
        1000 * appraise(CASE, SIMPLE)["cost_per_kwh"]
    )
    assert best_position([2, 1 + 1e-12, 1], ["a", "b", "c"]) == 1


@pytest.mark.parametrize(
    ("second", "uncertainty", "rank"),
    [(384, 0.03, 1), (383, 0.03, 2), (381, 0.04, 1), (380, 0.04, 2)],
)
def test_a_site_is_behind_by_more_than_both_uncertainties_together(second, uncertainty, rank):
    """12 and 11.5 kWh/m² give 16.6 in quadrature; with an estimate's 15.2 they give 19.4."""
    assert list(site_ranks(np.array([400, second]), np.array([0.03, uncertainty]))) == [1, rank]


def test_half_an_hour_over_a_limit_ranks_behind_a_case_that_is_only_not_valid():
    not_valid = CASE | {"valid": False, "recommendable": False}
    too_hot = not_valid | {"hours_over_limit": 0.5, "net_kwh_m2": 900}
    assert score(too_hot, "net", SIMPLE) > score(not_valid, "net", SIMPLE)


def test_the_reference_module_recovers_no_heat():
    found = appraise(CASE, SIMPLE)
    assert found["plain_pv_npv_per_m2"] == pytest.approx(280 - found["plain_pv_capital_per_m2"])


def test_a_splitters_second_sink_has_a_pump_only_if_the_first_has():
    pumped, passive = (bought("split-cpv-teg", {"sink.model": sink}) for sink in ("water", "fins"))
    assert (pumped["sink:drive_price"], pumped["layer:drive_price"]) == (1, 0.25)
    assert [item for item in passive if "drive" in item] == []


def test_the_parts_of_a_pcm_layer_a_pane_and_a_heat_pipe():
    assert bought("pv", {"pcm.thickness": 0.02, "cover.model": "air"}) == pytest.approx(
        {"sink:pcm_price": 0.02 * 825, "sink:pcm_container_price": 1, "sink:glazing_price": 1}
    )
    pipe = {"te.module": "TG12-4", "te.modules": 9, "te.spreader.model": "heat_pipe"}
    pipe["te.spreader.thickness"] = 0.002
    assert "layer:heat_pipe_price" in bought("pv-fins", pipe)
    assert "sink:heat_pipe_price" in bought("pv-fins", pipe | {"te.gap": "open"})


def test_a_layer_that_only_insulates_the_water_earns_nothing_by_it():
    warmer = appraise(CASE | {"heat_recovered_kwh_m2": 1500}, SIMPLE)
    assert warmer["break_even_per_m2"] == pytest.approx(2 * 10 * 0.1 * 30)

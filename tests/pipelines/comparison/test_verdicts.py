"""Is the add-on worth it? And the cases in which a part was once credited with another's work."""

import json
from dataclasses import replace

import numpy as np
import pvlib
import pytest

import pvte as api
from pvte_core.design.catalogue import is_unknown_thin_film
from tests.support import DOLLARS, finding, of_kind

ROOF = {"mount.rear": "close_roof", "mount.tilt": 20, "system.size_kw": 5}
FINS = {"te.model": "none"}


def verdict_of(name, overrides=None, site="madinah", **prices):
    [verdict] = api.evaluate(
        [site], [name], overrides=overrides, economics=DOLLARS | prices
    ).verdicts
    return verdict


def test_a_quote_for_an_array_year_by_year():
    both = api.evaluate(["beirut"], ["pv", "teg-fins"], overrides=ROOF).table
    extra_kwh = 25 * both["ac_kwh_m2_aperture"].diff()[1]  # 5 kWp at 20 % are 25 m²
    kept = 1 - 0.005 * both["ageing_factor"]
    by_year = (both["ac_kwh_m2_aperture"] * kept ** (n - 1) / 1.05**n for n in range(1, 26))
    income = 0.2 * 25 * sum(by_year).diff()[1]
    per_unit_paid = 1 + sum(0.015 / 1.05**year for year in range(1, 26))
    verdict = verdict_of("teg-fins", ROOF, "beirut", price=0.2, addon_quote=3000)
    assert (verdict.answer, verdict.is_quoted, verdict.area_m2) == ("no", True, 25)
    assert (verdict.extra_ac_kwh, verdict.extra_capex) == pytest.approx((extra_kwh, 3000))
    assert verdict.npv == pytest.approx(income - 3000 * per_unit_paid)
    assert verdict.break_even_capex == pytest.approx(income / per_unit_paid)
    assert sum(verdict.steps_kwh.values()) == pytest.approx(extra_kwh)
    assert str(verdict).startswith(
        "Do not buy the TEG and fins (teg-fins at beirut). On this 5 kWp array the add-on gains"
    )


@pytest.mark.parametrize("of_parts", [0.1, 3])
def test_a_low_quote_makes_no_te_layer_free_and_a_high_one_no_sink_dearer(of_parts):
    def prices_of_sink_and_layer(**prices):
        row = api.evaluate(["beirut"], ["teg-fins"], overrides=ROOF, economics=prices).table.iloc[0]
        sink = row["sink_only_capital_per_m2"] - row["plain_pv_capital_per_m2"]
        return sink, row["layer_capital_per_m2"]

    sink, layer = prices_of_sink_and_layer()
    quote = of_parts * (sink + layer)
    expected = (quote, of_parts * layer) if quote < sink else (sink, quote - sink)
    assert prices_of_sink_and_layer(addon_quote=25 * quote) == pytest.approx(expected)


def test_the_highest_price_that_pays_is_worded_by_the_answer():
    assert "It would pay only at a price of up to " in str(verdict_of("teg-fins", FINS))
    assert "It would still pay at a price of up to " in str(verdict_of("teg-fins", FINS, price=5))


def test_the_loss_of_an_evacuated_cover_is_the_te_layers_and_its_heat_is_not():
    row = api.evaluate(["khouribga"], ["wide-gap-teg"]).table.iloc[0]
    bare = api.evaluate(
        ["khouribga"], ["wide-gap-teg"], overrides=FINS | {"cover.model": "none"}
    ).table["net_kwh_m2"][0]
    assert row["te_gain_kwh_m2"] == pytest.approx(row["net_kwh_m2"] - bare)
    loop = {"sink.inlet_temperature": 55, "te.fill_factor": 0.3, "pv.max_temperature": 150}
    verdict = verdict_of(
        "wide-gap-teg", loop | {"system.size_m2": 5}, heat_price=0.2, heat_demand=1e5
    )
    assert str(verdict).startswith("Buy the cover and water cooling, but not the TEG")


@pytest.mark.parametrize(
    ("size_kw", "prices", "words"),
    [
        (7, {"price": 22}, "For 22 cents, give 0.22."),
        (7, {"addon_quote": 3.2}, "The quote of 3.2 USD is a tiny part of the 12,976"),
        (7000, {"addon_quote": 3200}, "on 35,000 m². Correct it or the array's size"),
    ],
)
def test_a_slip_of_a_unit_is_refused(size_kw, prices, words):
    size = {"system.size_kw": size_kw}
    with pytest.raises(api.RefusalError, match=words):
        api.evaluate(["beirut"], ["teg-fins"], overrides=size, economics=prices)


def test_the_table_names_a_sink_that_pays_where_the_whole_add_on_does_not(pvte):
    prices = "--cost", "price=1", "--cost", "sink_price=1"
    printed = pvte("run", "--direct", "--site", "beirut", "--design", "teg-fins", *prices).out
    [verdict] = api.Results().verdicts
    assert verdict.npv < 0 < verdict.sink_npv
    [row] = [line for line in printed.splitlines() if line.startswith("beirut ")]
    assert (verdict.answer, row.endswith("sink only")) == ("sink_only", True)


def test_the_preset_of_fins_alone_is_the_hybrids_baseline():
    table = api.evaluate(["beirut"], ["pv-fins", "teg-fins"]).table
    assert table["net_kwh_m2_aperture"][0] == pytest.approx(table["sink_only_kwh_m2_aperture"][1])
    assert "costs an estimated 106 USD" in str(verdict_of("pv-fins"))


def test_a_quote_needs_a_size(pvte):
    refused = pvte("run", "--design", "teg-fins", "--cost", "addon_quote=900", expect=2)
    assert "system.size_kw" in refused.err
    with pytest.raises(api.InputError, match=r"system\.size_kw"):
        api.report(api.evaluate(["beirut"], ["teg-fins"]), economics={"addon_quote": 900})


@pytest.mark.parametrize(
    ("name", "overrides", "prices", "answer", "words"),
    [
        ("teg-fins", FINS, {"price": 5}, "yes", "Buy the fins ("),
        ("teg-fins", {}, {"price": 50}, "sink_only", "Buy the fins, but not the TEG"),
        ("teg", {}, {"price": 50}, "unproven", "only an assumed factor"),
        ("tec-fins", {}, {"price": 1}, "no", "It cannot pay at any price."),
        ("teg-fins", FINS | {"pv.cell": "a-Si"}, {"price": 50}, "silicon", "Buy flat silicon"),
        ("teg-fins", {"pv.max_temperature": 40}, {}, "invalid", "the case is not valid"),
        ("cpv-teg-water", FINS, {}, "needed", "not a valid baseline"),
    ],
)
def test_each_answer(name, overrides, prices, answer, words):
    verdict = verdict_of(name, overrides, **prices)
    assert (verdict.answer, words in str(verdict)) == (answer, True)


def test_no_column_credits_an_add_on_against_a_module_that_overheats():
    found = api.evaluate(["beirut"], ["cpv-teg", "teg-fins"], overrides={"system.size_kw": 5})
    concentrator, flat = (row for _, row in found.table.filter(like="addon_").iterrows())
    assert [each.rival for each in found.verdicts] == ["sink_only", "reference"]
    assert concentrator.isna().all()
    assert flat["array_addon_ac_kwh"] == pytest.approx(found.verdicts[1].extra_ac_kwh)


def test_a_hot_roof_gets_a_verdict_with_a_warning():
    found = api.evaluate(
        ["madinah"], ["pv", "teg-fins"], overrides=ROOF | {"surfaces.height": 0.12}
    )
    plain = found.table.iloc[0]
    assert (plain["valid"], plain["recommendable"]) == (True, False)
    assert plain["exclusion_reason"] == (
        "The cell exceeds its temperature limit (pv.max_temperature = 85 °C) for "
        f"{plain['hours_over_limit']:.0f} hours a year, and reaches "
        f"{np.ceil(10 * plain['temp_cell_max_c']) / 10:.1f} °C."
    )
    assert (found.verdicts[0].answer, found.verdicts[0].rival) == ("no", "reference")


def test_a_tracker_is_not_credited_to_the_te_layer():
    tracked = {"mount.tracking": "two_axis"}
    found = api.evaluate(["khouribga"], ["wide-gap-teg", "pv"], overrides=tracked)
    hybrid, silicon = found.table["net_kwh_m2"]
    against = finding(found, "against_silicon")
    assert against.gain.low == pytest.approx(hybrid / silicon - 1)
    assert (against.gain.low < -0.05, against.mount) == (True, "two_axis")
    fixed = api.evaluate(["khouribga"], ["pv"]).table["cost_per_kwh"][0]
    assert against.silicon_lcoe.low == pytest.approx(min(fixed, found.table["cost_per_kwh"][1]))


def test_where_heat_earns_money_the_better_cell_wins_by_its_npv(pvte):
    chosen = "--site", "beirut", "--design", "pv", "--set", "sink.model=water", "--direct"
    heat = "--cost", "heat_price=0.05", "--cost", "heat_temperature=0"
    heat += "--cost", "heat_demand=1e5", "--set", "system.size_m2=5"
    search = "--objective", "cost", "--vary", "pv.efficiency=0.10:0.22", "--json"
    searched = pvte("optimize", *chosen, *heat, *search)
    [best] = json.loads(searched.out)
    assert "ranked by NPV" in searched.err
    assert best["values"] == {"pv.efficiency": 0.22}
    findings = api.Results().findings
    assert (len(of_kind(findings, "highest_npv")), of_kind(findings, "lowest_lcoe")) == (1, [])
    assert api.compare()["cost_per_kwh"].min() < 0
    assert "there is no LCOE" in pvte("compare").said


def test_a_splitter_is_not_credited_to_a_disconnected_teg():
    keys = {"optics.concentration": 7, "te.control": "open_circuit", "sink.flow": 0.02}
    keys |= {"te.fill_factor": 0.3, "splitter.efficiency": 0.97}
    found = api.evaluate(["khouribga"], ["split-cpv-teg"], overrides=keys)
    [row] = found.table.itertuples()
    assert (row.te_gain_kwh_m2 <= 0, row.break_even_per_m2 > 0) == (True, False)
    assert finding(found, "optics_gain").part == "splitter"
    assert "The reference PV module is not valid" in str(found.verdicts[0])


@pytest.mark.parametrize(("efficiency", "parts"), [(0.97, "TEG"), (0.7, "TEG and splitter")])
def test_a_verdict_names_a_splitter_only_if_its_rival_lacks_it(efficiency, parts):
    keys = {"optics.concentration": 7, "sink.flow": 0.02, "te.fill_factor": 0.3}
    keys["splitter.efficiency"] = efficiency
    [verdict] = api.evaluate(["khouribga"], ["split-cpv-teg"], overrides=keys).verdicts
    assert (verdict.rival, verdict.steps_kwh["optics"] < 0) == ("sink_only", "splitter" in parts)
    assert str(verdict).startswith(f"Do not buy the {parts} (")


def test_an_assumed_sink_is_shown_but_never_the_thing_to_build():
    found = api.evaluate(["beirut"], ["teg", "teg-fins"])
    assumed, real = found.table["sink_only_kwh_m2_aperture"]
    assert assumed > real
    assert finding(found, "most_energy").build.design == "teg-fins"
    assert [group.design for group in finding(found, "assumed_sink").cases] == ["teg"]


def test_every_output_with_money_names_the_prices_that_are_still_in_dollars(pvte):
    riyal = "--cost", "currency=SAR", "--price", 0.3, "--cost", "sink_price=20"
    ran = pvte("run", "--site", "madinah", "--design", "teg-fins", "--direct", *riyal)
    [warning] = api.Results().warnings
    assert ("leg_price" in warning, "sink_price" in warning, "pcm_price" in warning) == (1, 0, 0)
    for text in (ran.err, pvte("compare").err, api.report().read_text("utf-8")):
        assert warning in text


@pytest.mark.parametrize(("coverage", "ratio"), [(0.35, 0.716), (0.7, 0.648)])
def test_row_shading_lowers_the_performance_ratio(coverage, ratio):
    rows = {"mount.tracking": "one_axis", "mount.ground_coverage": coverage}
    rows |= {"surfaces.height": 0.6, "surfaces.pressure": "sea_level"}
    shaded, alone = (
        api.evaluate(["madinah"], ["pv"], overrides=rows | {"mount.row_shading": is_shaded}).table
        for is_shaded in (True, False)
    )
    assert shaded["poa_kwh_m2"][0] == pytest.approx(alone["poa_kwh_m2"][0])
    assert shaded["performance_ratio"][0] == pytest.approx(ratio, abs=0.01)


def test_a_thin_film_is_known_by_its_maker_or_else_warned_of():
    cdte = api.load_design("pv", {"pv.cell": "First_Solar__Inc__FS_4117_3"})
    found = api.evaluate(["beirut"], [cdte], economics={"plant_price": 0, "inverter_price": 0})
    assert (cdte.pv.band_gap, found.table["capital_per_m2"][0], found.warnings) == (1.475, 53, [])
    modules = pvlib.pvsystem.retrieve_sam("CECMod").T.query("Technology == 'Thin Film'").index
    unknown = next(name for name in modules if is_unknown_thin_film(name))
    with pytest.warns(UserWarning, match=r"pv\.technology changes that"):
        api.load_design("pv", {"pv.cell": unknown})


def test_the_difference_between_sites_is_in_parts_that_add_up():
    year = api.bundled_year("beirut")
    warmer = replace(year, table=year.table.assign(temp_air=year.table["temp_air"] + 5))
    sites = {"beirut": year, "warmer": warmer, "madinah": "madinah"}
    found = api.evaluate(sites, ["teg-fins"])
    base, *others = found.table.itertuples()
    differences = of_kind(found.findings, "site_difference")
    for row, each in zip(others, differences, strict=True):
        assert sum(each.parts.values()) == pytest.approx(row.net_kwh_m2 - base.net_kwh_m2)
        brighter = base.plain_pv_kwh_m2_aperture * (row.poa_kwh_m2 / base.poa_kwh_m2 - 1)
        assert each.parts["irradiation"] == pytest.approx(brighter)
    only_warmer = differences[0].parts
    assert (only_warmer["irradiation"], only_warmer["reflection_low_light"]) == (0, 0)
    assert only_warmer["temperature"] == pytest.approx(-5 * 0.0035 * 420, rel=0.1)


def test_the_findings_are_json(pvte):
    printed = pvte("run", "--site", "beirut", "--design", "teg-fins", "--direct", "--json")
    first, *_ = json.loads(printed.out)["findings"]
    assert (first["kind"], first["npv"]) == ("verdict", api.compare()["addon_npv_per_m2"][0])
    assert json.loads(pvte("compare", "--json").out)["findings"][0] == first


def test_a_setpoint_that_is_not_held_is_mentioned():
    hours = api.simulate(api.bundled_year("madinah"), "tec-fins")["hourly"]["setpoint_missed"].sum()
    assert f"at its setpoint for {hours} hours a year" in str(verdict_of("tec-fins"))

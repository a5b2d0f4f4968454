"""Any design against any other."""

from pathlib import Path

import numpy as np
import pytest

import pvte as api
from tests.pipelines.comparison.test_cooling_over_a_life import ANNUITY, ageing, discounted
from tests.support import PLACE, greensboro_table

SIZE = {"system.size_kw": 5}
COATED = {"base": "pv", "optics.sub_gap_absorptance": 0}
STUDY = """against = "pv"
[sites.madinah]
[designs.pv]
[designs.coated]
base = "pv"
optics.sub_gap_absorptance = 0
"""


def judged(designs, against="pv", overrides=SIZE, **prices):
    return api.evaluate("madinah", designs, overrides=overrides, economics=prices, against=against)


def test_a_coating_with_a_quote_year_by_year():
    year = api.bundled_year("madinah")
    plain, coated = (
        api.simulate(year, api.load_design("pv", keys))
        for keys in ({}, {"optics.sub_gap_absorptance": 0})
    )
    factor = ageing(coated["hourly"]["temp_cell_c"]) / ageing(plain["hourly"]["temp_cell_c"])
    kwh = [25 * each["annual"]["ac_kwh_m2_aperture"][0] for each in (plain, coated)]
    npv = 0.1 * (discounted(kwh[1], factor) - discounted(kwh[0], 1)) - 100 * (1 + 0.015 * ANNUITY)

    results = judged({"coated": COATED}, addon_quote=100)
    [verdict] = results.verdicts
    assert (verdict.answer, verdict.against, verdict.extra_capex) == (
        "yes",
        "pv",
        pytest.approx(100),
    )
    assert (verdict.extra_ac_kwh, verdict.npv) == pytest.approx((kwh[1] - kwh[0], npv))
    assert sum(verdict.steps_kwh.values()) == pytest.approx(verdict.extra_ac_kwh)
    assert str(verdict).startswith("Buy coated in place of pv (at madinah).")
    rows = results.table.set_index("design")
    assert rows.loc["coated", "array_addon_npv"] == pytest.approx(npv)
    assert rows.loc["coated", "array_npv"] - rows.loc["pv", "array_npv"] == pytest.approx(npv)


def test_a_difference_that_nothing_prices_is_no_reason_to_buy():
    [verdict] = judged({"coated": COATED}).verdicts
    assert verdict.answer == "if_cheaper"
    assert f"only if it costs at most {verdict.break_even_capex:.0f} USD more" in str(verdict)
    [tilted] = judged({"pv": {"mount.tilt": 60}, "flatter": {"base": "pv"}}).verdicts
    assert (tilted.answer, tilted.extra_capex, tilted.ceiling_share) == ("yes", 0, None)


@pytest.mark.parametrize("name", ["pv-fins", "pv-wet", "teg-fins", "tec-fins"])
def test_against_its_own_module_a_design_gets_its_usual_verdict(name):
    [usual], [other] = (judged([name], against, price=1.5).verdicts for against in (None, "pv"))
    for figure in ("extra_ac_kwh", "npv", "extra_capex", "ageing_npv", "ceiling_share", "sink_npv"):
        assert getattr(other, figure) == pytest.approx(getattr(usual, figure)), figure
    assert other.answer == usual.answer


def test_two_offers_differ_by_their_quotes():
    offers = {"a": "teg-fins", "b": "pv-fins"}
    [verdict] = judged(offers, "a", quotes={"a": 3000, "b": 1200}).verdicts
    assert (verdict.design, verdict.answer, verdict.extra_capex) == (
        "b",
        "yes",
        pytest.approx(-1800),
    )
    assert "costs 1,800 USD less" in str(verdict)


def test_a_tracker_is_priced_by_its_parts():
    [verdict] = judged({"tracker": {"base": "pv", "mount.tracking": "one_axis"}}).verdicts
    assert verdict.extra_capex == pytest.approx(25 * 20)


def test_a_better_cell_of_the_same_rating_needs_less_area():
    results = judged({"better": {"base": "pv", "pv.efficiency": 0.25}}, quotes={"better": 400})
    [verdict], rows = results.verdicts, results.table
    assert (verdict.area_m2, verdict.rival_area_m2, verdict.extra_capex) == pytest.approx(
        (20, 25, 400)
    )
    assert verdict.extra_ac_kwh == pytest.approx(rows["array_ac_kwh"].diff()[1])


def test_a_quote_in_another_currency_needs_no_price_of_the_plant():
    [verdict] = judged({"coated": COATED}, currency="EUR", price=0.2, addon_quote=100).verdicts
    assert (verdict.answer, verdict.extra_capex) == ("yes", pytest.approx(100))


@pytest.mark.parametrize("prices", [{"addon_quote": 100}, {"quotes": {"coated": 100}}])
def test_a_quote_with_nothing_to_be_set_against(prices):
    with pytest.raises(api.RefusalError, match=r"nothing to be set against.*--against"):
        judged({"pv": "pv", "coated": COATED}, None, **prices)
    with pytest.raises(api.RefusalError, match="--against"):
        judged({"pv": "pv", "coated": COATED}, None).compare(prices)


def test_each_variant_meets_the_rival_that_has_the_same_values():
    sweep = {"mount.tilt": [10, 50], "sink.fin_height": [0.02, 0.05]}
    against, usual = (
        api.evaluate("madinah", ["pv", "pv-fins"], sweep=sweep, against=name).table
        for name in ("pv", None)
    )
    np.testing.assert_allclose(against["addon_npv_per_m2"], usual["addon_npv_per_m2"], atol=1e-9)


def test_each_year_meets_the_rivals_same_year():
    table = greensboro_table(2021)
    two_years = table.combine_first(greensboro_table(2022) * [0.9, 0.9, 0.9, 1, 1])
    rows = api.evaluate(
        api.read_weather(two_years, **PLACE), {"coated": COATED}, against="pv"
    ).table
    ac = rows.pivot_table("ac_kwh_m2_aperture", "year", "design")
    assert list(rows.query("design == 'coated'")["addon_ac_kwh_m2"]) == pytest.approx(
        list(ac["coated"] - ac["pv"])
    )


def test_a_study_keeps_it_through_every_command(pvte):
    Path("study.toml").write_text(STUDY)
    assert pvte("run", "study.toml", "--direct").said.startswith("Buy coated in place of pv")
    assert pvte("rerun", "current", "--direct").said.startswith("Buy coated in place of pv")
    assert pvte("compare", "--against", "coated").said.startswith(
        "Do not buy pv in place of coated"
    )
    assert "Buy coated in place of pv" in api.report().read_text(encoding="utf-8")
    assert api.export().exists()
    assert "Did you mean 'coated'" in pvte("compare", "--against", "caoted", expect=2).err
    assert "No other design" in pvte("run", "--design", "pv", "--against", "pv", expect=2).err


def test_a_rival_in_other_weather_gives_no_verdict():
    api.run(sites={"roof": api.bundled_year("beirut")}, designs="pv", direct=True)
    api.run(sites={"roof": api.bundled_year("madinah")}, designs="pv-fins", direct=True)
    results = api.Results(run="current", against="pv")
    assert (results.verdicts[0].answer, results.verdicts[0].extra_ac_kwh) == ("needed", None)
    assert "in the same weather" in results.warnings[0]

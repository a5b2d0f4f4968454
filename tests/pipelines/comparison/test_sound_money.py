"""No "Buy" rests on mixed currencies, a slip, another hardware's quote or unwanted heat."""

import json
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pvte
from pvte import Economics, RefusalError
from tests.support import ROOT, stored

ARRAY = {"system.size_kw": 5}
ANNUITY = (1 - 1.05**-25) / 0.05
DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


def judged(design, overrides=None, sweep=None, **prices):
    overrides = ARRAY | (overrides or {})
    return pvte.evaluate("madinah", design, overrides=overrides, economics=prices, sweep=sweep)


def refusal(*arguments, **more):
    with pytest.raises(RefusalError) as caught:
        judged(*arguments, **more)
    return caught.value.doubt


def stored_run(design, overrides=None, site="madinah", **prices):
    chosen = {"sites": site, "designs": design, "overrides": ARRAY | (overrides or {})}
    return pvte.run(**chosen, economics=prices, hourly=False, direct=True)


def test_a_tariff_in_rupees_gives_energy_and_no_money():
    results = judged("pv-fins", currency="INR", price=8)
    [verdict], [doubt] = results.verdicts, results.doubts
    assert (verdict.answer, verdict.npv, verdict.extra_capex) == ("unpriced", None, None)
    assert verdict.extra_ac_kwh == judged("pv-fins").verdicts[0].extra_ac_kwh
    assert (doubt.outcome, doubt.setting) == ("refused", "economics.exchange_rate")
    money = results.table.filter(regex="npv|capital|cost_per").iloc[0]
    del money["addon_ageing_npv_per_m2"]  # which needs only the tariff
    assert money[money.fillna(0) != 0].to_dict() == {}
    assert "nan" not in str(results)


@pytest.mark.parametrize("design", ["pv-fins", "teg-fins", "split-cpv-teg", "pv-pcm", "pvt-teg"])
def test_an_exchange_rate_converts_every_default_price(design):
    dollars = judged(design).table
    rupees = judged(design, currency="INR", exchange_rate=85).table
    money = dollars.filter(regex="npv|capital|cost_per|break_even")
    pd.testing.assert_frame_equal(rupees[money.columns], 85 * money)
    assert list(rupees["verdict"]) == list(dollars["verdict"])


def test_at_85_rupees_to_the_dollar_fins_do_not_pay():
    assert judged("pv-fins", currency="INR", price=8, exchange_rate=85).verdicts[0].answer == "no"


def test_each_price_in_use_serves_as_well_as_a_rate_even_if_it_equals_its_default():
    own = {"sink_price": 6, "plant_price": 110, "module_price": 30, "inverter_price": 120}
    results = judged("pv-fins", currency="EUR", price=0.1, **own)
    assert results.doubts == []
    assert results.verdicts[0].npv == judged("pv-fins").verdicts[0].npv


def test_another_currency_for_a_stored_run_converts_its_amounts_or_is_refused():
    done = stored_run("pv-fins", price=0.2, addon_quote=400)
    rupees = done.compare({"currency": "INR", "exchange_rate": 85})
    assert rupees["array_addon_capital"][0] == pytest.approx(400 * 85)
    assert rupees["array_addon_npv"][0] == pytest.approx(85 * done.compare()["array_addon_npv"][0])
    with pytest.raises(RefusalError, match="given in USD: price and addon_quote"):
        done.compare({"currency": "INR"})


def test_a_search_for_money_needs_its_prices():
    chosen = {"sites": "madinah", "economics": {"currency": "INR", "price": 8}, "direct": True}
    with pytest.raises(RefusalError, match="exchange_rate"):
        pvte.optimize(objective="cost", **chosen)
    with pytest.raises(RefusalError, match="exchange_rate"):
        pvte.threshold(bounds={"te.zt": [1, 5]}, criterion="pays", **chosen)
    done = pvte.uncertainty(inputs={"te.zt_factor": [1, 2]}, samples=8, **chosen)
    assert done.uncertainties["probability_of_paying"].isna().all()


@pytest.mark.parametrize(
    ("design", "prices", "setting"),
    [
        ("pv-fins", {"price": 20}, "economics.price"),
        ("pv-fins", {"price": 800, "currency": "INR", "exchange_rate": 85}, "economics.price"),
        ("pvt-teg", {"heat_price": 8}, "economics.heat_price"),
        ("teg-fins", {"price": 0.2, "addon_quote": 2.5}, "economics.addon_quote"),
        (["pv-fins", "teg-fins"], {"addon_quote": 3000}, "economics.quotes"),
        ("pv-fins", {"quotes.pv-fin": 300}, "economics.quotes.pv-fin"),
    ],
)
def test_a_slip_is_refused_before_anything_is_computed(design, prices, setting, tmp_path):
    assert refusal(design, **prices).setting == setting
    with pytest.raises(RefusalError):
        stored_run(design, **prices)
    assert not list(tmp_path.iterdir())
    with pytest.raises(RefusalError):
        stored_run(design).compare(prices)


def test_a_threshold_may_go_beyond_any_tariff():
    chosen = {"sites": "madinah", "designs": "teg-fins", "criterion": "pays", "direct": True}
    overrides = {"pv.temperature_coefficient": -0.0005, "pv.activation_energy": 0}
    done = pvte.threshold(bounds={"economics.price": [0.1, 500]}, overrides=overrides, **chosen)
    assert done.thresholds["value"][0] > 2


def test_a_stored_slip_withholds_its_money_until_the_price_is_given():
    shutil.copytree(ROOT / "tests/fixtures/store-4", "results")
    for path in (ROOT.cwd() / "results/_studies").iterdir():
        study = json.loads(path.read_text())
        study["economics"]["price"] = 20
        path.write_text(json.dumps(study))
    rows = pvte.compare()
    assert (rows["npv_per_m2"].isna().all(), rows["net_kwh_m2"].notna().all()) == (True, True)
    assert "tariff_slip" in {doubt.kind for doubt in rows.attrs["doubts"]}
    dollars = pvte.runs()["run_id"][1]
    assert pvte.compare(run=dollars, economics={"price": 0.2})["npv_per_m2"].notna().all()


def test_a_quote_prices_only_the_hardware_that_it_is_for():
    heights = {"sink.fin_height": [0.05, 0.1, 0.2]}
    quoted = judged("pv-fins", sweep=heights, price=0.2, addon_quote=400)
    by_parts = judged("pv-fins", sweep=heights, price=0.2).table["array_addon_capital"]
    assert list(quoted.table["array_addon_capital"]) == pytest.approx([400, *by_parts[1:]])
    assert quoted.verdicts[0].answer == "no"
    assert [doubt.kind for doubt in quoted.doubts] == ["variants_by_parts", "quoted_variant"]


def test_a_quote_holds_at_any_tilt_and_any_site():
    prices = {"addon_quote": 400}
    sweep = {"mount.tilt": [20, 30]}
    results = pvte.evaluate(designs="pv-fins", overrides=ARRAY, sweep=sweep, economics=prices)
    assert list(results.table["array_addon_capital"]) == pytest.approx([400] * 6)


@pytest.mark.parametrize("change", [{"sink.fin_height": 0.2}, {"system.size_kw": 50}])
def test_a_rerun_of_other_hardware_loses_the_quote_unless_it_is_given_again(change):
    first = stored_run("pv-fins", price=0.2, addon_quote=400)
    again = pvte.rerun(first, overrides=change, direct=True)
    by_parts = judged("pv-fins", change).verdicts[0].extra_capex
    assert again.compare()["array_addon_capital"][0] == pytest.approx(by_parts)
    assert "lapsed_quote" in {doubt.kind for doubt in again.doubts}
    anew = pvte.rerun(first, overrides=change, economics={"addon_quote": 900}, direct=True)
    assert anew.compare()["array_addon_capital"][0] == pytest.approx(900)


def test_a_sink_alone_is_not_bought_at_its_share_of_a_quote_for_more():
    [verdict] = judged("teg-fins", price=0.2, addon_quote=600).verdicts
    assert (verdict.answer, verdict.sink_npv) == ("no", None)


def test_heat_earns_only_up_to_the_demand_of_each_month():
    results = judged("pvt-teg", price=0.2, heat_price=0.08, heat_demand=70)
    steps = pvte.simulate(pvte.bundled_year("madinah"), "pvt-teg")["hourly"]
    warm = steps["heat_recovered_w_m2"].where(steps["temp_outlet_c"] >= 40, 0)
    months = 25 * warm.groupby(steps["local_time"].dt.month).sum() / 1000
    demand = 70 * np.array(DAYS)
    assert (months > demand).any()
    assert (months < demand).any()
    assert results.verdicts[0].extra_heat_kwh == pytest.approx(np.minimum(months, demand).sum())
    assert judged("pvt-teg", price=0.2, heat_price=0.08, heat_demand=8.2).verdicts[0].answer == "no"


def test_without_a_demand_the_verdict_says_how_much_heat_must_be_used():
    [verdict] = judged("pvt-teg", price=0.2, heat_price=0.08).verdicts
    assert verdict.answer == "if_heat_used"
    assert "Buy" not in str(verdict)
    assert f"at least {verdict.heat_needed_kwh:,.0f} kWh of heat a year" in str(verdict)
    enough = judged(
        "pvt-teg", price=0.2, heat_price=0.08, heat_demand=verdict.heat_needed_kwh / 365
    )
    assert enough.table["sink_npv_per_m2"][0] == pytest.approx(0, abs=1e-6)


def test_a_demand_needs_the_arrays_size():
    with pytest.raises(RefusalError, match=r"system\.size_kw"):
        pvte.evaluate("madinah", "pvt-teg", economics={"heat_price": 0.08, "heat_demand": 20})


def test_a_collector_that_pays_is_bought_without_its_teg():
    results = judged("pvt-teg", price=0.2, heat_price=0.08, heat_demand=30)
    [verdict], [row] = results.verdicts, results.table.itertuples()
    assert verdict.npv < 0 < verdict.sink_npv == pytest.approx(25 * row.sink_npv_per_m2)
    assert str(verdict).startswith("Buy the collector, but not the TEG (pvt-teg at madinah).")
    for npv in (verdict.sink_npv, verdict.npv - verdict.sink_npv):
        assert f"{npv:+,.0f} USD" in str(verdict)


def test_each_run_keeps_its_own_prices():
    euros = {"currency": "EUR", "exchange_rate": 0.9, "price": 0.3, "addon_quote": 1500}
    first = stored_run("teg-fins", **euros).compare()
    second = stored_run("teg-fins", site="beirut", price=0.15).compare()
    columns = ["site", "currency", "array_addon_capital", "array_addon_npv", "npv_per_m2"]
    expected = pd.concat([second, first], ignore_index=True)[columns]

    def current():
        return pvte.compare().sort_values("site", ignore_index=True)[columns]

    pd.testing.assert_frame_equal(current(), expected)
    results = pvte.Results(run="current")
    assert "at 0.3 EUR/kWh" in str(results)
    assert "at 0.15 USD/kWh" in str(results)
    assert "1,500 EUR" in results.report("both.html").read_text()
    sheet = pd.read_excel(results.export("both.xlsx"), "Verdicts")
    assert sorted(sheet["Currency"]) == ["EUR", "USD"]
    with pytest.raises(RefusalError, match="EUR and USD"):
        pvte.compare(economics={"price": 0.2})
    assert pvte.rerun("current", direct=True).reused == 2
    pd.testing.assert_frame_equal(current(), expected)


def test_a_price_that_the_user_gives_applies_to_every_run():
    stored_run("pv-fins", price=0.3, life=20)
    stored_run("pv-fins", site="beirut", price=0.15)
    rows = pvte.compare(economics={"price": 0.2}).set_index("site")
    assert rows.loc["madinah", "npv_per_m2"] == pytest.approx(
        judged("pv-fins", price=0.2, life=20).table["npv_per_m2"][0]
    )
    assert pvte.compare(economics=Economics(price=0.2)).attrs["doubts"] == []


def test_an_addon_is_not_blamed_for_a_heat_that_it_lessens():
    roof = {"mount.rear": "close_roof", "mount.tilt": 20, "surfaces.height": 0.12}
    roof["pv.max_temperature"] = 80
    [verdict] = judged("pv-fins", roof, price=0.18, addon_quote=200).verdicts
    weather = pvte.bundled_year("madinah")
    hours = [
        (pvte.simulate(weather, pvte.load_design(name, roof))["hourly"]["temp_cell_c"] > 80).sum()
        for name in ("pv-fins", "pv")
    ]
    assert 0 < hours[0] < hours[1]
    assert verdict.answer == "yes"
    assert [verdict.hours_over_limit, verdict.rival_hours_over_limit] == hours
    assert f"with the add-on, and for {hours[1]} hours without it" in str(verdict)


def test_an_addon_that_adds_to_the_heat_is_still_blamed():
    warmer = {"mount.rear": "close_roof", "mount.tilt": 20, "te.leg_length": 0.02}
    assert not judged("teg-fins", warmer).table["recommendable"][0]


def test_where_the_bare_module_overheats_the_whole_quote_is_judged():
    [verdict] = judged("cpv-teg-water", {"pv.activation_energy": 0}, addon_quote=3000).verdicts
    assert (verdict.rival, verdict.extra_capex) == ("sink_only", pytest.approx(3000))
    energy = 0.1 * verdict.extra_ac_kwh * (1 - (0.995 / 1.05) ** 25) / (1.05 - 0.995)
    assert verdict.npv == pytest.approx(energy - 3000 * (1 + 0.015 * ANNUITY))


def test_a_partial_year_gives_no_figure_that_the_verdict_withholds():
    june = pvte.bundled_year("madinah").table.loc["1990-06", ["ghi", "temp_air", "wind_speed"]]
    weather = pvte.read_weather(june, latitude=24.47, longitude=39.61, stamp="middle")
    results = pvte.evaluate({"roof": weather}, "teg-fins", overrides=ARRAY)
    [verdict] = results.verdicts
    assert (verdict.answer, verdict.rival, verdict.steps_kwh) == ("invalid", "reference", {})
    assert {verdict.extra_ac_kwh, verdict.rival_ac_kwh, verdict.yearly_value} == {None}
    assert (
        results.table.filter(like="addon_")
        .drop(columns="difference_addon_kwh_m2_aperture")
        .isna()
        .all(axis=None)
    )
    book = openpyxl.load_workbook(results.export("june.xlsx"))
    _, row = book["Verdicts"].iter_rows(values_only=True)
    assert set(row[4:]) == {None}


def test_an_old_folder_in_another_currency_shows_its_energy_and_withholds_its_money():
    shutil.copytree(ROOT / "tests/fixtures/store-4", "results")
    rows = pvte.compare().set_index("design")
    before = stored("annual").drop_duplicates("design").set_index("design")
    assert rows.loc["roof", "net_kwh_m2"] == before.loc["roof", "net_kwh_m2"]
    assert (rows.loc["roof", "verdict"], rows.loc["offer", "currency"]) == ("unpriced", "EUR")
    assert rows.loc["offer", "array_addon_capital"] == pytest.approx(1500)
    assert rows.loc["pv-pcm", "currency"] == "USD"
    assert not {"yes", "sink_only"} & set(rows["verdict"])

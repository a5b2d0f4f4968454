"""Ageing, the ceiling and water, each worked again from the hourly rows."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pvte
from tests.support import PLACE, finding, greensboro_table, stored

ANNUITY = sum(1.05**-year for year in range(1, 26))


def ageing(celsius, electronvolts=0.4):
    return np.exp(-electronvolts / (8.617333e-5 * (celsius + 273.15))).mean()


def discounted(kwh, factor):
    return sum(kwh * (1 - 0.005 * factor) ** (year - 1) / 1.05**year for year in range(1, 26))


@pytest.fixture(scope="module")
def madinah():
    year = pvte.bundled_year("madinah")
    return {name: pvte.simulate(year, name) for name in ("pv", "pv-fins", "pv-wet", "teg-fins")}


@pytest.mark.parametrize("name", ["pv-fins", "pv-wet", "teg-fins"])
def test_each_build_ages_by_its_own_cell(madinah, name):
    cell, plain = (madinah[each]["hourly"]["temp_cell_c"] for each in (name, "pv"))
    annual = madinah[name]["annual"].iloc[0]
    factor = ageing(cell) / ageing(plain)
    assert annual["ageing_factor"] == pytest.approx(factor)
    assert annual["temp_cell_98_c"] == pytest.approx(np.percentile(cell, 98))

    [verdict] = pvte.evaluate("madinah", name, economics={"water_price": 0}).verdicts
    own, reference = annual["ac_kwh_m2_aperture"], annual["plain_pv_ac_kwh_m2_aperture"]
    earned = 0.1 * (discounted(own, factor) - discounted(reference, 1))
    assert verdict.break_even_capex == pytest.approx(earned / (1 + 0.015 * ANNUITY))
    assert verdict.ageing_npv == pytest.approx(earned - 0.1 * discounted(own - reference, 1))
    assert "Cooler cells age" in str(verdict)


@pytest.mark.parametrize(
    ("name", "keys"), [("teg", {"sink.effectiveness": 1}), ("pv", {"cover.model": "air"})]
)
def test_what_warms_the_cell_pays_for_its_ageing(name, keys):
    keys = keys | {"pv.max_temperature": 150}
    [aged], [not_aged] = (
        pvte.evaluate("beirut", name, overrides=keys | {"pv.activation_energy": ev}).verdicts
        for ev in (0.4, 0)
    )
    assert (not_aged.ageing_factor, not_aged.ageing_npv) == (1, 0)
    assert aged.npv - not_aged.npv == pytest.approx(aged.ageing_npv)
    assert aged.ageing_npv < 0
    assert "Warmer cells age" in str(aged)


def test_the_analyses_count_ageing():
    chosen = {"sites": "madinah", "designs": "pv-wet", "direct": True}
    [best] = pvte.optimize(**chosen, bounds={"sink.wet_share": (0.5, 0.8)}, objective="npv").optima
    row = pvte.evaluate("madinah", "pv-wet", overrides=best.values).table.iloc[0]
    assert row["addon_ageing_npv_per_m2"] > 1
    assert best.npv_per_m2 == pytest.approx(row["npv_per_m2"])
    [inputs] = pvte.uncertainty(**chosen, samples=8).uncertainties["inputs"]
    assert inputs["pv.activation_energy"] == "0:0.8"


def test_the_ceiling_needs_no_addon(madinah):
    steps = madinah["pv"]["hourly"]
    at_25_c = steps["pv_w_m2"] / (1 - 0.0035 * (steps["temp_cell_c"] - 25))
    cooled_c = np.minimum(steps["temp_cell_c"], steps["temp_air_c"])
    dc_kwh = (at_25_c * (1 - 0.0035 * (cooled_c - 25))).sum() / 1000
    annual = madinah["pv"]["annual"].iloc[0]
    assert annual["plain_pv_at_air_kwh_m2"] == pytest.approx(dc_kwh)

    results = pvte.evaluate("madinah", "pv")
    row, own = results.table.iloc[0], annual["ac_kwh_m2_aperture"]
    factor = ageing(cooled_c) / ageing(steps["temp_cell_c"])
    earned = 0.1 * (discounted(own + row["ceiling_ac_kwh_m2"], factor) - discounted(own, 1))
    assert row["ceiling_break_even_per_m2"] == pytest.approx(earned / (1 + 0.015 * ANNUITY))
    assert finding(results, "ceiling").gains == pytest.approx([row["ceiling_ac_kwh_m2"] / own])
    assert "Perfect cooling" in str(results)


def test_each_mount_has_its_ceiling_and_a_verdict_its_share():
    roof = {"base": "pv-fins", "mount.rear": "close_roof"}
    results = pvte.evaluate("madinah", {"rack": "pv-fins", "pcm": "pv-pcm", "roof": roof})
    rack, on_roof = (each for each in results.findings if each.kind == "ceiling")
    assert (rack.design, on_roof.design) == ("rack", "roof")
    assert on_roof.gains[0] > 1.3 * rack.gains[0]
    verdict, row = results.verdicts[0], results.table.iloc[0]
    assert verdict.ceiling_share == pytest.approx(row["addon_ac_kwh_m2"] / row["ceiling_ac_kwh_m2"])


def test_a_gain_above_the_ceiling_is_not_called_a_share_of_it():
    [verdict] = pvte.evaluate("madinah", "pv-fins").verdicts
    assert "is 60 % of the" in str(replace(verdict, ceiling_share=0.6))
    assert "is more than the" in str(replace(verdict, ceiling_share=1.2))


def test_water_is_counted_and_priced(madinah):
    litres = 1.2 * madinah["pv-wet"]["hourly"]["evaporated_kg_m2_h"].sum()
    annual = madinah["pv-wet"]["annual"].iloc[0]
    assert (annual["water_l_m2"], annual["dominant_loss"]) == (pytest.approx(litres), "evaporation")
    assert "evaporation" in set(madinah["pv-wet"]["loss_calendar"]["dominant_loss"])

    def verdict(**prices):
        return pvte.evaluate("madinah", "pv-wet", economics={"price": 0.2, **prices}).verdicts[0]

    free, bought = verdict(water_price=0), verdict()
    assert free.npv - bought.npv == pytest.approx(1.5 * litres / 1000 * ANNUITY)
    assert (free.answer, bought.answer) == ("yes", "no")
    assert "The break-even price of water is" in str(bought)
    assert verdict(water_price=bought.break_even_water_price).npv == pytest.approx(0, abs=1e-9)


def test_water_in_another_currency_needs_its_price():
    prices = {"currency": "SAR", "price": 0.3, "wick_price": 40, "drive_price": 70}
    results = pvte.evaluate("madinah", "pv-wet", economics=prices)
    assert results.verdicts[0].answer == "unpriced"
    assert "water_price" in results.warnings[0]


def test_the_te_layer_is_credited_with_the_water_that_it_saves():
    row = pvte.evaluate("madinah", "teg-fins", overrides={"sink.model": "wet"})
    free, bought = (
        row.compare({"water_price": price})["layer_npv_per_m2"][0] for price in (0, 1.5)
    )
    assert bought > free


def test_weather_with_no_humidity(pvte):
    greensboro_table().to_csv("dry.csv")
    flags = [
        "--weather",
        "dry.csv",
        "--direct",
        *(f"--{key}={value}" for key, value in PLACE.items()),
    ]
    assert "pv-wet is left out" in pvte("run", *flags).err
    assert "pv-wet" not in set(stored("runs")["design"])
    refused = " ".join(pvte("run", *flags, "--design", "pv-wet", expect=1).err.split())
    assert "a column temp_dew or relative_humidity" in refused


def test_a_few_missing_dew_points_are_bridged_and_many_are_refused():
    table = greensboro_table()
    table["temp_dew"] = table["temp_air"] - 8

    def water(missing):
        gappy = table.assign(temp_dew=table["temp_dew"].mask(missing))
        return pvte.simulate(pvte.read_weather(gappy, **PLACE), "pv-wet")["annual"]["water_l_m2"][0]

    position = np.arange(len(table))
    assert water(position % 50 == 0) == pytest.approx(water(position < 0), rel=0.002)
    with pytest.raises(pvte.RefusalError, match="lacks it in 25 % of its steps"):
        water(position < 2190)


def test_a_climate_has_its_dew_points():
    months = {"ghi_kwh_m2_day": [5] * 12, "temp_mean_c": [25] * 12, "wind_10m_m_s": [3] * 12}
    dew = list(range(12, 24))
    table = pvte.synthetic_year(pvte.Climate(**months, temp_dew_c=dew), 10, 0).table
    assert list(table["temp_dew"].groupby(table.index.month).mean()) == pytest.approx(dew, abs=0.01)
    assert (table["temp_dew"] <= table["temp_air"]).all()
    Path("study.toml").write_text(
        "[sites.here]\nlatitude = 10\nlongitude = 0\n"
        + "".join(
            f"climate.{key} = {values}\n"
            for key, values in (months | {"temp_dew_c": [26] * 12}).items()
        )
    )
    with pytest.raises(pvte.InputError, match="temp_dew_c = 26 in month 1 is above temp_mean_c"):
        pvte.evaluate(study="study.toml")


def test_a_file_that_states_no_altitude_gets_that_of_its_place():
    place = {key: PLACE[key] for key in ("latitude", "longitude")}
    assert pvte.read_weather(greensboro_table(), **place).altitude == pytest.approx(273, abs=40)

"""The printed tables and sentences give what the stored tables hold."""

import json

import pandas as pd
import pytest

import pvte as api
from pipelines.comparison.comparison import comparison_in
from pipelines.findings import summary_tables as tables
from tests.support import PLACE, finding, greensboro_table, of_kind, stored

DESIGNS = """
[designs.generator]
base = "cpv-teg-water"
pv = { area = 2, max_temperature = 200, efficiency = 0.35 }
system.size_kw = 3
[designs.cooler]
base = "cpv-teg-water"
te = { control = "setpoint", setpoint = 40, max_power = 100 }
system.size_m2 = 7
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Two concentrators, in two unlike years."""
    folder, dull = tmp_path_factory.mktemp("printed"), greensboro_table(1991)
    dull[["ghi", "dni", "dhi"]] *= 0.8
    dull["temp_air"] -= 4
    pd.concat([greensboro_table(), dull]).to_csv(folder / "site.csv")
    (folder / "s.toml").write_text(DESIGNS)
    chosen = {"weather": folder / "site.csv", "weather_options": PLACE, "hourly": False}
    api.run(folder / "s.toml", **chosen, out=folder, direct=True)
    return folder


@pytest.fixture(scope="module")
def found(out):
    return comparison_in(out, "last")


@pytest.fixture(scope="module")
def mean(out):
    return stored("annual", out).groupby("design").mean(numeric_only=True)


def first_row(table):
    return [cells[0] for cells in table.columns.values()][2:]


def test_the_tables_of_energy_and_heat(found, mean, out):
    year, years = mean.loc["generator"], stored("annual", out).query("design == 'generator'")
    radiation = year.filter(like="_radiation").sum() / year["loss_kwh_m2"]
    pv_on_sink = year["pv_without_layer_kwh_m2"]
    assert first_row(tables.annual_energy(found.best)) == [
        f"{year['plain_pv_kwh_m2'] / 5:.1f}",
        f"{(pv_on_sink - year['plain_pv_kwh_m2']) / 5:+.1f}",
        f"{(year['pv_kwh_m2'] - pv_on_sink) / 5:+.1f}",
        f"{year['te_generated_kwh_m2'] / 5:+.1f}",
        f"{-year['sink_power_kwh_m2'] / 5:+.1f}",
        f"{year['net_kwh_m2'] / 5:.1f}",
    ]
    cooler = mean.loc["cooler"]
    consumed = (cooler["te_generated_kwh_m2"] - cooler["te_consumed_kwh_m2"]) / 5
    assert tables.annual_energy(found.best).columns["TE\noutput"][1] == f"{consumed:+.1f}"
    assert first_row(tables.pv_performance(found.best))[3:] == [
        f"{year['performance_ratio']:.3f}",
        f"{years['temp_cell_max_c'].max():.0f}",
    ]
    assert first_row(tables.te_performance(found.best))[4] == f"{100 * year['te_efficiency']:.2g}"
    assert first_row(tables.heat_losses(found.best))[0] == f"{100 * radiation:.0f}"
    assert first_row(tables.climates(found.best))[2] == f"{year['temp_air_mean_c']:.1f}"
    for name in ("forced", "natural"):
        share = year.filter(like=f"_{name}").sum() / year["loss_kwh_m2"]
        assert found.best[f"{name}_convection_share"].iloc[0] == pytest.approx(share)


def test_the_totals_of_a_panel_and_of_an_array(found, mean):
    row, year = found.best.iloc[0], mean.loc["generator"]
    for whole, aperture in (("panel", 10), ("array", 3000 / (850 * 0.35))):
        expected = {
            "m2": 1,
            "rated_w": 850 * 0.35,
            "dc_kwh": year["net_kwh_m2"] / 5,
            "te_kwh": year["te_generated_kwh_m2"] / 5,
            "te_gain_kwh": year["te_gain_kwh_m2"] / 5,
            "npv": row["npv_per_m2"],
        }
        assert {name: row[f"{whole}_{name}"] / aperture for name in expected} == pytest.approx(
            expected
        )
    assert first_row(tables.totals(found.best, "panel", "USD"))[:2] == ["10", "2,975"]
    cooler, year = found.best.iloc[1], mean.loc["cooler"]
    assert pd.isna(cooler["panel_m2"])
    of_layer = year["te_generated_kwh_m2"] - year["te_consumed_kwh_m2"]
    assert cooler["array_te_kwh"] == pytest.approx(7 * of_layer / 5)


def test_the_shares_of_a_comparison(found, mean):
    row, year = found.best.iloc[1], mean.loc["cooler"]
    expected = {
        "plain_gain_kwh_m2": year["net_kwh_m2"] - year["plain_pv_kwh_m2"],
        "gain_over_plain": year["net_kwh_m2"] / year["plain_pv_kwh_m2"] - 1,
        "gain_over_sink": year["net_kwh_m2"] / year["sink_only_kwh_m2"] - 1,
        "gain_at_best_current": year["best_current_kwh_m2"] / year["sink_only_kwh_m2"] - 1,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_the_findings(out, mean):
    generator = mean.loc["generator"]
    cooler = mean.loc["cooler"]
    findings = api.Results(out).findings
    losing, cooling = of_kind(findings, "layer_effect")
    assert (losing.effect, cooling.effect) == ("generator_loses", "cooler_loses")
    assert losing.gain.kwh_m2_aperture.low == pytest.approx(generator["te_gain_kwh_m2"] / 5)
    at_best = cooler["best_current_kwh_m2"] / cooler["sink_only_kwh_m2"] - 1
    assert cooling.at_best_current.low == pytest.approx(at_best)
    most = finding(out, "most_energy")
    assert (most.build.kind, most.build.design) == ("sink_only", "generator")
    assert most.kwh_m2_aperture.low == pytest.approx(generator["sink_only_kwh_m2"] / 5)
    over = generator["sink_only_kwh_m2"] / generator["plain_pv_kwh_m2"] - 1
    assert most.over_reference.low == pytest.approx(over)
    assert finding(out, "no_layer_gains").beats_reference
    assert of_kind(findings, "best_layer_price") == []


def test_the_note_and_the_payback_of_the_costs(found):
    table = tables.plant_costs(found.best, api.Economics(life=12))
    assert "O&M is 1.5 % of the CAPEX" in table.explanation
    years = found.best.iloc[0][["plain_pv_payback_years", "payback_years"]]
    assert years.iloc[0] < 12 < years.iloc[1]
    paybacks = table.columns["Plant\npayback\nyears"]
    assert (paybacks[0], paybacks[2]) == (f"{years.iloc[0]:.0f}", "> 12")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("pv.cell=c-Si", "loses power"),
        ("pv.temperature_coefficient=-0.0006", "adds almost nothing"),
        ("pv.efficiency=0.01", "adds power"),
        ("te.control=setpoint", "cooler loses power"),
    ],
)
def test_the_verdict_of_an_operating_point(pvte, keys, words):
    weather = "--irradiance", 1000, "--temp-air", 35, "--wind-speed", 1
    point = json.loads(pvte("point", "teg", *weather, "--set", keys, "--json").out)
    sink_only = api.solve(
        api.baselines(api.load_design("teg", dict([keys.split("=")])))[1], 1000, 35, 1
    )
    gain = point["net_w_m2"] - sink_only["net_w_m2"][0]
    assert f"{words}: {gain:+.3g} W/m²" in point["verdict"]
    assert point["cooling_pays"] is (False if "cooler" in words else None)
    if "cooler" in words:
        change = point["pv_w_m2"] - sink_only["pv_w_m2"][0]
        assert (
            f"consumes {-point['te_w_m2']:.1f} W/m², and changes the PV output by {change:+.1f}"
            in point["verdict"]
        )


def test_a_mean_year_weighs_each_year_by_its_hours():
    leap = greensboro_table(1992)
    leap = pd.concat([leap, leap[-24:].shift(24, "h")]).assign(temp_air=40.0)
    pd.concat([greensboro_table(1991).assign(temp_air=0.0), leap]).to_csv("years.csv")
    api.run(weather="years.csv", weather_options=PLACE, designs=["pv"], hourly=False, direct=True)
    [mean] = comparison_in("results", "last").best["temp_air_mean_c"]
    assert mean == pytest.approx(40 * 366 / 731)


def test_each_step_of_the_loss_diagram_is_followed_by_its_label(out):
    assert list(api.loss_diagram(out))[-5:-3] == ["step", "label"]

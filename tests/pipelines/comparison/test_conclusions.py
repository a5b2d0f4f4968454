"""Each command draws its conclusion from valid cases, the mean year and the one cash flow."""

import json
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text

import pvte as api
from tests.support import PLACE, finding, greensboro_table, stored

pytestmark = pytest.mark.slow

MADINAH = {"sites": ["madinah"], "direct": True}
AT_MADINAH = "--site", "madinah", "--direct"
THIN_LEGS = {"pv.cell": "a-Si", "te.leg_length": 0.001, "te.fill_factor": 0.0075}
OVERHEATED = {
    "pv.cell": "a-Si",
    "te.material": "bi2te3-nano",
    "te.gap": "vacuum",
    "sink.plate_coefficient": 3000,
    "te.fill_factor": 0.02,
    "te.leg_length": 0.001,
    "optics.concentration": 30,
}


def as_flags(overrides):
    return [f"--set={key}={value}" for key, value in overrides.items()]


def test_the_layers_npv_is_zero_at_its_break_even_price():
    api.run(
        **MADINAH,
        designs=["teg"],
        overrides=THIN_LEGS | {"pv.activation_energy": 0.01},
        hourly=False,
    )
    [break_even] = api.compare()["break_even_per_m2"]
    assert break_even > 0
    only_plates = {"leg_price": 0, "converter_price": 0, "plate_price": break_even}
    assert api.compare(economics=only_plates)["layer_npv_per_m2"][0] == pytest.approx(0, abs=1e-9)


def test_samples_that_overheat_neither_gain_nor_pay(pvte):
    command = "uncertainty", *AT_MADINAH, "--design", "cpv-teg-water", "--samples", 8
    command += ("--vary=te.zt_factor=0.8:1.2",)
    [found] = json.loads(pvte(*command, *as_flags(OVERHEATED), "--json").out)
    assert found["te_gain_q10"] > 0
    assert (found["probability_of_gain"], found["probability_of_paying"]) == (0, 0)
    assert (found["valid"], "temperature limit" in found["exclusion_reason"]) == (False, True)
    said = pvte(*command, *as_flags(OVERHEATED)).said
    assert ("No case is valid" in said, "worth building" in said) == (True, False)


def test_trials_that_overheat_get_no_price():
    amorphous = {"designs": ["cpv-teg"], "overrides": {"pv.cell": "a-Si"}}
    bounds = {"optics.concentration": (1, 40)}
    [best] = api.optimize(**MADINAH, **amorphous, bounds=bounds, objective="gain").optima
    rows = api.compare()
    too_hot = rows["temp_cell_max_c"] > 85 + 10
    assert too_hot.any()
    assert rows.loc[too_hot, ["break_even_per_m2", "cost_per_kwh"]].isna().all(axis=None)
    quoted = finding("results", "best_layer_price").break_even_per_m2
    assert (best.valid, quoted) == (True, rows.query("recommendable")["break_even_per_m2"].max())


def test_a_partial_year_does_not_move_the_best_tilt():
    year = greensboro_table()
    year.to_csv("year.csv")
    pd.concat([year, greensboro_table(1991)[: 59 * 24]]).to_csv("longer.csv")
    search = {"designs": ["pv"], "bounds": {"mount.tilt": (0, 60)}, "direct": True}
    one, longer = (
        api.optimize(weather=name, weather_options=PLACE, **search).optima[0]
        for name in ("year.csv", "longer.csv")
    )
    assert longer.values == pytest.approx(one.values, abs=0.01)
    assert longer.net_kwh_m2_aperture == pytest.approx(one.net_kwh_m2_aperture)


def test_a_search_at_one_site_leaves_anothers_best_variant_alone():
    def best_at_madinah():
        return api.compare().query("site == 'madinah' and is_best")["variant"].item()

    api.run(**MADINAH, designs=["teg"], sweep={"sink.effectiveness": [2, 9]})
    assert best_at_madinah() == "sink.effectiveness=9"
    assert api.compare().set_index("variant")["cost_per_kwh"].idxmin() == "sink.effectiveness=2"
    bounds = {"te.fill_factor": (0.1, 0.2)}
    api.optimize(sites=["beirut"], bounds=bounds, objective="cost", direct=True)
    assert best_at_madinah() == "sink.effectiveness=9"


def test_a_sweeps_summary_counts_the_variants_that_gain_and_lose(pvte):
    sweep = "--sweep", "pv.temperature_coefficient=-0.004,-0.003,-0.002,-0.0006,-0.0005"
    said = pvte("run", *AT_MADINAH, "--design", "teg", *sweep).said
    assert (stored("annual")["te_gain_kwh_m2"] > 0).sum() == 2
    assert "2 of 5 variants of teg gain energy" in said
    assert "The TE layer loses energy in 3" in said


def test_the_uncertainty_of_pv_alone_is_of_its_ac_energy(pvte):
    command = "uncertainty", *AT_MADINAH, "--design", "pv", "--vary", "system.losses=0.1:0.2"
    assert "layer" not in pvte(*command, "--samples", 64).out
    [found] = stored("uncertainties").itertuples()
    api.run(**MADINAH, designs=["pv"], sweep={"system.losses": [0.11, 0.15, 0.19]}, out="known")
    expected = sorted(stored("annual", "known")["ac_kwh_m2_aperture"])
    assert [found.ac_p90, found.ac_p50, found.ac_p10] == pytest.approx(expected, rel=1e-3)


def test_default_ranges_stay_within_each_parameters_own():
    at_the_ends = {"pv.temperature_coefficient": -0.02, "sink.effectiveness": 0.1}
    run = api.uncertainty(
        **MADINAH, designs=["teg"], overrides=at_the_ends | {"surfaces.height": 0.1}, samples=8
    )
    assert (run.failures, len(run.uncertainties)) == ([], 1)


def test_a_forced_rerun_of_a_threshold_computes_again():
    first = api.threshold(**MADINAH, bounds={"te.zt": (1, 10)})
    assert api.rerun(direct=True).computed == 0
    assert api.rerun(force=True, direct=True).computed == first.computed > 5


def test_two_designs_of_one_name_are_told_apart(pvte):
    api.run(**MADINAH, designs=["teg"], hourly=False)
    longer = {"te.leg_length": 0.005}
    api.run(sites=["beirut"], designs=["teg"], overrides=longer, hourly=False, direct=True)
    assert "teg differs between beirut and madinah: te.leg_length is 0.005 and 0.003" in " ".join(
        pvte("compare").err.split()
    )
    assert "te.leg_length is 0.003 and 0.005" in pvte("compare", "previous", "last").said


@pytest.mark.parametrize(("quantity", "column"), [("net", "net"), ("gain", "te_gain")])
def test_a_sweeps_figure_is_per_m2_of_aperture(quantity, column):
    sweep = {"te.leg_length": [0.001, 0.002]}
    annual = api.run(sites=["beirut"], designs=["cpv-teg"], sweep=sweep, direct=True).annual
    figure = api.figures.sweep(api.Results(), "beirut", "cpv-teg", quantity)
    drawn = sorted(figure.axes[0].lines[0].get_ydata())
    assert drawn == pytest.approx(sorted(annual[f"{column}_kwh_m2"] / 5))
    assert "aperture" in " ".join(text.get_text() for text in figure.findobj(Text))


def test_no_percentage_is_taken_of_no_yield():
    found = api.evaluate(["madinah"], ["teg"], overrides={"pv.efficiency": 0})
    gain = finding(found, "layer_effect").gain
    assert gain.share is None
    assert gain.kwh_m2_aperture.low == pytest.approx(found.table["net_kwh_m2"][0])
    assert found.table[["gain_over_sink", "gain_over_plain"]].isna().all(axis=None)


def test_sites_within_their_weathers_uncertainty_are_level():
    """Khouribga is 5 % above Beirut, whose irradiation is known to 4 %, and its own to 3 %."""
    found = api.evaluate(["beirut", "khouribga"], ["pv"])
    assert finding(found, "site_ranking").best == ("beirut", "khouribga")
    ranks = api.evaluate(designs=["pv"]).table.set_index("site")["site_rank"].to_dict()
    assert ranks == {"beirut": 2, "khouribga": 2, "madinah": 1}


def test_chilled_water_is_neither_priced_nor_recommended(pvte):
    chilled = "--design", "cpv-teg-water", "--set", "sink.inlet_temperature=15"
    said = pvte("run", *AT_MADINAH, *chilled).said
    assert ("outside source of cold" in said, "most DC energy" in said) == (True, False)
    assert api.compare()[["cost_per_kwh", "sink_only_cost_per_kwh"]].isna().all(axis=None)


def test_a_cell_is_priced_by_its_technology():
    designs = (f'[designs.{cell}]\nbase = "pv"\npv.cell = "{cell}"' for cell in ("PERC", "GaAs"))
    Path("s.toml").write_text("\n".join(["[sites.madinah]", *designs]))
    api.run("s.toml", hourly=False, direct=True)
    capex = api.compare(economics={"inverter_price": 0, "plant_price": 0})["capital_per_m2"]
    assert list(capex) == [30, 18_500]


def test_the_currency_labels_all_money(pvte):
    pvte("run", *AT_MADINAH, "--design", "teg", "--no-hourly")
    said = pvte("compare", "--cost", "currency=MAD", "--cost", "exchange_rate=10").said
    assert ("MAD/kWh" in said, "in MAD per m²" in said, "USD" in said) == (True, True, False)

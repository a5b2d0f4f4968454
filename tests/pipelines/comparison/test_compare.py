import io
import json
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from tests.support import GREENSBORO, PLACE, finding, greensboro_table, stored

pytestmark = pytest.mark.slow


def test_rerun_uses_stored_parameters_and_computes_only_what_is_new(pvte):
    study = '[sites.madinah]\n[designs.pv]\n[designs.mine]\nbase = "teg"\nte.fill_factor = 0.5'
    Path("s.toml").write_text(study)
    old = pipelines.run("s.toml", direct=True)
    Path("s.toml").write_text("no longer a study")
    printed = pvte("rerun", "last", "--set", "te.leg_length=0.001", "--direct")
    assert "1 computed, 1 reused" in printed.out
    new = pipelines.query("FROM annual JOIN cases USING (case_id, design)", run="last")
    mine = new.set_index("design").loc["mine"]
    assert (mine["te.fill_factor"], mine["te.leg_length"]) == (0.5, 0.001)
    before = old.annual.set_index("design").loc["mine", "net_kwh_m2"]
    assert f"madinah mine {before:.2f} {mine['net_kwh_m2']:.2f}" in printed.said

    listed = json.loads(pvte("runs", "--format", "json").out)
    assert [(r["command"], r["computed"], r["reused"]) for r in listed] == [
        ("run", 2, 0),
        ("rerun", 1, 1),
    ]
    both = pd.read_csv(io.StringIO(pvte("compare", old.run_id[-4:], "last", "--format", "csv").out))
    assert list(both["change"]) == pytest.approx([0, mine["net_kwh_m2"] / before - 1])
    assert "names 0 runs" in pvte("rerun", "yesterday", expect=2).err

    counts = ["SELECT count(*) FROM annual"], ["SELECT count(*) FROM latest.annual"]
    counts += (["SELECT count(*) FROM annual", "--latest"],)
    assert [pvte("query", *sql, "--format", "csv").out.split()[1] for sql in counts] == [
        "3",
        "2",
        "2",
    ]
    assert "loss_regimes: case_id" in pvte("query").out
    assert "nonsense" in pvte("query", "SELECT nonsense FROM annual", expect=2).err


def test_compare_prices_the_layer_and_warns_of_mixtures(pvte):
    cell = {"pv.cell": "a-Si", "pv.activation_energy": 0}
    amorphous = {"designs": ["teg"], "overrides": cell, "direct": True}
    [year] = pipelines.run(sites=["madinah"], **amorphous).annual.itertuples()
    gain = year.ac_kwh_m2_aperture - year.sink_only_ac_kwh_m2_aperture
    alone = pvte("compare", "--price", 0.2, "--life", 10, "--discount-rate", 0.08)
    income = sum(0.2 * gain * 0.995 ** (n - 1) / 1.08**n for n in range(1, 11))
    break_even = income / (1 + sum(0.015 / 1.08**n for n in range(1, 11)))
    assert (f"breaks even at a CAPEX of {break_even:.2f} USD/m²" in alone.said, alone.err) == (
        True,
        "",
    )
    simplest = pipelines.compare(economics={"discount_rate": 0, "upkeep": 0, "degradation": 0})
    assert simplest["break_even_per_m2"][0] == pytest.approx(0.1 * 25 * gain)

    pipelines.run(weather=GREENSBORO, **amorphous)
    assert "synthetic with real" in pvte("compare").err
    greensboro_table()[3000:5000].to_csv("summer.csv")
    pipelines.run(weather="summer.csv", weather_options=PLACE, **amorphous)
    assert "its totals are not annual" in pvte("compare").err
    rows = pipelines.compare().set_index("site")
    assert rows["break_even_per_m2"].isna().to_dict() == {
        "summer": True,
        "723170TYA": False,
        "madinah": False,
    }
    assert list(rows.filter(regex="(radiation|convection)_share").sum(axis=1)) == pytest.approx(
        [1] * 3
    )
    assert len(stored("annual")) == 3


def test_nothing_to_read(pvte):
    assert "no results in results" in pvte("compare", expect=2).err
    assert not Path("results").exists()


def test_several_years_give_a_mean_and_a_range_without_the_partial_one(pvte):
    dull, part = greensboro_table(1991), greensboro_table(1993)[:3000]
    dull[["ghi", "dni", "dhi"]] *= 0.9
    pd.concat([greensboro_table(), dull, part]).to_csv("years.csv")
    chosen = {"weather": "years.csv", "weather_options": PLACE, "designs": ["teg"]}
    annual = pipelines.run(**chosen, direct=True).annual.set_index("year")
    most, least = annual.loc[[1990, 1991], "net_kwh_m2_aperture"]
    row = pipelines.compare().iloc[0]
    found = [row[f"net_{each}_kwh_m2_aperture"] for each in ("min", "mean", "max")]
    assert (row["whole_years"], found) == (2, pytest.approx([least, (least + most) / 2, most]))
    assert f"{(least + most) / 2:.0f} {least:.0f} to {most:.0f}" in pvte("compare").said
    assert 'id="years"' in pipelines.report().read_text(encoding="utf-8")


def test_a_concentrators_gain_from_year_to_year_is_per_aperture(pvte):
    pd.concat([greensboro_table(), greensboro_table(1991)]).to_csv("years.csv")
    chosen = {"weather": "years.csv", "weather_options": PLACE, "designs": ["cpv-teg"]}
    annual = pipelines.run(**chosen, direct=True).annual.sort_values("year")
    suns = 5
    gains = annual["te_gain_kwh_m2"] / suns
    assert f"{gains.mean():+.1f} {gains.min():+.1f} to {gains.max():+.1f}" in pvte("compare").said
    drawn = pipelines.plot("years").axes[1].lines[0].get_ydata()
    assert list(drawn) == pytest.approx(list(gains))


def test_rows_of_several_studies_keep_the_reference_module_first():
    for design in ("pv", "teg"):
        pipelines.run(sites=["beirut"], designs=[design], direct=True, hourly=False)
    assert list(pipelines.compare()["design"]) == ["pv", "teg"]


def test_the_hybrid_has_the_most_energy_only_where_it_beats_its_sink():
    def best_build(overrides):
        found = pipelines.evaluate(["madinah"], ["teg-fins"], overrides=overrides)
        return finding(found, "most_energy").build.kind

    assert best_build({}) == "sink_only"
    assert best_build({"pv.temperature_coefficient": -0.0005}) == "hybrid"
    assert best_build({"sink.air_speed": 12}) == "reference"


def test_a_gain_on_a_sink_that_is_worse_than_none_is_not_flattered():
    poor_sink = {"sink.effectiveness": 0.3, "pv.max_temperature": 110}
    found = pipelines.evaluate(["madinah"], ["teg"], overrides=poor_sink | {"pv.cell": "a-Si"})
    assert found.table["te_gain_kwh_m2"][0] > 0
    assert str(finding(found, "reference_yields_more").cases[0]) == "teg"
    bounds = {"pv.temperature_coefficient": (-0.004, -0.0002)}
    run = pipelines.threshold(
        sites=["madinah"], designs=["teg"], overrides=poor_sink, bounds=bounds, direct=True
    )
    assert not run.thresholds["beats_plain"][0]


def test_a_layer_that_gains_and_does_not_pay_gets_no_yes_whatever_the_arrays_size(pvte):
    chosen = "--site", "madinah", "--design", "teg", "--set", "pv.cell=GaAs", "--direct"
    found = pvte(
        "uncertainty",
        *chosen,
        "--set",
        "pv.temperature_coefficient=0",
        "--samples",
        8,
        "--vary",
        "economics.price=0.05:0.4",
    )
    assert "may gain energy, but it does not pay for itself" in found.said
    pvte("run", *chosen, "--set", "pv.temperature_coefficient=0", "--set", "system.size_kw=5")
    assert 'id="chances"' in pipelines.report().read_text(encoding="utf-8")
    assert "Totals for the array" in pvte("compare").said


def test_after_optimising_the_cost_its_own_optimum_is_shown(pvte):
    Path("s.toml").write_text('[sites.beirut]\n[designs.teg]\nte.module = "TG12-4"\nte.modules = 9')
    pipelines.optimize("s.toml", bounds={"te.modules": (1, 6)}, objective="cost", direct=True)
    rows = pipelines.compare().set_index("variant")
    assert rows["cost_per_kwh"].idxmin() != rows["net_kwh_m2"].idxmax()
    assert f"teg at beirut: {rows['cost_per_kwh'].idxmin()} " in pvte("compare").said


def test_no_gain_is_stated_against_a_concentrator_that_overheats():
    keys = {"pv.efficiency": 0.34, "pv.max_temperature": 75}
    found = pipelines.evaluate(["beirut"], ["cpv-teg-water"], overrides=keys)
    assert list(found.table.loc[0, ["valid", "plain_pv_valid"]]) == [True, False]
    most = finding(found, "most_energy")
    assert (most.build.kind, most.over_reference) == ("sink_only", None)
    assert found.verdicts[0].rival == "sink_only"


@pytest.mark.parametrize("order", [("previous", "last"), ("last", "previous")])
def test_two_runs_are_compared_with_the_warnings_of_both(order):
    def interrupt(site, done, total):
        if site == "madinah":
            raise KeyboardInterrupt

    chosen = {"designs": ["pv"], "hourly": False, "direct": True}
    with pytest.raises(KeyboardInterrupt):
        pipelines.run(sites=["beirut", "madinah"], progress=interrupt, **chosen)
    pipelines.run(sites=["beirut"], **chosen)
    [warning] = pipelines.compare_runs(*order).attrs["warnings"]
    assert "was interrupted" in warning


def test_a_rerun_gives_a_concentrators_gain_per_aperture_and_says_one_change_once(pvte):
    old = pipelines.run(sites=["beirut"], designs=["teg", "cpv-teg"], direct=True)
    printed = pvte("rerun", "--set", "te.leg_length=0.001", "--direct")
    new = pipelines.query("FROM annual WHERE design = 'cpv-teg'", run="last").iloc[0]
    before = old.annual.set_index("design").loc["cpv-teg", "te_gain_kwh_m2"]
    suns = 5
    assert f"{before / suns:+.1f} {new['te_gain_kwh_m2'] / suns:+.1f}" in printed.said
    assert printed.said.count("te.leg_length is 0.003 and 0.001") == 1
    assert "The designs teg and cpv-teg differ between the old run and the new run" in printed.said


def test_a_rerun_prints_json_and_two_runs_take_no_prices(pvte):
    pipelines.run(sites=["beirut"], designs=["teg"], hourly=False, direct=True)
    again = json.loads(pvte("rerun", "--set", "te.leg_length=0.001", "--direct", "--json").out)
    assert again["rows"][0]["net_kwh_m2"] == pipelines.compare()["net_kwh_m2"][0]
    assert "energy only" in pvte("compare", "previous", "last", "--price", 0.2, expect=2).err

"""Concentrators and other cells are compared with a flat silicon module, and priced in full."""

import json

import pytest
from matplotlib.text import Text

import pvte as api
from tests.support import finding, stored

pytestmark = pytest.mark.slow

PRESETS = ["wide-gap-teg", "split-cpv-teg", "solar-teg"]
AT_MADINAH = "--site", "madinah", "--direct"
SENTENCE = "% less than flat silicon on the same"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("optics")
    assert api.run(designs=["pv", *PRESETS], out=folder, direct=True).warnings == []
    return folder


def test_the_presets_are_recommendable_at_each_site_and_lose_to_silicon(out):
    rows = api.compare(out).set_index(["design", "site"])
    assert rows["recommendable"].all()
    silicon = rows.loc["pv"]
    assert silicon["gain_over_flat_silicon"].isna().all()
    tracked = api.evaluate(designs=["pv"], overrides={"mount.tracking": "two_axis"}).table
    for name in PRESETS:
        own = rows.loc[name]
        same_mount = tracked.set_index("site") if name == "split-cpv-teg" else silicon
        over = own["net_kwh_m2_aperture"] / same_mount["net_kwh_m2_aperture"] - 1
        assert list(own["gain_over_flat_silicon"]) == pytest.approx(list(over))
        assert list(own["flat_silicon_cost_per_kwh"]) == pytest.approx(
            list(silicon["cost_per_kwh"])
        )


def test_every_added_part_has_a_price(out):
    rows = api.compare(out, economics={"inverter_price": 0, "cooler_price": 0}).query(
        "site == 'beirut'"
    )
    capex = rows.set_index("design")["capital_per_m2"]

    def layer(fill):
        return 110 * 7700 * fill * 0.002 + 170

    plate = 6 * 6 + 20
    absorber = 0.25 * (layer(0.035) + 60 + 30 + plate)
    assert capex[PRESETS].to_dict() == pytest.approx(
        {
            "wide-gap-teg": 110 + 50 + plate + layer(0.03) + 10 + 60,
            "split-cpv-teg": 110 + 80 + 50 + (30 + plate + 300 + absorber + 10) / 5,
            "solar-teg": 110 + plate + layer(0.007) + 10 + 60 + 30,
        }
    )


def test_a_solar_teg_has_an_inverter_of_its_own_size(out):
    [rating] = stored("cases", out).query("design == 'solar-teg'")["rated_w_m2"].unique()
    assert rating == pytest.approx(api.solve("solar-teg", 1000, 25, 1)["te_w_m2"][0])
    rows = api.compare(out).query("design == 'solar-teg'")
    consumed = rows["sink_power_kwh_m2"]
    sold, generated = (rows[f"{name}_kwh_m2_aperture"] + consumed for name in ("ac", "net"))
    assert (sold / generated).between(0.7, 0.83).all()
    free = api.compare(out, economics={"inverter_price": 0}).loc[rows.index, "capital_per_m2"]
    assert list(rows["capital_per_m2"] - free) == pytest.approx([120 * rating / 1200] * 3)


def test_the_cover_and_the_splitter_are_steps_of_the_loss_diagram(out):
    steps = api.loss_diagram(out).query("site == 'beirut'").set_index(["design", "step"])["change"]
    assert steps["wide-gap-teg", "optics"] == pytest.approx(-0.06)
    assert steps["wide-gap-teg", "conversion"] == pytest.approx(-0.82)
    hottest = stored("hourly", out).groupby("case_id")["temp_absorber_c"].max().dropna()
    assert stored("annual", out).set_index("case_id")[
        "temp_absorber_max_c"
    ].dropna().to_dict() == dict(hottest)


def test_the_report_and_the_drawing_show_them(out):
    assert SENTENCE in " ".join(api.report(out, file="page.html").read_text("utf-8").split())
    step = api.solve("split-cpv-teg", 900, 25, 2).iloc[0]
    texts = [
        text.get_text() for text in api.figures.stack("split-cpv-teg", 900, 25, 2).findobj(Text)
    ]
    for node in ("cell", "absorber", "cover"):
        assert f"{node} {step[f'temp_{node}_c']:.1f} °C" in texts


@pytest.mark.parametrize(
    "command",
    [
        "run",
        "optimize --vary splitter.cutoff=900:1300",
        "threshold --vary te.zt=0.5:20",
        "uncertainty --vary absorber.emissivity=0.05:0.2 --samples 8",
    ],
)
def test_every_conclusion_names_flat_silicon(pvte, command):
    said = pvte(*command.split(), "--design", "split-cpv-teg", *AT_MADINAH).said
    assert "than flat silicon on the same two-axis tracker" in said


def test_one_operating_point_names_it_too(pvte):
    point = "point", "cpv-teg-water", "--irradiance", 900, "--temp-air", 25, "--wind-speed", 2
    found = json.loads(pvte(*point, "--json").out)
    assert found["flat_silicon_w_m2_aperture"] == api.solve("pv", 900, 25, 2)["net_w_m2"][0]
    assert "% less than a flat silicon module" in found["verdict"]


def test_flat_silicon_is_recommended_even_if_the_run_lacks_it():
    build = finding(api.evaluate(["madinah"], ["cpv-teg-water"]), "lowest_lcoe").build
    assert (build.kind, build.mount) == ("flat_silicon", "fixed")


@pytest.mark.parametrize("design", ["wide-gap-teg", "teg-fins"])
def test_the_threshold_against_silicon_yields_as_much_as_it(design):
    chosen = {"sites": ["madinah"], "direct": True}
    bounds = (
        {"pv.efficiency": (0.15, 0.25)} if "wide" in design else {"te.fill_factor": (0.005, 0.5)}
    )
    found = api.threshold(**chosen, designs=[design], bounds=bounds, criterion="silicon")
    [value] = found.thresholds["value"]
    hybrid = api.run(**chosen, designs=[design], overrides=dict.fromkeys(bounds, value)).annual
    silicon = api.run(**chosen, designs=["pv"]).annual
    assert hybrid["net_kwh_m2"][0] == pytest.approx(silicon["net_kwh_m2"][0], abs=1e-3)

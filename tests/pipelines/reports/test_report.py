import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import pipelines
from pipelines import figures
from pvte_core import InputError, solve
from tests.support import stored

pytestmark = pytest.mark.slow

NAME = "_<script>alert(1)</script> $x^$ 北京"
SECTIONS = ["answer", "energy", "costs", "performance", "sunlight", "losses", "detail"]
OF_ANALYSES = {"chances", "frontier", "years", "fitted_rig", "history", "tornado"}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "s.toml").write_text(
        f'[sites.khouribga]\n[designs.{json.dumps(NAME)}]\nbase = "teg"\n[designs.nuwayhid-lone]\n'
        '[sweep]\n"te.leg_length" = "0.001:0.01:6:log"\n"te.fill_factor" = "0.1:1:6"'
    )
    pipelines.run(folder / "s.toml", out=folder, direct=True)
    pipelines.report(folder, figures=folder / "figures")
    return folder


@pytest.mark.parametrize("width", [375, 1200])
def test_the_page_in_a_browser(out, browser, width):
    events, address = [], (out / "report.html").as_uri()
    page = browser.new_page(viewport={"width": width, "height": 700})
    page.on("request", lambda request: events.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, events.append)
    page.goto(address)
    assert events == [address]
    assert [section.get_attribute("id") for section in page.locator("section").all()] == SECTIONS
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("script").count() == 0
    assert f"Do not buy the TEG and heat sink ({NAME} at khouribga)." in page.inner_text(".lead")
    assert "The weather is synthetic" in page.inner_text("#answer")
    assert "Not split by this model" in page.text_content("#losses")

    is_shown = "document.querySelector('#parameters table').checkVisibility()"
    assert not page.evaluate(is_shown)
    page.emulate_media(media="print")
    assert page.evaluate(is_shown)


def test_the_default_page_is_short(browser):
    """The limits are the lengths that four designs at these sites once took."""
    pipelines.run(direct=True)
    address = pipelines.report().absolute().as_uri()
    for width, longest in ((1200, 8648), (375, 19_004)):
        page = browser.new_page(viewport={"width": width, "height": 700})
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollHeight") < longest
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("screen", [(1366, 768), (390, 844)])
def test_the_first_screen_has_the_verdict_its_chart_and_the_design_in_words(browser, screen):
    found = pipelines.evaluate(["beirut"], ["teg-fins"], overrides={"system.size_kw": 5})
    page = browser.new_page(viewport=dict(zip(("width", "height"), screen, strict=True)))
    page.goto(found.report(title="Roof <b>").absolute().as_uri())
    assert page.inner_text("h1") == "Roof <b>"
    assert "thermoelectric generator (TEG)" in page.inner_text("ul.designs")
    for part in (".lead", ".first figure", "ul.designs"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= screen[1], part


def test_figures_are_written_under_safe_names(out):
    pictures, drawings = (
        {p.stem for p in (out / "figures").glob(f"*.{k}")} for k in ("png", "svg")
    )
    assert pictures == drawings
    assert {name.split("-")[0] for name in pictures} == set(figures.__all__) - OF_ANALYSES - {
        "add_ons",
        "climates",
        "day",
        "loss_overview",
        "loss_positions",
    }


def test_a_figure_shows_the_stored_numbers(out):
    results = pipelines.Results(out)
    best = stored("annual", out).query("recommendable").sort_values("net_kwh_m2").iloc[-1]
    [axes] = figures.energy_split(results, "khouribga").axes
    widths = {to_hex(bars[0].get_facecolor()): bars[0].get_width() for bars in axes.containers}
    assert sum(widths.values()) == pytest.approx(100)
    assert widths["#d55e00"] == pytest.approx(
        100 * best["loss_front_radiation_kwh_m2"] / best["poa_kwh_m2"]
    )
    assert "synthetic" in " ".join(text.get_text() for text in axes.figure.findobj(Text))

    # Orange is radiation and blue is the wind, and white is mixed in as the share falls.
    [image] = figures.loss_calendar(results, "khouribga", NAME).axes[0].images
    cells = stored("loss_calendar", out).query("case_id == @best.case_id")
    red, _, blue = image.get_array()[cells["month"] - 1, cells["hour"]].T
    assert list(red > blue) == list(cells["dominant_loss"] == "radiation")
    windy = (cells["dominant_loss"] == "forced_convection").to_numpy()
    share = cells.filter(like="forced").sum(axis=1) / cells["loss_kwh_m2"]
    assert np.corrcoef(share[windy], red[windy])[0, 1] < -0.9
    with pytest.raises(InputError, match="Did you mean 'khouribga'"):
        figures.monthly_yield(results, "kouribga")


@pytest.mark.parametrize("name", sorted(OF_ANALYSES))
def test_a_figure_of_an_analysis_that_is_not_held_says_how_to_get_it(out, name):
    with pytest.raises(InputError, match=r"Run |several whole years|init --schedule"):
        pipelines.Results(out).plot(name)


def test_the_stack_shows_the_solved_flows(pvte):
    step = solve("cpv-teg-water", 900, 30, 2).iloc[0]
    texts = " ".join(t.get_text() for t in figures.stack("cpv-teg-water", 900, 30, 2).findobj(Text))
    for value in (f"{step['temp_cell_c']:.1f} °C", f"{step['loss_sink_w_m2']:.0f}"):
        assert value in texts
    pvte(
        "point", "pv", "--irradiance", 900, "--temp-air", 30, "--wind-speed", 2, "--figure", "s.svg"
    )
    assert "Radiation" in Path("s.svg").read_text(encoding="utf-8")


def test_many_sites():
    months = "ghi_kwh_m2_day = {0}\ntemp_mean_c = {1}\nwind_10m_m_s = {2}"
    sites = (
        f"[sites.s{i}]\nlatitude = {i}\nlongitude = {5 * i}\n[sites.s{i}.climate]\n"
        + months.format([4] * 12, [20] * 12, [1 + i] * 12)
        for i in range(16)
    )
    Path("s.toml").write_text("\n".join([*sites, "[designs.pv]"]))
    pipelines.run("s.toml", direct=True)
    page = pipelines.report(sites=["s3"]).read_text()
    assert all(f">s{i}</text>" in page for i in range(16))
    first, second = figures.monthly_yield(pipelines.Results(), ["s0", "s15"]).axes
    assert first.get_ylim() == second.get_ylim()
    figure = figures.loss_positions(pipelines.Results(), "pv")
    assert isinstance(figure, Figure)
    assert sum(len(points.get_offsets()) for points in figure.axes[0].collections) == 16

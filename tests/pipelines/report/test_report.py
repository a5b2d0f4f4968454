import json
import shutil
from pathlib import Path

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import pipelines
from pipelines import figures
from pvte_core import InputError
from tests.support import stored

NAME = "_<script>alert(1)</script> $x^$ 北京"
SECTIONS = ["answer", "comparison", "sunlight", "losses", "layer", "sweep", "weather", "parameters"]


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


def test_the_page_in_a_browser(out):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    events, address = [], (out / "report.html").as_uri()
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=offline)
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.on("request", lambda request: events.append(request.url))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, events.append)
        page.goto(address)
        assert events == [address]
        assert [
            section.get_attribute("id") for section in page.locator("section").all()
        ] == SECTIONS
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.locator("script").count() == 0
        answer = page.inner_text("#answer")
        assert (
            f"{NAME} at khouribga yields most: {stored('annual', out)['net_kwh_m2'].max():.1f}"
            in answer
        )
        assert "is an estimate" in answer
        assert "Not split by this model" in page.inner_text("#losses")


def test_figures_are_written_under_safe_names(out):
    pictures, drawings = (
        {p.stem for p in (out / "figures").glob(f"*.{k}")} for k in ("png", "svg")
    )
    assert pictures == drawings
    assert {name.split("-")[0] for name in pictures} == set(figures.__all__) - {
        "loss_overview",
        "loss_positions",
    }


def test_a_figure_shows_the_stored_numbers(out):
    results = pipelines.Results(out)
    best = stored("annual", out).sort_values("net_kwh_m2").iloc[-1]
    [axes] = figures.energy_split(results, "khouribga").axes
    widths = {to_hex(bars[0].get_facecolor()): bars[0].get_width() for bars in axes.containers}
    assert sum(widths.values()) == pytest.approx(100)
    assert widths["#d55e00"] == pytest.approx(
        100 * best["loss_front_radiation_kwh_m2"] / best["poa_kwh_m2"]
    )
    assert "synthetic" in axes.get_title()

    [image] = figures.loss_calendar(results, "khouribga", NAME).axes[0].images
    cells = stored("loss_calendar", out).query("case_id == @best.case_id")
    codes = {"radiation": 0, "forced_convection": 1, "natural_convection": 2}
    assert list(image.get_array()[cells["month"] - 1, cells["hour"]]) == list(
        cells["dominant_loss"].map(codes)
    )
    with pytest.raises(InputError, match="Did you mean 'khouribga'"):
        figures.monthly_yield(results, "kouribga")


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
    figure = figures.loss_positions(pipelines.Results(), "pv")
    assert isinstance(figure, Figure)
    assert sum(len(points.get_offsets()) for points in figure.axes[0].collections) == 16

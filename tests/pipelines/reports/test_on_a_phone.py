"""The report in Chromium: on a phone, and where it has several sites."""

import re
from pathlib import Path

import pandas as pd
import pytest

import pvte as api
from tests.phone import PHONE, faults_on_a_phone
from tests.support import PLACE, greensboro_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SITES = "beirut", "khouribga", "madinah"


@pytest.fixture(scope="module")
def default_run():
    return api.evaluate()


@pytest.fixture(scope="module")
def default_report(default_run, tmp_path_factory):
    return default_run.report(tmp_path_factory.mktemp("report") / "report.html")


def shown(browser, path, size=PHONE, **options):
    page = browser.new_page(viewport=size, **options)
    page.goto(Path(path).absolute().as_uri())
    return page


def test_the_default_report_reads_on_a_phone(browser, default_report):
    page = shown(browser, default_report)
    assert faults_on_a_phone(page) == []
    assert page.locator("svg:visible").count() >= 15


def test_the_figures_of_analyses_and_of_real_years_read_on_a_phone(browser):
    log = pd.concat([greensboro_table(2021), greensboro_table(2022)])
    given = {"sites": {"roof": api.read_weather(log, **PLACE)}, "designs": ["teg-fins"]}
    api.uncertainty(
        **given, inputs={"te.leg_length": "uniform:0.001:0.005"}, samples=8, direct=True
    )
    api.threshold(**given, points=2, direct=True)
    page = shown(browser, api.run(**given, direct=True).report())
    sections = page.eval_on_selector_all("section", "all => all.map((each) => each.id)")
    assert {"history", "chances", "thresholds", "years"} <= set(sections)
    assert faults_on_a_phone(page) == []

    swept = api.evaluate(["beirut"], ["teg"], sweep={"te.leg_length": [0.001, 0.002, 0.02]})
    assert faults_on_a_phone(shown(browser, swept.report("sweep.html"))) == []


def test_several_sites_come_first_in_one_unit(browser, default_run, default_report):
    page = shown(browser, default_report)
    first = page.locator(".lead").first
    assert first.inner_text().startswith("The best site for pv is madinah")
    assert re.search("from irradiation.*The largest heat loss of pv is", first.inner_text())
    assert page.locator(".lead strong").nth(1).bounding_box()["y"] < PHONE["height"] - 40

    table = page.locator("table").first
    assert "kWh/m² of aperture" in table.locator("caption").inner_text()
    best = default_run.table.query("site == 'madinah'").set_index("design")
    site, energy, teg, *_, loss = table.locator("tbody tr").first.locator("td").all_inner_texts()
    assert (site, loss.split(",")[0]) == (
        "madinah",
        best.loc["pv", "dominant_loss"].replace("_", " "),
    )
    assert float(energy) == pytest.approx(best.loc["pv", "net_kwh_m2"], abs=0.05)
    assert float(teg) == pytest.approx(best.loc["teg-fins", "te_gain_kwh_m2"], abs=0.05)


def test_the_loss_maps_stand_side_by_side_and_tell_each_cells_shares(
    browser, default_run, default_report
):
    page = shown(browser, default_report, {"width": 1200, "height": 800}, has_touch=True)
    maps = page.locator("table.map:visible")
    assert maps.locator("caption").all_inner_texts() == [f"pv at {site}" for site in SITES]
    assert len({each.bounding_box()["y"] for each in maps.all()}) == 1
    assert "Forced convection 40 %" in page.locator(".key").first.inner_text()

    cell = maps.last.locator('[data-shares^="July, 12 to 13 h"]')
    cell.tap()
    told = cell.evaluate("each => getComputedStyle(each, '::after').content")
    rows = default_run.rows_of("loss_calendar", "madinah")
    row = rows.query("design == 'pv' and month == 7 and hour == 12").iloc[0]
    for name in ("radiation", "forced", "natural"):
        share = row.filter(like=name).sum() / row["loss_kwh_m2"]
        assert re.search(rf"{name}( convection)? {100 * share:.0f}\s%", told)


def test_each_map_of_te_power_has_its_own_peak(default_run):
    [axes, _] = api.figures.te_calendar(default_run, list(SITES), ["teg-fins", "tec-fins"]).axes
    rows = default_run.rows_of("loss_calendar").query("design == 'tec-fins'")
    peaks = (1000 * rows["te_kwh_m2"].abs() / rows["hours"]).groupby(rows["site"]).max()
    labels = sorted(axes.texts[3:], key=lambda text: text.get_position())
    assert [float(text.get_text().split()[1]) for text in labels] == pytest.approx(
        list(peaks), abs=0.5
    )


def test_the_workbook_of_a_sized_array_opens_on_the_verdicts_figures():
    results = api.evaluate(["beirut"], ["pv", "teg-fins"], overrides={"system.size_kw": 5})
    [verdict] = results.verdicts
    row = pd.read_excel(results.export("a.xlsx")).iloc[1]
    assert list(row[3:7]) == pytest.approx(
        ["no", verdict.extra_ac_kwh, verdict.extra_capex, verdict.npv]
    )
    assert "Whole-plant NPV (USD/m² of aperture)" in row


def test_a_mark_in_a_table_has_its_key():
    page = (
        api.evaluate(["beirut"], ["pv", "teg"], overrides={"pv.max_temperature": 30})
        .report("a.html")
        .read_text("utf-8")
    )
    marks = set(re.findall(r'class="name">[\w-]+ ([?*])<', page))
    assert marks
    assert all(f"{mark} is " in page for mark in marks)

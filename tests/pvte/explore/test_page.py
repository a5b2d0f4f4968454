"""The page in headless Chromium, as a user has it."""

import json
import os
import signal
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest

import pvte as api
from tests.explorer import (
    downloaded,
    error_of,
    exploring,
    field,
    lead,
    opened,
    remark_on,
    wait_until_current,
)
from tests.phone import PHONE, faults_on_a_phone
from tests.support import GREENSBORO, greensboro_table, wait_for
from tests.weather_services import SEA, weather_services

pytestmark = pytest.mark.process
VIEWS = "months", "day", "losses", "stack", "curve", "sites", "verdict"


@pytest.fixture(scope="module")
def mocks():
    with weather_services() as service:
        yield service


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("explorer")


@pytest.fixture(scope="module")
def address(folder, mocks):
    with exploring(folder, environment=os.environ | mocks.environment) as (_, url):
        yield url


@pytest.fixture
def page(browser, address):
    with opened(browser, address) as tab:
        yield tab


def test_an_own_roof_gives_the_numbers_of_a_run_of_its_study(page, folder, pvte):
    name = "<img src=x onerror=alert(1)>"
    greensboro_table().tz_localize(None).to_csv(f"{name}.csv")
    page.set_input_files("#weather-file", f"{name}.csv")
    assert "latitude and longitude" in error_of(page, "site.latitude")
    field(page, "site.latitude").fill("36.1")
    field(page, "site.longitude").fill("-79.95")
    assert 'Give the field "Time zone"' in error_of(page, "site.timezone")
    field(page, "site.timezone").fill("-5")
    field(page, "te.leg_length").fill("1.5")
    field(page, "economics.addon_quote").fill("2500")
    field(page, "economics.price").fill("0.25")
    shown = lead(page)
    assert "1566 kWh/m²" in page.inner_text("#weather")
    assert page.locator("#explorer img").count() == 0

    study = downloaded(page, "#study")
    Path(f"{name}.csv").rename("_img src=x onerror=alert(1)_.csv")
    ran = json.loads(pvte("run", study, "--direct", "--json").out)
    assert (ran["findings"][0]["text"], ran["findings"][0]["extra_capex"]) == (shown, 2500)
    assert api.query('SELECT "te.leg_length" FROM cases').iloc[0, 0] == 0.0015
    assert pd.read_excel(downloaded(page, "#workbook"), "Verdicts").shape[0] == 1

    page.dblclick("#save")
    page.wait_for_selector("text=Saved in")
    assert (len(api.runs(folder / "results")), page.is_disabled("#save")) == (1, True)
    assert api.rerun(out=folder / "results", direct=True).reused == 1
    assert str(api.Results(folder / "results").verdicts[0]) == shown

    field(page, "economics.life").fill("25")
    assert page.locator("text=Saved in").count() == 0

    page.reload()
    assert (lead(page), field(page, "site.latitude").input_value()) == (shown, "36.1")
    page.click("#reset")
    assert "beirut" in lead(page)
    page.click("#undo")
    assert lead(page) == shown
    page.click("#reset")
    page.set_input_files("#study-file", [study, "_img src=x onerror=alert(1)_.csv"])
    page.wait_for_selector("text=Opened study.toml")
    assert lead(page) == shown


def test_every_view_is_drawn_with_nothing_from_elsewhere(browser, address):
    page = browser.new_page()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, complaints.append)
    page.goto(address)
    assert lead(page).startswith("Do not buy the TEG and fins")
    page.focus("#tab-verdict")
    for name in VIEWS:
        page.keyboard.press("ArrowRight")
        wait_until_current(page)
        assert page.get_attribute(f"#tab-{name}", "aria-selected") == "true"
        assert page.locator("#view :is(svg, .map)").count() >= 1, name
    assert ([url for url in requests if not url.startswith(address)], complaints) == ([], [])
    unlabelled = "[...document.querySelectorAll('input, select')].filter(e => !e.labels.length"
    assert page.evaluate(f"{unlabelled} && !e.ariaLabel).length") == 0


def test_a_bad_value_loses_nothing_and_no_stale_result_is_current(page):
    before = lead(page)
    field(page, "mount.tilt").fill("2o")
    assert error_of(page, "mount.tilt") == "Give a number from 0 to 90 °."
    field(page, "system.size_kw").fill("10")
    assert field(page, "mount.tilt").input_value() == "2o"
    assert page.locator(".result:not(.stale)").count() == 0
    assert "no current result" in page.wait_for_selector("#status a").inner_text()
    assert page.is_disabled("#save")
    field(page, "mount.tilt").fill("20")
    assert "10 kWp" in lead(page) != before

    Path("notes.csv").write_text("nothing")
    page.set_input_files("#weather-file", "notes.csv")
    assert "notes.csv" in error_of(page, "site.columns.ghi")
    assert field(page, "system.size_kw").input_value() == "10"


def test_a_pinned_design_stays_and_another_tab_is_not_disturbed(page, browser, address):
    with opened(browser, address) as other:
        first = lead(other)
        page.dblclick("#pin")
        assert "teg-fins stays as it is" in remark_on(page, "pin")
        field(page, "design").select_option("pv-pcm")
        assert "pv-pcm in place of teg-fins" in lead(page)
        assert field(page, "chosen").locator("option").all_inner_texts() == ["teg-fins", "pv-pcm"]
        assert field(page, "pcm.thickness").input_value() == "30"
        assert "generator (TEG)" in page.inner_text("#differences")
        assert "pv-pcm" in downloaded(page, "#report").read_text("utf-8")
        other.reload()
        assert lead(other) == first


def test_a_varied_price_shows_the_npv_and_says_so(page):
    page.click("#tab-curve")
    page.select_option("#varied", "economics.addon_quote")
    wait_until_current(page)
    assert (page.input_value("#gain"), page.is_disabled("#gain")) == ("npv", True)
    assert "NPV on this 5 kWp array" in page.inner_html("#view")
    page.fill("#high", "900")
    page.fill("#low", "100")
    page.keyboard.press("Enter")
    page.wait_for_selector("#view:has-text('at 100 USD')")


def test_a_dragged_slider_sends_only_what_can_be_answered(page):
    page.evaluate(
        """() => {
        window.requests = 0;
        $(document).on("shiny:inputchanged", (event) => { requests += event.name === "edits"; });
        const slider = document.querySelector('[data-slider="mount.tilt"]');
        for (let position = 1; position <= 100; position++) {
            slider.value = position;
            slider.dispatchEvent(new Event("input", { bubbles: true }));
        }
    }"""
    )
    wait_until_current(page)
    assert (page.evaluate("requests"), "at 45°" in page.inner_text("#details")) == (2, True)


def test_the_page_reads_on_a_phone(browser, address):
    page = opened(browser, address, **PHONE)
    field(page, "place").select_option("madinah")
    field(page, "economics.currency").fill("INR")
    field(page, "te.leg_length").fill("20")
    assert "Exchange rate" in error_of(page, "economics.exchange_rate")
    wait_until_current(page)
    count = page.locator("#warnings .warning").count()
    assert (count > 1, page.inner_text("#headline a")) == (True, f"{count} warnings")
    assert page.locator("#answer").bounding_box()["height"] < 0.2 * PHONE["height"]
    assert faults_on_a_phone(page) == []
    field(page, "economics.currency").fill("")
    field(page, "te.leg_length").fill("2")
    for name in VIEWS:
        page.click(f"#tab-{name}")
        wait_until_current(page)
        assert faults_on_a_phone(page) == [], name


def test_the_focus_stays_in_view_under_the_verdict(browser, address):
    page = opened(browser, address, **PHONE)
    page.locator("#inputs summary:visible").last.focus()
    gap = """document.activeElement.getBoundingClientRect().top
        - document.getElementById("answer").getBoundingClientRect().bottom"""
    for _ in range(45):
        page.keyboard.press("Shift+Tab")
        wait_for(lambda: page.evaluate(gap) >= 0, 5)


def test_a_study_of_several_sites_opens_on_them_and_keeps_them(page):
    Path("s.toml").write_text("[sites.beirut]\n[sites.madinah]\n[designs.mine]\nbase = 'teg-fins'")
    page.set_input_files("#study-file", "s.toml")
    first = page.wait_for_selector("#view p:has-text('The best site for mine is madinah')")
    assert "from irradiation" in first.inner_text()
    assert first.bounding_box()["y"] < 400
    assert "largest heat loss" in page.inner_text("#view")
    assert all("m² of aperture" in each for each in page.locator("#view caption").all_inner_texts())
    page.click("#tab-losses")
    wait_until_current(page)
    assert page.locator(".map caption").all_inner_texts() == ["mine at beirut", "mine at madinah"]
    assert "mine at madinah" in downloaded(page, "#report").read_text("utf-8")
    assert list(pd.read_excel(downloaded(page, "#workbook"))["Site"]) == ["beirut", "madinah"]


def test_a_place_is_fetched_saved_run_by_command_and_opened_again(
    page, mocks, folder, pvte, monkeypatch
):
    mocks.requests.clear()
    page.click("#download summary")
    field(page, "download.latitude").fill("36.1, -79.95")
    wait_until_current(page)
    assert (field(page, "download.longitude").input_value(), mocks.requests) == ("-79.95", [])
    page.keyboard.press("Enter")
    page.wait_for_selector("#headline:has-text('36.1,-79.95 (PVGIS)')")
    field(page, "download.years").fill("2023")
    page.dblclick("text=From NASA POWER")
    page.wait_for_selector("#headline:has-text('36.1,-79.95 (NASA POWER, 2023)')")
    shown = lead(page)
    assert len(mocks.requests) == 2

    page.click("#save")
    page.wait_for_selector("text=Saved in")
    study = downloaded(page, "#study")
    for name, url in mocks.environment.items():
        monkeypatch.setenv(name, url)
    pvte("run", study, "--direct")
    by_command, saved = api.Results(), api.Results(folder / "results", "last")
    assert (by_command.verdicts, str(saved.verdicts[1])) == (saved.verdicts, shown)
    assert list(by_command.table["weather_source"]) == ["pvgis", "nasa-power"]

    asked = len(mocks.requests)
    page.click("#reset")
    page.set_input_files("#study-file", study)
    remark_on(page, "open")
    field(page, "place").select_option(index=1)
    assert (lead(page), len(mocks.requests)) == (shown, asked)
    page.click("#remove-site")
    assert "(PVGIS)" in lead(page)
    assert "NASA" not in field(page, "place").inner_text()


@pytest.mark.parametrize(
    ("button", "status", "reason"),
    [("PVGIS", 400, SEA), ("NASA POWER", 422, "Please give a point")],
)
def test_a_refused_a_hanging_and_a_cancelled_download(page, mocks, button, status, reason):
    outcome = '[data-outcome="download"]'
    page.click("#download summary")
    field(page, "download.latitude").fill("96")
    page.click(f"text=From {button}")
    assert "from -90 to 90" in error_of(page, "download.latitude")

    field(page, "download.latitude").fill("36.2 -79.9")
    field(page, "download.years").fill("2022")
    mocks.faults = [status, "hang", "hang"]
    mocks.released.clear()
    page.click(f"text=From {button}")
    page.wait_for_selector(f"{outcome}:has-text('{reason}')")

    page.click(f"text=From {button}")
    page.wait_for_selector("#downloading:has-text('2 s')")
    wait_for(lambda: len(mocks.faults) == 1)
    page.click("#cancel")
    page.wait_for_selector(f"{outcome}:has-text('cancelled')")
    assert page.is_hidden("#downloading")

    page.click(f"text=From {button}")
    wait_for(lambda: not mocks.faults)
    field(page, "place").select_option("madinah")
    assert "at madinah" in lead(page)
    mocks.released.set()
    assert "has arrived" in remark_on(page, "downloaded")
    assert "at madinah" in lead(page)
    assert field(page, "place").inner_text().count("36.2,-79.9") == 1


def test_the_study_outlasts_a_restart_of_the_server(browser, tmp_path):
    environment = os.environ | {"XDG_STATE_HOME": str(tmp_path / "state")}
    with exploring(tmp_path, environment=environment) as (_, url):
        page = opened(browser, url)
        page.set_input_files("#weather-file", GREENSBORO)
        page.wait_for_selector("#headline:has-text('723170TYA')")
        field(page, "economics.addon_quote").fill("2500")
        before = lead(page)
    assert "pvte has stopped" in page.wait_for_selector("#status:not(:empty)").inner_text()
    field(page, "economics.addon_quote").fill("2600")
    with exploring(tmp_path, environment=environment) as (_, again):
        page.reload()
        assert (again, "costs 2,600 USD" in lead(page)) == (url, True)
        field(page, "economics.addon_quote").fill("2500")
        assert lead(page) == before


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/", {}, 200),
        ("GET", "/", {"Host": "example.org"}, 403),
        ("POST", "/upload", {"Origin": "http://example.org"}, 403),
        ("POST", "/upload", {"Content-Length": str(2**31)}, 400),
        ("POST", "/session/a/upload/b", {}, 403),
        ("GET", "/assets/../app.py", {}, 404),
        ("GET", "/websocket/", {"Origin": "http://example.org", "Upgrade": "websocket"}, 403),
    ],
)
def test_only_its_own_page_is_answered(address, method, path, headers, status):
    assert status_of(address, method, urlsplit(address).path + path[1:], headers) == status


def test_nothing_is_answered_without_the_token(address):
    for method, path, headers, status in (
        ("GET", "", {}, 200),
        ("GET", "assets/explorer.js", {}, 200),
        ("POST", "upload?name=a.csv", {}, 200),
        ("GET", "websocket/", {"Upgrade": "websocket"}, 101),
    ):
        assert status_of(address, method, urlsplit(address).path + path, headers) == status
        for start in ("/", "/token-0123/", "/%C3%A9/"):
            assert status_of(address, method, start + path, headers) == 403


@pytest.mark.skipif(os.name != "posix", reason="uses a shell script as the browser")
def test_a_restart_on_a_study_keeps_the_token_and_shows_it_to_nobody(browser, address, tmp_path):
    Path("s.toml").write_text("[sites.madinah]\n[designs.tec-fins]")
    Path("browser").write_text('#!/bin/sh\necho "$@" > draft; mv draft arguments')
    Path("browser").chmod(0o700)
    environment = os.environ | {"BROWSER": str(tmp_path / "browser")}
    with exploring(tmp_path, "s.toml", "--browser", environment=environment) as (process, url):
        assert urlsplit(url).path == urlsplit(address).path
        wait_for(Path("arguments").exists)
        given = Path("arguments").read_text().strip()
        assert urlsplit(url).path.strip("/") not in given
        assert Path(urlsplit(given).path).parent.stat().st_mode & 0o077 == 0
        page = opened(browser, given)
        assert (page.url, "(tec-fins at madinah)" in lead(page)) == (url, True)
        listening = [each for each in process.net_connections() if each.status == "LISTEN"]
        assert ([each.laddr.ip for each in listening], process.children()) == (["127.0.0.1"], [])
    assert "pvte has stopped" in page.wait_for_selector("#status:not(:empty)").inner_text()


def status_of(address, method, path, headers):
    if "Upgrade" in headers:
        headers |= {"Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
        headers["Sec-WebSocket-Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    connection = HTTPConnection(urlsplit(address).netloc, timeout=60)
    with closing(connection):
        connection.request(method, path, headers=headers)
        return connection.getresponse().status


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
@pytest.mark.parametrize(
    ("button", "sign_of_work", "stop"),
    [
        (None, "temporary/pvte-explore-*", signal.SIGTERM),
        ("#workbook", "temporary/pvte-explore-*/openpyxl*", signal.SIGINT),
        ("#save", "results", signal.SIGINT),
    ],
)
def test_a_stop_within_work_is_silent_and_leaves_nothing(
    browser, tmp_path, pvte, button, sign_of_work, stop
):
    Path("temporary").mkdir()
    settings = os.environ | {"TMPDIR": str(tmp_path / "temporary")}
    with exploring(tmp_path, environment=settings, stderr=subprocess.PIPE) as (process, url):
        page = opened(browser, url) if button else None
        if page:
            page.click("#report")  # which keeps a thread within Matplotlib

        def is_at_work():
            if page:  # at each look, since a download can end between two looks
                page.evaluate("id => document.querySelector(id).click()", button)
            return any(tmp_path.glob(sign_of_work))

        wait_for(is_at_work)
        process.send_signal(stop)
        assert (process.wait(30), process.stderr.read()) == (0, "")
    assert list(Path("temporary").iterdir()) == []
    pvte("run", "--direct", "--site", "beirut", "--design", "pv")  # the results folder still works

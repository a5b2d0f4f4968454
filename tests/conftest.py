import os
import shutil
import sys
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

import pipelines.server  # noqa: F401 (switches Prefect's telemetry off)
from pipelines.runner.workers import tune_process
from pipelines.server.server import prefect_server
from pvte.cli import main
from tests.support import GREENSBORO
from tests.weather_services import weather_services
from weather import read_weather
from weather.sources import download


def pytest_configure():
    tune_process()
    # Or each process that a test starts would compile the libraries' sources again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.process)
    # The long tests go first, so that no core is left waiting for one at the end.
    with_processes = {item.path for item in items if item.get_closest_marker("process")}
    items.sort(key=lambda item: item.path not in with_processes)


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    """Keep the tests away from the user's Prefect, cache and network."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    for name in ("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH"):
        os.environ.pop(name, None)
    for name in ("PREFECT_API_AUTH_STRING", "PREFECT_SERVER_API_AUTH_STRING"):
        os.environ.pop(name, None)
    os.environ["PREFECT_HOME"] = str(shared / "prefect")
    os.environ["XDG_STATE_HOME"] = str(base / "state")
    os.environ["PVTE_CACHE_DIR"] = str(base / "cache")
    os.environ["PVTE_PVGIS_URL"] = os.environ["PVTE_NASA_POWER_URL"] = "http://127.0.0.1:0/"


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def server(_own_home):
    """One real Prefect server, which every process of the test run joins."""
    with prefect_server() as running:
        import_module("prefect.flows")  # now: it would keep the settings of the test that did
        running.wait()
        settings = import_module("prefect.settings")
        # For the tests that call a flow themselves. No other process inherits it.
        with settings.temporary_settings({settings.PREFECT_API_AUTH_STRING: running.password}):
            yield running


@pytest.fixture
def on_server(server):
    """Point Prefect at that server, as a user does who calls a flow."""
    from pipelines.server.connection import connected

    with connected(server):
        yield


@pytest.fixture
def services(monkeypatch, tmp_path):
    """NASA POWER and PVGIS on loopback, with an empty cache."""
    with weather_services() as service:
        for name, address in service.environment.items():
            monkeypatch.setenv(name, address)
        monkeypatch.setenv("PVTE_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setattr(download, "BACKOFF_S", 0)
        yield service


@pytest.fixture(scope="session")
def reference_data():
    if not (folder := os.environ.get("PVTE_REFERENCE_DATA")):
        pytest.skip("PVTE_REFERENCE_DATA does not name a folder of other people's data")
    return Path(folder)


@pytest.fixture(scope="session")
def greensboro():
    return read_weather(GREENSBORO)


@pytest.fixture(scope="module")  # while it is open, its thread has a running event loop
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    offline = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=offline)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def said(self):
        return " ".join(self.out.split())


@pytest.fixture
def pvte(capsys, monkeypatch):
    """The command line, in this process."""

    def invoke(*arguments, expect=0):
        monkeypatch.setattr(sys, "argv", ["pvte", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        outcome = Outcome(ended.value.code or 0, *capsys.readouterr())
        assert outcome.code == expect, outcome.err
        return outcome

    return invoke

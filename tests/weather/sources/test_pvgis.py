"""Against a loopback server that answers as PVGIS's documentation and its saved files do."""

import json
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import numpy as np
import pytest

from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from tests.support import greensboro_table, stored
from weather import DownloadError, pvgis_year
from weather.sources import download

SEA = "Location over the sea. Please, select another location"


@cache
def typical_year():
    table = greensboro_table().tz_convert("UTC").shift(freq="-1h")
    names = {
        "ghi": "G(h)",
        "dni": "Gb(n)",
        "dhi": "Gd(h)",
        "temp_air": "T2m",
        "wind_speed": "WS10m",
    }
    table = table.rename(columns=names).assign(
        **{"time(UTC)": table.index.strftime("2015%m%d:%H%M")}
    )
    place = {"latitude": 36.1, "longitude": -79.95, "elevation": 273, "irradiance_time_offset": 0.5}
    outputs = {
        "months_selected": [],
        "tmy_hourly": table.sort_values("time(UTC)").to_dict("records"),
    }
    return {"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}}


@pytest.fixture
def pvgis(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            status = server.statuses.pop(0) if server.statuses else 200
            if status == "slow":
                time.sleep(0.5)
                return
            bodies = {
                200: typical_year,
                400: lambda: {"message": SEA},
                529: lambda: {"message": "Busy"},
            }
            self.send_response(status)
            self.end_headers()
            self.wfile.write(
                json.dumps(bodies[status]()).encode() if status in bodies else b"<html>"
            )

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.statuses = [], []
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PVTE_PVGIS_URL", f"http://127.0.0.1:{server.server_port}/api")
        monkeypatch.setenv("PVTE_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setattr(download, "BACKOFF_S", 0)
        yield server
        server.shutdown()


def test_a_year_is_downloaded_once(pvgis, greensboro, tmp_path):
    weather = pvgis_year(36.1, -79.95)
    assert pvgis.requests == ["/api/tmy?lat=36.1&lon=-79.95&outputformat=json"]
    np.testing.assert_allclose(weather.table["ghi"][5:], greensboro.table["ghi"][:-5])
    assert (weather.table.index[5:] == greensboro.table.index[:-5]).all()
    assert (weather.source, weather.notes.warnings) == ("pvgis", [])

    assert pvgis_year(36.1, -79.95).digest == weather.digest
    assert len(pvgis.requests) == 1
    next((tmp_path / "cache").iterdir()).write_bytes(b"damaged")
    assert pvgis_year(36.1, -79.95).digest == weather.digest


def test_a_busy_server_is_tried_again_but_not_for_ever(pvgis, monkeypatch):
    pvgis.statuses = [429, 529, 503]
    assert len(pvgis_year(36.1, -79.95).table) == 8760
    monkeypatch.setenv("PVTE_PVGIS_TIMEOUT", "0.1")
    pvgis.statuses = [500, 500, 500, "slow"]
    with pytest.raises(DownloadError, match=r"did not answer within 0\.1 s"):
        pvgis_year(10, 10)
    assert len(pvgis.requests) == 8


def test_a_refusal_is_passed_on_at_once(pvgis):
    pvgis.statuses = [400]
    with pytest.raises(DownloadError, match=SEA):
        pvgis_year(0, -30)
    assert len(pvgis.requests) == 1


def test_no_network_is_said_and_nothing_is_made_up(pvgis, pvte):
    pvgis.shutdown()
    pvgis.server_close()
    failed = pvte("run", "--weather", "pvgis", "--site", "beirut", "--direct", expect=1)
    assert "cannot be reached" in failed.err
    assert stored("annual").empty


def test_a_run_retries_the_download_and_not_a_refusal(pvgis, pvte):
    place = "--weather", "pvgis", "--latitude", 36.1, "--design", "pv", "--direct"
    pvgis.statuses = [529]
    pvte("run", *place, "--longitude", -79.95)
    assert (list(stored("annual")["weather_source"]), len(pvgis.requests)) == (["pvgis"], 2)

    pvgis.statuses = [400]
    assert SEA in pvte("run", *place, "--longitude", -40, expect=1).err
    assert len(pvgis.requests) == 3


def test_the_users_altitude_is_kept_and_the_horizon_is_named(pvgis):
    assert pvgis_year(36.1, -79.95).altitude == 273
    weather = pvgis_year(36.1, -79.95, altitude=900)
    assert (weather.altitude, "horizon" in weather.origin) == (900, True)
    Path("study.toml").write_text(
        '[sites.a]\nweather = "a.epw"\nlatitude = 1\nlongitude = 2\naltitude = 9'
    )
    assert load_study(RunOptions("study.toml", weather="pvgis")).sites["a"].altitude == 9

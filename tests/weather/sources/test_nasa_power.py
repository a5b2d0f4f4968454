"""Against a loopback server that answers as NASA POWER does, by pvlib's account of it."""

import json
import socket
import struct
import time
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from urllib3.util import retry

from pvte_core import InputError
from tests.support import greensboro_table, stored
from weather import DownloadError, light_on_module, nasa_power_years, pvgis_year
from weather.sources import download, nasa_power

pytestmark = pytest.mark.slow

NAMES = {"ghi": "ALLSKY_SFC_SW_DWN", "dni": "ALLSKY_SFC_SW_DNI", "dhi": "ALLSKY_SFC_SW_DIFF"}
NAMES |= {"temp_air": "T2M", "wind_speed": "WS10M"}
YEAR = greensboro_table().tz_convert("UTC").shift(freq="-1h").rename(columns=NAMES)
BY_HOUR = YEAR.set_axis(YEAR.index.strftime("%m%d%H"))


def reply(query, filled_until, share_of_components):
    hours = pd.date_range(query["start"], f"{query['end']} 23:00", freq="h")
    table = BY_HOUR.loc[hours.strftime("%m%d%H").str.replace("^0229", "0228", regex=True)]
    table[[NAMES["dni"], NAMES["dhi"]]] *= np.where(hours.year > 2023, share_of_components, 1)[
        :, None
    ]
    table.loc[hours >= filled_until, list(NAMES.values())[:3]] = -999.0
    return {
        "geometry": {"coordinates": [-79.95, 36.1, 250.0]},
        "properties": {"parameter": table.set_axis(hours.strftime("%Y%m%d%H")).to_dict()},
        "header": {"fill_value": -999.0},
        "parameters": {},
        "times": {},
    }


@pytest.fixture
def power(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = dict(parse_qsl(urlsplit(self.path).query))
            service.asked.append((query.get("start"), query.get("end")))
            fault = service.faults.pop(0) if service.faults else None
            if fault == "reset":
                self.connection.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
                )
                self.connection.close()
            elif fault == "slow":
                time.sleep(1)
            else:
                bodies = {422: b'{"messages": ["Please give a point."]}', "empty": b"{}"}
                body = (
                    bodies.get(fault, b"<html>")
                    if fault
                    else json.dumps(reply(query, service.filled_until, service.share)).encode()
                )
                self.send_response(fault if isinstance(fault, int) else 200)
                self.send_header("Content-Length", str(len(body) + 99 * (fault == "cut")))
                if service.retry_after:
                    self.send_header("Retry-After", service.retry_after)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as service:
        service.asked, service.faults, service.filled_until = [], [], "2025-02-10 07:00"
        service.share, service.retry_after = 1, None
        Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("PVTE_NASA_POWER_URL", "PVTE_PVGIS_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{service.server_port}/point")
        monkeypatch.setenv("PVTE_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setattr(download, "BACKOFF_S", 0)
        monkeypatch.setattr(nasa_power, "today", lambda: date(2025, 6, 15))
        yield service
        service.shutdown()


def test_finished_years_are_fetched_once(power, greensboro):
    weather = nasa_power_years(36.1, -79.95, "2023-2024")
    assert weather.summary()["years"] == [
        {"year": 2023, "hours": 8760, "partial": False},
        {"year": 2024, "hours": 8784, "partial": False},
    ]
    assert weather.table.index[0] == pd.Timestamp("2023-01-01 00:30Z")
    np.testing.assert_allclose(weather.table["ghi"][5:8760], greensboro.table["ghi"][:-5])
    assert (weather.source, weather.altitude, weather.notes.warnings) == ("nasa-power", 250, [])
    assert nasa_power_years(36.1, -79.95, "2022-2024", altitude=0).altitude == 0
    assert [start for start, _ in power.asked] == ["20230101", "20240101", "20220101"]


def test_last_is_twelve_whole_months_and_only_new_days_are_fetched(power):
    first = nasa_power_years(36.1, -79.95)
    assert "2024-02-01 to 2025-01-31" in first.origin
    assert (list(first.calendar.hours), list(first.calendar.partial)) == ([8784], [False])
    power.asked, power.filled_until = [], "2025-06-10"
    assert "2024-06-01 to 2025-05-31" in nasa_power_years(36.1, -79.95, "last").origin
    nasa_power_years(36.1, -79.95)
    assert power.asked == [("20250210", "20250531")]


def test_the_unfilled_tail_is_dropped(power):
    weather = nasa_power_years(36.1, -79.95, 2025)
    assert (len(weather.table), weather.notes.repaired) == (40 * 24, [])
    assert "data only from 2025-01-01 to 2025-02-09" in weather.notes.warnings[-1]
    power.filled_until = "2024-11-03"
    assert "2023-11-01 to 2024-10-31" in nasa_power_years(36, -80).origin
    with pytest.raises(DownloadError, match="no hourly irradiance for 2025 yet"):
        nasa_power_years(36, -80, 2025)


@pytest.mark.parametrize("fault", ["reset", 429, 503])
def test_both_services_try_again_three_times(power, fault):
    power.faults = [fault] * 3
    assert len(nasa_power_years(36.1, -79.95, 2025).table) == 40 * 24
    power.asked, power.faults = [], [fault] * 4
    with pytest.raises(DownloadError, match=r"^PVGIS (broke off|is busy).* later\.$"):
        pvgis_year(36.1, -79.95)
    assert len(power.asked) == 4


@pytest.mark.parametrize("fault", ["cut", "html", "empty"])
@pytest.mark.parametrize("weather_of", [pvgis_year, nasa_power_years])
def test_a_broken_reply_is_named_and_not_cached(power, tmp_path, weather_of, fault):
    power.faults = [fault]
    with pytest.raises(DownloadError, match=r"(broke off|sent a broken).* later\.$") as error:
        weather_of(36.1, -79.95)
    assert (error.value.transient, (tmp_path / "cache").exists()) == (True, False)


def test_a_cached_year_whose_components_fall_short_is_mended(power):
    power.share = 0.9
    for _ in ("downloaded", "from the cache"):
        weather = nasa_power_years(36.1, -79.95, "2021-2024")
        [warning] = weather.notes.warnings
        assert "from 2024-01-01 to 2024-12-31 they give 10.0 % less" in warning
        flat = light_on_module(weather, tilt=0)["poa_global"]
        assert flat["2024"].sum() == pytest.approx(
            weather.table.loc["2024", "ghi"].sum(), rel=0.003
        )
        assert weather.table.loc["2023", "dni"].sum() == YEAR[NAMES["dni"]].sum()
    assert len(power.asked) == 4


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_waited_for(power, monkeypatch, as_date):
    waits, in_a_minute = [], datetime.now(UTC) + timedelta(seconds=60)
    monkeypatch.setattr(retry, "time", SimpleNamespace(sleep=waits.append, time=time.time))
    power.faults, power.retry_after = [429], format_datetime(in_a_minute, True) if as_date else "60"
    assert len(nasa_power_years(36.1, -79.95, 2025).table) == 40 * 24
    assert 30 < max(waits) <= 60


def test_a_long_retry_after_ends_the_download_at_once(power):
    power.faults, power.retry_after = [503], "3600"
    with pytest.raises(DownloadError, match="try again in 60 minutes"):
        nasa_power_years(36.1, -79.95, 2023)
    assert len(power.asked) == 1


def test_a_time_out_and_a_refusal(power, monkeypatch):
    power.faults = [422]
    with pytest.raises(DownloadError, match=r"refused .* Please give a point\.$"):
        nasa_power_years(36.1, -79.95, 2023)
    assert len(power.asked) == 1
    monkeypatch.setenv("PVTE_NASA_POWER_TIMEOUT", "0.1")
    power.faults = ["slow"] * 4
    with pytest.raises(DownloadError, match=r"did not answer within 0\.1 s"):
        nasa_power_years(36.1, -79.95, 2023)


@pytest.mark.parametrize("years", ["1999-2005", "2024-2020", "2999", "recent"])
def test_years_that_cannot_be_had(power, years):
    with pytest.raises(InputError, match="a span from 2001 to"):
        nasa_power_years(36.1, -79.95, years)
    assert power.asked == []


def test_a_study_and_the_flags(power, pvte):
    site = "[sites.roof]\nlatitude = 36.1\nlongitude = -79.95\n"
    Path("study.toml").write_text(site + 'weather = "nasa-power"\nyears = 2023\n')
    pvte("run", "study.toml", "--design", "pv", "--direct")
    assert stored("annual")[["year", "weather_source"]].to_numpy().tolist() == [
        [2023, "nasa-power"]
    ]
    flags = "--latitude", 36.1, "--longitude", -79.95, "--years", "2022-2023", "--design", "pv"
    pvte("run", "--weather", "nasa-power", *flags, "--direct", "--out", "two")
    assert (sorted(stored("annual", "two")["year"]), len(power.asked)) == ([2022, 2023], 2)
    assert "years is only for" in pvte("run", "--weather", "pvgis", *flags, expect=2).err
    assert "--years is only for" in pvte("weather", "study.toml", "--years", "last", expect=2).err

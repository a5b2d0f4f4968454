"""Against a loopback server that answers as NASA POWER does, by pvlib's account of it."""

import time
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from urllib3.util import retry

from pvte_core import InputError
from tests.support import greensboro_table, stored
from weather import DownloadError, light_on_module, nasa_power_years, pvgis_year
from weather.sources import nasa_power

pytestmark = pytest.mark.slow


@pytest.fixture
def power(services, monkeypatch):
    monkeypatch.setattr(nasa_power, "today", lambda: date(2025, 6, 15))
    return services


def test_finished_years_are_fetched_once(power, greensboro, monkeypatch):
    monkeypatch.setattr(nasa_power, "today", lambda: date(2026, 1, 15))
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
    assert power.asked == [
        ("20250101", "20250531"),
        ("20241010", "20241231"),
        ("20250201", "20250531"),
    ]


def test_a_hole_and_the_latest_four_months_are_fetched_again(power):
    def sunlight(weather):
        ghi = weather.table["ghi"]
        return ghi.groupby(ghi.index.strftime("%Y-%m")).sum()

    power.holes = ["2023-03-08"]
    first = sunlight(nasa_power_years(36.1, -79.95, "2023-"))
    power.holes, power.light = [], {"2024-02": 0.9, "2024-12": 0.9}
    shares = sunlight(nasa_power_years(36.1, -79.95, "2023-")) / first
    assert (shares.index[0], shares.index[-1]) == ("2023-01", "2025-01")
    assert first["2023-03"] * shares["2023-03"] == pytest.approx(first["2024-03"], rel=1e-9)
    assert shares["2023-03"] != pytest.approx(1, abs=0.005)  # the hole had been filled in
    assert (shares["2024-02"], shares["2024-12"]) == pytest.approx((1, 0.9))


def test_weather_that_is_whole_needs_no_service(power):
    power.filled_until = "2025-06-10"
    first = nasa_power_years(36.1, -79.95, "2024-")
    power.faults = [503] * 4
    again = nasa_power_years(36.1, -79.95, "2024-")
    assert again.digest == first.digest
    assert "not checked for revisions" in again.notes.warnings[-1]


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
        assert weather.table.loc["2023", "dni"].sum() == greensboro_table()["dni"].sum()
    assert power.asked[4:] == [("20240901", "20241231")]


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

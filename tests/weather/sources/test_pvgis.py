"""Against a loopback server that answers as PVGIS's documentation and its saved files do."""

from pathlib import Path

import numpy as np
import pytest

from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from tests.support import stored
from tests.weather_services import SEA
from weather import DownloadError, pvgis_year


def test_a_year_is_downloaded_once(services, greensboro, tmp_path):
    weather = pvgis_year(36.1, -79.95)
    assert services.requests == ["/api/tmy?lat=36.1&lon=-79.95&outputformat=json"]
    np.testing.assert_allclose(weather.table["ghi"][5:], greensboro.table["ghi"][:-5])
    assert (weather.table.index[5:] == greensboro.table.index[:-5]).all()
    assert (weather.source, weather.notes.warnings) == ("pvgis", [])

    assert pvgis_year(36.1, -79.95).digest == weather.digest
    assert len(services.requests) == 1
    next((tmp_path / "cache").iterdir()).write_bytes(b"damaged")
    assert pvgis_year(36.1, -79.95).digest == weather.digest


def test_a_busy_server_is_tried_again_but_not_for_ever(services, monkeypatch):
    services.faults = [429, 529, 503]
    assert len(pvgis_year(36.1, -79.95).table) == 8760
    monkeypatch.setenv("PVTE_PVGIS_TIMEOUT", "0.1")
    services.faults = [500, 500, 500, "slow"]
    with pytest.raises(DownloadError, match=r"did not answer within 0\.1 s"):
        pvgis_year(10, 10)
    assert len(services.requests) == 8


def test_a_refusal_is_passed_on_at_once(services):
    services.faults = [400]
    with pytest.raises(DownloadError, match=SEA):
        pvgis_year(0, -30)
    assert len(services.requests) == 1


def test_no_network_is_said_and_nothing_is_made_up(services, pvte):
    services.shutdown()
    services.server_close()
    failed = pvte("run", "--weather", "pvgis", "--site", "beirut", "--direct", expect=1)
    assert "cannot be reached" in failed.err
    assert stored("annual").empty


def test_a_run_retries_the_download_and_not_a_refusal(services, pvte):
    place = "--weather", "pvgis", "--latitude", 36.1, "--design", "pv", "--direct"
    services.faults = [529]
    pvte("run", *place, "--longitude", -79.95)
    assert (list(stored("annual")["weather_source"]), len(services.requests)) == (["pvgis"], 2)

    services.faults = [400]
    assert SEA in pvte("run", *place, "--longitude", -40, expect=1).err
    assert len(services.requests) == 3


def test_the_users_altitude_is_kept_and_the_horizon_is_named(services):
    assert pvgis_year(36.1, -79.95).altitude == 273
    weather = pvgis_year(36.1, -79.95, altitude=900)
    assert (weather.altitude, "horizon" in weather.origin) == (900, True)
    Path("study.toml").write_text(
        '[sites.a]\nweather = "a.epw"\nlatitude = 1\nlongitude = 2\naltitude = 9'
    )
    assert load_study(RunOptions("study.toml", weather="pvgis")).sites["a"].altitude == 9

"""Years whose DNI was computed with the sun at another time than their GHI belongs to."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support import PLACE, greensboro_table
from weather import light_on_module, pvgis_year, read_weather
from weather.sources import download, pvgis


def east_and_west(weather):
    planes = (light_on_module(weather, tilt=30, azimuth=azimuth) for azimuth in (90, 270))
    return [plane["poa_global"].sum() / 1000 for plane in planes]


def like_era5():
    """Greensboro's hours, stamped at their start, with a DNI that fits the sun at that stamp."""
    table = greensboro_table().shift(freq="-1h").tz_convert("UTC")
    table.index = table.index.map(lambda moment: moment.replace(year=1990))
    table = table.sort_index()
    zenith = pvlib.solarposition.ephemeris(table.index, 36.1, -79.95)["apparent_zenith"]
    dni = (table["ghi"] - table["dhi"]) / np.cos(np.radians(zenith))
    return table.assign(dni=dni.where(zenith < 85, 0).clip(0, 1300))


def as_pvgis(table):
    names = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp_air": "T2m"}
    table = table.rename(columns=names | {"wind_speed": "WS10m"})
    return table.set_axis(table.index.strftime("%Y%m%d:%H%M").rename("time(UTC)"))


@pytest.fixture
def true_planes(greensboro):
    return pytest.approx(east_and_west(greensboro), rel=0.005)


@pytest.mark.parametrize("offset", [None, 0.0, 0.5])
def test_a_pvgis_csv(true_planes, offset):
    lines = ["Latitude (decimal degrees): 36.1", "Longitude (decimal degrees): -79.95"]
    lines += ["Elevation (m): 273", "month,year", "1,1990"]
    if offset is not None:
        lines.insert(3, f"Irradiance Time Offset (h): {offset}")
    Path("tmy.csv").write_text("\n".join([*lines, as_pvgis(like_era5()).to_csv()]))
    weather = read_weather("tmy.csv")
    assert east_and_west(weather) == true_planes
    assert weather.notes.warnings == []


def test_pvgis_json_names_its_database(true_planes):
    inputs = {
        "location": {"latitude": 36.1, "longitude": -79.95, "elevation": 273},
        "meteo_data": {"radiation_db": "PVGIS-ERA5"},
    }
    rows = as_pvgis(like_era5()).reset_index().to_dict("records")
    outputs = {"months_selected": [], "tmy_hourly": rows}
    reply = {"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}}
    Path("tmy.json").write_text(json.dumps(reply))
    assert east_and_west(read_weather("tmy.json")) == true_planes


def test_a_download_that_an_older_pvte_cached(true_planes, monkeypatch, tmp_path):
    monkeypatch.setenv("PVTE_CACHE_DIR", str(tmp_path))
    path = download.cache_path("pvgis", download.url_of(pvgis.PVGIS), 36.1, -79.95, ".parquet")
    download.write_cache(like_era5().assign(altitude=273.0), path)
    assert east_and_west(pvgis_year(36.1, -79.95)) == true_planes


def test_a_table_of_the_users_own(true_planes):
    assert east_and_west(read_weather(like_era5(), **PLACE)) == true_planes
    moved = read_weather(like_era5(), stamp="middle", **PLACE)
    assert [doubt.numbers["shift_minutes"] for doubt in moved.notes.doubts] == [30]
    assert east_and_west(moved) == true_planes
    shifted = read_weather(like_era5(), stamp="middle", time_shift=30, **PLACE)
    assert (east_and_west(shifted), shifted.notes.warnings) == (true_planes, [])


def test_clouds_every_afternoon_are_no_wrong_clock():
    table = greensboro_table()
    is_afternoon = table.index.hour >= 14
    table.loc[is_afternoon, "dni"] = 0.0
    table.loc[is_afternoon, "ghi"] = table["dhi"]
    weather = read_weather(table, **PLACE)
    assert (weather.table.index == table.index - pd.Timedelta(minutes=30)).all()
    assert weather.notes.warnings == []


@pytest.mark.parametrize(
    ("name", "planes"),
    [("pvgis-era5-chile.csv", [1552, 1560]), ("dwd-try-2010-essen.dat", [897, 897])],
)
def test_real_years(reference_data, name, planes):
    weather = read_weather(reference_data / "weather" / name)
    assert east_and_west(weather) == pytest.approx(planes, rel=0.01)
    assert weather.notes.warnings == []
    assert list(weather.calendar.hours) == [8760]


def test_dwds_measured_rows_follow_solar_time_in_every_season(reference_data):
    """Their timing is 44 minutes out in February and 8 in autumn, so no one shift would do."""
    weather = read_weather(reference_data / "weather/dwd-try-2010-mannheim.dat")
    table = weather.table
    for months in ((2,), (6, 7), (10, 11)):
        rows = table[table.index.month.isin(months)]
        twilight = rows["ghi"].clip(upper=50)
        day_of_year = rows.index.day_of_year
        equation = pvlib.solarposition.equation_of_time_pvcdrom(day_of_year)
        angle = pvlib.solarposition.hour_angle(rows.index, weather.longitude, equation)
        assert abs(4 * np.average(angle, weights=twilight)) < 5  # minutes from noon
    assert weather.notes.warnings == []

"""What the sun's path and the sum of the components say about a column of irradiance."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from pvte_common.errors import RefusalError
from tests.support import GREENSBORO, PVLIB_DATA, ROOT
from weather import light_on_module, read_weather

SAMPLES = ROOT / "tests/weather/sample_logs"
GREENSBORO_OPTIONS = {"latitude": 36.1, "longitude": -79.95, "timezone": "-5"}


@cache
def site(name):
    """A year at the middles of its hours, with pvlib's irradiance on a plane tilted by 35°."""
    if name == "southern":  # Greensboro's clouds, half a year on, under the sun of northern Chile
        clouds, _ = site("greensboro")
        place = pvlib.location.Location(-30.0, -71.3)
        clearness = (
            clouds["ghi"].resample("D").sum()
            / clouds["ghi"].resample("D").sum().rolling(30, 1, True).max()
        )
        ghi = place.get_clearsky(clouds.index, linke_turbidity=3.5)["ghi"]
        ghi *= np.roll(clearness.repeat(24).to_numpy(), 4380 // 24 * 24)
        split = pvlib.irradiance.erbs(ghi, place.get_solarposition(ghi.index)["zenith"], ghi.index)
        year = clouds.assign(ghi=ghi, dni=split["dni"], dhi=split["dhi"], temp_air=15.0)
    else:
        path = {"greensboro": GREENSBORO, "alaska": PVLIB_DATA / "703165TY.csv"}[name]
        year, meta = pvlib.iotools.read_tmy3(path, coerce_year=1990)
        year.index = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz=year.index.tz)
        place = pvlib.location.Location(meta["latitude"], meta["longitude"])
    sun = place.get_solarposition(year.index)
    sky = sun["apparent_zenith"], sun["azimuth"], year["dni"], year["ghi"], year["dhi"], 1361
    facing = 180 if place.latitude > 0 else 0
    poa = pvlib.irradiance.get_total_irradiance(35, facing, *sky, model="haydavies")["poa_global"]
    year = year[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].assign(
        poa=poa, bhi=(year["ghi"] - year["dhi"]).clip(lower=0)
    )
    zone = str(year.index[0].utcoffset() // pd.Timedelta("1h"))
    return year, {"latitude": place.latitude, "longitude": place.longitude, "timezone": zone}


def read(name, month, headers, **options):
    year, place = site(name)
    rows = year[year.index.month == month][:480]
    table = rows[[*headers, "temp_air", "wind_speed"]].rename(columns=headers)
    return rows, read_weather(table, **place | options)


def warnings_of(weather):
    return [text for text in weather.notes.warnings if "is partial" not in text]


def sample(name, **options):
    return read_weather(SAMPLES / name, **GREENSBORO_OPTIONS | options)


def test_the_tilted_sample_is_not_transposed_again():
    weather = sample("tilted-sensor.csv")
    assert ["tilted sensor" in text for text in warnings_of(weather)] == [True]
    assert "ghi" in sample("tilted-sensor.csv", columns={"ghi": "Irradiance"}).table
    stated = sample("tilted-sensor.csv", plane_tilt=35)
    assert (stated.plane_tilt, warnings_of(stated)) == (35, [])
    assert light_on_module(stated)["poa_global"].sum() / 1000 == pytest.approx(76.3, abs=0.05)


@pytest.mark.parametrize("name", ["horizontal-beam.csv", "langleys.csv"])
def test_the_december_samples(name):
    weather = sample(name)
    assert weather.summary()["ghi_kwh_m2"] == pytest.approx(32.2, abs=0.05)
    assert warnings_of(weather) == []


def test_the_sample_whose_components_fall_short():
    weather = sample("components-fall-short.csv")
    assert light_on_module(weather, 0)["poa_global"].sum() / 1000 == pytest.approx(46.0, abs=0.1)
    assert ["9.0 % less. GHI is trusted" in text for text in warnings_of(weather)] == [True]


@pytest.mark.parametrize("name", ["greensboro", "alaska", "southern"])
@pytest.mark.parametrize("month", [1, 3, 7, 10])
def test_a_level_sensor_gives_no_warning(name, month):
    rows, weather = read(name, month, {"ghi": "Pyranometer 1 (W/m²)"})
    np.testing.assert_allclose(weather.table["ghi"], rows["ghi"])
    assert warnings_of(weather) == []


@pytest.mark.parametrize(
    ("name", "month"), [("greensboro", 1), ("greensboro", 11), ("alaska", 10), ("southern", 6)]
)
def test_a_tilted_sensor_is_the_planes_own(name, month):
    rows, weather = read(name, month, {"poa": "solar_W_m2"})
    np.testing.assert_allclose(weather.table["poa_global"], rows["poa"])
    assert "ghi" not in weather.table


@pytest.mark.parametrize("month", [1, 2, 3, 9, 10, 11, 12])
def test_measured_sensors_at_albuquerque(reference_data, month):
    """Level and at 35°, in the months when the two differ most."""
    field = pd.read_csv(
        reference_data / "field/albuquerque-2020.csv", index_col=0, parse_dates=True
    )
    for column, is_tilted in (("ghi", False), ("poa_global", True)):
        table = field.loc[f"2020-{month:02d}", [column, "temp_air", "wind_speed"]]
        table = table.rename(columns={column: "Irradiance"})
        weather = read_weather(table, latitude=35.05, longitude=-106.54, altitude=1660, stamp="end")
        assert any("tilted" in text for text in weather.notes.warnings) == is_tilted


@pytest.mark.parametrize(
    ("headers", "name", "message"),
    [
        ({"poa": "Global irradiance"}, "ghi", "--column poa_global=HEADER"),
        ({"bhi": "DNI", "dhi": "DHI"}, "dni", "--column bhi=HEADER"),
    ],
)
def test_a_specific_header_that_the_sun_contradicts_is_refused(headers, name, message):
    with pytest.raises(RefusalError, match=message) as refusal:
        read("greensboro", 10, headers)
    assert refusal.value.doubt.setting == f"columns.{name}"
    confirmed = {name: next(iter(headers.values()))}
    assert warnings_of(read("greensboro", 10, headers, columns=confirmed)[1]) == []


def test_too_little_sun_is_a_warning_with_the_flag():
    year, place = site("greensboro")
    dull = year.loc["2021-06-01":"2021-06-01", ["dhi", "temp_air", "wind_speed"]]
    weather = read_weather(dull.rename(columns={"dhi": "Irradiance"}), stamp="middle", **place)
    assert ["--column poa_global='Irradiance'" in each for each in warnings_of(weather)] == [True]


@pytest.mark.parametrize("order", [("ghi", "poa"), ("poa", "ghi")])
def test_of_two_sensors_the_level_one_is_ghi(order):
    rows, weather = read("greensboro", 11, dict(zip(order, ("Solar 1", "Solar 2"), strict=True)))
    np.testing.assert_allclose(weather.table[["ghi", "poa_global"]], rows[["ghi", "poa"]])
    assert warnings_of(weather) == []


@pytest.mark.parametrize("beam", ["bhi", "dni"])
@pytest.mark.parametrize(
    "beside", [{"dhi": "Diffuse"}, {"ghi": "GHI"}, {"ghi": "GHI", "dhi": "DHI"}]
)
@pytest.mark.parametrize(("name", "month"), [("greensboro", 6), ("alaska", 4), ("southern", 9)])
def test_a_beam_is_told_by_the_sun(name, month, beam, beside):
    rows, weather = read(name, month, {beam: "Direct radiation"} | beside)
    sums = weather.table[["ghi", "dni"]].sum()
    assert list(sums) == pytest.approx(list(rows[["ghi", "dni"]].sum()), rel=0.03)
    assert warnings_of(weather) == []


def test_a_horizontal_beam_by_its_name_or_by_the_flag():
    for header, columns in (("Direct horizontal irradiance", {}), ("B", {"bhi": "B"})):
        rows, weather = read("alaska", 12, {"bhi": header, "dhi": "DHI"}, columns=columns)
        np.testing.assert_allclose(weather.table["ghi"], rows["bhi"] + rows["dhi"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda year: year.assign(dni=1.08 * year["dni"]), "more. GHI is trusted, and DNI and DHI"),
        (lambda year: year.assign(dni=year["bhi"]), "holds the horizontal beam"),
        (lambda year: year.assign(dni=0.1 * year["dni"]), "split by Erbs' model"),
        (
            lambda year: year.assign(
                dni=year["dni"].mask(year.index.month == 2, year["dni"] * 0.8)
            ),
            "from 2021-02-01 to 2021-02-28",
        ),
    ],
)
def test_ghi_is_trusted_where_the_components_disagree(change, message):
    year, place = site("greensboro")
    weather = read_weather(change(year).drop(columns=["poa", "bhi"]), **place)
    assert [message in text for text in weather.notes.warnings] == [True]
    flat = light_on_module(weather, tilt=0)["poa_global"]
    assert flat.sum() == pytest.approx(year["ghi"].sum(), rel=0.003)


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni", "dhi"]])
def test_the_south_pole_has_no_time_of_day(columns):
    times = pd.date_range("2021-12-01 00:30", periods=480, freq="h", tz="UTC")
    sky = pvlib.location.Location(-89.98, -24.8).get_clearsky(times, linke_turbidity=2)
    clouds = np.random.default_rng(0).uniform(0.8, 1, (480, 1))
    table = (sky * clouds)[columns].assign(temp_air=-28.0, wind_speed=4.0)
    assert warnings_of(read_weather(table, latitude=-89.98, longitude=-24.8)) == []

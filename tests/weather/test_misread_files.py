"""Kinds of file that once gave a wrong number in silence, or an untrue message."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from pvte_core import InputError, RunError
from tests.support import PLACE, SAMPLES, greensboro_table
from weather import read_weather
from weather.sources import weather_files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BEIRUT = {"latitude": 33.9, "longitude": 35.5, "timezone": "+2"}
JAPANESE = {"ghi": "日射量(MJ/㎡)", "temp_air": "気温(℃)", "wind_speed": "風速(m/s)"}


def doubts(weather):
    return [text for text in weather.notes.warnings if "is partial" not in text]


def fortnight():
    return greensboro_table()["1990-06-01":"1990-06-14"].tz_convert("America/New_York")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("glued-mph-camel.csv", {}),
        ("glued-units.csv", {}),
        ("meteostat-names.csv", {}),
        ("langleys-per-day.csv", {}),
        ("wind-as-wv.csv", {}),
        ("pvsyst-replacement-character.csv", {}),
        ("shift-jis.csv", {"columns": JAPANESE, "encoding": "cp932"}),
    ],
)
def test_the_same_fortnight_however_it_is_written(name, options):
    weather = read_weather(SAMPLES / name, **BEIRUT, **options)
    summary = weather.summary()
    assert summary["ghi_kwh_m2"] == pytest.approx(96.83, abs=0.02)
    assert summary["temp_air_mean_c"] == pytest.approx(19.96, abs=0.01)
    assert summary["wind_speed_mean_m_s"] == pytest.approx(2.52, abs=0.01)
    assert doubts(weather) == []


@pytest.mark.parametrize(
    ("variable", "header", "scale", "offset"),
    [
        ("wind_speed", "windspeedmph", 1 / 0.44704, 0),
        ("wind_speed", "WindSpeedKnots", 3600 / 1852, 0),
        ("wind_speed", "WindSpeedKPHAvg", 3.6, 0),
        ("wind_speed", "AvgWindSpeed10mKmh", 3.6, 0),
        ("wind_speed", "windspdmph_avg", 1 / 0.44704, 0),
        ("wind_speed", "WSkmh", 3.6, 0),
        ("wind_speed", "WindSpeedkm/h", 3.6, 0),
        ("temp_air", "tempf", 1.8, 32),
        ("temp_air", "AirTF", 1.8, 32),
        ("temp_air", "AirTempDegF", 1.8, 32),
        ("temp_air", "AmbientTemperatureKelvin", 1, 273.15),
        ("ghi", "GHIkWm2", 1e-3, 0),
        ("ghi", "GlobalHorizontalJcm2", 0.36, 0),
        ("ghi", "GHI (MJ m-2 d-1)", 0.0864, 0),
        ("ghi", "GHI (kWh/m²/day)", 0.024, 0),
    ],
)
def test_a_unit_in_any_header(variable, header, scale, offset):
    true = fortnight()[["ghi", "temp_air", "wind_speed"]]
    written = true.drop(columns=variable).assign(**{header: true[variable] * scale + offset})
    np.testing.assert_allclose(read_weather(written, **PLACE).table[variable], true[variable])


def test_a_name_that_only_ends_like_a_unit_has_none():
    table = fortnight().assign(AirTempDiff=50.0, Tc=60.0)
    assert list(read_weather(table, **PLACE).table["temp_air"]) == list(table["temp_air"])


def test_a_unit_given_for_ghi_is_tried_on_dhi():
    given = {"columns": {"ghi": "GLO"}, "units": {"ghi": "J/cm2"}}
    weather = read_weather(SAMPLES / "joules-global-and-diffuse.csv", **BEIRUT, **given)
    assert weather.summary()["dhi_kwh_m2"] == pytest.approx(28.44, abs=0.02)
    [said] = doubts(weather)
    assert said.startswith("The DHI has no unit, and is taken in J/cm2")


@pytest.mark.parametrize("month", [1, 4, 7, 10])
@pytest.mark.parametrize(("unit", "scale"), [("J/cm2", 0.36), ("kJ/m2", 3.6), ("kW/m2", 1e-3)])
@pytest.mark.parametrize("is_shared", [True, False])
def test_siblings_keep_their_own_unit_if_that_fits(month, unit, scale, is_shared):
    true = greensboro_table().loc[lambda rows: rows.index.month == month]
    written = true.copy()
    written[["ghi", "dni", "dhi"] if is_shared else ["ghi"]] *= scale
    table = read_weather(written, units={"ghi": unit}, **PLACE).table
    for name in ("dni", "dhi"):
        assert table[name].sum() == pytest.approx(true[name].sum(), rel=0.01)


def test_a_unit_is_suggested_only_if_a_clear_sky_bears_it_out():
    table = fortnight()[["ghi", "temp_air"]]
    with pytest.raises(InputError, match=r"would fit langleys/day\. State"):
        read_weather(table.assign(ghi=table["ghi"] * 24 * 3600 / 41840), **PLACE)
    with pytest.raises(InputError, match=r"not plausible\. State the unit"):
        read_weather(table.assign(ghi=table["ghi"] * 7), **PLACE)


def test_a_wind_that_is_rare_on_land_needs_its_unit():
    table = fortnight().assign(wind_speed=8.5)
    [said] = doubts(read_weather(table, **PLACE))
    assert "its mean of 8.5 is rare on land" in said
    assert doubts(read_weather(table, units={"wind_speed": "m/s"}, **PLACE)) == []


def test_a_speed_under_an_unknown_name_is_pointed_out():
    [said] = doubts(read_weather(fortnight().rename(columns={"wind_speed": "VV (m/s)"}), **PLACE))
    assert "may be in 'VV (m/s)'" in said
    assert "--column wind_speed=HEADER" in said


def test_an_anemometers_offset_is_clipped_and_counted():
    weather = read_weather(SAMPLES / "wind-just-below-zero.csv", **BEIRUT)
    written = pd.read_csv(SAMPLES / "wind-just-below-zero.csv")["wind_speed"]
    assert weather.table["wind_speed"].mean() == pytest.approx(1.53, abs=0.01)
    assert f"just below zero in {(written < 0).sum()} rows" in weather.notes.repaired[0]


def test_a_quarter_hour_zone():
    weather = read_weather(SAMPLES / "pvsyst-quarter-hour-zone.csv", latitude=27.7, longitude=85.3)
    assert (weather.utc_offset_hours, doubts(weather)) == (5.75, [])


def test_a_blank_row_at_either_end_is_no_gap():
    table = fortnight().shift(freq="-30min").resample("5min").interpolate()
    table.iloc[[0, -1]] = np.nan
    assert doubts(read_weather(table, **PLACE)) == []


@pytest.mark.parametrize("layout", ["%a %d/%m/%Y %H:%M", "%A %d.%m.%Y %H:%M", "Mo. %d.%m.%y %H:%M"])
def test_a_weekday_does_not_hide_the_order_of_a_date(layout):
    table = greensboro_table(2023).loc["2023-05-01":"2023-05-10"]
    table.to_csv("own.csv", date_format=layout)
    weather = read_weather("own.csv", timezone="-5", date_order="dmy", **PLACE)
    assert list(weather.table.index) == list(table.index - pd.Timedelta(minutes=30))


def test_a_refusal_shows_the_headers_that_must_be_named():
    with pytest.raises(InputError, match="Its headers are '年月日時', '気温"):
        read_weather(SAMPLES / "shift-jis.csv", encoding="cp932", **BEIRUT)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("gbk", "气温"), ("cp932", "気温"), ("cp1251", "Температура"), ("cp1250", "Teplota vnější")],
)
def test_another_code_page_is_asked_for_and_then_read(encoding, header):
    fortnight().rename(columns={"temp_air": header}).to_csv("own.csv", encoding=encoding)
    for columns in ({}, {"temp_air": header}):
        with pytest.raises(InputError, match="another code page, give --encoding NAME"):
            read_weather("own.csv", columns=columns, **PLACE)
    weather = read_weather("own.csv", columns={"temp_air": header}, encoding=encoding, **PLACE)
    assert list(weather.table["temp_air"]) == list(fortnight()["temp_air"])


def test_an_encoding_that_is_none():
    with pytest.raises(InputError, match="such as cp1250"):
        read_weather("own.csv", encoding="hex", **PLACE)


def test_pvlibs_table_across_the_autumn_clock_change():
    summary = read_weather(SAMPLES / "named-zone-autumn.parquet", **BEIRUT).summary()
    assert (summary["rows"], round(summary["ghi_kwh_m2"], 2)) == (240, 37.89)


@pytest.mark.parametrize(
    ("zone", "latitude", "longitude"),
    [
        ("Europe/Berlin", 52.5, 13.4),
        ("America/Santiago", -33.4, -70.6),  # its clocks change at midnight
        ("Asia/Beirut", 33.9, 35.5),
        ("Europe/Dublin", 53.3, -6.3),  # its winter time is the exception
        ("Africa/Casablanca", 32.9, -6.9),  # its clocks go back for Ramadan
        ("Australia/Lord_Howe", -31.5, 159.1),  # by half an hour
    ],
)
@pytest.mark.parametrize("source", ["frame", "column", "parquet", "offsets", "wall clock"])
def test_a_named_zone_through_both_clock_changes(zone, latitude, longitude, source):
    moments = pd.date_range("2021-03-01 00:30", "2021-11-15", freq="h", tz="UTC").tz_convert(zone)
    sun = pvlib.solarposition.ephemeris(moments, latitude, longitude)
    table = pvlib.clearsky.haurwitz(sun["apparent_zenith"]).rename_axis("time")
    table = table.assign(temp_air=np.linspace(5, 15, len(table)), wind_speed=2.0)
    options = {"latitude": latitude, "longitude": longitude}
    given = {"frame": table, "column": table.reset_index()}.get(source, "own")
    if source == "parquet":
        table.to_parquet(given)
    elif source == "offsets":
        table.to_csv(given)
        options["timezone"] = zone
    elif source == "wall clock":
        table.tz_localize(None).to_csv(given)
        options["timezone"] = zone
    weather = read_weather(given, **options)
    assert (weather.table.index == moments).all()
    np.testing.assert_allclose(weather.table["temp_air"], table["temp_air"])
    assert doubts(weather) == []


@pytest.mark.parametrize(
    ("failure", "message"),
    [(KeyError("x"), "fault of pvte, and not of the weather"), (MemoryError(), "little memory")],
)
def test_an_error_of_ours_is_not_blamed_on_the_file(monkeypatch, failure, message):
    def fail(*_):
        raise failure

    monkeypatch.setattr(weather_files, "prepare", fail)
    with pytest.raises(RunError, match=message):
        read_weather(fortnight(), **PLACE)


def test_a_file_that_breaks_its_format_is():
    Path("cut.json").write_text('{"inputs": {}, "outputs": {"months_selected": [')
    with pytest.raises(InputError, match="break that format"):
        read_weather("cut.json")

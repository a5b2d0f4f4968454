"""Weather that would give a wrong answer is refused, until the setting that is named is stated."""

import json
from pathlib import Path

import numpy as np
import pytest

from pipelines.store.kept_weather import holding_what_was_kept, kept
from pipelines.study.site import Site
from pvte_common.doubts import doubt_from_dict
from pvte_common.errors import InputError, RefusalError
from pvte_common.parameters import nest
from tests.support import PLACE, ROOT, greensboro_table
from weather import light_on_module, read_weather

YEAR = greensboro_table(2023).drop(columns=["dni", "dhi"])
AIR = YEAR.drop(columns="ghi")


@pytest.fixture(scope="module")
def on_plane(greensboro):
    return light_on_module(greensboro, tilt=36.1).set_axis(YEAR.index)


@pytest.mark.parametrize(
    ("table", "setting", "value"),
    [
        (YEAR.drop(columns="wind_speed"), "default_wind_speed", 2),
        (YEAR * [1, 1, 0], "default_wind_speed", 2),
        (YEAR * [1, 1, 3.6], "units.wind_speed", "km/h"),
        (YEAR * [1, 1, 3.6], "units.wind_speed", "m/s"),
        (YEAR * [1, 1, 2.5], "units.wind_speed", "km/h"),
        (
            (YEAR * [1, 1, 3.6]).rename(columns={"wind_speed": "WS (m/s)"}),
            "units.wind_speed",
            "km/h",
        ),
        (AIR.assign(**{"GHI (W/m2)": 0.36 * YEAR["ghi"]}), "units.ghi", "J/cm2"),
        (AIR.assign(**{"GHI (W/m2)": 0.36 * YEAR["ghi"]}), "units.ghi", "W/m2"),
        (YEAR[:240] * [1, 1.8, 1] + [0, 32, 0], "units.temp_air", "°C"),
        (
            YEAR.rename(columns={"wind_speed": "Wind speed 1"}).assign(**{"Wind speed 2": 1.0}),
            "columns.wind_speed",
            "Wind speed 1",
        ),
        (
            YEAR.assign(temp_air=YEAR["temp_air"] / 2 + 0.03 * YEAR["ghi"]),
            "columns.temp_air",
            "temp_air",
        ),
    ],
)
def test_stating_the_setting_lifts_the_refusal(table, setting, value):
    with pytest.raises(RefusalError, match=f"{setting} in a study") as refusal:
        read_weather(table, **PLACE)
    assert (refusal.value.doubt.outcome, refusal.value.doubt.setting) == ("refused", setting)
    assert len(read_weather(table, **PLACE | nest({setting: value})).table) == len(table)


def test_a_tilted_sensor_headed_ghi(on_plane):
    table = AIR.assign(GHI=on_plane["poa_global"])
    with pytest.raises(RefusalError, match="as a tilted sensor does"):
        read_weather(table, **PLACE)
    assert not read_weather(table, columns={"ghi": "GHI"}, **PLACE).calendar.partial.any()
    tilted = read_weather(table, columns={"poa_global": "GHI"}, plane_tilt=36.1, **PLACE)
    assert ("ghi" in tilted.table, tilted.notes.doubts) == (False, [])


def test_one_planes_irradiance_needs_its_plane_and_loses_to_reflection(on_plane):
    table = AIR.assign(poa_global=on_plane["poa_global"])
    with pytest.raises(RefusalError) as refusal:
        light_on_module(read_weather(table, **PLACE), tilt=36.1)
    assert refusal.value.doubt.setting == "plane_tilt"
    light = light_on_module(read_weather(table, plane_tilt=36.1, **PLACE))
    np.testing.assert_allclose(light["poa_global"], on_plane["poa_global"])
    # The measured DNI and DHI give the true loss, of about 3 %.
    absorbed, true = (each[["beam", "diffuse"]].sum().sum() for each in (light, on_plane))
    assert absorbed == pytest.approx(true, rel=0.003)


def test_pvte_weather_shows_a_file_that_a_run_refuses(pvte):
    YEAR.drop(columns="wind_speed").to_csv("year.csv")
    place = "--latitude", 36.1, "--longitude", -79.95
    shown = pvte("weather", "year.csv", *place, "--json")
    [doubt] = map(doubt_from_dict, json.loads(shown.out)["doubts"])
    assert (doubt.outcome, doubt.setting) == ("refused", "default_wind_speed")
    assert "A run would refuse this file." in pvte("weather", "year.csv", *place).err
    run = pvte("run", "--weather", "year.csv", *place, "--design", "pv", "--direct", expect=2)
    assert "--default-wind-speed" in run.err


@pytest.mark.parametrize("layout", ["%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_a_date_that_ends_with_its_year_is_not_ymd(layout):
    days = YEAR["2023-06-04":"2023-06-10"]
    days.to_csv("days.csv", date_format=layout)
    with pytest.raises(RefusalError, match="end with the year"):
        read_weather("days.csv", date_order="ymd", timezone="-5", **PLACE)


def test_joined_months_of_bsrn(reference_data):
    summary = read_weather(reference_data / "logs/bsrn-two-months.dat").summary()
    assert (summary["rows"], round(summary["ghi_kwh_m2"], 3)) == (48, 4.067)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"CDF\x02" + bytes(500), "a NetCDF file"),
        (b"\x89HDF\r\n\x1a\n" + bytes(2 << 20), "HDF5"),
        (b"%PDF-1.7\n1 0 obj\n", "a PDF document"),
        (b"\xef\xbb\xbfPVObject_=pvModule\n  Version=7.2\n", "a PVsyst module file"),
        (b"<!DOCTYPE html>\n<html>", "a web page"),
        (bytes(range(1, 256)) * 8, "a binary file"),
    ],
    ids=range(6),
)
def test_another_kind_of_file_is_named(pvte, content, kind):
    Path("file").write_bytes(content)
    with pytest.raises(InputError, match=kind):
        read_weather("file")
    assert kind in pvte("run", "file", "--direct", expect=2).err


def test_kept_weather_keeps_its_doubts():
    weather = read_weather(YEAR.shift(freq="1h"), **PLACE)
    path = kept(Site().holding(weather), Path("results")).weather
    assert holding_what_was_kept(Site(weather=path)).held.notes == weather.notes
    assert weather.notes.doubts[0].kind == "clock_shift"


def test_weather_that_was_kept_with_plain_warnings_opens():
    [path] = (ROOT / "tests/fixtures/store-4/_weather").iterdir()
    weather = holding_what_was_kept(Site(weather=str(path))).held
    assert {doubt.outcome for doubt in weather.notes.doubts} == {"noted"}

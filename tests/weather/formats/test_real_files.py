import gzip
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pipelines import simulate
from pvte_core import InputError, load_design
from tests.support import GREENSBORO, MIAMI, PVLIB_DATA
from weather import read_weather

pytestmark = pytest.mark.slow

LISTED = {  # rows, GHI, air temperature, wind
    "pvgis-tmy.csv": (8760, 1435.9, 13.56, 1.21),
    "pvgis-tmy.json": (8760, 1435.9, 13.56, 1.21),
    "pvgis-tmy.epw": (8760, 1435.9, 13.56, 1.21),
    "amsterdam.epw": (8760, 982.5, 10.03, 5.35),
    "mannheim-latin1.epw": (8760, 1182.9, 12.38, 2.62),
    "nsrdb-psm4.csv": (17520, 1827.4, 7.37, 2.438 * 1.38323),  # its wind is that at 2 m
    "sam-phoenix.csv": (8760, 2117.0, 22.53, 2.98),
    "nasa-power-malta.csv": (8760, 1894.2, 20.87, 5.02),
    "open-meteo-denmark.csv": (8808, 1084.4, 9.19, 4.83),
    "meteonorm-bern.dat": (8760, 1194.2, 10.65, 1.41),
    "pvsyst-austin.csv": (8760, 1663.9, 20.50, 3.47),
}
AUSTIN = {"latitude": 30.3, "longitude": -97.7}


def assert_listed(weather, rows, ghi, temp_air, wind_speed):
    summary = weather.summary()
    assert summary["rows"] == rows
    assert summary["ghi_kwh_m2"] == pytest.approx(ghi, abs=0.051)
    assert summary["temp_air_mean_c"] == pytest.approx(temp_air, abs=0.0051)
    assert summary["wind_speed_mean_m_s"] == pytest.approx(wind_speed, abs=0.0051)
    doubts = [text for text in summary["warnings"] if not re.search("partial|left out", text)]
    # Mannheim's EPW is made from a year of DWD's in true solar time, so its GHI is truly late.
    is_late = summary["latitude"] == 49.52
    assert ["moved by +30 minutes" in text for text in doubts] == [True] * is_late


def closure_w_m2(weather):
    table = weather.table.query("apparent_zenith < 85")
    beam = table["dni"] * np.cos(np.radians(table["apparent_zenith"]))
    return (table["ghi"] - table["dhi"] - beam).abs().mean()


@pytest.mark.parametrize(
    ("path", "values", "closure"),
    [
        (GREENSBORO, (8760, 1566.2, 14.42, 3.05), 2),
        (PVLIB_DATA / "703165TY.csv", (8760, 829.2, 4.42, 5.07), 2),
        (MIAMI, (8760, 1792.6, 24.31, 4.34), 7),
    ],
)
def test_pvlibs_own_years(path, values, closure):
    weather = read_weather(path)
    assert_listed(weather, *values)
    assert closure_w_m2(weather) < closure
    assert (list(weather.calendar.years), weather.calendar.partial.any()) == ([1990], False)


@pytest.mark.parametrize("name", LISTED)
def test_real_files(reference_data, name):
    Path("no-extension").write_bytes((reference_data / "weather" / name).read_bytes())
    weather = read_weather("no-extension", **(AUSTIN if "pvsyst" in name else {}))
    assert_listed(weather, *LISTED[name])
    assert closure_w_m2(weather) < 6
    assert list(weather.calendar.hours[~weather.calendar.partial]) == [8760]


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [
        ("pvgis-series.csv", 14, "2016-01-01 00:10Z"),
        ("solaranywhere-5min.csv", 576, "2021-01-01 00:02:30-05:00"),
        ("open-meteo-forecast.json", 72, "2026-03-01 23:30+01:00"),
    ],
)
def test_short_real_files_are_partial(reference_data, name, rows, first):
    weather = read_weather(reference_data / "weather" / name)
    assert (len(weather.table), weather.table.index[0]) == (rows, pd.Timestamp(first))
    assert weather.calendar.partial.all()


def test_open_meteos_wind_is_converted(reference_data):
    path = reference_data / "weather/open-meteo-forecast.json"
    km_h = json.loads(path.read_text())["hourly"]["wind_speed_10m"]
    np.testing.assert_allclose(read_weather(path).table["wind_speed"], np.array(km_h) / 3.6)


def test_listed_refusals(reference_data, pvte):
    with pytest.raises(InputError, match="no air temperature"):
        read_weather(reference_data / "weather/open-meteo-ghi-only.csv")
    pvsyst = reference_data / "weather/pvsyst-austin.csv"
    with pytest.raises(InputError, match="--latitude"):
        read_weather(pvsyst)
    assert json.loads(pvte("weather", pvsyst, "--json").out)["latitude"] is None
    assert read_weather(pvsyst, **AUSTIN).utc_offset_hours == -6


def test_the_three_pvgis_files_give_one_yield(reference_data):
    years = [
        read_weather(reference_data / f"weather/pvgis-tmy.{kind}")
        for kind in ("csv", "json", "epw")
    ]
    yields = [simulate(year, load_design("pv"))["annual"]["net_kwh_m2"][0] for year in years]
    assert max(yields) / min(yields) < 1.003
    assert all("ghi_infrared" in year.table for year in years)


def as_epw(table, fields=35):
    """Greensboro's year written by the EPW specification."""
    head = ["LOCATION,Zürich,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273", "DESIGN CONDITIONS,0"]
    head += [
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
    ]
    head += ["COMMENTS 1,", "COMMENTS 2,", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    rows = [
        [
            t.year,
            t.month,
            t.day,
            t.hour + 1,
            60,
            "?",
            r.temp_air,
            r.temp_dew,
            999,
            999999,
            9999,
            9999,
            9999,
        ]
        + [r.ghi, r.dni, r.dhi, 0, 0, 0, 0, 999, r.wind_speed]
        + [10, round(10 * r.cloud_cover)]
        + [99] * (fields - 24)
        for t, r in zip(table.index, table.itertuples(), strict=True)
    ]
    return "\n".join(head + [",".join(map(str, row)) for row in rows])


def resaved(text):
    """As a European spreadsheet saves it: padded to the widest row, with decimal commas."""
    rows = [line.split(",") for line in text.split("\n")]
    return "\r\n".join(";".join(row + [""] * (70 - len(row))).replace(".", ",") for row in rows)


@pytest.mark.parametrize(
    "save",
    [
        lambda table: as_epw(table).encode("latin-1"),
        lambda table: as_epw(table, fields=32).encode("utf-8-sig"),
        lambda table: resaved(as_epw(table)).encode("cp1252"),
        lambda table: gzip.compress(as_epw(table).encode("utf-16")),
    ],
)
def test_an_epw_however_it_was_saved(greensboro, save):
    Path("year.epw").write_bytes(save(greensboro.table))
    assert read_weather("year.epw").digest == greensboro.digest


def assert_right_or_refused(content, seed, options):
    """A cut file keeps its values. A garbled one may change only the few that were hit."""
    Path("whole").write_bytes(content)
    whole, random = read_weather("whole", **options).table, np.random.default_rng(seed)
    for trial in range(6):
        damaged, hits = bytearray(content), 0
        if trial % 2:
            del damaged[random.integers(len(content) if trial > 1 else 3000) % len(content) :]
        else:
            hits = 4
            for place in random.integers(1500, len(content), hits) % len(content):
                damaged[place : place + 3] = bytes(
                    random.choice(list(b'x,;"\n\0\xff-9 '), 3).tolist()
                )
        Path("damaged").write_bytes(damaged)
        try:
            read = read_weather("damaged", **options)
        except InputError as error:
            message = str(error)
        else:
            # By day and time, because a typical year cut within January keeps January's own year.
            ours, theirs = (t.set_axis(t.index.strftime("%m%d%H%M")) for t in (read.table, whole))
            columns = ["temp_air", "wind_speed", "ghi" if "ghi" in ours else "poa_global"]
            ours, theirs = (t.loc[~t.index.duplicated(keep=False), columns] for t in (ours, theirs))
            differences = (ours - theirs).abs().max(axis="columns")
            assert (differences > 1e-6).sum() <= 3 * hits + 1
            assert read.calendar.partial.any() or len(read.table) >= min(len(whole), 8760) - 3
            continue
        assert message.startswith("damaged: ")


@pytest.mark.parametrize("seed", range(4))
def test_damaged_files_are_read_rightly_or_refused(greensboro, seed):
    table = greensboro.table.iloc[:, :5].to_csv().encode()
    contents = (
        GREENSBORO.read_bytes(),
        as_epw(greensboro.table).encode(),
        table,
        gzip.compress(table),
    )
    assert_right_or_refused(contents[seed], seed, {"latitude": 36.1, "longitude": -79.95})


@pytest.mark.parametrize("name", [*LISTED, "pvgis-series.csv", "solaranywhere-5min.csv"])
def test_damaged_real_files(reference_data, name):
    content = (reference_data / "weather" / name).read_bytes()
    if len(content) < 1500:
        content += b"\n" * 1500
    assert_right_or_refused(content, len(name), AUSTIN if "pvsyst" in name else {})

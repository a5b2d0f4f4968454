"""Clocks as hobby and laboratory loggers keep them."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pvte_core import InputError
from tests.support import PLACE, PLACE_KEYS, ROOT, greensboro_table, stored
from weather import read_weather

SAMPLES = ROOT / "tests/weather/sample_logs"
YEAR = greensboro_table(2021)[["ghi", "temp_air", "wind_speed"]].shift(freq="-30min")
DAYS = YEAR.loc["2021-01-10 09:00":"2021-01-19"]
SECONDS = (DAYS.index - DAYS.index[0]).total_seconds().astype(int)
START = "2021-01-10 09:30"


def read(table, **options):
    table.to_csv("log.csv", index=False)
    return read_weather("log.csv", **PLACE | {"timezone": "-5"} | options)


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("Time", DAYS.index.strftime("%H:%M"), {"start": "2021-01-10"}),
        ("Time", DAYS.index.strftime("%I:%M %p"), {"start": date(2021, 1, 10)}),
        ("Time", DAYS.index.strftime("%H.%M"), {"start": START}),
        ("Time", [f"{s // 3600:02d}:00:00" for s in SECONDS], {"start": START}),
        ("millis()", 1000 * SECONDS + 2150, {"start": START}),
        ("millis", (1000 * SECONDS + 4_000_000_000) % 2**32, {"start": START}),
        ("Time (s)", SECONDS, {"start": START}),
        ("t [min]", SECONDS / 60, {"start": START}),
        ("Time(h)", SECONDS / 3600, {"start": START}),
        ("elapsed_h", SECONDS / 3600, {"start": START}),
        ("Uptime", SECONDS, {"start": "2021-01-10T14:30Z", "timezone": None}),
        (
            "Tick",
            SECONDS / 60,
            {"start": START, "columns": {"time": "Tick"}, "units": {"time": "min"}},
        ),
    ],
)
def test_rows_without_dates_count_from_the_start(header, cells, options):
    table = DAYS.assign(**{header: cells})
    assert list(read(table, **options).table.index) == list(DAYS.index)
    with pytest.raises(InputError, match="--start"):
        read(table, **options | {"start": None})


def test_what_the_start_cannot_settle():
    with pytest.raises(InputError, match="starts again at row 101"):
        read(DAYS.assign(seconds=SECONDS % 360_000), start=START)
    with pytest.raises(InputError, match="--unit time=s"):
        read(DAYS.assign(Time=SECONDS), start=START)
    with pytest.raises(InputError, match="write it like 2024-06-01"):
        read(DAYS.assign(seconds=SECONDS), start="10/01/2021")
    with pytest.raises(InputError, match="Give the first row's time too"):
        read(DAYS.assign(seconds=SECONDS), start="2021-01-10")
    kept = read(DAYS.assign(seconds=SECONDS), start="2021-01-10", time_shift=0)
    assert "taken as midnight" in kept.notes.warnings[0]
    assert "to count seconds" in read(DAYS.assign(uptime=SECONDS), start=START).notes.warnings[0]
    assert "start has no effect" in read(DAYS.reset_index(), start=START).notes.warnings[0]


def test_the_sample_with_a_dot_in_its_time():
    weather = read_weather(SAMPLES / "time-with-a-dot.csv", timezone="-5", **PLACE)
    assert (weather.step_minutes, len(weather.table)) == (15, 500)


@pytest.mark.parametrize("minutes", [6, 15, 30])
def test_decimal_hours_stay_decimal(minutes):
    fine = DAYS.resample(f"{minutes}min").interpolate().dropna()
    hours = np.round(fine.index.hour + fine.index.minute / 60, 2)
    weather = read(fine.assign(date=fine.index.date, time=hours), stamp="middle")
    assert list(weather.table.index) == list(fine.index)


@pytest.mark.parametrize(
    ("shortest", "longest", "step"), [(100, 100, 2), (20, 280, 5), (100, 590, 10)]
)
def test_uneven_steps_are_averaged(shortest, longest, step):
    seconds = np.random.default_rng(0).integers(shortest, longest + 1, 9000).cumsum()
    seconds = seconds[seconds < SECONDS[-1]]
    table = pd.DataFrame({name: np.interp(seconds, SECONDS, DAYS[name]) for name in DAYS})
    weather = read(table.assign(time=DAYS.index[0] + pd.to_timedelta(seconds, "s")))
    assert weather.step_minutes == step
    assert weather.summary()["ghi_kwh_m2"] == pytest.approx(DAYS["ghi"].sum() / 1000, rel=0.005)


def test_a_summer_offset_is_said_and_a_zones_name_settles_it(pvte):
    Path("study.toml").write_text(
        f"[sites.a]\nweather = '{SAMPLES / 'summer-offset.csv'}'\n{PLACE_KEYS}"
    )
    said = pvte("run", "study.toml", "--design", "pv", "--direct").err
    assert "UTC-04:00 is assumed to be standard time" in said
    assert len(stored("annual")) == 1
    for zone in ("America/New_York", "-5"):
        weather = read_weather(SAMPLES / "summer-offset.csv", timezone=zone, **PLACE)
        assert (weather.utc_offset_hours, len(weather.notes.warnings)) == (-5, 1)
        assert weather.table.index[0].isoformat() == "2023-06-04T23:30:00-05:00"


def test_offsets_that_change_with_the_season_give_the_standard_one():
    weather = read(YEAR.tz_convert("America/New_York").reset_index(), timezone=None)
    assert (weather.utc_offset_hours, weather.notes.warnings) == (-5, [])


def test_a_standard_offset_in_summer_is_no_warning():
    weather = read(YEAR.loc["2021-07"].reset_index(), timezone=None)
    assert ["is partial" in text for text in weather.notes.warnings] == [True]

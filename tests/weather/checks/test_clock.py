"""A clock that is off is corrected or refused, and a sound one is left alone."""

import numpy as np
import pandas as pd
import pytest

from pvte_common.errors import RefusalError
from tests.support import PLACE, greensboro_table
from weather import light_on_module, read_weather

YEAR = greensboro_table(2023).tz_localize(None)
GHI_ONLY = YEAR.drop(columns=["dni", "dhi"])
SITE = PLACE | {"timezone": "-5"}
DAY, MONTH = YEAR.index.day_of_year, YEAR.index.month
BOTH = pytest.mark.parametrize("year", [YEAR, GHI_ONLY], ids=["all three", "GHI only"])


def late(table, minutes):
    moved = table.set_axis(table.index + pd.to_timedelta(minutes, unit="min"))
    return moved[~moved.index.duplicated()]


def east_and_west(weather):
    planes = (light_on_module(weather, tilt=36, azimuth=azimuth) for azimuth in (90, 270))
    return [plane["poa_global"].sum() for plane in planes]


def monthly_misfit(weather):
    """GHI = DNI cos z + DHI closes several times worse with the sun at a wrong time."""
    table = weather.table
    total = table["dni"] * np.cos(np.radians(table["apparent_zenith"])).clip(lower=0) + table["dhi"]
    return (total - table["ghi"]).abs().groupby(table.index.month).mean()


@BOTH
@pytest.mark.parametrize("minutes", [30, 60, -90, 120, 45])
def test_the_measured_shift_is_applied(year, minutes):
    weather = read_weather(late(year, minutes), stamp="end", **SITE)
    [doubt] = weather.notes.doubts
    assert (doubt.kind, doubt.outcome) == ("clock_shift", "corrected")
    assert doubt.numbers["shift_minutes"] == pytest.approx(-minutes, abs=1)
    assert list(weather.calendar.partial) == [False]


@BOTH
@pytest.mark.parametrize(
    "minutes",
    [
        60 * ((DAY >= 71) & (DAY < 309)),
        60 * ((DAY < 95) | (DAY >= 278)),
        -60 * (DAY >= 197),
        np.where(MONTH.isin([3, 8, 9]), 30, -30),
        np.where(MONTH.isin([1, 6, 12]), -90, -30),
    ],
    ids=["summer time", "southern summer time", "reset", "both ways", "30 or 90"],
)
def test_a_clock_that_changes_is_corrected_period_by_period(year, minutes):
    weather = read_weather(late(year, minutes), **SITE)
    true = read_weather(year, **SITE)
    assert east_and_west(weather) == pytest.approx(east_and_west(true), rel=0.002)
    assert [doubt.kind for doubt in weather.notes.doubts] == ["clock_shift"]
    assert list(weather.calendar.partial) == [False]


def test_summer_time_leaves_the_winter_of_a_loggers_year_alone():
    fine = GHI_ONLY.shift(freq="-30min").resample("10min").interpolate()
    day = fine.index.day_of_year
    [doubt] = read_weather(late(fine, 60 * ((day >= 71) & (day < 309))), **SITE).notes.doubts
    assert (doubt.numbers["lowest_shift_minutes"], doubt.numbers["highest_shift_minutes"]) == (
        -60,
        0,
    )


def test_months_that_are_off_by_part_of_a_step():
    summer = MONTH.isin([6, 7])
    between_hours = (YEAR + YEAR.shift(fill_value=0)) / 2  # the hour that ended 30 minutes earlier
    table = YEAR.copy()
    table[summer] = between_hours[summer]
    weather = read_weather(table, **SITE)
    assert weather.notes.doubts[0].numbers["shift_minutes"] == -30
    true = read_weather(YEAR, **SITE)
    assert east_and_west(weather) == pytest.approx(east_and_west(true), rel=0.005)


@BOTH
@pytest.mark.parametrize(
    ("minutes", "slip", "setting", "right"),
    [
        (300, {}, "timezone", "UTC"),
        (0, {"timezone": "+5"}, "timezone", "-5"),
        (0, {"timezone": "UTC"}, "timezone", "-5"),
        (0, {"longitude": 79.95}, "longitude", -79.95),
        (0, {"latitude": -36.1}, "latitude", 36.1),
        (200, {}, "time_shift", -200),
    ],
)
def test_a_slip_is_refused_and_its_setting_lifts_that(year, minutes, slip, setting, right):
    with pytest.raises(RefusalError) as refusal:
        read_weather(late(year, minutes), **SITE | slip)
    assert refusal.value.doubt.setting == setting
    assert read_weather(late(year, minutes), **SITE | {setting: right}).notes.doubts == []


@pytest.mark.parametrize("minutes", [60, 300])
def test_a_stated_shift_is_kept(minutes):
    table = late(YEAR, minutes)
    weather = read_weather(table, stamp="end", time_shift=0, **SITE)
    assert weather.table.index[0].tz_localize(None) == table.index[0] - pd.Timedelta(minutes=30)
    assert [(doubt.kind, doubt.outcome) for doubt in weather.notes.doubts] == [
        ("clock_in_doubt", "noted")
    ]


@pytest.mark.parametrize(
    ("name", "shifts"),
    [("weather/beirut-tmyx.epw", (30, 30)), ("logs/months-off-both-ways.epw.gz", (-30, 30))],
)
def test_tmyx_years(reference_data, name, shifts):
    weather = read_weather(reference_data / name)
    [doubt] = weather.notes.doubts
    assert (doubt.numbers["lowest_shift_minutes"], doubt.numbers["highest_shift_minutes"]) == shifts
    as_stamped = read_weather(reference_data / name, time_shift=0)
    assert (monthly_misfit(weather) < monthly_misfit(as_stamped) / 2).all()
    assert list(weather.calendar.hours) == [8760]


def test_a_fortnight_of_cloudy_mornings_is_not_moved(reference_data):
    path = reference_data / "field/berlin-roof-2023.csv"
    weather = read_weather(path, latitude=52.51, longitude=13.33, stamp="middle")
    assert weather.table.index[0] == pd.Timestamp("2023-07-29 00:00+02:00")

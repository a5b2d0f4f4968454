"""Gaps, dead sensors and records that are no calendar year."""

import numpy as np
import pandas as pd
import pytest

from tests.support import PLACE, greensboro_table
from weather import read_weather

YEAR = greensboro_table(2023).drop(columns=["dni", "dhi"])
DAY = (YEAR.index - pd.Timedelta(minutes=30)).day_of_year


def record(first, last):
    """Greensboro's year over and over, with 28 February repeated as a leap day."""
    middles = pd.date_range(f"{first} 00:30", f"{last} 23:30", freq="h", tz=YEAR.index.tz)
    day = middles.day_of_year - (middles.is_leap_year & (middles.day_of_year >= 60))
    rows = YEAR.iloc[24 * (day - 1) + middles.hour]
    return rows.set_axis(middles + pd.Timedelta(minutes=30))


def is_like_nearby_days(weather, name, days):
    """Tell whether each filled day's mean is within the middle of those of ten days each way."""
    filled = weather.table[name].groupby(DAY).mean()
    known = YEAR[name].groupby(DAY).mean().drop(list(days))
    ranges = {day: known.loc[day - 10 : day + 10].quantile([0.2, 0.8]) for day in days}
    return all(low < filled[day] < high for day, (low, high) in ranges.items())


def kinds(weather):
    return [doubt.kind for doubt in weather.notes.doubts]


@pytest.mark.parametrize("days", [[40], [10, 150, 151, 290], range(180, 187), [1, 2], [364, 365]])
def test_a_few_missing_days_are_filled_and_counted(days):
    weather = read_weather(YEAR[~DAY.isin(days)], **PLACE)
    [doubt] = weather.notes.doubts
    assert (doubt.outcome, doubt.numbers) == ("corrected", {"hours": 24 * len(days)})
    assert (list(weather.calendar.hours), weather.calendar.partial.any()) == ([8760], False)
    is_known = ~DAY.isin(days)
    np.testing.assert_allclose(weather.table["ghi"][is_known], YEAR["ghi"][is_known])
    assert is_like_nearby_days(weather, "ghi", days)
    assert weather.table.notna().all(axis=None)


def test_only_the_missing_variable_is_filled_from_the_same_hours():
    table = YEAR.assign(wind_speed=1 + YEAR.index.hour / 10)
    holed = table.assign(wind_speed=table["wind_speed"].mask(DAY == 100))
    weather = read_weather(holed, **PLACE)
    np.testing.assert_allclose(weather.table[list(table)], table)


def test_more_than_two_per_cent_leaves_the_year_partial():
    weather = read_weather(YEAR[~DAY.isin(range(180, 189))], **PLACE)
    assert (kinds(weather), len(weather.table)) == (["long_gaps", "partial_year"], 8760 - 9 * 24)


def test_each_year_has_its_own_allowance():
    table = record("2022-01-01", "2024-12-31")
    lost = table.loc["2022-05-01":"2022-05-31"].index.union(
        table.loc["2024-05-01":"2024-05-05"].index
    )
    calendar = read_weather(table.drop(lost), **PLACE).calendar
    assert list(calendar.partial) == [True, False, False]
    assert list(calendar.hours) == [8760 - 31 * 24, 8760, 8784]


@pytest.mark.parametrize(
    ("first", "last", "start", "hours"),
    [
        ("2021-07-01", "2022-07-31", "2021-08-01", 8760),
        ("2021-03-10", "2022-05-20", "2021-05-01", 8760),
        ("2021-01-05", "2022-02-28", "2021-03-01", 8760),
        ("2021-02-01", "2022-11-30", "2021-12-01", 8760),
        ("2023-04-01", "2024-05-31", "2023-06-01", 8784),
        ("2021-03-15", "2022-03-20", "2021-03-21", 8760),
    ],
)
def test_the_latest_twelve_whole_months_are_used(first, last, start, hours):
    weather = read_weather(record(first, last), **PLACE)
    assert kinds(weather) == ["twelve_months"]
    assert f"{weather.table.index[0]:%Y-%m-%d %H:%M}" == f"{start} 00:30"
    assert (list(weather.calendar.hours), weather.calendar.partial.any()) == ([hours], False)


def test_twelve_months_end_before_a_long_gap():
    table = record("2021-03-01", "2022-05-31")
    weather = read_weather(table.drop(table.loc["2022-05-05":"2022-05-25"].index), **PLACE)
    assert f"{weather.table.index[-1]:%Y-%m-%d}" == "2022-04-30"
    assert not weather.calendar.partial.any()


def test_a_whole_calendar_year_is_kept_with_its_neighbours():
    calendar = read_weather(record("2022-01-01", "2023-02-28"), **PLACE).calendar
    assert list(calendar.partial) == [False, True]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ghi", 0),
        ("ghi", 150),
        ("ghi", 800),
        ("wind_speed", 0),
        ("wind_speed", 0.35),
        ("temp_air", 0),
    ],
)
@pytest.mark.parametrize("days", [5, 40])
def test_the_days_of_a_dead_or_stuck_sensor_count_as_missing(name, value, days):
    is_faulty = DAY.isin(range(150, 150 + days))
    weather = read_weather(YEAR.assign(**{name: YEAR[name].mask(is_faulty, value)}), **PLACE)
    doubt = weather.notes.doubts[0]
    assert (doubt.outcome, doubt.numbers) == ("corrected", {"days": days})
    assert list(weather.calendar.partial) == [days == 40]
    if days == 5:
        assert is_like_nearby_days(weather, name, range(150, 155))
    else:
        assert len(weather.table) == pytest.approx(8760 - 40 * 24, abs=12)  # a calm may adjoin


def test_a_sensor_that_sticks_with_some_noise():
    noise = np.random.default_rng(0).normal(800, 3, 8760)
    table = YEAR.assign(ghi=YEAR["ghi"].mask(DAY.isin(range(150, 180)), noise))
    assert len(read_weather(table, **PLACE).table) == pytest.approx(8760 - 30 * 24, abs=3)


def test_dni_and_dhi_stand_in_for_a_dead_pyranometer():
    true = greensboro_table(2023)
    weather = read_weather(true.assign(ghi=true["ghi"].mask(DAY.isin(range(150, 210)), 0)), **PLACE)
    assert kinds(weather) == ["dark_days"]
    assert weather.table["ghi"].sum() == pytest.approx(true["ghi"].sum(), rel=0.002)


def test_a_stated_wind_stands_in_for_a_dead_anemometer():
    table = YEAR.assign(wind_speed=YEAR["wind_speed"].mask(DAY > 200, 0))
    weather = read_weather(table, default_wind_speed=3, **PLACE)
    assert (kinds(weather), len(weather.table)) == (["stuck_sensor", "stated_wind"], 8760)
    assert (weather.table["wind_speed"][DAY > 200] == 3).all()


def test_real_loggers_years_are_whole(reference_data):
    path = reference_data / "field/bolzano-2015-2016.csv"
    calendar = read_weather(path, latitude=46.46, longitude=11.33).calendar
    assert (list(calendar.hours), calendar.partial.any()) == ([8760, 8784], False)


def test_thirteen_months_in_steps_of_three_hours(reference_data):
    weather = read_weather(reference_data / "logs/thirteen-months.csv.gz")
    assert (kinds(weather), list(weather.calendar.hours)) == (["twelve_months"], [8760])

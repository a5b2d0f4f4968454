"""Levels that cannot be, and settings that do nothing."""

import re

import pytest

from pvte_core import InputError
from tests.support import GREENSBORO, PLACE, greensboro_table
from weather import read_weather

YEAR = greensboro_table()[["ghi", "temp_air", "wind_speed"]]
JUNE = YEAR.loc["1990-06-01":"1990-06-07"]
CALM = YEAR.drop(columns="wind_speed")
STATED_WIND = {"default_wind_speed": 3}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (YEAR * [0.36, 1, 1], r"of a clear sky's\. The values would fit J/cm2\."),
        (YEAR * [3.6, 1, 1], r"would fit kJ/m2\."),
        (YEAR * [0.0036, 1, 1], r"would fit MJ/m2\."),
        (JUNE * [1, 1, 0] + [0, 0, 35], r"mean wind speed of 35\.0 m/s.*fit tenths"),
        (JUNE * [1, 1, 0] + [0, 0, 12.6], "12.6 m/s is more than .* fit km/h"),
        (YEAR[:240] * [1, 1.8, 1] + [0, 32, 0], "too warm for the latitude.*°F"),
    ],
)
def test_a_wrong_unit_is_refused_and_the_right_one_named(table, message):
    with pytest.raises(InputError, match=message):
        read_weather(table, **PLACE)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (JUNE * [0.36, 1, 1], {}, "would fit J/cm2"),
        (YEAR * [0.36, 1, 1], {"units": {"ghi": "W/m2"}}, "of a clear sky's"),
        (JUNE * [1, 1, 0], {}, "zero throughout.*2 m/s is assumed"),
        (YEAR * [1, 1, 0], STATED_WIND, "zero throughout.*3 m/s is assumed"),
        (
            YEAR.assign(wind_speed=YEAR["wind_speed"].mask(YEAR.index.month == 6, 0)),
            {},
            "does not change for 30 days",
        ),
        (
            JUNE.assign(ghi=JUNE["ghi"].mask(JUNE.index.hour == 12, -9)),
            {},
            "GHI is -9 W/m² in daylight",
        ),
        (CALM.assign(Anemometer_2=3.0, WindDir=90), STATED_WIND, "may be in 'Anemometer_2', which"),
        (YEAR.assign(wind_speed=-999), STATED_WIND, "holds no usable value"),
        (CALM, STATED_WIND | {"wind_height": 3}, "wind_height has no effect"),
        (YEAR, {"default_wind_speed": 1}, "default_wind_speed has no effect"),
        (YEAR, {"units": {"dni": "kW/m2"}}, "units.dni has no effect"),
        (YEAR, {"plane_tilt": 30}, "plane_tilt has no effect"),
        (YEAR, {"timezone": "-6"}, "whatever the timezone setting"),
        (
            GREENSBORO.with_name("12839.tm2"),
            {"columns": {"ghi": "ETR"}},
            "columns.ghi has no effect",
        ),
    ],
)
def test_a_suspect_value_or_an_unused_setting_is_a_warning(table, options, message):
    warnings = " ".join(read_weather(table, **PLACE | options).notes.warnings)
    assert re.search(message, warnings)
    assert ("has no wind" in warnings) == (table is CALM)


def test_daytime_rows_are_a_whole_year_unless_many_days_are_missing():
    days = YEAR[YEAR["ghi"] > 0]
    assert list(read_weather(days, **PLACE).calendar.partial) == [False]
    weather = read_weather(days[days.index.day_of_year != 100], **PLACE)
    assert list(weather.calendar.partial) == [False]
    # That day the sun is above 8° for 11.4 hours.
    assert re.match(r"11 hours lack a value.* 1990-04-10", weather.notes.warnings[0])
    assert list(read_weather(days[days.index.month != 4], **PLACE).calendar.partial) == [True]


def test_blank_irradiance_at_dusk_does_not_cost_the_night():
    weather = read_weather(YEAR.assign(ghi=YEAR["ghi"].where(YEAR["ghi"] > 5)), **PLACE)
    assert (len(weather.table), weather.notes.warnings) == (8760, [])

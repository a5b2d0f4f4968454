import numpy as np
import pandas as pd
import pytest

from pipelines import simulate
from pvte_core import InputError, load_design
from tests.support import PLACE, greensboro_table
from weather import light_on_module, read_weather

YEAR = greensboro_table()
SPRING = greensboro_table(2021).loc["2021-03-01":"2021-03-31"]
NAIVE = SPRING.tz_localize(None)


def net(weather):
    return simulate(weather, load_design("pv"), hourly=False)["annual"]["net_kwh_m2"]


def split(**columns):
    parts = {name: NAIVE.index.strftime(layout) for name, layout in columns.items()}
    return NAIVE.assign(**parts).to_csv(index=False)


def test_ghi_alone_is_decomposed_and_wind_can_be_stated(greensboro):
    weather = read_weather(YEAR[["ghi", "temp_air", "wind_speed"]], **PLACE)
    assert net(weather)[0] == pytest.approx(net(greensboro)[0], rel=0.02)
    calm = read_weather(YEAR.drop(columns="wind_speed"), default_wind_speed=2, **PLACE)
    assert (calm.table["wind_speed"] == 2).all()
    assert "2 m/s is assumed" in calm.notes.warnings[0]


def test_wind_at_another_height():
    weather = read_weather(YEAR.rename(columns={"wind_speed": "WS2M"}), **PLACE)
    np.testing.assert_allclose(weather.table["wind_speed"], YEAR["wind_speed"] * 1.38323, rtol=1e-5)


def test_measured_plane_of_array_is_used_as_it_is():
    table = YEAR[["temp_air", "wind_speed"]].assign(POA=YEAR["ghi"])
    weather = read_weather(table, stamp="end", plane_tilt=60, **PLACE)
    np.testing.assert_allclose(light_on_module(weather)["poa_global"], YEAR["ghi"])
    with pytest.raises(InputError, match="needs the direct irradiance"):
        simulate(weather, load_design("cpv-teg"))


def test_codes_and_short_gaps_are_filled_and_long_gaps_left_out():
    table = YEAR.copy()
    table.iloc[4010, 3], table.iloc[4020, 4], table.iloc[4040, :3] = -9999, 999, -999
    weather = read_weather(table.drop(table.index[[*range(100, 103), *range(5000, 5240)]]), **PLACE)
    assert len(weather.table) == 8760 - 240
    filled = weather.table.iloc[4010]["temp_air"]
    assert filled == pytest.approx((YEAR["temp_air"].iloc[4009] + YEAR["temp_air"].iloc[4011]) / 2)
    assert "Filled 6 steps in gaps of up to 3 hours." in weather.notes.repaired
    assert weather.notes.warnings[1].startswith("240 hours are missing")
    assert weather.calendar.partial.all()


@pytest.mark.parametrize("step", ["10min", "3h"])
def test_other_steps(greensboro, step):
    by_start = YEAR.shift(freq="-1h")
    fine = pd.date_range(by_start.index[0], periods=8760 * 6, freq="10min")
    weather = read_weather(by_start.reindex(fine, method="ffill").resample(step).mean(), **PLACE)
    assert weather.step_minutes == pd.Timedelta(step).seconds / 60
    assert weather.summary()["ghi_kwh_m2"] == pytest.approx(1566.2, abs=0.05)
    assert list(net(weather)) == pytest.approx(list(net(greensboro)), rel=0.03)


def test_several_years_a_leap_day_and_a_part():
    table = pd.concat([YEAR, YEAR[: 59 * 24], YEAR[58 * 24 :], YEAR[:1000]])
    table.index = pd.date_range("2023-01-01 01:00", periods=len(table), freq="h", tz=YEAR.index.tz)
    annual = simulate(read_weather(table, **PLACE), load_design("pv"), hourly=False)["annual"]
    rows = annual[["year", "hours", "partial"]].to_numpy().tolist()
    assert rows == [[2023, 8760, False], [2024, 8784, False], [2025, 1000, True]]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (YEAR.rename(columns={"dni": "dhi", "dhi": "dni"}), {}, "do not add up"),
        (YEAR.mul(YEAR.index.month != 6, axis="index"), {}, "zero all day"),
        (
            YEAR.assign(ghi=YEAR["ghi"].mask(YEAR.index.month == 6, 999)).drop(
                columns=["dni", "dhi"]
            ),
            {},
            "left out",
        ),
        (
            greensboro_table(2021).tz_convert("America/New_York").tz_localize(None),
            {"timezone": "-5", "time_shift": 0},
            "summer and winter",
        ),
    ],
)
def test_plausible_values_that_are_wrong_together(table, options, message):
    assert message in " ".join(read_weather(table, **PLACE | options).notes.warnings)


def test_components_left_at_zero_are_derived(greensboro):
    weather = read_weather(YEAR.assign(dni=0, dhi=0), **PLACE)
    assert net(weather)[0] == pytest.approx(net(greensboro)[0], rel=0.02)

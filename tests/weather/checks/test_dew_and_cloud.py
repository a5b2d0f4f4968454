import numpy as np
import pvlib
import pytest

from tests.support import GREENSBORO, MIAMI, PLACE, greensboro_table, pvlib_year
from weather import read_weather

YEAR = greensboro_table()
FILE = pvlib.iotools.read_tmy3(GREENSBORO)[0]
DEW, TENTHS = FILE["temp_dew"].to_numpy(), FILE["OpqCld (tenths)"].to_numpy()


def test_typical_years_bring_their_dew_point_and_cloud(greensboro):
    np.testing.assert_allclose(greensboro.table["temp_dew"], DEW)
    np.testing.assert_allclose(greensboro.table["cloud_cover"], TENTHS / 10)
    miami, file = read_weather(MIAMI).table, pvlib_year(MIAMI)
    np.testing.assert_allclose(miami["temp_dew"], file["DewPoint"] / 10, atol=1e-9)
    np.testing.assert_allclose(miami["cloud_cover"], file["OpqCld"] / 10)


def test_the_dew_point_follows_from_the_humidity():
    weather = read_weather(YEAR.assign(temp_air=20.0, RH=[50, 100] * 4380), **PLACE)
    assert list(weather.table["temp_dew"][:2]) == pytest.approx([9.3, 20], abs=0.05)


@pytest.mark.parametrize(
    ("header", "overcast"),
    [("cloud_cover", 1), ("Clouds", 8), ("Sky cover", 10), ("cloudcover", 100), ("TCC (%)", 100)],
)
def test_cloud_in_any_scale(header, overcast):
    weather = read_weather(YEAR.assign(**{header: TENTHS / 10 * overcast}), **PLACE)
    np.testing.assert_allclose(weather.table["cloud_cover"], TENTHS / 10)


@pytest.mark.parametrize(
    "columns",
    [
        {"dew point": DEW * 1.8 + 32},
        {"dew point (furlongs)": DEW},
        {"clouds": [f"kind {n}" for n in TENTHS]},
        {"cloud cover": 0, "RH": -999},
    ],
)
def test_a_bad_one_is_left_out(columns):
    weather = read_weather(YEAR.assign(**columns), **PLACE)
    assert weather.digest == read_weather(YEAR, **PLACE).digest

"""Stations' and vendors' files, given only what they cannot know."""

import pandas as pd
import pytest

from pipelines import simulate
from pvte_core import InputError, load_design
from weather import read_weather

B = {"latitude": 33.9, "longitude": 35.5}
FROM_2M = 1.38323  # ln(10 / 0.03) / ln(2 / 0.03)
FILES = {  # what the user gives, GHI, and whatever else is known
    "solargis-gti.csv": ({}, 17.68, {"altitude": 900, **B}),
    "knmi.txt": ({"latitude": 52.1, "longitude": 5.2}, 46.02, {"first": "2021-06-10 00:30Z"}),
    "visual-crossing.csv": ({"timezone": "+3"}, 47.14, {"says": "km/h are assumed", **B}),
    "epw-15min-start.epw": ({}, 24.75, {"first": "2021-06-10 00:07:30-05:00"}),
    "tmy3-leap-day.csv": ({}, 32.49, {"rows": 168}),
    "am-pm-over-20000-rows.csv.gz": (
        B | {"timezone": "+2", "date_order": "mdy"},
        118.28,
        {"rows": 20160, "temp_air_mean_c": 20, "wind_speed_mean_m_s": 3},
    ),
    "inmet.csv": ({}, 30.11, {"first": "2021-06-10 00:30Z", "latitude": -15.8, "altitude": 1100}),
    "midc-doy.csv": (
        {"latitude": 35, "longitude": -106},
        52.73,
        {"first": "2021-06-10 00:15-07:00"},
    ),
    "surfrad.dat": ({}, 9.73, {"rows": 480, "longitude": -105.9}),
    "nsrdb-empty-zone.csv": (
        {},
        46.86,
        {"first": "2019-06-10 00:30+02:00", "wind_speed_mean_m_s": 3.5 * FROM_2M},
    ),
    "pvgis-new-line.csv.gz": ({}, 1720.1, {"rows": 8760}),
    "drifting-clock.csv": ({"latitude": 19.6, "longitude": -155.5}, 24.28, {"rows": 864}),
    "era5.csv": ({}, 47.14, B),
    "era5-land-accumulated.csv": (B, 47.14, {"wind_speed_mean_m_s": 2, "says": "no wind"}),
    "toa5.dat": (B | {"timezone": "+2"}, 47.16, {"first": "2021-06-10 00:15+02:00"}),
    "pvsyst-standard.csv": ({}, 47.14, {"first": "2021-06-10 00:30+02:00", **B}),
    "ninja.csv": ({}, 47.14, {"wind_speed_mean_m_s": 2, "says": "no wind", **B}),
    "tmy3-few-columns.csv": ({}, 47.32, {"altitude": 273}),
    "nsrdb-no-leap-day.csv": ({}, 43.88, {"wind_speed_mean_m_s": 3.5 * FROM_2M}),
}


@pytest.fixture
def awkward(reference_data):
    return reference_data / "weather/awkward"


@pytest.mark.parametrize("name", FILES)
def test_right_values(awkward, name):
    options, ghi, known = FILES[name]
    summary = read_weather(awkward / name, **options).summary()
    expected = {"temp_air_mean_c": 18, "wind_speed_mean_m_s": 3.5, "ghi_kwh_m2": ghi} | known
    warnings = [text for text in summary["warnings"] if "is partial" not in text]
    says = expected.pop("says", None)
    assert [says in text for text in warnings] == [True] if says else warnings == []
    if first := expected.pop("first", None):
        assert pd.Timestamp(summary["first"]) == pd.Timestamp(first)
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=0.0101)


@pytest.mark.parametrize("name", ["cams.csv", "cams-long-header.csv"])
def test_cams_is_refused_for_its_real_lack(awkward, name):
    with pytest.raises(InputError, match="no air temperature"):
        read_weather(awkward / name)


def test_daylight_rows_make_a_whole_year(awkward):
    summary = read_weather(
        awkward / "daylight-rows-only.csv.gz", latitude=39.1, longitude=-77.2
    ).summary()
    assert summary["ghi_kwh_m2"] == pytest.approx(1886.68, abs=0.01)
    assert summary["years"] == [{"year": 2017, "hours": 4378, "partial": False}]
    assert ["nights are absent" in text for text in summary["warnings"]] == [True]


@pytest.mark.parametrize(("tilt", "kwh_m2"), [(0, 3.2), (33, 6.0), (90, 6.2)])
def test_solargis_tilts(awkward, tilt, kwh_m2):
    weather, design = (
        read_weather(awkward / "solargis-gti.csv"),
        load_design(
            "pv", {"mount.tilt": tilt, "surfaces.height": 0.6, "surfaces.pressure": "sea_level"}
        ),
    )
    assert simulate(weather, design)["annual"]["net_kwh_m2"][0] == pytest.approx(kwh_m2, abs=0.1)

"""Plane-of-array irradiance serves only its own plane."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from pipelines import simulate
from pipelines.simulation.site_doubts import mount_doubts
from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from pvte_core import InputError, load_design
from tests.support import PLACE, greensboro_table
from weather import light_on_module, read_weather

YEAR = greensboro_table(2021).shift(freq="-30min")
SUN = pvlib.solarposition.get_solarposition(YEAR.index, 36.1, -79.95)


def on_plane(tilt, azimuth):
    extra = pvlib.irradiance.get_extra_radiation(YEAR.index)
    sky = SUN["apparent_zenith"], SUN["azimuth"], YEAR["dni"], YEAR["ghi"], YEAR["dhi"], extra
    irradiance = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, *sky, albedo=0.2, model="perez"
    )
    return irradiance.fillna(0)


POA = on_plane(30, 200)["poa_global"]
BOTH = YEAR.assign(poa=POA)
ALONE = BOTH[["poa", "temp_air", "wind_speed"]]
PLANE = {"plane_tilt": 30, "plane_azimuth": 200}


def pvgis_series(irradiance, slope, azimuth):
    head = "Latitude (decimal degrees):\t36.100\nLongitude (decimal degrees):\t-79.950\n"
    head += f"Elevation (m):\t273\n\nSlope: {slope} deg. \nAzimuth: {azimuth} deg. \n"
    names = {"poa_direct": "Gb(i)", "poa_sky_diffuse": "Gd(i)", "poa_ground_diffuse": "Gr(i)"}
    table = (
        irradiance[list(names)]
        .rename(columns=names)
        .assign(T2m=YEAR["temp_air"], WS10m=YEAR["wind_speed"])
    )
    rows = table.tz_convert("UTC").round(2).to_csv(date_format="%Y%m%d:%H%M")
    Path("series.csv").write_text(f"{head}{rows}\nT2m: 2-m air temperature (degree Celsius)\n")
    return read_weather("series.csv")


def total(weather, **mount):
    return light_on_module(weather, **mount)["poa_global"].sum()


def net(weather, name):
    return simulate(weather, load_design(name), hourly=False)["annual"]["net_kwh_m2"].sum()


@pytest.mark.parametrize("plane", [{}, PLANE])
def test_other_mounts_are_transposed_from_ghi(greensboro, plane):
    weather = read_weather(BOTH, **PLACE | plane)
    for mount in ({"tilt": 0}, {"tilt": 30, "azimuth": 180}, {"tracking": "one_axis"}):
        assert total(weather, **mount) == pytest.approx(total(greensboro, **mount), rel=1e-3)


def test_its_own_plane_gets_its_irradiance_less_reflection(greensboro):
    irradiance = light_on_module(read_weather(BOTH.assign(poa=0.97 * POA), **PLACE | PLANE))
    np.testing.assert_allclose(irradiance["poa_global"], 0.97 * POA)
    modelled = light_on_module(greensboro, 30, 200)
    passed = [
        (each["beam"] + each["diffuse"]).sum() / each["poa_global"].sum()
        for each in (irradiance, modelled)
    ]
    assert passed[0] == pytest.approx(passed[1], abs=0.003)


@pytest.mark.parametrize(
    ("plane", "mount", "message"),
    [
        ({}, {"tracking": "one_axis"}, "does not state.*--plane-tracking"),
        (PLANE, {"tracking": "two_axis"}, "tilt 30° and azimuth 200°.*a two-axis tracker"),
        (PLANE, {"tilt": 10}, "Use that mount, or use weather with GHI"),
        (PLANE, {"azimuth": 180}, "Use that mount"),
        ({"plane_tracking": "one_axis"}, {}, "only the irradiance on a one-axis tracker"),
    ],
)
def test_without_ghi_another_mount_is_refused(plane, mount, message):
    with pytest.raises(InputError, match=message):
        light_on_module(read_weather(ALONE, **PLACE | plane), **mount)


def test_a_stated_tracker_and_a_stated_horizontal(greensboro):
    tracked = read_weather(ALONE, plane_tracking="one_axis", **PLACE)
    assert total(tracked, tracking="one_axis") == pytest.approx(POA.sum())
    flat = read_weather(ALONE.assign(poa=YEAR["ghi"]), plane_tilt=0, **PLACE)
    assert total(flat) == pytest.approx(YEAR["ghi"].sum())
    assert total(flat, tilt=36.1) == pytest.approx(total(greensboro), rel=0.02)
    with pytest.raises(InputError, match="plane_azimuth needs --plane-tilt"):
        read_weather(ALONE, plane_azimuth=90, **PLACE)


@pytest.mark.parametrize(("tilt", "azimuth"), [(5, 180), (30, 200), (90, 90)])
def test_a_pvgis_series_keeps_its_beam_and_diffuse(greensboro, tilt, azimuth):
    given = on_plane(tilt, azimuth)
    weather = pvgis_series(given, tilt, azimuth - 180)
    irradiance, modelled = light_on_module(weather), light_on_module(greensboro, tilt, azimuth)
    np.testing.assert_allclose(irradiance["poa_global"], given["poa_global"], atol=0.02)
    assert irradiance["beam"].sum() == pytest.approx(modelled["beam"].sum(), rel=0.005)
    assert weather.table["ghi"].sum() == pytest.approx(YEAR["ghi"].sum(), rel=0.01)
    assert net(weather, "cpv-teg") == pytest.approx(net(greensboro, "cpv-teg"), rel=0.02)
    assert [text for text in weather.notes.warnings if "partial" not in text] == []


def test_a_trackers_series(greensboro):
    given = on_plane(SUN["apparent_zenith"].clip(upper=90), SUN["azimuth"])
    weather = pvgis_series(given, "-", "-")
    for name in ("cpv-teg", "pv"):
        assert net(weather, name) == pytest.approx(net(greensboro, name), rel=0.01)
    with pytest.raises(InputError, match="another kind of tracker"):
        light_on_module(pvgis_series(given, 0, "-"))


@pytest.mark.parametrize(
    ("table", "plane", "message"),
    [
        (ALONE, PLANE, "mount.albedo has no effect"),
        (BOTH, {}, "is not used.*--plane-tilt"),
        (BOTH, PLANE, "tilt 30° and azimuth 200°.*mount.albedo has no effect"),
    ],
)
def test_a_run_is_told_which_parameters_have_no_effect(table, plane, message):
    study = load_study(RunOptions(designs=["pv", "teg"]))
    found = mount_doubts(study, read_weather(table, **PLACE | plane))
    assert [bool(re.search(message, doubt.text)) for [doubt] in found.values()] == [True, True]


def test_a_run_asks_for_an_unstated_plane(pvte):
    ALONE.to_csv("log.csv")
    place = "--weather", "log.csv", "--latitude", 36.1, "--longitude", -79.95, "--direct"
    refused = pvte("run", *place, "--design", "pv", "--set", "mount.tilt=30", expect=2)
    assert "--plane-tilt" in refused.err
    pvte("run", *place, "--design", "pv", "--set", "mount.tilt=30", "--plane-tilt", 30)
    assert pd.read_parquet("results/annual")["poa_kwh_m2"][0] == pytest.approx(POA.sum() / 1000)


@pytest.mark.parametrize(
    ("head", "plane"),
    [
        ("#poa - [W/m2] (fixed inclination: 30 deg. azimuth: 200 deg.)", (30, 200, "fixed")),
        ("Tilt: 30\nAzimuth: -20", (30, 160, "fixed")),
        ("#poa - on a 2-axis tracker", (None, None, "two_axis")),
    ],
)
def test_a_header_states_the_plane(head, plane):
    Path("log.csv").write_text(f"{head}\n{ALONE.to_csv()}")
    weather = read_weather("log.csv", **PLACE)
    assert (weather.plane_tilt, weather.plane_azimuth, weather.plane_tracking) == plane


def test_a_horizontal_series_is_ghi():
    table = pvgis_series(on_plane(0, 180), 0, 0).table
    assert "poa_global" not in table
    assert table["ghi"].sum() == pytest.approx(YEAR["ghi"].sum(), rel=0.005)

import numpy as np
import pandas as pd
import pvlib
import pytest

from pipelines import simulate
from pvte_core import InputError, load_design
from tests.reference_modelchain import modelchain_kwh_m2
from tests.support import GREENSBORO, MIAMI, ROOT
from weather import Climate, bundled_year, light_on_module, read_weather, synthetic_year

CLIMATES = pd.read_csv(ROOT / "data/climates.csv")
MILD = {"ghi_kwh_m2_day": [4] * 12, "temp_mean_c": [15] * 12, "wind_10m_m_s": [3] * 12}


def net(weather, name):
    return simulate(weather, load_design(name), hourly=False)["annual"]["net_kwh_m2"][0]


def test_plain_yield_matches_modelchain(greensboro):
    assert net(greensboro, "pv") == pytest.approx(modelchain_kwh_m2(GREENSBORO), rel=0.02)


@pytest.mark.parametrize("tracking", ["fixed", "one_axis", "two_axis"])
def test_mounts_match_pvlibs_own_transposition(greensboro, tracking):
    table = greensboro.table
    sun = pvlib.solarposition.get_solarposition(table.index, 36.1, -79.95, 273)
    assert (sun["apparent_zenith"] - table["apparent_zenith"])[
        sun["zenith"] < 85
    ].abs().max() < 0.02
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    turned = pvlib.tracking.singleaxis(zenith, azimuth, max_angle=60, backtrack=False)
    facing = {
        "fixed": (36.1, 180),
        "one_axis": (turned["surface_tilt"], turned["surface_azimuth"]),
        "two_axis": (zenith, azimuth),
    }[tracking]
    extra = pvlib.irradiance.get_extra_radiation(table.index)
    sky = table["dni"], table["ghi"], table["dhi"]
    expected = pvlib.irradiance.get_total_irradiance(
        *facing, zenith, azimuth, *sky, extra, model="perez"
    )
    light = light_on_module(greensboro, tracking=tracking)
    assert light["poa_global"].sum() == pytest.approx(expected["poa_global"].sum(), rel=0.005)
    assert (light["beam"] + light["diffuse"]).between(0, light["poa_global"] + 1e-9).all()


def test_a_southern_module_faces_north():
    sydney = synthetic_year(
        Climate(**MILD | {"ghi_kwh_m2_day": [6, 6, 5, 4, 3, 3, 3, 4, 5, 6, 6, 6]}), -34, 151
    )
    auto, north, south = (
        light_on_module(sydney, azimuth=a)["poa_global"].sum() for a in (None, 0, 180)
    )
    assert auto == north > 1.4 * south
    one, two = (
        light_on_module(sydney, tracking=t)["poa_global"].sum() for t in ("one_axis", "two_axis")
    )
    assert auto < one < two


@pytest.mark.parametrize(
    ("site", "dni"), [("beirut", 1659), ("khouribga", None), ("madinah", 2212)]
)
def test_bundled_years_meet_their_climate(site, dni):
    weather, climate = bundled_year(site), CLIMATES[CLIMATES["site"] == site]
    table = weather.table
    means = table.groupby(table.index.month).mean()
    np.testing.assert_allclose(means["ghi"] * 0.024, climate["ghi_kwh_m2_day"], rtol=0.005)
    np.testing.assert_allclose(means["temp_air"], climate["temp_mean_c"], atol=0.1)
    np.testing.assert_allclose(means["wind_speed"], climate["wind_10m_m_s"], rtol=0.02)
    assert dni is None or table["dni"].sum() / 1000 == pytest.approx(dni, rel=0.1)

    january = table.loc["1990-01"].resample("D")
    assert january["ghi"].sum().min() < 0.7 * january["ghi"].sum().mean()
    swing = table["temp_air"].resample("D").agg(np.ptp).mean()
    assert swing == pytest.approx(climate["temp_daily_range_k"].mean(), rel=0.1)
    assert table["wind_speed"].std() > 0.4 * table["wind_speed"].mean()
    assert weather.source.startswith("synthetic")
    assert ("estimated" in weather.source) == (site == "khouribga")


@pytest.mark.parametrize("path", [GREENSBORO, MIAMI])
def test_a_synthetic_year_yields_like_the_real_one(path):
    real = read_weather(path)
    means = real.table.groupby(real.table.index.month).mean()
    least = {
        "ghi_kwh_m2_day": list(means["ghi"] * 0.024),
        "temp_mean_c": list(means["temp_air"]),
        "wind_10m_m_s": list(means["wind_speed"]),
    }
    for climate in (least, least | {"dhi_kwh_m2_day": list(means["dhi"] * 0.024)}):
        made = synthetic_year(Climate(**climate), real.latitude, real.longitude, real.altitude, -5)
        assert net(made, "pv") == pytest.approx(net(real, "pv"), rel=0.03)
        assert net(made, "cpv-teg") == pytest.approx(net(real, "cpv-teg"), rel=0.1)


def test_the_seed_decides_the_year():
    digests = [synthetic_year(Climate(**MILD, seed=seed), 10, 0).digest for seed in (0, 0, 1)]
    assert digests[0] == digests[1] != digests[2]


def test_polar_night_and_impossible_months():
    ghi = [0, 0.3, 1.5, 3.3, 4.6, 5.0, 4.5, 3.1, 1.7, 0.5, 0.03, 0]
    table = synthetic_year(Climate(**MILD | {"ghi_kwh_m2_day": ghi}), 69.7, 19).table
    np.testing.assert_allclose(
        table["ghi"].groupby(table.index.month).mean() * 0.024, ghi, atol=0.01
    )
    with pytest.raises(InputError, match="month 1 is more than a cloudless"):
        synthetic_year(Climate(**MILD), 60, 0)


@pytest.mark.parametrize("mount", [{"tracking": "one-axis"}, {"tilt": 300}])
def test_a_wrong_mount_is_refused(greensboro, mount):
    with pytest.raises(InputError, match=next(iter(mount))):
        light_on_module(greensboro, **mount)

import numpy as np
import pvlib
import pytest

from pipelines import simulate
from pvte_core import InputError, load_design
from tests.reference_modelchain import modelchain_kwh_m2
from tests.support import GREENSBORO
from weather import Climate, light_on_module, synthetic_year

MILD = {"ghi_kwh_m2_day": [4] * 12, "temp_mean_c": [15] * 12, "wind_10m_m_s": [3] * 12}


def net(weather, name):
    return simulate(weather, load_design(name), hourly=False)["annual"]["net_kwh_m2"][0]


def test_the_reference_yield_matches_modelchain(greensboro):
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
    irradiance = light_on_module(greensboro, tracking=tracking, row_shading=False)
    assert irradiance["poa_global"].sum() == pytest.approx(expected["poa_global"].sum(), rel=0.005)
    assert (
        (irradiance["beam"] + irradiance["diffuse"])
        .between(0, irradiance["poa_global"] + 1e-9)
        .all()
    )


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


@pytest.mark.parametrize("mount", [{"tracking": "one-axis"}, {"tilt": 300}])
def test_a_wrong_mount_is_refused(greensboro, mount):
    with pytest.raises(InputError, match=next(iter(mount))):
        light_on_module(greensboro, **mount)


def test_one_axis_rows_shade_each_other_as_their_geometry_says(greensboro):
    rows = {"tracking": "one_axis", "max_angle": 90, "ground_coverage": 0.5}
    alone, shaded = (light_on_module(greensboro, **rows, row_shading=on) for on in (False, True))
    is_clear = alone["beam"] > 50
    # A row that faces the sun casts a shadow of its width over the cosine of its tilt.
    lit = np.minimum(1, np.cos(np.radians(alone["tilt"])) / 0.5)[is_clear]
    assert lit.min() < 0.3
    np.testing.assert_allclose((shaded["beam"] / alone["beam"])[is_clear], lit, atol=1e-6)


def test_rows_that_backtrack_cast_no_shade(greensboro):
    rows = {"tracking": "one_axis", "backtrack": True}
    alone, shaded = (light_on_module(greensboro, **rows, row_shading=on) for on in (False, True))
    assert shaded["poa_global"].sum() == pytest.approx(alone["poa_global"].sum(), rel=1e-4)

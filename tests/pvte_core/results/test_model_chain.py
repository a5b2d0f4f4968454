import numpy as np
import pytest
from pvlib.location import Location
from pvlib.modelchain import ModelChain
from pvlib.pvsystem import Array, FixedMount, PVSystem, SingleAxisTrackerMount

from pvte_core import InputError, ModelChainModels, load_design, solve
from tests.support import greensboro_table

WEATHER = greensboro_table()["1990-06-01":"1990-06-10"].assign(ghi_infrared=420.0)
TEG = load_design("teg", {"pv.area": 1.6})


def chain_of(models, *arrays):
    return ModelChain(
        PVSystem(list(arrays), inverter_parameters={"pdc0": 1e4}),
        Location(36.1, -79.95, altitude=273),
        aoi_model="physical",
        spectral_model="no_loss",
        temperature_model=models.temperature_model,
        dc_model=models.dc_model,
    )


def solved(design, irradiance, **more):
    return solve(
        design, irradiance, WEATHER["temp_air"], WEATHER["wind_speed"], altitude=273, **more
    )


def test_one_array_gives_solves_dc_with_the_infrared_that_the_chain_drops():
    array = Array(FixedMount(20, 180), modules_per_string=10, strings=2)
    results = chain_of(ModelChainModels(TEG, WEATHER), array).run_model(WEATHER).results
    expected = solved(TEG, results.effective_irradiance, tilt=20, sky_infrared=420)
    assert "ghi_infrared" not in results.weather
    np.testing.assert_allclose(results.dc, 20 * 1.6 * expected["net_w_m2"])
    np.testing.assert_allclose(results.cell_temperature, expected["temp_cell_c"])
    assert 0.9 < results.ac.sum() / results.dc.sum() < 0.97


def test_several_arrays_with_a_design_each():
    arrays = Array(FixedMount(40, 90)), Array(SingleAxisTrackerMount(backtrack=False))
    results = chain_of(ModelChainModels(["pv", "cpv-teg"]), *arrays).run_model(WEATHER).results
    fixed, tracked = results.effective_irradiance
    np.testing.assert_allclose(results.dc[0], solved("pv", fixed, tilt=40)["net_w_m2"])
    sun = results.solar_position
    tilt = arrays[1].mount.get_orientation(sun["apparent_zenith"], sun["azimuth"])["surface_tilt"]
    diffuse = results.total_irrad[1]["poa_diffuse"]
    expected = solved("cpv-teg", tracked - diffuse, diffuse=diffuse, tilt=tilt.fillna(0))
    np.testing.assert_allclose(results.dc[1], expected["net_w_m2"])
    with pytest.raises(InputError, match="one for each of the 1 arrays"):
        chain_of(ModelChainModels(["pv", "teg"]), arrays[0]).run_model(WEATHER)


def test_a_given_cell_temperature_is_not_passed_over_in_silence():
    data = WEATHER.assign(effective_irradiance=WEATHER["ghi"], cell_temperature=25.0)
    with pytest.warns(UserWarning, match="its own cell temperature"):
        chain_of(
            ModelChainModels("pv"), Array(FixedMount(20, 180))
        ).run_model_from_effective_irradiance(data)

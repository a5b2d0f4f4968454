"""Other people's measurements, scored by the command that the docs name."""

import numpy as np
import pytest

from benchmarks import field
from pipelines.simulation.plane import cloud_cover
from pvte_core import load_design, solve
from pvte_core.physics import sky_temperature as sky
from tests.support import page
from weather import read_weather

pytestmark = pytest.mark.slow


def test_pv_beats_fuentes_and_the_docs_have_the_table(reference_data):
    scores = field.temperature_scores(reference_data / "field")
    assert scores.loc["Mean", ["pv", "Left out"]].max() < scores.loc["Mean", "Fuentes"]
    assert list(scores["Fuentes"][:5]) == pytest.approx([2.9, 2.0, 3.2, 2.3, 3.0], abs=0.06)
    assert field.markdown(scores, 2) in page("docs/validation.md")


def test_the_docs_have_the_power_and_the_water_plate(reference_data):
    for part, digits in ((field.power_scores, 1), (field.saar_days, 0), (field.iso_curves, 2)):
        assert field.markdown(part(reference_data / "field"), digits) in page("docs/validation.md")


@pytest.mark.parametrize("name", ["amsterdam.epw", "mannheim-latin1.epw", "pvgis-tmy.csv"])
def test_the_estimated_sky_is_nearer_to_a_files_infrared_than_a_clear_one(reference_data, name):
    weather = read_weather(reference_data / "weather" / name)
    air, dew = weather.table["temp_air"].to_numpy() + 273.15, weather.table["temp_dew"].to_numpy()
    given = sky.radiant_temperature(weather.table["ghi_infrared"].to_numpy())
    ours, clear = (
        field.rms(each - given)
        for each in (sky.from_weather(air, dew, cloud_cover(weather)), sky.swinbank(air))
    )
    assert ours < 0.75 * clear


def test_each_mount_warms_about_as_sandias_modules_do():
    """The rise over the open rack's at 800 W/m² and 2 m/s, by the coefficients of pvlib's SAPM."""

    def rise(rear):
        return solve(load_design("pv", {"mount.rear": rear}), 800, 20, 2)["temp_back_c"][0] - 20

    assert rise("close_roof") / rise("open_rack") == pytest.approx(
        np.exp(3.47 - 2.98 + 2 * 0.0123), rel=0.15
    )
    assert rise("insulated") / rise("open_rack") == pytest.approx(
        np.exp(3.56 - 2.81 + 2 * 0.0295), rel=0.15
    )

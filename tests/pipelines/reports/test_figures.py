"""What a reader must be able to take from the figures."""

import numpy as np
import pvlib
import pytest
from matplotlib.text import Text

import pvte
from pipelines.figures.position_map import is_land
from pipelines.study.bounds import Bounds

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def found():
    return pvte.evaluate(designs=["pv", "teg-fins", "tec-fins"])


def texts(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def test_land_and_sea_are_those_of_pvlibs_lookup():
    land = is_land(Bounds(30, 40), Bounds(28, 38))
    for row, column in np.random.default_rng(0).integers(0, 120, (40, 2)):
        place = 38 - (row + 0.5) / 12, 30 + (column + 0.5) / 12
        assert land[row, column] == (pvlib.location.lookup_altitude(*place) != 0)
    assert 0.3 < land.mean() < 0.9


def test_the_overview_has_its_months_and_hours(found):
    shown = " ".join(texts(found.plot("loss_overview")))
    assert all(word in shown for word in ("Jan", "12", "beirut"))


def test_the_climates_are_the_monthly_means_of_the_weather(found):
    _, air, wind = found.plot("climates").axes
    table = pvte.bundled_year("beirut").table
    means = table.groupby(table.index.month).mean()
    np.testing.assert_allclose(air.lines[0].get_ydata(), means["temp_air"], atol=1e-3)
    np.testing.assert_allclose(wind.lines[0].get_ydata(), means["wind_speed"], atol=1e-3)


def test_the_bars_of_the_waterfall_are_the_verdicts_steps(found):
    [axes] = found.plot("waterfall", site="beirut", design="teg-fins").axes
    verdict = found.verdicts[0]
    expected = [*filter(None, verdict.steps_kwh.values()), verdict.extra_ac_kwh]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(expected)


def test_no_bar_stands_on_a_logarithmic_axis(found):
    for axes in found.plot("gains").axes:
        assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "linear")


def test_a_design_keeps_its_colour_in_any_company(found):
    def colour(results):
        power = results.plot("day", site="beirut").axes[2]
        return power.lines[results.designs.index("teg-fins")].get_color()

    assert colour(found) == colour(pvte.evaluate(["beirut"], ["teg-fins", "teg"]))

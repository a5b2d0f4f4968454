"""Whatever the design, every command gives a case the same figures and the same verdict."""

import numpy as np
import pandas as pd
import pytest

import pvte as api
from tests.support import DOLLARS, PLACE, greensboro_table

pytestmark = pytest.mark.slow


@pytest.fixture(params=range(3))
def study(request, tmp_path):
    """A random generator, in two unlike years and a part of a third."""
    random = np.random.default_rng(request.param)
    dull = greensboro_table(1991)
    dull[["ghi", "dni", "dhi"]] *= random.uniform(0.85, 0.95)
    pd.concat([greensboro_table(), dull, greensboro_table(1992)[:1000]]).to_csv("years.csv")
    overrides = {
        "pv.cell": "a-Si",
        "optics.concentration": [1, 2, 3][request.param],
        "mount.tracking": "two_axis",
        "optics.efficiency": 0.9,
        "system.losses": random.uniform(0.05, 0.2),
        "te.fill_factor": random.uniform(0.1, 0.5),
    }
    place = {"weather": "years.csv", "weather_options": PLACE, "direct": True}
    return place | {"designs": ["teg"], "overrides": overrides}


def whole_years(**chosen):
    return api.compare(**chosen).query("not partial")


def test_an_optimum_is_the_best_row_of_its_comparison(study):
    bounds, prices = {"te.leg_length": (0.001, 0.004)}, {"discount_rate": 0.03}
    [best] = api.optimize(**study, bounds=bounds, objective="cost", economics=prices).optima
    rows = whole_years()
    years = rows[rows["is_best"]]
    assert set(years["case_id"]) == {best.case_id}
    assert best.cost_per_kwh == pytest.approx(rows["cost_per_kwh"].min())
    for name in ("net_kwh_m2_aperture", "te_gain_kwh_m2", "break_even_per_m2", "cost_per_kwh"):
        assert getattr(best, name) == pytest.approx(years[name].mean()), name


def test_a_threshold_an_uncertainty_and_a_run_agree_on_what_pays(study):
    key = "economics.price"
    [price] = api.threshold(**study, bounds={key: (1, 5000)}, criterion="pays").thresholds["value"]
    npv = whole_years(economics=DOLLARS | {"price": price})["layer_npv_per_m2"]
    assert list(npv) == pytest.approx([0, 0], abs=0.01)

    inputs = {key: (0.75 * price, 1.75 * price)}
    [spread] = api.uncertainty(**study, inputs=inputs, samples=8).uncertainties.itertuples()
    assert (spread.probability_of_paying, spread.probability_of_gain) == (0.75, 1)
    assert spread.ac_p50 == pytest.approx(whole_years()["ac_kwh_m2_aperture"].mean())
    assert api.loss_diagram()["kwh_m2_aperture"].iloc[-1] == pytest.approx(spread.ac_p50)

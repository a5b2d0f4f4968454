import json

import numpy as np
import pandas as pd
import pytest

import pvte as api
from pipelines.analyses import sampling as sobol
from pipelines.simulation import cases
from pipelines.study.distributions import assumed_inputs, read_distribution
from tests.support import PLACE, greensboro_table

pytestmark = pytest.mark.slow

MADINAH = {"sites": ["madinah"], "designs": ["teg"], "direct": True}
ON_THE_COMMAND_LINE = "--site", "madinah", "--design", "teg", "--direct"
COEFFICIENT = "pv.temperature_coefficient"


def test_ishigamis_indices():
    x, y, z = np.moveaxis(np.pi * (2 * sobol.unit_samples(4096, 3, 0) - 1), -1, 0)
    found = sobol.indices(np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x))
    assert list(found.first_order) == pytest.approx([0.3139, 0.4424, 0], abs=0.01)
    assert list(found.total) == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.01)


def test_a_share_of_the_variance_stays_between_0_and_1_with_few_samples():
    shares = [
        sobol.indices(sobol.unit_samples(8, 2, seed)[..., 0] ** 8).total[0] for seed in range(10)
    ]
    assert 0 <= min(shares) < max(shares) == 1


def test_only_the_first_two_matrices_are_independent_draws():
    shares = sobol.unit_samples(8, 3, 0)
    for each in np.moveaxis(shares, -1, 0):
        assert sorted(sobol.independent(each)) == list(np.unique(each))


@pytest.mark.parametrize(
    ("text", "at_a_tenth"),
    [
        ("1:3", 1.2),
        ("1:100:log", 10**0.2),
        ("triangular:0:1:4", 0.4**0.5),
        ("normal:5:2", 5 - 2 * 1.2754),
    ],
)
def test_distributions(text, at_a_tenth):
    assert read_distribution("pv.area", text).quantiles(0.1) == pytest.approx(at_a_tenth, abs=1e-3)


def test_the_quantiles_and_the_probability_of_one_input_that_matters(pvte):
    vary = f"--vary={COEFFICIENT}=-0.003:0", "--vary=economics.price=0.1:0.3"
    [found] = json.loads(
        pvte("uncertainty", *ON_THE_COMMAND_LINE, "--json", *vary, "--samples", 64).out
    )
    sweep = {COEFFICIENT: [-0.0027, -0.0015, -0.0003]}
    at_quantiles = sorted(api.run(**MADINAH, sweep=sweep).annual["te_gain_kwh_m2"])
    assert [found[f"te_gain_q{q}"] for q in (10, 50, 90)] == pytest.approx(at_quantiles, abs=0.02)
    [zero] = api.threshold(**MADINAH, bounds={COEFFICIENT: (-0.003, 0)}).thresholds["value"]
    assert found["probability_of_gain"] == pytest.approx(zero / -0.003, abs=0.01)
    assert found["sensitivity"] == pytest.approx({COEFFICIENT: 1, "economics.price": 0}, abs=0.05)
    assert found["probability_of_paying"] == 0


def test_prices_around_the_break_even_price_pay_half_of_the_time():
    amorphous = MADINAH | {"overrides": {"pv.cell": "a-Si"}}
    bounds = {"economics.price": (0.1, 1000)}
    [price] = api.threshold(**amorphous, bounds=bounds, criterion="pays").thresholds["value"]
    inputs = {"economics.price": (price - 0.05, price + 0.05)}
    found = api.uncertainty(**amorphous, inputs=inputs, samples=64).uncertainties
    assert found["probability_of_paying"][0] == pytest.approx(0.5, abs=0.02)


def test_real_years_and_a_bias_move_the_hybrid_and_its_baselines_together():
    years = [greensboro_table(year) for year in (2021, 2022)]
    years[1][["ghi", "dni", "dhi"]] *= 0.8
    pd.concat(years).to_csv("two.csv")
    place = {"weather": "two.csv", "weather_options": PLACE, "designs": ["teg"], "direct": True}
    plain = api.run(**place, hourly=False).annual
    [found] = api.uncertainty(
        **place, inputs={"weather.year": "all"}, samples=8
    ).uncertainties.itertuples()
    assert [found.net_q90, found.net_q10] == pytest.approx(list(plain["net_kwh_m2"]))
    assert [found.te_gain_q10, found.te_gain_q90] == pytest.approx(list(plain["te_gain_kwh_m2"]))

    [found] = api.uncertainty(
        **place, inputs={"weather.bias": (-0.1, 0.1)}, samples=8
    ).uncertainties.itertuples()
    assert found.net_q90 / found.net_q10 == pytest.approx(1.08 / 0.92, abs=0.03)
    assert found.te_gain_q90 - found.te_gain_q10 < 0.5


def test_the_defaults_are_stated_and_an_interrupted_run_resumes(pvte, monkeypatch):
    def interrupt(site, done, total):
        if done > 30:
            raise KeyboardInterrupt

    monkeypatch.setattr(cases, "_CASES_IN_BATCH", 5)
    with pytest.raises(KeyboardInterrupt):
        api.uncertainty(**MADINAH, samples=8, progress=interrupt)
    resumed = api.uncertainty(**MADINAH, samples=8)
    assert resumed.reused > 20 < resumed.computed
    said = pvte("uncertainty", *ON_THE_COMMAND_LINE, "--samples", 8).said
    assert "not worth building. The probability that it gains energy is under 19 %" in said
    assert ("sink.effectiveness=3:7" in said, " 0 computed" in said) == (True, True)


def test_failed_samples_give_no_result():
    inputs = {"sink.fin_gap": (0.0012, 0.003), "sink.fin_thickness": (0.001, 0.003)}
    run = api.uncertainty(**MADINAH | {"designs": ["teg-fins"]}, inputs=inputs, samples=8)
    assert (run.uncertainties.empty, "would give a biased result" in run.failures[-1]) == (
        True,
        True,
    )


def test_a_pcm_and_a_collectors_insulation_are_varied_only_where_there_is_one():
    def varied(name):
        return assumed_inputs(api.load_design(name), 0.03)

    assert varied("pv-pcm")["pcm.conductivity"] == "2.5:7.5"
    assert varied("pvt-teg")["sink.back_loss"] == "0.7:1.5"
    assert not {"pcm.conductivity", "pcm.latent_heat", "sink.back_loss"} & set(varied("teg"))

"""Over seeded random designs: a part is credited only with what it does."""

import numpy as np
import pytest

import pvte
from pipelines.money.ranking import score
from tests.random_designs import pick, random_hybrid
from tests.support import DOLLARS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SITES = "beirut", "khouribga", "madinah"


def evaluated(seed, **fixed):
    random = np.random.default_rng(seed)
    design = random_hybrid(random, with_pcm=seed % 8 == 0, **fixed)
    economics = {"heat_price": pick(random, 0, 0.05), "price": pick(random, 0.1, 30)} | DOLLARS
    return pvte.evaluate([pick(random, *SITES)], {"it": design}, economics=economics), design


@pytest.mark.parametrize("seed", range(48))
def test_a_disconnected_layer_is_never_credited_with_a_gain(seed):
    found, design = evaluated(seed, **{"te.control": "open_circuit"})
    [row] = found.table.itertuples()
    assert row.te_generated_kwh_m2 == 0
    if row.te_gain_kwh_m2 > 0:  # as an insulator it may spare a pump some hours, and no more
        weather, sink_only = pvte.bundled_year(row.site), pvte.baselines(design)[1]
        [pump_kwh] = pvte.simulate(weather, sink_only, hourly=False)["annual"]["sink_power_kwh_m2"]
        assert row.te_gain_kwh_m2 <= pump_kwh - row.sink_power_kwh_m2 + 1e-9
    assert not row.layer_npv_per_m2 > 0
    assert found.verdicts[0].answer != "yes"


@pytest.mark.parametrize("seed", range(100, 124))
def test_the_waterfall_the_verdict_and_the_stored_columns_agree(seed):
    found, design = evaluated(seed, **{"system.size_m2": 20})
    [verdict] = found.verdicts
    row = found.table.iloc[0]
    stored = pvte.simulate(pvte.bundled_year(verdict.site), design, hourly=False)["annual"].iloc[0]
    concentration = design.optics.concentration

    steps = row.filter(regex="^step_")
    assert steps.sum() == pytest.approx(
        (stored.net_kwh_m2 - stored.plain_pv_kwh_m2) / concentration
    )
    if verdict.answer in ("invalid", "needed"):
        assert (verdict.extra_ac_kwh, verdict.npv, verdict.steps_kwh) == (None, None, {})
        return
    te_output = stored.te_generated_kwh_m2 - stored.te_consumed_kwh_m2
    assert verdict.steps_kwh["te_output"] == pytest.approx(20 * te_output / concentration)
    rival = {"reference": "plain_pv", "sink_only": "sink_only"}.get(verdict.rival)
    rival_ac = stored[f"{rival}_ac_kwh_m2_aperture"] if rival else 0
    rival_dc = stored[f"{rival}_kwh_m2"] if rival else 0
    assert verdict.extra_ac_kwh == pytest.approx(20 * (stored.ac_kwh_m2_aperture - rival_ac))
    in_dc = sum(kwh for step, kwh in verdict.steps_kwh.items() if step != "system")
    assert in_dc == pytest.approx(20 * (stored.net_kwh_m2 - rival_dc) / concentration)
    if verdict.rival == "reference" and row.valid:
        assert verdict.npv == pytest.approx(20 * (row.npv_per_m2 - row.plain_pv_npv_per_m2))
        assert verdict.npv == pytest.approx(row.array_addon_npv)
        assert verdict.npv <= 0 or verdict.answer != "no"
    if verdict.answer == "yes":
        assert (row.recommendable, verdict.npv > 0) == (True, True)


@pytest.mark.parametrize("seed", range(200, 216))
def test_a_better_cell_never_ranks_lower(seed):
    random = np.random.default_rng(seed)
    design = random_hybrid(random, **{"pv.cell": "PERC", "pv.max_temperature": 400})
    prices = {"heat_price": pick(random, 0, 0.2), "heat_temperature": 0}
    found = pvte.evaluate(
        ["beirut"], {"it": design}, sweep={"pv.efficiency": [0.1, 0.2]}, economics=prices
    )
    earns_heat = prices["heat_price"] and design.sink.recovers_heat

    assert found.table["is_best"].tolist() == [False, True] or not found.table["valid"].all()
    if found.table["valid"].all() and not earns_heat:
        for objective in ("cost", "npv"):
            worse, better = score(found.columns, objective, found.price_sets[0])
            assert better < worse


@pytest.mark.parametrize("seed", range(300, 308))
def test_a_cheaper_part_never_lowers_an_npv(seed):
    found, _ = evaluated(seed)
    [prices] = found.price_sets
    npv = ["npv_per_m2", "addon_npv_per_m2", "layer_npv_per_m2"]
    for key, value in prices:
        # A cover lowers the rating, so an add-on can save on the inverter.
        if key.endswith("_price") and key not in ("heat_price", "inverter_price") and value:
            change = found.compare({key: value / 2})[npv] - found.table[npv]
            assert not (change < -1e-9).any(axis=None), key

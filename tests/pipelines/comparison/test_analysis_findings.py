"""What the three analyses conclude, from rows that are made up by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipelines.comparison.analysis_findings import (
    bundled_values,
    of_optima,
    of_thresholds,
    of_uncertainties,
)
from pipelines.findings.optimum import Optimum
from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study

MOUNTS = {"d": "fixed"}
THRESHOLD = {"site": "s", "design": "d", "key": "a", "other_key": "b", "criterion": "gain"}
THRESHOLD |= {"legs_optimized": False, "valid": True, "holds": "above", "beats_plain": True}
THRESHOLD |= {"low": 0.1, "high": 20, "exclusions": {}, "gain_over_flat_silicon": np.nan}
FRONTIER = {"key": "te.zt", "other_key": "pv.temperature_coefficient"}


def spread(gains, pays, **more):
    row = {"site": "s", "design": "d", "valid": True, "recommendable": True, "valid_share": 1}
    row |= {"probability_of_gain": gains, "probability_of_paying": pays, "samples": 64}
    row |= {"sensitivity": {"a": 0.5, "b": 0.3, "c": 0.1, "d": 0.06}, "ac_p50": 300, "ac_p90": 290}
    row |= {"ac_sensitivity": {"a": 0.055, "b": 0.045}, "gain_over_flat_silicon": np.nan}
    [found] = of_uncertainties(pd.DataFrame([row | more]), MOUNTS)
    return found


def thresholds(*rows):
    return list(of_thresholds(pd.DataFrame([THRESHOLD | row for row in rows]), MOUNTS))


@pytest.mark.parametrize(
    ("gains", "pays", "over_silicon", "answer", "words"),
    [
        (0.95, 0.91, np.nan, "yes", "is worth building."),
        (0.95, 0.91, 0.1, "yes", "10 % more than flat silicon on the same fixed mount"),
        (0.95, 0.91, -0.1, "silicon", "but flat silicon yields more"),
        (0.95, 0.85, np.nan, "uncertain", "is uncertain"),
        (0.05, 0.2, np.nan, "uncertain", "gains energy is 5 %"),
        (0.2, 0.05, np.nan, "gains_only", "may gain energy"),
        (0.05, 0.05, np.nan, "no", "is not worth building"),
    ],
)
def test_what_an_uncertainty_concludes(gains, pays, over_silicon, answer, words):
    found = spread(gains, pays, gain_over_flat_silicon=over_silicon)
    assert (found.answer, words in str(found)) == (answer, True)


def test_the_three_largest_drivers_that_matter_are_named():
    found = spread(0.5, 0.5)
    assert (list(found.gain_drivers), list(found.ac_drivers)) == (["a", "b", "c"], ["a"])
    assert "depends most on a (50 %), b (30 %) and c (10 %)." in str(found)
    assert "P90 of 290 kWh/m². That depends most on a (6 %)." in str(found)


@pytest.mark.parametrize(("valid_share", "words"), [(0.25, " 75 % of the"), (0.999, " 1 % of the")])
def test_samples_that_are_not_valid_are_counted(valid_share, words):
    assert words in str(spread(0.5, 0.5, valid=False, valid_share=valid_share))


def test_a_frontier_is_read_off_at_each_cells_coefficient():
    needs, best = thresholds(
        FRONTIER | {"other_value": -0.003, "value": 8},
        FRONTIER | {"other_value": -0.001, "value": 0.5},
    )
    expected = {"HJT": 4.6, "perovskite": 1.4, "a-Si": 0.57}
    assert needs.zt_by_cell == pytest.approx(expected, rel=0.03)
    assert "the ZT is about 4.6 with HJT, 1.4 with perovskite and 0.57 with a-Si." in str(needs)
    assert str(best).endswith("bi2te3-nano, has a ZT of 1.0 at 25 °C.")
    assert bundled_values("te.figure_of_merit")["bi2te3-nano"] == pytest.approx(1 / 298, rel=0.05)


def test_a_frontier_rules_out_only_the_zt_that_was_tried():
    """PERC lies between two scans that found none, and HJT beside one that found a value."""
    never = FRONTIER | {"value": np.nan, "holds": "nowhere", "high": 10}
    needs, _ = thresholds(
        never | {"other_value": -0.004},
        never | {"other_value": -0.003},
        FRONTIER | {"other_value": -0.0025, "value": 7},
    )
    assert (needs.zt_by_cell, needs.zt_above_by_cell) == ({"PERC": None}, {"HJT": 7})
    assert "It takes a ZT of more than 7 with HJT." in str(needs)
    assert "No ZT up to 10 gains energy with PERC." in str(needs)


@pytest.mark.parametrize("points", [(1, 2, 3, 4), (1, 4)])
def test_another_frontier_is_told_by_its_two_ends(points):
    [found] = thresholds(*({"other_value": n, "value": 10 * n} for n in points))
    assert [(each.other_value, each.value) for each in found.crossings] == [(1, 10), (4, 40)]
    assert "At b = 4 the TE layer gains energy only with a above 40." in str(found)
    assert "best length and fill factor" in str(replace(found, legs_optimized=True))


def test_a_threshold_gives_each_reason_against_its_values_once():
    reasons = (
        {},
        {"zt": "ZT is too high.", "cell": "It is too hot."},
        {"cell": "It is far too hot."},
    )
    [found] = thresholds(*({"value": 1, "other_value": 1, "exclusions": r} for r in reasons))
    assert found.reservation == "ZT is too high. It is too hot."


@pytest.mark.parametrize(("gain", "words"), [(0.011, "adds energy"), (0.009, "almost nothing")])
def test_what_an_optimum_concludes(gain, words):
    best = Optimum("s", "teg", {}, {}, "id", 1, 300, 3, gain, 1, True, False, "file", 0.15)
    best = replace(best, gain_over_flat_silicon=-0.2, flat_silicon_cost_per_kwh=0.05)
    [found] = of_optima([best], load_study(RunOptions(designs=["teg"])))
    assert found.lcoe_over_flat_silicon == pytest.approx(3)
    assert (words in str(found), "20 % less than flat silicon" in str(found)) == (True, True)

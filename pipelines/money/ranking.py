"""Which variant is best, and which sites are level. Every command ranks by these."""

from typing import Any

import numpy as np

from pipelines.money.appraisal import appraise
from pipelines.money.capex import Case
from pipelines.simulation.columns import HYBRID
from pipelines.simulation.sums import Array, Indices
from pipelines.study.economics import Economics

_TIER = 1e6  # more than any objective's value
_HIGHEST_LCOE = 500.0  # per kWh; stands for a design that generates nothing


def score(case: Case, objective: str, prices: Economics, build: str = HYBRID) -> Any:
    """Score a case, or the baseline with that prefix. Lower is better.

    Recommendable cases come first, then the other valid ones, then those that are not valid. In
    each of the last two groups, those above a temperature limit come last with the coolest first,
    which leads a search back to the limit.
    """
    tier = 4.0 - 2 * case[f"{build}valid"] - 2 * case[f"{build}recommendable"]
    by_objective = tier * _TIER + objective_score(case, objective, prices, build)
    is_too_hot = (case["hours_over_limit"] > 0) & (build == HYBRID)
    hottest = case["temp_cell_max_c"] + np.nan_to_num(case["temp_absorber_max_c"])
    return np.where(is_too_hot, (tier + 1) * _TIER + hottest, by_objective)


def objective_score(case: Case, objective: str, prices: Economics, build: str = HYBRID) -> Any:
    """Score a case by the objective alone, valid or not. Lower is better."""
    if objective == "cost":  # in thousandths, to be of a size with the yields
        return 1e3 * np.fmin(appraise(case, prices)[f"{build}cost_per_kwh"], _HIGHEST_LCOE)
    if objective == "npv":
        npv = appraise(case, prices)[f"{build}npv_per_m2"]
        return np.clip(np.nan_to_num(-npv, nan=_TIER), -_TIER / 2, _TIER / 2)
    energy = case[f"{build or 'net_'}kwh_m2"]
    if objective == "gain":
        energy = energy - case["sink_only_kwh_m2"]
    return -energy / case["optics.concentration"]


def best_position(scores: Any, case_ids: Any) -> int:
    """Return where the lowest score is. Of equals, every command takes the same case."""
    return int(np.lexsort((np.asarray(case_ids, dtype=str), np.round(scores, 8)))[0])


def site_ranks(yields: Array, uncertainties: Array) -> Indices:
    """Rank one design's sites from 1. A site is behind only those that it is surely behind."""
    spread = yields * uncertainties
    is_behind = yields - yields[:, None] > np.hypot(spread, spread[:, None])
    return np.asarray(1 + is_behind.sum(axis=1))

"""Search each site for the best values of some keys, by differential evolution."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize

from _pvte_shared.errors import InputError
from pipelines._analysis.optimum import Optimum
from pipelines._simulate.cases import Batch, Case, Quest, case_id, twin_id
from pipelines._simulate.solve import Solved, SolvedCase, Solver
from pipelines._simulate.sums import Array
from pipelines._study.study import variant_of
from pipelines._study.sweep import is_count, variant_label
from pvte_core import ConvergenceError

_TOO_HOT, _UNSOLVABLE = 1e6, 1e9  # scores beyond that of any design within its limits


class _Trial(NamedTuple):
    values: dict[str, float]
    solved: SolvedCase
    score: float  # lower is better
    net: float  # kWh/m² of cell, over all the weather
    sink_only: float


def search(batch: Batch) -> Solved:
    """Every trial of a batch's quest as a solved case, and the best of them."""
    assert batch.quest
    trials = _trials(batch, batch.quest)
    solved = Solved(Batch(batch.site, batch.weather, [t.solved.case for t in trials], hourly=False))
    solved.cases = [trial.solved for trial in trials]
    solved.optimum = _optimum(batch, batch.quest, trials)
    return solved


def _trials(batch: Batch, quest: Quest) -> list[_Trial]:
    """Made on the unit cube: evolution, the corners, then a polish."""
    bounds, solver = quest.search.bounds_of(quest.design), Solver(batch.weather)
    trials: dict[str, _Trial] = {}
    errors: list[Exception] = []

    def score(point: Array) -> float:
        values = {k: value_at(x, k, *bounds[k]) for k, x in zip(bounds, point, strict=True)}
        if (label := variant_label(values)) not in trials:
            try:
                trials[label] = _try(batch, quest, solver, values)
            except (InputError, ConvergenceError) as error:
                errors.append(error)
                return _UNSOLVABLE
        return trials[label].score

    # The margin lets a trial land exactly on a bound, where the best often is.
    cube = [(-0.05, 1.05)] * len(bounds)
    evolved = differential_evolution(
        score, cube, popsize=12, maxiter=40, tol=0, atol=1e-5, polish=False, rng=quest.search.seed
    )
    corners = np.array(list(product((0.0, 1.0), repeat=min(len(bounds), 5))))
    start = min([evolved.x, *(corners if len(bounds) <= 5 else [])], key=score)
    minimize(
        score, start, method="Nelder-Mead", bounds=cube, options={"xatol": 1e-4, "fatol": 1e-7}
    )
    if not trials:
        raise errors[0]
    return list(trials.values())


def value_at(share: float, key: str, low: float, high: float) -> float:
    """Bounds a decade or more apart are searched on a logarithmic scale."""
    if not 0 < share < 1:
        return low if share <= 0 else high
    is_wide = low > 0 and high >= 10 * low
    value = low * (high / low) ** share if is_wide else low + (high - low) * share
    return min(max(float(f"{value:.0f}" if is_count(key) else f"{value:.5g}"), low), high)


def _try(batch: Batch, quest: Quest, solver: Solver, values: dict[str, float]) -> _Trial:
    design, name = variant_of(quest.design, values), quest.design_name
    identity = case_id(batch.weather, design)
    if quest.is_twin:
        identity = twin_id(identity, batch.site, name)
    solved = solver.solve(Case(identity, name, variant_label(values), design), hourly=False)
    net, sink_only = solved.net_kwh_m2, float(solved.baselines["sink_only_kwh_m2"].sum())
    merit = net - sink_only if quest.search.objective == "gain" else net
    score = -merit / design.optics.concentration
    if solved.sums.months["hours_over_limit"].any():  # cooler is then better
        score = _TOO_HOT + float(solved.sums.temp_cell_max_c.max())
    return _Trial(values, solved, score, net, sink_only)


def _optimum(batch: Batch, quest: Quest, trials: list[_Trial]) -> Optimum:
    best, calendar = min(trials, key=lambda trial: trial.score), batch.weather.calendar
    years = calendar.hours.sum() / 8760 if calendar.partial.any() else len(calendar.years)
    is_partial, suns = years < 1, best.solved.case.design.optics.concentration
    years, gain = max(float(years), 1.0), best.net - best.sink_only
    allowed = [trial for trial in trials if trial.score < _TOO_HOT] or [best]
    without_layer = best.sink_only / suns
    if quest.search.objective == "net":
        without_layer = max(
            t.sink_only / t.solved.case.design.optics.concentration for t in allowed
        )
    sides = {
        key: dict(zip(quest.search.bounds[key], ("lower", "upper"), strict=True))
        for key in best.values
    }
    return Optimum(
        site=batch.site,
        design=quest.design_name,
        values=best.values,
        on_bounds={k: sides[k][value] for k, value in best.values.items() if value in sides[k]},
        case_id=best.solved.case.case_id,
        trials=len(trials),
        net_kwh_m2_aperture=best.net / suns / years,
        te_gain_kwh_m2=gain / years,
        gain_over_sink=gain / best.sink_only if best.sink_only else 0.0,
        break_even_per_m2=None
        if is_partial
        else gain / years * quest.economics.worth_of_yearly_kwh,
        within_limits=best.score < _TOO_HOT,
        no_layer_is_best=without_layer >= best.net / suns - 1e-9,
        weather_source=batch.weather.source,
    )

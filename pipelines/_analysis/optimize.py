"""Search each site for the best values of some keys, by differential evolution."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize

from _pvte_shared.errors import InputError
from pipelines._analysis.optimum import Optimum
from pipelines._analysis.yearly import money_of, years_in
from pipelines._simulate.cases import Batch, Case, Quest
from pipelines._simulate.solve import Solved, SolvedCase, Solver
from pipelines._simulate.sums import Array
from pipelines._study.bounds import Bounds
from pipelines._study.study import Search, variant_of
from pipelines._study.sweep import is_count, variant_label
from pvte_core import ConvergenceError

_TOO_HOT, _UNSOLVABLE = 1e6, 1e9  # scores beyond that of any design within its limits
_DEAREST = 500.0  # per kWh; the score of a design that makes no energy at all


class _Trial(NamedTuple):
    values: dict[str, float]
    solved: SolvedCase
    score: float  # lower is better
    score_without_layer: float


def find_optimum(batch: Batch, quest: Quest, search: Search) -> Solved:
    """Every trial as a solved case, and the best of them."""
    if search.objective == "cost" and years_in(batch.weather) < 1:
        raise InputError("A cost per kWh needs a whole year of weather. Give one.")
    trials = _trials(batch, quest, search)
    solved = Solved.of_trials(batch, [trial.solved for trial in trials])
    solved.optimum = _optimum(batch, quest, search, trials)
    return solved


def _trials(batch: Batch, quest: Quest, search: Search) -> list[_Trial]:
    """Made on the unit cube: evolution, the corners, then a polish."""
    bounds, solver = search.bounds_of(quest.design), Solver(batch.weather)
    trials: dict[str, _Trial] = {}
    errors: list[Exception] = []

    def score(point: Array) -> float:
        values = {k: _value(k, Bounds(*bounds[k]), x) for k, x in zip(bounds, point, strict=True)}
        if (label := variant_label(values)) not in trials:
            try:
                design = variant_of(quest.design, values)
                case = Case(quest.case_id(batch, design), quest.design_name, label, design)
                solved = solver.solve(case, hourly=False)
                trials[label] = _Trial(values, solved, *_scores(batch, quest, search, solved))
            except (InputError, ConvergenceError) as error:
                errors.append(error)
                return _UNSOLVABLE
        return trials[label].score

    # The margin lets a trial land exactly on a bound, where the best often is.
    cube = [(-0.05, 1.05)] * len(bounds)
    evolved = differential_evolution(
        score, cube, popsize=12, maxiter=40, tol=0, atol=1e-5, polish=False, rng=search.seed
    )
    corners = np.array(list(product((0.0, 1.0), repeat=min(len(bounds), 5))))
    start = min([evolved.x, *(corners if len(bounds) <= 5 else [])], key=score)
    minimize(
        score, start, method="Nelder-Mead", bounds=cube, options={"xatol": 1e-4, "fatol": 1e-7}
    )
    if not trials:
        raise errors[0]
    return list(trials.values())


def _value(key: str, ends: Bounds, share: float) -> float:
    """To five digits, so that a search which has settled makes no new cases."""
    if (value := ends.at(share)) in ends:
        return value
    return min(max(float(f"{value:.0f}" if is_count(key) else f"{value:.5g}"), ends.low), ends.high)


def _scores(batch: Batch, quest: Quest, search: Search, solved: SolvedCase) -> tuple[float, float]:
    """The trial's, and that of its sink alone."""
    suns = solved.case.design.optics.concentration
    net, sink_only = solved.net_kwh_m2 / suns, solved.sink_only_kwh_m2 / suns
    scores = (sink_only - net, 0.0) if search.objective == "gain" else (-net, -sink_only)
    if search.objective == "cost":
        money = money_of(solved, batch.weather, quest.economics)
        if np.isnan(money["capital_per_m2"]):
            raise InputError(
                "This design is an upper bound with no parts to price. Choose another."
            )
        # In thousandths, to be of a size with the yields for which the tolerances are set.
        cost, without = (np.fmin(money[f"{p}cost_per_kwh"], _DEAREST) for p in ("", "sink_only_"))
        scores = 1e3 * float(cost), 1e3 * float(without)
    if solved.totals["hours_over_limit"]:  # cooler is then better
        return _TOO_HOT + float(solved.sums.temp_cell_max_c.max()), np.inf
    return scores


def _optimum(batch: Batch, quest: Quest, search: Search, trials: list[_Trial]) -> Optimum:
    best, years = min(trials, key=lambda trial: trial.score), years_in(batch.weather)
    is_partial, years, solved = years < 1, max(years, 1.0), best.solved
    sink_only = solved.sink_only_kwh_m2
    gain, is_cool = solved.net_kwh_m2 - sink_only, best.score < _TOO_HOT
    without_layer = min(trial.score_without_layer for trial in trials)
    sides = {
        key: dict(zip(search.bounds[key], ("lower", "upper"), strict=True)) for key in best.values
    }
    cost = money_of(solved, batch.weather, quest.economics)["cost_per_kwh"]
    return Optimum(
        site=batch.site,
        design=quest.design_name,
        values=best.values,
        on_bounds={k: sides[k][value] for k, value in best.values.items() if value in sides[k]},
        case_id=solved.case.case_id,
        trials=len(trials),
        net_kwh_m2_aperture=solved.net_kwh_m2 / solved.case.design.optics.concentration / years,
        te_gain_kwh_m2=gain / years,
        gain_over_sink=gain / sink_only if sink_only else 0.0,
        break_even_per_m2=None
        if is_partial
        else gain / years * quest.economics.worth_of_yearly_kwh,
        within_limits=is_cool,
        no_layer_is_best=without_layer <= best.score + 1e-9 if is_cool else gain <= 1e-9,
        weather_source=batch.weather.source,
        cost_per_kwh=None if is_partial or np.isnan(cost) else cost,
    )

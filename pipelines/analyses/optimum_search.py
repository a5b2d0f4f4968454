"""Search a site for the best values of some parameters, by differential evolution."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize

from pipelines.analyses.trials import Trial, Trials, require_priceable
from pipelines.findings.optimum import Optimum
from pipelines.money.appraisal import appraise, gain_over_flat_silicon
from pipelines.money.capex import or_none, share
from pipelines.money.ranking import best_position, objective_score, score
from pipelines.simulation.batch_solver import Solved
from pipelines.simulation.cases import Batch, SearchTask
from pipelines.simulation.columns import SINK_ONLY
from pipelines.simulation.sums import Array
from pipelines.study.analysis_settings import Search
from pipelines.study.bounds import Bounds
from pipelines.study.plan import variant_of
from pipelines.study.sweep import is_count, variant_label
from pvte_common.errors import InputError
from pvte_core import ConvergenceError

_UNSOLVABLE = 1e9  # worse than any score
_SAME_SCORE = 1e-8


class _Scored(NamedTuple):
    values: dict[str, float]
    trial: Trial
    score: float


def find_optimum(batch: Batch, task: SearchTask, settings: Search) -> Solved:
    """Return every trial as a solved case, and the best of them."""
    if settings.objective in ("cost", "npv"):
        require_priceable(batch, task)
    tried = _search(batch, task, settings)
    solved = Solved.of_trials(batch, [each.trial.solved for each in tried])
    solved.optimum = _optimum(batch, task, settings, tried)
    return solved


def _search(batch: Batch, task: SearchTask, settings: Search) -> list[_Scored]:
    """Search the unit cube: by evolution, then at its corners, then with a final polish."""
    bounds, trials = settings.bounds_of(task.design), Trials(batch, task)
    tried: dict[str, _Scored] = {}
    errors: list[Exception] = []

    def score_at(point: Array) -> float:
        values = {k: _value(k, Bounds(*bounds[k]), x) for k, x in zip(bounds, point, strict=True)}
        if (label := variant_label(values)) not in tried:
            try:
                trial = trials.solve(variant_of(task.design, values), label)
            except (InputError, ConvergenceError) as error:
                errors.append(error)
                return _UNSOLVABLE
            found = float(score(trial.figures, settings.objective, task.economics))
            tried[label] = _Scored(values, trial, found)
        return tried[label].score

    # The margin lets a trial land exactly on a bound, where the best often is.
    cube = [(-0.05, 1.05)] * len(bounds)
    evolved = differential_evolution(
        score_at, cube, popsize=12, maxiter=40, tol=0, atol=1e-5, polish=False, rng=settings.seed
    )
    corners = product((0.0, 1.0), repeat=len(bounds)) if len(bounds) <= 5 else ()
    start = min([evolved.x, *map(np.array, corners)], key=score_at)
    polish = {"xatol": 1e-4, "fatol": 1e-7}
    minimize(score_at, start, method="Nelder-Mead", bounds=cube, options=polish)
    if not tried:
        raise errors[0]
    # Values that a design does not use can give one case several labels.
    return list({each.trial.solved.case.case_id: each for each in tried.values()}.values())


def _value(key: str, ends: Bounds, position: float) -> float:
    """Round a value to five digits, so that a search which has settled makes no new cases."""
    if (value := ends.at(position)) in ends:
        return value
    return min(max(float(f"{value:.0f}" if is_count(key) else f"{value:.5g}"), ends.low), ends.high)


def _optimum(batch: Batch, task: SearchTask, settings: Search, tried: list[_Scored]) -> Optimum:
    case_ids = [each.trial.solved.case.case_id for each in tried]
    position = best_position([each.score for each in tried], case_ids)
    values, best, best_score = tried[position]
    figures, gain = best.figures, best.te_gain_kwh_m2
    without_layer = min(
        score(each.trial.figures, settings.objective, task.economics, SINK_ONLY) for each in tried
    )
    money = {name: or_none(value) for name, value in appraise(figures, task.economics).items()}
    sides = {key: {low: "lower", high: "upper"} for key, (low, high) in settings.bounds.items()}
    within_limits = not figures["hours_over_limit"]
    no_layer_is_best = without_layer <= best_score + 1e-9 if within_limits else gain <= 1e-9
    return Optimum(
        site=batch.site,
        design=task.design_name,
        values=values,
        on_bounds={key: sides[key][value] for key, value in values.items() if value in sides[key]},
        case_id=case_ids[position],
        trials=len(tried),
        net_kwh_m2_aperture=figures["net_kwh_m2"] / figures["optics.concentration"],
        te_gain_kwh_m2=gain,
        gain_over_sink=float(share(gain, figures["sink_only_kwh_m2"])),
        break_even_per_m2=money["break_even_per_m2"] if task.design.te.converts else None,
        within_limits=within_limits,
        no_layer_is_best=bool(no_layer_is_best),
        weather_source=batch.weather.source,
        cost_per_kwh=money["cost_per_kwh"],
        gain_over_flat_silicon=or_none(gain_over_flat_silicon(figures)),
        flat_silicon_cost_per_kwh=money["flat_silicon_cost_per_kwh"],
        npv_per_m2=money["npv_per_m2"],
        limited_by=_limit_met(tried, position, task, settings.objective),
        **best.validity.columns(),
    )


def _limit_met(tried: list[_Scored], best: int, task: SearchTask, objective: str) -> str | None:
    """Say what rules out the nearest of the trials that do better than the one at `best`."""
    scores = [objective_score(each.trial.figures, objective, task.economics) for each in tried]
    better = [row for row, each in enumerate(scores) if each < scores[best] - _SAME_SCORE]
    if not better:
        return None
    nearest = max(better, key=lambda row: scores[row])
    return tried[nearest].trial.validity.exclusion_reason

"""Search each site for the best values of some keys, by differential evolution."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize

from _pvte_shared.errors import InputError
from pipelines._run.direct import Engine, Pending
from pipelines._run.job import Execution
from pipelines._run.outcome import Optimum
from pipelines._run.record import Progress
from pipelines._simulate.cases import Batch, Case, case_id
from pipelines._simulate.solve import Solved, SolvedCase, solve_case
from pipelines._simulate.sums import ALL_STEP_SUMS, Array
from pipelines._simulate.tables import aggregate
from pipelines._study.study import Search, Study, variant_of
from pipelines._study.sweep import variant_label
from pvte_core import ConvergenceError, Design
from pvte_core._interface.designs import keys_of
from weather import Weather

_TOO_HOT, _UNSOLVABLE = 1e6, 1e9  # scores beyond that of any design within its limits


class _Task(NamedTuple):
    site: str
    weather: Weather
    name: str
    design: Design
    search: Search


class _Trial(NamedTuple):
    values: dict[str, float]
    solved: SolvedCase
    score: float  # lower is better
    net: float  # kWh/m² of cell, over all the weather
    sink_only: float


class Optimization(Execution):
    """A run whose cases are the trials of a search. Its progress counts searches."""

    def __init__(
        self, study: Study, out: Path, command: str, force: bool, progress: Progress | None = None
    ) -> None:
        super().__init__(study, out, command, force)
        self._progress = progress

    def jobs(self, engine: Engine) -> Iterator[tuple[Any, Pending]]:
        assert self.study.search
        for site, weather in self.weathers(engine):
            for name, design in self.study.designs.items():
                task = _Task(site, weather, name, design, self.study.search)
                yield task, engine.start(site, task, search)

    def collect(self, task: Any, pending: Pending) -> None:
        try:
            trials: list[_Trial] = [self._identified(task, trial) for trial in pending.result()]
        except (InputError, ConvergenceError) as error:
            self.ledger.add(task.site, task.name, "", "failed", str(error))
        else:
            solved = [trial.solved for trial in trials]
            batch = Batch(task.site, task.weather, [one.case for one in solved], False)
            self.keep(batch, aggregate(Solved(batch, solved, {})))
            self.run.optima.append(_optimum(task, trials, self.study.economics.worth_of_yearly_kwh))
        if self._progress:
            searches = len(self.study.sites) * len(self.study.designs)
            self._progress(task.site, len(self.run.optima) + self.run.failed, searches)

    def _identified(self, task: _Task, trial: _Trial) -> _Trial:
        case = trial.solved.case
        identity = self.identify(task.site, task.weather, task.name, case.design)
        return trial._replace(solved=trial.solved._replace(case=case._replace(case_id=identity)))


def search(task: _Task) -> list[_Trial]:
    """Every trial, made on the unit cube: evolution, the corners, then a polish."""
    bounds = {k: ends for k, ends in task.search.bounds.items() if k in keys_of(task.design, {})}
    trials: dict[str, _Trial] = {}
    errors: list[Exception] = []

    def score(point: Array) -> float:
        values = {k: _value(x, *bounds[k]) for k, x in zip(bounds, point, strict=True)}
        if (label := variant_label(values)) not in trials:
            try:
                trials[label] = _try(task, values, label)
            except (InputError, ConvergenceError) as error:
                errors.append(error)
                return _UNSOLVABLE
        return trials[label].score

    # The margin lets a trial land exactly on a bound, where the best often is.
    cube = [(-0.05, 1.05)] * len(bounds)
    evolved = differential_evolution(
        score, cube, popsize=12, maxiter=40, tol=0, atol=1e-5, polish=False, rng=task.search.seed
    )
    corners = np.array(list(product((0.0, 1.0), repeat=min(len(bounds), 5))))
    start = min([evolved.x, *(corners if len(bounds) <= 5 else [])], key=score)
    minimize(
        score, start, method="Nelder-Mead", bounds=cube, options={"xatol": 1e-4, "fatol": 1e-7}
    )
    if not trials:
        raise errors[0]
    return list(trials.values())


def _value(share: float, low: float, high: float) -> float:
    """Bounds a decade or more apart are searched on a logarithmic scale."""
    if not 0 < share < 1:
        return low if share <= 0 else high
    is_wide = low > 0 and high >= 10 * low
    value = low * (high / low) ** share if is_wide else low + (high - low) * share
    return min(max(float(f"{value:.5g}"), low), high)


def _try(task: _Task, values: dict[str, float], label: str) -> _Trial:
    design = variant_of(task.design, values)
    case = Case(case_id(task.weather, design), task.name, label, design)
    solved = solve_case(task.weather, case, hourly=False)
    totals = solved.sums.months.sum(axis=0)
    net = float(totals[ALL_STEP_SUMS.index("pv")] + totals[ALL_STEP_SUMS.index("te")])
    sink_only = float(solved.sink_only_kwh_m2.sum())
    merit = net - sink_only if task.search.objective == "gain" else net
    score = -merit / design.optics.concentration
    if totals[ALL_STEP_SUMS.index("over_limit")] > 0:  # cooler is then better
        score = _TOO_HOT + float(solved.sums.temp_cell_max_c.max())
    return _Trial(values, solved, score, net, sink_only)


def _optimum(task: _Task, trials: list[_Trial], worth_of_yearly_kwh: float) -> Optimum:
    best, calendar = min(trials, key=lambda trial: trial.score), task.weather.calendar
    years = calendar.hours.sum() / 8760 if calendar.partial.any() else len(calendar.years)
    is_partial, suns = years < 1, best.solved.case.design.optics.concentration
    years, gain = max(float(years), 1.0), best.net - best.sink_only
    allowed = [trial for trial in trials if trial.score < _TOO_HOT] or [best]
    without_layer = best.sink_only / suns
    if task.search.objective == "net":
        without_layer = max(
            t.sink_only / t.solved.case.design.optics.concentration for t in allowed
        )
    sides = {
        key: dict(zip(task.search.bounds[key], ("lower", "upper"), strict=True))
        for key in best.values
    }
    return Optimum(
        site=task.site,
        design=task.name,
        values=best.values,
        on_bounds={k: sides[k][value] for k, value in best.values.items() if value in sides[k]},
        case_id=best.solved.case.case_id,
        trials=len(trials),
        net_kwh_m2_aperture=best.net / suns / years,
        te_gain_kwh_m2=gain / years,
        gain_over_sink=gain / best.sink_only if best.sink_only else 0.0,
        break_even_per_m2=None if is_partial else gain / years * worth_of_yearly_kwh,
        within_limits=best.score < _TOO_HOT,
        no_layer_is_best=without_layer >= best.net / suns - 1e-9,
        weather_source=task.weather.source,
    )

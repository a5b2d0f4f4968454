"""The value of a key at which a layer's own gain, or its net present value, is zero."""

from functools import cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize

from _pvte_shared.errors import InputError
from pipelines._analysis.yearly import money_of, years_in
from pipelines._simulate.cases import Batch, Case, Quest
from pipelines._simulate.solve import Solved, SolvedCase, Solver
from pipelines._study.bounds import LEG_BOUNDS, Bounds
from pipelines._study.economics import Economics
from pipelines._study.questions import Threshold, applied
from pipelines._study.study import variant_of
from pipelines._study.sweep import TRIAL, variant_label
from pvte_core import ConvergenceError, Design

_SCANNED = 9  # values; a sign that changes twice between two of them is not seen


def find_threshold(batch: Batch, quest: Quest, question: Threshold) -> Solved:
    """Every trial as a solved case, and a row of `thresholds` for each change of sign."""
    if question.criterion == "pays" and years_in(batch.weather) < 1:
        raise InputError("Whether a layer pays needs a whole year of weather. Give one.")
    key, ends = next((key, Bounds(*pair)) for key, pair in question.bounds.items())
    judge, errors = _Judge(batch, quest, question), []

    @cache
    def trial(share: float) -> tuple[float, SolvedCase]:
        return judge.best({key: ends.at(share), **quest.fixed})

    merits = {}
    for share in np.linspace(0, 1, _SCANNED).tolist():
        try:
            merits[share] = trial(share)[0]
        except (InputError, ConvergenceError) as error:
            errors.append(error)
    if len(merits) < 2:
        raise errors[0]
    if np.isnan(list(merits.values())).any():
        raise InputError("This design is an upper bound with no parts to price. Choose another.")

    answers: list[dict[str, Any]] = []
    for low, high in pairwise(merits):
        if (merits[low] > 0) != (merits[high] > 0):
            share = brentq(lambda share: trial(share)[0], low, high, xtol=1e-6)
            there = trial(share)[1]
            holds = "above" if merits[high] > 0 else "below"
            answers.append(
                {
                    "value": ends.at(share),
                    "holds": holds,
                    "within_limits": not there.totals["hours_over_limit"],
                    "beats_plain": bool(there.net_kwh_m2 > there.totals["plain_pv_kwh_m2"] - 1e-3),
                }
            )
    shared = {"key": key, "low": ends.at(min(merits)), "high": ends.at(max(merits))}
    none = {"holds": "everywhere" if max(merits.values()) > 0 else "nowhere"}
    solved = Solved.of_trials(batch, list(judge.kept.values()))
    solved.answers = [quest.heading | shared | answer for answer in answers or [none]]
    return solved


class _Judge:
    def __init__(self, batch: Batch, quest: Quest, question: Threshold) -> None:
        self._batch, self._quest, self._question = batch, quest, question
        self._solver = Solver(batch.weather)
        self.kept: dict[str, SolvedCase] = {}

    def best(self, values: dict[str, float]) -> tuple[float, SolvedCase]:
        """The merit at some values, with the best legs there if those are asked for."""
        design, prices = applied(self._quest.design, self._quest.economics, values)
        legs = self._best_legs(design, prices) if self._question.optimize_legs else {}
        merit, solved = self._merit(variant_of(design, legs), prices, variant_label(values | legs))
        self.kept.setdefault(solved.case.case_id, solved)
        return merit, solved

    def _best_legs(self, design: Design, prices: Economics) -> dict[str, float]:
        def legs_at(point: Any) -> dict[str, float]:
            return {
                key: ends.at(x) for (key, ends), x in zip(LEG_BOUNDS.items(), point, strict=True)
            }

        def lost(point: Any) -> float:
            return -self._merit(variant_of(design, legs_at(point)), prices, "")[0]

        start = min(product((0.0, 0.5, 1.0), repeat=2), key=lost)
        limits = {"maxfun": 60, "eps": 1e-4, "ftol": 1e-7}
        return legs_at(minimize(lost, start, bounds=[(0, 1)] * 2, options=limits).x)

    def _merit(self, design: Design, prices: Economics, label: str) -> tuple[float, SolvedCase]:
        batch, quest = self._batch, self._quest
        case = Case(quest.case_id(batch, design), quest.design_name, f"{TRIAL} {label}", design)
        solved = self._solver.solve(case, hourly=False)
        if self._question.criterion == "pays":
            return money_of(solved, batch.weather, prices)["layer_npv_per_m2"], solved
        return solved.net_kwh_m2 - solved.sink_only_kwh_m2, solved

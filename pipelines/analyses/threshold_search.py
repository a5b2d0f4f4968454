"""The value of a parameter at which a TE layer gains, pays, or makes a design beat silicon."""

import json
from collections.abc import Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize

from pipelines.analyses.trials import Trial, Trials, require_priceable
from pipelines.money.appraisal import appraise, gain_over_flat_silicon
from pipelines.money.capex import or_none
from pipelines.money.ranking import score
from pipelines.simulation.batch_solver import Solved
from pipelines.simulation.cases import Batch, SearchTask
from pipelines.simulation.validity import Validity
from pipelines.study.analysis_settings import Threshold, applied
from pipelines.study.bounds import LEG_BOUNDS, Bounds
from pipelines.study.economics import Economics
from pipelines.study.plan import variant_of
from pipelines.study.sweep import TRIAL, variant_label
from pvte_common.errors import InputError
from pvte_core import ConvergenceError, Design

_SCANNED = 9  # values; a sign that changes twice between two of them is not seen
_FAILS = -1e3  # the merit of a trial that is not valid
_SAME_KWH_M2 = 1e-3


def find_threshold(batch: Batch, task: SearchTask, settings: Threshold) -> Solved:
    """Return every trial as a solved case, and a row of `thresholds` for each change of sign.

    A trial that is not valid fails the criterion. If none is valid, the net TE gain alone decides,
    and the rows say that they rest on no valid case.
    """
    if settings.criterion == "pays":
        require_priceable(batch, task)
    scan, errors = _Scan(batch, task, settings), []
    for share in np.linspace(0, 1, _SCANNED).tolist():
        try:
            scan.trial_at(share)
        except (InputError, ConvergenceError) as error:
            errors.append(error)
    scanned = dict(scan.tried)
    if len(scanned) < 2:
        raise errors[0]
    validities = [trial.validity for trial, _ in scanned.values()]
    left_out = next((each.exclusions for each in validities if not each.valid), {})
    has_valid = any(each.valid for each in validities)

    def merit(share: float) -> float:
        trial, found = scan.trial_at(share)
        return _FAILS if np.isnan(found) or (has_valid and not trial.validity.valid) else found

    rows: list[dict[str, Any]] = []
    for low, high in pairwise(scanned):
        if (merit(low) > 0) != (merit(high) > 0):
            root = brentq(merit, low, high, xtol=1e-6)
            nearest = min((s for s in scan.tried if merit(s) > 0), key=lambda s: abs(s - root))
            holds = "above" if merit(high) > 0 else "below"
            rows.append(_crossing(scan.ends.at(root), holds, scan.tried[nearest][0], left_out))
    if not rows:
        holds = "everywhere" if merit(min(scanned)) > 0 else "nowhere"
        reservations = next((v.exclusions for v in validities if not v.recommendable), {})
        reasons = left_out or (reservations if holds == "everywhere" else {})
        best, _ = scan.tried[max(scanned, key=merit)]
        rows = [{"holds": holds, **_as_columns(Validity(has_valid, reasons))}]
        rows[0]["gain_over_flat_silicon"] = or_none(gain_over_flat_silicon(best.figures))
    heading = task.heading | {
        "key": scan.key,
        "criterion": settings.criterion,
        "legs_optimized": settings.optimize_legs,
        "low": scan.ends.at(min(scanned)),
        "high": scan.ends.at(max(scanned)),
    }
    for other_key, other_value in task.fixed.items():
        heading |= {"other_key": other_key, "other_value": other_value}
    trials = {trial.solved.case.case_id: trial.solved for trial, _ in scan.tried.values()}
    solved = Solved.of_trials(batch, list(trials.values()))
    solved.thresholds = [heading | row for row in rows]
    return solved


def _crossing(
    value: float, holds: str, there: Trial, left_out: Mapping[str, str]
) -> dict[str, Any]:
    figures, validity = there.figures, there.validity
    return {
        "value": value,
        "holds": holds,
        "within_limits": not figures["hours_over_limit"],
        "beats_plain": figures["net_kwh_m2"] > figures["plain_pv_kwh_m2"] - _SAME_KWH_M2,
        "gain_over_flat_silicon": or_none(gain_over_flat_silicon(figures)),
        **_as_columns(validity._replace(exclusions=validity.exclusions or left_out)),
        "recommendable": validity.recommendable,
    }


def _as_columns(validity: Validity) -> dict[str, Any]:
    return validity.columns() | {"exclusions": json.dumps(validity.exclusions, ensure_ascii=False)}


class _Scan:
    """The trials along one parameter's range, each with its merit, by their share of that range."""

    def __init__(self, batch: Batch, task: SearchTask, settings: Threshold) -> None:
        self._trials, self._task, self._settings = Trials(batch, task), task, settings
        self.key, self.ends = next((key, Bounds(*pair)) for key, pair in settings.bounds.items())
        self.tried: dict[float, tuple[Trial, float]] = {}

    def trial_at(self, share: float) -> tuple[Trial, float]:
        if share not in self.tried:
            values = {self.key: self.ends.at(share), **self._task.fixed}
            design, prices = applied(self._task.design, self._task.economics, values)
            legs = self._best_legs(design, prices) if self._settings.optimize_legs else {}
            label = f"{TRIAL} {variant_label(values | legs)}"
            trial = self._trials.solve(variant_of(design, legs), label, prices)
            self.tried[share] = trial, self._merit(trial, prices)
        return self.tried[share]

    def _best_legs(self, design: Design, prices: Economics) -> dict[str, float]:
        def legs_at(point: Any) -> dict[str, float]:
            return {k: ends.at(x) for (k, ends), x in zip(LEG_BOUNDS.items(), point, strict=True)}

        def shortfall(point: Any) -> float:
            trial = self._trials.solve(variant_of(design, legs_at(point)), "", prices)
            if trial.figures["hours_over_limit"]:
                return float(score(trial.figures, "net", prices))
            return -float(np.nan_to_num(self._merit(trial, prices), nan=_FAILS))

        start = min(product((0.0, 0.5, 1.0), repeat=2), key=shortfall)
        limits = {"maxfun": 60, "eps": 1e-4, "ftol": 1e-7}
        return legs_at(minimize(shortfall, start, bounds=[(0, 1)] * 2, options=limits).x)

    def _merit(self, trial: Trial, prices: Economics) -> float:
        if self._settings.criterion == "pays":
            return float(appraise(trial.figures, prices)["layer_npv_per_m2"])
        if self._settings.criterion == "silicon":
            figures, concentration = trial.figures, trial.figures["optics.concentration"]
            own_reference = figures["plain_pv_kwh_m2"] / concentration
            silicon = np.nan_to_num(figures["flat_silicon_kwh_m2_aperture"], nan=own_reference)
            return float(figures["net_kwh_m2"] / concentration - silicon)
        return trial.te_gain_kwh_m2

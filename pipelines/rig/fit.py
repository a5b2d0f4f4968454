"""`fit`, which finds the parameters that bring a design nearest to a logger's measurements."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import approx_fprime, least_squares

from pipelines.rig import confidence_intervals as confidence
from pipelines.rig.check import scored
from pipelines.rig.fitted_study import require_room_for_study, write_study
from pipelines.rig.rig_log import LogRequest, RigLog
from pipelines.rig.rig_results import Fit
from pipelines.simulation.sums import Array
from pipelines.study.bounds import Bounds, read_bounds
from pipelines.study.run_options import PathLike
from pipelines.study.single_design import only_design
from pipelines.study.sweep import is_count
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError, RefusalError
from pvte_common.wording import counted
from pvte_core import Design
from pvte_core.design.overrides import changed_design
from weather.sources.weather_files import Source
from weather.table.module_or_air_temperature import solar_days

MOST_KEYS, ROWS_FOR_EACH_KEY = 8, 10
_SIZES = {"pv.area", "pv.efficiency"}  # with these free, a power of any size can be met


def fit(
    log: Source,
    study: PathLike | None = None,
    *,
    bounds: Mapping[str, Any],
    design: str | None = None,
    measured: Mapping[str, str] | None = None,
    measured_shift: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    weather_options: Mapping[str, Any] | None = None,
    write: PathLike | None = None,
) -> Fit:
    """Fit design parameters to a logger's measurements, by robust least squares.

    Every third day is kept out of the fit, and the fitted design is scored on those days.

    Parameters
    ----------
    log, study, design, measured, measured_shift, overrides, weather_options
        As for `check`.
    bounds : mapping
        The lowest and the highest value of each parameter to fit, in its own unit, by dotted key:
        for example ``{"sink.thermal_resistance": (0.1, 2)}`` in K/W. At most eight.
    write : str or path, optional
        Where to save the fitted design as a study file.

    Returns
    -------
    Fit
        Each parameter's value and 95 % confidence interval, and the scores.

    Raises
    ------
    RefusalError
        As `check` does, and if `write` would save a value that the log does not settle.

    Examples
    --------
    Recover the efficiency of a module of 1 m² from six days of its power:

    >>> import pvte
    >>> log = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]][:144]
    >>> log = log.rename(columns={"ghi": "poa_global"})
    >>> module = pvte.load_design("pv", {"pv.efficiency": 0.17})
    >>> solved = pvte.solve(module, log["poa_global"], log["temp_air"], log["wind_speed"])
    >>> log["PV power (W)"] = solved["pv_w_m2"]
    >>> result = pvte.fit(log, bounds={"pv.efficiency": (0.1, 0.25)})
    >>> round(result.fitted["pv.efficiency"]["value"], 3)
    0.17
    """
    ends = _checked(read_bounds(bounds), overrides or {})
    request = LogRequest(log, study, design, measured, measured_shift, overrides, weather_options)
    if write:
        require_room_for_study(Path(write), request)
    middle = np.full(len(ends), 0.5)
    name, start = only_design(study, design, {**(overrides or {}), **_values(ends, middle)})
    for corner in (0 * middle, 2 * middle):
        changed_design(start, _values(ends, corner))
    rig = RigLog(request, name, start)
    # A column in the wrong unit would pull the fit towards itself, so the others go first.
    sized = ["p_dc"] if ends.keys() & _SIZES else []
    suspects = [each for each in rig.suspects(start) if each not in sized]
    if suspects:
        sound = [each for each in rig.measured if each not in suspects]
        point, _ = _fitted(rig, start, ends, sound or suspects)
        rig.withhold_off_scale(changed_design(start, _values(ends, point)), suspects)
    point, intervals = _fitted(rig, start, ends, list(rig.measured))
    best, low, high = (_values(ends, point + side * intervals.half_widths) for side in (0, -1, 1))
    fitted = changed_design(start, best)
    doubts = list(_doubts_of_values(start, ends, point, intervals))
    unsettled = [doubt for doubt in doubts if doubt.setting]
    if write and unsettled:
        text = f"{unsettled[0].text} A year would rest on that, so {write} is not written."
        raise RefusalError(replace(unsettled[0], outcome="refused", text=text))
    day, is_held_out = _days(rig, len(ends))
    counts = [len(np.unique(day[(day >= 0) & part])) for part in (~is_held_out, is_held_out)]
    rig.doubts += doubts
    if counts[0] < confidence.FEWEST_DAYS_TO_RESAMPLE:
        text = "With so few days, the confidence intervals leave out the day-to-day variation."
        rig.doubts.append(noted("few_days", text, days_fitted=counts[0]))
    result = Fit(
        **scored(rig, fitted, is_held_out),
        fitted={key: {"value": best[key], "low": low[key], "high": high[key]} for key in ends},
        days_fitted=counts[0],
        days_scored=counts[1],
    )
    if write:
        write_study(Path(write), name, result, request, rig.weather.origin)
    return result


def _fitted(
    rig: RigLog, start: Design, ends: dict[str, Bounds], quantities: list[str]
) -> tuple[Array, confidence.Intervals]:
    """Return each parameter's best place between its bounds, from 0 to 1, and the intervals."""
    day, is_held_out = _days(rig, len(ends))
    rows = {each: ~np.isnan(rig.measured[each]) & ~is_held_out for each in quantities}
    rows = {each: chosen for each, chosen in rows.items() if chosen.any()}

    def errors(point: Array) -> list[Array]:
        ours = rig.model(changed_design(start, _values(ends, point)))
        return [(ours[each] - rig.measured[each])[chosen] for each, chosen in rows.items()]

    sizes = [np.abs(rig.measured[each][chosen]).mean() for each, chosen in rows.items()]
    point, residuals = _least_squares(errors, np.full(len(ends), 0.5), np.array(sizes))
    inwards = np.where(point > 0.5, -1e-4, 1e-4)
    intervals = confidence.estimate_intervals(
        approx_fprime(point, residuals, inwards).reshape(-1, len(ends)),
        residuals(point),
        np.concatenate([day[chosen] for chosen in rows.values()]),
        np.repeat(np.arange(len(rows)), [chosen.sum() for chosen in rows.values()]),
    )
    return point, intervals


def _checked(ends: dict[str, Bounds], overrides: Mapping[str, Any]) -> dict[str, Bounds]:
    if not 0 < len(ends) <= MOST_KEYS:
        raise InputError(f"Give from 1 to {MOST_KEYS} parameters, each as --vary KEY=LOW:HIGH.")
    for key in ends:
        if key in overrides:
            raise InputError(f"{key} is both set and varied. Keep one.")
        if is_count(key):
            raise InputError(f"{key} is a count, which cannot be fitted. Set it instead.")
    return ends


def _values(ends: dict[str, Bounds], point: Array) -> dict[str, float]:
    return {key: ends[key].at(share) for key, share in zip(ends, point, strict=True)}


def _days(rig: RigLog, keys: int) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Number each scored row's day, from night to night, and mark those kept out of the fit."""
    days = solar_days(rig.weather.table.index, rig.irradiance)
    counts = ~np.isnan(list(rig.measured.values())).all(axis=0)
    day = np.full(len(days), -1)
    dates, day[counts] = np.unique(np.rint(days)[counts], return_inverse=True)
    is_held_out = counts & (day % 3 == 1)
    if len(dates) < 2 or (counts & ~is_held_out).sum() < ROWS_FOR_EACH_KEY * keys:
        raise InputError(
            f"Too few rows: the log has {counted(counts.sum(), 'usable row')} on "
            f"{counted(len(dates), 'day')}. A fit needs two days or more, since it is scored on a "
            f"day that it did not fit, and {ROWS_FOR_EACH_KEY} fitted rows for each parameter. Log "
            "for longer, or vary fewer parameters."
        )
    return day, is_held_out


def _least_squares(
    errors: Callable[[Array], list[Array]], point: Array, sizes: Array
) -> tuple[Array, Callable[[Array], Array]]:
    """Fit three times, weighting each quantity by its scatter about the fit before."""
    scatters = sizes

    def residuals(point: Array) -> Array:
        return np.concatenate([e / size for e, size in zip(errors(point), scatters, strict=True)])

    robust: dict[str, Any] = {"loss": "soft_l1", "f_scale": confidence.OUTLIER, "diff_step": 1e-4}
    for _ in range(3):
        typical = [1.4826 * np.median(np.abs(error)) for error in errors(point)]
        scatters = np.maximum(typical, np.maximum(1e-5 * sizes, 1e-12))
        # On 1 to 2, because SciPy's steps for the slopes are relative.
        found = least_squares(
            lambda x: residuals(x - 1), point + 1, bounds=(1, 2), xtol=1e-6, **robust
        )
        point = found.x - 1
    return point, residuals


def _doubts_of_values(
    start: Design, ends: dict[str, Bounds], point: Array, intervals: confidence.Intervals
) -> Iterator[Doubt]:
    """Yield a note for each value that the log does not settle, with any setting that would."""
    keys = list(ends)
    for key, share, half_width in zip(keys, point, intervals.half_widths, strict=True):
        if half_width > 0.5:
            text = f"The log hardly constrains {key}. Set it instead of fitting it."
            yield noted("unconstrained", text, key)
        elif min(share, 1 - share) < 1e-3:
            side = "lower" if share < 0.5 else "upper"
            bound = ends[key].at(round(share))
            if not _can_widen(start, key, ends[key], round(share)):
                text = f"{key} sits at its {side} limit of {bound:g}: any misfit has another cause."
                yield noted("at_its_limit", text, bound=bound)
                continue
            text = (
                f"{key} sits on its {side} bound of {bound:g}. Widen the bounds, or set it and "
                "look for another cause of the misfit."
            )
            yield noted("on_a_bound", text, f"bounds.{key}", bound=bound)
    for one, other in combinations(range(len(keys)), 2):
        correlation = abs(intervals.correlations[one, other])
        widest = intervals.half_widths[[one, other]].max()
        if correlation > 0.999 or (correlation > 0.95 and widest > 0.1):
            text = (
                f"The log cannot tell {keys[one]} from {keys[other]} (correlation "
                f"{correlation:.3f}). Set one of them, or measure a temperature between the two."
            )
            yield noted("correlated", text, keys[other], correlation=correlation)


def _can_widen(design: Design, key: str, bounds: Bounds, end: int) -> bool:
    """Tell whether the parameter can pass its lower (0) or upper (1) bound."""
    bound, other = bounds.at(end), bounds.at(1 - end)
    try:
        changed_design(design, {key: bound + 1e-6 * (bound - other)})
    except InputError:
        return False
    return True

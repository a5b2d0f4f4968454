"""Find and undo the offset of a measured column whose clock differs from the weather's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.rig.measured_quantities import QUANTITIES
from pipelines.simulation.sums import Array
from pvte_common.errors import InputError, suggest

_LEAST_LAG_MINUTES = 20  # a module itself lags the irradiance by less
_MOST_SHIFT_MINUTES = 1440
_MOST_ROWS = 20_000


def clock_offset_minutes(
    measured: Array, model: Array, moments: pd.DatetimeIndex, step_minutes: float
) -> float:
    """Return by how much the measurement is late, if it fits far better so, and otherwise 0."""
    slots = _slots(moments, step_minutes)
    shifts = np.arange(_LEAST_LAG_MINUTES, 13 * 60, 5) / step_minutes
    lags = np.unique(np.rint(np.r_[-shifts, 0, shifts]).astype(int))
    padded = np.full(slots[-1] + 1 + 2 * lags[-1], np.nan)
    padded[slots + lags[-1]] = measured
    rows = np.arange(0, len(slots), 1 + len(slots) // _MOST_ROWS)
    misfits = [_misfit(model[rows], padded[slots[rows] + lags[-1] + lag]) for lag in lags]
    best = int(np.argmin(misfits))
    is_far_better = misfits[best] < 0.5 * misfits[len(lags) // 2] < np.inf
    return float(lags[best] * step_minutes) if is_far_better else 0.0


def shifted(
    measured: Array, minutes: float, moments: pd.DatetimeIndex, step_minutes: float
) -> Array:
    """Add some minutes, to the nearest step, to the timestamps of a measurement."""
    slots = _slots(moments, step_minutes)
    moved = pd.Series(measured, slots + round(minutes / step_minutes))
    return np.asarray(moved[~moved.index.duplicated()].reindex(slots))


def stated_shifts(given: Mapping[str, Any] | None) -> dict[str, float]:
    """Check the minutes that the user adds to each quantity's timestamps."""
    shifts = {}
    for name, minutes in (given or {}).items():
        if name not in QUANTITIES:
            raise InputError(f"{name!r} is no measured quantity. {suggest(name, QUANTITIES)}")
        shifts[name] = float(pd.to_numeric(str(minutes), errors="coerce"))
        if not abs(shifts[name]) <= _MOST_SHIFT_MINUTES:
            raise InputError(
                f"--measured-shift {name}={minutes} is no shift. Give a number of minutes from "
                f"-{_MOST_SHIFT_MINUTES} to {_MOST_SHIFT_MINUTES}."
            )
    return shifts


def _slots(moments: pd.DatetimeIndex, step_minutes: float) -> NDArray[np.intp]:
    steps = (moments - moments[0]).total_seconds().to_numpy() / 60 / step_minutes
    return np.asarray(np.rint(steps), dtype=np.intp)


def _misfit(model: Array, measured: Array) -> float:
    """Return the share of the variance that no scale and offset explain."""
    both = ~np.isnan(measured)
    if both.sum() < 24 or not (np.ptp(model[both]) and np.ptp(measured[both])):
        return np.inf
    return float(1 - max(np.corrcoef(model[both], measured[both])[0, 1], 0) ** 2)

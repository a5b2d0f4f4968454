"""Steps in time: how long each lasts, and where the series starts afresh."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core.physics.stack_parameters import Array, Steps

SHORTEST_GAP_S, GAP_IN_USUAL_STEPS = 900.0, 3.0  # a pause must be longer than both
LONGEST_PART_S = 600.0  # of a step, in a phase-change layer
_DAY_S = 86400.0
_YEAR_S, _RUN_IN_S = 365 * _DAY_S, 30 * _DAY_S


def restarts(seconds: Array) -> NDArray[np.bool_]:
    """Flag each pause between two moments that is a gap, after which a series starts afresh."""
    pauses = np.diff(seconds)
    usual = float(np.median(pauses)) if len(pauses) else 0.0
    return pauses > max(SHORTEST_GAP_S, GAP_IN_USUAL_STEPS * usual)


def in_time(steps: Steps, seconds: Array) -> tuple[Steps, NDArray[np.intp] | slice]:
    """Return the steps with their lengths, and where the given ones are among them.

    Each step is centred on its moment. Where uneven moments leave time between two steps, one more
    step bridges it, in interpolated weather. The first step, and each after a gap, is steady.
    """
    pauses = np.diff(seconds)
    if not len(pauses):
        return steps, slice(None)
    is_gap = restarts(seconds)
    joined = np.r_[np.inf, np.where(is_gap, np.inf, pauses), np.inf]
    lengths = np.minimum(joined[:-1], joined[1:])
    per_second = np.where(np.isinf(joined[:-1]), 0.0, 1 / lengths)
    left_over = np.where(is_gap, 0.0, pauses - (lengths[:-1] + lengths[1:]) / 2)
    before = np.flatnonzero(left_over > 1e-6 * pauses)
    if not len(before):
        return steps | {"per_second": per_second}, slice(None)

    middles = seconds[before] + (lengths[before] + left_over[before]) / 2
    bridged = {
        name: np.insert(row, before + 1, np.interp(middles, seconds, row)) if len(row) > 1 else row
        for name, row in steps.items()
    }
    bridged["per_second"] = np.insert(per_second, before + 1, 1 / left_over[before])
    given = np.arange(len(seconds))
    return bridged, given + np.searchsorted(before, given)


class Parts(NamedTuple):
    steps: Steps
    starts: NDArray[np.intp]  # each whole step's first part
    counts: NDArray[np.intp]


def in_short_parts(steps: Steps) -> Parts:
    """Divide the steps of `in_time`. A year follows its own last month, so that no start shows."""
    count = len(steps["irradiance"])
    per_second = np.broadcast_to(steps["per_second"], count).copy()
    elapsed = steps["seconds"] - steps["seconds"][0]
    run_in = np.empty(0, np.intp)
    if elapsed[-1] > _YEAR_S - _DAY_S:
        run_in = np.flatnonzero((elapsed >= _YEAR_S - _RUN_IN_S) & (elapsed < _YEAR_S))
    if len(run_in):
        per_second[0] = per_second[1]
    order = np.r_[run_in, np.arange(count)]
    per_second = per_second[order]
    per_second[0] = 0.0
    lengths = np.divide(1, per_second, out=np.zeros(len(order)), where=per_second > 0)
    counts = np.maximum(np.ceil(lengths / LONGEST_PART_S - 1e-9), 1).astype(np.intp)
    whole = np.repeat(order, counts)
    parts = {name: row[whole] if len(row) > 1 else row for name, row in steps.items()}
    parts["per_second"] = np.repeat(per_second * counts, counts)
    starts = np.cumsum(counts) - counts
    return Parts(parts, starts[len(run_in) :], counts[len(run_in) :])

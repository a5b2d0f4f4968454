"""Find the periods whose clock differs from the rest of a file's, and bring them into line.

A logger's clock changes for daylight saving or when it is reset. The months of a typical year come
from different years, and each may have been stamped in its own way.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from weather.checks.solar_geometry import Array, SunPath
from weather.checks.solar_timing import (
    PLAINLY_OFF_MINUTES,
    TWILIGHT_W_M2,
    as_arrays,
    bears_out,
    error_against,
    twilight,
)
from weather.irradiance.sun import Place

_FEWEST_DAYS = 20  # of a month that is measured
_NEARLY_AN_HOUR = 45  # minutes


def clock_changes(data: pd.DataFrame, place: Place, step_minutes: float = 0) -> tuple[Array, bool]:
    """Return the minutes to add to each row to match the other months, and whether DNI agrees.

    It does not if it was computed with the wrong clock, which it then fits perfectly.
    """
    sun = SunPath.at(data.index, place.latitude, place.longitude)
    day = (sun.solar_hours // 24).astype(int)
    month = day.astype("datetime64[D]").astype("datetime64[M]")
    edges = [0, *np.flatnonzero(month[1:] != month[:-1]) + 1, len(data)]
    months = [slice(start, end) for start, end in pairwise(edges)]
    least = max(PLAINLY_OFF_MINUTES, step_minutes / 4)
    has_all_three = {"ghi", "dni", "dhi"} <= set(data)

    shifts, dni_agrees = np.zeros(len(months)), True
    if has_all_three:
        shifts = _monthly_shifts(data, data[["ghi"]], months, sun, least, 30)
    if "ghi" not in data:  # only the twilight tells the time, and roughly
        shifts = _monthly_shifts(data, data, months, sun, _NEARLY_AN_HOUR, 60)
    elif not shifts.any():
        if has_all_three or len(months) < 12:  # clouds can tip one month against a few others
            least = max(least, _NEARLY_AN_HOUR)
        shifts = _monthly_shifts(data[["ghi"]], twilight(data), months, sun, least, 30)
        dni_agrees = not (has_all_three and shifts.any())

    minutes = np.repeat(shifts, np.diff(edges))
    if shifts.any():
        _move_changes_to_their_days(minutes, edges, day, _daily_errors(data, sun, day))
    return minutes, dni_agrees


def _monthly_shifts(
    data: pd.DataFrame,
    second: pd.DataFrame,
    months: list[slice],
    sun: SunPath,
    least_minutes: float,
    grain_minutes: float,
) -> Array:
    """Return by how much each month is off the usual one, where a `second` series agrees."""
    first, other = as_arrays(data), as_arrays(second)
    errors = np.array([_error_of_month(first, sun, rows) for rows in months], dtype=float)
    if np.isfinite(errors).sum() < 2:
        return np.zeros(len(months))
    is_alike = np.abs(_wrapped(errors - errors[:, None])) < 10
    commonest = is_alike.sum(axis=1).argmax()
    usual = errors[commonest] + np.median(_wrapped(errors[is_alike[commonest]] - errors[commonest]))
    apart = _wrapped(errors - usual)
    shifts = np.where(np.isnan(errors), np.nan, 0.0)
    for i in np.flatnonzero(np.abs(apart) > least_minutes).tolist():
        is_sure = bears_out(_error_of_month(other, sun, months[i]), errors[i], usual)
        shifts[i] = grain_minutes * round(apart[i] / grain_minutes) if is_sure else np.nan
    shifts = pd.Series(shifts).ffill().bfill().to_numpy(copy=True)
    for i in range(1, len(shifts) - 1):
        low, high = sorted([shifts[i - 1], shifts[i + 1]])
        if high - low == 60 and low < shifts[i] < high:  # the clock changed within this month
            shifts[i] = shifts[i - 1]
    if not (shifts % 60).any():  # as with summer time: the clock nearest to the sun is the true one
        shifts -= shifts[np.abs(_wrapped(usual + shifts)).argmin()]
    return np.asarray(shifts)


def _error_of_month(data: dict[str, Array], sun: SunPath, rows: slice) -> float | None:
    hours = sun.solar_hours[rows]
    if hours[-1] - hours[0] < 24 * _FEWEST_DAYS:
        return None
    of_month = sun._replace(solar_hours=hours, declination=sun.declination[rows])
    return error_against(of_month, {name: values[rows] for name, values in data.items()})


def _wrapped(minutes: Array) -> Array:
    return (minutes + 720) % 1440 - 720


def _daily_errors(data: pd.DataFrame, sun: SunPath, day: NDArray[np.int64]) -> Array:
    """Return the minutes by which the middle of each day's daylight precedes noon."""
    name = next(name for name in ("ghi", "poa_global", "dhi") if name in data)
    light = data[name].clip(0, TWILIGHT_W_M2).fillna(0).to_numpy()
    cosines = np.bincount(day - day[0], light * np.cos(sun.hour_angle))
    sines = np.bincount(day - day[0], light * np.sin(sun.hour_angle))
    return np.where(cosines != 0, -4 * np.degrees(np.arctan2(sines, cosines)), np.nan)


def _move_changes_to_their_days(
    minutes: Array, edges: list[int], day: NDArray[np.int64], daily_errors: Array
) -> None:
    """Move each change of `minutes` from the start of a month to the night that fits best."""
    day = day - day[0]
    usual = np.nanmedian(daily_errors[day] - minutes)
    monthly, earliest = minutes.copy(), 0
    for start, edge, end in zip(edges, edges[1:], edges[2:], strict=False):
        before, after = monthly[edge - 1], monthly[edge]
        if before == after:
            continue
        start = max(start, earliest)
        days = np.arange(day[start], day[end - 1] + 1)
        # Each day votes from -1 for the clock before the change, to 1 for that after it.
        halfway = usual + (before + after) / 2
        votes = np.nan_to_num(2 * (daily_errors[days] - halfway) / (after - before)).clip(-1, 1)
        misfit = np.r_[0, np.cumsum(votes)]
        misfit[np.clip(day[edge] - days[0], 0, len(days))] -= 1.5  # one odd day moves nothing
        earliest = int(np.searchsorted(day, days[0] + misfit.argmin()))
        minutes[start:earliest], minutes[earliest:end] = before, after


def with_one_clock(data: pd.DataFrame, minutes: Array, step: pd.Timedelta) -> pd.DataFrame:
    """Move each row by its minutes. What falls between two steps is shared between them."""
    edges = [0, *np.flatnonzero(np.diff(minutes)) + 1, len(data)]
    periods = []
    for start, end in pairwise(edges):
        steps, share = divmod(pd.Timedelta(minutes=minutes[start]) / step, 1)
        rows = data.iloc[start:end].shift(int(steps), freq=step)
        if share:
            earlier = rows.shift(1, freq=step).reindex(rows.index).fillna(rows)
            rows = (1 - share) * rows + share * earlier
        periods.append(rows)
    joined = pd.concat(periods)
    return joined[~joined.index.duplicated()].sort_index()

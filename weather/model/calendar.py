"""Assign each time step to a year, a month and a local hour."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_SLACK_HOURS = 3  # a whole year may lack this much at its ends
_MONTHS_SLACK_HOURS = 7  # 1 %


class Calendar(NamedTuple):
    years: NDArray[np.int64]
    hours: NDArray[np.float64]  # of data, in each year
    partial: NDArray[np.bool_]
    year_index: NDArray[np.intp]  # for each step, into `years`
    month: NDArray[np.int64]
    local_hour: NDArray[np.int64]
    calendar_year: NDArray[np.int64]  # of each step; any twelve months are one of `years`
    in_partial_month: NDArray[np.bool_]
    day: NDArray[np.datetime64]


def calendar_of(
    moments: pd.DatetimeIndex,
    step_minutes: float,
    utc_offset: float,
    nights: pd.DatetimeIndex | None,
) -> Calendar:
    """Build the calendar. `nights` are dark steps without a row, which leave a year whole."""
    step = pd.Timedelta(minutes=step_minutes)
    covered = moments if nights is None else moments.union(nights)
    clock = covered.tz_localize(None)
    clock -= offset_from_new_year(clock[0] - step / 2, clock[-1] + step / 2)
    year, month = clock.year.to_numpy(np.int64), clock.month.to_numpy(np.int64)
    calendar_year = year
    if pd.Timedelta(days=364.8) < clock[-1] - clock[0] + step <= pd.Timedelta(days=366):
        calendar_year = _without_stub(calendar_year, month, step)
        year = np.full_like(year, year[len(year) // 2])  # twelve months, from whichever day
    has_row = slice(None) if nights is None else covered.isin(moments)
    years, year_index, counts = np.unique(year[has_row], return_inverse=True, return_counts=True)

    def hours_of(chosen: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.asarray(np.bincount(chosen, minlength=years[-1] + 1)[years] * step_minutes / 60)

    # Many sources leave the leap day out, but for some hours that a zone or a shift moves there.
    has_leap_day = hours_of(year[(month == 2) & (clock.day == 29)]) > 14
    partial = hours_of(year) < 8760 + 24 * has_leap_day - _SLACK_HOURS
    is_partial = _in_partial_month(clock, 12 * calendar_year + month, step_minutes)
    local = moments.tz_convert(None) + pd.Timedelta(hours=utc_offset)
    return Calendar(
        years=years,
        hours=counts * step_minutes / 60,
        partial=partial,
        year_index=year_index,
        month=month[has_row],
        local_hour=local.hour.to_numpy(np.int64),
        calendar_year=calendar_year[has_row],
        in_partial_month=is_partial[has_row],
        day=clock.to_numpy().astype("datetime64[D]")[has_row],
    )


def _without_stub(
    year: NDArray[np.int64], month: NDArray[np.int64], step: pd.Timedelta
) -> NDArray[np.int64]:
    """Keep the few hours that a time zone moves into a thirteenth month with their namesake."""
    for own, other in ((year[0], year[-1]), (year[-1], year[0])):
        stub = (year == own) & (month == month[0])
        if month[0] == month[-1] and stub.sum() * step < pd.Timedelta(days=1):
            return np.where(stub, other, year)
    return year


def _in_partial_month(
    clock: pd.DatetimeIndex, months: NDArray[np.int64], step_minutes: float
) -> NDArray[np.bool_]:
    _, first, month, steps = np.unique(
        months, return_index=True, return_inverse=True, return_counts=True
    )
    days = np.where(clock[first].month == 2, 28, clock[first].days_in_month)
    return np.asarray((steps * step_minutes / 60 < 24 * days - _MONTHS_SLACK_HOURS)[month])


def offset_from_new_year(start: pd.Timestamp, end: pd.Timestamp) -> pd.Timedelta:
    """Return how far from New Year whole years begin when they are in another time zone."""
    offsets = [edge - pd.Timestamp(edge.year + (edge.month > 6), 1, 1) for edge in (start, end)]
    whole_years = offsets[0] == offsets[1] and abs(offsets[0]) < pd.Timedelta(days=1)
    return offsets[0] if whole_years else pd.Timedelta(0)

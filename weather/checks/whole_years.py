"""Make whole years of a record: fill a few long gaps, or choose its latest twelve months."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from pvte_common.doubts import corrected
from pvte_common.wording import counted
from weather.checks import gaps
from weather.irradiance.sun import Place, sun_position
from weather.model.calendar import offset_from_new_year
from weather.model.weather import ReadingNotes

_MOST_FILLED_SHARE = 0.02  # of a year, or of a shorter record
_NEARBY_DAYS = 10  # on either side
_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_SLACK = gaps.LONGEST_FILLED_GAP  # that a whole year may lack at its ends
_YEAR = pd.DateOffset(years=1)


class _Period(NamedTuple):
    start: pd.Timestamp
    end: pd.Timestamp

    def holds(self, other: "_Period") -> bool:
        return bool(self.start - _SLACK <= other.start and other.end <= self.end + _SLACK)


class _Coverage:
    """The steps for which a record has weather, or which are nights that it leaves out."""

    def __init__(
        self, data: pd.DataFrame, step: pd.Timedelta, place: Place, utc_offset: float
    ) -> None:
        complete = gaps.complete_rows(data.filter([*gaps.REQUIRED, "apparent_zenith"]))
        nights = gaps.absent_nights(complete, step, place, utc_offset)
        self._moments = complete.index if nights is None else complete.index.union(nights)
        self._step = step
        self.span = _Period(self._moments[0] - step / 2, self._moments[-1] + step / 2)

    def lacking(self, period: _Period) -> pd.DatetimeIndex | None:
        """Return the steps that a period lacks, or None if they are too many to fill."""
        moments, step = self._moments, self._step
        present = moments[moments.searchsorted(period.start) : moments.searchsorted(period.end)]
        length = period.end - period.start
        if len(present) * step < length / 2:
            return None
        first = period.start + (present[0] - period.start) % step
        grid = pd.date_range(first, period.end, freq=step, inclusive="left", unit=moments.unit)
        lacking = grid.difference(present)
        starts, lengths = present[:-1] + step, present[1:] - present[:-1] - step
        for leap_day in starts[gaps.is_leap_day(starts, lengths)]:
            lacking = lacking[(lacking < leap_day) | (lacking >= leap_day + _DAY)]
        if len(lacking) * step <= _SLACK:
            return lacking[:0]
        return lacking if len(lacking) * step <= _MOST_FILLED_SHARE * length else None


def as_whole_years(
    data: pd.DataFrame, step: pd.Timedelta, place: Place, utc_offset: float, notes: ReadingNotes
) -> pd.DataFrame:
    """Fill the years that lack little. If no calendar year is one, keep only twelve months."""
    coverage = _Coverage(data, step, place, utc_offset)
    span = coverage.span
    if span.end - span.start <= 366 * _DAY:
        for period in (_year_around(span), span):
            lacking = coverage.lacking(period)
            if lacking is not None:
                return _filled(data, lacking, step, place, notes)
        return data

    years = {year: coverage.lacking(year) for year in _calendar_years(span)}
    fillable = {year: lacking for year, lacking in years.items() if lacking is not None}
    # Twelve measured months are better than one calendar year that lacks its first or last days.
    if len(fillable) > 1 or any(span.holds(year) for year in fillable):
        first, *others = fillable.values()
        return _filled(data, first.append(others), step, place, notes)
    for period in _twelve_months_within(span):
        lacking = coverage.lacking(period)
        if lacking is not None:
            return _filled(_only(period, data, notes), lacking, step, place, notes)
    return data


def _year_around(span: _Period) -> _Period:
    """Return the year that a record of up to twelve months would complete."""
    new_year = span.start.normalize().replace(month=1, day=1)
    start = new_year if span.end <= new_year + _YEAR else span.start
    return _Period(start, start + _YEAR)


def _calendar_years(span: _Period) -> Iterator[_Period]:
    offset = offset_from_new_year(span.start.tz_localize(None), span.end.tz_localize(None))
    for year in range(span.start.year, span.end.year + 1):
        start = pd.Timestamp(year, 1, 1, tz=span.start.tz)
        yield _Period(start + offset, start + _YEAR + offset)


def _twelve_months_within(span: _Period) -> Iterator[_Period]:
    """Yield twelve whole months, the latest first, and then twelve from any day."""
    first, last = (span.start - _SLACK).ceil("D") + _YEAR, (span.end + _SLACK).floor("D")
    for end in pd.date_range(first, last, freq="MS")[::-1]:
        yield _Period(end - _YEAR, end)
    yield _Period(last - _YEAR, last)
    yield _Period(first - _YEAR, first)


def _only(period: _Period, data: pd.DataFrame, notes: ReadingNotes) -> pd.DataFrame:
    days = round((data.index[-1] - data.index[0] - (period.end - period.start)) / _DAY)
    text = (
        f"The file has no whole calendar year, so its latest twelve whole months are used: "
        f"{period.start:%Y-%m-%d} to {period.end - _DAY:%Y-%m-%d}. That leaves out "
        f"{counted(days, 'day')}."
    )
    notes.doubts.append(corrected("twelve_months", text, days_left_out=days))
    return data[(data.index >= period.start) & (data.index < period.end)]


def _filled(
    data: pd.DataFrame,
    lacking: pd.DatetimeIndex,
    step: pd.Timedelta,
    place: Place,
    notes: ReadingNotes,
) -> pd.DataFrame:
    """Give each value that those steps lack its mean at the same time of the nearby days."""
    if lacking.empty:
        return data
    known = data.filter(gaps.REQUIRED)
    day = round(_DAY / step) * step
    nearby = [
        known.reindex(lacking + days * day).set_axis(lacking)
        for days in range(-_NEARBY_DAYS, _NEARBY_DAYS + 1)
    ]
    means = pd.concat(nearby).groupby(level=0).mean().dropna()
    if "apparent_zenith" in data:
        means = means.join(sun_position(means.index, *place))
    hours = len(means) * step / _HOUR
    text = (
        f"{hours:.4g} hours lack a value, the first on {lacking[0]:%Y-%m-%d}, and are filled from "
        "the same hours of nearby days."
    )
    notes.doubts.append(corrected("filled_gaps", text, hours=hours))
    moments = data.index.union(means.index).rename(data.index.name)
    return data.reindex(moments).fillna(means)

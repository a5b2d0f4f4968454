"""Fill short gaps in the weather, and report long gaps, absent nights and partial years."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvte_common.doubts import Doubt, corrected, noted
from pvte_common.errors import InputError
from pvte_common.wording import counted
from weather.document import IS_FILLED, Document
from weather.irradiance.sun import Place, sun_position
from weather.model.options import IRRADIANCES
from weather.model.weather import ReadingNotes, Weather

LONGEST_FILLED_GAP = pd.Timedelta(hours=3)
REQUIRED = [*IRRADIANCES, "temp_air", "wind_speed"]
_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_DUSK_ZENITH = 82  # °; a lower sun gives so little that loggers count it as night


def with_rows_for_short_gaps(data: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    absent = ((data.index[1:] - data.index[:-1]) // step - 1).to_numpy()
    counts = np.where(absent <= LONGEST_FILLED_GAP // step, absent, 0)
    if not counts.any():
        return data
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts) + 1
    return data.reindex(data.index.union(data.index[:-1].repeat(counts) + within * step))


def with_short_gaps_filled(
    data: pd.DataFrame, step: pd.Timedelta, document: Document
) -> pd.DataFrame:
    """Interpolate over short gaps, and flag each row that had a gap."""
    holes = ~is_complete(data)
    if not holes.any():
        return data.assign(**{IS_FILLED: False})
    zenith = data.get("apparent_zenith", pd.Series(0.0, data.index))
    required = data.columns.intersection(REQUIRED)
    data = data.assign(**{name: _filled(data[name], zenith, step) for name in required})
    filled = holes & is_complete(data)
    if filled.any():
        steps = counted(filled.sum(), "step")
        document.notes.repaired.append(f"Filled {steps} in gaps of up to 3 hours.")
    hours = (filled & (zenith <= _DUSK_ZENITH)).sum() * step / _HOUR
    if hours >= 1 and not document.is_log:  # a log's filled rows are not scored
        text = (
            f"Gaps of up to 3 hours are interpolated, for {counted(round(hours), 'hour')} of "
            "daylight in all."
        )
        document.notes.doubts.append(corrected("short_gaps", text, hours=hours))
    return data.assign(**{IS_FILLED: holes})


def is_complete(data: pd.DataFrame) -> pd.Series:
    return data.filter(REQUIRED).notna().all(axis="columns")


def complete_rows(data: pd.DataFrame) -> pd.DataFrame:
    complete = is_complete(data)
    if not complete.any():
        raise InputError("No row has both irradiance and temperature. Check the file's columns.")
    return data if complete.all() else data[complete]


def _filled(values: pd.Series, zenith: pd.Series, step: pd.Timedelta) -> pd.Series:
    known_at = values.index.to_series().where(values.notna())
    short = known_at.bfill() - known_at.ffill() <= LONGEST_FILLED_GAP + step
    filled = values.interpolate(method="time").where(short)
    if values.name not in IRRADIANCES:
        return filled
    # Some loggers write no irradiance at night: a gap that is dark throughout is no gap.
    known = values.notna()
    all_dark = ((zenith > _DUSK_ZENITH) | known).groupby(known.cumsum()).transform("all")
    return filled.mask(~known & np.where(short, zenith > 90, all_dark), 0.0)


def absent_nights(
    table: pd.DataFrame, step: pd.Timedelta, place: Place, utc_offset: float
) -> pd.DatetimeIndex | None:
    """Return the dark steps that a file of daytime rows lacks, or None if it has its nights."""
    moments = table.index
    if "apparent_zenith" not in table or (table["apparent_zenith"] > 100).mean() > 0.1:
        return None
    first, last = moments[[0, -1]].tz_convert(None) + utc_offset * _HOUR
    start = moments[0] - (first - first.normalize()) // step * step
    end = moments[-1] + (last.normalize() + _DAY - last - step / 2) // step * step
    if last - first < _DAY or (end - start) / step > 10 * len(moments):
        return None
    absent = pd.date_range(start, end, freq=step, unit=moments.unit).difference(moments)
    zenith = sun_position(absent, *place)["apparent_zenith"] if len(absent) else pd.Series()
    if (zenith > 95).sum() <= max(4 * (table["apparent_zenith"] > 95).sum(), 6 * _HOUR / step):
        return None
    return absent[zenith.to_numpy() > _DUSK_ZENITH]


def coverage_doubts(weather: Weather, whole: pd.DatetimeIndex) -> list[Doubt]:
    """Say what the weather lacks of the file's `whole` period, and of its years."""
    covered, step = weather.table.index, pd.Timedelta(minutes=weather.step_minutes)
    doubts = []
    if weather.absent_nights is not None:
        covered = covered.union(weather.absent_nights)
        dark_hours = len(weather.absent_nights) * step / _HOUR
        text = (
            f"The nights are absent ({dark_hours:g} hours). The irradiation is "
            "hardly affected, but means are those of the daytime, and what a design generates or "
            "consumes at night is left out."
        )
        doubts.append(noted("absent_nights", text, hours=dark_hours))
    doubts += _long_gaps(covered, whole, step, weather.notes)
    years, hours, partial, *_ = weather.calendar
    for year, length in zip(years[partial], hours[partial], strict=True):
        text = (
            f"The year {year} is partial, with {length:g} hours of data, so its totals are not "
            "annual."
        )
        doubts.append(noted("partial_year", text, year=year, hours=length))
    return doubts


def is_leap_day(starts: pd.DatetimeIndex, lengths: pd.TimedeltaIndex) -> NDArray[np.bool_]:
    """Mark the gaps that are just 29 February, which many sources leave out."""
    middles = starts + lengths / 2
    return np.asarray((lengths == _DAY) & (middles.month == 2) & (middles.day == 29))


def _long_gaps(
    covered: pd.DatetimeIndex, whole: pd.DatetimeIndex, step: pd.Timedelta, notes: ReadingNotes
) -> list[Doubt]:
    # A few blank rows at either end are no gap: the record only starts or ends there.
    first = whole[0] if covered[0] - whole[0] > LONGEST_FILLED_GAP else covered[0]
    last = whole[-1] if whole[-1] - covered[-1] > LONGEST_FILLED_GAP else covered[-1]
    if first > whole[0] or last < whole[-1]:
        notes.repaired.append("Dropped the incomplete rows at the start or the end.")
    before = first - step
    after = last + step
    edges = covered.insert(0, before).insert(len(covered) + 1, after)
    lengths = edges[1:] - edges[:-1] - step
    starts, lengths = edges[:-1][lengths > step / 2] + step, lengths[lengths > step / 2]
    leap_days = is_leap_day(starts, lengths)
    if leap_days.any():
        notes.assumed.append("The file leaves out 29 February, as many sources do.")
    starts, lengths = starts[~leap_days], lengths[~leap_days]
    if not len(lengths):
        return []
    hours = lengths.sum() / _HOUR
    text = (
        f"{hours:g} hours are missing in gaps too long to fill, and are left out. "
        f"The longest gap starts at {starts[lengths.argmax()]:%Y-%m-%d %H:%M}."
    )
    return [noted("long_gaps", text, hours=hours)]

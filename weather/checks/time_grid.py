"""Put a file's rows on an ordered grid of regular time steps."""

from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvte_common.doubts import corrected
from pvte_common.errors import InputError
from pvte_common.wording import counted
from weather.model.options import MAIN_VARIABLES, fixed_offset
from weather.model.weather import TYPICAL_YEAR, ReadingNotes

_USUAL_STEPS = pd.to_timedelta([1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180], unit="min")
_MOST_BAD_ROWS = 0.05  # share; beyond it the file is misunderstood, not damaged


def standard_offset(zone: tzinfo, year: int = 2020) -> float:
    """Return a zone's hours ahead of UTC without daylight saving."""
    seasons = (pd.Timestamp(year, month, 15, tz=zone).utcoffset() for month in (1, 7))
    return float(min(seasons).total_seconds() / 3600)


def in_standard_time(data: pd.DataFrame, zone: tzinfo, notes: ReadingNotes) -> pd.DataFrame:
    """Put rows on a fixed offset from UTC. Naive timestamps are taken to be in `zone`."""
    timestamps = data.index
    standard = fixed_offset(standard_offset(zone, int(np.median(timestamps.year))))
    if timestamps.tz is None:
        repeated = timestamps.duplicated()
        local = timestamps.tz_localize(zone, ambiguous=~repeated, nonexistent="NaT")
        if local.hasnans and not repeated.any():
            notes.doubts.append(
                corrected(
                    "no_summer_time",
                    f"{timestamps[local.isna()][0]} does not exist in {zone}, so the timestamps "
                    f"are taken as standard time ({standard}) all year.",
                    "timezone",
                )
            )
            local = timestamps.tz_localize(standard)
        timestamps = local
    return data.set_axis(timestamps.tz_convert(standard))[timestamps.notna()]


def find_step(timestamps: pd.DatetimeIndex) -> pd.Timedelta:
    """Return the usual time between rows."""
    gaps = _gaps(timestamps)
    if gaps.empty:
        raise InputError("The file has fewer than two different timestamps. Give a time series.")
    if gaps.median() < pd.Timedelta(seconds=55):
        return gaps.median()
    step = gaps.dt.round("min" if gaps.median() > pd.Timedelta(seconds=150) else "10s").mode()[0]
    if step > _USUAL_STEPS[-1]:
        raise _step_too_long(step)
    return step if is_usable_step(step) else gaps.median()


def is_usable_step(step: pd.Timedelta) -> bool:
    return bool(step >= _USUAL_STEPS[0] and not step.total_seconds() % 30)


def step_to_average_to(timestamps: pd.DatetimeIndex) -> pd.Timedelta:
    """Return the shortest usual step that nearly always has a row in it."""
    gaps = _gaps(timestamps)
    longest = gaps[gaps <= 5 * gaps.median()].quantile(0.9)
    if gaps.median() < pd.Timedelta(seconds=55):
        return _USUAL_STEPS[0]
    if longest > _USUAL_STEPS[-1]:
        raise _step_too_long(longest)
    return _USUAL_STEPS[_USUAL_STEPS.searchsorted(longest)]


def _gaps(timestamps: pd.DatetimeIndex) -> pd.Series:
    return pd.Series(timestamps.unique().sort_values()).diff().dropna()


def _step_too_long(step: pd.Timedelta) -> InputError:
    return InputError(
        f"The time step is {step.total_seconds() / 60:.0f} minutes, and must be at most 180. Check "
        "the time column. Give monthly means as a site's climate."
    )


def averaged(
    data: pd.DataFrame, own_step: pd.Timedelta, step: pd.Timedelta, notes: ReadingNotes
) -> pd.DataFrame:
    """Return the means over each regular step, indexed by its middle."""
    notes.repaired.append(
        f"Rows about {own_step.total_seconds():.4g} s apart are averaged to regular steps of "
        f"{counted(step.total_seconds() / 60, 'minute')}."
    )
    return data.groupby(data.index.floor(step) + step / 2).mean()


def as_one_year_if_typical(
    data: pd.DataFrame, step: pd.Timedelta, notes: ReadingNotes
) -> pd.DataFrame:
    """Date a typical year, whose months come from different years, as one year."""
    clock = data.index.tz_localize(None)
    if len(clock) * step > pd.Timedelta(days=370) or clock.year.nunique() == 1:
        return data
    month_starts = clock.to_numpy().astype("datetime64[M]")
    typical_starts = np.datetime64(f"{TYPICAL_YEAR}-01") + month_starts.astype(int) % 12
    moved = pd.DatetimeIndex(typical_starts + (clock.to_numpy() - month_starts))
    # A few hours of 29 February come from a shift of zone; a whole one has no place.
    leap_day = (clock.month == 2) & (clock.day == 29)
    moved -= pd.to_timedelta((leap_day & (clock.hour >= 12)).astype(int), unit="D")
    keep = ~leap_day | (leap_day.sum() * step < pd.Timedelta(hours=15))
    span, rows = moved.max() - moved.min() + step, moved.nunique()
    joins_up = rows * step > 0.9 * span and rows > 0.95 * clock.nunique()
    if not joins_up or clock.max() - clock.min() < span + pd.Timedelta(days=180):
        return data
    notes.assumed.append(f"The file is a typical year, so its months are dated {TYPICAL_YEAR}.")
    if not keep.all():
        notes.repaired.append("Dropped 29 February, which a typical year does not have.")
    return data.set_axis(moved.tz_localize(data.index.tz))[keep]


def on_regular_grid(
    data: pd.DataFrame, step: pd.Timedelta, notes: ReadingNotes
) -> pd.DataFrame | None:
    """Sort, snap to the step, and drop strays and repeats. Return None if the step is uneven."""
    if not data.index.is_monotonic_increasing:
        data = data.sort_index(kind="stable")
        notes.repaired.append("Sorted the rows by time.")
    seconds, step_seconds = data.index.as_unit("s").asi8, int(step.total_seconds())
    phase = pd.Series(seconds % step_seconds).mode()[0]
    miss = _off_step(seconds - phase, step_seconds)
    gaps = np.diff(seconds, prepend=-(2**62), append=2**62)
    stray = (np.abs(miss) > step_seconds / 10) | (np.minimum(gaps[:-1], gaps[1:]) > 86_400)
    if stray.mean() > _MOST_BAD_ROWS:
        spacing = np.diff(seconds)
        is_near_a_step = np.abs(_off_step(spacing, step_seconds)) < 0.35 * step_seconds
        in_step = is_near_a_step & (spacing > step_seconds / 2)
        if in_step.mean() > 0.8 and np.median(spacing) < 1.5 * step_seconds:
            return _without_drift(data, step_seconds, notes)
        return None
    if stray.any():
        notes.repaired.append(f"Dropped {counted(stray.sum(), 'row')} off the regular time step.")
    data = data.set_axis(data.index.floor("s") - pd.to_timedelta(miss, unit="s"))[~stray]
    return _without_repeats(data, notes)


def _off_step(seconds: NDArray[np.int64], step_seconds: int) -> NDArray[np.int64]:
    return (seconds + step_seconds // 2) % step_seconds - step_seconds // 2


def _without_drift(data: pd.DataFrame, step_seconds: int, notes: ReadingNotes) -> pd.DataFrame:
    """Move each row of a clock that keeps its step only roughly to the nearest step."""
    data = _without_repeats(data, notes)
    seconds = data.index.as_unit("s").asi8
    angle = np.angle(np.exp(2j * np.pi * (seconds % step_seconds) / step_seconds).mean())
    grain = min(step_seconds // 2, 300)
    phase = grain * round(angle / (2 * np.pi) * step_seconds / grain)
    miss = _off_step(seconds - phase, step_seconds)
    furthest = np.abs(miss).max()
    finding = (
        f"The clock drifts off its step, so timestamps are moved onto it by up to {furthest} s."
    )
    if furthest > 600:
        notes.doubts.append(corrected("clock_drift", finding, largest_shift_s=furthest))
    else:
        notes.repaired.append(finding)
    moved = data.set_axis(data.index.floor("s") - pd.to_timedelta(miss, unit="s"))
    return moved[~moved.index.duplicated()]


def _without_repeats(data: pd.DataFrame, notes: ReadingNotes) -> pd.DataFrame:
    if not data.index.has_duplicates:
        return data
    copies = data.filter(MAIN_VARIABLES).reset_index().duplicated().to_numpy()
    if copies.any():
        notes.repaired.append(f"Dropped {counted(copies.sum(), 'duplicate row')}.")
    data = data[~copies]
    clashing = data.index.duplicated(keep=False)
    if not clashing.any():
        return data
    problem = (
        f"{clashing.sum()} rows share a timestamp but differ in their values, first at "
        f"{data.index[clashing][0]:%Y-%m-%d %H:%M}."
    )
    remedy = "If the clock changes for daylight saving, give the time zone by name."
    if clashing.mean() > _MOST_BAD_ROWS:
        raise InputError(f"{problem} Keep one station and one row for each time. {remedy}")
    notes.doubts.append(
        corrected(
            "repeated_timestamps",
            f"{problem} These duplicates count as missing. {remedy}",
            "timezone",
            rows=clashing.sum(),
        )
    )
    return data[~clashing]

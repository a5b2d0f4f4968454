"""Correct a clock that the sun shows to be off, or refuse it and name the likely cause."""

import numpy as np
import pandas as pd

from pvte_common.doubts import Doubt, corrected, noted, refused
from pvte_common.wording import first_few
from weather.checks import solar_timing as timing
from weather.checks.clock_changes import clock_changes, with_one_clock
from weather.checks.gaps import with_rows_for_short_gaps
from weather.checks.solar_geometry import Array
from weather.document import Document, RawWeather
from weather.irradiance.sun import Place
from weather.model.labels import flag

_LARGEST_SHIFT_MINUTES = 135  # beyond it, the place or the zone is likelier wrong than the clock
_MOST_BY_CLOUDS_MINUTES = 60  # by which clouds or shade can make clear days lopsided
_SCATTER_MINUTES = 5  # of the measured error
_A_MONTH = pd.Timedelta(days=27)


def set_by_the_sun(
    data: pd.DataFrame,
    raw: RawWeather,
    document: Document,
    place: Place,
    step: pd.Timedelta,
    knows_position: bool,
) -> tuple[pd.DataFrame, bool]:
    """Index the rows by the true middles of their steps, and tell whether they now fit the sun."""
    notes, step_minutes = document.notes, step.total_seconds() / 60
    # A log with a sensor in its own plane needs no position of the sun.
    is_kept = document.options.time_shift is not None or (document.is_log and "poa_global" in data)
    changes, dni_agrees = clock_changes(data, place, step_minutes)
    if changes.any() and not is_kept:
        data = with_rows_for_short_gaps(with_one_clock(data, changes, step), step)
        data = data if dni_agrees else _without_dni(data, document)

    error = timing.timing_error(data, place.latitude, place.longitude)
    ghi_error = timing.contrary_error_of_ghi(data, place, error)
    error = error if ghi_error is None else ghi_error
    to_middle = 0.0 if knows_position else timing.shift_to_middle(error, step, place, notes)
    off = 0.0 if error is None else error - to_middle
    leeway = 0.0 if knows_position else step_minutes

    shift, doubt = 0.0, None
    if timing.differs_by_season(data, place) or (is_kept and changes.any()):
        doubt = _changing_clock(raw, is_kept)
    elif abs(off) > timing.PLAINLY_OFF_MINUTES * (1 if "ghi" in data else 2):
        cause = _likely_cause(off, leeway, data, raw, place)
        if any(each.kind == "start_at_midnight" for each in notes.doubts):
            cause = f"Give the first row's time too, with {flag('--start')}.", "start"
        is_sure = ghi_error is not None or _is_sure(data, place, off, to_middle)
        if is_kept or (not is_sure and abs(off) < _MOST_BY_CLOUDS_MINUTES):
            doubt = _unproven_error(off + (document.options.time_shift or 0), off)
        elif cause or not is_sure or abs(off) > _LARGEST_SHIFT_MINUTES:
            doubt = _refusal(off, cause)
        else:
            shift = _rounded(off)

    if doubt:
        notes.doubts.append(doubt)
    elif ghi_error is not None:
        data = _without_dni(data, document)
    if not is_kept and (shift or changes.any()):
        notes.doubts.append(_correction(changes + shift))
    return data.set_axis(data.index + pd.Timedelta(minutes=to_middle + shift)), doubt is None


def _without_dni(data: pd.DataFrame, document: Document) -> pd.DataFrame:
    document.notes.repaired.append(
        "DNI fits the sun at another time than GHI does, so it is not used."
    )
    return data.drop(columns="dni")


def _is_sure(data: pd.DataFrame, place: Place, off: float, to_middle: float) -> bool:
    """Tell whether it is the clock that is `off` by so many minutes, and not the clouds."""
    if {"ghi", "dni", "dhi"} <= set(data):
        return True
    is_long = data.index[-1] - data.index[0] >= _A_MONTH
    if "ghi" not in data:
        return bool(is_long)
    of_twilight = timing.timing_error(timing.twilight(data), place.latitude, place.longitude)
    is_plain = is_long or abs(off) > 2 * timing.PLAINLY_OFF_MINUTES
    return is_plain and timing.bears_out(of_twilight, off + to_middle, to_middle)


def _rounded(minutes: float) -> float:
    """Clocks are mostly off by half hours, so one that is within the scatter is taken."""
    half_hours = 30 * round(minutes / 30)
    return half_hours if abs(minutes - half_hours) <= _SCATTER_MINUTES else round(minutes)


def _takes_a_zone(raw: RawWeather) -> bool:
    return raw.data.index.tz is None and not raw.zone


def _likely_cause(
    off: float, leeway: float, data: pd.DataFrame, raw: RawWeather, place: Place
) -> tuple[str, str] | None:
    """Return a slip that gives this error, and its setting.

    `leeway` is the minutes that a wrong guess at the timestamps' position may have taken from it.
    """

    def misfit(minutes: float) -> float:
        possible = minutes - np.sign(off) * np.array([0, leeway / 2, leeway])
        return float(np.abs((possible - off + 720) % 1440 - 720).min())

    zone = data.index[0].utcoffset() / pd.Timedelta(hours=1)
    slips = []
    # Near Greenwich that slip may look just like a late clock, and the shift mends both alike.
    is_half_hours = abs(off - 30 * round(off / 30)) < misfit(-8 * place.longitude) + 2
    contradicts_file = (raw.longitude or 0) * place.longitude < 0
    if abs(off) > _LARGEST_SHIFT_MINUTES or contradicts_file or not is_half_hours:
        text = (
            f"That fits a longitude of {-place.longitude:g}, so check the longitude's sign: east "
            f"is positive. Give it with {flag('--longitude')}."
        )
        slips.append((misfit(-8 * place.longitude), text, "longitude"))
    meant = {0: "are in UTC", -zone: f"are in UTC{-zone:+g}"}
    if not zone:
        meant = {round(place.longitude / 15): "are in local time"}
    for hours, finding in meant.items():
        if abs(zone - hours) >= 2 and abs(off) > 100 and _takes_a_zone(raw):
            text = (
                f"That fits timestamps that {finding}. If so, give {flag(f'--timezone {hours:g}')}."
            )
            slips.append((misfit(60 * (zone - hours)), text, "timezone"))
    tolerance = _SCATTER_MINUTES + abs(off) / 30
    fitting = sorted(slip for slip in slips if slip[0] <= tolerance)
    if not fitting:
        return None
    return " ".join(text for _, text, _ in fitting), fitting[0][2]


def _off_by(minutes: float) -> str:
    return f"The timing is off against the sun's position by about {abs(minutes):.0f} minutes."


def _refusal(off: float, cause: tuple[str, str] | None) -> Doubt:
    advice, setting = cause or (
        "Check the time zone, which may be UTC or local time, and the longitude.",
        "time_shift",
    )
    text = (
        f"{_off_by(off)} {advice} If it is the clock that is wrong, give "
        f"{flag(f'--time-shift={_rounded(off):.0f}')}."
    )
    return refused("wrong_clock", text, setting, error_minutes=off)


def _unproven_error(whole_shift: float, off: float) -> Doubt:
    text = (
        f"{_off_by(off)} The timestamps are not moved for that. If the clock is the cause, and "
        f"not clouds or shade, give {flag(f'--time-shift={whole_shift:.0f}')}."
    )
    return noted("clock_in_doubt", text, "time_shift", error_minutes=off)


def _changing_clock(raw: RawWeather, is_kept: bool) -> Doubt:
    if is_kept:
        text = (
            "Against the sun's position, the timing differs between months, as between summer and "
            "winter time. The months are not moved for that."
        )
        return noted("clock_in_doubt", text, "time_shift")
    text = (
        "Against the sun's position, the timing differs by an hour between summer and winter. "
        "If the clock follows daylight saving, give the time zone by name. If it does not, "
        f"give an offset. To keep the timestamps as they are, give {flag('--time-shift=0')}."
    )
    return refused("wrong_clock", text, "timezone" if _takes_a_zone(raw) else "time_shift")


def _correction(minutes: Array) -> Doubt:
    """Say by how much the rows were moved, given the minutes of each."""
    shifts, rows = np.unique(minutes[minutes != 0], return_counts=True)
    order = np.argsort(-rows)
    shifts, percents = shifts[order], 100 * rows[order] / len(minutes)
    if percents[0] == 100:
        moves = f"by {shifts[0]:+g} minutes"
    else:
        parts = zip(shifts, percents, strict=True)
        moves = first_few((f"by {s:+g} minutes in {p:.0f} % of the rows" for s, p in parts), 4)
    text = (
        f"The clock is off against the sun's position, so the timestamps are moved {moves}. To "
        f"keep them, read the file with {flag('--time-shift=0')}."
    )
    return corrected(
        "clock_shift",
        text,
        "time_shift",
        shift_minutes=shifts[0],
        lowest_shift_minutes=minutes.min(),
        highest_shift_minutes=minutes.max(),
        moved_percent=percents.sum(),
    )

"""Date the rows of a log that has only the time of day, or only the elapsed time."""

import re

import numpy as np
import pandas as pd

from pvte_common.doubts import noted
from pvte_common.errors import InputError
from weather.document import Document
from weather.model.labels import flag
from weather.model.weather import TYPICAL_YEAR
from weather.table.column_candidates import Column
from weather.table.timestamp_parsing import parse_time_of_day, to_numbers
from weather.table.units import convert, is_unit, unit_remedy

_UNIT_WORDS = {"milli|ms": "ms", "micro": "us", "sec": "s", "min": "min", "hour": "h"}
_COUNTER_LIMIT = 2**32  # a microcontroller's millis() and micros() start again there
_LONGEST_LOG_S = 1e8  # beyond three years it is Unix time
_GIVE_START = f"Give the date and time of the first row with {flag('--start 2024-06-01T09:30')}."


def undated_timestamps(
    cells: dict[str, pd.Series], columns: dict[str, Column], document: Document
) -> pd.DatetimeIndex | None:
    """Return timestamps that count from the `start` setting, or None if the rows have dates."""
    name = next((name for name in ("elapsed", "time", "hour") if name in cells), None)
    if name is None or cells.keys() & {"date", "month", "day", "day_of_year"}:
        return None
    start, title = document.options.start, columns[name].title
    has_time = bool(start and re.search(r"\d[T ]\d", start))
    seconds = _elapsed_seconds(cells[name], columns[name], name == "elapsed", document)
    if seconds is None:
        seconds = _clock_seconds(cells[name], cells.get("minute")) if start else None
        if seconds is None:
            return None
        first = seconds.dropna().iloc[0] if has_time else 0
    elif start:
        first = seconds.dropna().iloc[0]
        if not has_time:
            document.notes.doubts.append(
                noted(
                    "start_at_midnight",
                    f"The first row is taken as midnight on {start}. {_GIVE_START}",
                    "start",
                )
            )
    elif document.is_log and _needs_no_date(title, columns):
        start, first = f"{TYPICAL_YEAR}-01-01", 0
        document.notes.doubts.append(
            noted(
                "no_dates",
                f"The log has no dates, so {title!r} counts from 1 January {TYPICAL_YEAR}. "
                f"{_GIVE_START}",
                "start",
            )
        )
    else:
        raise InputError(f"The column {title!r} holds elapsed time, not dates. {_GIVE_START}")
    return pd.DatetimeIndex(pd.Timestamp(start) + pd.to_timedelta(seconds - first, unit="s"))


def _needs_no_date(title: str, columns: dict[str, Column]) -> bool:
    """Tell whether a log counts seconds, as a test bench does, and needs no position of the sun."""
    return "poa_global" in columns and bool(re.match("(?i)seconds|elapsed", title))


def _elapsed_seconds(
    cells: pd.Series, column: Column, is_elapsed: bool, document: Document
) -> pd.Series | None:
    numbers = to_numbers(cells.head(50))
    if cells.dtype.kind == "M" or numbers.notna().mean() <= 0.5:
        return _clock_seconds(cells, None) if is_elapsed else None
    unit = document.options.units.get("time", column.unit)
    if not is_elapsed and not is_unit("time", unit) and "time" not in document.options.units:
        return None
    named = (each for word, each in _UNIT_WORDS.items() if re.search(word, column.title, re.I))
    if not (unit := unit or next(named, "")):
        unit = "s"
        document.notes.doubts.append(
            noted(
                "elapsed_time_unit",
                f"{column.title!r} is taken to count seconds. {unit_remedy('time')}",
                "units.time",
            )
        )
    numbers = to_numbers(cells)
    steps = numbers.dropna().diff()
    numbers += _COUNTER_LIMIT * (steps < -0.9 * _COUNTER_LIMIT).cumsum()
    seconds = convert(numbers, "time", unit)
    if seconds.median() > _LONGEST_LOG_S:
        return None
    is_in_hours = convert(pd.Series([1]), "time", unit)[0] == 3600
    if is_in_hours and seconds.max() <= 86400 and not is_elapsed:
        return None  # the hour of the day
    if (row := _restart(seconds.dropna())) is not None:
        raise InputError(
            f"The elapsed time in {column.title!r} starts again at row {row + 1}, as after a "
            "restart. Split the file there, and give each part its own --start."
        )
    return seconds


def _restart(seconds: pd.Series) -> int | None:
    """Find where a count goes back over times that it has had. Blocks out of order are harmless."""
    falls = seconds.diff() < 0
    blocks = seconds.groupby(falls.cumsum()).agg(["min", "max"]).sort_values("min")
    overlap = (blocks["min"] < blocks["max"].cummax().shift()).any()
    return int(falls.idxmax()) if overlap else None


def _clock_seconds(cells: pd.Series, minutes: pd.Series | None) -> pd.Series | None:
    """Count the seconds since the first midnight. A clock that goes back has begun a new day."""
    time_of_day = parse_time_of_day(cells)
    if time_of_day is None:
        return None
    numbers = to_numbers(cells).dropna()
    if len(numbers) and numbers.max() > 24 and (numbers % 100 >= 60).any():
        return None  # a count, and not HHMM
    seconds = pd.Series(time_of_day.total_seconds(), cells.index)
    if minutes is not None:
        seconds += 60 * to_numbers(minutes)
    steps = seconds.dropna().diff()
    if (steps < 0).mean() > 0.5:
        raise InputError("The rows have no dates and run backwards. Put the earliest row first.")
    return seconds + 86400 * np.cumsum(steps < -3600)  # daylight saving sets it back an hour

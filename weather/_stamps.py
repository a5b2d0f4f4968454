"""Dates and times as people write them. An unreadable one becomes NaT."""

import re
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from _pvte_shared.errors import InputError
from weather._weather import TYPICAL_YEAR

_NUMERIC_DATE = re.compile(r"\d\d?([-/. ])\d\d?\1(\d{4}|\d\d)\b")
_OFFSET = re.compile(r"\d:\d\d(?::[\d.]+)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")
_SPREADSHEET_EPOCH = "1899-12-30"
_LONGEST_SLOW_PASS = 20_000  # rows


def from_parts(parts: dict[str, pd.Series]) -> pd.DatetimeIndex:
    """Stamps from columns of years, months, days, hours and minutes."""
    numbers = pd.DataFrame({name: _numbers(part) for name, part in parts.items()})
    numbers = numbers.where((numbers >= 0) & (numbers < 3000))
    dates = {"year": TYPICAL_YEAR} | {n: numbers[n] for n in ("year", "month", "day") if n in parts}
    hours = numbers.get("hour", 0) + numbers.get("minute", 0) / 60
    days = pd.to_datetime(pd.DataFrame(dates), errors="coerce")
    return pd.DatetimeIndex(days + pd.to_timedelta(np.round(hours * 3600), unit="s"))


def parse_time_of_day(cells: pd.Series) -> pd.TimedeltaIndex | None:
    """Times such as 13:30, 1:30 PM, 1330 or 13, or None if the cells hold something else."""
    if (numbers := _numbers(cells)).notna().mean() > 0.5 and cells.dtype.kind != "M":
        largest = numbers.quantile(0.99)
        if largest > 2400:
            return None
        hours = numbers // 100 + numbers % 100 / 60 if largest > 24 else numbers
        hours = hours.where(hours.between(0, 24)) * (24 if largest < 1 else 1)
        return pd.TimedeltaIndex(pd.to_timedelta(np.round(hours * 3600), unit="s"))
    pattern = r"(?i)^(\d\d?)[:h.](\d\d)(?::(\d\d)[.\d]*)?\s*(?:([ap])\.?m\.?)?$"
    parts = cells.astype(str).str.strip().str.extract(pattern)
    if parts[0].notna().mean() <= 0.5:
        return None
    hour, minute, second = (_numbers(parts[group]) for group in range(3))
    hour = hour.where(parts[3].isna(), hour % 12 + 12 * parts[3].isin(["p", "P"]))
    return pd.TimedeltaIndex(pd.to_timedelta(hour * 3600 + minute * 60 + second.fillna(0), "s"))


def parse_stamps(cells: pd.Series, order: str | None, usual: str | None) -> pd.DatetimeIndex:
    """Stamps from one column. `usual` is the date order to take where both would do."""
    if cells.dtype.kind == "M":
        return pd.DatetimeIndex(cells)
    if _numbers(cells.head(50)).notna().mean() > 0.5:
        return _from_numbers(_numbers(cells))
    text = cells.astype(str).str.strip()
    midnight = text.str.contains(r"[ T]24:00", na=False).to_numpy()
    text = text.str.replace(r"([ T])24:00", r"\g<1>00:00", regex=True) if midnight.any() else text
    text = text.str.replace(r"^(\d{8}):", r"\1 ", regex=True).str.replace(
        r"(\d)h(\d)", r"\1:\2", regex=True
    )
    samples = text.dropna()
    sample = samples.iloc[len(samples) // 2] if len(samples) else ""

    numeric_date = _NUMERIC_DATE.match(sample)
    if order or not numeric_date or numeric_date[1] == ".":
        stamps = _parse(text, sample, day_first=bool(numeric_date) and order != "mdy")
    else:
        stamps = _settle_order(_parse(text, sample, True), _parse(text, sample, False), usual)
    if stamps is None:
        raise InputError(
            f"In dates such as {sample!r} either the day or the month could come first. "
            "Say which with --date-order dmy or mdy (date_order in a study)."
        )
    if stamps.isna().mean() > 0.2:
        raise InputError(
            f"Stamps such as {text[stamps.isna()].iloc[0]!r} cannot be read. Write them like "
            "2024-03-31 13:00, or check --date-order and --column time=HEADER."
        )
    return stamps + pd.to_timedelta(midnight.astype(int), unit="D")


def _numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _from_numbers(numbers: pd.Series) -> pd.DatetimeIndex:
    middle = numbers.median()
    numbers = numbers.where(numbers.between(middle / 2, middle * 2))
    for digits, layout in (
        (8, "%Y%m%d"),
        (10, "%Y%m%d%H"),
        (12, "%Y%m%d%H%M"),
        (14, "%Y%m%d%H%M%S"),
    ):
        if 1900 <= middle / 10 ** (digits - 4) < 2100:
            text = numbers.round().astype("Int64").astype(str)
            return pd.DatetimeIndex(pd.to_datetime(text, format=layout, errors="coerce"))
    if 10_000 < middle < 80_000:
        days = pd.to_datetime(numbers, unit="D", origin=_SPREADSHEET_EPOCH)
        return pd.DatetimeIndex(days).round("min")
    if 1e8 < middle < 4e12:
        return pd.DatetimeIndex(
            pd.to_datetime(numbers, unit="s" if middle < 1e10 else "ms", utc=True)
        )
    raise InputError(
        f"The time column holds numbers such as {middle:g}, not dates. "
        "Name the right one with --column time=HEADER (columns.time in a study)."
    )


def _parse(text: pd.Series, sample: str, day_first: bool) -> pd.DatetimeIndex:
    has_offset = bool(_OFFSET.search(sample))
    with warnings.catch_warnings(action="ignore"):  # pandas remarks on each guess
        if date := _NUMERIC_DATE.match(sample):
            day_month = ["%d", "%m"] if day_first else ["%m", "%d"]
            layout = date[1].join([*day_month, "%Y" if len(date[2]) == 4 else "%y"])
            time = guess_datetime_format(f"2000-01-13{sample[date.end() :]}") or ""
            layout += time.removeprefix("%Y-%m-%d")
        elif re.match(r"\d{4}-\d\d-\d\d([ T][\d:.]+ ?(Z|[-+][\d:]+)?)?$", sample):
            layout = "ISO8601"
        else:
            layout = guess_datetime_format(sample) or "mixed"
        stamps = pd.to_datetime(text, format=layout, errors="coerce", utc=has_offset)
        # Spreadsheets drop the time at midnight, and may spell some rows another way.
        odd = stamps.isna() & text.str.contains(r"\d\D+\w+\D+\d\d", na=False)
        if 0 < odd.sum() <= _LONGEST_SLOW_PASS:
            stamps[odd] = _parse_each(text[odd], day_first if date else None, has_offset)
    index = pd.DatetimeIndex(stamps)
    return index.tz_convert(pd.Timestamp(sample).tz) if has_offset else index


def _parse_each(text: pd.Series, day_first: bool | None, has_offset: bool) -> pd.Series:
    stamps = pd.to_datetime(
        text, format="mixed", dayfirst=bool(day_first), errors="coerce", utc=True
    )
    if day_first is not None:  # pandas swaps day and month where it must
        leading = _numbers(text.str.extract(r"^(\d+)")[0])
        stamps = stamps.where(
            has_offset | (leading == (stamps.dt.day if day_first else stamps.dt.month))
        )
    return stamps if has_offset else stamps.dt.tz_localize(None)


def _settle_order(
    day_first: pd.DatetimeIndex, month_first: pd.DatetimeIndex, usual: str | None
) -> pd.DatetimeIndex | None:
    lead = month_first.isna().sum() - day_first.isna().sum()
    if abs(lead) >= 3:  # more than a slip of the pen
        return day_first if lead > 0 else month_first
    return day_first if usual == "dmy" or day_first.equals(month_first) else None

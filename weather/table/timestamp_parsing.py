"""Parse dates and times as people write them. An unreadable one becomes NaT."""

import re
from datetime import datetime, tzinfo

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from pvte_common.errors import InputError, refuse
from weather.model.labels import flag
from weather.model.weather import TYPICAL_YEAR

_NUMERIC_DATE = re.compile(r"\d\d?([-/. ])\d\d?\1(\d{4}|\d\d)\b")
_OFFSET = re.compile(r"\d:\d\d(?::[\d.]+)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")
_HAS_DATE = re.compile(r"(?<![.\d])\d{8}|\w[-/. ,]+\w+[-/. ,]+\d\d|^\d{4}-\d{3}(?!\d)")
_HALF_OF_DAY = r"(?i)(:\d\d(?:\.\d+)?) ?([ap])\.? ?m?\.?( |$)"
_RESPELLINGS = {
    r"^[^\W\d]+\.?,? +(?=\d\d?([-/.])\d\d?\1\d\d)": "",  # a weekday would hide the date's order
    r"^(\d{8}):": r"\1 ",
    r"(\d)h(\d)": r"\1:\2",
    r"(\d[ T]+\d\d?)\.(\d\d)\.(\d\d)(?![\d.])": r"\1:\2:\3",  # 11.30.00 after a date
    r"(\d[ T]+\d\d?)\.([0-5]\d)(?![\d.])": r"\1:\2",
    r"(?i)( \d\d?) ?([ap]\.?m\.?)$": r"\1:00 \2",
    r"(?i)^(\d\d?:[\d:]+(?: ?[ap]m)?)[ ,]+(.+)": r"\2 \1",  # the time before the date
    r" ?(?:UTC|GMT)([-+])(\d)(?=:|$)": r"\g<1>0\2",  # pandas would turn GMT-5's sign round
    r" ?(?:UTC|GMT)(?=[-+]\d)": "",
}
_SPREADSHEET_EPOCH = "1899-12-30"
_LONGEST_SLOW_PASS = 20_000  # rows


def dates_from_parts(parts: dict[str, pd.Series]) -> pd.DatetimeIndex:
    """Build dates from columns of years, months and days."""
    numbers = pd.DataFrame({name: to_numbers(part) for name, part in parts.items()})
    numbers = numbers.where((numbers >= 0) & (numbers < 3000))
    dates = pd.DataFrame({"year": TYPICAL_YEAR} | dict(numbers.items()))
    return pd.DatetimeIndex(pd.to_datetime(dates, errors="coerce"))


def parse_time_of_day(cells: pd.Series) -> pd.TimedeltaIndex | None:
    """Parse times such as 13:30, 1:30 PM, 13.30, 1330 or 13, or return None for other cells."""
    has_date = cells.dtype.kind == "M" or _HAS_DATE.search(sample_cell(cells))
    if has_date and not _is_dotted_time(cells):
        return None
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)  # a day's times repeat
    cells = pd.Series(distinct)
    if (numbers := to_numbers(cells)).notna().to_numpy()[codes].mean() > 0.5:
        largest = numbers[codes].quantile(0.99)
        if largest > 2400:
            return None
        hours = numbers // 100 + numbers % 100 / 60 if largest > 24 else numbers
        if 1 <= largest <= 24 and _has_minutes_after_dot(numbers.dropna()):
            hours = numbers // 1 + np.round(numbers % 1 * 100) / 60
        hours = hours.where(hours.between(0, 24)) * (24 if largest < 1 else 1)
        return pd.TimedeltaIndex(pd.to_timedelta(np.round(hours * 3600), unit="s"))[codes]
    pattern = (
        r"(?i)^(\d{1,4})(?:[:h.](\d\d)(?:[:.](\d\d)[.\d]*)?|(?= ?[ap]))\s*(?:([ap])\.? ?m?\.?)?$"
    )
    parts = cells.astype(str).str.strip().str.extract(pattern)
    if parts[0].notna().to_numpy()[codes].mean() <= 0.5:
        return None
    hour, minute, second = (to_numbers(parts[group]) for group in range(3))
    hour = hour.where(parts[3].isna(), hour % 12 + 12 * parts[3].isin(["p", "P"]))
    seconds = hour * 3600 + minute.fillna(0) * 60 + second.fillna(0)
    return pd.TimedeltaIndex(pd.to_timedelta(seconds, "s"))[codes]


def _is_dotted_time(cells: pd.Series) -> bool:
    """Tell times such as 11.30.00 from dates, none of which has a month of 00 or above 12."""
    times = (re.fullmatch(r"\d\d?\.(\d\d)\.\d\d", str(cell)) for cell in cells.head(200).tolist())
    return any(not 1 <= int(time[1]) <= 12 for time in times if time)


def _has_minutes_after_dot(times: pd.Series) -> bool:
    """Tell 11.30 for half past eleven from decimal hours, which pass .59 or come in halves."""
    hundredths = np.round(times.to_numpy() % 1 * 100, 6)
    are_minutes = (hundredths < 60) & (hundredths % 1 == 0)
    return bool(are_minutes.mean() > 0.95 and not set(hundredths) <= {0, 25, 50})


def parse_timestamps(cells: pd.Series, order: str | None, usual: str | None) -> pd.DatetimeIndex:
    """Parse one column of timestamps. `usual` is the date order to take where both would do."""
    if cells.dtype.kind == "M":
        return pd.DatetimeIndex(cells)
    if to_numbers(cells.head(50)).notna().mean() > 0.5:
        return _from_numbers(to_numbers(cells))
    text = _respelt(cells.astype(str).str.strip())
    afternoon = None
    if re.search(_HALF_OF_DAY, sample_cell(text)):  # pandas guesses their layout only at some hours
        half = text.str.extract(_HALF_OF_DAY)[1].str.lower()
        afternoon = half.map({"a": 0.0, "p": 1.0}).to_numpy(float)
        text = text.str.replace(_HALF_OF_DAY, r"\1\3", regex=True).str.strip()
    midnight = text.str.contains(r"[ T]24:00", na=False).to_numpy()
    text = text.str.replace(r"([ T])24:00", r"\g<1>00:00", regex=True) if midnight.any() else text
    sample = sample_cell(text)
    if not _HAS_DATE.search(sample):
        raise InputError(
            f"Timestamps such as {sample!r} have no date. Give the date of the first row with "
            f"{flag('--start YYYY-MM-DD')}, or name a column of dates with --column date=HEADER."
        )

    date = _NUMERIC_DATE.match(sample)
    if date and order == "ymd" and len(date[2]) == 4:
        problem = (
            f"Dates such as {sample!r} end with the year, so their order is not ymd. "
            f"Give {flag('--date-order dmy or mdy')}."
        )
        refuse("date_order", problem, "date_order")
    if not date:
        timestamps = _parse(text, sample, "ymd")
    elif order or (date[1] == "." and len(date[2]) == 4):
        timestamps = _parse(text, sample, order or "dmy")
    else:
        timestamps = _settle_order(text, sample, "dmy" if date[1] == "." else usual)
    if timestamps is None:
        problem = (
            f"Dates such as {sample!r} can be read in more than one order. "
            f"Say which with {flag('--date-order dmy, mdy or ymd')}."
        )
        refuse("date_order", problem, "date_order")
    if timestamps.isna().mean() > 0.2:
        raise InputError(
            f"Timestamps such as {text[timestamps.isna()].iloc[0]!r} cannot be read. Write them "
            "like 2024-03-31 13:00, or check --date-order and --column time=HEADER."
        )
    if afternoon is not None:
        hours = 12 * (afternoon - (timestamps.hour >= 12))
        timestamps += pd.to_timedelta(np.nan_to_num(hours), unit="h")
    return timestamps + pd.to_timedelta(midnight.astype(int), unit="D")


def to_numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _from_numbers(numbers: pd.Series) -> pd.DatetimeIndex:
    middle = numbers.median()
    numbers = numbers.where(numbers.between(middle / 2, middle * 2))
    for layout in ("%Y%j", "%Y%m%d", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S"):
        digits = len(datetime(2000, 1, 1).strftime(layout))
        if 1900 <= middle / 10 ** (digits - 4) < 2100:
            text = numbers.round().astype("Int64").astype(str)
            return pd.DatetimeIndex(pd.to_datetime(text, format=layout, errors="coerce"))
    if 10_000 < middle < 80_000:
        days = pd.to_datetime(numbers, unit="D", origin=_SPREADSHEET_EPOCH)
        return pd.DatetimeIndex(days).round("min")
    if 1e9 < middle < 1e10 and _are_short_dates(numbers.dropna()):
        raise InputError(
            f"Timestamps such as {middle:.0f} look like dates with a two-digit year. Check the "
            "time column, and write them like 2024-03-31 13:00."
        )
    if 1e8 < middle < 4e12:
        unix_time = pd.to_datetime(numbers, unit="s" if middle < 1e10 else "ms", utc=True)
        return pd.DatetimeIndex(unix_time)
    raise InputError(
        f"The time column holds numbers such as {middle:g}, not dates. If they are elapsed time, "
        "give --start with the date and time of the first row, and --unit time=s (or ms, min, h). "
        f"Otherwise name the right column with {flag('--column time=HEADER')}."
    )


def _are_short_dates(numbers: pd.Series) -> bool:
    """Tell YYMMDDHHMM from Unix time, whose last digits would pass 23:59."""
    return len(numbers) >= 24 and bool(((numbers % 100 < 60) & (numbers % 1e4 < 2400)).all())


def sample_cell(text: pd.Series) -> str:
    """Return a typical cell: the longest of three, since a midnight may lack its time."""
    known = text.dropna() if text.hasnans else text
    return max(map(str, known.array[len(known) // 2 :][:3]), key=len, default="")


def holds_dates(cells: pd.Series) -> bool:
    """Tell whether a column holds dates, whatever its header says."""
    date = r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d\d(\d\d)?)([ T]|$)"
    kind = cells.dtype.kind
    return kind == "M" or (kind == "O" and bool(re.match(date, sample_cell(cells))))


def _respelt(text: pd.Series) -> pd.Series:
    """Mend the spellings that pandas would refuse, or read wrongly."""
    for pattern, replacement in _RESPELLINGS.items():
        if re.search(pattern, sample_cell(text)):
            text = text.str.replace(re.compile(pattern), replacement, regex=True)
    return text


def _parse(text: pd.Series, sample: str, order: str) -> pd.DatetimeIndex:
    has_offset = bool(_OFFSET.search(sample))
    if date := _NUMERIC_DATE.match(sample):
        fields = {"d": "%d", "m": "%m", "y": "%Y" if len(date[2]) == 4 else "%y"}
        date_layout = date[1].join(map(fields.__getitem__, order))
        layout = date_layout + _time_layout(sample[date.end() :])
    elif re.match(r"\d{4}-\d\d-\d\d([ T][\d:.]+ ?(Z|[-+][\d:]+)?)?$", sample):
        layout = "ISO8601"
    elif ordinal := re.match(r"\d{4}-\d{3}(?!\d)", sample):
        layout = "%Y-%j" + _time_layout(sample[ordinal.end() :])
    else:
        layout = guess_datetime_format(sample) or "mixed"
    timestamps = pd.to_datetime(text, format=layout, errors="coerce", utc=has_offset)
    # Spreadsheets drop the time at midnight, and may spell some rows another way.
    odd = timestamps.isna() & text.str.contains(r"\d\D+\w+\D+\d\d", na=False)
    if 0 < odd.sum() <= _LONGEST_SLOW_PASS:
        timestamps[odd] = _parse_each(text[odd], order, has_offset)
    index = pd.DatetimeIndex(timestamps)
    return index.tz_convert(_lowest_offset(text[index.notna()], sample)) if has_offset else index


def _time_layout(after_date: str) -> str:
    return str(guess_datetime_format(f"2000-01-13{after_date}") or "").removeprefix("%Y-%m-%d")


def _lowest_offset(text: pd.Series, sample: str) -> tzinfo | None:
    """Return the standard time among the timestamps' offsets, which daylight saving raises."""
    spread = text.iloc[np.linspace(0, len(text) - 1, min(len(text), 50)).astype(int)]
    offsets = {found[1] for cell in (sample, *spread) if (found := _OFFSET.search(cell))}
    moments: list[datetime] = [pd.Timestamp(f"2000-01-01 00:00 {offset}") for offset in offsets]
    return max(moments).tzinfo  # the same time of day comes last where the offset is lowest


def _parse_each(text: pd.Series, order: str, has_offset: bool) -> pd.Series:
    first: dict[str, bool] = {"dayfirst": order == "dmy", "yearfirst": order == "ymd"}
    timestamps = pd.to_datetime(text, format="mixed", errors="coerce", utc=True, **first)
    if order != "ymd" and not has_offset:  # pandas swaps day and month where it must
        leading = to_numbers(text.str.extract(r"^(\d+)")[0])
        timestamps = timestamps.where(
            leading == (timestamps.dt.day if order == "dmy" else timestamps.dt.month)
        )
    return timestamps if has_offset else timestamps.dt.tz_localize(None)


def _settle_order(text: pd.Series, sample: str, usual: str | None) -> pd.DatetimeIndex | None:
    day_first, month_first = _parse(text, sample, "dmy"), _parse(text, sample, "mdy")
    lead = month_first.isna().sum() - day_first.isna().sum()
    if abs(lead) >= 3:  # more than a slip of the pen
        timestamps = day_first if lead > 0 else month_first
    elif usual == "dmy" or day_first.equals(month_first):
        timestamps = day_first
    elif usual == "mdy":
        timestamps = month_first
    else:
        return None
    # With two digits for the year, 23/01/15 could be either; a new year each day gives it away.
    days = timestamps.dropna().normalize().unique().sort_values()
    has_short_year = not re.search(r"\d{4}", sample.split()[0])
    return None if has_short_year and days.year.nunique() > max(2, len(days) / 20) else timestamps

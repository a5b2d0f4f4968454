"""Combine a table's date and time columns into timestamps."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from pvte_common.doubts import noted
from pvte_common.errors import InputError
from weather.document import Document
from weather.model.options import TimestampPosition
from weather.model.weather import TYPICAL_YEAR
from weather.table.column_candidates import Column
from weather.table.timestamp_parsing import (
    dates_from_parts,
    parse_time_of_day,
    parse_timestamps,
    sample_cell,
    to_numbers,
)
from weather.table.undated_times import undated_timestamps
from weather.table.zone_names import SUMMER, ZONE_NAME, zone_in

_PARTS = ("year", "month", "day", "hour", "minute")
_INTERVAL = re.compile(
    r"^(.*?\d:\d\d(?::[\d.]+)?(?:Z|[-+]\d\d:\d\d(?=/))?)(?: ?[-/\u2013] ?| to )(.+)$"
)


_POSITION_WORDS: dict[TimestampPosition, str] = {"end": "end", "start": "start|begin|from"}


class Timestamps(NamedTuple):
    moments: pd.DatetimeIndex
    zone: str | None = None  # stated for certain
    usual_zone: str | None = None  # named in a header, where the user may know better
    position: TimestampPosition | None = None


def read_timestamps(
    cells: dict[str, pd.Series], columns: dict[str, Column], document: Document, usual: str | None
) -> Timestamps:
    """Read the time columns. `usual` is the date order to take where more than one would do."""
    cells, zone, summer, is_interval = dict(cells), None, None, False
    name = next((name for name in ("time", "hour", "date") if name in cells), None)
    if name and cells[name].dtype.kind == "O":
        cells[name], zone, summer = _without_zone(cells[name])
        cells[name], is_interval = _interval_starts(cells[name])
    moments = undated_timestamps(cells, columns, document)
    if moments is None:
        moments = _combine(cells, document.options.date_order, usual)
        if document.options.start:
            document.notes.doubts.append(
                noted(
                    "unused_setting", "start has no effect: the file has dates of its own.", "start"
                )
            )
    if summer is not None:
        moments -= pd.to_timedelta(summer.to_numpy(int), unit="h")

    title = " ".join(columns[n].title for n in ("date", "time", "hour") if n in columns).lower()
    position = next((at for at, words in _POSITION_WORDS.items() if re.search(words, title)), None)
    position = "start" if is_interval else position
    named = zone_in(re.sub("(utc|gmt)", r" \1", title))
    if named and named.startswith(("utc", "gmt")):
        return Timestamps(moments, zone or named, None, position)
    # People write CET, say, over a clock that follows daylight saving.
    return Timestamps(moments, zone, named, position)


def date_order_in(text: str) -> str | None:
    """Return the date order that a header spells out, as in MM/DD/YYYY."""
    spelt = re.search(r"(dd\Wmm\Wyy|mm\Wdd\Wyy)", text.lower())
    return ("dmy" if spelt[0][0] == "d" else "mdy") if spelt else None


def _without_zone(cells: pd.Series) -> tuple[pd.Series, str | None, pd.Series | None]:
    """Split a zone's name off the cells, and mark those that are in its summer time."""
    last = re.search(r"\d(?: ?[AaPp][Mm])? +\(?([A-Za-z][\w/]+)\)?$", sample_cell(cells))
    if not last or zone_in(last[1]) != last[1]:
        return cells, None, None
    parts = cells.astype(str).str.extract(rf"(?i)^(.*?) +\(?({ZONE_NAME.pattern[4:]})\)?$")
    names = parts[1].str.upper()
    zones = names.replace(SUMMER).dropna().unique()
    if len(zones) > 1:
        raise InputError(
            f"The timestamps are in several time zones ({', '.join(zones)}). Keep to one."
        )
    return parts[0].fillna(cells), zones[0], names.isin(list(SUMMER))


def _interval_starts(cells: pd.Series) -> tuple[pd.Series, bool]:
    """Cut intervals such as 00:00-01:00 to their start. An offset from UTC never varies so."""
    ends = {found[2] for cell in cells.dropna()[:12] if (found := _INTERVAL.match(str(cell)))}
    if len(ends) > 2 or any(end.startswith("PT") for end in ends):
        return cells.astype(str).str.extract(_INTERVAL)[0], True
    return cells, False


def _combine(cells: dict[str, pd.Series], order: str | None, usual: str | None) -> pd.DatetimeIndex:
    if "month" not in cells and "day" in cells and to_numbers(cells["day"]).max() > 31:
        cells["day_of_year"] = cells["day"]
    clock = cells.get("time", cells.get("hour"))
    time_of_day = None if clock is None else parse_time_of_day(clock)
    if "time" in cells and time_of_day is None:
        return parse_timestamps(cells["time"], order, usual)
    if "date" in cells:
        days = parse_timestamps(cells["date"], order, usual)
    elif {"month", "day"} <= cells.keys():
        days = dates_from_parts({part: cells[part] for part in _PARTS[:3] if part in cells})
    elif "day_of_year" in cells:
        ones = pd.Series(1, cells["day_of_year"].index)
        year = cells.get("year", ones * TYPICAL_YEAR)
        years = dates_from_parts({"year": year, "month": ones, "day": ones})
        day = to_numbers(cells["day_of_year"])
        minutes = np.round((day.where((day >= 1) & (day <= 367)).to_numpy() - 1) * 1440)
        days = years + pd.to_timedelta(minutes, unit="min")
    elif "time" in cells:
        return parse_timestamps(cells["time"], order, usual)
    else:
        raise InputError("The file has months but no days. Give monthly means as a site's climate.")
    if clock is None:
        return days
    if time_of_day is None:
        return parse_timestamps(clock, order, usual)
    if "time" not in cells and "minute" in cells:
        minutes = to_numbers(cells["minute"])
        time_of_day += pd.to_timedelta(minutes.where(minutes.between(0, 60)).to_numpy(), "min")
    return days.normalize() + time_of_day

"""The `Document` that a format's reader is given, and the `RawWeather` that it returns."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pvte_common.text import tidy_table
from weather.model.options import PlaneTracking, ReadOptions, TimestampPosition
from weather.model.weather import ReadingNotes

# Picks a rig's own measurements from a log's headers, as {name: header}.
MeasuredColumnFinder = Callable[[list[str]], dict[str, str]]
MEASURED_PREFIX = "measured "  # before such a name, so that it cannot be taken for weather
MEASURED_TEMPERATURE = f"{MEASURED_PREFIX}temp_"  # how the name of each temperature starts
SUNLIT_TEMPERATURE = "temp_sunlit"  # has no telling header, but follows the irradiance
IS_FILLED, HAS_ERROR_CODE = "filled", "error_code"  # flags beside a log's rows


_FULL_WIDTH = re.compile("[\uff08\uff09\uff0d\uff0e\uff10-\uff1a]")  # digits and their marks


@dataclass
class Document:
    text: str
    options: ReadOptions
    notes: ReadingNotes
    find_measured: MeasuredColumnFinder | None = None

    @property
    def is_log(self) -> bool:
        return self.find_measured is not None

    @property
    def is_json(self) -> bool:
        return bool(re.match(r"\s*\[?\s*\{", self.text[:200]))

    @cached_property
    def table(self) -> str:
        """The text with commas, decimal points, trimmed cells and no blank rows."""
        text = self.text if self.text.isascii() else _FULL_WIDTH.sub(_as_ascii, self.text)
        return "" if self.is_json else tidy_table(text)

    @cached_property
    def head(self) -> list[list[str]]:
        """The cells of the table's first rows."""
        return first_rows(self.table)

    def row_starting(self, *prefixes: str) -> int | None:
        """Find the first row whose first cell has one of these prefixes, in any letter case."""
        folded = tuple(prefix.lower() for prefix in prefixes)
        return next(
            (i for i, row in enumerate(self.head) if row[0].lower().startswith(folded)), None
        )

    def lines_from(self, row: int) -> str:
        return self.table.split("\n", row)[-1]


@dataclass
class RawWeather:
    """A file's values under pvlib's names, unchecked, on its own timestamps."""

    data: pd.DataFrame
    stamp: TimestampPosition | None  # None: find it from the sun
    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    units: dict[str, str] = field(default_factory=dict)  # where not W/m², °C and m/s
    wind_height: float | None = None  # m
    plane_tilt: float | None = None  # °
    local_standard_time: bool = False  # naive timestamps never follow daylight saving
    measured: dict[str, tuple[str, str]] = field(default_factory=dict)  # a log's headers and units
    plane_azimuth: float | None = None  # ° east of north
    plane_tracking: PlaneTracking = "fixed"
    zone: str | None = None  # of naive timestamps
    usual_zone: str | None = None  # the same, where the user may know better
    interval_minutes: float | None = None  # as the file states it
    missing: dict[str, list[float]] = field(default_factory=dict)  # the file's own codes
    headers: list[str] = field(default_factory=list)  # of a table
    format: str | None = None  # of a table whose maker is known
    guessed: dict[str, str] = field(default_factory=dict)  # vague headers, by variable

    def locate(self, values: Iterable[object]) -> None:
        """Set the latitude, the longitude and the altitude from a header's fields."""
        self.latitude, self.longitude, self.altitude = map(number, values)

    def drop_unasked_poa(self, options: ReadOptions) -> None:
        """Leave out a plane-of-array irradiance beside GHI, unless the user asks for it."""
        is_stated = options.plane_tilt is not None or options.plane_tracking
        if "ghi" in self.data and not (is_stated or options.columns.get("poa_global")):
            self.data = self.data.drop(columns="poa_global", errors="ignore")


def _as_ascii(character: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", character[0])


def first_rows(table: str) -> list[list[str]]:
    lines = table[:1_000_000].split("\n", 300)[:300]
    return [next(csv.reader([line])) if '"' in line else line.split(",") for line in lines]


def number(cell: object) -> float | None:
    """Return a header's field as a number, or None if it is empty or text."""
    try:
        return value if math.isfinite(value := float(str(cell))) else None
    except ValueError:
        return None


def zone_of(hours: object) -> str | None:
    """Return the time zone that a header's field gives in hours ahead of UTC, if it gives one."""
    return None if (offset := number(hours)) is None else f"{offset:g}"


@contextmanager
def as_file(text: str, name: str = "weather.txt") -> Iterator[Path]:
    """Write text to a temporary file, for those of pvlib's readers that take only a path."""
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_text(text, encoding="ascii", errors="replace")
        yield path


def without_cut_row(table: str) -> str:
    """Drop an incomplete last row, as a file has while it is being written."""
    last_row = table.rfind("\n", 0, -1) + 1
    first, last = first_rows(table[: table.find("\n")])[0], first_rows(table[last_row:])[0]
    return table[:last_row] if len(last) < len(first) else table

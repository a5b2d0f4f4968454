"""What a format's reader is given, and what it returns."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from _pvte_shared.text import tidy_table
from weather._model.options import ReadOptions, Stamp
from weather._model.weather import Notes

Chooser = Callable[[list[str]], dict[str, str]]  # from a log's headers to {name: header}
MEASURED = "measured "  # before such a name, so that it cannot be taken for weather
FILLED = "filled"


@dataclass
class Document:
    text: str
    options: ReadOptions
    notes: Notes
    extra: Chooser | None = None  # for a logger's file

    @property
    def is_json(self) -> bool:
        return bool(re.match(r"\s*\[?\s*\{", self.text[:200]))

    @cached_property
    def table(self) -> str:
        """The text with commas, decimal points, trimmed cells and no blank rows."""
        return "" if self.is_json else tidy_table(self.text)

    @cached_property
    def head(self) -> list[list[str]]:
        """The cells of the table's first rows."""
        return first_rows(self.table)

    def row_starting(self, *prefixes: str) -> int | None:
        """The first of those rows whose first cell starts so."""
        return next((i for i, row in enumerate(self.head) if row[0].startswith(prefixes)), None)

    def lines_from(self, row: int) -> str:
        return self.table.split("\n", row)[-1]


@dataclass
class Raw:
    """A file's values under pvlib's names, unchecked, on its own stamps."""

    data: pd.DataFrame
    stamp: Stamp | None  # None: find it from the sun
    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    units: dict[str, str] = field(default_factory=dict)  # where not W/m², °C and m/s
    wind_height: float | None = None  # m
    plane_tilt: float | None = None  # °
    local_standard_time: bool = False  # the stamps are naive, and known to be that
    measured: dict[str, tuple[str, str]] = field(default_factory=dict)  # a log's headers and units


def first_rows(table: str) -> list[list[str]]:
    lines = table[:100_000].split("\n")[:100]
    return [next(csv.reader([line])) or [""] for line in lines]


def without_cut_row(table: str) -> str:
    """A file that is still being written may end within a row, and within a number."""
    last_row = table.rfind("\n", 0, -1) + 1
    is_cut = table.count(",", last_row) < table.count(",", 0, table.find("\n"))
    return table[:last_row] if is_cut else table

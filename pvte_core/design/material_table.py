"""The curves in a laboratory's table of a thermoelectric material."""

import csv
import io
import re
import unicodedata
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pvte_common.errors import InputError, refuse
from pvte_common.table_files import open_file
from pvte_common.text import tidy_table
from pvte_common.wording import first_few, listed
from pvte_core.design.material_headers import (
    ELECTRICAL_CONDUCTIVITY,
    RESISTIVITY,
    SEEBECK,
    TEMPERATURE,
    THERMAL_CONDUCTIVITY,
    ZT,
    Heading,
    Property,
    heading_of,
)
from pvte_core.physics.constants import ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array

_NUMBER = r"[-+]?\d*[.,]?\d+\.?(?:[eE][-+]?\d+)?"
_SPACED_NUMBERS = re.compile(rf"\s*{_NUMBER}(?:\s+{_NUMBER}){{2,}}\s*")
_SPACED_HEADER = re.compile(  # a name, perhaps of two words, and its unit in brackets
    r"(?i)(?:(?:thermal|electrical|measurement|total) +)*[^\s(\[]+(?: +coeff\w*\.?)?"
    r"(?: *[(\[](?:[^()\[\]]|\([^()]*\))*[)\]])?|[(\[][^()\[\]]*[)\]]"
)
_COMMENT = re.compile(r"%|#(?![A-Z/0]+[!?]$|N/A$)")  # but not a spreadsheet's #DIV/0!
_BLANKS = "", "-", "--", "nan", "n/a", "na", "#n/a"
_MOST_HEADER_ROWS = 200
_MOST_ROWS = 100_000
_NEEDED = (
    (TEMPERATURE,),
    (SEEBECK,),
    (RESISTIVITY, ELECTRICAL_CONDUCTIVITY),
    (THERMAL_CONDUCTIVITY,),
)


class Curve(NamedTuple):
    """One property, in SI units, against the temperature in kelvin."""

    of: Property
    temperature: Array
    values: Array


class _Header(NamedTuple):
    titles: list[str]
    headings: dict[int, Heading]  # by position
    rows_taken: int

    def positions(self, *properties: Property) -> list[int]:
        """Return the columns that are in a known unit, with those of the first property first."""
        return [
            position
            for each in properties
            for position, heading in self.headings.items()
            if heading.of is each and heading.to_si is not None
        ]


def read_curves(path: Path) -> tuple[list[Curve], Curve | None]:
    """Return the Seebeck coefficient, resistivity and thermal conductivity, and any stated ZT."""
    rows = _rows(path)
    header = _best_header(rows)
    _require_properties(header)
    body = [
        row
        for row in rows[header.rows_taken :]
        if sum(map(bool, row)) > 1 and row != header.titles and not _COMMENT.match(row[0])
    ]
    curves = []
    for properties in _NEEDED[1:]:
        first, *others = header.positions(*properties)
        curves.append(_curve(header, body, first))
        if any(header.headings[other].of is header.headings[first].of for other in others):
            text = f"It has several columns of {properties[0].label}. Keep the one to be used."
            refuse("several_columns", text, "te.material")
    return curves, _stated_zt(header, body)


def _rows(path: Path) -> list[list[str]]:
    content = open_file(path)
    text = content if isinstance(content, str) else content.to_csv(index=False)
    lines = [line for line in text.split("\n") if line.strip()]
    if len(lines) > _MOST_ROWS:
        raise InputError(f"It has more than the limit of {_MOST_ROWS:,} rows. Keep one sample.")
    spaced = [line for line in lines if len(line) < 1000 and _SPACED_NUMBERS.fullmatch(line)]
    if len(spaced) > 1 and not all("\t" in line.strip() for line in spaced):
        lines = ["\t".join(_between_spaces(line, len(spaced[0].split()))) for line in lines]
    for separator in "\t;":  # remarks without it must not outvote a short table
        if sum(separator in line for line in lines) > 2:
            lines = [line for line in lines if separator in line]
            break
    return [row for row in csv.reader(io.StringIO(tidy_table("\n".join(lines)))) if row]


def _between_spaces(line: str, columns: int) -> list[str]:
    line = re.sub(r"^\s*([#%]+)\s*", r"\1", line).strip()
    for cells in (line.split(), re.split(r"\s{2,}|\t", line)):
        if len(cells) == columns:
            return cells
    return _SPACED_HEADER.findall(line[:1000])


def _best_header(rows: list[list[str]]) -> _Header:
    def properties_found(header: _Header) -> tuple[int, int]:
        return sum(bool(header.positions(*each)) for each in _NEEDED), len(header.headings)

    headers = [_header_at(rows, row) for row in range(min(len(rows), _MOST_HEADER_ROWS))]
    return max(headers, key=properties_found, default=_Header([], {}, 0))


def _header_at(rows: list[list[str]], row: int) -> _Header:
    titles = _uncommented(rows[row], len(rows[-1]))
    below = _uncommented(rows[row + 1], len(titles)) if row + 1 < len(rows) else []
    has_units = sum(map(bool, below)) > 1 and not any(re.fullmatch(_NUMBER, c) for c in below)
    headings = {}
    for position, (title, unit) in enumerate(zip_longest(titles, below if has_units else [])):
        heading = heading_of(title, unit or "") if title and len(title) < 100 else None
        if heading:
            headings[position] = heading
    return _Header(titles, headings, row + 1 + has_units)


def _uncommented(row: list[str], columns: int) -> list[str]:
    first = row[0].lstrip("#% ")
    is_only_the_mark = bool(row[0]) and not first and len(row) > columns
    return row[1:] if is_only_the_mark else [first, *row[1:]]


def _require_properties(header: _Header) -> None:
    missing = [properties for properties in _NEEDED if not header.positions(*properties)]
    for position, heading in header.headings.items():
        if len(missing) < 3 and any(heading.of in properties for properties in missing):
            problem = "has no known unit" if heading.unit else "needs its unit"
            raise InputError(
                f"The column {header.titles[position]!r} {problem} of {heading.of.label}. Write "
                f"it like {heading.of.example}."
            )
    if missing:
        labels = listed(f"no {' or '.join(each.label for each in group)}" for group in missing)
        examples = listed(" or ".join(each.example for each in group) for group in missing)
        titles = first_few(map(repr, filter(None, header.titles)), 8) or "nothing"
        raise InputError(f"The table has {labels}. Its header has {titles}. Add {examples}.")


def _curve(header: _Header, body: list[list[str]], position: int) -> Curve:
    """Read a column against the nearest temperatures to its left, or else against the first."""
    temperatures = header.positions(TEMPERATURE)
    beside = max((each for each in temperatures if each < position), default=temperatures[0])
    temperature = _numbers(header, body, beside)
    values = _numbers(header, body, position)
    of = header.headings[position].of
    is_given = ~np.isnan(values)
    if np.isnan(temperature[is_given]).any():
        raise InputError(f"A row gives the {of.label} but no temperature. Add that.")
    temperature = temperature[is_given]
    values = values[is_given]
    if of is SEEBECK and (values < 0).all():
        values = -values  # an n-type leg
    if of is SEEBECK and (values < 0).any():
        raise InputError("The Seebeck coefficient changes its sign. Keep the rows of one sign.")
    _require_plausible(TEMPERATURE, temperature, header.titles[beside])
    _require_plausible(of, values, header.titles[position])
    if of is ELECTRICAL_CONDUCTIVITY:
        of = RESISTIVITY
        values = 1 / values
    return Curve(of, *np.unique([temperature, values], axis=1))


def _stated_zt(header: _Header, body: list[list[str]]) -> Curve | None:
    """It is only a check, so a flaw in its column is no reason to refuse the table."""
    try:
        return next((_curve(header, body, position) for position in header.positions(ZT)), None)
    except InputError:
        return None


def _numbers(header: _Header, body: list[list[str]], position: int) -> Array:
    heading = header.headings[position]
    values = []
    for row in body:
        cell = unicodedata.normalize("NFKC", row[position]) if position < len(row) else ""
        try:
            values.append(np.nan if cell.lower() in _BLANKS else float(cell))
        except ValueError:
            raise InputError(
                f"The row {row[:8]} has no number for {header.titles[position]!r}. Correct it."
            ) from None
    offset = ZERO_CELSIUS if heading.is_celsius else 0.0
    return np.asarray(np.array(values) * (heading.to_si or 1) + offset)


def _require_plausible(of: Property, values: Array, title: str) -> None:
    low, high = of.plausible
    outside = values[(values < low) | (values > high)]
    if len(outside):
        raise InputError(
            f"The column {title!r} gives the {of.label} as {outside[0]:g} in SI units, outside "
            f"{low:g} to {high:g}. If it has another unit, put that in the header, like "
            f"{of.example}."
        )

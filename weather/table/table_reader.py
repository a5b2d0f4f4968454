"""Read a table of weather: find its header, its columns, their units and its timestamps."""

import io
import re
from itertools import zip_longest

import numpy as np
import pandas as pd

from pvte_common.errors import InputError
from pvte_common.wording import first_few
from weather.document import MEASURED_PREFIX, Document, RawWeather, first_rows, without_cut_row
from weather.model.labels import LABELS, flag
from weather.model.options import MAIN_VARIABLES, VARIABLES
from weather.table import vendor_tables
from weather.table.column_candidates import (
    DATE_VARIABLES,
    Candidates,
    Column,
    KnownHeaders,
    find_candidates,
    match_headers,
)
from weather.table.column_choice import ColumnChooser
from weather.table.header_names import Specificity, variables_in
from weather.table.preamble import Preamble
from weather.table.time_columns import date_order_in, read_timestamps
from weather.table.timestamp_parsing import to_numbers
from weather.table.units import is_unit, unit_remedy

_COORDINATES = {"latitude": 90, "longitude": 360, "altitude": 9000}  # and the largest of each


def read_table(
    document: Document,
    text: str,
    usual_date_order: str | None = None,
    known: KnownHeaders | None = None,
) -> RawWeather:
    """Read tidy comma-separated text, below any title, comments and row of units."""
    rows = first_rows(text)
    named = {title.casefold() for title in document.options.columns.values() if title}
    header = _header_row(rows, named, known)
    first = next((i for i in range(header + 1, len(rows)) if any(map(_is_value, rows[i]))), None)
    titles, above, below = _titles(rows, header, first, named, known)
    if first is None:
        find_candidates(pd.DataFrame(columns=range(len(titles))), titles, document, known)
        raise InputError("The file has a header and no rows of numbers. Save or download it again.")
    frame = pd.read_csv(
        io.BytesIO(without_cut_row(text.split("\n", first)[-1]).encode()),  # a quarter of StringIO
        header=None,
        names=range(max(len(titles), len(rows[first]))),
        index_col=False,
        on_bad_lines="skip",
        low_memory=False,
    )
    preamble, units = Preamble(above, titles), _row_of_units(above, below, len(titles))
    candidates = find_candidates(frame, titles, document, known)
    for name, columns in candidates.items():
        for i, column in enumerate(columns):
            unit = column.unit or units.get(column.position, "")
            if not unit and name in VARIABLES:
                unit = preamble.unit(column.title, name)
            columns[i] = column.in_unit(unit)
    return _extract(frame, titles, candidates, document, preamble, usual_date_order)


def read_frame(document: Document, frame: pd.DataFrame) -> RawWeather:
    """Read a DataFrame whose time is its index or one of its columns."""
    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex) or frame.index.name is not None:
        is_known = "time" in variables_in(str(frame.index.name)) or frame.index.dtype.kind != "M"
        name = frame.index.name if is_known else "time"
        frame = frame.reset_index(names=[name], allow_duplicates=True)
    titles, frame = [str(title) for title in frame.columns], frame.reset_index(drop=True)
    candidates = find_candidates(frame, titles, document, None)
    return _extract(frame, titles, candidates, document, Preamble([], []), None)


def _is_value(cell: str) -> bool:
    is_header = re.match(r"0\.1 ?[°a-zA-Z]|\d+ ?m\b|10+[uv]$", cell)  # such as 0.1 °C or 10 m
    return bool(re.match(r"-?\d", cell)) and not is_header


def _header_row(rows: list[list[str]], named: set[str], known: KnownHeaders | None) -> int:
    """Find the row whose cells name the most variables. `named` are the user's own headers."""
    best, header, values = (-1, False), 0, 0
    for i, row in enumerate(rows):
        values = values + 1 if any(map(_is_value, row[:3])) else 0
        if values > 15 and best[0] > 2:
            break
        if values < 3 or not row[0][:1].isdigit():
            count = len(match_headers(row, known).keys() - _COORDINATES)
            count += sum(cell.casefold() in named for cell in row)
            if (score := (count, not row[0].startswith("#"))) > best:
                best, header = score, i
    return header


def _titles(
    rows: list[list[str]],
    header: int,
    first: int | None,
    named: set[str],
    known: KnownHeaders | None,
) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """Return the headers, the rows above them, and those between them and the values.

    A header may be split over two rows, such as "Wind" over "Speed".
    """

    def merit(titles: list[str]) -> tuple[int, int]:
        found = match_headers(titles, known)
        main = [found[name][0] for name in MAIN_VARIABLES if name in found]
        has_time = bool(found.keys() & {*DATE_VARIABLES, "elapsed"})
        return len(main) + has_time, -sum(column.match.specificity for column in main)

    end = len(rows) if first is None else first
    titles, top, bottom = rows[header], header, header + 1
    is_named = any(title.casefold() in named for title in titles)  # then the header is this row
    for upper in () if is_named else (header - 1, header):
        if upper >= 0 and upper + 1 < end and sum(map(bool, rows[upper])) > 2:
            halves = zip_longest(rows[upper], rows[upper + 1], fillvalue="")
            joined = [" ".join(half).strip() for half in halves]
            if merit(joined) > merit(titles):
                titles, top, bottom = joined, upper, upper + 2
    return titles, rows[:top], rows[bottom:end]


def _row_of_units(above: list[list[str]], below: list[list[str]], width: int) -> dict[int, str]:
    """Return units by position, from a row that is labelled so or else from the first row below."""
    labelled = (
        ["", *row[1:]]
        for row in (*below, *above)
        if re.fullmatch(r"(?i)#? ?units?:?", row[0]) and len(row) == width
    )
    row = next(labelled, below[0] if below else [])
    return {position: cell.strip("[]()-#") for position, cell in enumerate(row)}


def _extract(
    frame: pd.DataFrame,
    titles: list[str],
    candidates: Candidates,
    document: Document,
    preamble: Preamble,
    usual_date_order: str | None,
) -> RawWeather:
    found = {name: columns[0] for name, columns in candidates.items()}
    dates = [found[name].title for name in ("date", "time") if name in found]
    about_dates = " ".join(f"{title} {preamble.about(title)}" for title in dates)
    date_order = usual_date_order or date_order_in(about_dates)
    times = read_timestamps(_cells(frame, found), found, document, date_order)
    frame = frame.set_axis(times.moments)
    found = ColumnChooser(frame, document).choose(candidates)
    cells = _cells(frame, found)
    if "wind_speed" not in cells and {"wind_east", "wind_north"} <= cells.keys():
        east, north = found["wind_east"], found["wind_north"]
        parts = (to_numbers(cells[name]).to_numpy() for name in ("wind_east", "wind_north"))
        cells["wind_speed"] = pd.Series(np.hypot(*parts), frame.index)
        found["wind_speed"] = east._replace(title=f"{east.title} and {north.title}")
    variables = {name: found[name] for name in VARIABLES if name in found}
    _require_known_units(variables, document)
    used = ", ".join(f"{name} = {column.title!r}" for name, column in variables.items())
    document.notes.assumed.append(f"The weather is read from these columns: {used}.")
    if document.is_log:
        _note_unread_columns(titles, candidates, document)
    measured = {name: column for name, column in found.items() if name.startswith(MEASURED_PREFIX)}
    raw = RawWeather(
        pd.DataFrame({name: cells[name].array for name in variables | measured}, frame.index),
        times.position,
        units={name: column.unit for name, column in variables.items() if column.unit},
        wind_height=found["wind_speed"].match.height if "wind_speed" in found else None,
        measured={
            name.removeprefix(MEASURED_PREFIX): (column.title, column.unit)
            for name, column in measured.items()
        },
        zone=times.zone,
        usual_zone=times.usual_zone,
        headers=titles,
        guessed={
            name: column.title
            for name, column in variables.items()
            if column.match.specificity is Specificity.VAGUE
        },
    )
    raw.latitude, raw.longitude, raw.altitude = (_constant(cells.get(n), n) for n in _COORDINATES)
    titles_used = {name: column.title for name, column in found.items()}
    preamble.complete(raw, titles_used)
    vendor_tables.complete(raw, frame, titles_used, document)
    return raw


def _cells(frame: pd.DataFrame, columns: dict[str, Column]) -> dict[str, pd.Series]:
    return {name: frame.iloc[:, column.position] for name, column in columns.items()}


def _note_unread_columns(titles: list[str], candidates: Candidates, document: Document) -> None:
    read = {column.position for columns in candidates.values() for column in columns}
    if unread := [repr(title) for i, title in enumerate(titles) if title and i not in read]:
        document.notes.assumed.append(
            f"These columns are not used: {first_few(unread, 12)}. To score one, name it with "
            "--measured NAME=HEADER."
        )


def _require_known_units(columns: dict[str, Column], document: Document) -> None:
    for name, column in columns.items():
        unit = document.options.units.get(name, column.unit)
        if name in MAIN_VARIABLES and unit and not is_unit(name, unit):
            raise InputError(
                f"The column {column.title!r} was taken for the {LABELS[name]}, but {unit!r} is no "
                f"unit of that. Choose another column with {flag(f'--column {name}=HEADER')}. Or "
                f"is the unit misspelt? {unit_remedy(name)}"
            )


def _constant(cells: pd.Series | None, name: str) -> float | None:
    """Return a coordinate that every row repeats."""
    values = [] if cells is None else to_numbers(cells).dropna().unique()
    if len(values) != 1 or abs(value := float(values[0])) > _COORDINATES[name]:
        return None
    if name == "altitude" and value < -500:  # a missing-value code
        return None
    return value - 360 if name == "longitude" and value > 180 else value

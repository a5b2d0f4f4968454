"""List the columns of a table that each variable may be in, the best first."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from pvte_common.errors import InputError, suggest
from pvte_common.wording import first_few
from weather.document import MEASURED_PREFIX, MEASURED_TEMPERATURE, Document
from weather.model.labels import encoding_hint, flag
from weather.model.options import MAIN_VARIABLES
from weather.table.header_names import HeaderMatch, Specificity, unit_in, variables_in
from weather.table.timestamp_parsing import holds_dates, parse_time_of_day
from weather.table.units import is_unit

# A format's own headers in lower case, the best first, each with its variable and its unit.
KnownHeaders = Mapping[str, tuple[str, str]]
DATE_VARIABLES = {"time", "date", "month", "day_of_year"}


class Column(NamedTuple):
    position: int
    title: str
    match: HeaderMatch = HeaderMatch(Specificity.OWN_NAME)

    @property
    def unit(self) -> str:
        return self.match.unit

    def in_unit(self, unit: str) -> "Column":
        return self._replace(match=self.match._replace(unit=unit))


Candidates = dict[str, list[Column]]


def match_headers(titles: Sequence[str], known: KnownHeaders | None) -> Candidates:
    """Rank the columns by their headers alone."""
    found: Candidates = {}
    for position, title in enumerate(titles):
        for variable, match in _variables_in(title, known).items():
            found.setdefault(variable, []).append(Column(position, title, match))
    for columns in found.values():
        columns.sort(key=lambda column: (column.match.rank, column.match.order))
    return found


def find_candidates(
    frame: pd.DataFrame, titles: list[str], document: Document, known: KnownHeaders | None
) -> Candidates:
    """Rank the columns, with those that the user names and a log's measurements set apart."""
    measured = document.find_measured(list(titles)) if document.find_measured else {}
    named = _named_by_user(titles, document.options.columns, known)
    taken = {column.position: variable for variable, column in named.items()}
    for name, title in measured.items():
        name, position = MEASURED_PREFIX + name, _position(title, titles)
        if position in taken:
            raise InputError(
                f"The column {title!r} is named both as {taken[position]} and as a measurement. "
                "Keep one of the two."
            )
        named[name] = Column(position, titles[position])
        # A thermometer's error codes depend on its unit. The rig reads the other units itself.
        unit = unit_in(title, "temp_air")
        if name.startswith(MEASURED_TEMPERATURE) and is_unit("temp_air", unit):
            named[name] = named[name].in_unit(unit)
    used = {column.position for column in named.values()}
    found = match_headers(["" if i in used else title for i, title in enumerate(titles)], known)
    found = {name: each for name, each in found.items() if name not in document.options.columns}
    found |= {name: [column] for name, column in named.items()}
    if not found.keys() & MAIN_VARIABLES:
        raise InputError(
            "The file is in no known weather format, and no header names an irradiance or a "
            f"temperature. Its headers are {first_few(map(repr, titles), 8)}. Name the columns "
            f"with {flag('--column ghi=HEADER')} and so on.{encoding_hint(titles)}"
        )
    if not found.keys() & DATE_VARIABLES:
        found |= _time_by_content(frame, titles, found, document)
    else:
        found.pop("elapsed", None)
    return found


def _variables_in(title: str, known: KnownHeaders | None) -> dict[str, HeaderMatch]:
    if known is None:
        return variables_in(title)
    if (key := title.casefold()) not in known:
        return {}
    variable, unit = known[key]
    return {variable: HeaderMatch(Specificity.OWN_NAME, list(known).index(key), unit)}


def _named_by_user(
    titles: list[str], headers: Mapping[str, str], known: KnownHeaders | None
) -> dict[str, Column]:
    named = {}
    for variable, title in headers.items():
        if title:
            position = _position(title, titles)
            title = titles[position]
            matches = _variables_in(title, known)
            if variable == "time" and "elapsed" in matches:
                variable = "elapsed"
            unit = known.get(title.casefold(), ("", ""))[1] if known else unit_in(title, variable)
            match = matches.get(variable, HeaderMatch(Specificity.OWN_NAME, unit=unit))
            match = match._replace(specificity=Specificity.OWN_NAME)
            named[variable] = Column(position, title, match)
    return named


def _position(title: str, titles: list[str]) -> int:
    folded = [each.strip().casefold() for each in titles]
    if title.strip().casefold() not in folded:
        raise InputError(
            f"There is no column {title!r}. {suggest(title, titles)}{encoding_hint(titles)}"
        )
    return folded.index(title.strip().casefold())


def _time_by_content(
    frame: pd.DataFrame, titles: list[str], found: Candidates, document: Document
) -> Candidates:
    """Find the time where no header names it: in a column of dates, or else as elapsed time."""
    head = frame.head(50)
    columns = [Column(position, title) for position, title in enumerate(titles)]
    if dates := [column for column in columns if holds_dates(head.iloc[:, column.position])]:
        found.pop("elapsed", None)
        beside = head.iloc[:, dates[0].position + 1 : dates[0].position + 2].squeeze("columns")
        is_text = isinstance(beside, pd.Series) and beside.dtype.kind == "O"
        if is_text and parse_time_of_day(beside) is not None and beside.str.contains(":").any():
            return {"date": dates, "time": [columns[dates[0].position + 1]]}
        return {"date" if "hour" in found else "time": dates}
    if "elapsed" in found or ("hour" in found and document.options.start):
        return {}
    if titles[0] and not titles[0].startswith("Unnamed"):
        raise InputError(
            f"No time column was found among {first_few(titles, 12)}. Name it with "
            f"{flag('--column time=HEADER')}. For a file without dates, give --start too."
            f"{encoding_hint(titles)}"
        )
    return {"time": columns[:1]}  # pandas writes an index without a name

"""Find the variables of a table by its headers."""

import io
import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from _pvte_shared.errors import InputError, suggest
from weather._file.document import MEASURED, Document, Raw, first_rows, without_cut_row
from weather._model.options import MAIN, VARIABLES, Stamp, parse_timezone
from weather._model.weather import TYPICAL_YEAR
from weather._table.stamps import from_parts, parse_stamps, parse_time_of_day
from weather._table.units import is_unit, unit_remedy

# Patterns for a header's letters and digits, without its unit. The earlier the better.
_NAMES = {
    "ghi": "ghi|globalhorizontal(irradiance|irradiation|radiation)?|globhor|shortwaveradiation"
    "|allskysfcswdwn|gh|ghor|globalradiation|globalirradiance|solarradiation|solarirradiance"
    "|shortwaveradiationinstant|swdown|global|irradiance|radiation",
    "dni": "dni|directnormal(irradiance|irradiation|radiation)?|allskysfcswdni|gbn|dn|bn|bni"
    "|beamnor|beam|directnormalirradianceinstant",
    "dhi": "dhi|diffusehorizontal(irradiance|irradiation|radiation)?|diffhor|diffuseradiation"
    "|allskysfcswdiff|gdh|df|dh|dif|diffuse|diffuseirradiance|diffuseradiationinstant",
    "poa_global": "poaglobal|poa|poairradiance|irradiancepoa|planeofarray(irradiance)?"
    "|gpoa|gti|globinc|gi|globaltiltedirradiance",
    "temp_air": "tempair|airtemp(erature)?|ambienttemp(erature)?|tempamb(ient)?|tamb|tair"
    "|temperature2m|t2m|drybulb(temp|temperature)?|tdry|airtc|ta|temperature|temp",
    "wind_speed": "windspeed|windvel(ocity)?|wspd|ws|wind|vwind|ff",
    "ghi_infrared": "ghiinfrared|irh|allskysfclwdwn|lwd|lwdown"
    "|(sky|horizontal)?infrared(radiation)?|longwave(radiation|down)?",
    "temp_dew": "tempdew|dew(point)?(temp|temperature)?(2m)?|tdew|t2mdew|d2m|td",
    "relative_humidity": "rel(ative)?hum(idity)?(2m)?|rh(2m|um)?|humidity",
    "cloud_cover": "opaque(sky|cloud)cover|opqcld|(total)?(cloud|sky)(cover|amount|fraction)"
    "|totcld|cloudamt|tcc|clouds?|cloudiness",
    "date": "date|datum|fecha|localdate",
    "time": "(local|utc)?(datetime|timestamp|time|dateandtime)(stamp|utc|local|lst|gmt)?"
    "|(time|period|interval|hour)(start|end|ending|beginning)|(start|end)time|timeofday|zeit",
    "year": "year|yr|yyyy",
    "month": "month|mo|mon",
    "day": "day|dy|dom",
    "hour": "hour|hr|hh",
    "minute": "minute|min",
    "seconds": "seconds|elapsed(time|seconds)?",
}
_ZONE = re.compile(r"(?i)(?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?")
_QUALIFIER = re.compile(
    r"(?i)[\d.]+ ?m|air|ambient|avg|mean|poa|panel|module|cell|gust|max|min|std|dir(ection)?"
)
_PARTS = ("year", "month", "day", "hour", "minute")


class Column(NamedTuple):
    position: int
    unit: str = ""
    height: float | None = None  # m


def read_table(document: Document, text: str, usual_date_order: str | None = None) -> Raw:
    """Read tidy comma-separated text, below any title and any row of units."""
    rows = first_rows(text)
    named = {title.casefold() for title in document.options.columns.values() if title}
    scores = [len(_match(row)) + sum(cell.casefold() in named for cell in row) for row in rows]
    header = scores.index(max(scores))
    below = range(header + 1, len(rows))
    first = next((i for i in below if any(re.match(r"-?\d", cell) for cell in rows[i])), None)
    titles = rows[header]
    found = _choose(titles, document)
    if first is None:
        raise InputError("It has a header and no rows of numbers. Save or download it again.")
    if first > header + 1:
        units = dict(enumerate(cell.strip("[]()-") for cell in rows[header + 1]))
        found = {n: c._replace(unit=c.unit or units.get(c.position, "")) for n, c in found.items()}
    frame = pd.read_csv(
        io.StringIO(without_cut_row(text.split("\n", first)[-1])),
        header=None,
        names=range(max(len(titles), len(rows[first]))),
        index_col=False,
        on_bad_lines="skip",
        low_memory=False,
    )
    return _extract(frame, titles, found, document, usual_date_order)


def read_frame(document: Document, frame: pd.DataFrame) -> Raw:
    if isinstance(frame.index, pd.DatetimeIndex) or frame.index.name is not None:
        is_known = "time" in _match([str(frame.index.name)]) or frame.index.dtype.kind != "M"
        name = frame.index.name if is_known else "time"
        frame = frame.reset_index(names=[name], allow_duplicates=True)
    titles = [str(title) for title in frame.columns]
    return _extract(frame, titles, _choose(titles, document), document, None)


def _split_unit(title: str, variable: str) -> tuple[list[str], str]:
    """A header's words, and its unit: in brackets, or else its last words."""
    title = re.sub(r"\(([hni])\)| ?\((?:GHI|DNI|DHI|DIF)\)", r"\1", title)  # these are no units
    title = _ZONE.sub("", title)
    bracketed = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", title)
    name, unit = (bracketed[1], bracketed[2]) if bracketed else (title, "")
    if _QUALIFIER.fullmatch(unit):
        name, unit = f"{name} {unit}", ""
    words = re.findall(r"[^\s_,:#]+", name.lower())
    if variable in VARIABLES and not is_unit(variable, unit):  # then the brackets hold a remark
        starts = (i for i in range(1, len(words)) if is_unit(variable, " ".join(words[i:])))
        if start := next(starts, None):
            words, unit = words[:start], " ".join(words[start:])
    return [word for word in words if word not in ("avg", "mean", "in", "at")], unit


def _recognise(title: str, variable: str) -> tuple[float, str, float | None] | None:
    """If a header names a variable: how unusual the name is, its unit and its height."""
    words, unit = _split_unit(title, variable)
    letters, height = re.sub(r"[^a-z0-9.]", "", "".join(words)), None
    if variable == "wind_speed" and (stated := re.search(r"(\d+(\.\d+)?)m$", letters)):
        letters, height = letters[: stated.start()], float(stated[1])
    for rank, pattern in enumerate(re.split(r"\|(?![^(]*\))", _NAMES[variable])):
        if re.fullmatch(pattern, letters.replace(".", "")):
            return rank + abs((height or 10) - 10) * 100, unit, height
    return None


def _match(titles: Sequence[str]) -> dict[str, Column]:
    found: dict[str, tuple[float, Column]] = {}
    for position, title in enumerate(titles):
        for variable in _NAMES if title[:1].isalpha() or title[:1] == "#" else ():
            if named := _recognise(title, variable):
                candidate = named[0], Column(position, named[1], named[2])
                found[variable] = min(found.get(variable, candidate), candidate)
    return {variable: column for variable, (_, column) in found.items()}


def _choose(titles: list[str], document: Document) -> dict[str, Column]:
    measured = document.extra(list(titles)) if document.extra else {}
    taken = {title.strip().casefold() for title in measured.values()}
    folded = [title.strip().casefold() for title in titles]
    found = _match(["" if title.strip().casefold() in taken else title for title in titles])
    for name, title in measured.items():
        position = _position(title, titles, folded)
        found[MEASURED + name] = Column(position, _split_unit(titles[position], name)[1])
    for variable, title in document.options.columns.items():
        found.pop(variable, None)
        if title:
            position = _position(title, titles, folded)
            if folded[position] in taken:
                raise InputError(f"The column {title!r} is both {variable} and measured. Keep one.")
            found = {name: column for name, column in found.items() if column.position != position}
            named = _recognise(title, variable) or (0, _split_unit(title, variable)[1], None)
            found[variable] = Column(position, *named[1:])
    if not found.keys() & MAIN:
        raise InputError(
            "It is no known weather format, and no header names irradiance or temperature. Name "
            "the columns with --column ghi=HEADER and so on (columns.ghi in a study)."
        )
    if found.keys() & {"time", "date", "month"} or not document.extra:
        found.pop("seconds", None)
    if not found.keys() & {"time", "date", "month", "seconds"}:
        if titles[0] and not titles[0].startswith("Unnamed"):
            raise InputError(
                f"No time column was found among {', '.join(titles[:12])}. "
                "Name it with --column time=HEADER (columns.time in a study)."
            )
        found["time"] = Column(0)  # pandas writes an index without a name
    return found


def _position(title: str, titles: list[str], folded: list[str]) -> int:
    if title.strip().casefold() not in folded:
        raise InputError(f"There is no column {title!r}. {suggest(title, titles)}")
    return folded.index(title.strip().casefold())


def _extract(
    frame: pd.DataFrame,
    titles: list[str],
    found: dict[str, Column],
    document: Document,
    usual_date_order: str | None,
) -> Raw:
    options, notes = document.options, document.notes
    cells = {name: frame.iloc[:, column.position] for name, column in found.items()}
    stamps = _stamps(cells, options.date_order, usual_date_order)
    if "seconds" in found:
        notes.warnings.append(
            f"It has no dates, so its seconds count from 1 January {TYPICAL_YEAR}."
        )
    time_title = " ".join(titles[found[n].position] for n in ("date", "time") if n in found).lower()
    if stamps.tz is None and (zone := _ZONE.search(time_title) or re.search("utc|gmt", time_title)):
        stamps = stamps.tz_localize(parse_timezone(zone[0].upper().replace("GMT", "UTC")))
    hints: dict[str, Stamp] = {"end": "end", "start": "start", "begin": "start"}
    stamp = next((stamp for word, stamp in hints.items() if word in time_title), None)

    variables = [name for name in VARIABLES if name in found]
    for name in variables:
        unit = options.units.get(name, found[name].unit)
        if name in MAIN and unit and not is_unit(name, unit):
            raise InputError(
                f"The column {titles[found[name].position]!r} was taken for {name}, but {unit!r} "
                f"is no unit of that. Choose another with --column {name}=HEADER. Or is the unit "
                f"misspelt? {unit_remedy(name)}"
            )
    used = ", ".join(f"{name} = {titles[found[name].position]!r}" for name in variables)
    notes.assumed.append(f"Columns: {used}.")
    measured = {name: column for name, column in found.items() if name.startswith(MEASURED)}
    return Raw(
        pd.DataFrame({name: cells[name] for name in (*variables, *measured)}).set_axis(stamps),
        stamp,
        units={name: found[name].unit for name in variables if found[name].unit},
        wind_height=found["wind_speed"].height if "wind_speed" in found else None,
        measured={
            name.removeprefix(MEASURED): (titles[column.position], column.unit)
            for name, column in measured.items()
        },
    )


def _stamps(cells: dict[str, pd.Series], order: str | None, usual: str | None) -> pd.DatetimeIndex:
    if "seconds" in cells:
        elapsed = pd.to_timedelta(pd.to_numeric(cells["seconds"], errors="coerce"), unit="s")
        return pd.DatetimeIndex(pd.Timestamp(TYPICAL_YEAR, 1, 1) + elapsed)
    if {"month", "day"} <= cells.keys() and not cells.keys() & {"date", "time"}:
        return from_parts({part: cells[part] for part in _PARTS if part in cells})
    if "date" in cells:
        days = parse_stamps(cells["date"], order, usual)
    elif {"month", "day"} <= cells.keys() and parse_time_of_day(cells["time"]) is not None:
        days = from_parts({part: cells[part] for part in _PARTS[:3] if part in cells})
    elif "time" in cells:
        return parse_stamps(cells["time"], order, usual)
    else:
        raise InputError("It has months but no days. For monthly means, use a site's climate.")
    clock = cells.get("time", cells.get("hour"))
    if clock is None:
        return days
    if (time_of_day := parse_time_of_day(clock)) is None:
        return parse_stamps(clock, order, usual)
    if "time" not in cells and "minute" in cells:
        time_of_day += pd.to_timedelta(
            pd.to_numeric(cells["minute"], errors="coerce").values, "min"
        )
    return days.normalize() + time_of_day

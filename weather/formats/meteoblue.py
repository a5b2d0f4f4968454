"""Read meteoblue's history CSV, which gives each column's name, level and unit in rows above."""

import re

from weather.document import Document, RawWeather, zone_of
from weather.table.table_reader import read_table

NAME = "meteoblue"
_TIMES = ("timestamp", "year")
_VARIABLES = {
    "temperature": "temp_air",
    "dewpoint temperature": "temp_dew",
    "relative humidity": "relative_humidity",
    "wind speed": "wind_speed",
    "cloud cover total": "cloud_cover",
    "total cloud cover": "cloud_cover",
    "shortwave radiation": "ghi",
    "direct shortwave radiation": "bhi",
    "diffuse shortwave radiation": "dhi",
}


def _rows_by_key(document: Document) -> dict[str, list[str]]:
    return {row[0].lower(): ",".join(row[1:]).rstrip(",").split(",") for row in document.head[:15]}


def matches(document: Document) -> bool:
    keys = _rows_by_key(document).keys()
    has_names = bool(keys & {"name", "variable"} and keys & set(_TIMES))
    return has_names and {"lat", "lon", "unit", "level"} <= keys


def read(document: Document) -> RawWeather:
    rows, header = _rows_by_key(document), document.row_starting(*_TIMES) or 0
    titles = [title for title in document.head[header] if title]
    names = rows.get("variable") or rows["name"]
    # These rows start in the second column however many time columns there are.
    count = len([name for name in names if name])
    described = zip(*(row[-count:] for row in (names, rows["level"], rows["unit"])), strict=True)
    for position, (name, level, unit) in enumerate(described, len(titles) - count):
        if titles[position] in document.options.columns.values():
            continue
        height = re.match(r"(\d+) m\b", level)
        variable = _VARIABLES.get(name.lower()) if height or level == "sfc" else None
        at = f" {height[1]} m" if height and variable == "wind_speed" else ""
        titles[position] = f"{variable}{at} ({unit})" if variable else "unused"
    raw = read_table(document, f"{','.join(titles)}\n{document.lines_from(header + 1)}")
    *place, hours = (rows.get(key, [""])[-1] for key in ("lat", "lon", "asl", "utc_offset"))
    raw.locate(place)
    raw.usual_zone = zone_of(hours)
    return raw

"""Read SAM's weather CSV, of which NSRDB downloads are one kind."""

from weather.document import Document, RawWeather, zone_of
from weather.table.table_reader import read_table

NAME = "sam-csv"
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_SYNONYMS |= {"tz": "time zone", "timezone": "time zone", "elev": "elevation", "el": "elevation"}
_NSRDB_WIND_HEIGHT = 2.0  # m


def _keys(row: list[str]) -> list[str]:
    return [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in row]


def _site_row(document: Document) -> int | None:
    """Find the row of the site's keys. Their values follow it, and then the columns' names."""
    head = document.head[:12]
    for i, (keys, columns) in enumerate(zip(head, head[2:], strict=False)):
        if {"latitude", "longitude", "time zone"} <= set(_keys(keys)) and "hour" in _keys(columns):
            return i
    return None


def matches(document: Document) -> bool:
    return _site_row(document) is not None


def read(document: Document) -> RawWeather:
    row = _site_row(document) or 0
    site = dict(zip(_keys(document.head[row]), document.head[row + 1], strict=False))
    raw = read_table(document, document.lines_from(row + 2))
    raw.drop_unasked_poa(document.options)  # often a column of zeros
    raw.zone, raw.usual_zone = zone_of(site.get("time zone")), zone_of(site.get("local time zone"))
    raw.local_standard_time, raw.guessed = True, {}  # its "Beam" is DNI
    has_minutes = "minute" in _keys(raw.headers)
    raw.stamp = "middle" if has_minutes else "start"  # SAM takes the sun at a stated minute
    raw.locate(map(site.get, ("latitude", "longitude", "elevation")))
    if site.get("source", "").upper() == "NSRDB":
        raw.wind_height = raw.wind_height or _NSRDB_WIND_HEIGHT
    return raw

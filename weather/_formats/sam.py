"""NSRDB downloads, and SAM's weather CSV, of which they are one kind."""

from weather._file.document import Document, Raw, number
from weather._table.columns import read_table

NAME = "sam-csv"
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_SYNONYMS |= {"tz": "time zone", "timezone": "time zone", "elev": "elevation", "el": "elevation"}
_NSRDB_WIND_HEIGHT = 2.0  # m


def _site(document: Document) -> dict[str, str]:
    names = (_SYNONYMS.get(cell.lower(), cell.lower()) for cell in document.head[0])
    return dict(zip(names, document.head[1], strict=False))


def matches(document: Document) -> bool:
    has_columns = len(document.head) > 2 and "hour" in map(str.lower, document.head[2])
    return has_columns and {"latitude", "longitude", "time zone"} <= _site(document).keys()


def read(document: Document) -> Raw:
    site, raw = _site(document), read_table(document, document.lines_from(2))
    if "ghi" in raw.data and not document.names_a_plane:
        raw.data = raw.data.drop(columns="poa_global", errors="ignore")  # often a column of zeros
    hours, local = (number(site.get(key)) for key in ("time zone", "local time zone"))
    raw.zone, raw.usual_zone = (None if each is None else f"{each:g}" for each in (hours, local))
    raw.local_standard_time = True
    has_minutes = "minute" in map(str.lower, document.head[2])
    raw.stamp = "middle" if has_minutes else "start"  # SAM takes the sun at a stated minute
    place = (number(site.get(key)) for key in ("latitude", "longitude", "elevation"))
    raw.latitude, raw.longitude, raw.altitude = place
    if site.get("source", "").upper() == "NSRDB":
        raw.wind_height = raw.wind_height or _NSRDB_WIND_HEIGHT
    return raw

"""NSRDB downloads, and SAM's weather CSV, of which they are one kind."""

import io

from pvlib.iotools import read_nsrdb_psm4

from weather._file.document import Document, Raw
from weather._model.options import fixed_offset
from weather._table.columns import read_table

NAME = "sam-csv"
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_SYNONYMS |= {"tz": "time zone", "timezone": "time zone", "elev": "elevation", "el": "elevation"}


def _site(document: Document) -> dict[str, str]:
    names = (_SYNONYMS.get(cell.lower(), cell.lower()) for cell in document.head[0])
    return dict(zip(names, document.head[1], strict=False))


def matches(document: Document) -> bool:
    has_columns = len(document.head) > 2 and "hour" in map(str.lower, document.head[2])
    return has_columns and {"latitude", "longitude", "time zone"} <= _site(document).keys()


def read(document: Document) -> Raw:
    site = _site(document)
    zone = fixed_offset(float(site["time zone"]))
    has_minutes = "minute" in map(str.lower, document.head[2])
    try:
        raw = Raw(read_nsrdb_psm4(io.StringIO(document.table))[0], None)
    except (KeyError, ValueError):  # pvlib takes only whole NSRDB files in whole-hour zones
        raw = read_table(document, document.lines_from(2))
        raw.data = raw.data.tz_localize(zone).drop(columns="poa_global", errors="ignore")
    raw.stamp = "middle" if has_minutes else "start"  # SAM takes the sun at a stated minute
    raw.latitude, raw.longitude = float(site["latitude"]), float(site["longitude"])
    raw.altitude = float(site.get("elevation") or 0)
    return raw

"""Read SolarAnywhere's own CSV format.

pvlib's reader is not used, because it knows only the vendor's older column names.
"""

from weather.document import Document, RawWeather, zone_of
from weather.model.options import TimestampPosition
from weather.table.table_reader import read_table

NAME = "solaranywhere"
_TIME = "ObservationTime(LST)"
_POSITIONS: dict[str, TimestampPosition] = {
    "beg": "start",
    "sta": "start",
    "mid": "middle",
    "end": "end",
}


def matches(document: Document) -> bool:
    return document.row_starting(_TIME) == 1


def read(document: Document) -> RawWeather:
    raw = read_table(document, "time" + document.lines_from(1)[len(_TIME) :], "mdy")
    hours, *place = [*document.head[0], *[""] * 7][3:7]
    raw.locate(place)
    raw.zone, raw.local_standard_time = zone_of(hours), True
    method = " ".join(document.head[0]).partition("Averaging Method:")[2].strip().lower()
    raw.stamp = _POSITIONS.get(method[:3])
    return raw

"""Read NREL's typical meteorological year, third edition (TMY3).

pvlib's reader is not used, because it moves 29 February onto 1 March.
"""

from weather.document import Document, RawWeather, number, zone_of
from weather.table.table_reader import read_table

NAME = "tmy3"
_HEADER = "Date (MM/DD/YYYY)"


def matches(document: Document) -> bool:
    if not (row := document.row_starting(_HEADER)) or len(document.head[row - 1]) < 6:
        return False
    has_time = "time (hh:mm)" in map(str.lower, document.head[row])
    return has_time and any(number(cell) is not None for cell in document.head[row - 1][3:6])


def read(document: Document) -> RawWeather:
    row = document.row_starting(_HEADER) or 1
    raw = read_table(document, document.lines_from(row))
    station = [*document.head[row - 1][3:], "", "", "", ""]
    while station[0] and number(station[0]) is None:  # a name with a comma in it
        del station[0]
    raw.locate(station[1:4])
    raw.stamp, raw.zone, raw.local_standard_time = "end", zone_of(station[0]), True
    return raw

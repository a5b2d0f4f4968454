"""Read Campbell Scientific's TOA5 files, whose timestamps mark the end of each interval."""

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table

NAME = "toa5"


def matches(document: Document) -> bool:
    return document.row_starting("TOA5") is not None


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.lines_from((document.row_starting("TOA5") or 0) + 1))
    raw.stamp = "end"
    return raw

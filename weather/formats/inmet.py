"""Read the files of the automatic stations of Brazil's INMET."""

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table

NAME = "inmet"


def matches(document: Document) -> bool:
    return bool(document.row_starting("CODIGO (WMO)") and document.row_starting("UF:"))


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.table, usual_date_order="dmy")
    raw.stamp, raw.zone = "end", "UTC"
    return raw

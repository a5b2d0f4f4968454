"""Read PVsyst's hourly export, which has no coordinates and no time zone."""

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table

NAME = "pvsyst"


def matches(document: Document) -> bool:
    return document.head[0][0].upper().startswith("PVSYST")


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.table, usual_date_order="dmy")
    raw.drop_unasked_poa(document.options)  # of some other plane
    raw.stamp, raw.local_standard_time = "start", True
    return raw

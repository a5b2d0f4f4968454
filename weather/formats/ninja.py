"""Read the weather that renewables.ninja gives for a point."""

import re

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table

NAME = "renewables-ninja"


def matches(document: Document) -> bool:
    return document.row_starting("# Renewables.ninja Weather") is not None


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.table)
    if place := re.search(r" - (-?\d+\.\d+), ?(-?\d+\.\d+) - ", document.text[:500]):
        raw.latitude, raw.longitude = float(place[1]), float(place[2])
    raw.stamp, raw.zone = "start", raw.usual_zone
    return raw

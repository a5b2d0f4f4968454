"""Read PVsyst's standard weather format, which Meteonorm, Solargis and others write."""

import re

import pandas as pd

from weather.document import Document, RawWeather
from weather.table.preamble import Preamble
from weather.table.table_reader import read_table

NAME = "pvsyst-standard"


def matches(document: Document) -> bool:
    kind = r"(?i)# ?(meteo|tmy|weather data) (sub-?)?hourly data"
    return any(re.match(kind, row[0]) for row in document.head[:5])


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.table)
    tags = Preamble([row for row in document.head if row[0].startswith("#")], [])
    timestamps = raw.data.index
    if (year := tags.value("^year")) and "year" not in map(str.lower, raw.headers):
        timestamps += pd.DateOffset(years=int(year) - timestamps.min().year)
    if tags.find(r"^time step\W+hour"):
        timestamps = timestamps.floor("h")  # PVsyst does not read the minutes of hourly data
    shift = 60 * (tags.value("^hour shift") or 0) + (tags.value("^time shift") or 0)
    raw.data = raw.data.set_axis(timestamps + pd.Timedelta(minutes=shift))
    raw.stamp, raw.zone, raw.local_standard_time = "start", raw.usual_zone, True
    if (west := tags.value("^plane azimuth")) is not None:  # it counts from the equator's side
        raw.plane_azimuth = (180 + west if (raw.latitude or 0) >= 0 else -west) % 360
    return raw

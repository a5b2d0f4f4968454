"""Read the hourly station data of the Netherlands' KNMI."""

import re

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table

NAME = "knmi"
_COLUMNS = {
    "yyyymmdd": ("date", ""),
    "hh": ("hour", ""),
    "h": ("hour", ""),
    "q": ("ghi", "J/cm2"),
    "t": ("temp_air", "0.1 °C"),
    "fh": ("wind_speed", "0.1 m/s"),  # the hour's mean; FF is that of its last ten minutes
    "ff": ("wind_speed", "0.1 m/s"),
    "td": ("temp_dew", "0.1 °C"),
    "u": ("relative_humidity", "%"),
    "n": ("cloud_cover", "oktas"),
}
_STATION = re.compile(
    r"(?m)^#? *\d{3}:?[ ,]+(\d+\.\d+)[ ,]+(\d+\.\d+)[ ,]+(-?\d+\.\d+)[ ,]+[A-Za-z]"
)


def matches(document: Document) -> bool:
    return bool(re.search(r"(?im)^#? *STN,YYYYMMDD,", document.table[:20_000]))


def read(document: Document) -> RawWeather:
    raw = read_table(document, document.table, known=_COLUMNS)
    if len(stations := _STATION.findall(document.table[:20_000])) == 1:
        raw.longitude, raw.latitude, raw.altitude = map(float, stations[0])
    raw.stamp, raw.zone = "end", "UTC"
    return raw

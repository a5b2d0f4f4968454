"""Read the five-minute files of the US Climate Reference Network (CRN)."""

import io
import re

from pvlib.iotools import read_crn

from weather.document import Document, RawWeather

NAME = "crn"
_ROW = re.compile(r"\d{5} \d{8} \d{4} \d{8} \d{4} .{6} +-?\d+\.\d\d +-?\d+\.\d\d .*")
_FIELDS = 23
_WIND_HEIGHT = 1.5  # m


def matches(document: Document) -> bool:
    row = _ROW.search(document.text[:1000])
    return bool(row and len(row[0].split()) == _FIELDS)


def read(document: Document) -> RawWeather:
    rows = [row for row in _ROW.findall(document.text) if len(row.split()) == _FIELDS]
    data = read_crn(io.StringIO("\n".join(rows)))
    for name in ("ghi", "wind_speed", "relative_humidity"):
        data[name] = data[name].where(data[f"{name}_flag"] == 0)
    latitude, longitude = map(float, data[["latitude", "longitude"]].median())
    return RawWeather(data, "end", latitude, longitude, wind_height=_WIND_HEIGHT)

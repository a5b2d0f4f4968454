"""Read NREL's typical meteorological year, second edition (TMY2)."""

import re

from pvlib.iotools import read_tmy2

from weather.document import Document, RawWeather, as_file
from weather.model.weather import TYPICAL_YEAR

NAME = "tmy2"
_STATION = re.compile(r"\s*\d{5} .*? (-?\d+ +[NS] *\d+ +\d+ +[EW] *\d+ +\d+ +-?\d+) *\n")
_COLUMNS = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "DryBulb": "temp_air", "Wspd": "wind_speed"}
_COLUMNS |= {"DewPoint": "temp_dew", "OpqCld": "cloud_cover"}
_UNITS = {"temp_air": "0.1 °C", "wind_speed": "0.1 m/s", "cloud_cover": "tenths"}


def matches(document: Document) -> bool:
    return bool(_STATION.match(document.text[:200]))


def read(document: Document) -> RawWeather:
    station = _STATION.match(document.text)
    assert station
    rows = [f" {line.strip()}" for line in document.text[station.end() :].split("\n")]
    # pvlib stumbles on a city of two words.
    header = re.sub("([NSEW])", r"\1 ", station[1])
    with as_file("\n".join([f"0 - - {header}", *(row for row in rows if len(row) == 142)])) as path:
        data, meta = read_tmy2(path)
    data.index = data.index.map(lambda stamp: stamp.replace(year=TYPICAL_YEAR))
    place = meta["latitude"], meta["longitude"], meta["altitude"]
    return RawWeather(data.rename(columns=_COLUMNS), "start", *place, units=dict(_UNITS))

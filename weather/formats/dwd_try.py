"""Read the test reference years (TRY) of Germany's weather service, DWD."""

import math
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib.solarposition import equation_of_time_spencer71

from weather.document import Document, RawWeather
from weather.table.table_reader import read_table
from weather.table.timestamp_parsing import to_numbers

NAME = "dwd-try"
_HEADER = re.compile(r"(?m)^(.*\bMM\s+DD\s+HH\b.*)\n\s*\*\*\*.*\n")
_COLUMNS = {
    "mm": ("month", ""),
    "dd": ("day", ""),
    "hh": ("hour", ""),
    "t": ("temp_air", "°C"),
    "wg": ("wind_speed", "m/s"),
    "n": ("cloud_cover", "oktas"),
    "rf": ("relative_humidity", "%"),
    "b": ("bhi", "W/m2"),
    "d": ("dhi", "W/m2"),
    "a": ("ghi_infrared", "W/m2"),
}
# ETRS89 / Lambert conformal conic for Europe (EPSG:3034), on the GRS80 ellipsoid.
_RADIUS_M, _ECCENTRICITY = 6_378_137.0, 0.081_819_191_042_8
_PARALLELS, _ORIGIN, _ORIGIN_M = (35, 65), (52, 10), (4_000_000, 2_800_000)


def matches(document: Document) -> bool:
    return bool(_HEADER.search(document.text[:10_000]))


def read(document: Document) -> RawWeather:
    header = _HEADER.search(document.text)
    assert header
    titles = header[1].split()
    rows = [line.split() for line in document.text[header.end() :].split("\n")]
    rows = [cells for cells in rows if len(cells) == len(titles)]
    table = "".join(",".join(cells) + "\n" for cells in (titles, *rows))
    raw = read_table(document, table, known=_COLUMNS)
    raw.stamp, raw.zone, raw.local_standard_time = "end", "+1", True
    above = document.text[: header.start()]
    east, north = (re.search(rf"{key}\s*:\s*(\d+)", above) for key in ("Rechtswert", "Hochwert"))
    if east and north:
        raw.latitude, raw.longitude = _from_lambert_grid(float(east[1]), float(north[1]))
    elif len(angles := re.findall(r"(\d+)\D{1,2}?\s*(\d+)'\s*[NOE]\b", above)) == 2:
        raw.latitude, raw.longitude = (int(whole) + int(minutes) / 60 for whole, minutes in angles)
    if altitude := re.search(r"(-?\d+) Meter \S+ NN", above):
        raw.altitude = float(altitude[1])
    if "IK" in titles and raw.longitude is not None and len(rows) == len(raw.data):
        is_computed = np.array([cells[titles.index("IK")] == "9" for cells in rows])
        raw.data = _on_one_clock(raw.data, is_computed, raw.longitude)
        raw.stamp = "middle"
        document.notes.assumed.append(
            "In DWD's years of 2010, computed irradiance (IK = 9) belongs to its timestamp, and "
            "measured irradiance to the hour before it in true solar time."
        )
    return raw


def _on_one_clock(
    data: pd.DataFrame, is_computed: NDArray[np.bool_], longitude: float
) -> pd.DataFrame:
    """Move a year of 2010 to regular steps, with the irradiance that belongs to their middles."""
    is_dated = data.index.notna()
    data = data[is_dated]
    solar_lead_minutes = 4 * (longitude - 15) + equation_of_time_spencer71(data.index.day_of_year)
    minutes = np.where(is_computed[is_dated], 0.0, -30 - solar_lead_minutes)
    common = 0 if np.median(minutes) > -15 else -30  # the grid that needs the least interpolation
    stamped = (data.index - data.index[0]) / pd.Timedelta(minutes=1)
    order = np.argsort(stamped + minutes, kind="stable")
    for name in data.columns.intersection(["bhi", "dhi"]):
        values = to_numbers(data[name]).where(lambda w_m2: w_m2.between(0, 1800)).to_numpy()
        moved = np.interp(stamped + common, (stamped + minutes)[order], values[order])
        data = data.assign(**{name: moved})
    moments = data.index + pd.Timedelta(minutes=common)
    if len(data) == 8760 and moments[-1].year > moments[0].year:  # hour 24 of the last day
        moments = moments[:-1].insert(0, moments[0] - pd.Timedelta(hours=1))
        data = data.iloc[np.arange(-1, len(data) - 1)]
    return data.set_axis(moments)


def _from_lambert_grid(east: float, north: float) -> tuple[float, float]:
    """Return the latitude and longitude [°] of a grid point [m]."""

    def isometric(phi: float) -> float:
        return math.asinh(math.tan(phi)) - flattening_term(phi)

    def flattening_term(phi: float) -> float:
        return _ECCENTRICITY * math.atanh(_ECCENTRICITY * math.sin(phi))

    def parallel_radius(phi: float) -> float:
        return _RADIUS_M * math.cos(phi) / math.sqrt(1 - (_ECCENTRICITY * math.sin(phi)) ** 2)

    south, upper, origin = map(math.radians, (*_PARALLELS, _ORIGIN[0]))
    cone = math.log(parallel_radius(south) / parallel_radius(upper))
    cone /= isometric(upper) - isometric(south)
    # Distances from the cone's apex fall exponentially with the isometric latitude.
    to_south = parallel_radius(south) / cone
    to_origin = to_south * math.exp(cone * (isometric(south) - isometric(origin)))
    x, y = east - _ORIGIN_M[0], to_origin - (north - _ORIGIN_M[1])
    wanted = isometric(south) - math.log(math.hypot(x, y) / to_south) / cone
    latitude = origin
    for _ in range(5):
        latitude = math.atan(math.sinh(wanted + flattening_term(latitude)))
    longitude = _ORIGIN[1] + math.degrees(math.atan2(x, y)) / cone
    return round(math.degrees(latitude), 4), round(longitude, 4)

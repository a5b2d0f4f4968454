"""Tell from the time zone database whether an offset from UTC may be a site's summer time."""

import re
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from weather.checks.solar_geometry import Array
from weather.checks.time_grid import standard_offset
from weather.irradiance.sun import Place

_NEAREST = 3  # a site near a border may belong to any of the nearest zones


def may_be_summer_time(moments: pd.DatetimeIndex, offset: float, place: Place) -> bool:
    """Tell whether a zone near the site kept this offset [h] as summer time in all the period."""
    if not offset or np.isnan(place.latitude):
        return False
    names, latitudes, longitudes = _reference_cities()
    east = ((longitudes - place.longitude + 180) % 360 - 180) * np.cos(np.radians(place.latitude))
    distances = np.hypot(latitudes - place.latitude, east)
    sample = moments[np.linspace(0, len(moments) - 1, 12).astype(int)]
    for city in np.argsort(distances)[:_NEAREST]:
        if distances[city] > 2 * distances.min() + 1:
            break
        zone = ZoneInfo(names[city])
        in_force = {moment.utcoffset() / pd.Timedelta("1h") for moment in sample.tz_convert(zone)}
        if in_force == {offset} and offset > standard_offset(zone, sample[0].year):
            return True
    return False


@cache
def _reference_cities() -> tuple[list[str], Array, Array]:
    """Return the name of each zone, and the latitude and the longitude [°] of its main city."""
    text = (files("tzdata.zoneinfo") / "zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", text)

    def degrees(whole: str, minutes: str) -> float:
        return int(whole) + int(whole[0] + minutes) / 60

    latitudes = np.array([degrees(*row[:2]) for row in rows])
    return [row[4] for row in rows], latitudes, np.array([degrees(*row[2:4]) for row in rows])

"""The sun's position, and GHI, DNI and DHI from one another."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance, solarposition
from pvlib.location import lookup_altitude

_ROWS_AT_ONCE = 100_000  # pvlib holds some thirty arrays of their length
_LOWEST_SUN = np.cos(np.radians(87))  # below it, dividing by cos z magnifies every error


class Place(NamedTuple):
    latitude: float
    longitude: float
    altitude: float


def altitude_at(latitude: float, longitude: float) -> float:
    """Return the altitude [m] on pvlib's map, whose cells are about 9 km wide."""
    return float(lookup_altitude(latitude, longitude))


def sun_position(
    moments: pd.DatetimeIndex, latitude: float, longitude: float, altitude: float
) -> pd.DataFrame:
    # Within 0.02° of NREL's algorithm, at a fifth of its time and memory.
    pressure, parts = atmosphere.alt2pres(altitude), []
    for start in range(0, max(len(moments), 1), _ROWS_AT_ONCE):
        some = moments[start : start + _ROWS_AT_ONCE]
        sun = solarposition.ephemeris(some, latitude, longitude, pressure)
        parts.append(sun[["apparent_zenith", "azimuth"]])
    return pd.concat(parts)


def complete_components(data: pd.DataFrame) -> pd.DataFrame:
    """Give GHI, DNI and DHI wherever two are known, or GHI alone (by Erbs' model)."""
    ghi, dni, dhi = (data.reindex(columns=[name])[name] for name in ("ghi", "dni", "dhi"))
    if not (ghi.hasnans or dni.hasnans or dhi.hasnans):
        return data
    zenith, day = data["apparent_zenith"], data.index.tz_convert(None).day_of_year.to_numpy()
    cos_zenith = np.cos(np.radians(zenith)).clip(lower=0)
    ghi = ghi.fillna(dni * cos_zenith + dhi)
    dhi = dhi.fillna((ghi - dni * cos_zenith).clip(lower=0))
    if dhi.hasnans:
        erbs = irradiance.erbs(ghi.values, zenith.values, day)["dhi"]
        dhi = dhi.fillna(pd.Series(erbs, ghi.index))
    beam = ((ghi - dhi) / cos_zenith.clip(lower=_LOWEST_SUN)).clip(0, 1100)
    return data.assign(ghi=ghi, dni=dni.fillna(beam.mask(cos_zenith == 0, beam * 0)), dhi=dhi)

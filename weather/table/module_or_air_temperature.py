"""Tell a module's temperature from the air's by how it follows the irradiance."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# K for each W/m². Over a week the air rises by up to 0.016, and a module by 0.023 or more.
MOST_RISE_OF_AIR = 0.02
_DAYLIGHT_W_M2, _LEAST_SPREAD_W_M2, _FEWEST_ROWS = 20, 80, 8


def solar_days(moments: pd.DatetimeIndex, irradiance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Count time in days, so that a whole number is the noon that the irradiance shows."""
    days = moments.as_unit("s").asi8 / 86400
    noon = np.angle(np.nansum(irradiance * np.exp(2j * np.pi * (days % 1)))) / (2 * np.pi)
    return np.asarray(days - noon)


def rise_with_irradiance(temperature: pd.Series, irradiance: pd.Series) -> float:
    """Return the slope of a temperature against the irradiance [K m²/W], or NaN without sun.

    Each day has its own level, and the warming from morning to evening is fitted too, so that
    neither the season nor the air's lag behind the sun counts.
    """
    usable = irradiance.between(_DAYLIGHT_W_M2, 1800).to_numpy() & irradiance.index.notna()
    usable &= temperature.between(-80, 200).to_numpy()
    if usable.sum() < _FEWEST_ROWS:
        return np.nan
    sun = irradiance.to_numpy(float)[usable]
    time = solar_days(irradiance.index[usable], sun)
    day = np.unique(np.rint(time), return_inverse=True)[1]
    sun, time, warmth = (
        values - (np.bincount(day, values) / np.bincount(day))[day]
        for values in (sun, time, temperature.to_numpy(float)[usable])
    )
    if not time.any():
        return np.nan
    sun = sun - time * (sun @ time) / (time @ time)
    return float(sun @ warmth / (sun @ sun)) if sun.std() > _LEAST_SPREAD_W_M2 else np.nan

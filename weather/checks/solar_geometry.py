"""A fast approximation of the sun's path, for checks that try several clocks or planes."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import solarposition

Array = NDArray[np.float64]
# By the day of the year.
_EQUATION_OF_TIME_H = solarposition.equation_of_time_spencer71(np.arange(367)) / 60
_DECLINATION = solarposition.declination_spencer71(np.arange(367))


class SunPath(NamedTuple):
    solar_hours: Array  # apparent solar time since 1970
    declination: Array  # rad
    latitude: float  # rad

    @classmethod
    def at(cls, moments: pd.DatetimeIndex, latitude: float, longitude: float) -> Self:
        day = moments.day_of_year.to_numpy()
        hours = moments.as_unit("s").asi8 / 3600 + longitude / 15
        return cls(hours + _EQUATION_OF_TIME_H[day], _DECLINATION[day], np.radians(latitude))

    def later(self, minutes: float) -> Self:
        return self._replace(solar_hours=self.solar_hours + minutes / 60)

    @property
    def hour_angle(self) -> Array:
        return np.radians(15 * (self.solar_hours % 24 - 12))

    @property
    def zenith_terms(self) -> tuple[Array, Array]:
        """The two terms of cos(zenith) = level + swing cos(hour angle)."""
        level = np.sin(self.latitude) * np.sin(self.declination)
        return level, np.cos(self.latitude) * np.cos(self.declination)

    @property
    def cos_zenith(self) -> Array:
        level, swing = self.zenith_terms
        return level + swing * np.cos(self.hour_angle)

    @property
    def direction(self) -> Array:
        """The unit vector to the sun, as rows of its eastward, northward and upward parts."""
        across, angle = np.cos(self.declination), self.hour_angle
        north = np.cos(self.latitude) * np.sin(self.declination)
        north = north - np.sin(self.latitude) * across * np.cos(angle)
        return np.array([-across * np.sin(angle), north, self.cos_zenith])

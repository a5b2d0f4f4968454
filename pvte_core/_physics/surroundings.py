"""What a step's weather and tilt mean for a face, before its temperature is known.

Temperatures are in kelvin, and every function takes arrays.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pvte_core._physics.constants import STEFAN_BOLTZMANN

Array = NDArray[np.float64]
PRANDTL = 0.71


def flat_plate(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Forced convection [W/m²/K] of laminar flow along a plate of a length [m]."""
    return 3.83 * np.sqrt(wind_speed / length)


def mcadams(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Forced convection [W/m²/K] of a smooth surface (McAdams, as in Mejdal 2025, Eq. 2)."""
    feet_per_second = 294.26 / temp_air * wind_speed / 0.3048
    btu_coefficient = 0.99 + 0.21 * feet_per_second
    fast = np.flatnonzero(feet_per_second >= 16)
    btu_coefficient[fast] = 0.5 * feet_per_second[fast] ** 0.78
    return 5.678 * btu_coefficient


def sharples_windward(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Forced convection [W/m²/K] (Sharples and Charlesworth, as in Monedero 2018, Eq. 22)."""
    return 3.3 * wind_speed + 6.5


def sharples_leeward(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Forced convection [W/m²/K] (Sharples and Charlesworth, as in Monedero 2018, Eq. 23)."""
    return 2.2 * wind_speed + 8.3


FORCED_CONVECTION: dict[str, Callable[[Array, Array, float], Array]] = {
    correlation.__name__: correlation
    for correlation in (flat_plate, mcadams, sharples_windward, sharples_leeward)
}


def sky_temperature(temp_air: Array) -> Array:
    """Clear-sky radiant temperature [K] (Swinbank, as in Mejdal 2025, Eq. 7)."""
    return 0.0552 * temp_air * np.sqrt(temp_air)


def radiant_temperature(infrared: Array) -> Array:
    """Temperature [K] of the black body that gives an infrared flux [W/m²]."""
    return np.sqrt(np.sqrt(infrared / STEFAN_BOLTZMANN))


def sky_view(tilt: Array) -> Array:
    """The share of the front's view that is sky, at a tilt [°]. The rear has the rest."""
    return np.asarray((1 + np.cos(np.radians(tilt))) / 2)


def angle_from_vertical(tilt: Array) -> Array:
    """The angle [rad] of Fujii and Imura's correlation, which holds up to 60°."""
    return np.asarray(np.radians(np.minimum(90 - tilt, 60)))


def critical_rayleigh(angle: Array) -> Array:
    """Where the flow over a plate at an angle [rad] from the vertical stops being laminar."""
    return PRANDTL * 1.327e10 * np.exp(-3.708 * angle)

"""What a step's weather and tilt mean for a face, before its temperature is known.

Temperatures are in kelvin, and every function takes arrays.
"""

from collections.abc import Callable
from math import log

import numpy as np

from pvte_core.physics.constants import PRANDTL
from pvte_core.physics.stack_parameters import Array

ROUGHNESS_LENGTH = 0.03  # m, of open grassland


def flat_plate(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Return the forced convection [W/m²/K] of laminar flow along a plate of a length [m]."""
    return 3.83 * np.sqrt(wind_speed / length)


def turbulent_plate(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Return the forced convection [W/m²/K] of a turbulent plate, Nu = 0.037 Re^0.8 Pr^(1/3)."""
    return np.asarray(5.74 * wind_speed**0.8 * length**-0.2)


def mcadams(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Return the forced convection [W/m²/K] of a smooth face (McAdams; Mejdal 2025, Eq. 2)."""
    feet_per_second = 294.26 / temp_air * wind_speed / 0.3048
    btu_coefficient = 0.99 + 0.21 * feet_per_second
    fast = np.flatnonzero(feet_per_second >= 16)
    btu_coefficient[fast] = 0.5 * feet_per_second[fast] ** 0.78
    return 5.678 * btu_coefficient


def sharples_windward(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Return the forced convection [W/m²/K] (Sharples, as in Monedero 2018, Eq. 22)."""
    return 3.3 * wind_speed + 6.5


def sharples_leeward(wind_speed: Array, temp_air: Array, length: float) -> Array:
    """Return the forced convection [W/m²/K] (Sharples, as in Monedero 2018, Eq. 23)."""
    return 2.2 * wind_speed + 8.3


FORCED_CONVECTION: dict[str, Callable[[Array, Array, float], Array]] = {
    correlation.__name__: correlation
    for correlation in (flat_plate, turbulent_plate, mcadams, sharples_windward, sharples_leeward)
}


def wind_share_at(height: float | None) -> float:
    """Return the wind at a height [m] over that at 10 m, by the logarithmic profile."""
    return log(height / ROUGHNESS_LENGTH) / log(10 / ROUGHNESS_LENGTH) if height else 1.0


def sky_view(tilt: Array) -> Array:
    """Return the share of the front's view that is sky, at a tilt [°]. The rear has the rest."""
    return np.asarray((1 + np.cos(np.radians(tilt))) / 2)


def angle_from_vertical(tilt: Array) -> Array:
    """Return the angle [rad] of Fujii and Imura's correlation, which holds up to 60°."""
    return np.asarray(np.radians(np.minimum(90 - tilt, 60)))


def critical_rayleigh(angle: Array) -> Array:
    """Return the Ra that ends laminar flow over a plate at an angle [rad] from the vertical."""
    return PRANDTL * 1.327e10 * np.exp(-3.708 * angle)

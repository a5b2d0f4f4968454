"""Evaporation from a wet surface, by its analogy with convection. Temperatures are in kelvin.

The first two functions take a number or an array.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core.physics.compiled import compiled, exp
from pvte_core.physics.constants import SEA_LEVEL_PRESSURE, WATER_LATENT_HEAT, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array

HUMID_HEAT = 1006.0  # J/kg/K; with a Lewis factor of 1, mass transfer is convection over this
_WATER_OVER_AIR = 0.622  # their molar masses
_MOST_VAPOUR = 0.9  # of the pressure; W has a pole at 1, so beyond this it follows its tangent


@compiled
def vapour_share(temp: Any, pressure_ratio: Any) -> tuple[Any, Any]:
    """Return the saturation pressure over the air's, by the Magnus formula, and its slope [1/K]."""
    celsius = temp - ZERO_CELSIUS
    inverse = 1 / (celsius + 243.04)
    share = 610.94 * exp(17.625 * celsius * inverse) / (SEA_LEVEL_PRESSURE * pressure_ratio)
    return share, share * 17.625 * 243.04 * inverse**2


@compiled
def saturation_humidity(temp: Any, pressure_ratio: float) -> tuple[Any, Any]:
    """Return the humidity ratio W of saturated air [kg/kg], and its slope [1/K]."""
    share, share_slope = vapour_share(temp, pressure_ratio)
    held = np.minimum(share, _MOST_VAPOUR)
    by_share = _WATER_OVER_AIR / (1 - held) ** 2
    return _WATER_OVER_AIR * held / (1 - held) + by_share * (share - held), by_share * share_slope


@compiled
def wet_potential(temp: float, humidity: float, pressure_ratio: float) -> tuple[float, float]:
    """Return the heat of evaporation over the convective coefficient [K], and its slope."""
    saturated, slope = saturation_humidity(temp, pressure_ratio)
    scale = WATER_LATENT_HEAT / HUMID_HEAT * (saturated > humidity)  # dew is not counted
    return scale * (saturated - humidity), scale * slope


def wet_bulb_exceeds(
    temp: float, temp_air: Array, humidity: Array, pressure_ratio: float
) -> NDArray[np.bool_]:
    """Flag the air that brings a wet surface at `temp` more heat than evaporation takes from it."""
    saturated, _ = saturation_humidity(temp, pressure_ratio)
    evaporated = WATER_LATENT_HEAT * (saturated - humidity)
    return np.asarray(HUMID_HEAT * (temp_air - temp) > evaporated)

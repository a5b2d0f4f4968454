"""Heat that plate fins give to the air. Nusselt numbers are on the gap between two fins."""

from math import sqrt

import numpy as np

from pvte_core.physics.air_properties import air_conductivity, air_viscosity_squared
from pvte_core.physics.compiled import cached, compiled, cube_root, tanh
from pvte_core.physics.constants import ALUMINIUM_CONDUCTIVITY, GRAVITY, PRANDTL
from pvte_core.physics.stack_parameters import Array, FinShape

_PRANDTL_CUBE_ROOT = PRANDTL ** (1 / 3)
_TINY = 1e-100  # for still air at the fins' own temperature


@compiled
def bar_cohen_rohsenow(elenbaas: float) -> float:
    """Return Nu for natural convection between vertical plates."""
    return elenbaas / sqrt(576 + 2.873 * elenbaas * sqrt(elenbaas))


@compiled
def teertstra_cubed(reynolds: float) -> float:
    """Return the cube of Nu for forced flow, by the channel Reynolds number V b² / (nu L)."""
    developed: float = (reynolds * PRANDTL / 2) ** 3
    developing: float = (0.664 * _PRANDTL_CUBE_ROOT * sqrt(reynolds + 3.65 * sqrt(reynolds))) ** 3
    return developed * developing / (developed + developing + _TINY)


@compiled
def fin_conductance(
    fins: FinShape,
    wetted_base: float,
    temp: float,
    temp_air: float,
    speed: float,
    forced_nusselt: float,
    buoyancy_share: float,
) -> tuple[float, float]:
    """Return U [W/K for each m² of base] at a temperature [K], and the share of it that is forced.

    The forced flow is given either as the `speed` [m/s] in laminar channels, or as its Nu.
    `buoyancy_share` is against upright fins at sea level.
    """
    film = (temp + temp_air) / 2
    viscosity_squared = air_viscosity_squared(film)
    buoyancy = GRAVITY * buoyancy_share * abs(temp - temp_air) * fins.gap**4 / fins.length
    natural = bar_cohen_rohsenow(buoyancy * PRANDTL / (film * viscosity_squared)) ** 3
    forced = teertstra_cubed(speed * fins.gap**2 / (fins.length * sqrt(viscosity_squared)))
    forced += forced_nusselt**3
    coefficient = cube_root(natural + forced) * air_conductivity(film) / fins.gap
    m = sqrt(2 * coefficient / (ALUMINIUM_CONDUCTIVITY * fins.thickness)) + _TINY
    wetted = wetted_base + 2 * tanh(m * fins.height) / m  # b + 2 eta H
    return coefficient * wetted / (fins.gap + fins.thickness), forced / (natural + forced + _TINY)


@cached
def channel_conductances(
    fins: FinShape, temp: Array, temp_air: Array, speed: Array, buoyancy_share: Array
) -> Array:
    """Return U of laminar channels at each step."""
    conductances = np.empty(len(temp))
    for i in range(len(temp)):
        air, share = temp_air[i], buoyancy_share[i]
        conductances[i] = fin_conductance(fins, fins.gap, temp[i], air, speed[i], 0.0, share)[0]
    return conductances

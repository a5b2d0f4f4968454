"""Heat loss [W/m²] of a face at a given temperature [K]."""

from math import sqrt
from typing import NamedTuple

from pvte_core.physics.air_properties import air_conductivity, air_viscosity_squared
from pvte_core.physics.compiled import compiled, cube_root
from pvte_core.physics.constants import GRAVITY, PRANDTL, STEFAN_BOLTZMANN

_CHURCHILL_CHU = 0.387 / (1 + (0.492 / PRANDTL) ** (9 / 16)) ** (8 / 27)
_TINY = 1e-300  # for 0 / 0 in still air at the face's own temperature


class Nusselt(NamedTuple):
    number: float
    exponent: float  # d ln Nu / d ln Ra, for Newton's method


@compiled
def rayleigh_number(temp_surface: float, temp_air: float, length: float) -> float:
    temp_film = (temp_surface + temp_air) / 2
    buoyancy = GRAVITY * abs(temp_surface - temp_air) * length**3
    return buoyancy * PRANDTL / (temp_film * air_viscosity_squared(temp_film))


@compiled
def fujii_imura(rayleigh: float, critical_root: float, cos_angle: float) -> Nusselt:
    """Return Nu for the upper face of a plate, by its angle from the vertical and Ra_c^(1/3)."""
    critical = critical_root**3
    laminar = 0.56 * sqrt(sqrt(min(rayleigh, critical) * cos_angle))
    turbulent = 0.14 * cube_root(rayleigh)
    number = laminar + max(turbulent - 0.14 * critical_root, 0.0)
    growth = turbulent / 3 if rayleigh > critical else laminar / 4
    return Nusselt(number, growth / (number + _TINY))


@compiled
def churchill_chu(rayleigh: float) -> Nusselt:
    """Return Nu for a vertical plate at any Rayleigh number."""
    root = 0.825 + _CHURCHILL_CHU * sqrt(cube_root(rayleigh))
    return Nusselt(root * root, (1 - 0.825 / root) / 3)


@compiled
def natural_convection(
    nusselt: Nusselt, temp_surface: float, temp_air: float, length: float
) -> tuple[float, float]:
    """Return the coefficient h [W/m²/K], and d ln h / d ln (T_surface - T_air)."""
    temp_film = (temp_surface + temp_air) / 2
    # k goes as T^0.8646, and Ra as the difference times T^-4.5.
    by_film = (0.8646 - 4.5 * nusselt.exponent) * (temp_surface - temp_air) / (2 * temp_film)
    return nusselt.number * air_conductivity(temp_film) / length, nusselt.exponent + by_film


@compiled
def mix(forced: float, natural: float, by_cubes: bool) -> tuple[float, float]:
    """Return the parts [W/m²/K] of the total coefficient that are forced and natural."""
    if not by_cubes:
        return forced, natural
    cubes = forced**3 + natural**3
    total_per_cube = cube_root(cubes) / (cubes + _TINY)
    return forced**3 * total_per_cube, natural**3 * total_per_cube


@compiled
def radiation(
    temp_surface: float, temp_sky: float, temp_ground: float, to_sky: float, to_ground: float
) -> tuple[float, float]:
    """Return the net radiation and its slope [W/m²/K], for two emissivities times view factors."""
    emitted = temp_surface**4
    net = to_sky * (emitted - temp_sky**4) + to_ground * (emitted - temp_ground**4)
    return STEFAN_BOLTZMANN * net, 4 * STEFAN_BOLTZMANN * (to_sky + to_ground) * temp_surface**3

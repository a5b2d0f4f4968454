"""Heat loss [W/m²] of a face at a given temperature [K]."""

from math import sqrt

from pvte_core._compiled import compiled, cube_root, power
from pvte_core._constants import GRAVITY, STEFAN_BOLTZMANN
from pvte_core._surroundings import PRANDTL

_CHURCHILL_CHU = 0.387 / (1 + (0.492 / PRANDTL) ** (9 / 16)) ** (8 / 27)


@compiled
def air_conductivity(temp_film: float) -> float:
    """Thermal conductivity [W/m/K] of air."""
    return 0.02624 * power(temp_film / 300, 0.8646)


@compiled
def rayleigh_number(temp_surface: float, temp_air: float, length: float) -> float:
    temp_film = (temp_surface + temp_air) / 2
    ratio = temp_film / 300
    viscosity_squared = 1.575e-5**2 * ratio**3 * sqrt(ratio)  # nu = 1.575e-5 ratio^1.75
    buoyancy = GRAVITY * abs(temp_surface - temp_air) * length**3
    return buoyancy * PRANDTL / (temp_film * viscosity_squared)


@compiled
def fujii_imura(rayleigh: float, critical: float, cos_angle: float) -> float:
    """Nusselt number of an inclined plate's upper face, by its angle from the vertical."""
    laminar = 0.56 * sqrt(sqrt(min(rayleigh, critical) * cos_angle))
    return laminar + 0.14 * max(cube_root(rayleigh) - cube_root(critical), 0.0)


@compiled
def churchill_chu(rayleigh: float) -> float:
    """Nusselt number of a vertical plate at any Rayleigh number."""
    root: float = 0.825 + _CHURCHILL_CHU * sqrt(cube_root(rayleigh))
    return root * root


@compiled
def mix(forced: float, natural: float, by_cubes: bool) -> tuple[float, float]:
    """The parts [W/m²/K] of the total coefficient that are forced and natural."""
    if not by_cubes:
        return forced, natural
    cubes = forced**3 + natural**3
    total_per_cube = cube_root(cubes) / (cubes + 1e-300)  # still air at the face's temperature
    return forced**3 * total_per_cube, natural**3 * total_per_cube


@compiled
def radiation(temp_surface: float, temp_other: float, emissivity: float, view: float) -> float:
    """Net radiation towards surroundings that fill a share of the view."""
    return emissivity * view * STEFAN_BOLTZMANN * (temp_surface**4 - temp_other**4)

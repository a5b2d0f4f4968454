"""Plate fins in laminar flow. Nusselt numbers are on the gap between two fins."""

from math import sqrt
from typing import NamedTuple

from pvte_core._physics.air import air_conductivity, air_viscosity_squared
from pvte_core._physics.compiled import compiled, cube_root, tanh
from pvte_core._physics.constants import (
    AIR_DENSITY,
    AIR_VISCOSITY,
    ALUMINIUM_CONDUCTIVITY,
    GRAVITY,
    PRANDTL,
)

LEAST_TILT = 20.0  # °; flatter fins are taken to draw as they would at this tilt (assumed)
HIGHEST_ELENBAAS, HIGHEST_CHANNEL_REYNOLDS, HIGHEST_LAMINAR_REYNOLDS = 1e5, 100.0, 2300.0
_PRANDTL_CUBE_ROOT = PRANDTL ** (1 / 3)
_TINY = 1e-100  # for still air at the fins' own temperature


class FinShape(NamedTuple):
    """In metres."""

    height: float = 1.0
    thickness: float = 1.0
    gap: float = 1.0
    length: float = 1.0  # along the flow


@compiled
def bar_cohen_rohsenow(elenbaas: float) -> float:
    """Natural convection between vertical plates."""
    return elenbaas / sqrt(576 + 2.873 * elenbaas * sqrt(elenbaas))


@compiled
def teertstra_cubed(reynolds: float) -> float:
    """The cube of Nu for forced flow, by the channel Reynolds number V b² / (nu L)."""
    developed: float = (reynolds * PRANDTL / 2) ** 3
    developing: float = (0.664 * _PRANDTL_CUBE_ROOT * sqrt(reynolds + 3.65 * sqrt(reynolds))) ** 3
    return developed * developing / (developed + developing + _TINY)


@compiled
def fin_conductance(
    fins: FinShape, temp: float, temp_air: float, speed: float, sin_tilt: float
) -> tuple[float, float]:
    """U [W/K for each m² of the base] at a temperature [K], and the share of it that is forced."""
    film = (temp + temp_air) / 2
    viscosity_squared = air_viscosity_squared(film)
    buoyancy = GRAVITY * sin_tilt * abs(temp - temp_air) * fins.gap**4 / fins.length
    natural = bar_cohen_rohsenow(buoyancy * PRANDTL / (film * viscosity_squared)) ** 3
    forced = teertstra_cubed(speed * fins.gap**2 / (fins.length * sqrt(viscosity_squared)))
    coefficient = cube_root(natural + forced) * air_conductivity(film) / fins.gap
    m = sqrt(2 * coefficient / (ALUMINIUM_CONDUCTIVITY * fins.thickness)) + _TINY
    wetted = fins.gap + 2 * tanh(m * fins.height) / m  # b + 2 eta H
    return coefficient * wetted / (fins.gap + fins.thickness), forced / (natural + forced + _TINY)


def pressure_drop(fins: FinShape, speed: float) -> float:
    """In Pa, at a speed [m/s] between the fins: developing laminar friction, entry and exit."""
    diameter = 2 * fins.gap * fins.height / (fins.gap + fins.height)
    reynolds = speed * diameter / AIR_VISCOSITY
    aspect = min(fins.gap, fins.height) / max(fins.gap, fins.height)
    developed = 24 - 32.527 * aspect + 46.721 * aspect**2 - 40.829 * aspect**3  # f Re
    developed += 22.954 * aspect**4 - 6.089 * aspect**5
    friction = sqrt(3.44**2 * reynolds * diameter / fins.length + developed**2) / reynolds
    blocked = 1 - (fins.gap / (fins.gap + fins.thickness)) ** 2
    heads = 4 * friction * fins.length / diameter + 0.42 * blocked + blocked**2
    return heads * AIR_DENSITY * speed**2 / 2


def air_flow(fins: FinShape, speed: float) -> float:
    """Through all the channels on one m² of base [m³/s]."""
    return speed * fins.gap * fins.height / ((fins.gap + fins.thickness) * fins.length)

"""The stack's heat flows [W/m² of cell] at given temperatures [K].

front surface -R1- cell -R2- hot junction [legs] cold junction -R3- rear surface
"""

from typing import NamedTuple

from pvte_core._compiled import compiled
from pvte_core._constants import RATING_TEMPERATURE
from pvte_core._legs import LegLayer
from pvte_core._surfaces import (
    air_conductivity,
    churchill_chu,
    fujii_imura,
    mix,
    radiation,
    rayleigh_number,
)


class Stack(NamedTuple):
    """A design as the compiled code reads it."""

    glass_absorptance: float
    cell_absorptance: float
    efficiency: float
    temperature_coefficient: float  # 1/K
    front_resistance: float  # R1, m²K/W
    hot_resistance: float  # R2
    cold_resistance: float  # R3
    sink_effectiveness: float
    ideal_sink: bool
    has_legs: bool
    legs: LegLayer
    # The defaults leave only the forced term, which then carries a combined coefficient.
    natural_convection: bool = False
    mix_by_cubes: bool = False
    length: float = 1.0  # m
    radiates_from_cell: bool = False
    front_sky_emissivity: float = 0.0
    front_ground_emissivity: float = 0.0
    rear_sky_emissivity: float = 0.0
    rear_ground_emissivity: float = 0.0


class Step(NamedTuple):
    """The conditions of one step."""

    light: float  # q, on the receiver
    temp_air: float
    temp_sky: float
    temp_sink: float  # of an ideal sink
    front_forced: float  # W/m²/K
    rear_forced: float
    sky_view: float  # of the front
    cos_angle: float  # from the vertical
    critical_rayleigh: float
    current_density: float  # A/m², unless the load is matched


class Nodes(NamedTuple):
    front: float
    cell: float
    hot: float
    cold: float
    rear: float


@compiled
def pv_power(stack: Stack, step: Step, temp_cell: float) -> float:
    derating = 1 + stack.temperature_coefficient * (temp_cell - RATING_TEMPERATURE)
    return max(0.0, stack.efficiency * derating) * step.light


@compiled
def natural_coefficient(stack: Stack, step: Step, temp: float, nusselt: float) -> float:
    if not stack.natural_convection:
        return 0.0
    return nusselt * air_conductivity((temp + step.temp_air) / 2) / stack.length


@compiled
def front_convection(stack: Stack, step: Step, temp: float) -> tuple[float, float]:
    """Forced and natural loss of the front surface."""
    rayleigh = rayleigh_number(temp, step.temp_air, stack.length)
    nusselt = fujii_imura(rayleigh, step.critical_rayleigh, step.cos_angle)
    natural = natural_coefficient(stack, step, temp, nusselt)
    forced, natural = mix(step.front_forced, natural, stack.mix_by_cubes)
    return forced * (temp - step.temp_air), natural * (temp - step.temp_air)


@compiled
def rear_convection(stack: Stack, step: Step, temp: float) -> tuple[float, float]:
    """Forced and natural loss of the rear surface, with its sink."""
    nusselt = churchill_chu(rayleigh_number(temp, step.temp_air, stack.length))
    natural = natural_coefficient(stack, step, temp, nusselt)
    forced, natural = mix(step.rear_forced, natural, stack.mix_by_cubes)
    excess = stack.sink_effectiveness * (temp - step.temp_air)
    return forced * excess, natural * excess


@compiled
def front_radiation(stack: Stack, step: Step, temp: float) -> float:
    to_sky = radiation(temp, step.temp_sky, stack.front_sky_emissivity, step.sky_view)
    return to_sky + radiation(temp, step.temp_air, stack.front_ground_emissivity, 1 - step.sky_view)


@compiled
def rear_radiation(stack: Stack, step: Step, temp: float) -> float:
    to_sky = radiation(temp, step.temp_sky, stack.rear_sky_emissivity, 1 - step.sky_view)
    return to_sky + radiation(temp, step.temp_air, stack.rear_ground_emissivity, step.sky_view)


@compiled
def front_outflow(stack: Stack, step: Step, temp: float) -> float:
    """What the front surface loses, less the light that it absorbs."""
    forced, natural = front_convection(stack, step, temp)
    radiated = 0.0 if stack.radiates_from_cell else front_radiation(stack, step, temp)
    return forced + natural + radiated - stack.glass_absorptance * step.light


@compiled
def cell_outflow(stack: Stack, step: Step, temp: float) -> float:
    """What the cell gives off other than by conduction, less the light that it absorbs."""
    radiated = front_radiation(stack, step, temp) if stack.radiates_from_cell else 0.0
    return pv_power(stack, step, temp) + radiated - stack.cell_absorptance * step.light


@compiled
def rear_outflow(stack: Stack, step: Step, temp: float) -> float:
    forced, natural = rear_convection(stack, step, temp)
    return forced + natural + rear_radiation(stack, step, temp)

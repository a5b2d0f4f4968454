"""The stack's heat flows [W/m² of cell] at given temperatures [K].

front surface -R1- cell -R2- hot junction [legs] cold junction -R3- rear surface
"""

from typing import NamedTuple

from pvte_core._physics.compiled import compiled
from pvte_core._physics.constants import RATING_TEMPERATURE
from pvte_core._physics.legs import LegLayer
from pvte_core._physics.surfaces import (
    Nusselt,
    churchill_chu,
    fujii_imura,
    mix,
    natural_convection,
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


class Face(NamedTuple):
    """A face's three losses, and how fast they grow with its temperature [W/m²/K]."""

    radiation: float
    forced: float
    natural: float
    radiation_slope: float
    convection_slope: float


@compiled
def pv_power(stack: Stack, step: Step, temp_cell: float) -> tuple[float, float]:
    """The cell's electricity, and its slope [W/m²/K]."""
    rated = stack.efficiency * step.light
    power = rated * (1 + stack.temperature_coefficient * (temp_cell - RATING_TEMPERATURE))
    return (power, rated * stack.temperature_coefficient) if power > 0 else (0.0, 0.0)


@compiled
def convection(
    stack: Stack, step: Step, temp: float, forced: float, nusselt: Nusselt
) -> tuple[float, float, float]:
    """Forced and natural loss of a surface, and the slope of their sum."""
    natural, exponent = natural_convection(nusselt, temp, step.temp_air, stack.length)
    forced, natural = mix(forced, natural if stack.natural_convection else 0.0, stack.mix_by_cubes)
    excess = temp - step.temp_air
    return forced * excess, natural * excess, forced + natural * (1 + exponent)


@compiled
def front_face(stack: Stack, step: Step, nodes: Nodes) -> Face:
    rayleigh = rayleigh_number(nodes.front, step.temp_air, stack.length)
    nusselt = fujii_imura(rayleigh, step.critical_rayleigh, step.cos_angle)
    forced, natural, slope = convection(stack, step, nodes.front, step.front_forced, nusselt)
    radiated, radiation_slope = radiation(
        nodes.cell if stack.radiates_from_cell else nodes.front,
        step.temp_sky,
        step.temp_air,
        stack.front_sky_emissivity * step.sky_view,
        stack.front_ground_emissivity * (1 - step.sky_view),
    )
    return Face(radiated, forced, natural, radiation_slope, slope)


@compiled
def rear_face(stack: Stack, step: Step, nodes: Nodes) -> Face:
    nusselt = churchill_chu(rayleigh_number(nodes.rear, step.temp_air, stack.length))
    forced, natural, slope = convection(stack, step, nodes.rear, step.rear_forced, nusselt)
    radiated, radiation_slope = radiation(
        nodes.rear,
        step.temp_sky,
        step.temp_air,
        stack.rear_sky_emissivity * (1 - step.sky_view),
        stack.rear_ground_emissivity * step.sky_view,
    )
    sink = stack.sink_effectiveness
    return Face(radiated, sink * forced, sink * natural, radiation_slope, sink * slope)

"""The stack's heat flows [W/m² of cell] at given temperatures [K].

front -R1- cell -R2- back -R3- hot junction [legs] cold junction -R4- rear

The rear is the sink's base. Where modules leave some of the back bare, that loses heat too.
"""

from typing import NamedTuple

from pvte_core._physics.compiled import compiled
from pvte_core._physics.constants import RATING_TEMPERATURE
from pvte_core._physics.fins import FinShape, fin_conductance
from pvte_core._physics.gap import Gap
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

NUDGE = 2.0**-16  # K, for slopes by finite differences, and exact in binary


class Surfaces(NamedTuple):
    """The defaults leave only the forced term, which then carries a combined coefficient."""

    natural_convection: bool = False
    mix_by_cubes: bool = False
    length: float = 1.0  # m
    radiates_from_cell: bool = False
    front_sky_emissivity: float = 0.0
    front_ground_emissivity: float = 0.0
    rear_sky_emissivity: float = 0.0
    rear_ground_emissivity: float = 0.0


class Rear(NamedTuple):
    """Areas are for each m² of cell. A rated or a water sink has none: see `Step`."""

    bare_area: float = 0.0  # of the back, between the modules
    envelope_area: float = 0.0  # of the sink, which radiates as a plain rear does
    flat_area: float = 0.0  # that convects as a plain rear does
    finned_area: float = 0.0
    fins: FinShape = FinShape()
    is_held: bool = False  # at `temp_sink`, whatever heat reaches it


class Control(NamedTuple):
    """How a driven current is chosen. With none of the three flags it is the step's."""

    holds_setpoint: bool = False
    seeks_best_power: bool = False
    is_capped: bool = False
    setpoint: float = 0.0  # K
    converter_efficiency: float = 1.0
    max_power: float = 0.0  # W/m², drawn through the converter
    max_share: float = 0.0  # of the cell's power; negative for no such cap


class Capacities(NamedTuple):
    """In J/m²/K. The layer's own is shared between the back and the rear."""

    front: float = 0.0
    cell: float = 0.0
    back: float = 0.0
    rear: float = 0.0


class Stack(NamedTuple):
    """A design as the compiled code reads it."""

    glass_absorptance: float
    cell_absorptance: float
    temperature_coefficient: float  # 1/K
    front_resistance: float  # R1, m²K/W
    back_resistance: float  # R2
    hot_resistance: float  # R3
    cold_resistance: float  # R4
    surfaces: Surfaces
    rear: Rear
    has_legs: bool
    legs: LegLayer
    gap: Gap
    control: Control
    is_transient: bool
    capacities: Capacities


class Step(NamedTuple):
    """The conditions of one step."""

    light: float  # q, on the receiver
    rated_power: float  # of the cell in that light, at 25 °C
    temp_air: float
    temp_sky: float
    front_forced: float  # W/m²/K
    rear_forced: float
    sky_view: float  # of the front
    cos_angle: float  # from the vertical
    critical_root: float  # the cube root of the critical Rayleigh number
    temp_sink: float  # that a rated, a water or an ideal sink leads to
    sink_conductance: float  # W/m²/K, from the rear to that
    fin_speed: float  # m/s
    sin_tilt: float  # of the fins
    current_density: float  # A/m², under a fixed current; with mass, the most under a setpoint
    per_second: float  # one over the step's length, or 0 for a steady state


class Nodes(NamedTuple):
    """The unknowns: six temperatures, and the current where a control drives it."""

    front: float
    cell: float
    back: float
    hot: float
    cold: float
    rear: float
    current_density: float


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
    slope = step.rated_power * stack.temperature_coefficient
    power = step.rated_power + slope * (temp_cell - RATING_TEMPERATURE)
    return (power, slope) if power > 0 else (0.0, 0.0)


@compiled
def convection(
    surfaces: Surfaces, step: Step, temp: float, forced: float, nusselt: Nusselt
) -> tuple[float, float, float]:
    """Forced and natural loss of a surface, and the slope of their sum."""
    natural, exponent = natural_convection(nusselt, temp, step.temp_air, surfaces.length)
    natural = natural if surfaces.natural_convection else 0.0
    forced, natural = mix(forced, natural, surfaces.mix_by_cubes)
    excess = temp - step.temp_air
    return forced * excess, natural * excess, forced + natural * (1 + exponent)


@compiled
def front_face(surfaces: Surfaces, step: Step, nodes: Nodes) -> Face:
    rayleigh = rayleigh_number(nodes.front, step.temp_air, surfaces.length)
    nusselt = fujii_imura(rayleigh, step.critical_root, step.cos_angle)
    forced, natural, slope = convection(surfaces, step, nodes.front, step.front_forced, nusselt)
    radiated, radiation_slope = radiation(
        nodes.cell if surfaces.radiates_from_cell else nodes.front,
        step.temp_sky,
        step.temp_air,
        surfaces.front_sky_emissivity * step.sky_view,
        surfaces.front_ground_emissivity * (1 - step.sky_view),
    )
    return Face(radiated, forced, natural, radiation_slope, slope)


@compiled
def rear_radiation(surfaces: Surfaces, step: Step, temp: float, area: float) -> tuple[float, float]:
    to_sky = area * surfaces.rear_sky_emissivity * (1 - step.sky_view)
    to_ground = area * surfaces.rear_ground_emissivity * step.sky_view
    return radiation(temp, step.temp_sky, step.temp_air, to_sky, to_ground)


@compiled
def flat_rear(surfaces: Surfaces, step: Step, temp: float, envelope: float, area: float) -> Face:
    """A plain rear whose `envelope` radiates and whose `area` convects."""
    nusselt = churchill_chu(rayleigh_number(temp, step.temp_air, surfaces.length))
    forced, natural, slope = convection(surfaces, step, temp, step.rear_forced, nusselt)
    radiated, radiation_slope = rear_radiation(surfaces, step, temp, envelope)
    return Face(radiated, area * forced, area * natural, radiation_slope, area * slope)


@compiled
def finned_rear(surfaces: Surfaces, rear: Rear, step: Step, temp: float) -> Face:
    air, speed, sin_tilt = step.temp_air, step.fin_speed, step.sin_tilt
    conductance, forced_share = fin_conductance(rear.fins, temp, air, speed, sin_tilt)
    nudged, _ = fin_conductance(rear.fins, temp + NUDGE, air, speed, sin_tilt)
    loss = rear.finned_area * conductance * (temp - air)
    slope = (rear.finned_area * nudged * (temp + NUDGE - air) - loss) / NUDGE
    radiated, radiation_slope = rear_radiation(surfaces, step, temp, rear.envelope_area)
    return Face(radiated, loss * forced_share, loss * (1 - forced_share), radiation_slope, slope)

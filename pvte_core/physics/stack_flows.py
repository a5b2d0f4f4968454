"""The stack's heat flows [W/m² of cell] at given temperatures [K].

front -R1- cell -R2- back -R3- hot junction [legs] cold junction -R4- rear

The rear is the sink's base. Where modules leave some of the back bare, that loses heat too.
"""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.constants import RATING_TEMPERATURE
from pvte_core.physics.evaporation import wet_potential
from pvte_core.physics.fins import fin_conductance
from pvte_core.physics.stack_parameters import Rear, Stack, Surfaces
from pvte_core.physics.surfaces import (
    Nusselt,
    churchill_chu,
    fujii_imura,
    mix,
    natural_convection,
    radiation,
    rayleigh_number,
)

NUDGE = 2.0**-16  # K, for slopes by finite differences, and exact in binary


class Step(NamedTuple):
    """The conditions of one step."""

    irradiance: float  # q, on the module
    rated_power: float  # of the cell under that irradiance, at 25 °C
    temp_air: float
    temp_sky: float
    pressure_ratio: float  # the air's pressure over that at sea level
    front_forced: float  # W/m²/K
    rear_forced: float
    sky_view: float  # of the front
    cos_angle: float  # from the vertical
    critical_root: float  # the cube root of the critical Rayleigh number
    gap_onset: float  # 1708 sin(1.8 tilt)^1.6, for the air under a cover
    temp_sink: float  # that a rated, a water or an ideal sink leads to
    sink_conductance: float  # W/m²/K, from the rear to that
    fin_speed: float  # m/s of sea-level air, in the channel model of fins
    fin_nusselt: float  # of forced flow, in their bypass model
    fin_buoyancy: float  # over that of upright fins at sea level
    wet_share: float  # of the rear
    humidity: float  # kg of water for each kg of air, where the rear is wet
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


class Evaporation(NamedTuple):
    """The heat that evaporation takes from the rear, and how fast that grows [W/m²/K]."""

    heat: float
    slope: float
    coefficient: float  # the rear's convective one, in W/m²/K


@compiled
def pv_power(stack: Stack, step: Step, temp_cell: float) -> tuple[float, float]:
    """Return the cell's electricity, and its slope [W/m²/K]."""
    slope = step.rated_power * stack.temperature_coefficient
    power = step.rated_power + slope * (temp_cell - RATING_TEMPERATURE)
    return (power, slope) if power > 0 else (0.0, 0.0)


@compiled
def to_sink(rear: Rear, step: Step, temp_rear: float) -> float:
    """Return the conductance [W/m²/K] from the rear to `temp_sink`."""
    is_stopped = rear.only_takes_heat & (temp_rear <= step.temp_sink)
    return 0.0 if is_stopped else step.sink_conductance


@compiled
def convection(
    surfaces: Surfaces, step: Step, temp: float, forced: float, nusselt: Nusselt
) -> tuple[float, float, float]:
    """Return the forced and the natural loss of a surface, and the slope of their sum."""
    natural, exponent = natural_convection(nusselt, temp, step.temp_air, surfaces.length)
    natural = natural if surfaces.natural_convection else 0.0
    forced, natural = mix(forced, natural, surfaces.mix_by_cubes)
    excess = temp - step.temp_air
    return forced * excess, natural * excess, forced + natural * (1 + exponent)


@compiled
def front_face(surfaces: Surfaces, step: Step, temp: float, temp_cell: float) -> Face:
    """Return the losses of the outermost face, which is the glass or a cover."""
    rayleigh = rayleigh_number(temp, step.temp_air, surfaces.length)
    nusselt = fujii_imura(rayleigh * step.pressure_ratio**2, step.critical_root, step.cos_angle)
    forced, natural, slope = convection(surfaces, step, temp, step.front_forced, nusselt)
    radiated, radiation_slope = radiation(
        temp_cell if surfaces.radiates_from_cell else temp,
        step.temp_sky,
        step.temp_air,
        surfaces.front_sky_emissivity * step.sky_view,
        surfaces.front_ground_emissivity * (1 - step.sky_view),
    )
    return Face(radiated, forced, natural, radiation_slope, slope)


@compiled
def rear_nusselt(surfaces: Surfaces, step: Step, temp: float) -> Nusselt:
    rayleigh = rayleigh_number(temp, step.temp_air, surfaces.length)
    return churchill_chu(rayleigh * step.pressure_ratio**2)


@compiled
def flat_rear(surfaces: Surfaces, step: Step, temp: float, envelope: float, area: float) -> Face:
    """Return the losses of a plain rear whose `envelope` radiates and whose `area` convects."""
    nusselt = rear_nusselt(surfaces, step, temp)
    forced, natural, slope = convection(surfaces, step, temp, step.rear_forced, nusselt)
    to_sky = envelope * surfaces.rear_sky_emissivity * (1 - step.sky_view)
    to_ground = envelope * surfaces.rear_ground_emissivity * step.sky_view
    radiated, radiation_slope = radiation(temp, step.temp_sky, step.temp_air, to_sky, to_ground)
    return Face(radiated, area * forced, area * natural, radiation_slope, area * slope)


@compiled
def with_fins(flat: Face, rear: Rear, step: Step, temp: float) -> Face:
    """Add the fins' convection to the losses of the flat rear that they stand on."""
    fins, base, air = rear.fins, rear.wetted_base, step.temp_air
    speed, nusselt, buoyancy = step.fin_speed, step.fin_nusselt, step.fin_buoyancy
    conductance, forced_share = fin_conductance(fins, base, temp, air, speed, nusselt, buoyancy)
    nudged, _ = fin_conductance(fins, base, temp + NUDGE, air, speed, nusselt, buoyancy)
    loss = rear.finned_area * conductance * (temp - air)
    slope = (rear.finned_area * nudged * (temp + NUDGE - air) - loss) / NUDGE
    return Face(
        radiation=flat.radiation,
        forced=flat.forced + loss * forced_share,
        natural=flat.natural + loss * (1 - forced_share),
        radiation_slope=flat.radiation_slope,
        convection_slope=flat.convection_slope + slope,
    )


@compiled
def rear_coefficient(surfaces: Surfaces, step: Step, temp: float) -> tuple[float, float]:
    """Return a plain rear's convective coefficient [W/m²/K], and a slope for Newton's method."""
    nusselt = rear_nusselt(surfaces, step, temp)
    natural, exponent = natural_convection(nusselt, temp, step.temp_air, surfaces.length)
    forced, natural = mix(step.rear_forced, natural, surfaces.mix_by_cubes)
    excess = temp - step.temp_air
    # In still air it has a cusp at the air's temperature, which a tangent would overshoot.
    steepness = 1.0 if 0 < excess < 1 else exponent
    return forced + natural, natural * steepness * excess / (excess**2 + 1e-12)


@compiled
def evaporation(
    step: Step, area: float, temp: float, coefficient: float, coefficient_slope: float
) -> Evaporation:
    """Return what the wet share of an `area` of the rear loses beside its dry losses."""
    potential, potential_slope = wet_potential(temp, step.humidity, step.pressure_ratio)
    wet_area = area * step.wet_share
    slope = max(coefficient * potential_slope + coefficient_slope * potential, 0.0)
    return Evaporation(wet_area * coefficient * potential, wet_area * slope, coefficient)

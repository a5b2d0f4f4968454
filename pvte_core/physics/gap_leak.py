"""Heat [W/m² of cell] across the gap beside the TE layer, or under a cover. All in kelvin."""

from typing import NamedTuple

import numpy as np

from pvte_core.physics.air_properties import air_conductivity
from pvte_core.physics.compiled import compiled, cube_root
from pvte_core.physics.constants import STEFAN_BOLTZMANN
from pvte_core.physics.stack_flows import NUDGE, Step
from pvte_core.physics.stack_parameters import Array, CoverGap, Gap
from pvte_core.physics.surfaces import rayleigh_number

CRITICAL_RAYLEIGH = 1708.0
STEEPEST_GAP = 75.0  # °; the correlation's limit, at which a steeper gap is taken
_COS_STEEPEST = float(np.cos(np.radians(STEEPEST_GAP)))


class Leak(NamedTuple):
    """A flow, and its slopes [W/m²/K] in the temperatures of the side it leaves and the other."""

    heat: float
    by_upper: float
    by_lower: float


@compiled
def gap_leak(gap: Gap, upper: float, lower: float) -> Leak:
    middle, delta_t = (upper + lower) / 2, upper - lower
    conductance = gap.air_per_length * air_conductivity(middle)
    by_middle = conductance * delta_t * 0.8646 / (2 * middle)  # k goes as T^0.8646
    radiance = gap.emissivity * STEFAN_BOLTZMANN
    return Leak(
        conductance * delta_t + radiance * (upper**4 - lower**4),
        by_middle + conductance + 4 * radiance * upper**3,
        by_middle - conductance - 4 * radiance * lower**3,
    )


@compiled
def across_cover_gap(gap: CoverGap, front: float, cover: float) -> Leak:
    """Return the radiation and conduction from the module's front to its cover."""
    radiance = gap.emissivity * STEFAN_BOLTZMANN
    return Leak(
        gap.conductance * (front - cover) + radiance * (front**4 - cover**4),
        gap.conductance + 4 * radiance * front**3,
        -gap.conductance - 4 * radiance * cover**3,
    )


@compiled
def hollands(tilted_rayleigh: float, onset: float) -> float:
    """Return Nu of a tilted air layer heated from below, by Ra cos(tilt).

    This is the correlation of Hollands and others (1976). `onset` is 1708 sin(1.8 tilt)^1.6.
    """
    rayleigh = max(tilted_rayleigh, CRITICAL_RAYLEIGH)
    cells = 1.44 * (1 - CRITICAL_RAYLEIGH / rayleigh) * (1 - onset / rayleigh)
    return 1 + cells + max(cube_root(rayleigh / 5830) - 1, 0.0)


@compiled
def through_air(gap: CoverGap, step: Step, front: float, cover: float) -> float:
    """Return the heat that the air under a cover carries from the module's front."""
    cos_tilt = max(2 * step.sky_view - 1, _COS_STEEPEST)
    rayleigh = rayleigh_number(front, cover, gap.air_thickness) if front > cover else 0.0
    rayleigh *= step.pressure_ratio**2
    conductance = air_conductivity((front + cover) / 2) / gap.air_thickness
    return hollands(rayleigh * cos_tilt, step.gap_onset) * conductance * (front - cover)


@compiled
def with_air(without: Leak, gap: CoverGap, step: Step, front: float, cover: float) -> Leak:
    heat = through_air(gap, step, front, cover)
    return Leak(
        without.heat + heat,
        without.by_upper + (through_air(gap, step, front + NUDGE, cover) - heat) / NUDGE,
        without.by_lower + (through_air(gap, step, front, cover + NUDGE) - heat) / NUDGE,
    )


def gap_onset(tilt: Array) -> Array:
    """Return `Step.gap_onset` for tilts in degrees."""
    return CRITICAL_RAYLEIGH * np.sin(np.radians(1.8 * np.minimum(tilt, STEEPEST_GAP))) ** 1.6

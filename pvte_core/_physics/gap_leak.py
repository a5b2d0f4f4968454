"""Heat [W/m² of cell] across the gap beside the TE layer, or under a cover. All in kelvin."""

from typing import NamedTuple

from pvte_core._physics.air_properties import air_conductivity
from pvte_core._physics.compiled import compiled
from pvte_core._physics.constants import STEFAN_BOLTZMANN
from pvte_core._physics.stack_parameters import Gap, Vacuum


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
def across_vacuum(vacuum: Vacuum, front: float, cover: float) -> Leak:
    """Return the flow from the module's front to its evacuated cover."""
    radiance = vacuum.emissivity * STEFAN_BOLTZMANN
    return Leak(
        vacuum.conductance * (front - cover) + radiance * (front**4 - cover**4),
        vacuum.conductance + 4 * radiance * front**3,
        -vacuum.conductance - 4 * radiance * cover**3,
    )

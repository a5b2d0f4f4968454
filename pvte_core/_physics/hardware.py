"""Closed forms that need no solving: spreading, a water plate, and efficiency against light."""

from math import expm1, log, pi

import numpy as np

from pvte_core._physics.constants import WATER_SPECIFIC_HEAT
from pvte_core._physics.surroundings import Array


def spreading_resistance(area_each: float, coverage: float, sheet_conductance: float) -> float:
    """From the mean cell to a module [m²K/W]: a disc that is fed by its ring.

    Each module drains `area_each` [m²] through a sheet whose layers' conductivity times thickness
    adds up to `sheet_conductance` [W/K].
    """
    shape = -2 * log(coverage) - 3 + 4 * coverage - coverage**2
    return area_each * max(shape, 0.0) / (8 * pi * sheet_conductance)


def water_plate_conductance(flow: float, coefficient: float) -> float:
    """From the plate to the inlet [W/m²/K], for a flow [kg/s/m²] and a coefficient [W/m²/K]."""
    capacity_rate = flow * WATER_SPECIFIC_HEAT
    return -capacity_rate * expm1(-coefficient / capacity_rate)


def relative_efficiency(share_of_rated: Array, low_light_loss: float, series_loss: float) -> Array:
    """At 25 °C, by pvlib's ADR model, whose diode term is set to give the loss at a fifth."""
    from pvlib.pvarray import pvefficiency_adr

    voltage_at_a_fifth = (1 - low_light_loss + series_loss / 5) / (1 + series_loss)
    dark = max(np.log10(1 / 5) / max(1 - voltage_at_a_fifth, 1e-9), -250)
    relative = pvefficiency_adr(1000 * share_of_rated, 25, 1, dark, 0, series_loss, 0)
    return np.asarray(np.maximum(relative, 0))

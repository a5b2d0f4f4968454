"""The resistance that heat meets on its way sideways to a TE module."""

from math import log, pi


def spreading_resistance(area_each: float, coverage: float, sheet_conductance: float) -> float:
    """Return the resistance from the mean cell to a module [m²K/W], as of a disc fed by its ring.

    Each module drains `area_each` [m²] through a sheet whose layers' conductivity times thickness
    adds up to `sheet_conductance` [W/K].
    """
    shape = -2 * log(coverage) - 3 + 4 * coverage - coverage**2
    return area_each * max(shape, 0.0) / (8 * pi * sheet_conductance)

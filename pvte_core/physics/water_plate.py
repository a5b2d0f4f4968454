"""A cold plate and its pump, for a water flow [kg/s for each m² of cell]."""

from math import expm1

from pvte_core.physics.constants import WATER_DENSITY, WATER_SPECIFIC_HEAT


def water_plate_conductance(flow: float, coefficient: float) -> float:
    """Return the conductance from the plate to the inlet, in the coefficient's W/m²/K."""
    capacity_rate = flow * WATER_SPECIFIC_HEAT
    return -capacity_rate * expm1(-coefficient / capacity_rate)


def pump_power(flow: float, pressure_drop: float, efficiency: float) -> float:
    """Return the pump's electricity [W/m²] at a pressure drop [Pa]."""
    return flow / WATER_DENSITY * pressure_drop / efficiency

"""Heat and power [W/m² of cell] of thermoelectric legs between two temperatures [K]."""

from math import sqrt
from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.stack_parameters import LegLayer, Polynomial


class LegFlows(NamedTuple):
    heat_in: float  # Q_H, taken from the cell's side
    heat_out: float  # Q_C, given to the sink's side
    power: float  # negative when the TE layer consumes
    current_density: float  # A/m² of leg
    voltage: float  # V, at the ends of one leg
    resistance: float  # ohm m²


@compiled
def at(curve: Polynomial, t: float) -> float:
    c0, c1, c2, c3, c4, c5 = curve
    return c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))


@compiled
def secants(a: float, b: float) -> tuple[float, float, float, float, float]:
    """Return (a^n - b^n) / (a - b) for n from 2 to 6, without the division."""
    p2 = a + b
    p3 = a * p2 + b**2
    p4 = a * p3 + b**3
    p5 = a * p4 + b**4
    return p2, p3, p4, p5, a * p5 + b**5


@compiled
def mean(curve: Polynomial, a: float, b: float) -> float:
    """Return the exact mean from a to b, even where they are equal."""
    (c0, c1, c2, c3, c4, c5), (p2, p3, p4, p5, p6) = curve, secants(a, b)
    return c0 + c1 / 2 * p2 + c2 / 3 * p3 + c3 / 4 * p4 + c4 / 5 * p5 + c5 / 6 * p6


@compiled
def mean_slope(curve: Polynomial, a: float, b: float) -> float:
    (_, c1, c2, c3, c4, c5), (p2, p3, p4, p5, _) = curve, secants(a, b)
    return c1 + c2 * p2 + c3 * p3 + c4 * p4 + c5 * p5


@compiled
def profile_factor(legs: LegLayer, hot: float, cold: float, current: float) -> float:
    """Return the resistivity's mean along a leg over its mean from hot to cold, to first order.

    The temperature in a leg is no straight line: a changing conductivity bends it, and so do Joule
    and Thomson heat. Its mean is then a twelfth of their sum over k above the mean of its ends.
    """
    delta_t, middle, carried = hot - cold, (hot + cold) / 2, current * legs.length
    resistivity = mean(legs.resistivity, hot, cold)
    bend = mean_slope(legs.conductivity, hot, cold) * delta_t**2 + carried**2 * resistivity
    bend += carried * middle * mean_slope(legs.seebeck, hot, cold) * delta_t
    rise = mean_slope(legs.resistivity, hot, cold)
    correction = rise * bend / (12 * mean(legs.conductivity, hot, cold) * resistivity)
    return 1 + correction / sqrt(1 + 2 * correction**2)  # bounded, for currents far too high


@compiled
def through_load(legs: LegLayer, voltage: float, resistance: float) -> float:
    return voltage / (resistance * (1 + legs.load_ratio) + legs.load_resistance)


@compiled
def leg_flows(
    legs: LegLayer, temp_hot: float, temp_cold: float, driven: float, profile: bool
) -> LegFlows:
    """Return the flows at the `driven` current density, or at that of the legs' load."""
    delta_t = temp_hot - temp_cold
    hot = min(max(temp_hot, legs.temp_min), legs.temp_max)  # where the properties are known
    cold = min(max(temp_cold, legs.temp_min), legs.temp_max)
    voltage = mean(legs.seebeck, hot, cold) * delta_t
    bulk = mean(legs.resistivity, hot, cold) * legs.length
    resistance = bulk + legs.contact_resistance
    conduction = mean(legs.conductivity, hot, cold) * delta_t / legs.length
    current = through_load(legs, voltage, resistance) if legs.has_load else driven
    if profile:
        resistance = bulk * profile_factor(legs, hot, cold, current) + legs.contact_resistance
        current = through_load(legs, voltage, resistance) if legs.has_load else driven

    peltier_hot = at(legs.seebeck, hot) * temp_hot * current
    peltier_cold = at(legs.seebeck, cold) * temp_cold * current
    joule = current**2 * resistance
    thomson = peltier_hot - peltier_cold - voltage * current
    half = (joule + thomson) / 2
    return LegFlows(
        legs.fill_factor * (peltier_hot + conduction - half),
        legs.fill_factor * (peltier_cold + conduction + half),
        legs.fill_factor * (voltage * current - joule),
        current,
        voltage - current * resistance,
        resistance,
    )

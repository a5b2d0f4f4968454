"""Heat and power [W/m² of cell] of thermoelectric legs between two temperatures [K]."""

from typing import NamedTuple

from pvte_core._physics.compiled import compiled

Polynomial = tuple[float, float, float, float, float, float]


class LegLayer(NamedTuple):
    length: float  # m
    fill_factor: float
    contact_resistance: float  # ohm m², both ends together
    seebeck: Polynomial  # V/K
    resistivity: Polynomial  # ohm m
    conductivity: Polynomial  # W/m/K
    temp_min: float
    temp_max: float
    matched_load: bool


class LegFlows(NamedTuple):
    heat_in: float  # Q_H, taken from the cell's side
    heat_out: float  # Q_C, given to the sink's side
    power: float  # negative when the layer consumes
    current_density: float  # A/m² of leg


@compiled
def at(curve: Polynomial, t: float) -> float:
    c0, c1, c2, c3, c4, c5 = curve
    return c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))


@compiled
def mean(curve: Polynomial, a: float, b: float) -> float:
    """The exact mean from a to b, even where they are equal."""
    # (a^(n+1) - b^(n+1)) / (a - b) for each power n, without the division.
    p1 = a + b
    p2 = a * p1 + b**2
    p3 = a * p2 + b**3
    p4 = a * p3 + b**4
    p5 = a * p4 + b**5
    c0, c1, c2, c3, c4, c5 = curve
    return c0 + c1 / 2 * p1 + c2 / 3 * p2 + c3 / 4 * p3 + c4 / 5 * p4 + c5 / 6 * p5


@compiled
def leg_flows(legs: LegLayer, temp_hot: float, temp_cold: float, driven: float) -> LegFlows:
    """Flows at the `driven` current density, or at the matched load's."""
    span = temp_hot - temp_cold
    hot = min(max(temp_hot, legs.temp_min), legs.temp_max)  # where the properties are known
    cold = min(max(temp_cold, legs.temp_min), legs.temp_max)
    voltage = mean(legs.seebeck, hot, cold) * span
    resistance = mean(legs.resistivity, hot, cold) * legs.length + legs.contact_resistance
    conduction = mean(legs.conductivity, hot, cold) * span / legs.length
    current = voltage / (2 * resistance) if legs.matched_load else driven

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
    )

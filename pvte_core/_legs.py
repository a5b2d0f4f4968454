"""Heat and power [W/m² of cell] of thermoelectric legs between two temperatures [K]."""

from typing import NamedTuple

from pvte_core._compiled import compiled

Polynomial = tuple[float, float, float, float, float, float]
_GAUSS_POINT = 0.6**0.5 / 2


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
def at(legs: LegLayer, curve: Polynomial, temperature: float) -> float:
    t = min(max(temperature, legs.temp_min), legs.temp_max)
    c0, c1, c2, c3, c4, c5 = curve
    return c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))


@compiled
def mean(legs: LegLayer, curve: Polynomial, temp_hot: float, temp_cold: float) -> float:
    """Mean over the span by three-point Gauss quadrature, which is exact for these curves."""
    middle, offset = (temp_hot + temp_cold) / 2, _GAUSS_POINT * (temp_hot - temp_cold)
    outer = at(legs, curve, middle - offset) + at(legs, curve, middle + offset)
    return (8 * at(legs, curve, middle) + 5 * outer) / 18


@compiled
def leg_flows(legs: LegLayer, temp_hot: float, temp_cold: float, driven: float) -> LegFlows:
    """Flows at the `driven` current density, or at the matched load's."""
    span = temp_hot - temp_cold
    voltage = mean(legs, legs.seebeck, temp_hot, temp_cold) * span
    resistance = mean(legs, legs.resistivity, temp_hot, temp_cold) * legs.length
    resistance += legs.contact_resistance
    conduction = mean(legs, legs.conductivity, temp_hot, temp_cold) * span / legs.length
    current = voltage / (2 * resistance) if legs.matched_load else driven

    peltier_hot = at(legs, legs.seebeck, temp_hot) * temp_hot * current
    peltier_cold = at(legs, legs.seebeck, temp_cold) * temp_cold * current
    joule = current**2 * resistance
    thomson = peltier_hot - peltier_cold - voltage * current
    half = (joule + thomson) / 2
    return LegFlows(
        legs.fill_factor * (peltier_hot + conduction - half),
        legs.fill_factor * (peltier_cold + conduction + half),
        legs.fill_factor * (voltage * current - joule),
        current,
    )

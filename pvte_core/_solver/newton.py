"""One Newton iteration on the stack's five temperatures.

Each node's outflow is replaced by its tangent. The tangents are carried through the resistances to
the two junctions, whose balances are solved together, and the other nodes follow. No resistance is
ever divided by, so any of them may be zero.
"""

from typing import NamedTuple

from pvte_core._physics.compiled import compiled
from pvte_core._physics.legs import leg_flows
from pvte_core._physics.stack import Face, Nodes, Stack, Step, pv_power

NUDGE = 2.0**-16  # K, for the legs' slopes by finite differences, and exact in binary
TOLERANCE_W_M2, TOLERANCE_OF_LIGHT = 5e-7, 1e-9  # for the heat that a last change would move
ROUNDING = 2e-12  # K
LARGEST_CHANGE = 0.25  # of a temperature, in one iteration


class Line(NamedTuple):
    """A heat flow [W/m²] out of a node, linear in the node's temperature [K]."""

    offset: float
    slope: float


@compiled
def flow(line: Line, temp: float) -> float:
    return line.offset + line.slope * temp


@compiled
def tangent(temp: float, value: float, slope: float) -> Line:
    return Line(value - slope * temp, slope)


@compiled
def behind(line: Line, resistance: float) -> Line:
    """The same flow, in the temperature of a node that feeds it through a resistance."""
    share = 1 / (1 + line.slope * resistance)
    return Line(line.offset * share, line.slope * share)


@compiled
def first_guess(stack: Stack, step: Step) -> float:
    """A rough uniform temperature. It affects the number of iterations, not the result."""
    heat = (stack.cell_absorptance - stack.efficiency) * step.light
    cold_sky = 4.5 * (step.temp_air - step.temp_sky)
    conductance = 10 + (2 + step.front_forced) + (2 + step.rear_forced) * stack.sink_effectiveness
    return step.temp_air + min((heat - cold_sky) / conductance, 200.0)


@compiled
def junctions(
    stack: Stack, step: Step, old: Nodes, frontwards: Line, temp_idle: float, resistance: float
) -> tuple[float, float, float]:
    """The hot and the cold junction's temperature, and a determinant that is positive if stable.

    The balances are frontwards(T_H) + Q_H = 0 and T_C = temp_idle + resistance Q_C.
    """
    now = leg_flows(stack.legs, old.hot, old.cold, step.current_density)
    hotter = leg_flows(stack.legs, old.hot + NUDGE, old.cold, step.current_density)
    colder = leg_flows(stack.legs, old.hot, old.cold + NUDGE, step.current_density)

    hot_error = flow(frontwards, old.hot) + now.heat_in
    hot_by_hot = frontwards.slope + (hotter.heat_in - now.heat_in) / NUDGE
    hot_by_cold = (colder.heat_in - now.heat_in) / NUDGE
    cold_error = old.cold - temp_idle - resistance * now.heat_out
    cold_by_hot = -resistance * (hotter.heat_out - now.heat_out) / NUDGE
    cold_by_cold = 1 - resistance * (colder.heat_out - now.heat_out) / NUDGE

    determinant = hot_by_hot * cold_by_cold - hot_by_cold * cold_by_hot
    hot = old.hot - (hot_error * cold_by_cold - cold_error * hot_by_cold) / determinant
    cold = old.cold - (cold_error * hot_by_hot - hot_error * cold_by_hot) / determinant
    return hot, cold, determinant


@compiled
def limited(old: float, new: float, stable: bool) -> float:
    """Under strong light a cool cell can gain heat faster than it sheds it; then it warms."""
    highest = old * (1 + LARGEST_CHANGE)
    return min(max(new, old * (1 - LARGEST_CHANGE)), highest) if stable else highest


@compiled
def outflows(
    stack: Stack, step: Step, old: Nodes, front: Face, rear: Face
) -> tuple[Line, Line, Line]:
    """What leaves the front surface, the cell and the rear, other than by conduction."""
    pv, pv_slope = pv_power(stack, step, old.cell)
    by_cell = 1.0 if stack.radiates_from_cell else 0.0
    glass = front.forced + front.natural + (1 - by_cell) * front.radiation
    glass_slope = front.convection_slope + (1 - by_cell) * front.radiation_slope
    cell, cell_slope = pv + by_cell * front.radiation, pv_slope + by_cell * front.radiation_slope
    rear_loss = rear.forced + rear.natural + rear.radiation
    return (
        tangent(old.front, glass - stack.glass_absorptance * step.light, glass_slope),
        tangent(old.cell, cell - stack.cell_absorptance * step.light, cell_slope),
        tangent(old.rear, rear_loss, rear.convection_slope + rear.radiation_slope),
    )


@compiled
def iterate(
    stack: Stack, step: Step, old: Nodes, faces: tuple[Face, Face], has_legs: bool
) -> tuple[Nodes, float]:
    """Better temperatures, and the old ones' error as a multiple of what is tolerated."""
    front, cell, rear = outflows(stack, step, old, faces[0], faces[1])
    through_glass = behind(front, stack.front_resistance)
    from_cell = Line(through_glass.offset + cell.offset, through_glass.slope + cell.slope)
    frontwards = behind(from_cell, stack.hot_resistance)

    # The rear surface is at temp_idle when no heat reaches it.
    rear_resistance = 0.0 if stack.ideal_sink else 1 / rear.slope
    temp_idle = step.temp_sink if stack.ideal_sink else -rear.offset * rear_resistance
    resistance = stack.cold_resistance + rear_resistance
    if has_legs:
        hot, cold, determinant = junctions(stack, step, old, frontwards, temp_idle, resistance)
    else:
        determinant = 1 + resistance * frontwards.slope
        hot = cold = (temp_idle - resistance * frontwards.offset) / determinant

    temp_cell = hot - stack.hot_resistance * flow(frontwards, hot)
    temp_front = temp_cell - stack.front_resistance * flow(through_glass, temp_cell)
    temp_rear = temp_idle + (cold - temp_idle) * rear_resistance / (resistance + 1e-300)
    stable = (determinant > 0) & (1 + from_cell.slope * stack.hot_resistance > 0)
    new = Nodes(
        limited(old.front, temp_front, stable),
        limited(old.cell, temp_cell, stable),
        limited(old.hot, hot, stable),
        limited(old.cold, cold, stable),
        limited(old.rear, temp_rear, stable),
    )
    change = abs(new.front - old.front) + abs(new.cell - old.cell) + abs(new.hot - old.hot)
    change += abs(new.cold - old.cold) + abs(new.rear - old.rear)
    tolerated = (TOLERANCE_W_M2 + TOLERANCE_OF_LIGHT * step.light) / (1 + front.slope + rear.slope)
    return new, change / (tolerated + ROUNDING)

"""One Newton iteration on the stack's temperatures.

Each node's outflow is replaced by its tangent. The tangents are carried through the resistances to
the TE layer, whose balances are solved together, and the other nodes follow. No resistance is ever
divided by, so any of them may be zero.
"""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.gap_leak import Leak
from pvte_core.physics.legs import LegFlows
from pvte_core.physics.stack_flows import Evaporation, Face, Nodes, Step, pv_power, to_sink
from pvte_core.physics.stack_parameters import Stack
from pvte_core.solver.current_control import choose_current
from pvte_core.solver.junctions import Change, balance_junctions, determinant
from pvte_core.solver.linear_flows import (
    Line,
    Outflows,
    behind,
    feeding_temperature,
    flow,
    tangent,
    together,
)

TOLERANCE_W_M2, TOLERANCE_OF_IRRADIANCE = 5e-7, 1e-9  # for the heat that a last change would move
ROUNDING = 2e-12  # K
LARGEST_CHANGE = 0.25  # of a temperature, in one iteration
NO_FLOWS = LegFlows(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Sides(NamedTuple):
    """What lies before and behind the TE layer, folded into lines."""

    frontwards: Line  # the heat into the laminate, by the back's temperature
    cell: Line  # the cell's temperature, by the back's
    front: Line  # the front's temperature, by the cell's
    rearwards: Line  # the heat that leaves the rear, by its temperature
    rear_is_held: bool


class Iteration(NamedTuple):
    better: Nodes
    error: float  # of the old nodes, as a multiple of what is tolerated
    legs: LegFlows  # at the old nodes
    setpoint_missed: bool


@compiled
def first_guess(stack: Stack, step: Step) -> float:
    """Guess a uniform temperature. It affects the number of iterations, not the result."""
    heat = stack.cell_absorptance * step.irradiance - step.rated_power
    cold_sky = 4.5 * (step.temp_air - step.temp_sky)
    return step.temp_air + min((heat - cold_sky) / rough_conductance(stack, step), 200.0)


@compiled
def rough_conductance(stack: Stack, step: Step) -> float:
    """Estimate the conductance from the whole stack to its surroundings [W/m²/K]."""
    rear, split = stack.rear, 1.0 if stack.surfaces.natural_convection else 0.0
    radiation = 5 * split * (1 + rear.bare_area + rear.envelope_area)
    fins = rear.fins
    of_fins = rear.finned_area * (fins.gap + 2 * fins.height) / (fins.gap + fins.thickness)
    convecting = rear.bare_area + rear.flat_area + (of_fins if rear.wetted_base else 0.0)
    convection = 2 * split + step.front_forced + (2 * split + step.rear_forced) * convecting
    convection += 0.0 if rear.wetted_base else of_fins * (0.5 + 0.026 * step.fin_nusselt / fins.gap)
    to_held_rear = (
        1 / (stack.back_resistance + stack.hot_resistance + 0.002) if rear.is_held else 0.0
    )
    return radiation + convection + step.sink_conductance + to_held_rear


@compiled
def face_line(face: Face, temp: float) -> Line:
    loss = face.forced + face.natural + face.radiation
    return tangent(temp, loss, face.convection_slope + face.radiation_slope)


@compiled
def outflows(
    stack: Stack, step: Step, old: Nodes, front: Face, bare: Face, rear: Face, wet: Evaporation
) -> Outflows:
    pv, pv_slope = pv_power(stack, step, old.cell)
    by_cell = 1.0 if stack.surfaces.radiates_from_cell else 0.0
    glass = front.forced + front.natural + (1 - by_cell) * front.radiation
    glass_slope = front.convection_slope + (1 - by_cell) * front.radiation_slope
    cell, cell_slope = pv + by_cell * front.radiation, pv_slope + by_cell * front.radiation_slope
    into_sink = tangent(step.temp_sink, 0.0, to_sink(stack.rear, step, old.rear))
    through_insulation = tangent(step.temp_air, 0.0, stack.rear.insulation_conductance)
    to_air = together(face_line(rear, old.rear), tangent(old.rear, wet.heat, wet.slope))
    return Outflows(
        front=tangent(old.front, glass - stack.glass_absorptance * step.irradiance, glass_slope),
        cell=tangent(old.cell, cell - stack.cell_absorptance * step.irradiance, cell_slope),
        back=face_line(bare, old.back),
        rear=together(to_air, together(into_sink, through_insulation)),
    )


@compiled
def limited(old: float, new: float, stable: bool) -> float:
    """Limit a node's change. A cell that gains heat faster than it sheds it can only warm."""
    highest = old * (1 + LARGEST_CHANGE)
    return min(max(new, old * (1 - LARGEST_CHANGE)), highest) if stable else highest


@compiled
def sides_of(stack: Stack, step: Step, out: Outflows) -> Sides:
    through_glass = behind(out.front, stack.front_resistance)
    through_backsheet = behind(together(through_glass, out.cell), stack.back_resistance)
    return Sides(
        frontwards=through_backsheet,
        cell=feeding_temperature(through_backsheet, stack.back_resistance),
        front=feeding_temperature(through_glass, stack.front_resistance),
        rearwards=Line(-step.temp_sink, 1.0) if stack.rear.is_held else out.rear,
        rear_is_held=stack.rear.is_held,
    )


@compiled
def tolerated_heat(step: Step, conductance: float) -> float:
    return TOLERANCE_W_M2 + TOLERANCE_OF_IRRADIANCE * step.irradiance + ROUNDING * conductance


@compiled
def iterate(
    stack: Stack,
    step: Step,
    old: Nodes,
    out: Outflows,
    sides: Sides,
    leak: Leak,
    trust: float,
    has_legs: bool,
    in_full: bool,
) -> Iteration:
    """Take one Newton step. Without `in_full`, the legs have no current search and no profile."""
    frontwards = together(sides.frontwards, out.back)
    rearwards = sides.rearwards
    cell_by_back = sides.cell.slope
    passes = 0.0 if sides.rear_is_held else 1.0  # a held rear's temperature ignores its heat

    legs, more_current, missed, control = NO_FLOWS, 0.0, False, stack.control
    if has_legs:
        profile = in_full and stack.legs.follows_profile
        legs, system, change = balance_junctions(
            stack, old, frontwards, rearwards, passes, leak, profile
        )
        stability = determinant(system)
        if in_full and (control.holds_setpoint | control.seeks_best_power | control.is_capped):
            back = old.hot + change.hot + stack.hot_resistance * change.heat_in
            cell = flow(sides.cell, back)
            more_current, change, missed = choose_current(
                stack, step, old, legs, system, change, cell, cell_by_back, trust
            )
    else:
        change, stability = without_legs(stack, old, frontwards, rearwards, passes)

    hot, cold = old.hot + change.hot, old.cold + change.cold
    back = hot + stack.hot_resistance * change.heat_in
    cell = flow(sides.cell, back)
    front = flow(sides.front, cell)
    stable = (
        (stability > 0) & (cell_by_back > 0) & (1 + frontwards.slope * stack.hot_resistance > 0)
    )
    new = Nodes(
        front=limited(old.front, front, stable),
        cell=limited(old.cell, cell, stable),
        back=limited(old.back, back, stable),
        hot=limited(old.hot, hot, stable),
        cold=limited(old.cold, cold, stable),
        rear=limited(old.rear, cold - stack.cold_resistance * change.heat_out, stable),
        current_density=old.current_density + more_current,
    )
    moved = abs(new.front - old.front) + abs(new.cell - old.cell) + abs(new.back - old.back)
    moved += abs(new.hot - old.hot) + abs(new.cold - old.cold) + abs(new.rear - old.rear)
    conductance = 1 + out.front.slope + abs(out.cell.slope) + out.back.slope + out.rear.slope
    return Iteration(new, moved * conductance / tolerated_heat(step, conductance), legs, missed)


@compiled
def without_legs(
    stack: Stack, old: Nodes, frontwards: Line, rearwards: Line, passes: float
) -> tuple[Change, float]:
    """Balance a stack whose two junctions are one point. Also returns the determinant."""
    to_front = behind(frontwards, stack.hot_resistance)
    by_heat = passes + rearwards.slope * stack.cold_resistance
    stability = rearwards.slope + by_heat * to_front.slope
    temp = -(rearwards.offset + by_heat * to_front.offset) / stability
    heat = -flow(to_front, temp)
    return Change(temp - old.hot, temp - old.cold, heat, heat), stability

"""The compiled loop over many steps, a block at a time.

Each iteration is a few passes over the lanes: one for each face and for the gap, and then Newton's.
With thermal mass that last pass goes lane by lane, as each step starts where the one before ends.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core._physics.compiled import cached, compiled
from pvte_core._physics.gap_leak import gap_leak
from pvte_core._physics.stack_flows import Nodes, flat_rear, front_face, pv_power, with_fins
from pvte_core._physics.stack_parameters import Array, Stack
from pvte_core._solver import step_block as blocks
from pvte_core._solver.cover_node import through_cover
from pvte_core._solver.newton import first_guess, iterate, outflows, rough_conductance
from pvte_core._solver.step_block import LANES, Flows, face_in, nodes_in, put_face, step_in
from pvte_core._solver.thermal_mass import Start, end_over_mean, next_start, stored, storing

MAX_ITERATIONS = 120
# In still air a current can swing about its peak. After so many iterations its changes are damped.
PATIENCE = 16


@compiled
def evaluate_faces(stack: Stack, block: Any) -> None:
    """Find each face's losses at the present nodes. A part that the design lacks stays zero."""
    surfaces, rear, temps = stack.surfaces, stack.rear, block.nodes
    for lane in range(LANES):
        step, outermost = step_in(block.step, lane), blocks.outermost_temperature(block, lane)
        put_face(block.front, lane, front_face(surfaces, step, outermost, temps.cell[lane]))
    if stack.vacuum.is_present:
        for lane in range(LANES):
            outside, cover = face_in(block.front, lane), blocks.outermost_temperature(block, lane)
            face, line = through_cover(stack.vacuum, outside, temps.front[lane], cover)
            put_face(block.front, lane, face)
            block.outermost.offset[lane], block.outermost.slope[lane] = line
    if rear.bare_area > 0:
        for lane in range(LANES):
            step, area = step_in(block.step, lane), rear.bare_area
            put_face(block.bare, lane, flat_rear(surfaces, step, temps.back[lane], area, area))
    if rear.envelope_area > 0:
        for lane in range(LANES):
            step, temp = step_in(block.step, lane), temps.rear[lane]
            face = flat_rear(surfaces, step, temp, rear.envelope_area, rear.flat_area)
            put_face(block.rear, lane, face)
    if rear.finned_area > 0:
        for lane in range(LANES):
            step, flat = step_in(block.step, lane), face_in(block.rear, lane)
            put_face(block.rear, lane, with_fins(flat, rear, step, temps.rear[lane]))
    if stack.gap.air_per_length + stack.gap.emissivity > 0:
        for lane in range(LANES):
            old = nodes_in(temps, lane)
            sides = (old.back, old.rear) if stack.gap.between_modules else (old.hot, old.cold)
            blocks.put_leak(block.leak, lane, gap_leak(stack.gap, *sides))


@compiled
def improve(
    stack: Stack,
    block: Any,
    start: Start,
    trust: float,
    has_legs: bool,
    in_full: bool,
    is_transient: bool,
) -> tuple[int, Start]:
    """Note the TE layer's flows at the present nodes, and find better ones.

    Returns the number of unsettled steps, and where the next block starts.
    """
    unsettled, flows = 0, block.flows
    for lane in range(LANES):
        step, old = step_in(block.step, lane), nodes_in(block.nodes, lane)
        front, bare = face_in(block.front, lane), face_in(block.bare, lane)
        out = outflows(stack, step, old, front, bare, face_in(block.rear, lane))
        if is_transient:
            # A held temperature has stopped moving, so its mean is its end.
            stretch = 1.0
            if step.per_second > 0 and not start.was_held:
                time_constant = sum(stack.capacities) / rough_conductance(stack, step)
                stretch = end_over_mean(time_constant * step.per_second)
            out = storing(out, stack.capacities, start, stretch * step.per_second)
            flows.stored[lane] = stored(stack.capacities, start, old, stretch * step.per_second)
        leak = blocks.leak_in(block.leak, lane)
        better, error, legs, missed = iterate(stack, step, old, out, leak, trust, has_legs, in_full)
        if is_transient:
            is_held = stack.control.holds_setpoint and better.current_density != 0
            start = next_start(start, better, stretch, is_held)
        blocks.put_nodes(block.better, lane, better)
        flows.te[lane], flows.current_density[lane] = legs.power, legs.current_density
        flows.heat_in[lane], flows.heat_out[lane] = legs.heat_in, legs.heat_out
        flows.voltage[lane], flows.setpoint_missed[lane] = legs.voltage, missed
        flows.error[lane] = error
        unsettled += not error <= 1
    return unsettled, start


@compiled
def settle(stack: Stack, block: Any, start: Start, iterations: int) -> Start:
    control, end = stack.control, start
    searches = control.holds_setpoint or control.seeks_best_power or control.is_capped
    trust = 1.0
    for iteration in range(iterations):
        trust *= 1.0 if iteration < PATIENCE else 0.75
        for lane in range(LANES):
            blocks.put_nodes(block.nodes, lane, nodes_in(block.better, lane))
        evaluate_faces(stack, block)
        # Constant flags, so that each kind of design gets a loop without the others' arithmetic.
        if stack.is_transient:
            unsettled, end = improve(stack, block, start, trust, stack.has_legs, True, True)
        elif searches or stack.legs.follows_profile:
            unsettled, _ = improve(stack, block, start, trust, True, True, False)
        elif stack.has_legs:
            unsettled, _ = improve(stack, block, start, trust, True, False, False)
        else:
            unsettled, _ = improve(stack, block, start, trust, False, False, False)
        if not unsettled:
            break
    return end


@compiled
def account(stack: Stack, block: Any) -> None:
    """Complete the flows at the nodes of the last iteration."""
    flows, beside_legs = block.flows, 0.0 if stack.gap.between_modules else 1.0
    for lane in range(LANES):
        step, nodes = step_in(block.step, lane), nodes_in(block.nodes, lane)
        front, bare = face_in(block.front, lane), face_in(block.bare, lane)
        rear = face_in(block.rear, lane)
        flows.temp_cell[lane], flows.temp_back[lane] = nodes.cell, nodes.back
        flows.temp_hot[lane], flows.temp_cold[lane] = nodes.hot, nodes.cold
        flows.temp_rear[lane], flows.pv[lane] = nodes.rear, pv_power(stack, step, nodes.cell)[0]
        flows.temp_outermost[lane] = blocks.outermost_temperature(block, lane)
        flows.heat_in[lane] += beside_legs * block.leak.heat[lane]
        flows.heat_out[lane] += beside_legs * block.leak.heat[lane]
        flows.between_modules[lane] = (1 - beside_legs) * block.leak.heat[lane]
        flows.front_radiation[lane] = front.radiation
        flows.front_forced[lane], flows.front_natural[lane] = front.forced, front.natural
        flows.rear_radiation[lane] = rear.radiation + bare.radiation
        flows.rear_forced[lane] = rear.forced + bare.forced
        flows.rear_natural[lane] = rear.natural + bare.natural
        flows.sink[lane] = step.sink_conductance * (nodes.rear - step.temp_sink) + 0.0


@cached
def _run(
    stack: Stack,
    steps: Any,
    held: Array,
    flows: Array,
    one_block: Any,
    step_rows: Array,
    flow_rows: Array,
) -> None:
    """Solve every block into `flows`, which is indexed by field, block and lane."""
    block, control, start = one_block[0], stack.control, Start(0.0, 0.0, 0.0, 0.0, False)
    covered = 1.0 if stack.vacuum.is_present else 0.0
    for place in range(flows.shape[1]):
        for row in range(len(steps)):
            if place == 0 or len(steps[row]) > 1:
                blocks.load(step_rows, row, steps[row], place)
        for lane in range(LANES):
            step = step_in(block.step, lane)
            temp = (
                held[min(place * LANES + lane, len(held) - 1)]
                if len(held)
                else first_guess(stack, step)
            )
            current = 0.0 if control.is_capped or control.holds_setpoint else step.current_density
            blocks.put_nodes(block.better, lane, Nodes(temp, temp, temp, temp, temp, temp, current))
            block.outermost.offset[lane] = covered * step.temp_air
            block.outermost.slope[lane] = 1 - covered
        start = settle(stack, block, start, 1 if len(held) else MAX_ITERATIONS)
        account(stack, block)
        for row in range(len(flows)):
            for lane in range(flows.shape[2]):  # a constant would be unrolled, and not use SIMD
                flows[row, place, lane] = flow_rows[row, lane]


def run_kernel(stack: Stack, steps: list[Array], held: Array) -> Flows:
    """Settle the steps, or only account for them if `held` gives their temperatures [K].

    `steps` has a writable array for each field of `Step`, of one value or one for every step.
    """
    count = len(steps[0])
    by_block = np.empty((len(Flows._fields), -(-count // LANES), LANES))
    with np.errstate(all="ignore"):  # as when compiled: a failed step shows in `error`
        _run(stack, tuple(steps), held, by_block, *blocks.new_block())
    flows = Flows(*by_block.reshape(len(by_block), -1)[:, :count])
    if len(held):
        flows.error[:] = 0  # nothing was to be solved
    return flows


def converged(flows: Flows) -> NDArray[np.bool_]:
    return flows.error <= 1

"""The compiled loop over steps with thermal mass, each of which starts where the one before ends.

A block's faces are evaluated together, and Newton's pass then goes lane by lane. A poor guess in
one lane can throw all later ones far off, so a block that does not settle soon is solved again,
one step after another.
"""

from typing import Any

from pvte_core.physics.compiled import cached, inlined
from pvte_core.physics.gap_leak import gap_leak
from pvte_core.physics.stack_flows import Nodes
from pvte_core.physics.stack_parameters import Array, Stack
from pvte_core.solver import block_passes as passes
from pvte_core.solver import pcm_layer
from pvte_core.solver import step_block as blocks
from pvte_core.solver.block_passes import MAX_ITERATIONS, PATIENCE, evaluate_faces
from pvte_core.solver.linear_flows import Line, composed, flow
from pvte_core.solver.newton import (
    Iteration,
    Sides,
    first_guess,
    iterate,
    rough_conductance,
    sides_of,
    tolerated_heat,
)
from pvte_core.solver.pcm_layer import PcmState
from pvte_core.solver.step_block import LANES, nodes_in, step_in
from pvte_core.solver.thermal_mass import Start, end_over_mean, next_start, stored, storing

_ITERATIONS_TOGETHER = 40
_MOST_PHASE_CHANGES = 60  # in one step and iteration
_UNSETTLED = 2.0  # an error above what is tolerated


@inlined
def improve_lane(
    stack: Stack, block: Any, state: PcmState, has_pcm: bool, lane: int, start: Start, trust: float
) -> Start:
    """Find better nodes for one step, and return the temperatures at its end."""
    pcm = stack.pcm
    is_behind_te = has_pcm and pcm.is_behind_te
    step, old = step_in(block.step, lane), nodes_in(block.nodes, lane)
    stretch = 1.0  # a held temperature has stopped moving, so its mean is its end
    if step.per_second > 0 and not start.was_held:
        time_constant = sum(stack.capacities) / rough_conductance(stack, step)
        stretch = end_over_mean(time_constant * step.per_second)
    rate = stretch * step.per_second
    out = passes.outflows_in(stack, block, lane)
    out = storing(out, stack.capacities, start, rate)
    block.flows.stored[lane] = stored(stack.capacities, start, old, rate)
    outer = sides_of(stack, step, out)
    leak = blocks.leak_in(block.leak, lane)

    # `Nodes` has the face of a phase-change layer that loses heat, and Newton's step its inner one.
    seen = old
    if is_behind_te:
        seen = with_rear(old, state.inner_face[lane])
        if stack.gap.between_modules:
            leak = gap_leak(stack.gap, seen.back, seen.rear)
            blocks.put_leak(block.leak, lane, leak)
    sides = outer
    far_face = Line(0.0, 1.0)
    keeps_phases = True
    for _ in range(_MOST_PHASE_CHANGES):
        if has_pcm:
            sides, far_face = with_layer(stack, state, lane, outer, rate)
        found = iterate(stack, step, seen, out, sides, leak, trust, stack.has_legs, True)
        if has_pcm:
            at_te_layer = found.better.rear if is_behind_te else found.better.back
            keeps_phases = pcm_layer.unfold(pcm, state, lane, at_te_layer)
        if keeps_phases:
            break

    better = found.better
    error = found.error if keeps_phases else _UNSETTLED
    if is_behind_te:
        state.inner_face[lane] = better.rear
        better = with_rear(better, flow(far_face, better.rear))
        conductance = 1 + out.rear.slope
        moved = abs(better.rear - old.rear) * conductance
        error += moved / tolerated_heat(step, conductance)
    elif has_pcm:
        state.inner_face[lane] = flow(far_face, better.back)
    if has_pcm:
        gained, liquid = pcm_layer.end_step(pcm, state, lane, stretch)
        block.flows.stored[lane] += gained * step.per_second
        block.flows.liquid_fraction[lane] = liquid
    passes.note_iteration(block, lane, Iteration(better, error, found.legs, found.setpoint_missed))
    is_held = stack.control.holds_setpoint and better.current_density != 0
    return next_start(start, better, stretch, is_held)


@inlined
def with_rear(nodes: Nodes, rear: float) -> Nodes:
    front, cell, back, hot, cold, _, current = nodes
    return Nodes(front, cell, back, hot, cold, rear, current)


@inlined
def with_layer(
    stack: Stack, state: PcmState, lane: int, sides: Sides, rate: float
) -> tuple[Sides, Line]:
    """Fold the phase-change layer into its side. Also returns the temperature of its far face."""
    is_behind_te = stack.pcm.is_behind_te
    beyond = sides.rearwards if is_behind_te else sides.frontwards
    is_held = is_behind_te and sides.rear_is_held
    heat, far_face = pcm_layer.fold(stack.pcm, state, lane, beyond, is_held, rate)
    if is_behind_te:
        return Sides(sides.frontwards, sides.cell, sides.front, heat, False), far_face
    cell = composed(sides.cell, far_face)
    return Sides(heat, cell, sides.front, sides.rearwards, sides.rear_is_held), far_face


@inlined
def settle(
    stack: Stack,
    block: Any,
    state: PcmState,
    has_pcm: bool,
    start: Start,
    first: int,
    stop: int,
    iterations: int,
) -> tuple[bool, Start]:
    """Solve some lanes, given the state before the first. Returns whether they have settled."""
    trust = 1.0
    end = start
    is_settled = False
    for iteration in range(iterations):
        trust *= 1.0 if iteration < PATIENCE else 0.75
        for lane in range(first, stop):
            blocks.put_nodes(block.nodes, lane, nodes_in(block.better, lane))
        evaluate_faces(stack, block, iteration)
        pcm_layer.copy_volumes(stack.pcm, state.at_first_start, state.at_step_start)
        end = start
        is_settled = True
        for lane in range(first, stop):
            if iteration == 0 and has_pcm:
                pcm_layer.copy_volumes(stack.pcm, state.at_step_start, state.over_step[lane])
                state.inner_face[lane] = block.nodes.rear[lane]
            end = improve_lane(stack, block, state, has_pcm, lane, end, trust)
            is_settled &= block.flows.error[lane] <= 1
        if is_settled:
            break
    return is_settled, end


@cached
def run_through_time(
    stack: Stack,
    steps: Any,
    one_state: Any,
    volumes: int | None,
    flows: Array,
    one_block: Any,
    step_rows: Array,
    flow_rows: Array,
) -> None:
    """Solve every block into `flows`. With None for `volumes`, Numba leaves the PCM's code out."""
    has_pcm = volumes is not None
    block = one_block[0]
    state = one_state[0]
    start = Start(0.0, 0.0, 0.0, 0.0, False)
    for place in range(flows.shape[1]):
        passes.load_steps(steps, step_rows, place)
        for lane in range(LANES):
            passes.put_guess(stack, block, lane, first_guess(stack, step_in(block.step, lane)))
        first = 0
        is_alone = False
        while first < LANES:
            stop = first + 1 if is_alone else LANES
            if is_alone:
                step = step_in(block.step, first)
                guess = start.cell if step.per_second > 0 else first_guess(stack, step)
                passes.put_guess(stack, block, first, guess)
            iterations = MAX_ITERATIONS if is_alone else _ITERATIONS_TOGETHER
            is_settled, end = settle(stack, block, state, has_pcm, start, first, stop, iterations)
            if is_settled or is_alone:
                start = end
                first = stop
                pcm_layer.copy_volumes(stack.pcm, state.at_step_start, state.at_first_start)
            else:
                is_alone = True
        passes.account(stack, block)
        if has_pcm and not stack.pcm.is_behind_te:
            for lane in range(LANES):
                block.flows.temp_back[lane] = state.inner_face[lane]
        passes.store_flows(flows, flow_rows, place)

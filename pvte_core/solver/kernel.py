"""The compiled loop over many steady steps, a block at a time.

Each iteration is a few passes over the lanes: one for each face and for the gap, and then Newton's.
Steps with thermal mass have a loop of their own, which is compiled only when a design needs it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core.physics.compiled import cached, compiled
from pvte_core.physics.stack_parameters import Array, Stack
from pvte_core.solver import block_passes as passes
from pvte_core.solver import step_block as blocks
from pvte_core.solver.block_passes import MAX_ITERATIONS, PATIENCE, evaluate_faces
from pvte_core.solver.newton import first_guess, iterate, sides_of
from pvte_core.solver.pcm_layer import new_pcm_state
from pvte_core.solver.step_block import LANES, Flows, nodes_in, step_in
from pvte_core.solver.transient_kernel import run_through_time


@compiled
def improve(stack: Stack, block: Any, trust: float, has_legs: bool, in_full: bool) -> int:
    """Find better nodes for every lane, and return the number that are unsettled."""
    unsettled = 0
    for lane in range(LANES):
        step, old = step_in(block.step, lane), nodes_in(block.nodes, lane)
        out = passes.outflows_in(stack, block, lane)
        sides, leak = sides_of(stack, step, out), blocks.leak_in(block.leak, lane)
        found = iterate(stack, step, old, out, sides, leak, trust, has_legs, in_full)
        passes.note_iteration(block, lane, found)
        unsettled += not found.error <= 1
    return unsettled


@cached
def _run_steady(
    stack: Stack,
    steps: Any,
    held: Array,
    flows: Array,
    one_block: Any,
    step_rows: Array,
    flow_rows: Array,
) -> None:
    """Solve every block into `flows`."""
    block, control = one_block[0], stack.control
    searches = control.holds_setpoint or control.seeks_best_power or control.is_capped
    for place in range(flows.shape[1]):
        passes.load_steps(steps, step_rows, place)
        for lane in range(LANES):
            if len(held):
                temp = held[min(place * LANES + lane, len(held) - 1)]
            else:
                temp = first_guess(stack, step_in(block.step, lane))
            passes.put_guess(stack, block, lane, temp)
        trust = 1.0
        for iteration in range(1 if len(held) else MAX_ITERATIONS):
            trust *= 1.0 if iteration < PATIENCE else 0.75
            for lane in range(LANES):
                blocks.put_nodes(block.nodes, lane, nodes_in(block.better, lane))
            evaluate_faces(stack, block, iteration)
            # Constant flags, so that each kind of design has a loop without the others' arithmetic.
            if searches or stack.legs.follows_profile:
                unsettled = improve(stack, block, trust, True, True)
            elif stack.has_legs:
                unsettled = improve(stack, block, trust, True, False)
            else:
                unsettled = improve(stack, block, trust, False, False)
            if not unsettled:
                break
        passes.account(stack, block)
        passes.store_flows(flows, flow_rows, place)


def run_kernel(stack: Stack, steps: list[Array], held: Array) -> Flows:
    """Settle the steps, or only account for them if `held` gives their temperatures [K].

    `steps` has a writable array for each field of `Step`, of one value or one for every step.
    """
    count = len(steps[0])
    by_block = np.empty((len(Flows._fields), -(-count // LANES), LANES))
    with np.errstate(all="ignore"):  # as when compiled: a failed step shows in `error`
        if stack.is_transient and not len(held):
            pcm = new_pcm_state(), stack.pcm.volumes or None
            run_through_time(stack, tuple(steps), *pcm, by_block, *blocks.new_block())
        else:
            _run_steady(stack, tuple(steps), held, by_block, *blocks.new_block())
    flows = Flows(*by_block.reshape(len(by_block), -1)[:, :count])
    if len(held):
        flows.error[:] = 0  # nothing was to be solved
    return flows


def converged(flows: Flows) -> NDArray[np.bool_]:
    return flows.error <= 1

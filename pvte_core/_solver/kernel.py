"""The compiled loop over many steps, a block at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core._physics.compiled import cached, compiled
from pvte_core._physics.legs import LegFlows, leg_flows
from pvte_core._physics.stack import Nodes, Stack, front_face, pv_power, rear_face
from pvte_core._physics.surroundings import Array
from pvte_core._solver.block import (
    LANES,
    Flows,
    face_in,
    load,
    new_block,
    nodes_in,
    put_face,
    put_nodes,
    step_in,
)
from pvte_core._solver.newton import first_guess, iterate

MAX_ITERATIONS = 60


@compiled
def improve(stack: Stack, block: Any, has_legs: bool) -> int:
    """Record the flows at the present temperatures, move those on, and count unsettled steps."""
    unsettled, flows = 0, block.flows
    for lane in range(LANES):
        step, nodes = step_in(block.step, lane), nodes_in(block.nodes, lane)
        front, rear = face_in(block.front, lane), face_in(block.rear, lane)
        better, error = iterate(stack, step, nodes, (front, rear), has_legs)
        legs = LegFlows(0.0, 0.0, 0.0, 0.0)
        if has_legs:
            legs = leg_flows(stack.legs, nodes.hot, nodes.cold, step.current_density)
        flows.temp_cell[lane], flows.pv[lane] = nodes.cell, pv_power(stack, step, nodes.cell)[0]
        flows.temp_hot[lane], flows.temp_cold[lane] = nodes.hot, nodes.cold
        flows.te[lane], flows.current_density[lane] = legs.power, legs.current_density
        flows.heat_in[lane], flows.heat_out[lane] = legs.heat_in, legs.heat_out
        flows.front_radiation[lane], flows.rear_radiation[lane] = front.radiation, rear.radiation
        flows.front_forced[lane], flows.rear_forced[lane] = front.forced, rear.forced
        flows.front_natural[lane], flows.rear_natural[lane] = front.natural, rear.natural
        flows.error[lane] = error
        put_nodes(block.nodes, lane, better)
        unsettled += not error <= 1
    return unsettled


@compiled
def settle(stack: Stack, block: Any, iterations: int) -> None:
    for _ in range(iterations):
        for lane in range(LANES):
            step, nodes = step_in(block.step, lane), nodes_in(block.nodes, lane)
            put_face(block.front, lane, front_face(stack, step, nodes))
        for lane in range(LANES):
            step, nodes = step_in(block.step, lane), nodes_in(block.nodes, lane)
            put_face(block.rear, lane, rear_face(stack, step, nodes))
        # Two calls, so that a plain module gets a loop without the legs' arithmetic.
        if not (improve(stack, block, True) if stack.has_legs else improve(stack, block, False)):
            return


@cached
def _run(
    stack: Stack,
    steps: Any,
    held: Array,
    flows: Array,
    block: Any,
    step_rows: Array,
    flow_rows: Array,
) -> None:
    count = flows.shape[1]
    for start in range(0, count, LANES):
        for row in range(len(steps)):
            load(step_rows[row], steps[row], start)
        if len(held):
            load(block.nodes.cell, held, start)
        for lane in range(LANES):
            temp = (
                block.nodes.cell[lane]
                if len(held)
                else first_guess(stack, step_in(block.step, lane))
            )
            put_nodes(block.nodes, lane, Nodes(temp, temp, temp, temp, temp))
        settle(stack, block, 1 if len(held) else MAX_ITERATIONS)
        for row in range(len(flows)):
            target = flows[row, start:]
            for lane in range(min(LANES, count - start)):
                target[lane] = flow_rows[row, lane]


def run_kernel(stack: Stack, steps: list[Array], held: Array) -> Flows:
    """Settle the steps, or only account for them if `held` gives their temperatures [K].

    `steps` has a writable array for each field of `Step`, with one value or as many as `light`.
    """
    flows = np.empty((len(Flows._fields), len(steps[0])))
    with np.errstate(all="ignore"):  # as when compiled: a failed step shows in `error`
        _run(stack, tuple(steps), held, flows, *new_block())
    if len(held):
        Flows(*flows).error[:] = 0  # nothing was to be solved
    return Flows(*flows)


def converged(flows: Flows) -> NDArray[np.bool_]:
    return flows.error <= 1

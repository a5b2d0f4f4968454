"""The compiled loop over many steps.

Steps go through in blocks. A block keeps each quantity in a short row of fixed length, which lets
the compiler work on several steps with each instruction.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core._physics.compiled import cached, compiled, use_widest_vectors
from pvte_core._physics.legs import LegFlows, leg_flows
from pvte_core._physics.stack import Face, Nodes, Stack, Step, front_face, pv_power, rear_face
from pvte_core._physics.surroundings import Array
from pvte_core._solver.newton import first_guess, iterate

BLOCK = 32
MAX_ITERATIONS = 60


class Flows(NamedTuple):
    """The state of every step: temperatures [K] and flows [W/m²]."""

    temp_cell: Array
    temp_hot: Array
    temp_cold: Array
    pv: Array
    te: Array
    heat_in: Array  # Q_H
    heat_out: Array  # Q_C
    current_density: Array  # A/m²
    front_radiation: Array
    front_forced: Array
    front_natural: Array
    rear_radiation: Array
    rear_forced: Array
    rear_natural: Array
    error: Array  # at most 1 where the step has converged


_PARTS: dict[str, Any] = {
    "steps": Step,
    "nodes": Nodes,
    "front": Face,
    "rear": Face,
    "flows": Flows,
}
_BLOCK_TYPE = np.dtype(
    [(name, np.float64, (len(part._fields), BLOCK)) for name, part in _PARTS.items()]
)


# A block has a row for each field of its parts, and a lane for each step.
@compiled
def put(rows: Any, lane: int, values: Any) -> None:
    for row in range(len(values)):
        rows[row, lane] = values[row]


@compiled
def five(rows: Any, lane: int) -> tuple[float, float, float, float, float]:
    """Numba cannot build a tuple in a loop. `Nodes` and `Face` have five fields, and `Step` ten."""
    return rows[0, lane], rows[1, lane], rows[2, lane], rows[3, lane], rows[4, lane]


@compiled
def step_in(block: Any, lane: int) -> Step:
    return Step(*(five(block.steps, lane) + five(block.steps[5:], lane)))


@compiled
def improve(stack: Stack, block: Any, has_legs: bool) -> int:
    """Record the flows at the present temperatures, move those on, and count unsettled steps."""
    use_widest_vectors()
    unsettled = 0
    for lane in range(BLOCK):
        step, nodes = step_in(block, lane), Nodes(*five(block.nodes, lane))
        front, rear = Face(*five(block.front, lane)), Face(*five(block.rear, lane))
        better, error = iterate(stack, step, nodes, (front, rear), has_legs)
        legs = LegFlows(0.0, 0.0, 0.0, 0.0)
        if has_legs:
            legs = leg_flows(stack.legs, nodes.hot, nodes.cold, step.current_density)
        flows = (
            *(nodes.cell, nodes.hot, nodes.cold, pv_power(stack, step, nodes.cell)[0]),
            *(legs.power, legs.heat_in, legs.heat_out, legs.current_density),
            *(front.radiation, front.forced, front.natural),
            *(rear.radiation, rear.forced, rear.natural, error),
        )
        put(block.flows, lane, flows)
        put(block.nodes, lane, better)
        unsettled += not error <= 1
    return unsettled


@compiled
def settle(stack: Stack, block: Any, iterations: int) -> None:
    use_widest_vectors()
    for _ in range(iterations):
        for lane in range(BLOCK):
            nodes = Nodes(*five(block.nodes, lane))
            put(block.front, lane, front_face(stack, step_in(block, lane), nodes))
        for lane in range(BLOCK):
            nodes = Nodes(*five(block.nodes, lane))
            put(block.rear, lane, rear_face(stack, step_in(block, lane), nodes))
        # Two calls, so that a plain module gets a loop without the legs' arithmetic.
        if not (improve(stack, block, True) if stack.has_legs else improve(stack, block, False)):
            return


@compiled
def load(row: Array, values: Array, start: int) -> None:
    """Fill a row from `start` on. Past the end, and for a single value, the last is repeated."""
    if start + BLOCK <= len(values):
        part = values[start:]
        for lane in range(BLOCK):
            row[lane] = part[lane]
    elif start == 0 or len(values) > 1:
        for lane in range(BLOCK):
            row[lane] = values[min(start + lane, len(values) - 1)]


def _build(sources: str) -> Callable[..., None]:
    def run(stack: Stack, steps: Any, held: Array, block: Any, flows: Array) -> None:
        sources  # noqa: B018
        use_widest_vectors()
        count = flows.shape[1]
        for start in range(0, count, BLOCK):
            for row in range(len(steps)):
                load(block.steps[row], steps[row], start)
            if len(held):
                for row in range(len(block.nodes)):
                    load(block.nodes[row], held, start)
            else:
                for lane in range(BLOCK):
                    put(block.nodes, lane, first_guess(stack, step_in(block, lane)))
            settle(stack, block, 1 if len(held) else MAX_ITERATIONS)
            for row in range(len(flows)):
                target = flows[row, start:]
                for lane in range(min(BLOCK, count - start)):
                    target[lane] = block.flows[row, lane]

    return cached(run)


# Numba's cache watches only this file and the closure, so the closure names the other files.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
_run = _build(hashlib.sha256(_SOURCES).hexdigest())


def run_kernel(stack: Stack, steps: list[Array], held: Array) -> Flows:
    """Settle the steps, or only account for them if `held` gives their temperatures [K].

    `steps` has a writable array for each field of `Step`, with one value or as many as `light`.
    """
    flows = np.empty((len(Flows._fields), len(steps[0])))
    _run(stack, tuple(steps), held, np.zeros(1, _BLOCK_TYPE)[0], flows)
    if len(held):
        Flows(*flows).error[:] = 0  # nothing was to be solved
    return Flows(*flows)


def converged(flows: Flows) -> NDArray[np.bool_]:
    return flows.error <= 1

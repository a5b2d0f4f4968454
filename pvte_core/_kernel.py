"""The compiled loop over many steps.

Steps go through in blocks. A block keeps each quantity in a short row of fixed length, which lets
the compiler work on several steps with each instruction.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numpy.typing import NDArray

from pvte_core._compiled import OPTIONS, compiled
from pvte_core._legs import leg_flows
from pvte_core._newton import Line, first_guess, front_tangent, iterate, rear_tangent
from pvte_core._stack import (
    Nodes,
    Stack,
    Step,
    front_convection,
    front_radiation,
    pv_power,
    rear_convection,
    rear_radiation,
)
from pvte_core._surroundings import Array

BLOCK = 32
MAX_ITERATIONS = 60
TOLERANCE = 1e-5  # K, the last changes added up; the error left after them is far smaller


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
    last_change: Array  # K


_WORKSPACE = np.dtype(
    [
        (part, np.float64, (len(names), BLOCK))
        for part, names in {
            "steps": Step._fields,
            "nodes": Nodes._fields,
            "front": Line._fields,
            "rear": Line._fields,
            "flows": Flows._fields,
        }.items()
    ]
    + [("change", np.float64, (BLOCK,))]
)


@compiled
def step_in(block: Any, lane: int) -> Step:
    c = block.steps
    i = lane
    return Step(
        c[0, i], c[1, i], c[2, i], c[3, i], c[4, i], c[5, i], c[6, i], c[7, i], c[8, i], c[9, i]
    )


@compiled
def nodes_in(block: Any, lane: int) -> Nodes:
    t = block.nodes
    return Nodes(t[0, lane], t[1, lane], t[2, lane], t[3, lane], t[4, lane])


@compiled
def put(rows: Any, lane: int, values: Any) -> None:
    for row in range(len(values)):
        rows[row, lane] = values[row]


@compiled
def settle(stack: Stack, block: Any) -> None:
    """Iterate until every step of a block has stopped changing."""
    for lane in range(BLOCK):
        put(block.nodes, lane, first_guess(stack, step_in(block, lane)))
        block.change[lane] = np.inf
    for _ in range(MAX_ITERATIONS):
        for lane in range(BLOCK):
            temp = nodes_in(block, lane).front
            put(block.front, lane, front_tangent(stack, step_in(block, lane), temp))
        for lane in range(BLOCK):
            temp = nodes_in(block, lane).rear
            put(block.rear, lane, rear_tangent(stack, step_in(block, lane), temp))
        unsettled = 0
        for lane in range(BLOCK):
            old = nodes_in(block, lane)
            front = Line(block.front[0, lane], block.front[1, lane])
            rear = Line(block.rear[0, lane], block.rear[1, lane])
            new = iterate(stack, step_in(block, lane), old, front, rear)
            put(block.nodes, lane, new)
            change = abs(new.front - old.front) + abs(new.cell - old.cell)
            change += abs(new.hot - old.hot) + abs(new.cold - old.cold) + abs(new.rear - old.rear)
            block.change[lane] = change
            unsettled += change > TOLERANCE
        if not unsettled:
            return


@compiled
def account(stack: Stack, step: Step, nodes: Nodes, change: float) -> tuple[float, ...]:
    """One step's `Flows`."""
    legs = leg_flows(stack.legs, nodes.hot, nodes.cold, step.current_density)
    temp_radiating = nodes.cell if stack.radiates_from_cell else nodes.front
    front_forced, front_natural = front_convection(stack, step, nodes.front)
    rear_forced, rear_natural = rear_convection(stack, step, nodes.rear)
    return (
        nodes.cell,
        nodes.hot,
        nodes.cold,
        pv_power(stack, step, nodes.cell),
        legs.power,
        legs.heat_in,
        legs.heat_out,
        legs.current_density,
        front_radiation(stack, step, temp_radiating),
        front_forced,
        front_natural,
        rear_radiation(stack, step, nodes.rear),
        rear_forced,
        rear_natural,
        change,
    )


def _build(sources: str) -> Callable[..., None]:
    def run(stack: Stack, steps: Any, held: Array, block: Any, flows: Array) -> None:
        sources  # noqa: B018
        count = flows.shape[1]
        for start in range(0, count, BLOCK):
            size = min(BLOCK, count - start)
            for row in range(len(steps)):
                column = steps[row]
                if len(column) == count and size == BLOCK:
                    part = column[start:]
                    for lane in range(BLOCK):
                        block.steps[row, lane] = part[lane]
                elif start == 0 or len(column) == count:
                    for lane in range(BLOCK):
                        block.steps[row, lane] = column[min(start + lane, len(column) - 1)]
            if len(held):
                for lane in range(BLOCK):
                    temp = held[min(start + lane, count - 1)]
                    put(block.nodes, lane, Nodes(temp, temp, temp, temp, temp))
            else:
                settle(stack, block)
            for lane in range(BLOCK):
                step, nodes = step_in(block, lane), nodes_in(block, lane)
                put(block.flows, lane, account(stack, step, nodes, block.change[lane]))
            for row in range(len(flows)):
                target = flows[row, start:]
                for lane in range(size):
                    target[lane] = block.flows[row, lane]

    return cast(Callable[..., None], numba.njit(cache=True, nogil=True, **OPTIONS)(run))


# Numba's cache watches only this file and the closure, so the closure names the other files.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("_*.py")))
_run = _build(hashlib.sha256(_SOURCES).hexdigest())


def run_kernel(stack: Stack, steps: list[Array], held: Array) -> Flows:
    """Settle the steps, or only account for them if `held` gives their temperatures [K].

    `steps` has an array for each field of `Step`, with one value or as many as `light`.
    """
    flows = np.empty((len(Flows._fields), len(steps[0])))
    rows = tuple(np.require(row, np.float64, ["C", "W"]) for row in steps)
    _run(stack, rows, held, np.zeros(1, _WORKSPACE)[0], flows)
    return Flows(*flows)


def converged(flows: Flows) -> NDArray[np.bool_]:
    return flows.last_change <= TOLERANCE

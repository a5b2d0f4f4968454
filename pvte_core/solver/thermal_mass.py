"""Heat that the stack stores from step to step.

A step's temperatures are its means, and its weather holds throughout. A single node then relaxes
exponentially, and its mean has gone the share theta = 1 / (1 - e^-x) - 1 / x of the way to its end,
where x is the step over the time constant. The stack takes that theta for all its nodes. It lies
between 1/2 and 1, so the scheme is of second order in short steps and stable in any.
"""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled, tanh
from pvte_core.physics.stack_flows import Nodes
from pvte_core.physics.stack_parameters import Capacities
from pvte_core.solver.linear_flows import Outflows, tangent, together


class Start(NamedTuple):
    """The temperatures [K] with which a step begins."""

    front: float
    cell: float
    back: float
    rear: float
    was_held: bool  # at a setpoint


@compiled
def end_over_mean(steps_in_time_constant: float) -> float:
    """Return 1 / theta, from 1 / x."""
    half_x = min(max(0.5 / (steps_in_time_constant + 1e-300), 1e-4), 1e4)
    return 2 / (1 + 1 / tanh(half_x) - 1 / half_x)


@compiled
def storing(out: Outflows, capacities: Capacities, start: Start, rate: float) -> Outflows:
    """Add each node's stored heat to its outflow. `rate` is 1 / (theta times the step) [1/s]."""
    return Outflows(
        together(out.front, tangent(start.front, 0.0, rate * capacities.front)),
        together(out.cell, tangent(start.cell, 0.0, rate * capacities.cell)),
        together(out.back, tangent(start.back, 0.0, rate * capacities.back)),
        together(out.rear, tangent(start.rear, 0.0, rate * capacities.rear)),
    )


@compiled
def stored(capacities: Capacities, start: Start, mean: Nodes, rate: float) -> float:
    """Return the heat that the whole stack stores [W/m²]."""
    laminate = capacities.front * (mean.front - start.front)
    laminate += capacities.cell * (mean.cell - start.cell)
    laminate += capacities.back * (mean.back - start.back)
    return rate * (laminate + capacities.rear * (mean.rear - start.rear))


@compiled
def next_start(start: Start, mean: Nodes, stretch: float, is_held: bool) -> Start:
    """Return the temperatures at the step's end. `stretch` is 1 / theta."""
    return Start(
        start.front + stretch * (mean.front - start.front),
        start.cell + stretch * (mean.cell - start.cell),
        start.back + stretch * (mean.back - start.back),
        start.rear + stretch * (mean.rear - start.rear),
        is_held,
    )

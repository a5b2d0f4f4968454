"""A stack with its steps, ready for the compiled solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core._physics.stack import Control, Stack, Step
from pvte_core._physics.surroundings import Array
from pvte_core._solver.block import Flows
from pvte_core._solver.kernel import run_kernel
from pvte_core._solver.steps import Steps
from pvte_core._solver.timeline import in_time


class Problem(NamedTuple):
    stack: Stack
    steps: Steps

    def take(self, index: NDArray[np.intp]) -> "Problem":
        steps = {name: row[index] if len(row) > 1 else row for name, row in self.steps.items()}
        return Problem(self.stack, steps | {"light": self.steps["light"][index]})

    def settled(self) -> Flows:
        return self.held_at(np.empty(0))

    def through_time(self) -> Flows:
        steps = self.steps
        if self.stack.control.holds_setpoint:
            # More than the steady state's coldest current would cool for a moment, and then heat.
            coldest = Control(holds_setpoint=True)
            steady = Problem(self.stack._replace(is_transient=False, control=coldest), steps)
            steps = steps | {"current_density": steady.settled().current_density}
        steps, given = in_time(steps, steps["seconds"])
        return Flows(*(row[given] for row in Problem(self.stack, steps).settled()))

    def held_at(self, temperature: Array) -> Flows:
        """The flows with the whole stack at a temperature [K], balanced or not."""
        return run_kernel(self.stack, [self.steps[name] for name in Step._fields], temperature)

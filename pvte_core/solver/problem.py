"""A stack with its steps, ready for the compiled solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core.physics.stack_flows import Step
from pvte_core.physics.stack_parameters import Array, Control, PcmSlab, Stack, Steps
from pvte_core.solver.kernel import run_kernel
from pvte_core.solver.step_block import Flows
from pvte_core.solver.timeline import in_short_parts, in_time


class Problem(NamedTuple):
    stack: Stack
    steps: Steps

    def take(self, index: NDArray[np.intp]) -> "Problem":
        steps = {name: row[index] if len(row) > 1 else row for name, row in self.steps.items()}
        return Problem(self.stack, steps | {"irradiance": self.steps["irradiance"][index]})

    @property
    def absorbed(self) -> Array:
        absorptance = self.stack.glass_absorptance + self.stack.cell_absorptance
        return absorptance * self.steps["irradiance"]

    def solved(self) -> Flows:
        return self._through_time() if self.stack.is_transient else self._settled()

    def in_steady_state(self) -> Flows:
        return Problem(_as_steady(self.stack), self.steps)._settled()

    def _settled(self) -> Flows:
        return self.held_at(np.empty(0))

    def _through_time(self) -> Flows:
        steps = self.steps
        if self.stack.control.holds_setpoint:
            # More than the steady state's coldest current would cool for a moment, and then heat.
            coldest = Control(holds_setpoint=True)
            steady = Problem(_as_steady(self.stack)._replace(control=coldest), steps)
            steps = steps | {"current_density": steady._settled().current_density}
        steps, given = in_time(steps, steps["seconds"])
        if self.stack.pcm.volumes:
            flows = _with_phase_change(self.stack, steps)
        else:
            flows = Problem(self.stack, steps)._settled()
        return Flows(*(row[given] for row in flows))

    def held_at(self, temperature: Array) -> Flows:
        """Return the flows with the whole stack at a temperature [K], balanced or not."""
        return run_kernel(self.stack, [self.steps[name] for name in Step._fields], temperature)


def _as_steady(stack: Stack) -> Stack:
    """Leave out the thermal mass, and keep a phase-change layer as its resistance."""
    resistance = stack.pcm.volumes * stack.pcm.volume_resistance
    if stack.pcm.is_behind_te:
        stack = stack._replace(cold_resistance=stack.cold_resistance + resistance)
    else:
        stack = stack._replace(back_resistance=stack.back_resistance + resistance)
    return stack._replace(is_transient=False, pcm=PcmSlab())


def _with_phase_change(stack: Stack, steps: Steps) -> Flows:
    """Solve in short parts of each step, after a run-in, and return each step's means."""
    parts = in_short_parts(steps)
    flows = Problem(stack, parts.steps)._settled()
    means = Flows(*(np.add.reduceat(row, parts.starts) / parts.counts for row in flows))
    worst = {
        name: np.maximum.reduceat(getattr(flows, name), parts.starts)
        for name in ("error", "setpoint_missed")
    }
    return means._replace(**worst)

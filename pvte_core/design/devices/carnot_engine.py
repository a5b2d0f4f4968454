"""`te.model = carnot`: a reversible engine between cell and air (Nuwayhid 2024, Eqs. 11-15)."""

from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from pvte_common.parameters import quantity
from pvte_core.design.devices.te_device import OneNodeDevice
from pvte_core.physics.stack_parameters import Array, Rear

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows


class CarnotEngine(OneNodeDevice):
    is_upper_bound: ClassVar = True

    model: Literal["carnot"] = "carnot"
    carnot_efficiency: float | None = quantity(
        None, 0, 0.7, "", "Carnot efficiency, 1 - T_air / T_cell; auto gives the most total power"
    )

    def operate(self, problem: "Problem") -> "Flows":
        """Run the engine on all the heat that the front does not lose."""
        from scipy.optimize.elementwise import find_minimum

        problem = problem._replace(stack=problem.stack._replace(rear=Rear()))
        temp_air = problem.steps["temp_air"]
        every_step = np.arange(len(problem.steps["irradiance"]))

        def run_at(temp_cell: Array, index: NDArray[np.intp]) -> "Flows":
            part = problem.take(index)
            flows = part.held_at(temp_cell)
            heat = part.absorbed - flows.pv - flows.front_loss()
            return flows.converting(heat, heat * (1 - temp_air[index] / temp_cell), temp_air[index])

        def lost_power(temp_cell: Array, index: NDArray[np.intp]) -> Array:
            flows = run_at(temp_cell, index)
            return -(flows.pv + flows.te)

        if self.carnot_efficiency is not None:
            return run_at(temp_air / (1 - self.carnot_efficiency), every_step)
        # A coarse scan first, because the total has a second peak once the cell is too hot to work.
        rise = problem.absorbed / (problem.steps["front_forced"] + 1)
        grid = temp_air + np.linspace(0, 1, 33)[:, None] ** 2 * np.minimum(rise, 3000)
        best = np.array([lost_power(row, every_step) for row in grid]).argmin(axis=0)
        bracket = [grid[np.clip(best + side, 0, len(grid) - 1), every_step] for side in (-1, 0, 1)]
        refined = find_minimum(lost_power, bracket, args=(every_step,))
        return run_at(np.where(refined.success, refined.x, bracket[1]), every_step)

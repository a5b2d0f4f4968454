"""`te.model = efficiency_curve`: a TEG known by its efficiency against ΔT (Hounkpatin 2017)."""

from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from pvte_common.parameters import quantity
from pvte_core.design.devices.te_device import OneNodeDevice
from pvte_core.physics.constants import RATING_TEMPERATURE
from pvte_core.physics.stack_parameters import Array

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows


class EfficiencyCurve(OneNodeDevice):
    is_upper_bound: ClassVar = True

    model: Literal["efficiency_curve"] = "efficiency_curve"
    linear_coefficient: float = quantity(4.87e-4, 0, 2e-3, "1/K", "Efficiency for each K of ΔT")
    quadratic_coefficient: float = quantity(
        -1.21e-6, -1e-4, 0, "1/K²", "Efficiency for each K² of ΔT squared"
    )
    max_span: float = quantity(200.0, 0, 200, "K", "Largest ΔT for which the fitted curves hold")

    def operate(self, problem: "Problem") -> "Flows":
        """Run the generator at the ΔT of most total power (Eqs. 4-6 and 65)."""
        stack, irradiance = problem.stack, problem.steps["irradiance"]
        temp_cold = problem.steps["temp_sink"] + np.zeros_like(irradiance)
        linear, quadratic = self.linear_coefficient, self.quadratic_coefficient

        def run_at(delta_t: Array) -> "Flows":
            flows = problem.held_at(temp_cold + delta_t)
            heat = problem.absorbed - flows.pv
            return flows.converting(
                heat, heat * (linear * delta_t + quadratic * delta_t**2), temp_cold
            )

        # With eta = eta_0 - fade d, the total is eta + (linear d + quadratic d²)(spare + fade d).
        efficiency = problem.steps["rated_power"] / np.maximum(irradiance, 1e-300)
        fade = -efficiency * stack.temperature_coefficient
        eta_0 = efficiency - fade * (temp_cold - RATING_TEMPERATURE)
        spare = stack.glass_absorptance + stack.cell_absorptance - eta_0
        a, b = 3 * quadratic * fade, 2 * (quadratic * spare + linear * fade)
        c = linear * spare - fade
        with np.errstate(invalid="ignore", divide="ignore"):
            peak = 2 * c / (np.sqrt(b**2 - 4 * a * c) - b)  # the derivative's falling root
        generator_peak = -linear / (2 * quadratic) if quadratic else self.max_span
        choices = np.broadcast_arrays(0.0, np.nan_to_num(peak), generator_peak, self.max_span)
        candidates = np.clip(choices, 0, self.max_span)
        best = np.argmax([flows.pv + flows.te for flows in map(run_at, candidates)], axis=0)
        return run_at(np.choose(best, candidates))

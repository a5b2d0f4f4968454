"""`te.model = rated_cooler`: as many coolers as the setpoint takes (Monedero 2018, Eqs. 8-14)."""

from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import model_validator

from pvte_common.parameters import quantity
from pvte_core.design.devices.te_device import OneNodeDevice
from pvte_core.design.devices.thermocouples import SETPOINT
from pvte_core.physics.constants import ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows


class RatedCooler(OneNodeDevice):
    """Each cooler follows two straight lines of its datasheet."""

    model: Literal["rated_cooler"] = "rated_cooler"
    setpoint: float = quantity(25.0, -50, 200, "°C", SETPOINT)
    cooling: float = quantity(67.004, 0.1, 1000, "W", "Heat that one cooler removes at ΔT = 0")
    cooling_slope: float = quantity(-1.4557, -50, 0, "W/K", "Change of the heat removed with ΔT")
    rated_current: float = quantity(3.213, 0.01, 200, "A", "Current of one cooler at ΔT = 0")
    current_slope: float = quantity(-0.0185, -1, 0, "A/K", "Change of a cooler's current with ΔT")
    voltage: float = quantity(10.2, 0.01, 200, "V", "Voltage of one cooler")
    max_span: float = quantity(45.0, 0, 200, "K", "Largest ΔT for which the fitted curves hold")

    @model_validator(mode="after")
    def _works_at_every_delta_t(self) -> Self:
        lines = ((self.cooling, self.cooling_slope), (self.rated_current, self.current_slope))
        if any(start + slope * self.max_span <= 0 for start, slope in lines):
            raise ValueError("The cooler's heat or current is zero before te.max_span. Lower that")
        return self

    def in_words(self) -> str:
        return "a thermoelectric cooler (TEC)"

    def operate(self, problem: "Problem") -> "Flows":
        """Pump away the heat that the faces do not lose at the setpoint."""
        temp_air, setpoint = problem.steps["temp_air"], self.setpoint + ZERO_CELSIUS
        uncooled = problem.solved()
        flows = problem.held_at(np.minimum(uncooled.temp_cell, setpoint))
        left_over = problem.absorbed - flows.pv - flows.front_loss() - flows.rear_loss()
        heat = np.where(uncooled.temp_cell > setpoint, left_over, 0.0)
        delta_t = np.clip(flows.temp_cell - temp_air, 0, self.max_span)
        watts_each = self.voltage * (self.rated_current + self.current_slope * delta_t)
        consumed = self._coolers(heat, delta_t) * watts_each
        return flows.converting(heat, 0.0 - consumed, temp_air)._replace(error=uncooled.error)

    def own_columns(self, flows: "Flows", temp_air: Array) -> dict[str, Array]:
        delta_t = np.clip(flows.temp_cell - temp_air, 0, self.max_span)
        return {"cooler_modules_per_m2": self._coolers(flows.heat_in, delta_t)}

    def _coolers(self, heat: Array, delta_t: Array) -> Array:
        return heat / (self.cooling + self.cooling_slope * delta_t)

"""`sink.model = water`: an insulated cold plate, or a water block on each TE module."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from pvte_common.parameters import quantity
from pvte_core.design.component import Bill
from pvte_core.design.sinks.heat_sink import Flags, Placement, RealSink, SinkInputs, Surroundings
from pvte_core.physics.constants import WATER_SPECIFIC_HEAT, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array, Rear, Steps
from pvte_core.physics.water_plate import pump_power, water_plate_conductance

if TYPE_CHECKING:
    from pvte_core.solver.step_block import Flows

PLATE_COEFFICIENT, BLOCK_COEFFICIENT = 300.0, 4000.0  # W/m²/K; docs/models.md gives their basis
_WATER_IN_PLATE = 1.0  # kg/m², assumed


class WaterPlate(RealSink):
    """The water flows in daylight, and under `gain` only while it takes up heat.

    It comes from a dry cooler, unless `inlet_temperature` says that a user of its heat returns it.
    """

    label: ClassVar = "Water plate"
    short_name: ClassVar = "water cooling"
    has_own_loss: ClassVar = True
    recovers_heat: ClassVar = True
    demonstrated: ClassVar = {
        "plate_coefficient": (0, 3e4),
        "pressure_drop": (1000, 1e6),
        "pump_efficiency": (0, 0.85),
        "plate_mass": (1, 1000),
        "cooler_approach": (2, 50),
        "cooler_fan_share": (0.005, 1),
    }

    model: Literal["water"] = "water"
    flow: float = quantity(0.02, 1e-4, 100, "kg/s/m²", "Water flow for each m² of cell")
    plate_coefficient: float | None = quantity(
        None,
        1,
        1e5,
        "W/m²/K",
        f"Heat transfer coefficient to the water; auto is {PLATE_COEFFICIENT:g} for a full "
        f"plate, and {BLOCK_COEFFICIENT:g} for a block on each TE module",
    )
    inlet_temperature: float | None = quantity(
        None, 0, 100, "°C", "Temperature of the incoming water; auto is a dry cooler's"
    )
    cooler_approach: float = quantity(
        5.0, 0, 50, "K", "How much warmer than the air the dry cooler returns the water"
    )
    cooler_fan_share: float = quantity(
        0.015, 0, 1, "", "Electricity of the dry cooler's fan, as a share of the module's heat"
    )
    pressure_drop: float = quantity(2e4, 0, 1e6, "Pa", "Pressure drop of the loop at sink.flow")
    pump_efficiency: float = quantity(0.25, 0.01, 1, "", "Hydraulic over electrical power")
    plate_mass: float = quantity(6.0, 0, 1000, "kg/m²", "Mass of the aluminium plate when empty")
    pump_control: Literal["daylight", "gain"] = Field(
        default="gain",
        description="Whether the pump runs in any daylight, or only while the water gains heat",
    )
    # Assumed: 40 mm of mineral wool.
    back_loss: float = quantity(
        1.0, 0, 100, "W/m²/K", "Heat loss from the plate's back and edges to the air"
    )

    def rear(self, place: Placement, exposed_area: float) -> Rear:
        return Rear(
            only_takes_heat=self.pump_control == "gain",
            insulation_conductance=self.back_loss * place.covered,
        )

    def drive_power(self, steps: Steps, flows: "Flows") -> Array:
        return steps["sink_power"] * self._is_flowing(steps, flows)

    def own_columns(self, steps: Steps, flows: "Flows") -> dict[str, Array]:
        outlet_c = self._outlet_c(steps, flows)
        return {"heat_recovered_w_m2": flows.sink.copy(), "temp_outlet_c": outlet_c}

    def summed(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        """The second over the first is the outlet's mean temperature, weighted by the heat."""
        gained = np.maximum(columns["heat_recovered_w_m2"], 0)
        weighted = gained * np.nan_to_num(columns["temp_outlet_c"])
        return {"heat_gained_kwh_m2": gained, "outlet_c_kwh_m2": weighted}

    def _outlet_c(self, steps: Steps, flows: "Flows") -> Array:
        outlet = steps["temp_sink"] + flows.sink / (self.flow * WATER_SPECIFIC_HEAT)
        return np.where(self._is_flowing(steps, flows), outlet - ZERO_CELSIUS, np.nan)

    def _is_flowing(self, steps: Steps, flows: "Flows") -> Flags:
        if self.pump_control == "gain":
            return flows.sink > 0
        return np.broadcast_to(steps["sink_conductance"] > 0, len(flows.sink))

    def in_words(self) -> str:
        return "a water-cooled plate"

    @property
    def has_drive(self) -> bool:
        return bool(
            self.pressure_drop or (self.inlet_temperature is None and self.cooler_fan_share)
        )

    def bill(self, place: Placement, rated_heat: float) -> Bill:
        has_cooler = self.inlet_temperature is None and self.cooler_approach
        cooler_w_k = rated_heat / self.cooler_approach if has_cooler else 0.0
        return super().bill(place, rated_heat) | {"cooler_price": cooler_w_k}

    def mass_per_m2(self, place: Placement) -> float:
        return self.plate_mass * place.covered

    def heat_capacity(self, place: Placement) -> float:
        return super().heat_capacity(place) + WATER_SPECIFIC_HEAT * _WATER_IN_PLATE * place.covered

    def resolved(self, is_per_module: bool) -> Self:
        return self.model_copy(update={"plate_coefficient": self._coefficient(is_per_module)})

    def _coefficient(self, is_per_module: bool) -> float:
        if self.plate_coefficient is not None:
            return self.plate_coefficient
        return BLOCK_COEFFICIENT if is_per_module else PLATE_COEFFICIENT

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        coefficient = self._coefficient(place.is_per_module)
        to_inlet = water_plate_conductance(self.flow, coefficient * place.covered)
        pump = pump_power(self.flow, self.pressure_drop, self.pump_efficiency)
        if self.inlet_temperature is None:
            temp_inlet = weather.temp_air + self.cooler_approach
            # The fan follows the sun, so a TE layer earns nothing by keeping heat from the water.
            fan = self.cooler_fan_share * weather.heat_load
        else:
            temp_inlet = np.array([self.inlet_temperature + ZERO_CELSIUS])
            fan = np.zeros(1)
        return SinkInputs(
            sink_conductance=np.where(weather.is_lit, to_inlet, 0.0),
            temp_sink=temp_inlet,
            sink_power=np.where(weather.is_lit, pump + fan, 0.0),
        )

    def out_of_range(self, place: Placement, steps: Steps, flows: "Flows") -> Flags:
        inlet = steps["temp_sink"] - ZERO_CELSIUS
        outlet = self._outlet_c(steps, flows)
        return (np.minimum(inlet, outlet) <= 0) | (outlet >= 100)

    def range_of_validity(self, place: Placement) -> str:
        return "the range of liquid water, which freezes at 0 °C and boils at 100 °C"

    @property
    def supply_temperature_c(self) -> float | None:
        return self.inlet_temperature

"""The parameters of what takes the heat away at the rear: the alternatives of `sink.model`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from _pvte_shared.parameters import Parameters, quantity
from pvte_core._physics.constants import ALUMINIUM_DENSITY


class FactorSink(Parameters):
    """A plain rear whose convection is multiplied. At 1 there is no sink."""

    model: Literal["factor"] = "factor"
    effectiveness: float = quantity(1.0, 0.1, 1000, "", "Multiplies the rear convection")
    ideal: bool = Field(default=False, description="Hold the rear at sink.temperature")
    temperature: float | None = quantity(
        None, -50, 100, "°C", "Temperature of an ideal sink; auto is the air's"
    )

    @model_validator(mode="after")
    def _only_an_ideal_one_has_a_temperature(self) -> Self:
        if self.temperature is not None and not self.ideal:
            raise ValueError("sink.temperature needs sink.ideal = true")
        return self


class _RealSink(Parameters):
    @property
    def ideal(self) -> bool:
        return False


class RatedSink(_RealSink):
    model: Literal["resistance"] = "resistance"
    thermal_resistance: float = quantity(
        ..., 1e-5, 1000, "K/W", "To the air, of all the sinks behind pv.area together"
    )
    power: float = quantity(0.0, 0, 1e4, "W", "Of their fans together, while there is light")
    mass: float | None = quantity(
        None, 0, 1000, "kg", "Of all the sinks behind pv.area; auto is an estimate"
    )


class Fins(_RealSink):
    """Plate fins of aluminium."""

    model: Literal["fins"] = "fins"
    fin_height: float = quantity(0.05, 0.001, 0.5, "m", "From the base to a fin's tip")
    fin_thickness: float = quantity(0.001, 1e-4, 0.02, "m", "Of a fin")
    fin_gap: float = quantity(0.012, 5e-4, 0.2, "m", "Between two fins")
    fin_length: float = quantity(0.3, 0.01, 5, "m", "Along the flow, between breaks")
    base_thickness: float = quantity(0.002, 0, 0.05, "m", "Of the fins' base, for the mass")
    air_speed: float | None = quantity(
        None, 0.01, 20, "m/s", "Of a fan, between the fins; auto is no fan"
    )
    wind_share: float = quantity(0.3, 0, 1, "", "Share of the wind's speed between the fins")
    fan_efficiency: float = quantity(0.25, 0.01, 1, "", "Air power over electrical power")

    @model_validator(mode="after")
    def _has_room_for_air(self) -> Self:
        if self.fin_gap < self.fin_thickness:
            raise ValueError(
                f"sink.fin_gap = {self.fin_gap:g} m is less than sink.fin_thickness = "
                f"{self.fin_thickness:g} m, so little air would pass: widen the gap"
            )
        return self

    @property
    def mass_kg_m2(self) -> float:
        """For each m² of the base."""
        fins = self.fin_height * self.fin_thickness / (self.fin_gap + self.fin_thickness)
        return ALUMINIUM_DENSITY * (self.base_thickness + fins)


class WaterPlate(_RealSink):
    """An insulated plate. Its pump runs, and its water flows, while there is light."""

    model: Literal["water"] = Field(
        default="water", description="factor, resistance, fins or water"
    )
    flow: float = quantity(0.02, 1e-4, 100, "kg/s/m²", "Of water, for each m² of cell")
    plate_coefficient: float = quantity(300.0, 1, 1e5, "W/m²/K", "From the plate to the water")
    inlet_temperature: float | None = quantity(
        None, 0, 100, "°C", "Of the water that comes in; auto is the air's"
    )
    pressure_drop: float = quantity(2e4, 0, 1e6, "Pa", "Of the whole loop, at that flow")
    pump_efficiency: float = quantity(0.25, 0.01, 1, "", "Water power over electrical power")
    plate_mass: float = quantity(6.0, 0, 1000, "kg/m²", "Of the aluminium plate, without its water")


Sink = FactorSink | RatedSink | Fins | WaterPlate

"""`sink.model = resistance`: a sink known by its thermal resistance."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from pvte_common.parameters import quantity
from pvte_core.design.sinks.heat_sink import Placement, RealSink, SinkInputs, Surroundings

# Assumed. A finned sink of 1 K/W in still air weighs about half a kilogram.
_KG_OF_ONE_KELVIN_PER_WATT = 0.5
# Assumed, at about five times what a processor's cooler with its fan reaches.
_MOST_W_K_PER_M2, _MOST_W_K_PER_KG = 5000.0, 100.0
MASS = quantity(None, 0, 1000, "kg", "Mass of all the sinks behind pv.area; auto is an estimate")


class RatedSink(RealSink):
    label: ClassVar = "Rated heat sink"
    has_own_loss: ClassVar = True

    model: Literal["resistance"] = "resistance"
    thermal_resistance: float = quantity(
        ..., 1e-5, 1000, "K/W", "Resistance to the air of all the sinks behind pv.area together"
    )
    power: float = quantity(0.0, 0, 1e4, "W", "Power of all their fans, which run in daylight")
    mass: float | None = MASS

    @property
    def needs_air(self) -> bool:
        return True

    def in_words(self) -> str:
        return f"a heat sink of {self.thermal_resistance:.3g} K/W"

    @property
    def has_drive(self) -> bool:
        return self.power > 0

    def mass_per_m2(self, place: Placement) -> float:
        estimate = _KG_OF_ONE_KELVIN_PER_WATT / self.thermal_resistance
        return (estimate if self.mass is None else self.mass) / place.panel_area

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        conductance = weather.derating / (self.thermal_resistance * place.panel_area)
        return SinkInputs(
            sink_conductance=np.array([place.exposure * conductance]),
            sink_power=np.where(weather.is_lit, self.power / place.panel_area, 0.0),
        )

    def beyond_demonstrated(self, aperture_m2: float) -> Iterator[tuple[str, str]]:
        conductance = 1 / self.thermal_resistance
        if conductance > _MOST_W_K_PER_M2 * aperture_m2:
            yield "sink", "No known sink in air has so low a thermal resistance on this area."
        if self.mass is not None and conductance > _MOST_W_K_PER_KG * self.mass:
            yield "sink.mass", "No known sink of this thermal resistance has so low a sink.mass."

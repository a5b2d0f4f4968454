"""`sink.model = factor`: a plain rear whose convection is multiplied."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from pvte_common.parameters import quantity
from pvte_core.design.sinks.heat_sink import HeatSink, Placement, SinkInputs, Surroundings
from pvte_core.physics.constants import ALUMINIUM_DENSITY, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Rear

_FIN_THICKNESS = 0.001  # m, of the fins that the factor is taken to stand for


class FactorSink(HeatSink):
    """At an effectiveness of 1 there is no sink."""

    demonstrated: ClassVar = {"effectiveness": (0, 30)}

    model: Literal["factor"] = "factor"
    effectiveness: float = quantity(
        1.0, 0.1, 1000, "", "Factor by which the sink multiplies the rear convection"
    )
    ideal: bool = Field(default=False, description="Whether the rear is held at sink.temperature")
    temperature: float | None = quantity(
        None, -50, 100, "°C", "Temperature of an ideal sink; auto is the air's"
    )

    @model_validator(mode="after")
    def _only_an_ideal_sink_has_a_temperature(self) -> Self:
        if self.temperature is not None and not self.ideal:
            raise ValueError("sink.temperature needs sink.ideal = true")
        return self

    @property
    def needs_air(self) -> bool:
        return self.effectiveness != 1

    def in_words(self) -> str | None:
        if self.ideal:
            return "an ideal heat sink"
        if self.effectiveness == 1:
            return None
        return f"an assumed heat sink ({self.effectiveness:.3g} times the convection)"

    def mass_per_m2(self, place: Placement) -> float:
        added_surface = max(self.effectiveness - 1, 0) * place.covered
        return added_surface / 2 * _FIN_THICKNESS * ALUMINIUM_DENSITY

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        if self.temperature is None:
            return SinkInputs()
        return SinkInputs(temp_sink=np.array([self.temperature + ZERO_CELSIUS]))

    def rear(self, place: Placement, exposed_area: float) -> Rear:
        flat_area = exposed_area * self.effectiveness
        return Rear(envelope_area=exposed_area, flat_area=flat_area, is_held=self.ideal)

    def why_unbuildable(self) -> str | None:
        return "An ideal heat sink is an upper bound, not hardware." if self.ideal else None

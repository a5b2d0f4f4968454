"""What commercial TE generators and coolers have in common. Each module acts as one leg."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from pvte_common.doubts import Doubt, noted
from pvte_common.parameters import quantity
from pvte_core.design.component import Bill
from pvte_core.design.devices.module_footprint import DirectSinks, ModuleFootprint
from pvte_core.design.devices.te_device import Device, NoLayer
from pvte_core.design.devices.thermocouples import GENERATING, MaterialFit, Thermocouples
from pvte_core.physics.constants import RATING_TEMPERATURE
from pvte_core.physics.stack_parameters import Array, Gap, LegLayer

if TYPE_CHECKING:
    from pvte_core.solver.step_block import Flows

_USUAL_CONDUCTANCE = 30, 3000  # W/K for each m² of a module's face
_HEAT_CAPACITY = 2.2e6  # J/m³/K, of a whole module


class ModuleProperties(NamedTuple):
    """The properties of one TE module near room temperature."""

    seebeck_v_k: float
    resistance_ohm: float
    conductance_w_k: float

    @property
    def figure_of_merit(self) -> float:
        """Z [1/K]."""
        return self.seebeck_v_k**2 / (self.resistance_ohm * self.conductance_w_k)

    @property
    def zt(self) -> float:
        return self.figure_of_merit * RATING_TEMPERATURE


class CommercialModule(ModuleFootprint, Thermocouples):
    usual_zt: ClassVar[tuple[float, float]]
    if_mistaken: ClassVar[str]  # what to do if its figures are those of the other kind

    module: str | None = Field(default=None, description="A bundled TE module; sets its figures")
    height: float = quantity(0.004, 5e-4, 0.05, "m", "Height of a TE module, and of the gap")
    current: float = quantity(
        0.0, -200, 200, "A", "Current through each TE module under te.control = current"
    )
    load_resistance: float | None = quantity(
        None, 0, 1e6, "Ω", "Load on each string of te.in_series modules under te.control = load"
    )
    resistance: float | None = quantity(
        None, 1e-3, 1e4, "Ω", "Resistance of one TE module; a cooler's at te.hot_side_temperature"
    )
    in_series: int = quantity(
        1, 1, 1e7, "", "TE modules in each string; the voltage and the load are the string's"
    )
    start_voltage: float = quantity(
        0.0, 0, 1000, "V", "String voltage below which the converter delivers nothing"
    )

    @model_validator(mode="after")
    def _has_a_whole_circuit(self) -> Self:
        if self.control == "load" and self.load_resistance is None:
            raise ValueError("te.control = load needs te.load_resistance, in Ω for each string")
        if self.modules and self.modules % self.in_series:
            raise ValueError(
                f"te.modules = {self.modules} do not make whole strings of te.in_series = "
                f"{self.in_series}. Correct one of the two"
            )
        return self

    @property
    def fit(self) -> MaterialFit:
        """The properties of a whole module, so in V/K, Ω and W/K."""
        raise NotImplementedError

    @property
    def properties(self) -> ModuleProperties:
        seebeck, *others = self.fit.near_25_c()
        return ModuleProperties(seebeck * self.zt_factor**0.5, *others)

    @property
    def own_sink_size(self) -> float | None:
        return self.size if self.gap == "open" else None

    @property
    def driven_current_density(self) -> float:
        return self.current / self.size**2

    def bill(self, area: float) -> Bill:
        return {"te_module_price": self.per_m2(area)}

    def leg_layer(self, area: float) -> LegLayer:
        fit, face = self.fit, self.size**2
        as_leg = fit._replace(
            resistivity=tuple(c * face / self.height for c in fit.resistivity),
            conductivity=tuple(c * self.height / face for c in fit.conductivity),
        )
        load = (self.load_resistance or 0.0) if self.control == "load" else 0.0
        legs = self._legs_of(as_leg, self.height, self.coverage(area))
        return legs._replace(load_resistance=load / self.in_series * face)

    def gap_beside(self, area: float) -> Gap:
        return self._gap_of(self.coverage(area), self.height)._replace(between_modules=True)

    def heat_capacities(self, area: float) -> tuple[float, float]:
        half = (_HEAT_CAPACITY * self.height / 2 + self._plate_capacity) * self.coverage(area)
        return super().heat_capacities(area)[0] + half, half

    def delivers(self, flows: "Flows") -> NDArray[np.bool_] | bool:
        if not self.start_voltage or self.control not in GENERATING:
            return super().delivers(flows)
        has_started = np.abs(flows.voltage * self.in_series) >= self.start_voltage
        return has_started & super().delivers(flows)

    def own_columns(self, flows: "Flows", temp_air: Array) -> dict[str, Array]:
        return super().own_columns(flows, temp_air) | {
            "te_voltage_v": flows.voltage * self.in_series,
            "te_current_a": flows.current_density * self.size**2,
        }

    def removed(self, keeps_sinks: bool) -> Device:
        """Separate sinks stay in their places, on any spreader and on one of the two joints."""
        if not (keeps_sinks and self.own_sink_size):
            return NoLayer()
        return DirectSinks(
            **{k: getattr(self, k) for k in DirectSinks.model_fields if k != "model"}
        )

    def figure_of_merit_zt(self) -> float:
        return self.properties.zt

    def datasheet(self) -> dict[str, float]:
        return self.properties._asdict() | {"zt": self.properties.zt}

    def beyond_demonstrated(self, aperture_m2: float) -> Iterator[tuple[str, str]]:
        yield from super().beyond_demonstrated(aperture_m2)
        if self._rated_zt > self.usual_zt[1]:
            yield "te.module", "The TE module's figures imply a ZT that no known module reaches."

    @property
    def _rated_zt(self) -> float:
        return self.properties.zt / self.zt_factor

    def doubts(self) -> Iterator[Doubt]:
        yield from super().doubts()
        zt, per_area = self._rated_zt, self.properties.conductance_w_k / self.size**2
        (lowest_zt, highest_zt), (lowest, highest) = self.usual_zt, _USUAL_CONDUCTANCE
        if not lowest_zt <= zt <= highest_zt:
            implied = f"ZT = {zt:.2g}, where {lowest_zt:g} to {highest_zt:g} is usual"
        elif not lowest <= per_area <= highest:
            implied = (
                f"{per_area:.3g} W/K for each m² of te.size², where {lowest} to {highest} is usual"
            )
        else:
            return
        text = f"The TE module's figures imply {implied}. {self.if_mistaken}"
        yield noted("unusual_te_module", text, "te.model", zt=zt, conductance_w_k_m2=per_area)

"""`te.model = legs`: thermoelectric legs between two plates that cover the whole back."""

import re
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from pvte_common.errors import InputError
from pvte_common.parameters import quantity
from pvte_core.design.component import Bill
from pvte_core.design.devices.thermocouples import MaterialFit, Thermocouples
from pvte_core.physics.constants import ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Gap, LegLayer

if TYPE_CHECKING:
    from pvte_core.solver.step_block import Flows

CONSTANT_Z = "constant_z"
_DENSITY, _HEAT_CAPACITY = 7700.0, 1.2e6  # kg/m³ and J/m³/K, of Bi2Te3


def range_in_celsius(text: object) -> tuple[float, float] | None:
    if text is None:
        return None
    ends = re.fullmatch(r" *(-?\d+\.?\d*) *: *(-?\d+\.?\d*) *", str(text))
    if not ends or float(ends[1]) >= float(ends[2]):
        raise InputError(f"te.material_range = {text} is no range. Write it as 20:150, in °C.")
    return float(ends[1]), float(ends[2])


class Legs(Thermocouples):
    demonstrated: ClassVar = {
        "leg_length": (2e-4, 0.05),
        "fill_factor": (1e-3, 0.95),
        "gap_emissivity": (0.02, 1),
        "ceramic.conductivity": (0, 320),
    }

    model: Literal["legs"] = "legs"
    material: str = Field(
        description="A bundled material, or a file with a table of a leg's properties"
    )
    fit: MaterialFit | None = None
    figure_of_merit: float | None = quantity(
        None, 1e-6, 0.1, "1/K", "Figure of merit Z; setting it selects the material constant_z"
    )
    conductivity: float | None = quantity(
        None, 0.01, 100, "W/m/K", "Thermal conductivity of a constant_z material"
    )
    seebeck: float | None = quantity(
        None, 1e-6, 1e-2, "V/K", "Seebeck coefficient of a constant_z material"
    )
    leg_length: float = quantity(0.003, 1e-5, 0.1, "m", "Length of the legs")
    fill_factor: float = quantity(0.2, 1e-4, 1, "", "Share of the area that the legs cover")
    current_density: float = quantity(
        0.0, -1e7, 1e7, "A/m²", "Current per m² of leg under te.control = current; positive cools"
    )
    electrical_contact_resistance: float = quantity(
        0.0, 0, 1e-6, "Ω m²", "Electrical contact resistance at each end of a leg"
    )
    leg_profile: bool = Field(
        default=False, description="Whether the resistivity follows the temperature along the leg"
    )
    material_range: str | None = Field(
        default=None, description="The temperatures of a material's table to fit, as 20:150 in °C"
    )

    @model_validator(mode="after")
    def _is_no_module(self) -> Self:
        for key, value in (("gap", "open"), ("control", "load")):
            if getattr(self, key) == value:
                raise ValueError(
                    f"te.{key} = {value} is for commercial TE modules. Set te.model = generator "
                    f"or module, or choose another te.{key}"
                )
        return self

    @model_validator(mode="after")
    def _has_one_material(self) -> Self:
        constants = (self.figure_of_merit, self.conductivity, self.seebeck)
        if any((value is None) == (self.fit is None) for value in constants):
            raise ValueError(
                "te.figure_of_merit, te.conductivity and te.seebeck go together with "
                f"te.material = {CONSTANT_Z}. Set that material, or leave them out"
            )
        return self

    @property
    def properties(self) -> MaterialFit:
        if self.seebeck and self.figure_of_merit and self.conductivity:
            resistivity = self.seebeck**2 / (self.figure_of_merit * self.conductivity)
            return MaterialFit((self.seebeck,), (resistivity,), (self.conductivity,))
        assert self.fit is not None
        return self.fit

    @property
    def driven_current_density(self) -> float:
        return self.current_density

    def bill(self, area: float) -> Bill:
        return {"leg_price": self.fill_factor * self.leg_length * _DENSITY, "plate_price": 1.0}

    def leg_layer(self, area: float) -> LegLayer:
        return self._legs_of(self.properties, self.leg_length, self.fill_factor)._replace(
            contact_resistance=2 * self.electrical_contact_resistance,
            follows_profile=self.leg_profile,
        )

    def gap_beside(self, area: float) -> Gap:
        return self._gap_of(self.fill_factor, self.leg_length)

    def heat_capacities(self, area: float) -> tuple[float, float]:
        half = _HEAT_CAPACITY * self.fill_factor * self.leg_length / 2 + self._plate_capacity
        return half, half

    def out_of_range(self, flows: "Flows") -> NDArray[np.bool_] | bool:
        if not (known := self.properties).temp_min:
            return False
        middle = (flows.temp_hot + flows.temp_cold) / 2
        return (middle < known.temp_min) | (middle > known.temp_max)

    def range_of_validity(self) -> str | None:
        if not (known := self.properties).temp_min:
            return None
        low, high = known.temp_min - ZERO_CELSIUS, known.temp_max - ZERO_CELSIUS
        return f"the measured range of {self.material} ({low:.0f} to {high:.0f} °C)"

    def figure_of_merit_zt(self) -> float:
        return self.properties.zt * self.zt_factor

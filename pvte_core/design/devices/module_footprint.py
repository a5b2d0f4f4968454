"""Squares on the back of the panel, to which its heat must travel sideways."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from pvte_common.parameters import quantity
from pvte_core.design.component import Bill
from pvte_core.design.devices.te_device import THERMAL_CONTACT_RESISTANCE, Device
from pvte_core.design.layer import Layer
from pvte_core.physics.constants import ALUMINIUM_DENSITY
from pvte_core.physics.spreading import spreading_resistance

_COPPER = 400.0  # W/m/K
# Celsia, a maker, advises this effective conductivity as a first value, and flattens to 1.5 mm.
_BEST_FLAT_HEAT_PIPE = 6000.0  # W/m/K
_THINNEST_HEAT_PIPE = 0.0015  # m
_ACROSS_A_HEAT_PIPE = 20.0  # W/m/K, assumed: the heat crosses two wet wicks


class Spreader(Layer):
    """A sheet over the whole back, of aluminium unless it says otherwise."""

    conductivity: float = quantity(
        200.0, 0.01, 1e5, "W/m/K", "Thermal conductivity; a heat pipe's effective one, along it"
    )
    heat_capacity: float = quantity(2.43e6, 1e3, 1e7, "J/m³/K", "Heat capacity by volume")
    model: Literal["plate", "heat_pipe"] = Field(
        default="plate", description="Whether the spreader is solid, or a flat heat pipe"
    )

    @property
    def resistance(self) -> float:
        """Thermal resistance across it [m²K/W]."""
        if self.model == "heat_pipe":
            return self.thickness / min(self.conductivity, _ACROSS_A_HEAT_PIPE)
        return super().resistance

    def beyond_demonstrated(self) -> Iterator[tuple[str, str]]:
        key = "te.spreader.conductivity"
        if self.model == "plate" and self.conductivity > _COPPER:
            yield key, f"{key} is above {_COPPER:g}, which no known hardware reaches."
        if self.model == "heat_pipe" and self.conductivity > _BEST_FLAT_HEAT_PIPE:
            beyond = "which is more than a flat heat pipe can be counted on for"
            yield key, f"{key} is above {_BEST_FLAT_HEAT_PIPE:g}, {beyond}."
        if self.model == "heat_pipe" and self.thickness < _THINNEST_HEAT_PIPE:
            key = "te.spreader.thickness"
            yield key, f"No known flat heat pipe of a module's size has so low a {key}."


class ModuleFootprint(Device):
    size: float = quantity(0.04, 0.001, 0.2, "m", "Side of a square TE module")
    modules: int | None = quantity(None, 1, 1e7, "", "Number of TE modules behind pv.area")
    modules_per_m2: float | None = quantity(
        None, 0.1, 1e6, "1/m²", "Number of TE modules on each m² of cell, in place of te.modules"
    )
    spreading: bool = Field(
        default=True, description="Whether the heat's path sideways to the TE modules is counted"
    )
    spreader: Spreader = Spreader()

    @model_validator(mode="after")
    def _is_counted_once(self) -> Self:
        if (self.modules is None) == (self.modules_per_m2 is None):
            raise ValueError(
                "Give te.modules, the number behind a panel of pv.area, or else te.modules_per_m2"
            )
        return self

    def per_m2(self, area: float) -> float:
        return self.modules / area if self.modules else self.modules_per_m2 or 0.0

    def require_room(self, area: float) -> None:
        if self.per_m2(area) * self.size**2 <= 1 + 1e-9:
            return
        if not self.modules:
            raise ValueError(f"te.modules_per_m2 is too high: only {self.size**-2:g} fit on one m²")
        raise ValueError(
            f"te.modules = {self.modules} do not fit: {int(area / self.size**2 + 1e-9)} of "
            f"te.size = {self.size:g} m cover pv.area = {area:g} m². Lower the count, or give "
            "the panel's area"
        )

    def coverage(self, area: float) -> float:
        return min(self.per_m2(area) * self.size**2, 1.0)

    def spreader_bill(self) -> Bill:
        is_heat_pipe = self.spreader.model == "heat_pipe" and self.spreader.thickness > 0
        aluminium_kg = self.spreader.thickness * ALUMINIUM_DENSITY
        return {"sink_price": aluminium_kg, "heat_pipe_price": is_heat_pipe}

    def spreading_resistance(self, area: float, sheet_conductance: float) -> float:
        through = self.spreader.resistance / self.coverage(area)
        along = sheet_conductance + self.spreader.conductivity * self.spreader.thickness
        if not (self.spreading and along):  # a model without layers has one temperature
            return through
        return through + spreading_resistance(1 / self.per_m2(area), self.coverage(area), along)

    def beyond_demonstrated(self, aperture_m2: float) -> Iterator[tuple[str, str]]:
        if self.spreader.thickness:
            yield from self.spreader.beyond_demonstrated()

    def heat_capacities(self, area: float) -> tuple[float, float]:
        return self.spreader.thickness * self.spreader.heat_capacity, 0.0


class DirectSinks(ModuleFootprint):
    """`te.model = pads`: heat sinks mounted directly on the PV module, with the rest of it bare."""

    model: Literal["pads"] = "pads"
    thermal_contact_resistance: float = THERMAL_CONTACT_RESISTANCE

    @property
    def own_sink_size(self) -> float:
        return self.size

    def joint_resistances(self) -> tuple[float, float]:
        return self.thermal_contact_resistance, 0.0

    def removed(self, keeps_sinks: bool) -> Device:
        return self

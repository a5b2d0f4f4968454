"""The parameters of what sits behind the cell: the alternatives of `te.model`."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from _pvte_shared.parameters import Parameters, quantity
from pvte_core._design.layer import Layer

CONSTANT_Z = "constant_z"


class MaterialFit(NamedTuple):
    """A leg's properties as polynomials in kelvin, lowest power first."""

    seebeck: tuple[float, ...]  # V/K
    resistivity: tuple[float, ...]  # ohm m
    conductivity: tuple[float, ...]  # W/m/K
    temp_min: float = 0.0  # K; beyond these two the properties stay level
    temp_max: float = 1e4


class NoLayer(Parameters):
    model: Literal["none"] = "none"


class Peltier(Parameters):
    """What legs and datasheet modules have in common."""

    control: Literal[
        "matched_load", "open_circuit", "load", "current", "setpoint", "best_power"
    ] = Field(
        default="matched_load",
        description="matched_load, open_circuit, load, current, setpoint or best_power",
    )
    setpoint: float = quantity(45.0, -50, 200, "°C", "Cell temperature that a cooler holds")
    max_temperature: float = quantity(176.85, 0, 1500, "°C", "Hotter junctions are flagged")
    ceramic: Layer = Layer()
    thermal_contact_resistance: float = quantity(
        0.0, 0, 0.01, "m²K/W", "On each side of the layer, for the area of its plates"
    )
    gap: Literal["none", "air", "vacuum", "open"] = Field(
        default="none", description="Beside the legs or modules: air, vacuum, none, or open"
    )
    gap_emissivity: float = quantity(0.9, 0, 1, "", "Of the two faces of that gap")
    converter_efficiency: float = quantity(
        1.0, 0.05, 1, "", "Shrinks what the layer makes, and grows what it draws"
    )
    zt_factor: float = quantity(
        1.0, 0.01, 100, "", "Multiplies ZT, through the Seebeck coefficient"
    )
    max_power: float | None = quantity(None, 0, 1e7, "W/m²", "The most that a cooler may draw")
    max_power_share: float | None = quantity(
        None, 0, 100, "", "The same, as a share of the cell's power at that moment"
    )


class Legs(Peltier):
    model: Literal["legs"] = "legs"
    material: str = Field(description="A bundled material, or a CSV file of properties")
    fit: MaterialFit | None = None
    figure_of_merit: float | None = quantity(
        None, 1e-6, 0.1, "1/K", "Z; setting it selects the material constant_z"
    )
    conductivity: float | None = quantity(None, 0.01, 100, "W/m/K", "Of a constant_z material")
    seebeck: float | None = quantity(None, 1e-6, 1e-2, "V/K", "Of a constant_z material")
    leg_length: float = quantity(0.003, 1e-5, 0.1, "m", "Length of the legs")
    fill_factor: float = quantity(0.2, 1e-4, 1, "", "Share of the area that the legs cover")
    current_density: float = quantity(
        0.0, -1e7, 1e7, "A/m²", "Per m² of leg, under te.control = current; positive cools"
    )
    electrical_contact_resistance: float = quantity(0.0, 0, 1e-6, "Ω m²", "At each end of a leg")
    leg_profile: bool = Field(
        default=False, description="Take the resistivity along the leg's bent temperature profile"
    )

    @model_validator(mode="after")
    def _is_no_module(self) -> Self:
        for key, value in (("gap", "open"), ("control", "load")):
            if getattr(self, key) == value:
                raise ValueError(
                    f"te.{key} = {value} is for bought modules: set te.model = generator or "
                    f"module, or choose another te.{key}"
                )
        return self

    @model_validator(mode="after")
    def _has_one_material(self) -> Self:
        constants = (self.figure_of_merit, self.conductivity, self.seebeck)
        if any((value is None) == (self.fit is None) for value in constants):
            raise ValueError(
                "te.figure_of_merit, te.conductivity and te.seebeck go together with "
                f"te.material = {CONSTANT_Z}: set that material, or leave them out"
            )
        return self

    @property
    def properties(self) -> MaterialFit:
        if self.seebeck and self.figure_of_merit and self.conductivity:
            resistivity = self.seebeck**2 / (self.figure_of_merit * self.conductivity)
            return MaterialFit((self.seebeck,), (resistivity,), (self.conductivity,))
        assert self.fit is not None
        return self.fit


class RatedCooler(Parameters):
    """As many coolers as it takes, each on its datasheet's lines (Monedero 2018, Eqs. 8-12)."""

    model: Literal["rated_cooler"] = "rated_cooler"
    setpoint: float = quantity(25.0, -50, 200, "°C", "Cell temperature that a cooler holds")
    cooling: float = quantity(67.004, 0.1, 1000, "W", "Heat that a cooler removes at no span")
    cooling_slope: float = quantity(-1.4557, -50, 0, "W/K", "Its change with the span")
    rated_current: float = quantity(3.213, 0.01, 200, "A", "Current of a cooler at no span")
    current_slope: float = quantity(-0.0185, -1, 0, "A/K", "Its change with the span")
    voltage: float = quantity(10.2, 0.01, 200, "V", "Voltage of a cooler")
    max_span: float = quantity(45.0, 0, 200, "K", "Largest temperature span of the fitted lines")

    @model_validator(mode="after")
    def _works_at_every_span(self) -> Self:
        lines = ((self.cooling, self.cooling_slope), (self.rated_current, self.current_slope))
        if any(start + slope * self.max_span <= 0 for start, slope in lines):
            raise ValueError("The cooler's heat or current ends before te.max_span: lower that")
        return self


class CarnotEngine(Parameters):
    """A reversible engine between the cell and the air, in place of the rear loss."""

    model: Literal["carnot"] = "carnot"
    carnot_efficiency: float | None = quantity(
        None, 0, 0.7, "", "1 - T_air / T_cell; auto gives the most total power"
    )


class EfficiencyCurve(Parameters):
    """A generator known by its efficiency against the span (Hounkpatin 2017, Eq. 65)."""

    model: Literal["efficiency_curve"] = Field(
        default="efficiency_curve",
        description="none, legs, generator, module, pads, rated_cooler, carnot or efficiency_curve",
    )
    linear_coefficient: float = quantity(4.87e-4, 0, 2e-3, "1/K", "Efficiency per K of span")
    quadratic_coefficient: float = quantity(-1.21e-6, -1e-4, 0, "1/K²", "Efficiency per K²")
    max_span: float = quantity(200.0, 0, 200, "K", "Largest temperature span of the fitted lines")

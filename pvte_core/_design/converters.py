"""The parameters of what sits behind the cell: the alternatives of `te.model`."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from _pvte_shared.parameters import Parameters, quantity
from pvte_core._physics.constants import ZERO_CELSIUS

CONSTANT_Z = "constant_z"


class Layer(Parameters):
    """A uniform sheet of one material."""

    thickness: float = quantity(0.0, 0, 0.02, "m", "Thickness")
    conductivity: float = quantity(1.0, 0.01, 3000, "W/m/K", "Thermal conductivity")
    heat_capacity: float = quantity(1.5e6, 1e3, 1e7, "J/m³/K", "For the time constant only")

    @property
    def resistance(self) -> float:
        """Thermal resistance [m²K/W]."""
        return self.thickness / self.conductivity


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

    control: Literal["matched_load", "current", "setpoint", "best_power"] = Field(
        default="matched_load", description="matched_load, current, setpoint or best_power"
    )
    setpoint: float = quantity(45.0, -50, 200, "°C", "Cell temperature that a cooler holds")
    max_temperature: float = quantity(176.85, 0, 1500, "°C", "Hotter junctions are flagged")
    ceramic: Layer = Layer()
    thermal_contact_resistance: float = quantity(
        0.0, 0, 0.01, "m²K/W", "On each side of the layer, for the area of its plates"
    )


class Legs(Peltier):
    model: Literal["legs"] = "legs"
    material: str = Field(description="bi2te3, constant_z, or a CSV file of properties")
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


class Module(Peltier):
    """A commercial module, from the four figures at the top of its datasheet."""

    model: Literal["module"] = "module"
    max_current: float = quantity(..., 0.01, 200, "A", "Imax of the datasheet")
    max_voltage: float = quantity(..., 0.01, 200, "V", "Vmax of the datasheet")
    max_temperature_difference: float = quantity(..., 1, 150, "K", "dTmax of the datasheet")
    hot_side_temperature: float = quantity(27.0, 0, 200, "°C", "At which those three are stated")
    size: float = quantity(0.04, 0.001, 0.2, "m", "Side of the square module")
    modules_per_m2: float = quantity(..., 0.1, 1e6, "1/m²", "Modules on each m² of cell")
    current: float = quantity(0.0, -200, 200, "A", "Of a module, under te.control = current")

    @model_validator(mode="after")
    def _fits_behind_the_cell(self) -> Self:
        if self.coverage > 1 + 1e-9:
            raise ValueError(f"te.modules_per_m2 is too high: {self.size**-2:g} fit on one m²")
        return self

    @property
    def coverage(self) -> float:
        return self.modules_per_m2 * self.size**2

    def as_legs(self) -> Legs:
        """Each module as one leg of its own footprint, with constant properties.

        At dTmax the module pumps no heat and its current is the best one, S T_cold / R. With
        Vmax = S dTmax + R Imax, that gives its Seebeck coefficient, resistance and conductance.
        """
        temp_hot = self.hot_side_temperature + ZERO_CELSIUS
        temp_cold = temp_hot - self.max_temperature_difference
        seebeck = self.max_voltage / temp_hot
        resistance = seebeck * temp_cold / self.max_current
        conductance = self.max_current**2 * resistance / (2 * self.max_temperature_difference)
        area, height = self.size**2, 0.004  # the height cancels out of every balance
        fit = MaterialFit((seebeck,), (resistance * area / height,), (conductance * height / area,))
        return Legs.model_construct(
            material="datasheet",
            fit=fit,
            leg_length=height,
            fill_factor=self.coverage,
            control=self.control,
            setpoint=self.setpoint,
            current_density=self.current / area,
            max_temperature=self.max_temperature,
            # Only the modules' own footprint conducts.
            ceramic=self.ceramic.model_copy(
                update={"conductivity": self.ceramic.conductivity * self.coverage}
            ),
            thermal_contact_resistance=self.thermal_contact_resistance / self.coverage,
        )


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
        description="none, legs, module, rated_cooler, carnot or efficiency_curve",
    )
    linear_coefficient: float = quantity(4.87e-4, 0, 2e-3, "1/K", "Efficiency per K of span")
    quadratic_coefficient: float = quantity(-1.21e-6, -1e-4, 0, "1/K²", "Efficiency per K²")
    max_span: float = quantity(200.0, 0, 200, "K", "Largest temperature span of the fitted lines")


Converter = NoLayer | Legs | Module | RatedCooler | CarnotEngine | EfficiencyCurve

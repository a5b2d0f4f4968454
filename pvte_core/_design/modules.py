"""Bought modules, from the figures of their datasheets to their properties."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from _pvte_shared.parameters import Parameters, quantity
from pvte_core._design.converters import MaterialFit, Peltier
from pvte_core._design.layer import Layer
from pvte_core._physics.constants import RATING_TEMPERATURE, ZERO_CELSIUS

ASSUMED_FIGURE_OF_MERIT = 0.0015  # 1/K; two generators' sheets give 0.0011 and 0.0020
ELECTRICAL_FIGURES = ("resistance", "matched_power", "short_circuit_current")
THERMAL_FIGURES = ("thermal_resistance", "heat_flow")
_USUAL_CONDUCTANCE = 30, 3000  # W/K for each m² of a module's face
_RESISTANCE = "Of one module; a cooler's at te.hot_side_temperature"


class Properties(NamedTuple):
    """Of one module, near room temperature."""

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


class Spreader(Layer):
    """A sheet over the whole back, of aluminium unless it says otherwise."""

    conductivity: float = quantity(200.0, 0.01, 3000, "W/m/K", "Thermal conductivity")
    heat_capacity: float = quantity(2.43e6, 1e3, 1e7, "J/m³/K", "Heat capacity by volume")


class Patches(Parameters):
    """Squares on the back of the panel, to which its heat must travel sideways."""

    size: float = quantity(0.04, 0.001, 0.2, "m", "Side of the square module")
    modules: int | None = quantity(None, 1, 1e7, "", "Number of modules behind pv.area")
    modules_per_m2: float | None = quantity(
        None, 0.1, 1e6, "1/m²", "Modules on each m² of cell, in place of te.modules"
    )
    spreading: bool = Field(default=True, description="Count the heat's way sideways to them")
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


class Pads(Patches):
    """Sinks bonded straight to the back where modules would be, with the rest of it bare."""

    model: Literal["pads"] = "pads"
    thermal_contact_resistance: float = quantity(0.0, 0, 0.01, "m²K/W", "Of each joint")


class Bought(Patches, Peltier):
    module: str | None = Field(default=None, description="A bundled module; sets its figures")
    height: float = quantity(0.004, 5e-4, 0.05, "m", "Of a module, and so of the gap beside it")
    current: float = quantity(0.0, -200, 200, "A", "Of a module, under te.control = current")
    load_resistance: float | None = quantity(
        None, 0, 1e6, "Ω", "For each module, under te.control = load"
    )
    resistance: float | None = quantity(None, 1e-3, 1e4, "Ω", _RESISTANCE)

    @model_validator(mode="after")
    def _has_its_load(self) -> Self:
        if self.control == "load" and self.load_resistance is None:
            raise ValueError("te.control = load needs te.load_resistance, in Ω for each module")
        return self

    @property
    def fit(self) -> MaterialFit:
        """Of a whole module, so in V/K, Ω and W/K."""
        raise NotImplementedError

    @property
    def properties(self) -> Properties:
        curves = self.fit.seebeck, self.fit.resistivity, self.fit.conductivity
        temp = min(max(RATING_TEMPERATURE, self.fit.temp_min), self.fit.temp_max)
        seebeck, *others = (sum(c * temp**n for n, c in enumerate(curve)) for curve in curves)
        return Properties(seebeck * self.zt_factor**0.5, *others)

    def cautions(self) -> Iterator[str]:
        raise NotImplementedError

    def _oddity(self, lowest_zt: float, highest_zt: float) -> str:
        found, (low, high) = self.properties, _USUAL_CONDUCTANCE
        if not lowest_zt <= (zt := found.zt / self.zt_factor) <= highest_zt:
            return f"ZT = {zt:.2g}, where {lowest_zt:g} to {highest_zt:g} is usual"
        if not low <= (per_area := found.conductance_w_k / self.size**2) <= high:
            return f"{per_area:.3g} W/K for each m² of te.size², where {low} to {high} is usual"
        return ""


class Module(Bought):
    """A cooler, from the figures at the top of its datasheet."""

    model: Literal["module"] = "module"
    max_current: float = quantity(..., 0.01, 200, "A", "Imax of the datasheet")
    max_voltage: float = quantity(..., 0.01, 200, "V", "Vmax of the datasheet")
    max_temperature_difference: float = quantity(..., 1, 150, "K", "dTmax of the datasheet")
    hot_side_temperature: float = quantity(27.0, 0, 200, "°C", "At which those three are stated")
    max_cooling: float | None = quantity(None, 0.01, 1e4, "W", "Qmax of the datasheet")
    # Off in a design that was stored without the key; `load_design` turns it on for a new one.
    spreading: bool = Field(
        default=False, description=Patches.model_fields["spreading"].description
    )

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        (seebeck, resistance), (hot_seebeck, hot_resistance) = self._at_largest_span, self._when_hot
        for key, ratio, low, high in (
            ("resistance", hot_resistance / resistance, 0.7, 1.6),
            ("max_cooling", hot_seebeck / seebeck, 0.75, 1.3),
        ):
            if not low < ratio < high:
                raise ValueError(
                    f"te.{key} = {getattr(self, key):g} contradicts te.max_current, te.max_voltage "
                    "and te.max_temperature_difference. Take all from one column of the sheet, "
                    f"or set te.{key} = auto"
                )
        return self

    @property
    def _at_largest_span(self) -> tuple[float, float]:
        """S and R. There Imax is the best current, S T_cold / R, and Vmax = S dTmax + R Imax."""
        hot = self.hot_side_temperature + ZERO_CELSIUS
        seebeck = self.max_voltage / hot
        return seebeck, seebeck * (hot - self.max_temperature_difference) / self.max_current

    @property
    def _when_hot(self) -> tuple[float, float]:
        """S and R with both faces at the hot side, where Qmax = S T Imax - R Imax² / 2."""
        seebeck, resistance = self._at_largest_span
        resistance, current = self.resistance or resistance, self.max_current
        if self.max_cooling:
            peltier_heat = self.max_cooling + resistance * current**2 / 2
            seebeck = peltier_heat / (current * (self.hot_side_temperature + ZERO_CELSIUS))
        return seebeck, resistance

    @property
    def fit(self) -> MaterialFit:
        """S and R are lines through those two states. K leaves no heat to pump at dTmax."""
        hot, span = self.hot_side_temperature + ZERO_CELSIUS, self.max_temperature_difference
        (seebeck, resistance), when_hot = self._at_largest_span, self._when_hot
        rises = [(end - mean) / (span / 2) for mean, end in zip((seebeck, resistance), when_hot)]  # noqa: B905
        lines = [(end - rise * hot, rise) for end, rise in zip(when_hot, rises, strict=True)]
        pumped = self.max_current * (seebeck * (hot - span) + rises[0] * span**2 / 4)
        conductance = (pumped - resistance * self.max_current**2 / 2) / span
        return MaterialFit(lines[0], lines[1], (conductance,), hot - span, hot + span)

    def cautions(self) -> Iterator[str]:
        if self.control == "current" and abs(self.current) > self.max_current:
            yield f"te.current is beyond the module's te.max_current of {self.max_current:g} A."
        if oddity := self._oddity(0.4, 1.1):
            yield (
                f"These figures are odd for a cooler: they imply {oddity}. If they are a "
                "generator's open-circuit voltage and current, set te.model = generator."
            )


class Generator(Bought):
    """A generator, with constant properties from one rated point."""

    model: Literal["generator"] = "generator"
    open_circuit_voltage: float = quantity(..., 1e-3, 500, "V", "With the faces as rated")
    rated_hot: float = quantity(..., -50, 1200, "°C", "The hot face of the datasheet's figures")
    rated_cold: float = quantity(..., -50, 500, "°C", "Their cold face")
    matched_power: float | None = quantity(None, 1e-7, 1e3, "W", "Into a matched load, as rated")
    short_circuit_current: float | None = quantity(None, 1e-5, 200, "A", "As rated")
    thermal_resistance: float | None = quantity(None, 1e-3, 1e4, "K/W", "Of one open generator")
    heat_flow: float | None = quantity(None, 1e-3, 1e5, "W", "Taken in at matched load, as rated")

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if self.rated_hot <= self.rated_cold:
            raise ValueError("te.rated_hot must be above te.rated_cold: swap them, or correct one")
        if not self._resistances:
            raise ValueError(
                "Give one of te.resistance, te.matched_power, te.short_circuit_current"
            )
        if self._conductances.get("heat_flow", 1) <= 0:
            raise ValueError(
                f"te.heat_flow = {self.heat_flow:g} W is less than the Peltier heat that the other "
                "figures imply. Give the heat through the module, not its electrical power"
            )
        for implied, unit, slack in (
            (self._resistances, "Ω", 1.1),
            (self._conductances, "W/K", 1.3),
        ):
            if implied and max(implied.values()) > slack * min(implied.values()):
                figures = " and ".join(f"te.{k} ({v:.3g} {unit})" for k, v in implied.items())
                raise ValueError(f"{figures} contradict each other: keep the one that you trust")
        return self

    @property
    def _seebeck(self) -> float:
        return self.open_circuit_voltage / (self.rated_hot - self.rated_cold)

    @property
    def _resistances(self) -> dict[str, float]:
        """What each given figure implies, the most direct first."""
        volts, power, amperes = (
            self.open_circuit_voltage,
            self.matched_power,
            self.short_circuit_current,
        )
        implied = self.resistance, power and volts**2 / (4 * power), amperes and volts / amperes
        return {key: ohms for key, ohms in zip(ELECTRICAL_FIGURES, implied, strict=True) if ohms}

    @property
    def _resistance(self) -> float:
        return next(iter(self._resistances.values()))

    @property
    def _conductances(self) -> dict[str, float]:
        implied = {}
        if self.thermal_resistance:
            implied["thermal_resistance"] = 1 / self.thermal_resistance
        if self.heat_flow:
            current = self.open_circuit_voltage / (2 * self._resistance)
            peltier = self._seebeck * (self.rated_hot + ZERO_CELSIUS) * current
            conducted = self.heat_flow - peltier + current**2 * self._resistance / 2
            implied["heat_flow"] = conducted / (self.rated_hot - self.rated_cold)
        return implied

    @property
    def fit(self) -> MaterialFit:
        assumed = self._seebeck**2 / (self._resistance * ASSUMED_FIGURE_OF_MERIT)
        conductance = next(iter(self._conductances.values()), assumed)
        return MaterialFit((self._seebeck,), (self._resistance,), (conductance,))

    def cautions(self) -> Iterator[str]:
        if not self._conductances:
            yield (
                f"The generator's conductance is not known, so Z = {ASSUMED_FIGURE_OF_MERIT} /K is "
                "assumed. Give te.thermal_resistance or te.heat_flow if you can."
            )
        if self.rated_cold > ZERO_CELSIUS - 20:
            yield f"te.rated_cold = {self.rated_cold:g} looks like kelvin. Give both faces in °C."
        if oddity := self._oddity(0.1, 1.1):
            yield (
                f"These figures are odd for a generator: they imply {oddity}. If they are a "
                "cooler's Vmax, Imax and dTmax, set te.model = module."
            )

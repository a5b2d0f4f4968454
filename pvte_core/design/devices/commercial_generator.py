"""`te.model = generator`: a TEG module, with constant properties from one rated point."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from pvte_common.doubts import Doubt, noted, refused
from pvte_common.parameters import quantity
from pvte_core.design.devices.commercial_module import CommercialModule
from pvte_core.design.devices.thermocouples import MaterialFit
from pvte_core.physics.constants import ZERO_CELSIUS

ASSUMED_FIGURE_OF_MERIT = 0.0015  # 1/K; two generators' datasheets give 0.0011 and 0.0020
ELECTRICAL_FIGURES = ("resistance", "matched_power", "short_circuit_current")
THERMAL_FIGURES = ("thermal_resistance", "heat_flow")


class CommercialGenerator(CommercialModule):
    usual_zt: ClassVar = 0.1, 1.1
    if_mistaken: ClassVar = "If they are a cooler's Vmax, Imax and ΔTmax, set te.model = module."

    model: Literal["generator"] = "generator"
    open_circuit_voltage: float = quantity(
        ..., 1e-3, 500, "V", "Open-circuit voltage of one generator at its rated temperatures"
    )
    rated_hot: float = quantity(..., -50, 1200, "°C", "Rated temperature of the hot face")
    rated_cold: float = quantity(..., -50, 500, "°C", "Rated temperature of the cold face")
    matched_power: float | None = quantity(None, 1e-7, 1e3, "W", "Rated power into a matched load")
    short_circuit_current: float | None = quantity(
        None, 1e-5, 200, "A", "Rated short-circuit current"
    )
    thermal_resistance: float | None = quantity(
        None, 1e-3, 1e4, "K/W", "Thermal resistance of one generator at open circuit"
    )
    heat_flow: float | None = quantity(None, 1e-3, 1e5, "W", "Rated heat input at matched load")

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if self.rated_hot <= self.rated_cold:
            raise ValueError("te.rated_hot must be above te.rated_cold. Swap them, or correct one")
        if not self._resistances:
            raise ValueError(
                "Give one of te.resistance, te.matched_power and te.short_circuit_current"
            )
        if self._conductances.get("heat_flow", 1) <= 0:
            raise ValueError(
                f"te.heat_flow = {self.heat_flow:g} W is less than the Peltier heat that the other "
                "figures imply. Give the heat through the module, not its electrical power"
            )
        checks = (self._resistances, "Ω", 1.1), (self._conductances, "W/K", 1.3)
        for implied, unit, slack in checks:
            if implied and max(implied.values()) > slack * min(implied.values()):
                figures = " and ".join(f"te.{k} ({v:.3g} {unit})" for k, v in implied.items())
                raise ValueError(f"{figures} contradict each other. Keep the one that you trust")
        return self

    @property
    def _seebeck(self) -> float:
        return self.open_circuit_voltage / (self.rated_hot - self.rated_cold)

    @property
    def _resistances(self) -> dict[str, float]:
        """The resistance that each given figure implies, the most direct first."""
        volts, watts = self.open_circuit_voltage, self.matched_power
        amperes = self.short_circuit_current
        implied = self.resistance, watts and volts**2 / (4 * watts), amperes and volts / amperes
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

    def doubts(self) -> Iterator[Doubt]:
        if self.rated_cold > ZERO_CELSIUS - 20:
            text = f"te.rated_cold = {self.rated_cold:g} looks like kelvin. Give both faces in °C."
            yield refused("kelvin_for_celsius", text, "te.rated_cold", rated_cold_c=self.rated_cold)
        if not self._conductances:
            text = (
                f"The generator's conductance is not known, so Z = {ASSUMED_FIGURE_OF_MERIT} /K is "
                "assumed. Give te.thermal_resistance or te.heat_flow if you can."
            )
            yield noted(
                "assumed_conductance",
                text,
                "te.thermal_resistance",
                figure_of_merit_per_k=ASSUMED_FIGURE_OF_MERIT,
            )
        yield from super().doubts()

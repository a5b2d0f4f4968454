"""What leg arrays and commercial TE modules have in common: a material, a gap and a circuit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from pvte_common.doubts import Doubt, refused
from pvte_common.parameters import quantity
from pvte_core.design.devices.te_device import THERMAL_CONTACT_RESISTANCE, Device
from pvte_core.design.layer import Layer
from pvte_core.physics.constants import RATING_TEMPERATURE, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array, Control, Gap, LegLayer, Polynomial

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows

SETPOINT = "Cell temperature that a cooler holds"
_NO_CAP = 1e12
_LIKELY_PERCENTAGE = 5.0

GENERATING = "matched_load", "load"  # the controls under which the legs drive their own current


class MaterialFit(NamedTuple):
    """A leg's properties as polynomials in kelvin, lowest power first."""

    seebeck: tuple[float, ...]  # V/K
    resistivity: tuple[float, ...]  # ohm m
    conductivity: tuple[float, ...]  # W/m/K
    temp_min: float = 0.0  # K; beyond these two the properties stay level
    temp_max: float = 1e4

    def near_25_c(self) -> tuple[float, ...]:
        """Return the three properties at 25 °C, or as near to that as they are known."""
        temp = min(max(RATING_TEMPERATURE, self.temp_min), self.temp_max)
        curves = self.seebeck, self.resistivity, self.conductivity
        return tuple(sum(c * temp**n for n, c in enumerate(curve)) for curve in curves)

    @property
    def zt(self) -> float:
        seebeck, resistivity, conductivity = self.near_25_c()
        return seebeck**2 / (resistivity * conductivity) * RATING_TEMPERATURE

    def zt_at(self, temp: float) -> float:
        """Return the ZT at a temperature [K] within its range."""
        curves = self.seebeck, self.resistivity, self.conductivity
        seebeck, resistivity, conductivity = (
            sum(c * temp**n for n, c in enumerate(curve)) for curve in curves
        )
        return float(seebeck**2 / (resistivity * conductivity) * temp)


class Thermocouples(Device):
    converts: ClassVar = True
    has_junctions: ClassVar = True

    control: Literal[
        "matched_load", "open_circuit", "load", "current", "setpoint", "best_power"
    ] = Field(default="matched_load", description="How the current is chosen")
    setpoint: float = quantity(45.0, -50, 200, "°C", SETPOINT)
    max_temperature: float = quantity(176.85, 0, 1500, "°C", "Temperature limit of the junctions")
    ceramic: Layer = Layer()
    thermal_contact_resistance: float = THERMAL_CONTACT_RESISTANCE
    gap: Literal["none", "air", "vacuum", "open"] = Field(
        default="air", description="What lies beside the legs or the TE modules"
    )
    gap_emissivity: float = quantity(
        0.9, 0, 1, "", "Emissivity of both faces of the TE layer's gap"
    )
    converter_efficiency: float = quantity(
        1.0, 0.05, 1, "", "Efficiency of the DC-DC converter, in both directions"
    )
    zt_factor: float = quantity(
        1.0, 0.01, 100, "", "Factor on the material's ZT, applied through its Seebeck coefficient"
    )
    max_power: float | None = quantity(None, 0, 1e7, "W/m²", "Most power that a cooler may consume")
    max_power_share: float | None = quantity(
        None, 0, 100, "", "Most power that a cooler may consume, as a share of the PV power"
    )
    both_polarities: bool = Field(
        default=True, description="Whether the converter also takes a generator's reversed voltage"
    )

    @property
    def temperature_limit_c(self) -> float:
        return self.max_temperature

    @property
    def driven_current_density(self) -> float:
        """The current [A/m² of leg] under `te.control = current`."""
        raise NotImplementedError

    def joint_resistances(self) -> tuple[float, float]:
        each_side = self.ceramic.resistance + self.thermal_contact_resistance
        return each_side, each_side

    def in_words(self) -> str | None:
        if self.control in ("setpoint", "current"):
            return "a thermoelectric cooler (TEC)"
        if self.control == "best_power":
            return "a thermoelectric layer that cools or generates"
        return super().in_words()

    def current_control(self) -> Control:
        can_consume = self.control in ("current", "setpoint", "best_power")
        return Control(
            holds_setpoint=self.control == "setpoint",
            seeks_best_power=self.control == "best_power",
            is_capped=can_consume and (self.max_power, self.max_power_share) != (None, None),
            setpoint=self.setpoint + ZERO_CELSIUS,
            converter_efficiency=self.converter_efficiency,
            max_power=_NO_CAP if self.max_power is None else self.max_power,
            max_share=-1.0 if self.max_power_share is None else self.max_power_share,
        )

    def operate(self, problem: "Problem") -> "Flows":
        if self.control == "current":  # a fixed current flows in daylight only
            current = np.where(problem.steps["irradiance"] > 0, self.driven_current_density, 0.0)
            problem = problem._replace(steps=problem.steps | {"current_density": current})
        flows = problem.solved()
        delivers = self.delivers(flows)
        if np.all(delivers):
            return flows
        # A converter that takes nothing leaves the circuit open.
        stack = problem.stack._replace(legs=problem.stack.legs._replace(has_load=False))
        idle = problem._replace(stack=stack).solved()
        return type(flows)(*(np.where(delivers, *rows) for rows in zip(flows, idle, strict=True)))

    def delivers(self, flows: "Flows") -> NDArray[np.bool_] | bool:
        """Flag the steps in which the converter takes what the legs generate."""
        if self.both_polarities or self.control not in GENERATING:
            return True
        return flows.temp_hot >= flows.temp_cold

    def own_columns(self, flows: "Flows", temp_air: Array) -> dict[str, Array]:
        return {
            "temp_hot_c": flows.temp_hot - ZERO_CELSIUS,
            "temp_cold_c": flows.temp_cold - ZERO_CELSIUS,
            "te_delta_t_k": flows.temp_hot - flows.temp_cold,
            "te_current_density_a_m2": flows.current_density,
        }

    def doubts(self) -> Iterator[Doubt]:
        share = self.max_power_share or 0
        if share >= _LIKELY_PERCENTAGE:
            text = (
                f"te.max_power_share = {share:g} is that many times the PV power. For {share:g} % "
                f"write {share / 100:g}, and for no limit write auto."
            )
            yield refused("percent_for_share", text, "te.max_power_share", share=share)

    def _legs_of(self, fit: MaterialFit, length: float, fill_factor: float) -> LegLayer:
        return LegLayer(
            length=length,
            fill_factor=fill_factor,
            seebeck=_padded(tuple(c * self.zt_factor**0.5 for c in fit.seebeck)),
            resistivity=_padded(fit.resistivity),
            conductivity=_padded(fit.conductivity),
            temp_min=fit.temp_min,
            temp_max=fit.temp_max,
            has_load=self.control in ("matched_load", "load"),
            load_ratio=float(self.control == "matched_load"),
        )

    def _gap_of(self, covered: float, thickness: float) -> Gap:
        if self.gap in ("none", "open"):
            return Gap()
        return Gap(
            air_per_length=(1 - covered) / thickness if self.gap == "air" else 0.0,
            emissivity=(1 - covered) * self.gap_emissivity / (2 - self.gap_emissivity),
        )

    @property
    def _plate_capacity(self) -> float:
        """The heat capacity [J/m²/K] of one ceramic plate."""
        return self.ceramic.thickness * self.ceramic.heat_capacity


def _padded(coefficients: tuple[float, ...]) -> Polynomial:
    return cast(Polynomial, coefficients + (0.0,) * (len(LegLayer().seebeck) - len(coefficients)))

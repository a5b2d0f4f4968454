"""`te.model = module`: a Peltier cooler (TEC), from the figures at the top of its datasheet."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from pvte_common.parameters import quantity
from pvte_core.design.devices.commercial_module import CommercialModule
from pvte_core.design.devices.thermocouples import MaterialFit
from pvte_core.physics.constants import ZERO_CELSIUS


class CommercialCooler(CommercialModule):
    usual_zt: ClassVar = 0.4, 1.1
    if_mistaken: ClassVar = (
        "If they are a generator's open-circuit voltage and current, set te.model = generator."
    )

    model: Literal["module"] = "module"
    max_current: float = quantity(..., 0.01, 200, "A", "Imax on a cooler's datasheet")
    max_voltage: float = quantity(..., 0.01, 200, "V", "Vmax on a cooler's datasheet")
    max_temperature_difference: float = quantity(..., 1, 150, "K", "ΔTmax on a cooler's datasheet")
    hot_side_temperature: float = quantity(
        27.0, 0, 200, "°C", "Hot side temperature at which the datasheet states those three"
    )
    max_cooling: float | None = quantity(None, 0.01, 1e4, "W", "Qmax on a cooler's datasheet")

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        (seebeck, resistance), (hot_seebeck, hot_resistance) = self._at_delta_t_max, self._when_hot
        for key, ratio, low, high in (
            ("resistance", hot_resistance / resistance, 0.7, 1.6),
            ("max_cooling", hot_seebeck / seebeck, 0.75, 1.3),
        ):
            if not low < ratio < high:
                raise ValueError(
                    f"te.{key} = {getattr(self, key):g} contradicts te.max_current, te.max_voltage "
                    "and te.max_temperature_difference. Take all from one column of the datasheet, "
                    f"or set te.{key} = auto"
                )
        return self

    @property
    def _at_delta_t_max(self) -> tuple[float, float]:
        """S and R. There Imax is the best current, S T_cold / R, and Vmax = S ΔTmax + R Imax."""
        hot = self.hot_side_temperature + ZERO_CELSIUS
        seebeck = self.max_voltage / hot
        return seebeck, seebeck * (hot - self.max_temperature_difference) / self.max_current

    @property
    def _when_hot(self) -> tuple[float, float]:
        """S and R with both faces at the hot side, where Qmax = S T Imax - R Imax² / 2."""
        seebeck, resistance = self._at_delta_t_max
        resistance, current = self.resistance or resistance, self.max_current
        if self.max_cooling:
            peltier_heat = self.max_cooling + resistance * current**2 / 2
            seebeck = peltier_heat / (current * (self.hot_side_temperature + ZERO_CELSIUS))
        return seebeck, resistance

    @property
    def fit(self) -> MaterialFit:
        """S and R are lines through those two states. K leaves no heat to pump at ΔTmax."""
        hot, delta_t = self.hot_side_temperature + ZERO_CELSIUS, self.max_temperature_difference
        (seebeck, resistance), when_hot = self._at_delta_t_max, self._when_hot
        rises = [(end - mean) / (delta_t / 2) for mean, end in zip((seebeck, resistance), when_hot)]  # noqa: B905
        lines = [(end - rise * hot, rise) for end, rise in zip(when_hot, rises, strict=True)]
        pumped = self.max_current * (seebeck * (hot - delta_t) + rises[0] * delta_t**2 / 4)
        conductance = (pumped - resistance * self.max_current**2 / 2) / delta_t
        return MaterialFit(lines[0], lines[1], (conductance,), hot - delta_t, hot + delta_t)

    def why_unbuildable(self) -> str | None:
        if self.control == "current" and abs(self.current) > self.max_current:
            return "The current exceeds the TE module's Imax."
        return None

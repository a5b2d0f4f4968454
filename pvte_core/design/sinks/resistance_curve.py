"""`sink.model = curve`: any sink, as its thermal resistance against the wind speed."""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import isfinite
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from pvte_common.parameters import quantity
from pvte_core.design.sinks.heat_sink import Flags, Placement, RealSink, SinkInputs, Surroundings
from pvte_core.design.sinks.rated_resistance import MASS, RatedSink
from pvte_core.physics.stack_parameters import Array, Steps

if TYPE_CHECKING:
    from pvte_core.solver.step_block import Flows

_LEAST_RESISTANCE = 1e-5  # K/W
_EXAMPLE = '"0:1.2 2:0.7 5:0.45"'


class CurveSink(RealSink):
    """A table is kept as text, so that it can be typed, stored and compared like any value."""

    label: ClassVar = "Heat sink, by its curve"
    has_own_loss: ClassVar = True

    model: Literal["curve"] = "curve"
    resistance_curve: str = Field(
        description="Pairs of wind speed in m/s and the resistance in K/W of all the sinks behind "
        f"pv.area, as {_EXAMPLE}"
    )
    power_curve: str | None = Field(
        default=None, description="Likewise, the power in W of all their fans, in daylight"
    )
    curve_wind_share: float = quantity(
        0.3, 0.01, 1, "", "Wind speed at which the curves are read, as a share of that at 10 m"
    )
    mass: float | None = MASS

    @field_validator("resistance_curve", "power_curve", mode="before")
    @classmethod
    def _as_text(cls, given: Any, info: ValidationInfo) -> str | None:
        if given is None:
            return None
        least = _LEAST_RESISTANCE if info.field_name == "resistance_curve" else 0.0
        return " ".join(f"{speed!r}:{value!r}" for speed, value in _read_pairs(given, least))

    @property
    def needs_air(self) -> bool:
        return True

    def in_words(self) -> str:
        return "a heat sink that is known by its curve"

    @property
    def has_drive(self) -> bool:
        return any(_columns(self.power_curve)[1]) if self.power_curve else False

    def mass_per_m2(self, place: Placement) -> float:
        return self._rated_at(max).mass_per_m2(place)

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        wind_speed = self.curve_wind_share * weather.wind_speed
        resistance = np.interp(wind_speed, *_columns(self.resistance_curve))
        power = np.interp(wind_speed, *_columns(self.power_curve)) if self.power_curve else 0.0
        return SinkInputs(
            sink_conductance=place.exposure * weather.derating / (resistance * place.panel_area),
            sink_power=np.where(weather.is_lit, power / place.panel_area, 0.0),
            sink_wind_speed=wind_speed,
        )

    def out_of_range(self, place: Placement, steps: Steps, flows: "Flows") -> Flags:
        lowest, highest = self._speeds_covered
        return (steps["sink_wind_speed"] < lowest) | (steps["sink_wind_speed"] > highest)

    def range_of_validity(self, place: Placement) -> str:
        lowest, highest = self._speeds_covered
        return f"the sink's curve ({lowest:g} to {highest:g} m/s), whose last value is then held"

    def beyond_demonstrated(self, aperture_m2: float) -> Iterator[tuple[str, str]]:
        return self._rated_at(min).beyond_demonstrated(aperture_m2)

    @property
    def _speeds_covered(self) -> tuple[float, float]:
        curves = [_columns(text)[0] for text in (self.resistance_curve, self.power_curve) if text]
        return max(speeds[0] for speeds in curves), min(speeds[-1] for speeds in curves)

    def _rated_at(self, choose: Any) -> RatedSink:
        resistance = choose(_columns(self.resistance_curve)[1])
        return RatedSink.model_construct(thermal_resistance=resistance, mass=self.mass)


def _read_pairs(given: Any, least: float) -> list[tuple[float, float]]:
    try:
        if isinstance(given, str):
            words = re.split(r"[;\s]+|,(?=\s|[^:\s]*:)", re.sub(r"\s*:\s*", ":", given).strip())
            given = [word.split(":") for word in words if word]
        pairs = [(float(speed), float(value)) for speed, value in given]
    except (TypeError, ValueError):
        raise ValueError(f"Write pairs of wind speed and value, as {_EXAMPLE}") from None
    if len(pairs) < 2:
        raise ValueError("Give at least two wind speeds, or use sink.model = resistance")
    if not all(isfinite(speed + value) and speed >= 0 and value >= least for speed, value in pairs):
        raise ValueError(f"No wind speed may be negative, and no value below {least:g}")
    if any(later[0] <= earlier[0] for earlier, later in pairwise(pairs)):
        raise ValueError("List each wind speed once, in rising order")
    return pairs


def _columns(text: str) -> Array:
    """Return the wind speeds, and the values."""
    return np.array([pair.split(":") for pair in text.split()], dtype=float).T

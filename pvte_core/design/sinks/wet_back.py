"""`sink.model = wet`: a wick that keeps the rear wet, so that it also cools by evaporation."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from pvte_common.doubts import Doubt, refused
from pvte_common.errors import RefusalError
from pvte_common.parameters import quantity
from pvte_core.design.component import Bill
from pvte_core.design.sinks.heat_sink import Flags, Placement, RealSink, SinkInputs, Surroundings
from pvte_core.physics.constants import WATER_LATENT_HEAT, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array, Rear, Steps
from pvte_core.physics.water_plate import pump_power

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows

_FROST_GUARD = ZERO_CELSIUS + 2  # the lowest wet-bulb temperature at which it is wetted
_NEAR_BOILING = 0.5  # the vapour's share of the pressure: 81 °C at sea level
_MOST_UNKNOWN = 0.05  # of the steps, whose dew point is then interpolated
_MOST_ROUNDS, _HELD_WITHIN_K = 6, 0.01
_NO_HUMIDITY = (
    "A wet back needs the air's humidity, and {lack}. A weather file needs a column temp_dew or "
    "relative_humidity, a monthly climate needs climate.temp_dew_c, and a single point needs "
    "temp_dew (--temp-dew)."
)


class WetBack(RealSink):
    """The wick itself has no thermal resistance and stores no heat."""

    label: ClassVar = "Wet wick"
    short_name: ClassVar = "wet back"
    evaporates: ClassVar = True
    demonstrated: ClassVar = {
        "wet_share": (0, 0.9),
        "bleed_share": (0.1, 10),
        "supply_pressure": (2e4, 1e6),
        "pump_efficiency": (0, 0.85),
    }

    model: Literal["wet"] = "wet"
    wet_share: float = quantity(0.8, 0, 1, "", "Share of the rear that the wick keeps wet")
    wet_above: float | None = quantity(
        None, 0, 200, "°C", "Cell temperature above which the rear is wetted; auto is all daylight"
    )
    bleed_share: float = quantity(
        0.2, 0, 10, "", "Water that is bled off against scale, as a share of what evaporates"
    )
    supply_pressure: float = quantity(1e5, 0, 1e6, "Pa", "Pressure at which the pump delivers")
    pump_efficiency: float = quantity(0.25, 0.01, 1, "", "Hydraulic over electrical power")

    @property
    def needs_air(self) -> bool:
        return True

    @property
    def has_drive(self) -> bool:
        return True  # even water from the mains needs pipes and a valve

    def in_words(self) -> str:
        when = "" if self.wet_above is None else f" above {self.wet_above:g} °C"
        return f"a wet back{when}"

    def bill(self, place: Placement, rated_heat: float) -> Bill:
        return super().bill(place, rated_heat) | {"wick_price": place.covered}

    def mass_per_m2(self, place: Placement) -> float:
        return 0.0

    def rear(self, place: Placement, exposed_area: float) -> Rear:
        return Rear(envelope_area=exposed_area, flat_area=exposed_area, wet_area=exposed_area)

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        from pvte_core.physics.evaporation import saturation_humidity, wet_bulb_exceeds

        temp_dew = np.minimum(_dew_points_c(weather) + ZERO_CELSIUS, weather.temp_air)
        humidity = saturation_humidity(temp_dew, weather.pressure_ratio)[0]
        is_mild = wet_bulb_exceeds(_FROST_GUARD, weather.temp_air, humidity, weather.pressure_ratio)
        return SinkInputs(
            wet_share=np.where(weather.is_lit & is_mild, self.wet_share, 0.0), humidity=humidity
        )

    def operate(self, problem: "Problem", solve: Callable[["Problem"], "Flows"]) -> "Flows":
        """Under a thermostat, wet the rear just enough to hold the cell at `wet_above`."""
        wet = solve(problem)
        if self.wet_above is None:
            return wet

        def wetted(duty: Array | float) -> "Flows":
            steps = problem.steps | {"wet_share": duty * problem.steps["wet_share"]}
            return solve(problem._replace(steps=steps))

        dry, target = wetted(0.0).temp_cell, self.wet_above + ZERO_CELSIUS
        reach = np.maximum(dry - wet.temp_cell, 1e-9)
        wanted = duty = np.clip((dry - target) / reach, 0, 1)  # the share of the full cooling
        is_held = (wanted > 0) & (wanted < 1)
        for _ in range(_MOST_ROUNDS):
            flows = wetted(duty)
            if (np.abs(flows.temp_cell - target)[is_held] < _HELD_WITHIN_K).all():
                break
            # As for two conductances in parallel, the cooling's odds are a multiple of the duty's.
            odds = _odds(duty) * _odds(wanted) / _odds((dry - flows.temp_cell) / reach)
            duty = np.where(is_held, odds / (1 + odds), wanted)
        return flows

    def drive_power(self, steps: Steps, flows: "Flows") -> Array:
        for_each_kg_s = pump_power(1 + self.bleed_share, self.supply_pressure, self.pump_efficiency)
        return for_each_kg_s * flows.evaporation / WATER_LATENT_HEAT

    def own_columns(self, steps: Steps, flows: "Flows") -> dict[str, Array]:
        return {"evaporated_kg_m2_h": flows.evaporation * (3600 / WATER_LATENT_HEAT)}

    def summed(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        return {"water_l_m2": 1000 * (1 + self.bleed_share) * columns["evaporated_kg_m2_h"]}

    def out_of_range(self, place: Placement, steps: Steps, flows: "Flows") -> Flags:
        from pvte_core.physics.evaporation import vapour_share

        is_boiling = vapour_share(flows.temp_rear, steps["pressure_ratio"])[0] > _NEAR_BOILING
        is_frozen = flows.temp_rear < ZERO_CELSIUS
        return np.asarray((flows.evaporation > 0) & (is_boiling | is_frozen))

    def range_of_validity(self, place: Placement) -> str:
        return "the range of a wet back (from freezing to about 20 K below boiling)"


def lack_of_humidity(temp_dew_c: Array | None) -> Doubt | None:
    """Say why some dew points cannot serve a wet back, or return None."""
    unknown = 1.0 if temp_dew_c is None else np.isnan(temp_dew_c).sum() / max(len(temp_dew_c), 1)
    if unknown <= _MOST_UNKNOWN:
        return None
    lack = "has none" if unknown == 1 else f"lacks it in {100 * unknown:.0f} % of its steps"
    return refused("no_humidity", _NO_HUMIDITY.format(lack=f"this weather {lack}"), "temp_dew")


def _dew_points_c(weather: Surroundings) -> Array:
    lack = lack_of_humidity(weather.temp_dew_c)
    if lack:
        raise RefusalError(lack)
    given = np.asarray(weather.temp_dew_c)
    known = np.flatnonzero(~np.isnan(given))
    if len(known) == len(given):
        return given
    return np.asarray(np.interp(np.arange(len(given)), known, given[known]))


def _odds(share: Array) -> Array:
    inside = np.clip(share, 1e-9, 1 - 1e-9)
    return inside / (1 - inside)

"""`sink.model = fins`: aluminium plate fins, in the wind or with a fan.

`surfaces.fin_convection` chooses between two models. With `bypass`, one stream of air runs the
length of the module, and the wind can flow around the fins. With `channel`, every
`sink.fin_length` gets fresh air at the full speed.
"""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from pvte_common.parameters import quantity
from pvte_core.design.sinks.heat_sink import Flags, Placement, RealSink, SinkInputs, Surroundings
from pvte_core.physics import fin_airflow as airflow
from pvte_core.physics.constants import (
    AIR_DENSITY,
    AIR_SPECIFIC_HEAT,
    AIR_VISCOSITY,
    ALUMINIUM_DENSITY,
    GRAVITY,
    PRANDTL,
)
from pvte_core.physics.stack_parameters import Array, FinShape, Rear, Steps

if TYPE_CHECKING:
    from pvte_core.solver.step_block import Flows

_LEAST_TILT = 20.0  # °; flatter fins are taken to draw air as they would at this tilt (assumed)
_FAN_PITCH = 0.12  # m; the least distance between two inlets of fresh air (assumed)
_HIGHEST_ELENBAAS, _HIGHEST_CHANNEL_REYNOLDS = 1e5, 100.0


class Fins(RealSink):
    label: ClassVar = "Fins"
    short_name: ClassVar = "fins"
    demonstrated: ClassVar = {
        "fin_height": (0, 0.2),
        "fin_thickness": (3e-4, 1),
        "base_thickness": (3e-4, 1),
        "wind_share": (0, 0.6),
        "fan_efficiency": (0, 0.7),
    }

    model: Literal["fins"] = "fins"
    fin_height: float = quantity(0.05, 0.001, 0.5, "m", "Height of a fin, from base to tip")
    fin_thickness: float = quantity(0.001, 1e-4, 0.02, "m", "Thickness of a fin")
    fin_gap: float = quantity(0.012, 5e-4, 0.2, "m", "Gap between two fins")
    fin_length: float = quantity(0.3, 0.01, 5, "m", "Length of a fin along the flow, to a break")
    base_thickness: float = quantity(
        0.002, 0, 0.05, "m", "Thickness of the fins' base, which adds only mass"
    )
    air_speed: float | None = quantity(
        None, 0.01, 20, "m/s", "Speed at which a fan drives air between the fins; auto is no fan"
    )
    wind_share: float = quantity(
        0.3, 0, 1, "", "Wind speed along the fins, as a share of that at 10 m"
    )
    fan_efficiency: float = quantity(0.25, 0.01, 1, "", "The fan's air power over its electricity")

    @model_validator(mode="after")
    def _has_room_for_air(self) -> Self:
        if self.fin_gap < self.fin_thickness:
            raise ValueError(
                f"sink.fin_gap = {self.fin_gap:g} m is less than sink.fin_thickness = "
                f"{self.fin_thickness:g} m, so little air would pass. Widen the gap"
            )
        return self

    @property
    def needs_air(self) -> bool:
        return True

    @property
    def _shape(self) -> FinShape:
        return FinShape(self.fin_height, self.fin_thickness, self.fin_gap, self.fin_length)

    def _air_path(self, place: Placement) -> float:
        """Return how far [m] the model lets one stream of air run between the fins."""
        return max(self.fin_length, place.length) if place.has_bypass else self.fin_length

    @property
    def mass_kg_m2(self) -> float:
        """The mass of each m² of base with its fins."""
        fins = self.fin_height * self.fin_thickness / (self.fin_gap + self.fin_thickness)
        return ALUMINIUM_DENSITY * (self.base_thickness + fins)

    def in_words(self) -> str:
        fans = "" if self.air_speed is None else " and fans"
        return f"{1000 * self.fin_height:.3g} mm aluminium fins{fans}"

    @property
    def has_drive(self) -> bool:
        return bool(self.air_speed)

    def mass_per_m2(self, place: Placement) -> float:
        return self.mass_kg_m2 * place.covered

    def rear(self, place: Placement, exposed_area: float) -> Rear:
        """Return its surfaces. With bypass, the base convects as a bare back does."""
        return Rear(
            envelope_area=exposed_area,
            flat_area=exposed_area if place.has_bypass else 0.0,
            finned_area=exposed_area,
            fins=self._shape._replace(length=self._air_path(place)),
            wetted_base=0.0 if place.has_bypass else self.fin_gap,
        )

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        density = weather.pressure_ratio  # over that at sea level
        buoyancy = density**2 * np.sin(np.radians(np.maximum(weather.tilt, _LEAST_TILT)))
        speed = self.wind_share * weather.wind_speed
        has_fan = weather.is_lit & bool(self.air_speed)
        power = None
        if self.air_speed:
            speed = np.where(has_fan, self.air_speed, speed)
            power = has_fan * self._fan_power(place, density) * place.covered
        speed = density * speed  # of the sea-level air that has the same mass flow
        if not place.has_bypass:
            return SinkInputs(sink_power=power, fin_speed=speed, fin_buoyancy=buoyancy)
        shape = self._shape
        path = self._air_path(place)
        driven = airflow.gap_reynolds(shape, speed, weather.temp_air)
        between = np.where(has_fan, driven, airflow.reynolds_after_bypass(shape, driven, path))
        nusselt = airflow.forced_nusselt(shape, between, path)
        return SinkInputs(sink_power=power, fin_nusselt=nusselt, fin_buoyancy=buoyancy)

    def _fan_power(self, place: Placement, density: float) -> Array:
        """Return the fan's electricity [W for each m² of fins]."""
        shape = self._shape
        path = self._air_path(place)
        speed = np.array([self.air_speed])
        heads_of = airflow.pressure_heads if place.has_bypass else airflow.laminar_heads
        heads = heads_of(shape, airflow.gap_reynolds(shape, density * speed), path)
        return density * airflow.air_power(shape, speed, path, heads) / self.fan_efficiency

    def out_of_range(self, place: Placement, steps: Steps, flows: "Flows") -> Flags:
        buoyancy = (
            steps["pressure_ratio"] ** 2 * GRAVITY * (flows.temp_rear - steps["temp_air"]) / 300
        )
        elenbaas = buoyancy * PRANDTL * self.fin_gap**4 / (AIR_VISCOSITY**2 * self._air_path(place))
        too_flat = steps["sky_view"] > (1 + np.cos(np.radians(_LEAST_TILT))) / 2 + 1e-12
        outside: Flags = (elenbaas > _HIGHEST_ELENBAAS) | (too_flat & (self.air_speed is None))
        if place.has_bypass:
            return outside
        too_fast = steps["fin_speed"] > self._highest_laminar_speed
        return outside | too_fast | self._overloads_the_air(place, steps, flows)

    @property
    def _highest_laminar_speed(self) -> float:
        by_laminar = airflow.LAMINAR_UP_TO / (2 * self.fin_gap)
        by_channel = _HIGHEST_CHANNEL_REYNOLDS * self.fin_length / self.fin_gap**2
        return AIR_VISCOSITY * min(by_laminar, by_channel)

    def _overloads_the_air(self, place: Placement, steps: Steps, flows: "Flows") -> Flags:
        """Flag where channels shed more heat than the air that reaches them could carry away."""
        from pvte_core.physics.fins import channel_conductances

        ones = np.ones(len(flows.temp_rear))
        air, speed, share = (
            ones * steps[name] for name in ("temp_air", "fin_speed", "fin_buoyancy")
        )
        claimed = channel_conductances(self._shape, ones * flows.temp_rear, air, speed, share)
        buoyancy = GRAVITY * share * np.abs(flows.temp_rear - air) / air
        draught = buoyancy * self.fin_gap**2 / (12 * AIR_VISCOSITY)  # Poiseuille's mean speed
        # Fans can bring fresh air to each section, but the wind has one stream.
        path = max(self.fin_length, min(place.length, _FAN_PITCH if self.air_speed else np.inf))
        stream = airflow.air_flow(self._shape, speed + draught, path)
        return claimed > AIR_DENSITY * AIR_SPECIFIC_HEAT * stream + steps["rear_forced"]

    def range_of_validity(self, place: Placement) -> str:
        tilt = "" if self.air_speed else f"a tilt of {_LEAST_TILT:g}° or more, and "
        if place.has_bypass:
            return f"the range of the fin model ({tilt}an Elenbaas number up to 1e5)"
        return (
            f"the range of the channel model of fins ({tilt}air at up to "
            f"{self._highest_laminar_speed:.2g} m/s between the fins, in a stream that can carry "
            "their heat; surfaces.fin_convection = bypass lifts the limits on the air)"
        )

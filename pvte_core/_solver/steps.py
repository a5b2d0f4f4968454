"""From a design and its weather to the fields of `Step`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core._design import implied
from pvte_core._design.design import Correlations, Design
from pvte_core._design.modules import Bought
from pvte_core._design.sinks import Fins, RatedSink, WaterPlate
from pvte_core._physics import fins, sky, surroundings
from pvte_core._physics.constants import WATER_DENSITY, ZERO_CELSIUS
from pvte_core._physics.hardware import relative_efficiency, water_plate_conductance
from pvte_core._physics.surroundings import Array

Steps = dict[str, Array]  # each with a value for every step, or one for all


class Conditions(NamedTuple):
    """Weather at the module. Each array has a value for every step, or one for all."""

    beam: Array  # W/m², which a concentrator multiplies; always one for every step
    diffuse: Array  # W/m²
    temp_air: Array  # °C; always one for every step
    wind_speed: Array  # m/s; always one for every step
    tilt: Array  # °
    sky_infrared: Array | None = None  # W/m²; this and the next two are NaN where unknown
    temp_dew: Array | None = None  # °C
    cloud_cover: Array | None = None  # 0 to 1
    seconds: Array | None = None  # the moment of each step, for thermal mass


def steps_of(design: Design, conditions: Conditions) -> Steps:
    """What a design shares with its sink-only baseline. `sink_power` is in W/m²."""
    optics, cell = design.optics, design.pv
    passed = optics.efficiency * (1 + optics.irradiance_bias)
    light = passed * (optics.concentration * conditions.beam + conditions.diffuse)
    rated_power = cell.efficiency * light
    if cell.low_light_loss or cell.series_loss:
        share = light / cell.rated_irradiance
        rated_power *= relative_efficiency(share, cell.low_light_loss, cell.series_loss)
        rated_power = np.minimum(rated_power, optics.cell_absorptance * light)
    temp_air = conditions.temp_air + ZERO_CELSIUS
    angle = surroundings.angle_from_vertical(conditions.tilt)
    steps = {
        "light": light,
        "rated_power": rated_power,
        "temp_air": temp_air,
        "temp_sky": temp_air,
        "temp_sink": temp_air,
        "sky_view": surroundings.sky_view(conditions.tilt),
        "cos_angle": np.cos(angle),
        "critical_root": np.cbrt(surroundings.critical_rayleigh(angle)),
    }
    idle = (
        "sink_conductance",
        "sink_power",
        "fin_speed",
        "sin_tilt",
        "current_density",
        "per_second",
    )
    steps |= dict.fromkeys(idle, np.zeros(1))
    if conditions.seconds is not None:
        steps["seconds"] = conditions.seconds
    if isinstance(design.surfaces, Correlations):
        steps |= _faces(design.surfaces, conditions, temp_air)
    else:
        steps["front_forced"] = steps["rear_forced"] = np.array([design.surfaces.coefficient])
    return steps | _sink(design, conditions, light > 0)


def with_current(design: Design, steps: Steps) -> Steps:
    """A fixed current flows while there is light."""
    te = design.te
    if getattr(te, "control", None) != "current":
        return steps
    density = te.current / te.size**2 if isinstance(te, Bought) else te.current_density  # type: ignore[union-attr]
    return steps | {"current_density": np.where(steps["light"] > 0, density, 0.0)}


def _faces(surfaces: Correlations, conditions: Conditions, temp_air: Array) -> Steps:
    wind_speed = conditions.wind_speed * surroundings.wind_share_at(surfaces.height)
    forced = {
        name: surroundings.FORCED_CONVECTION[name](wind_speed, temp_air, surfaces.length)
        for name in {surfaces.front_forced, surfaces.rear_forced}
    }
    if surfaces.sky == "weather":
        temp_sky = sky.from_weather(temp_air, conditions.temp_dew, conditions.cloud_cover)
    else:
        temp_sky = temp_air if surfaces.sky == "air" else sky.swinbank(temp_air)
    if surfaces.sky in ("infrared", "weather") and conditions.sky_infrared is not None:
        measured = sky.radiant_temperature(conditions.sky_infrared)
        temp_sky = np.where(np.isnan(measured), temp_sky, measured)
    front, rear = forced[surfaces.front_forced], forced[surfaces.rear_forced]
    return {"front_forced": front, "rear_forced": rear, "temp_sky": temp_sky}


def _sink(design: Design, conditions: Conditions, is_lit: NDArray[np.bool_]) -> Steps:
    sink, area = design.sink, implied.sink_area(design)
    if isinstance(sink, RatedSink):
        conductance = np.array([1 / (sink.thermal_resistance * design.pv.area)])
        fans = np.where(is_lit, sink.power / design.pv.area, 0.0)
        return {"sink_conductance": conductance, "sink_power": fans}
    if isinstance(sink, WaterPlate):
        to_inlet = water_plate_conductance(sink.flow, sink.plate_coefficient * area)
        pump = sink.flow / WATER_DENSITY * sink.pressure_drop / sink.pump_efficiency
        running = {"sink_conductance": to_inlet, "sink_power": pump}
        steps = {name: np.where(is_lit, value, 0.0) for name, value in running.items()}
        return steps | _held_at(sink.inlet_temperature)
    if not isinstance(sink, Fins):
        return _held_at(sink.temperature)
    steps = {
        "fin_speed": sink.wind_share * conditions.wind_speed,
        "sin_tilt": np.sin(np.radians(np.maximum(conditions.tilt, fins.LEAST_TILT))),
    }
    if speed := sink.air_speed:
        shape = fins.FinShape(sink.fin_height, sink.fin_thickness, sink.fin_gap, sink.fin_length)
        fan = fins.air_flow(shape, speed) * fins.pressure_drop(shape, speed) / sink.fan_efficiency
        steps["fin_speed"] = np.where(is_lit, speed, steps["fin_speed"])
        steps["sink_power"] = is_lit * fan * area
    return steps


def _held_at(celsius: float | None) -> Steps:
    return {} if celsius is None else {"temp_sink": np.array([celsius + ZERO_CELSIUS])}

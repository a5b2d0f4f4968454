"""From a design and its weather to the fields of `Step`."""

from typing import NamedTuple

import numpy as np

from pvte_core.design import derived
from pvte_core.design.design import Correlations, Design
from pvte_core.design.receiver_parts import cell_absorptance
from pvte_core.design.sinks.heat_sink import Surroundings
from pvte_core.physics import sky_temperature as sky
from pvte_core.physics import wind_and_tilt
from pvte_core.physics.cell_efficiency import relative_efficiency
from pvte_core.physics.constants import SEA_LEVEL_PRESSURE, ZERO_CELSIUS
from pvte_core.physics.gap_leak import gap_onset
from pvte_core.physics.stack_flows import Step
from pvte_core.physics.stack_parameters import Array, Steps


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
    altitude: float = 0.0  # m


def steps_of(design: Design, conditions: Conditions) -> Steps:
    """Return a stack's inputs and its `sink_power`, none of which depends on its TE layer."""
    optics, cell = design.optics, design.pv
    passed = derived.optical_efficiency(design) * (1 + optics.irradiance_bias)
    irradiance = passed * (optics.concentration * conditions.beam + conditions.diffuse)
    rated_power = cell.efficiency * irradiance
    if cell.low_light_loss or cell.series_loss:
        share = irradiance / cell.rated_irradiance
        rated_power *= relative_efficiency(share, cell.low_light_loss, cell.series_loss)
        rated_power = np.minimum(rated_power, cell_absorptance(design) * irradiance)
    temp_air = conditions.temp_air + ZERO_CELSIUS
    pressure_ratio = _pressure_ratio(design, conditions.altitude)
    angle = wind_and_tilt.angle_from_vertical(conditions.tilt)
    steps: Steps = dict.fromkeys((*Step._fields, "sink_power"), np.zeros(1))
    steps |= {
        "irradiance": irradiance,
        "rated_power": rated_power,
        "temp_air": temp_air,
        "temp_sky": temp_air,
        "pressure_ratio": np.array([pressure_ratio]),
        "temp_sink": temp_air,
        "sky_view": wind_and_tilt.sky_view(conditions.tilt),
        "cos_angle": np.cos(angle),
        "critical_root": np.cbrt(wind_and_tilt.critical_rayleigh(angle)),
    }
    if design.cover.model == "air":
        steps["gap_onset"] = gap_onset(conditions.tilt)
    if conditions.seconds is not None:
        steps["seconds"] = conditions.seconds
    if isinstance(design.surfaces, Correlations):
        steps |= _faces(design.surfaces, conditions, temp_air, pressure_ratio)
    else:
        steps["front_forced"] = steps["rear_forced"] = np.array([design.surfaces.coefficient])
    heat_load = (optics.glass_absorptance + cell_absorptance(design)) * irradiance - rated_power
    at_sink = Surroundings(
        is_lit=irradiance > 0,
        temp_air=temp_air,
        wind_speed=conditions.wind_speed,
        tilt=conditions.tilt,
        heat_load=heat_load,
        pressure_ratio=pressure_ratio,
        temp_dew_c=conditions.temp_dew,
    )
    of_sink = design.sink.step_inputs(derived.sink_placement(design), at_sink)
    return steps | {name: row for name, row in of_sink._asdict().items() if row is not None}


def _pressure_ratio(design: Design, altitude: float) -> float:
    surfaces = design.surfaces
    if not altitude or not isinstance(surfaces, Correlations) or surfaces.pressure == "sea_level":
        return 1.0
    from pvlib.atmosphere import alt2pres  # slow to import

    return float(alt2pres(altitude)) / SEA_LEVEL_PRESSURE


def _faces(
    surfaces: Correlations, conditions: Conditions, temp_air: Array, pressure_ratio: float
) -> Steps:
    wind_share = pressure_ratio * wind_and_tilt.wind_share_at(surfaces.height)
    wind_speed = conditions.wind_speed * wind_share
    forced = {
        name: wind_and_tilt.FORCED_CONVECTION[name](wind_speed, temp_air, surfaces.length)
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

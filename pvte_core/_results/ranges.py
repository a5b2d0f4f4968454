"""Where a design's correlations are used beyond what they were made for."""

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import Legs
from pvte_core._design.design import Design
from pvte_core._design.sinks import Fins
from pvte_core._physics import fins
from pvte_core._physics.constants import AIR_VISCOSITY, GRAVITY, PRANDTL, ZERO_CELSIUS
from pvte_core._solver.block import Flows
from pvte_core._solver.steps import Steps

Flags = NDArray[np.bool_]
_LIGHT_BEYOND_RATED = 1.5  # times; a curve for one sun is measured up to about 1.1


def out_of_range(design: Design, steps: Steps, flows: Flows) -> Flags:
    """The sunlit steps that leave any of `ranges`."""
    light, te, cell = steps["light"], design.te, design.pv
    outside = np.zeros(len(light), dtype=bool)
    if isinstance(design.sink, Fins):
        outside |= _beyond_fins(design.sink, steps, flows)
    if isinstance(te, Legs) and te.properties.temp_min:
        middle = (flows.temp_hot + flows.temp_cold) / 2
        outside |= (middle < te.properties.temp_min) | (middle > te.properties.temp_max)
    if cell.low_light_loss or cell.series_loss:
        outside |= light > _LIGHT_BEYOND_RATED * cell.rated_irradiance
    return outside & (light > 0)


def ranges(design: Design) -> list[str]:
    """In words, the limits that the design has."""
    te, cell, limits = design.te, design.pv, []
    if isinstance(design.sink, Fins):
        limits.append(f"the fins' correlations, which hold {_fins_limits(design.sink)}")
    if isinstance(te, Legs) and te.properties.temp_min:
        low, high = te.properties.temp_min - ZERO_CELSIUS, te.properties.temp_max - ZERO_CELSIUS
        limits.append(f"the data of {te.material} ({low:.0f} to {high:.0f} °C)")
    if cell.low_light_loss or cell.series_loss:
        highest = _LIGHT_BEYOND_RATED * cell.rated_irradiance
        limits.append(f"the cell's curve against light (up to {highest:g} W/m²)")
    return limits


def _highest_speed(sink: Fins) -> float:
    """Between the fins [m/s]. The air is at 300 K, as the limits are round numbers."""
    by_laminar = fins.HIGHEST_LAMINAR_REYNOLDS / (2 * sink.fin_gap)
    by_channel = fins.HIGHEST_CHANNEL_REYNOLDS * sink.fin_length / sink.fin_gap**2
    return AIR_VISCOSITY * min(by_laminar, by_channel)


def _fins_limits(sink: Fins) -> str:
    speed, gap = _highest_speed(sink), f"with sink.fin_gap = {sink.fin_gap:g}"
    if sink.air_speed:
        return f"up to sink.air_speed = {speed:.2g} {gap}"
    wind = (
        f"in winds up to {speed / sink.wind_share:.2g} m/s {gap}, and " if sink.wind_share else ""
    )
    return f"{wind}at tilts of {fins.LEAST_TILT:g}° or more"


def _beyond_fins(sink: Fins, steps: Steps, flows: Flows) -> Flags:
    elenbaas_per_k = (
        GRAVITY * PRANDTL * sink.fin_gap**4 / (300 * AIR_VISCOSITY**2 * sink.fin_length)
    )
    too_fast = steps["fin_speed"] > _highest_speed(sink)
    too_wide = elenbaas_per_k * (flows.temp_rear - steps["temp_air"]) > fins.HIGHEST_ELENBAAS
    too_flat = steps["sky_view"] > (1 + np.cos(np.radians(fins.LEAST_TILT))) / 2 + 1e-12
    return np.asarray(too_fast | too_wide | (too_flat & (sink.air_speed is None)))

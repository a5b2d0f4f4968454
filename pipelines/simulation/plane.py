"""The weather on one mount, and what a design's steps come to there."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib.clearsky import haurwitz
from pvlib.inverter import pvwatts

from pipelines.simulation.ratings import rated_w_m2
from pipelines.simulation.sums import Array, Grouping
from pipelines.simulation.validity import (
    HOURS_IN_A_YEAR,
    WITHIN_LIMIT,
    Evidence,
    Overheating,
    Validity,
    judge,
)
from pvte_core import Design
from pvte_core.design.design import Mount
from pvte_core.physics.ageing import arrhenius
from pvte_core.results.step_columns import Columns
from pvte_core.solver.step_inputs import Conditions
from weather import Weather, light_on_module


class Plane(NamedTuple):
    conditions: Conditions
    poa_global: Array  # W/m², after any shade of other rows
    poa_unshaded: Array
    grouping: Grouping
    months: Columns  # sums that can be added up further


def plane_in(weather: Weather, mount: Mount) -> Plane:
    irradiance = irradiance_on(weather, mount)
    poa_global = np.array(irradiance["poa_global"])
    unshaded = np.array(irradiance["poa_unshaded"])
    conditions = conditions_of(weather, irradiance)
    grouping = Grouping(weather, unshaded)
    months = {
        "poa_kwh_m2": grouping.by_month(unshaded),
        "after_shading_kwh_m2": grouping.by_month(poa_global),
        "beam_kwh_m2": grouping.by_month(conditions.beam),
        "effective_kwh_m2": grouping.by_month(conditions.beam + conditions.diffuse),
        "sunlit_hours": 1000 * grouping.by_month((unshaded > 0).astype(np.float64)),
        "ghi_kwh_m2": grouping.by_month(np.array(weather.table.reindex(columns=["ghi"])["ghi"])),
        "degree_hours": 1000 * grouping.by_month(conditions.temp_air),
        "wind_hours": 1000 * grouping.by_month(conditions.wind_speed),
    }
    return Plane(conditions, poa_global, unshaded, grouping, months)


def ac_by_month(design: Design, steps: Columns, plane: Plane) -> Array:
    """Return each month's AC energy, in kWh/m² of aperture."""
    of_cell = plane.grouping.by_month(ac_power(design, steps))
    return of_cell / design.optics.concentration


def ageing_hours(design: Design, temp_cell_c: Array, plane: Plane) -> Array:
    """Return the hours at 25 °C that would age the cell as much as each month does."""
    if not design.pv.efficiency:
        return np.full(len(plane.grouping.layout.months.hours), np.nan)
    return 1000 * plane.grouping.by_month(arrhenius(temp_cell_c, design.pv.activation_energy))


class Judged(NamedTuple):
    as_it_is: Validity
    if_heat_is_used: Validity
    # With these, the pieces of a long record can be judged together.
    design: Design
    evidence: Evidence
    absorbed: float  # the sum of which `heat_brought_in` is a share


def judged(design: Design, evidence: Evidence, absorbed: float = 1.0) -> Judged:
    as_it_is = if_heat_is_used = judge(design, evidence)
    if design.sink.recovers_heat:
        if_heat_is_used = judge(design, evidence._replace(heat_is_used=True))
    return Judged(as_it_is, if_heat_is_used, design, evidence, absorbed)


def validity_in(weather: Weather, plane: Plane, design: Design, steps: Columns) -> Judged:
    step_hours, counted = plane.grouping.step_hours, plane.grouping.counted
    steps = {name: values[counted] for name, values in steps.items()}
    years = max(round(float(weather.calendar.hours.sum()) / HOURS_IN_A_YEAR, 2), 1)
    evidence = Evidence(
        has_whole_year=not weather.calendar.partial.all(),
        hours_out_of_range=np.count_nonzero(steps["out_of_range"]) * step_hours,
        sunlit_hours=plane.grouping.sunlit_hours,
        temp_air_max_c=plane.grouping.temp_air_max_c,
        **overheated_parts(design, steps, step_hours / years),
    )
    if not design.sink.recovers_heat:
        return judged(design, evidence)
    # Water that is no warmer than the air may warm a module which the sky has cooled, as air does.
    is_heated = steps["temp_outlet_c"] > weather.table["temp_air"].to_numpy()[counted]
    brought_in = np.maximum(-steps["heat_recovered_w_m2"], 0)[is_heated].sum()
    absorbed = max(steps["absorbed_w_m2"].sum(), 1)
    return judged(design, evidence._replace(heat_brought_in=brought_in / absorbed), absorbed)


def overheated_parts(design: Design, steps: Columns, hours_of_a_step: float) -> dict[str, Any]:
    """Return the fields of `Evidence` that tell of temperatures."""

    def overheating(is_over: NDArray[np.bool_], celsius: Array) -> Overheating:
        if not is_over.any():
            return WITHIN_LIMIT
        hours = np.count_nonzero(is_over) * hours_of_a_step
        return Overheating(float(hours), float(celsius[is_over].max()))

    parts = {"cell": overheating(steps["cell_over_limit"], steps["temp_cell_c"])}
    if steps["te_over_limit"].any():  # that flag stands for the absorber too
        junction_c = np.fmax(steps["temp_hot_c"], steps["temp_cold_c"])
        absorber_c = steps["temp_absorber_c"]
        absorber_is_over = absorber_c > design.absorber.max_temperature
        layer_is_over = junction_c > design.te.temperature_limit_c
        layer_is_over |= steps["te_over_limit"] & ~absorber_is_over
        parts["te_layer"] = overheating(layer_is_over, junction_c)
        parts["absorber"] = overheating(absorber_is_over, absorber_c)
    return parts


_LEAST_CLEAR_WH_M2 = 300.0  # a day with less than this under a clear sky says nothing of its cloud


def irradiance_on(weather: Weather, mount: Mount) -> pd.DataFrame:
    return light_on_module(weather, **mount.model_dump(exclude={"rear"}))


def conditions_of(weather: Weather, irradiance: pd.DataFrame) -> Conditions:
    table, tilt = weather.table, np.array(irradiance["tilt"])
    return Conditions(
        beam=np.array(irradiance["beam"]),
        diffuse=np.array(irradiance["diffuse"]),
        temp_air=np.array(table["temp_air"]),
        wind_speed=np.array(table["wind_speed"]),
        tilt=tilt[:1] if (tilt == tilt[0]).all() else tilt,
        sky_infrared=np.array(table["ghi_infrared"]) if "ghi_infrared" in table else None,
        temp_dew=np.array(table["temp_dew"]) if "temp_dew" in table else None,
        cloud_cover=cloud_cover(weather),
        seconds=np.array((table.index - table.index[0]).total_seconds()),
        altitude=weather.altitude,
    )


def cloud_cover(weather: Weather) -> Array:
    """Return the weather's cloud cover, or else what the day's GHI lacks of a clear sky's."""
    table = weather.table
    given = np.array(table.reindex(columns=["cloud_cover"])["cloud_cover"])
    if not ({"ghi", "apparent_zenith"} <= set(table) and np.isnan(given).any()):
        return given
    solar_days = table.index.as_unit("s").asi8 / 86400 + weather.longitude / 360
    _, day = np.unique(np.floor(solar_days), return_inverse=True)
    clear = np.bincount(day, haurwitz(table["apparent_zenith"])["ghi"])
    clear[clear * weather.step_minutes / 60 < _LEAST_CLEAR_WH_M2] = np.nan
    of_day = np.clip(1 - np.bincount(day, table["ghi"]) / clear, 0, 1)
    return np.where(np.isnan(given), of_day[day], given)


def ac_power(design: Design, steps: Columns) -> Array:
    """Return the AC power [W/m² of cell]. What a cooler, fan or pump consumes counts in full."""
    system = design.system
    generated = steps["pv_w_m2"] + np.maximum(steps["te_w_m2"], 0)
    consumed = generated - steps["net_w_m2"]
    inverter_ac = max(rated_w_m2(design), 1e-9) / system.dc_ac_ratio
    # Next to nothing gives no AC either, and spares pvlib its slow division around zeros.
    reaching = np.maximum(generated, 1e-30) * (1 - system.losses)
    sold = pvwatts(reaching, inverter_ac / system.inverter_efficiency, system.inverter_efficiency)
    return np.asarray(sold - consumed)

"""The figures that only designs with water or with a phase-change layer have."""

import numpy as np

from pipelines._simulate.heat_curve import HeatCurve
from pipelines._simulate.sums import Array, Grouping
from pvte_core import Design
from pvte_core._interface.solver import Columns
from weather import Weather

FROZEN = 0.05  # the liquid fraction below which a layer counts as frozen again
_DAY_S = 86400


def heat_sums(design: Design, steps: Columns, weather: Weather, grouping: Grouping) -> Columns:
    """Return monthly sums that can be added up further."""
    unknown = np.full(len(grouping.layout.months.hours), np.nan)
    sums = dict.fromkeys(("heat_gained_kwh_m2", "outlet_c_kwh_m2", "pcm_days_unfrozen"), unknown)
    if design.sink.recovers_heat:
        gained = np.maximum(steps["heat_recovered_w_m2"], 0)
        sums["heat_gained_kwh_m2"] = grouping.by_month(gained)
        sums["outlet_c_kwh_m2"] = grouping.by_month(gained * np.nan_to_num(steps["temp_outlet_c"]))
    if design.pcm.is_present:
        sums["pcm_days_unfrozen"] = grouping.total(_unfrozen(steps["pcm_liquid_fraction"], weather))
    return sums


def heat_curves(design: Design, steps: Columns, weather: Weather) -> list[HeatCurve] | None:
    """Return each calendar year's heat by its temperature."""
    if not design.sink.recovers_heat:
        return None
    kwh_m2 = steps["heat_recovered_w_m2"] * weather.step_minutes / 60e3
    calendar, outlet_c = weather.calendar, steps["temp_outlet_c"]
    in_year = (calendar.year_index == year for year in range(len(calendar.years)))
    return [
        HeatCurve.of_steps(kwh_m2[rows], outlet_c[rows], calendar.month[rows]) for rows in in_year
    ]


def _unfrozen(liquid_fraction: Array, weather: Weather) -> Array:
    """Mark with 1 the first step of each local day on which the layer is never frozen."""
    local_s = weather.table.index.as_unit("s").asi8 + 3600 * weather.utc_offset_hours
    starts = np.flatnonzero(np.diff(local_s // _DAY_S, prepend=-np.inf))
    marks = np.zeros(len(liquid_fraction))
    marks[starts] = np.minimum.reduceat(liquid_fraction, starts) > FROZEN
    return marks

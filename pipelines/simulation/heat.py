"""The heat that water recovers, the water that is used up, and a PCM's days unfrozen."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipelines.simulation.sums import Array, Grouping
from pvte_core import Design
from pvte_core.results.step_columns import Columns
from weather import Weather

_BINS = 101  # of 1 K each from 0 °C; the last also takes what is hotter
MONTHS = 12


@dataclass(frozen=True, eq=False)
class HeatCurve:
    kwh_m2: Array  # a row for each month, or one for the year, and a column for each bin

    @classmethod
    def of_steps(cls, kwh_m2: Array, outlet_c: Array, month: NDArray[np.integer]) -> "HeatCurve":
        flows = ~np.isnan(outlet_c)
        bins = np.clip(outlet_c[flows], 0, _BINS - 1).astype(int)
        cells = (month[flows].astype(int) - 1) * _BINS + bins
        sums = np.bincount(cells, kwh_m2[flows], MONTHS * _BINS).astype(float)
        return cls(sums.reshape(MONTHS, _BINS))

    @classmethod
    def from_json(cls, text: str) -> "HeatCurve":
        """Read a list of months, or a year whose months are not known."""
        given = json.loads(text)
        rows = given if isinstance(given, list) else [given]
        kwh_m2 = np.zeros((len(rows), _BINS))
        for place, row in enumerate(rows):
            kwh_m2[place, list(map(int, row))] = list(row.values())
        return cls(kwh_m2)

    @classmethod
    def weighted(cls, curves: Iterable["HeatCurve"], weights: Iterable[float]) -> "HeatCurve":
        parts = [weight * curve.kwh_m2 for curve, weight in zip(curves, weights, strict=True)]
        return cls(np.sum(parts, axis=0))

    def year_as_json(self) -> str:
        return json.dumps(_by_bin(self.kwh_m2.sum(axis=0)))

    def months_as_json(self) -> str:
        return json.dumps([_by_bin(month) for month in self.kwh_m2])

    def above(self, celsius: float) -> Array:
        """Return each row's heat that leaves at least so warm. It is exact at whole degrees."""
        share_of_bin = np.clip(np.arange(1, _BINS + 1) - celsius, 0, 1)
        return np.asarray(self.kwh_m2 @ share_of_bin)


def _by_bin(kwh_m2: Array) -> dict[str, float]:
    return {str(celsius): kwh for celsius, kwh in enumerate(kwh_m2.tolist()) if kwh}


FROZEN = 0.05  # the liquid fraction below which a layer counts as frozen again
_DAY_S = 86400


def heat_sums(design: Design, steps: Columns, weather: Weather, grouping: Grouping) -> Columns:
    """Return monthly sums that can be added up further."""
    unknown = np.full(len(grouping.layout.months.hours), np.nan)
    sums = dict.fromkeys(("heat_gained_kwh_m2", "outlet_c_kwh_m2", "pcm_days_unfrozen"), unknown)
    sums["water_l_m2"] = np.zeros(len(unknown))
    for name, values in design.sink.summed(steps).items():
        sums[name] = grouping.by_month(values)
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

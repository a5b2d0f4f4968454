"""Add up a case's steps by month, by month and hour, and by weather regime."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from pvte_core._columns import EXERGY_TERMS, Columns
from pvte_core._constants import LOSSES
from weather._weather import Weather

Array = NDArray[np.float64]
IRRADIANCE_BIN, TEMPERATURE_BIN = 200.0, 10.0  # W/m², K
WIND_EDGES = np.array([0.0, 1, 2, 3, 4, 6, 8, 12, 100])  # m/s
SUNLIT_SUMS = ("loss", *LOSSES, "pv", "te")
_POWERS = ("absorbed", "pv", "te", *(f"exergy_{term}" for term in EXERGY_TERMS))
ALL_STEP_SUMS = (*_POWERS, "te_consumed", "over_limit", "setpoint_missed")  # the last two in hours


class Groups(NamedTuple):
    """The keys and the hours of each group of steps."""

    keys: dict[str, NDArray[Any]]
    hours: Array


def _grouped(
    keys: dict[str, NDArray[Any]], step_hours: float, counted: NDArray[np.bool_]
) -> tuple[Groups, csr_array]:
    """The groups, and the matrix that turns each step's W/m² into each group's kWh/m²."""
    steps = np.flatnonzero(counted)
    code = np.zeros(len(steps), dtype=np.int64)
    for values in keys.values():
        levels, level = np.unique(values[steps], return_inverse=True)
        code = code * len(levels) + level
    _, first, group, counts = np.unique(
        code, return_index=True, return_inverse=True, return_counts=True
    )
    groups = Groups(
        {name: row[steps][first] for name, row in keys.items()}, np.asarray(counts * step_hours)
    )
    weights = np.full(len(steps), step_hours / 1000)
    return groups, csr_array((weights, (group, steps)), shape=(len(first), len(counted)))


class Layout(NamedTuple):
    """What the rows of `Sums` stand for."""

    months: Groups
    calendar: Groups
    regimes: Groups
    poa_kwh_m2: Array  # of each month


class Sums(NamedTuple):
    """One case's totals [kWh/m²]. A row is a group, a column one of the names above."""

    layout: Layout
    months: Array  # ALL_STEP_SUMS; the next three have SUNLIT_SUMS
    sunlit_months: Array
    calendar: Array
    regimes: Array
    temp_cell_max_c: Array  # of each year


class Grouping:
    """The groups of one weather under one mount, shared by all their cases."""

    def __init__(self, weather: Weather, poa_global: Array) -> None:
        calendar, hours, sunlit = weather.calendar, weather.step_minutes / 60, poa_global > 0
        wind = np.digitize(weather.table["wind_speed"].to_numpy(), WIND_EDGES[1:-1])
        light = np.floor(poa_global / IRRADIANCE_BIN) * IRRADIANCE_BIN
        air = np.floor(weather.table["temp_air"].to_numpy() / TEMPERATURE_BIN) * TEMPERATURE_BIN
        bins = {
            "irradiance_min_w_m2": light,
            "irradiance_max_w_m2": light + IRRADIANCE_BIN,
            "wind_speed_min_m_s": WIND_EDGES[wind],
            "wind_speed_max_m_s": WIND_EDGES[wind + 1],
            "temp_air_min_c": air,
            "temp_air_max_c": air + TEMPERATURE_BIN,
        }
        dates = {"year": calendar.years[calendar.year_index], "month": calendar.month}
        months, self.by_month = _grouped(dates, hours, np.ones_like(sunlit))
        clock, by_clock = _grouped(
            {"month": calendar.month, "hour": calendar.local_hour}, hours, sunlit
        )
        regimes, by_regime = _grouped(bins, hours, sunlit)
        self._layout = Layout(months, clock, regimes, self.by_month @ poa_global)
        self._sunlit = vstack([self.by_month.multiply(sunlit), by_clock, by_regime], format="csr")
        self._sunlit.eliminate_zeros()
        self._year_starts = np.searchsorted(calendar.year_index, np.arange(len(calendar.years)))

    def add_up(self, steps: Columns) -> Sums:
        extras: tuple[NDArray[Any], ...] = (
            np.maximum(-steps["te_w_m2"], 0),
            1000.0 * (steps["cell_over_limit"] | steps["te_over_limit"]),  # kWh become hours
            1000.0 * steps["setpoint_missed"],
        )
        months = _add_up(self.by_month, steps, _POWERS, *extras)
        sunlit = _add_up(self._sunlit, steps, SUNLIT_SUMS)
        first, second = len(months), len(months) + len(self._layout.calendar.hours)
        hottest = np.maximum.reduceat(steps["temp_cell_c"], self._year_starts)
        return Sums(
            self._layout, months, sunlit[:first], sunlit[first:second], sunlit[second:], hottest
        )


def _add_up(groups: csr_array, steps: Columns, names: Sequence[str], *extras: Array) -> Array:
    return np.array([groups @ row for row in (*(steps[f"{n}_w_m2"] for n in names), *extras)]).T

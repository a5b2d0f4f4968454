"""Add up a case's steps by month, by month and hour, and by weather regime."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from pvte_core._interface.designs import LOSSES
from pvte_core._interface.solver import EXERGY_TERMS, Columns, cached
from weather import Weather

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
IRRADIANCE_BIN, TEMPERATURE_BIN = 200.0, 10.0  # W/m², K
WIND_EDGES = np.array([0.0, 1, 2, 3, 4, 6, 8, 12, 100])  # m/s
SUNLIT_SUMS = ("loss", *LOSSES, "pv", "te")
_POWERS = ("absorbed", "pv", "te", *(f"exergy_{term}" for term in EXERGY_TERMS))
ALL_STEP_SUMS = (*_POWERS, "te_consumed", "over_limit", "setpoint_missed")  # the last two in hours


class Groups(NamedTuple):
    """The keys and the hours of each group of steps."""

    keys: dict[str, NDArray[Any]]
    hours: Array


def _grouped(keys: dict[str, NDArray[Any]], step_hours: float) -> tuple[Groups, Indices]:
    """The groups of steps with the same keys, and each step's group."""
    code: Any = 0
    for values in keys.values():
        levels, level = np.unique(values, return_inverse=True)
        code = code * len(levels) + level
    _, first, group, counts = np.unique(
        code, return_index=True, return_inverse=True, return_counts=True
    )
    return Groups(
        {name: row[first] for name, row in keys.items()}, np.asarray(counts * step_hours)
    ), group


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
        calendar, hours = weather.calendar, weather.step_minutes / 60
        self._kwh_per_watt, self._sunlit = hours / 1000, np.flatnonzero(poa_global > 0)
        sunlit = weather.table.iloc[self._sunlit]
        wind = np.digitize(sunlit["wind_speed"].to_numpy(), WIND_EDGES[1:-1])
        light = np.floor(poa_global[self._sunlit] / IRRADIANCE_BIN) * IRRADIANCE_BIN
        air = np.floor(sunlit["temp_air"].to_numpy() / TEMPERATURE_BIN) * TEMPERATURE_BIN
        bins = {
            "irradiance_min_w_m2": light,
            "irradiance_max_w_m2": light + IRRADIANCE_BIN,
            "wind_speed_min_m_s": WIND_EDGES[wind],
            "wind_speed_max_m_s": WIND_EDGES[wind + 1],
            "temp_air_min_c": air,
            "temp_air_max_c": air + TEMPERATURE_BIN,
        }
        dates = {"year": calendar.years[calendar.year_index], "month": calendar.month}
        times = {"month": calendar.month[self._sunlit], "hour": calendar.local_hour[self._sunlit]}
        (months, month), (clock, hour), (regimes, regime) = (
            _grouped(keys, hours) for keys in (dates, times, bins)
        )
        self._month_edges = np.flatnonzero(np.diff(month, prepend=-1, append=-1))
        self._month, self._month_count = month, len(months.hours)
        # A sunlit step adds to three rows of one table: its month's, its hour's and its regime's.
        self._ends = np.cumsum([len(groups.hours) for groups in (months, clock, regimes)]).tolist()
        self._rows = np.stack(
            [month[self._sunlit], self._ends[0] + hour, self._ends[1] + regime], 1
        )
        self._year_starts = np.searchsorted(calendar.year_index, np.arange(len(calendar.years)))
        self._layout = Layout(months, clock, regimes, self.by_month(poa_global))

    def by_month(self, power: Array) -> Array:
        """Each month's kWh/m² from each step's W/m²."""
        return np.asarray(np.bincount(self._month, power) * self._kwh_per_watt)

    def add_up(self, steps: Columns) -> Sums:
        months, sunlit = _add_up(
            tuple(steps[f"{name}_w_m2"] for name in _POWERS),
            (
                steps["te_w_m2"],
                steps["cell_over_limit"],
                steps["te_over_limit"],
                steps["setpoint_missed"],
            ),
            (self._month_edges, self._month, self._month_count),
            tuple(_writable(steps[f"{name}_w_m2"]) for name in SUNLIT_SUMS),
            (self._sunlit, self._rows, self._ends[2]),
            self._kwh_per_watt,
        )
        first, second, _ = self._ends
        hottest = np.maximum.reduceat(steps["temp_cell_c"], self._year_starts)
        parts = sunlit[:first], sunlit[first:second], sunlit[second:]
        return Sums(self._layout, months, *parts, hottest)


def _writable(values: Array) -> Array:
    """Numba needs one type in a tuple, and a column of unknowns is a read-only view."""
    return values if values.flags.writeable else values.copy()


@cached
def _add_up(
    powers: tuple[Array, ...],
    te_and_flags: tuple[NDArray[Any], ...],
    by_month: tuple[Indices, Indices, int],
    of_sunlit_steps: tuple[Array, ...],
    by_sunlit_group: tuple[Indices, Indices, int],
    scale: float,
) -> tuple[Array, Array]:
    """Compiled, because in NumPy this takes as long as solving, and holds the GIL."""
    te, cell_over, te_over, missed = te_and_flags
    hours = 1000.0 * (cell_over | te_over), 1000.0 * missed  # as kW, so that their kWh are hours
    of_all_steps = (*powers, np.maximum(-te, 0.0), *hours)
    edges, month, count = by_month
    months = np.zeros((len(of_all_steps), count))
    for column, values in enumerate(of_all_steps):
        for run in range(len(edges) - 1):
            months[column, month[edges[run]]] += _sum(values[edges[run] : edges[run + 1]]) * scale

    steps, rows, count = by_sunlit_group
    sunlit = np.zeros((len(of_sunlit_steps), count))
    for column, values in enumerate(of_sunlit_steps):
        for place in range(len(steps)):
            for row in rows[place, 0], rows[place, 1], rows[place, 2]:
                sunlit[column, np.uint64(row)] += values[np.uint64(steps[place])] * scale
    return months.T, sunlit.T


@numba.njit(fastmath={"reassoc"})  # lets it add several at once
def _sum(values: Array) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total

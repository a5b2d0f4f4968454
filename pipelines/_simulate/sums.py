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
SUNLIT_SUMS = ("loss", *LOSSES, "pv", "te", "stored", "loss_electronics")
_POWERS = (
    *("absorbed", "pv", "te", "sink_power", "heat_recovered"),
    *(f"exergy_{term}" for term in EXERGY_TERMS),
)
_FLAGS = ("over_limit", "setpoint_missed", "out_of_range")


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
    """One case's totals by their columns' names, each with a value for every group."""

    layout: Layout
    months: Columns
    sunlit_months: Columns  # this and the next two have only `SUNLIT_SUMS`
    calendar: Columns
    regimes: Columns
    temp_cell_max_c: Array  # of each year


class Grouping:
    """The groups of one weather under one mount, shared by all their cases."""

    def __init__(self, weather: Weather, poa_global: Array) -> None:
        calendar, hours = weather.calendar, weather.step_minutes / 60
        self._step_hours, self._sunlit = hours, np.flatnonzero(poa_global > 0)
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
        self._month, self._month_edges = (
            month,
            np.flatnonzero(np.diff(month, prepend=-1, append=-1)),
        )
        self._sunlit_groups = month[self._sunlit], hour, regime
        self._year_starts = np.searchsorted(calendar.year_index, np.arange(len(calendar.years)))
        self.layout = Layout(months, clock, regimes, self.by_month(poa_global))

    def by_month(self, power: Array) -> Array:
        """Each month's kWh/m² from each step's W/m²."""
        return np.asarray(self._monthly((power,))[0] / 1000)

    def add_up(self, steps: Columns) -> Sums:
        powers = [steps[f"{name}_w_m2"] for name in _POWERS]
        powers.append(np.maximum(-steps["te_w_m2"], 0.0))
        names = [f"{name}_kwh_m2" for name in (*_POWERS, "te_consumed")]
        months = dict(zip(names, self._monthly(tuple(powers)) / 1000, strict=True))
        steps = steps | {"over_limit": steps["cell_over_limit"] | steps["te_over_limit"]}
        hours = self._monthly(tuple(steps[name] for name in _FLAGS))
        months |= {f"hours_{name}": row for name, row in zip(_FLAGS, hours, strict=True)}

        layout, names = self.layout, [f"{name}_kwh_m2" for name in SUNLIT_SUMS]
        sizes = tuple(len(each.hours) for each in (layout.months, layout.calendar, layout.regimes))
        powers = [steps[f"{name}_w_m2"] for name in SUNLIT_SUMS]
        tables = _sum_by_groups(tuple(powers), self._sunlit, self._sunlit_groups, sizes)
        sunlit_months, calendar, regimes = (
            dict(zip(names, table.T * (self._step_hours / 1000), strict=True)) for table in tables
        )
        hottest = np.maximum.reduceat(steps["temp_cell_c"], self._year_starts)
        return Sums(layout, months, sunlit_months, calendar, regimes, hottest)

    def _monthly(self, columns: tuple[NDArray[Any], ...]) -> Array:
        """A row for each column, of its sums over time [h]."""
        return _sum_by_runs(columns, self._month, self._month_edges) * self._step_hours


# These two are compiled because in NumPy they take as long as solving, and hold the GIL.
@cached
def _sum_by_runs(columns: tuple[NDArray[Any], ...], group: Indices, edges: Indices) -> Array:
    """The steps between two edges are of one group."""
    sums = np.zeros((len(columns), group.max() + 1))
    for column, values in enumerate(columns):
        for run in range(len(edges) - 1):
            sums[column, group[edges[run]]] += _sum(values[edges[run] : edges[run + 1]])
    return sums


@cached
def _sum_by_groups(
    columns: tuple[Array, ...], steps: Indices, groups: tuple[Indices, ...], sizes: tuple[int, ...]
) -> list[Array]:
    """For each way to group some of the steps, a table with a row for each group."""
    values = np.empty((len(steps), len(columns)))
    for column, of_all_steps in enumerate(columns):
        for place, step in enumerate(steps):
            values[place, column] = of_all_steps[step]
    tables = [np.zeros((size, len(columns))) for size in sizes]
    for way, table in enumerate(tables):
        for place, row in enumerate(groups[way]):
            for column in range(len(columns)):
                table[row, column] += values[place, column]
    return tables


@numba.njit(fastmath={"reassoc"})  # lets it add several at once
def _sum(values: Array) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total

"""Add up a case's steps by month, by month and hour, and by weather regime."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from pvte_core._interface.designs import LOSSES
from pvte_core._interface.solver import EXERGY_TERMS, NO_FLOW, Columns, cached
from weather import Weather

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
IRRADIANCE_BIN, TEMPERATURE_BIN = 200.0, 10.0  # W/m², K
WIND_EDGES = np.array([0.0, 1, 2, 3, 4, 6, 8, 12, 100])  # m/s
_SUNLIT = ["loss", *LOSSES, "pv", "te", "stored", "loss_electronics"]
_ALWAYS = ["absorbed", "pv", "te", "sink_power", "heat_recovered"]
_ALWAYS += [f"exergy_{term}" for term in EXERGY_TERMS]
_SIGNED = ["te_consumed", "exported_dc", "te_heat", "heat_converted", "heat_pumped"]
_FLAGS = ("over_limit", "setpoint_missed", "out_of_range")
SUNLIT_SUMS = [f"{name}_kwh_m2" for name in _SUNLIT]
_MONTHLY_SUMS = [f"{name}_kwh_m2" for name in (*_ALWAYS, *_SIGNED)]
_MONTHLY_SUMS += ["te_delta_t_k_kh"]  # in thousands of kelvin hours
_MONTHLY_SUMS += [f"hours_{name}" for name in _FLAGS]


class Groups(NamedTuple):
    """The keys and the hours of each group of steps."""

    keys: dict[str, NDArray[Any]]
    hours: Array


def _grouped(keys: dict[str, NDArray[Any]], step_hours: float) -> tuple[Groups, Indices]:
    """Return the groups of steps with the same keys, and each step's group."""
    code: Any = 0
    for values in keys.values():
        levels, level = np.unique(values, return_inverse=True)
        code = code * len(levels) + level
    _, first, group = np.unique(code, return_index=True, return_inverse=True)
    hours = np.asarray(np.bincount(group) * step_hours)
    return Groups({name: row[first] for name, row in keys.items()}, hours), group


class Layout(NamedTuple):
    """What the rows of `Sums` stand for."""

    months: Groups
    calendar: Groups
    regimes: Groups


class Sums(NamedTuple):
    """One case's totals, in tables with a row for each group."""

    layout: Layout
    months: Columns
    sunlit_months: Array  # in this and the next two, a column for each of `SUNLIT_SUMS`
    calendar: Array
    regimes: Array
    temp_cell_max_c: Array  # this and the next are of each year
    temp_absorber_max_c: Array


def named(names: Sequence[str], tables: Iterable[Array]) -> Columns:
    """Name the columns of some tables, stacked one below the other."""
    return dict(zip(names, np.concatenate([table.T for table in tables], axis=1), strict=True))


class Grouping:
    """The groups of one weather under one mount, shared by all their cases."""

    def __init__(self, weather: Weather, poa_global: Array) -> None:
        calendar, hours = weather.calendar, weather.step_minutes / 60
        self.step_hours, sunlit = hours, np.flatnonzero(poa_global > 0)
        self._is_sunlit = (poa_global > 0).astype(np.float64)
        by_day = weather.table.iloc[sunlit]
        wind = np.digitize(by_day["wind_speed"].to_numpy(), WIND_EDGES[1:-1])
        irradiance = np.floor(poa_global[sunlit] / IRRADIANCE_BIN) * IRRADIANCE_BIN
        air = np.floor(by_day["temp_air"].to_numpy() / TEMPERATURE_BIN) * TEMPERATURE_BIN
        bins = {
            "irradiance_min_w_m2": irradiance,
            "irradiance_max_w_m2": irradiance + IRRADIANCE_BIN,
            "wind_speed_min_m_s": WIND_EDGES[wind],
            "wind_speed_max_m_s": WIND_EDGES[wind + 1],
            "temp_air_min_c": air,
            "temp_air_max_c": air + TEMPERATURE_BIN,
        }
        dates = {"year": calendar.years[calendar.year_index], "month": calendar.month}
        times = {"month": calendar.month[sunlit], "hour": calendar.local_hour[sunlit]}
        (months, month), (clock, hour), (regimes, regime) = (
            _grouped(keys, hours) for keys in (dates, times, bins)
        )
        edges = np.flatnonzero(np.diff(month, prepend=-1, append=-1))
        self._spans = np.column_stack([month[edges[:-1]], edges[:-1], edges[1:]])
        self._sunlit = tuple(row.astype(np.uint32) for row in (sunlit, month[sunlit], hour, regime))
        self._sizes = len(months.hours), len(clock.hours), len(regimes.hours)
        self._year_starts = np.searchsorted(calendar.year_index, np.arange(len(calendar.years)))
        self.layout = Layout(months, clock, regimes)
        self.sunlit_hours = len(sunlit) * hours
        self.temp_air_max_c = float(by_day["temp_air"].max())

    def by_month(self, power: Array) -> Array:
        """Return each month's kWh/m² from each step's W/m²."""
        return _sum_by_month((power,), self._spans)[:, 0] * self.step_hours / 1000

    def add_up(self, steps: Columns) -> Sums:
        steps = steps | {"over_limit": steps["cell_over_limit"] | steps["te_over_limit"]}
        always, sunlit = (tuple(steps[f"{n}_w_m2"] for n in names) for names in (_ALWAYS, _SUNLIT))
        te, net, heat = (steps[f"{name}_w_m2"] for name in ("te", "net", "te_heat"))
        signed = _split_by_sign(te, net, heat, steps["te_delta_t_k"], self._is_sunlit)
        kilowatts = _sum_by_month((*always, *signed), self._spans) / 1000
        flagged = _sum_by_month(tuple(steps[name] for name in _FLAGS), self._spans)
        months = np.hstack([kilowatts, flagged]) * self.step_hours
        watts = _sum_sunlit(sunlit, self._sunlit, self._sizes)
        sunlit_months, calendar, regimes = (table * (self.step_hours / 1000) for table in watts)
        hottest = (self._highest(steps[name]) for name in ("temp_cell_c", "temp_absorber_c"))
        monthly = dict(zip(_MONTHLY_SUMS, months.T, strict=True))
        return Sums(self.layout, monthly, sunlit_months, calendar, regimes, *hottest)

    def _highest(self, temperatures: Array) -> Array:
        if np.isnan(temperatures[0]):  # the design has no such part
            return np.full(len(self._year_starts), np.nan)
        return np.maximum.reduceat(temperatures, self._year_starts)


# These three are compiled because in NumPy they take as long as solving, and hold the GIL.
@cached
def _split_by_sign(
    te: Array, net: Array, heat: Array, delta_t: Array, is_sunlit: Array
) -> tuple[Array, ...]:
    """Return the powers that `_SIGNED` names, and the TE layer's ΔT in sunlit steps."""
    consumed, exported = np.maximum(-te, 0), np.maximum(net, 0)
    converted, pumped = np.maximum(heat, 0) * (te > 0), np.maximum(heat, 0) * (te < -NO_FLOW)
    return consumed, exported, heat, converted, pumped, delta_t * is_sunlit


@cached
def _sum_by_month(columns: tuple[NDArray[Any], ...], spans: Indices) -> Array:
    """Sum each column by month. A span is a month's number, its first step and its end."""
    sums = np.zeros((spans[:, 0].max() + 1, len(columns)))
    for column, values in enumerate(columns):
        for month, start, stop in spans:
            sums[month, column] += _sum(values[start:stop])
    return sums


@cached
def _sum_sunlit(
    columns: tuple[Array, ...], sunlit: tuple[NDArray[np.uint32], ...], sizes: tuple[int, ...]
) -> tuple[Array, Array, Array]:
    """Sum the sunlit steps by their three groups, all given unsigned so that no index can wrap."""
    months, calendar, regimes = [np.zeros((size, len(columns))) for size in sizes]
    for step, month, hour, regime in zip(*sunlit):  # noqa: B905 (Numba has no `strict`)
        for column, values in enumerate(columns):
            value = values[step]
            months[month, column] += value
            calendar[hour, column] += value
            regimes[regime, column] += value
    return months, calendar, regimes


@numba.njit(fastmath={"reassoc"})  # lets it add several at once
def _sum(values: Array) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total

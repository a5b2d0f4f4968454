"""Add up a case's steps by month, by month and hour, and by weather regime."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, NDArray

from pipelines.simulation.pieces import counted_steps
from pvte_core.physics.compiled import cached
from pvte_core.physics.constants import LOSSES
from pvte_core.results.exergy import EXERGY_TERMS
from pvte_core.results.step_columns import NO_FLOW, Columns
from weather import Weather

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
IRRADIANCE_BIN, TEMPERATURE_BIN = 200.0, 10.0  # W/m², K
WIND_EDGES = np.array([0.0, 1, 2, 3, 4, 6, 8, 12, 100])  # m/s
_SUNLIT = ["loss", *LOSSES, "pv", "te", "stored", "loss_electronics"]
_ALWAYS = ["absorbed", "pv", "te", "sink_power", "heat_recovered"]
_ALWAYS += [f"exergy_{term}" for term in EXERGY_TERMS]
_SIGNED = [
    *("te_consumed_kwh_m2", "heat_converted_kwh_m2", "heat_pumped_kwh_m2"),
    "te_delta_t_k_kh",  # in thousands of kelvin hours
    *("te_hours_delivering", "te_hours_at_night"),
]
_FLAGS = ("over_limit", "setpoint_missed", "out_of_range")
SUNLIT_SUMS = [f"{name}_kwh_m2" for name in _SUNLIT]
_MONTHLY_SUMS = [f"{name}_kwh_m2" for name in (*_ALWAYS, "te_heat")] + _SIGNED
_MONTHLY_SUMS += [f"hours_{name}" for name in _FLAGS]


class Groups(NamedTuple):
    """The keys and the hours of each group of steps."""

    keys: dict[str, NDArray[Any]]
    hours: Array


def grouped(keys: dict[str, NDArray[Any]], step_hours: float) -> tuple[Groups, Indices]:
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


class Hottest(NamedTuple):
    """The hottest 2 % of a year's steps, which the pieces of a long record can pool."""

    celsius: Array
    steps: int  # in the whole year

    @classmethod
    def of(cls, celsius: Array, steps: int) -> "Hottest":
        cooler = max(len(celsius) - (steps - int(0.98 * (steps - 1))), 0)
        return cls(
            np.partition(celsius, cooler)[cooler:].copy() if cooler else celsius.copy(), steps
        )

    @property
    def percentile_98(self) -> float:
        nearest = np.sort(self.celsius)[:2]
        return float(nearest[0] + (0.98 * (self.steps - 1)) % 1 * (nearest[-1] - nearest[0]))


class Sums(NamedTuple):
    """One case's totals, in tables with a row for each group."""

    layout: Layout
    months: Columns
    sunlit_months: Array  # in this and the next two, a column for each of `SUNLIT_SUMS`
    calendar: Array
    regimes: Array
    temp_cell_max_c: Array  # this and the next two are of each year
    temp_absorber_max_c: Array
    hottest_cells: list[Hottest]


def named(names: Sequence[str], tables: Iterable[Array]) -> Columns:
    """Name the columns of some tables, stacked one below the other."""
    return dict(zip(names, np.concatenate([table.T for table in tables], axis=1), strict=True))


class Grouping:
    """The groups of one weather under one mount, shared by all their cases."""

    def __init__(self, weather: Weather, poa_global: Array) -> None:
        calendar, hours = weather.calendar, weather.step_minutes / 60
        self.step_hours, self.counted = hours, counted_steps(weather)
        first = self.counted.start
        sunlit = first + np.flatnonzero(poa_global[self.counted] > 0)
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
        year = calendar.year_index[self.counted]
        dates = {"year": calendar.years[year]} | {
            name: getattr(calendar, name)[self.counted]
            for name in ("calendar_year", "month", "in_partial_month")
        }
        times = {"month": calendar.month[sunlit], "hour": calendar.local_hour[sunlit]}
        (months, month), (clock, hour), (regimes, regime) = (
            grouped(keys, hours) for keys in (dates, times, bins)
        )
        edges = np.flatnonzero(np.diff(month, prepend=-1, append=-1))
        self._spans = np.column_stack([month[edges[:-1]], first + edges[:-1], first + edges[1:]])
        of_sunlit = sunlit, month[sunlit - first], hour, regime
        self._sunlit = tuple(row.astype(np.uint32) for row in of_sunlit)
        self._sizes = len(months.hours), len(clock.hours), len(regimes.hours)
        self._year_starts = np.flatnonzero(np.diff(year, prepend=-1))
        self._own_years, self._year_count = year[self._year_starts], len(calendar.years)
        self._year_edges = first + np.searchsorted(year, np.arange(self._year_count + 1))
        self._steps_in_years = np.rint(calendar.hours / hours).astype(int).tolist()
        self.layout = Layout(months, clock, regimes)
        self.sunlit_hours = len(sunlit) * hours
        self.temp_air_max_c = float(by_day["temp_air"].max())

    def by_month(self, power: Array) -> Array:
        """Return each month's kWh/m² from each step's W/m²."""
        return self.total(power) * self.step_hours / 1000

    def total(self, values: Array) -> Array:
        """Add the steps' values up by month."""
        sums = np.zeros(self._sizes[0])
        _add_by_month(values, self._spans, sums)
        return sums

    def add_up(self, steps: Columns) -> Sums:
        steps = steps | {"over_limit": steps["cell_over_limit"] | steps["te_over_limit"]}
        always, sunlit = (tuple(steps[f"{n}_w_m2"] for n in names) for names in (_ALWAYS, _SUNLIT))
        te, heat = steps["te_w_m2"], steps["te_heat_w_m2"]
        signed = np.empty((len(_SIGNED), len(te)))
        _split_by_sign(te, heat, steps["te_delta_t_k"], self._is_sunlit, signed)
        flags = np.array([steps[name] for name in _FLAGS], dtype=np.float64)
        kilowatts = [self.total(row) / 1000 for row in (*always, heat, *signed)]
        months = np.array([*kilowatts, *map(self.total, flags)]).T * self.step_hours
        watts = tuple(np.zeros((size, len(sunlit))) for size in self._sizes)
        _sum_sunlit(sunlit, self._sunlit, *watts)
        sunlit_months, calendar, regimes = (table * (self.step_hours / 1000) for table in watts)
        return Sums(
            layout=self.layout,
            months=dict(zip(_MONTHLY_SUMS, months.T, strict=True)),
            sunlit_months=sunlit_months,
            calendar=calendar,
            regimes=regimes,
            temp_cell_max_c=self._highest(steps["temp_cell_c"]),
            temp_absorber_max_c=self._highest(steps["temp_absorber_c"]),
            hottest_cells=self._hottest(steps["temp_cell_c"]),
        )

    def _hottest(self, temperatures: Array) -> list[Hottest]:
        years = np.split(temperatures, self._year_edges)[1:-1]
        return list(map(Hottest.of, years, self._steps_in_years))

    def _highest(self, temperatures: Array) -> Array:
        highest = np.full(self._year_count, np.nan)
        if not np.isnan(temperatures[0]):  # or the design has no such part
            counted = temperatures[self.counted]
            highest[self._own_years] = np.maximum.reduceat(counted, self._year_starts)
        return highest


# These three are compiled because in NumPy they take as long as solving, and hold the GIL. They
# fill the arrays that they are given, as making one would take a second longer to compile.
@cached
def _split_by_sign(te: Array, heat: Array, delta_t: Array, is_sunlit: Array, rows: Array) -> None:
    """Fill in what `_SIGNED` names, each as a thousand times its rate."""
    for i in range(len(te)):
        taken = 0.0 if heat[i] < 0 else heat[i]  # it stays NaN without a TE layer
        rows[0, i] = -te[i] if te[i] < 0 else 0.0
        rows[1, i] = taken * (te[i] > 0)
        rows[2, i] = taken * (te[i] < -NO_FLOW)
        rows[3, i] = delta_t[i] * is_sunlit[i]
        rows[4, i] = 1000.0 * (te[i] > NO_FLOW)
        rows[5, i] = rows[4, i] * (1 - is_sunlit[i])


@cached
def _add_by_month(values: Array, spans: Indices, sums: Array) -> None:
    """A span is a month's number, its first step and its end."""
    for span in range(len(spans)):
        sums[spans[span, 0]] += _sum(values[spans[span, 1] : spans[span, 2]])


@cached
def _sum_sunlit(
    columns: tuple[Array, ...],
    sunlit: tuple[NDArray[np.uint32], ...],
    months: Array,
    calendar: Array,
    regimes: Array,
) -> None:
    """Sum the sunlit steps by their three groups, all given unsigned so that no index can wrap."""
    steps, month, hour, regime = sunlit
    for i in range(len(steps)):
        for column in range(len(columns)):
            value = columns[column][steps[i]]
            months[month[i], column] += value
            calendar[hour[i], column] += value
            regimes[regime[i], column] += value


@register_jitable(fastmath={"reassoc"})
def _sum(values: Array) -> float:
    """Its flag lets it add several values at once."""
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


def year_weights(partial: ArrayLike, case: ArrayLike = 0) -> Array:
    """Return the weight of each year's sums in the annual figure of its `case`, a number from 0.

    A partial year has no weight while its case has a whole one. Without a whole year the parts
    are added up, and the case is not valid.
    """
    is_whole, case = np.broadcast_arrays(~np.asarray(partial, dtype=bool), case)
    whole_years = np.bincount(case, is_whole)[case]
    return np.where(whole_years > 0, is_whole / np.maximum(whole_years, 1), 1.0)

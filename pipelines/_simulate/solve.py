"""Solve cases in one weather, computing once whatever they share."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.conditions import conditions_of, light_on
from pipelines._simulate.inverter import ac_power
from pipelines._simulate.sums import MONTHLY_SUMS, Array, Grouping, Sums, named
from pvte_core import ConvergenceError, Design, baselines
from pvte_core._interface.designs import Mount, at_best_current, implied
from pvte_core._interface.solver import Columns, Conditions, solve_columns, steps_of
from weather import Weather
from weather._interface.light import has_beam


class Light(NamedTuple):
    conditions: Conditions
    poa_global: Array
    grouping: Grouping


class Yields(NamedTuple):
    """Each month's kWh/m²."""

    net: Array
    ac_of_aperture: Array
    heat: Array


class Setting(NamedTuple):
    """What cases share if they differ only in their layer."""

    light: Light
    steps: Columns
    plain: Yields
    sink_only: Yields


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    yields: Columns  # by month: its AC, and the yields of the designs that it is compared with
    steps: Columns | None

    @property
    def totals(self) -> dict[str, float]:
        """Over all the weather, by their columns' names."""
        months = named(MONTHLY_SUMS, [self.sums.months])
        return {name: float(each.sum()) for name, each in (months | self.yields).items()}

    @property
    def net_kwh_m2(self) -> float:
        totals = self.totals
        return totals["pv_kwh_m2"] + totals["te_kwh_m2"] - totals["sink_power_kwh_m2"]

    @property
    def sink_only_kwh_m2(self) -> float:
        return float(self.yields["sink_only_kwh_m2"].sum())


class Solved:
    """A batch's results. Like `Batch`, it is a plain class so that Prefect does not search it."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.cases: list[SolvedCase] = []
        self.failures: dict[str | None, str] = {}  # reasons by case_id
        self.optimum: Any = None
        self.answers: list[dict[str, Any]] = []  # rows of `thresholds`

    @classmethod
    def of_trials(cls, batch: Batch, trials: list[SolvedCase]) -> "Solved":
        solved = cls(Batch(batch.site, batch.weather, [one.case for one in trials], hourly=False))
        solved.cases = trials
        return solved


def solve(batch: Batch) -> Solved:
    solver, solved = Solver(batch.weather), Solved(batch)
    for case in batch.cases:
        try:
            solved.cases.append(solver.solve(case, batch.hourly))
        except (ConvergenceError, InputError) as error:
            solved.failures[case.case_id] = str(error)
    return solved


class Solver:
    """Remembers the light on each mount and the yield of each baseline, for one batch."""

    def __init__(self, weather: Weather) -> None:
        self._weather = weather
        light = lru_cache(8)(partial(_light, weather))
        steps = lru_cache(4)(lambda bare: steps_of(bare, light(bare.mount).conditions))

        @lru_cache(1000)
        def monthly(design: Design) -> Yields:
            columns = solve_columns(design, steps(baselines(design)[1]), weather.table.index)
            return _yields(design, columns, light(design.mount).grouping)

        @lru_cache(4)
        def setting(sink_only: Design) -> Setting:
            plain = monthly(baselines(sink_only)[0])
            return Setting(light(sink_only.mount), steps(sink_only), plain, monthly(sink_only))

        self._monthly, self._setting = monthly, setting

    def solve(self, case: Case, hourly: bool) -> SolvedCase:
        design, table = case.design, self._weather.table
        if design.optics.concentration > 1 and not has_beam(self._weather):
            raise InputError(
                "A concentrator needs the direct beam, and this weather has only plane-of-array "
                "irradiance. Leave the design out, or use weather with GHI."
            )
        light, steps, without, on_sink = self._setting(baselines(design)[1])
        columns = solve_columns(design, steps, table.index, implied.suns(design) * light.poa_global)
        kept = {"poa_w_m2": light.poa_global} | columns if hourly else None
        cooler = at_best_current(design)
        yields = {
            "ac_kwh_m2_aperture": _ac_by_month(design, columns, light.grouping),
            "plain_pv_kwh_m2": without.net,
            "plain_pv_ac_kwh_m2_aperture": without.ac_of_aperture,
            "sink_only_kwh_m2": on_sink.net,
            "sink_only_ac_kwh_m2_aperture": on_sink.ac_of_aperture,
            "sink_only_heat_kwh_m2": on_sink.heat,
            "best_current_kwh_m2": self._monthly(cooler).net if cooler else np.nan * without.net,
        }
        return SolvedCase(case, light.grouping.add_up(columns), yields, kept)


def _yields(design: Design, steps: Columns, grouping: Grouping) -> Yields:
    net, heat = (grouping.by_month(steps[f"{name}_w_m2"]) for name in ("net", "heat_recovered"))
    return Yields(net, _ac_by_month(design, steps, grouping), heat)


def _ac_by_month(design: Design, steps: Columns, grouping: Grouping) -> Array:
    return grouping.by_month(ac_power(design, steps["net_w_m2"])) / design.optics.concentration


def _light(weather: Weather, mount: Mount) -> Light:
    light = light_on(weather, mount)
    poa_global = np.array(light["poa_global"])
    return Light(conditions_of(weather, light), poa_global, Grouping(weather, poa_global))

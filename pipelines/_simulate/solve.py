"""Solve cases in one weather, computing once whatever they share."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.conditions import conditions_of, light_on
from pipelines._simulate.inverter import ac_power
from pipelines._simulate.sums import Array, Grouping, Sums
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


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    yields: Columns  # by month: its AC, and the yields of the designs that it is compared with
    steps: Columns | None

    @property
    def net_kwh_m2(self) -> float:
        """Over all the weather, per m² of cell."""
        months = self.sums.months
        return float(
            (months["pv_kwh_m2"] + months["te_kwh_m2"] - months["sink_power_kwh_m2"]).sum()
        )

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

        def monthly(design: Design) -> Yields:
            columns = solve_columns(design, steps(baselines(design)[1]), weather.table.index)
            return _yields(design, columns, light(design.mount).grouping)

        self._light, self._steps, self._monthly = light, steps, lru_cache(1000)(monthly)

    def solve(self, case: Case, hourly: bool) -> SolvedCase:
        design, table = case.design, self._weather.table
        if design.optics.concentration > 1 and not has_beam(self._weather):
            raise InputError(
                "A concentrator needs the direct beam, and this weather has only plane-of-array "
                "irradiance. Leave the design out, or use weather with GHI."
            )
        light, (plain, sink_only) = self._light(design.mount), baselines(design)
        sunlight = implied.suns(design) * light.poa_global
        # The layer does not change what the steps bring, so those of the sink alone serve.
        steps = solve_columns(design, self._steps(sink_only), table.index, sunlight)
        kept = {"poa_w_m2": light.poa_global} | steps if hourly else None
        without, on_sink, cooler = (
            self._monthly(plain),
            self._monthly(sink_only),
            at_best_current(design),
        )
        yields = {
            "ac_kwh_m2_aperture": _ac_by_month(design, steps, light.grouping),
            "plain_pv_kwh_m2": without.net,
            "plain_pv_ac_kwh_m2_aperture": without.ac_of_aperture,
            "sink_only_kwh_m2": on_sink.net,
            "sink_only_ac_kwh_m2_aperture": on_sink.ac_of_aperture,
            "sink_only_heat_kwh_m2": on_sink.heat,
            "best_current_kwh_m2": self._monthly(cooler).net if cooler else np.nan * without.net,
        }
        return SolvedCase(case, light.grouping.add_up(steps), yields, kept)


def _yields(design: Design, steps: Columns, grouping: Grouping) -> Yields:
    net, heat = (grouping.by_month(steps[f"{name}_w_m2"]) for name in ("net", "heat_recovered"))
    return Yields(net, _ac_by_month(design, steps, grouping), heat)


def _ac_by_month(design: Design, steps: Columns, grouping: Grouping) -> Array:
    return grouping.by_month(ac_power(design, steps["net_w_m2"])) / design.optics.concentration


def _light(weather: Weather, mount: Mount) -> Light:
    light = light_on(weather, mount)
    poa_global = np.array(light["poa_global"])
    return Light(conditions_of(weather, light), poa_global, Grouping(weather, poa_global))

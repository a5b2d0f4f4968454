"""Solve cases in one weather, computing once whatever they share."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.conditions import conditions_of, light_on
from pipelines._simulate.sums import Array, Grouping, Sums
from pvte_core import ConvergenceError, Design, baselines
from pvte_core._interface.designs import Mount, at_best_current
from pvte_core._interface.solver import Columns, Conditions, solve_columns, steps_of
from weather import Weather


class Light(NamedTuple):
    conditions: Conditions
    poa_global: Array
    grouping: Grouping


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    baselines: Columns  # each month's net yield of the designs that it is compared with
    steps: Columns | None

    @property
    def net_kwh_m2(self) -> float:
        """Over all the weather, per m² of cell."""
        months = self.sums.months
        return float(
            (months["pv_kwh_m2"] + months["te_kwh_m2"] - months["sink_power_kwh_m2"]).sum()
        )


class Solved:
    """A batch's results. Like `Batch`, it is a plain class so that Prefect does not search it."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.cases: list[SolvedCase] = []
        self.failures: dict[str | None, str] = {}  # reasons by case_id
        self.optimum: Any = None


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

        def monthly_net(design: Design) -> Array:
            columns = solve_columns(design, steps(baselines(design)[1]), weather.table.index)
            return light(design.mount).grouping.by_month(columns["net_w_m2"])

        self._light, self._steps, self._monthly_net = light, steps, lru_cache(1000)(monthly_net)

    def solve(self, case: Case, hourly: bool) -> SolvedCase:
        design, table = case.design, self._weather.table
        if design.optics.concentration > 1 and "dni" not in table:
            raise InputError(
                "A concentrator needs the direct beam, and this weather has only plane-of-array "
                "irradiance. Leave the design out, or use weather with GHI."
            )
        light, (plain, sink_only) = self._light(design.mount), baselines(design)
        sunlight = design.optics.concentration * light.poa_global
        # The layer does not change what the steps bring, so those of the sink alone serve.
        steps = solve_columns(design, self._steps(sink_only), table.index, sunlight)
        kept = {"poa_w_m2": light.poa_global} | steps if hourly else None
        compared = {
            "plain_pv": plain,
            "sink_only": sink_only,
            "best_current": at_best_current(design),
        }
        unknown = np.full(len(light.grouping.layout.months.hours), np.nan)
        yields = {
            f"{n}_kwh_m2": self._monthly_net(d) if d else unknown for n, d in compared.items()
        }
        return SolvedCase(case, light.grouping.add_up(steps), yields, kept)


def _light(weather: Weather, mount: Mount) -> Light:
    light = light_on(weather, mount)
    poa_global = np.array(light["poa_global"])
    return Light(conditions_of(weather, light), poa_global, Grouping(weather, poa_global))

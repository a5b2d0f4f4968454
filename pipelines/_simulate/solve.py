"""Solve cases in one weather, computing once whatever they share."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.sums import Array, Grouping, Sums
from pvte_core import ConvergenceError, Design, baselines
from pvte_core._interface.designs import Mount
from pvte_core._interface.solver import Columns, Conditions, solve_columns, steps_of
from weather import Weather, light_on_module


class Light(NamedTuple):
    conditions: Conditions
    poa_global: Array
    grouping: Grouping


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    plain_kwh_m2: Array  # of each month
    sink_only_kwh_m2: Array
    steps: Columns | None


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

        def monthly_net(baseline: Design) -> Array:
            columns = solve_columns(baseline, steps(baseline), weather.table.index)
            return light(baseline.mount).grouping.by_month(columns["net_w_m2"])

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
        sums = light.grouping.add_up(steps)
        return SolvedCase(case, sums, self._monthly_net(plain), self._monthly_net(sink_only), kept)


def _light(weather: Weather, mount: Mount) -> Light:
    light, table = light_on_module(weather, **mount.model_dump()), weather.table
    arrays = {name: np.array(column) for name, column in light.items()}
    conditions = Conditions(
        beam=arrays["beam"],
        diffuse=arrays["diffuse"],
        temp_air=np.array(table["temp_air"]),
        wind_speed=np.array(table["wind_speed"]),
        tilt=arrays["tilt"][:1] if mount.tracking == "fixed" else arrays["tilt"],
        sky_infrared=np.array(table["ghi_infrared"]) if "ghi_infrared" in table else None,
    )
    return Light(conditions, arrays["poa_global"], Grouping(weather, arrays["poa_global"]))

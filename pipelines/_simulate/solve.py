"""Solve a batch of cases, computing once whatever they share."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.sums import Array, Grouping, Sums
from pvte_core import ConvergenceError, Design, baselines
from pvte_core._interface.designs import Mount
from pvte_core._interface.solver import Columns, Conditions, solve_columns, steps_of
from weather import Weather, light_on_module

Value = TypeVar("Value")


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


class Solved(NamedTuple):
    batch: Batch
    cases: list[SolvedCase]
    failures: dict[str, str]  # reasons by case_id


class _Shared:
    """Recent values by key. Of several threads that want one, the first computes it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._slots: OrderedDict[Hashable, tuple[Lock, list[Any]]] = OrderedDict()

    def clear(self) -> None:
        self._slots.clear()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            lock, slot = self._slots.setdefault(key, (Lock(), []))
            self._slots.move_to_end(key)
            if len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with lock:
            if not slot:
                slot.append(compute())
        return cast(Value, slot[0])


_LIGHTS, _INPUTS, _BASELINES = _Shared(8), _Shared(4), _Shared(2000)


def solve(batch: Batch) -> Solved:
    solved, failures = [], {}
    for case in batch.cases:
        try:
            solved.append(solve_case(batch.weather, case, batch.hourly))
        except (ConvergenceError, InputError) as error:
            failures[case.case_id] = str(error)
    return Solved(batch, solved, failures)


def solve_case(weather: Weather, case: Case, hourly: bool) -> SolvedCase:
    design, moments = case.design, weather.table.index
    if design.optics.concentration > 1 and "dni" not in weather.table:
        raise InputError(
            "A concentrator needs the direct beam, and this weather has only plane-of-array "
            "irradiance. Leave the design out, or use weather with GHI."
        )
    # What a design shares with all others that differ from it only in the layer.
    family = weather.digest, design.model_dump_json(exclude={"te"})
    light = _LIGHTS.get((weather.digest, design.mount), lambda: _light(weather, design.mount))
    inputs, sunlight = _INPUTS.get(
        family,
        lambda: (
            steps_of(design, light.conditions),
            design.optics.concentration * light.poa_global,
        ),
    )
    steps = solve_columns(design, inputs, moments, sunlight)

    def monthly_net(baseline: Design) -> Array:
        def compute() -> Array:
            own = steps if baseline == design else solve_columns(baseline, inputs, moments)
            return light.grouping.by_month(own["net_w_m2"])

        return _BASELINES.get((weather.digest, "net", baseline.model_dump_json()), compute)

    plain, sink_only = _BASELINES.get(family, lambda: [*map(monthly_net, baselines(design))])
    sums = light.grouping.add_up(steps)
    kept = {"poa_w_m2": light.poa_global} | steps if hourly else None
    return SolvedCase(case, sums, plain, sink_only, kept)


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

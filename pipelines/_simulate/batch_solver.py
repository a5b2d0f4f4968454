"""Solve cases in one weather, computing once whatever they share."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.conditions import conditions_of, irradiance_on
from pipelines._simulate.inverter import ac_power
from pipelines._simulate.mean_year import year_weights
from pipelines._simulate.ratings import parts_and_ratings
from pipelines._simulate.sums import Array, Grouping, Sums
from pipelines._simulate.validity import Evidence, Validity, judge, validity_columns
from pvte_core import ConvergenceError, Design, baselines
from pvte_core._interface.designs import Mount, at_best_current, cell_part, derived, flat_silicon
from pvte_core._interface.solver import Columns, Conditions, solve_columns, steps_of
from weather import Weather
from weather._interface.irradiance import has_beam


class _Plane(NamedTuple):
    """The weather on one mount."""

    conditions: Conditions
    poa_global: Array
    grouping: Grouping
    months: Columns


class _Baseline(NamedTuple):
    """A design that others are compared with. Its energies are each month's kWh/m²."""

    net: Array
    ac_of_aperture: Array
    heat: Array
    validity: Validity


class _Shared(NamedTuple):
    """What cases have in common if they differ only in their TE layer."""

    plane: _Plane
    steps: Columns
    months: Columns
    reference: Validity
    sink_only: Validity


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    months: Columns  # sums that can be added up further, with a value for each month
    validity: dict[str, object]
    steps: Columns | None

    def annual_figures(self, weather: Weather) -> dict[str, Any]:
        """Return its mean year, under the names that a stored case's columns have."""
        calendar, design = weather.calendar, self.case.design
        of_month = np.searchsorted(calendar.years, self.sums.layout.months.keys["year"])
        weights = year_weights(calendar.partial)[of_month]
        figures = {name: float(weights @ values) for name, values in self.months.items()}
        figures["temp_cell_max_c"] = float(self.sums.temp_cell_max_c.max())
        figures["temp_absorber_max_c"] = float(self.sums.temp_absorber_max_c.max())
        figures["hours_over_limit"] = float(self.months["hours_over_limit"].sum())
        return design.parameters() | parts_and_ratings(design) | figures | self.validity


class Solved:
    """A batch's results. Like `Batch`, it is a plain class so that Prefect does not search it."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.cases: list[SolvedCase] = []
        self.failures: dict[str | None, str] = {}  # reasons by case_id
        self.optimum: Any = None
        self.thresholds: list[dict[str, Any]] = []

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
    """Remembers the irradiance on each mount and the yield of each baseline, for one batch."""

    def __init__(self, weather: Weather) -> None:
        self._weather = weather
        plane = lru_cache(8)(partial(_plane, weather))
        steps = lru_cache(8)(lambda design: steps_of(design, plane(design.mount).conditions))

        def steps_for(stack: Design) -> Columns:
            return steps(stack.model_copy(update={"te": stack.te.removed(True)}))

        @lru_cache(1000)
        def baseline(design: Design) -> _Baseline:
            columns = solve_columns(design, steps_for, weather.table.index)
            grouping = plane(design.mount).grouping
            return _Baseline(
                grouping.by_month(columns["net_w_m2"]),
                _ac_by_month(design, columns, grouping),
                grouping.by_month(columns["heat_recovered_w_m2"]),
                _validity(design, columns, weather, grouping),
            )

        @lru_cache(4)
        def shared(sink_only: Design) -> _Shared:
            on, on_sink = plane(sink_only.mount), baseline(sink_only)
            reference, unknown = baseline(baselines(sink_only)[0]), np.nan * on_sink.net
            silicon = _flat_silicon_in(weather, sink_only)
            flat = baseline(silicon) if silicon else None
            inputs = steps_for(sink_only)
            months = on.months | {
                **_on_the_cell(inputs, on.grouping),
                "plain_pv_kwh_m2": reference.net,
                "plain_pv_ac_kwh_m2_aperture": reference.ac_of_aperture,
                "sink_only_kwh_m2": on_sink.net,
                "sink_only_ac_kwh_m2_aperture": on_sink.ac_of_aperture,
                "sink_only_heat_kwh_m2": on_sink.heat,
                "flat_silicon_kwh_m2_aperture": flat.net if flat else unknown,
                "flat_silicon_ac_kwh_m2_aperture": flat.ac_of_aperture if flat else unknown,
            }
            return _Shared(on, inputs, months, reference.validity, on_sink.validity)

        self._baseline, self._shared, self._steps_for = baseline, shared, steps_for

    def solve(self, case: Case, hourly: bool) -> SolvedCase:
        design, weather = case.design, self._weather
        if design.optics.concentration > 1 and not has_beam(weather):
            raise InputError(
                "A concentrator needs the direct irradiance, and this weather has only "
                "plane-of-array irradiance. Leave the design out, or use weather with GHI."
            )
        plane, steps, months, *of_baselines = self._shared(baselines(design)[1])
        sunlight, grouping = derived.suns(design) * plane.poa_global, plane.grouping
        has_own_optics = derived.has_cover_or_splitter(design)  # no baseline has either
        steps_for = self._steps_for if has_own_optics else lambda _: steps
        columns = solve_columns(design, steps_for, weather.table.index, sunlight)
        sums, cooler = grouping.add_up(columns), at_best_current(design)
        months = months | sums.months
        if has_own_optics:
            months |= _on_the_cell(self._steps_for(cell_part(design)), grouping)
        net = months["pv_kwh_m2"] + months["te_kwh_m2"] - months["sink_power_kwh_m2"]
        months |= {
            "net_kwh_m2": net,
            "ac_kwh_m2_aperture": _ac_by_month(design, columns, grouping),
            "best_current_kwh_m2": self._baseline(cooler).net if cooler else np.nan * net,
        }
        validity = validity_columns(_validity(design, columns, weather, grouping), *of_baselines)
        kept = {"poa_w_m2": plane.poa_global} | columns if hourly else None
        return SolvedCase(case, sums, months, validity, kept)


def _flat_silicon_in(weather: Weather, design: Design) -> Design | None:
    """Irradiance that was measured on one plane serves no other, so the mount then stays."""
    module = flat_silicon(design)
    if module and not has_beam(weather):
        return module.model_copy(update={"mount": design.mount})
    return module


def _on_the_cell(steps: Columns, grouping: Grouping) -> Columns:
    return {
        "receiver_kwh_m2": grouping.by_month(steps["irradiance"]),
        "pv_at_25_c_kwh_m2": grouping.by_month(steps["rated_power"]),
    }


def _validity(design: Design, steps: Columns, weather: Weather, grouping: Grouping) -> Validity:
    too_hot, step_hours = steps["cell_over_limit"] | steps["te_over_limit"], grouping.step_hours
    evidence = Evidence(
        has_whole_year=not weather.calendar.partial.all(),
        hours_over_limit=np.count_nonzero(too_hot) * step_hours,
        hours_out_of_range=np.count_nonzero(steps["out_of_range"]) * step_hours,
        sunlit_hours=grouping.sunlit_hours,
        temp_air_max_c=grouping.temp_air_max_c,
    )
    return judge(design, evidence)


def _ac_by_month(design: Design, steps: Columns, grouping: Grouping) -> Array:
    return grouping.by_month(ac_power(design, steps["net_w_m2"])) / design.optics.concentration


def _plane(weather: Weather, mount: Mount) -> _Plane:
    irradiance = irradiance_on(weather, mount)
    poa_global, conditions = np.array(irradiance["poa_global"]), conditions_of(weather, irradiance)
    grouping = Grouping(weather, poa_global)
    months = {
        "poa_kwh_m2": grouping.by_month(poa_global),
        "beam_kwh_m2": grouping.by_month(conditions.beam),
        "effective_kwh_m2": grouping.by_month(conditions.beam + conditions.diffuse),
        "sunlit_hours": 1000 * grouping.by_month((poa_global > 0).astype(np.float64)),
    }
    return _Plane(conditions, poa_global, grouping, months)

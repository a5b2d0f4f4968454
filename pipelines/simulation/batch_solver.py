"""Solve cases in one weather, computing once whatever they share."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pipelines.simulation.cases import Batch, Case, in_weather, lack_in_weather
from pipelines.simulation.heat import HeatCurve, heat_curves, heat_sums
from pipelines.simulation.joining import (
    Joint,
    joined_curves,
    joined_sums,
    joined_validity,
    joined_year,
)
from pipelines.simulation.pieces import is_long, pieces_of
from pipelines.simulation.plane import (
    Judged,
    Plane,
    ac_by_month,
    ageing_hours,
    plane_in,
    validity_in,
)
from pipelines.simulation.ratings import parts_and_ratings
from pipelines.simulation.rivals import SAME_KWH_M2, Rivals, as_sink_only
from pipelines.simulation.sums import Sums, year_weights
from pipelines.simulation.validity import validity_columns
from pvte_common.errors import InputError, RefusalError
from pvte_core import ConvergenceError, Design, baselines
from pvte_core.design import derived
from pvte_core.design.presets import at_best_current, without_te_layer
from pvte_core.results.combined_stacks import solve_columns
from pvte_core.results.step_columns import Columns, thermal_efficiency
from pvte_core.solver.step_inputs import steps_of
from weather import Weather


class SolvedCase(NamedTuple):
    case: Case
    sums: Sums
    months: Columns  # sums that can be added up further, with a value for each month
    builds: tuple[Judged, Judged, Judged]  # the design, the reference module, and the sink only
    sink_only_has_optics: bool
    heat_curves: dict[str, list[HeatCurve] | None]  # each year's, by their column
    steps: Columns | None  # a long record's are not kept: see `steps_in_pieces`

    @property
    def validity(self) -> dict[str, object]:
        return validity_columns(*(build.as_it_is for build in self.builds))

    @property
    def validity_if_heat_used(self) -> dict[str, object] | None:
        """The validity if the heat is used, where that is another."""
        if all(build.if_heat_is_used == build.as_it_is for build in self.builds):
            return None
        other = validity_columns(*(build.if_heat_is_used for build in self.builds))
        return None if other == self.validity else other

    def annual_figures(self, weather: Weather) -> dict[str, Any]:
        """Return its mean year, under the names that a stored case's columns have."""
        calendar, design = weather.calendar, self.case.design
        of_month = np.searchsorted(calendar.years, self.sums.layout.months.keys["year"])
        weights = year_weights(calendar.partial)[of_month]
        figures: dict[str, Any] = {name: float(weights @ kwh) for name, kwh in self.months.items()}
        figures["temp_cell_max_c"] = float(self.sums.temp_cell_max_c.max())
        figures["temp_absorber_max_c"] = float(self.sums.temp_absorber_max_c.max())
        figures["hours_over_limit"] = float(self.months["hours_over_limit"].sum())
        figures["sink_only_has_optics"] = self.sink_only_has_optics
        for name, curves in self.heat_curves.items():
            figures[name] = curves and HeatCurve.weighted(curves, year_weights(calendar.partial))
        figures["validity_if_heat_used"] = self.validity_if_heat_used
        return design.parameters() | parts_and_ratings(design) | figures | self.validity


class Solved:
    """A batch's results. Like `Batch`, it is a plain class so that Prefect does not search it."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.cases: list[SolvedCase] = []
        self.failures: dict[str, Exception] = {}  # by case_id
        self.optimum: Any = None
        self.thresholds: list[dict[str, Any]] = []

    @classmethod
    def of_trials(cls, batch: Batch, trials: list[SolvedCase]) -> "Solved":
        solved = cls(Batch(batch.site, batch.weather, [one.case for one in trials], hourly=False))
        solved.cases = trials
        return solved


def solve(batch: Batch, solver: "Solver | None" = None) -> Solved:
    """Solve a batch's cases. A `solver` of its weather brings what it has computed before."""
    solver = solver or Solver(batch.weather)
    solved = Solved(batch)
    for case in batch.cases:
        try:
            solved.cases.append(solver.solve(case, batch.hourly))
        except (ConvergenceError, InputError) as error:
            solved.failures[case.case_id] = error.with_traceback(None)
    return solved


class Solver:
    """Solves cases in one weather, and remembers the irradiance and baselines that they share."""

    def __init__(self, weather: Weather) -> None:
        self._weather = weather
        self._rivals = Rivals(weather)

    def solve(self, case: Case, hourly: bool) -> SolvedCase:
        design = in_weather(case.design, self._weather)
        case = case._replace(design=design)
        rivals = self._rivals
        lack = lack_in_weather(design, self._weather)
        if lack:
            raise RefusalError(lack)
        if is_long(self._weather):
            return self._solve_in_pieces(case)
        shared = rivals.of(design)
        plane = shared.plane
        sunlight = derived.suns(design) * plane.poa_global
        columns = solve_columns(design, shared.steps_for, self._weather.table.index, sunlight)
        sums = plane.grouping.add_up(columns)
        months = (
            shared.months | sums.months | heat_sums(design, columns, self._weather, plane.grouping)
        )
        net = months["pv_kwh_m2"] + months["te_kwh_m2"] - months["sink_power_kwh_m2"]
        cooler = at_best_current(design)
        months |= {
            "net_kwh_m2": net,
            "ac_kwh_m2_aperture": ac_by_month(design, columns, plane),
            "ageing_hours": ageing_hours(design, columns["temp_cell_c"], plane),
            "cell_c_kwh_m2": plane.grouping.by_month(columns["temp_cell_c"] * plane.poa_global),
            "best_current_kwh_m2": rivals.year_of(cooler).net if cooler else np.nan * net,
        }
        own = validity_in(self._weather, plane, design, columns)
        return SolvedCase(
            case=case,
            sums=sums,
            months=months,
            builds=(own, shared.reference, shared.sink_only.validity),
            sink_only_has_optics=shared.sink_only_has_optics,
            heat_curves={
                "heat_by_temperature": heat_curves(design, columns, self._weather),
                "sink_only_heat_by_temperature": shared.sink_only.heat_curves,
            },
            steps=_with_inputs(columns, plane, design) if hourly else None,
        )

    def _solve_in_pieces(self, case: Case) -> SolvedCase:
        # Whether the rival gets the design's optics is decided on the whole record.
        _, bare = baselines(case.design)
        has_optics = derived.has_cover_or_splitter(case.design)
        under_optics = without_te_layer(case.design) if has_optics else bare
        parts, bare_parts, optics_parts = [], [], []
        for piece in pieces_of(self._weather, case.design):
            solver = Solver(piece)
            parts.append(solver.solve(case, hourly=False))
            bare_parts.append(solver._rivals.year_of(bare))
            optics_parts.append(solver._rivals.year_of(under_optics))
            solver._rivals.forget()
        months = Joint([part.sums.layout.months for part in parts])
        without, with_optics = joined_year(bare_parts, months), joined_year(optics_parts, months)
        optics_help = bool(with_optics.net.sum() > without.net.sum() + SAME_KWH_M2)
        sink_only = with_optics if optics_help else without
        own = joined_validity([part.builds[0] for part in parts])
        reference = joined_validity([part.builds[1] for part in parts])
        curves = joined_curves([part.heat_curves["heat_by_temperature"] for part in parts])
        return SolvedCase(
            case=case,
            sums=joined_sums([part.sums for part in parts], months),
            months=months.columns([part.months for part in parts]) | as_sink_only(sink_only),
            builds=(own, reference, sink_only.validity),
            sink_only_has_optics=optics_help,
            heat_curves={
                "heat_by_temperature": curves,
                "sink_only_heat_by_temperature": sink_only.heat_curves,
            },
            steps=None,
        )


def steps_in_pieces(solved: Solved) -> Iterator[Solved]:
    """Solve the cases of a long record again, and yield their steps a piece at a time."""
    for one in solved.cases:
        design = one.case.design
        for piece in pieces_of(solved.batch.weather, design):
            plane = plane_in(piece, design.mount)
            steps_for = partial(steps_of, conditions=plane.conditions)
            columns = solve_columns(design, steps_for, piece.table.index)
            steps = _with_inputs(columns, plane, design)
            part = Solved(Batch(solved.batch.site, piece.without_margins(), [one.case], True))
            part.cases = [one._replace(steps={n: row[piece.counted] for n, row in steps.items()})]
            yield part


def _with_inputs(steps: Columns, plane: Plane, design: Design) -> Columns:
    sunlight = derived.suns(design) * plane.poa_unshaded
    efficiency = thermal_efficiency(steps["heat_recovered_w_m2"], sunlight)
    return steps | {"poa_w_m2": plane.poa_unshaded, "thermal_efficiency": efficiency}

"""The simpler builds that a design is measured against, solved once for all that share them."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from pipelines.simulation.heat import HeatCurve, heat_curves, heat_sums
from pipelines.simulation.plane import (
    Judged,
    Plane,
    ac_by_month,
    ageing_hours,
    plane_in,
    validity_in,
)
from pipelines.simulation.sums import Array
from pvte_core import Design, baselines
from pvte_core.design import derived
from pvte_core.design.presets import (
    flat_silicon,
    on_a_fixed_mount,
    under_optics_only,
    without_te_layer,
)
from pvte_core.design.receiver_parts import cell_part
from pvte_core.results.combined_stacks import solve_columns
from pvte_core.results.step_columns import Columns
from pvte_core.solver.step_inputs import steps_of
from weather import Weather
from weather.irradiance.mount_irradiance import has_beam

SAME_KWH_M2 = 1e-9


class Year(NamedTuple):
    """A build's energies, each as every month's kWh/m² of cell unless it says aperture."""

    pv: Array
    net: Array
    ac_of_aperture: Array
    heat: Array
    heat_curves: list[HeatCurve] | None
    validity: Judged
    ageing_hours: Array
    water_l_m2: Array
    at_air_temperature: Columns  # of a reference PV module only


class Shared(NamedTuple):
    """What cases have in common if they differ only in their TE layer."""

    plane: Plane
    steps_for: Callable[[Design], Columns]
    months: Columns
    reference: Judged
    sink_only: Year
    sink_only_has_optics: bool = False


class Rivals:
    """Each cache is bounded, and lasts as long as this object."""

    def __init__(self, weather: Weather) -> None:
        self._weather = weather
        self._plane = lru_cache(8)(partial(plane_in, weather))
        self._steps = lru_cache(8)(self._make_steps)
        self._shared = lru_cache(4)(self._make_shared)
        self.year_of = lru_cache(1000)(self._solve)

    def forget(self) -> None:
        """Free what it holds now. Its caches refer to it, so it would wait for the collector."""
        vars(self).clear()

    def of(self, design: Design) -> Shared:
        _, sink_only = baselines(design)
        shared = self._shared(sink_only)
        if derived.has_cover_or_splitter(design):
            return self._with_optics(shared, design)
        return shared

    def _make_steps(self, design: Design) -> Columns:
        return steps_of(design, self._plane(design.mount).conditions)

    def _steps_for(self, stack: Design) -> Columns:
        return self._steps(stack.model_copy(update={"te": stack.te.removed(True)}))

    def _solve(self, design: Design) -> Year:
        plane = self._plane(design.mount)
        columns = solve_columns(design, self._steps_for, self._weather.table.index)
        return Year(
            pv=plane.grouping.by_month(columns["pv_w_m2"]),
            net=plane.grouping.by_month(columns["net_w_m2"]),
            ac_of_aperture=ac_by_month(design, columns, plane),
            heat=plane.grouping.by_month(columns["heat_recovered_w_m2"]),
            heat_curves=heat_curves(design, columns, self._weather),
            validity=validity_in(self._weather, plane, design, columns),
            ageing_hours=ageing_hours(design, columns["temp_cell_c"], plane),
            water_l_m2=heat_sums(design, columns, self._weather, plane.grouping)["water_l_m2"],
            at_air_temperature=self._ceiling(design, columns)
            if design == baselines(design)[0]
            else {},
        )

    def _ceiling(self, reference: Design, columns: Columns) -> Columns:
        """Return what a reference PV module yields if its cell is never warmer than the air."""
        plane = self._plane(reference.mount)
        cell_c = np.minimum(columns["temp_cell_c"], plane.conditions.temp_air)
        kept = np.maximum(1 + reference.pv.temperature_coefficient * (cell_c - 25), 0)
        pv = kept * self._steps_for(reference)["rated_power"]
        steps = {"pv_w_m2": pv, "te_w_m2": np.zeros(1), "net_w_m2": pv}
        return {
            "plain_pv_at_air_kwh_m2": plane.grouping.by_month(pv),
            "plain_pv_at_air_ac_kwh_m2_aperture": ac_by_month(reference, steps, plane),
            "plain_pv_at_air_ageing_hours": ageing_hours(reference, cell_c, plane),
        }

    def _make_shared(self, sink_only: Design) -> Shared:
        plane = self._plane(sink_only.mount)
        steps = self._steps_for(sink_only)
        on_sink = self.year_of(sink_only)
        plain, _ = baselines(sink_only)
        reference = self.year_of(plain)
        months = plane.months | {
            **_on_the_cell(steps, plane),
            **as_sink_only(on_sink),
            **self._silicon(sink_only, plane),
            **reference.at_air_temperature,
            "plain_pv_kwh_m2": reference.net,
            "plain_pv_ageing_hours": reference.ageing_hours,
            "plain_pv_at_25_c_kwh_m2": plane.grouping.by_month(
                self._steps_for(plain)["rated_power"]
            ),
            "plain_pv_ac_kwh_m2_aperture": reference.ac_of_aperture,
            "optics_only_kwh_m2": reference.net,
            "without_layer_kwh_m2": on_sink.net,
            "pv_without_layer_kwh_m2": on_sink.pv,
        }
        return Shared(plane, lambda _: steps, months, reference.validity, on_sink)

    def _with_optics(self, shared: Shared, design: Design) -> Shared:
        """Add what a cover or a splitter does. Where that helps, the rival gets it too."""
        build = without_te_layer(design)
        without_layer = self.year_of(build)
        months = shared.months | {
            **_on_the_cell(self._steps_for(cell_part(design)), shared.plane),
            "optics_only_kwh_m2": self.year_of(under_optics_only(design)).net,
            "without_layer_kwh_m2": without_layer.net,
            "pv_without_layer_kwh_m2": without_layer.pv,
        }
        shared = shared._replace(steps_for=self._steps_for, months=months)
        if without_layer.net.sum() <= months["sink_only_kwh_m2"].sum() + SAME_KWH_M2:
            return shared
        return shared._replace(
            months=months | as_sink_only(without_layer),
            sink_only=without_layer,
            sink_only_has_optics=True,
        )

    def _silicon(self, design: Design, plane: Plane) -> Columns:
        unknown = np.full(len(plane.months["poa_kwh_m2"]), np.nan)
        columns = {
            "flat_silicon_kwh_m2_aperture": unknown,
            "flat_silicon_ac_kwh_m2_aperture": unknown,
            "fixed_silicon_ac_kwh_m2_aperture": unknown,
        }
        module = flat_silicon(design)
        if module is None:
            return columns
        on_own_mount = self.year_of(module)
        columns["flat_silicon_kwh_m2_aperture"] = on_own_mount.net
        columns["flat_silicon_ac_kwh_m2_aperture"] = on_own_mount.ac_of_aperture
        # Irradiance that was measured on a tracker serves no other plane.
        if design.mount.tracking == "fixed" or has_beam(self._weather):
            fixed = self.year_of(on_a_fixed_mount(module))
            columns["fixed_silicon_ac_kwh_m2_aperture"] = fixed.ac_of_aperture
        return columns


def as_sink_only(year: Year) -> Columns:
    return {
        "sink_only_kwh_m2": year.net,
        "sink_only_ac_kwh_m2_aperture": year.ac_of_aperture,
        "sink_only_heat_kwh_m2": year.heat,
        "sink_only_ageing_hours": year.ageing_hours,
        "sink_only_water_l_m2": year.water_l_m2,
    }


def _on_the_cell(steps: Columns, plane: Plane) -> Columns:
    return {
        "receiver_kwh_m2": plane.grouping.by_month(steps["irradiance"]),
        "pv_at_25_c_kwh_m2": plane.grouping.by_month(steps["rated_power"]),
    }

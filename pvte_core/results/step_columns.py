"""The named results of one stack's steps, as plain arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core.design import derived
from pvte_core.design.design import Correlations, Design
from pvte_core.errors import ConvergenceError
from pvte_core.physics.constants import FACE_LOSSES, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array, Steps
from pvte_core.results.exergy import exergy_columns, exergy_of_water
from pvte_core.solver.assembly import stack_of
from pvte_core.solver.kernel import converged
from pvte_core.solver.problem import Problem
from pvte_core.solver.step_block import Flows

Columns = dict[str, NDArray[Any]]
NO_FLOW = 1e-6  # W/m²; less is the solver's rounding


def stack_columns(
    design: Design, steps: Steps, labels: Sequence[Any], sunlight: Array | None = None
) -> Columns:
    """Solve a design with no splitter. Every column that it lacks is the same array of NaN."""
    te, sink, problem = design.te, design.sink, Problem(stack_of(design), steps)
    flows = sink.operate(problem, te.operate)
    if not converged(flows).all():
        raise _no_solution(problem, flows, labels)
    unknown = np.full(len(flows.pv), np.nan)
    own = te.own_columns(flows, steps["temp_air"]) | sink.own_columns(steps, flows)
    sink_power = sink.drive_power(steps, flows)
    absorbed = problem.absorbed
    through_sink = flows.sink
    if problem.stack.rear.insulation_conductance:
        excess = flows.temp_rear - steps["temp_air"]
        through_sink = through_sink + problem.stack.rear.insulation_conductance * excess
    delivered = flows.te
    if (efficiency := problem.stack.control.converter_efficiency) < 1:
        delivered = np.minimum(flows.te * efficiency, flows.te / efficiency)
    electronics = flows.te - delivered + sink_power
    loss = _heat_lost(design, flows, absorbed, through_sink) + electronics
    is_split = isinstance(design.surfaces, Correlations) and not (te.is_one_node or sink.ideal)
    hottest_junction = np.maximum(flows.temp_hot, flows.temp_cold)
    columns: Columns = {
        "temp_cell_c": flows.temp_cell - ZERO_CELSIUS,
        "temp_hot_c": unknown,
        "temp_cold_c": unknown,
        "absorbed_w_m2": absorbed,
        "pv_w_m2": flows.pv,
        "te_w_m2": delivered,
        "net_w_m2": flows.pv + delivered - sink_power,
        "loss_w_m2": loss,
        **{
            f"{name}_w_m2": getattr(flows, name.removeprefix("loss_")) if is_split else unknown
            for name in FACE_LOSSES
        },
        "te_current_density_a_m2": unknown,
        "cooler_modules_per_m2": unknown,
        "cell_over_limit": flows.temp_cell > design.pv.max_temperature + ZERO_CELSIUS,
        "te_over_limit": hottest_junction > te.temperature_limit_c + ZERO_CELSIUS,
        "setpoint_missed": flows.setpoint_missed > 0,
    }
    if sunlight is not None:
        # Where heat also leaves or stays at the back, the TE layer's own share starts from there.
        from_back = problem.stack.is_transient or problem.stack.gap.between_modules
        source = flows.temp_back if from_back else flows.temp_cell
        columns |= exergy_columns(
            flows, source, sunlight, absorbed, delivered, sink_power, loss, steps["temp_air"]
        )
        columns["exergy_heat_w_m2"] = np.zeros(len(loss))
        if sink.recovers_heat:
            temp_outlet = own["temp_outlet_c"] + ZERO_CELSIUS
            of_water = exergy_of_water(
                flows.sink, steps["temp_sink"], temp_outlet, steps["temp_air"]
            )
            columns["exergy_heat_w_m2"] = of_water
            columns["exergy_surfaces_w_m2"] -= of_water
    columns |= {
        "temp_back_c": flows.temp_back - ZERO_CELSIUS,
        "loss_sink_w_m2": through_sink if is_split or sink.has_own_loss else unknown,
        "loss_evaporation_w_m2": flows.evaporation if is_split else unknown,
        "loss_electronics_w_m2": electronics,
        "sink_power_w_m2": sink_power,
        "heat_recovered_w_m2": unknown,
        "stored_w_m2": flows.stored,
        "te_voltage_v": unknown,
        "te_current_a": unknown,
        "out_of_range": _out_of_range(design, steps, flows),
        "te_delta_t_k": unknown,
        "te_heat_w_m2": flows.heat_in + flows.between_modules if te.converts else unknown,
        "temp_cover_c": flows.temp_outermost - ZERO_CELSIUS if design.cover.is_present else unknown,
        "temp_absorber_c": unknown,
        "pcm_liquid_fraction": flows.liquid_fraction if design.pcm.is_present else unknown,
        "temp_outlet_c": unknown,
        "evaporated_kg_m2_h": np.zeros(len(loss)),
    }
    return columns | own


def te_figures(power: Array, heat: Array) -> Columns:
    """Return a generator's efficiency and a cooler's COP, or NaN where either means nothing."""
    takes_heat = heat > NO_FLOW
    return {
        "te_efficiency": power / np.where(takes_heat & (power > 0), heat, np.nan),
        "cop": heat / np.where(takes_heat & (power < -NO_FLOW), -power, np.nan),
    }


def thermal_efficiency(heat: Array, sunlight: Array) -> Array:
    """Return the share of the sunlight on the aperture that water takes up, or NaN in the dark."""
    return heat / np.where(sunlight > NO_FLOW, sunlight, np.nan)


def _heat_lost(design: Design, flows: Flows, absorbed: Array, through_sink: Array) -> Array:
    if design.sink.ideal:  # that takes whatever reaches it
        return absorbed - flows.pv - flows.te - flows.stored
    lost = flows.front_loss() + flows.rear_loss() + through_sink
    return lost + flows.heat_out if design.te.is_one_node else lost


def _out_of_range(design: Design, steps: Steps, flows: Flows) -> NDArray[np.bool_]:
    """Flag the sunlit steps that leave any of `derived.validity_ranges`."""
    outside = design.sink.out_of_range(derived.sink_placement(design), steps, flows)
    outside = outside | design.te.out_of_range(flows)
    if highest := derived.highest_irradiance(design):
        outside = outside | (steps["irradiance"] > highest)
    return outside & (steps["irradiance"] > 0)


def _no_solution(problem: Problem, flows: Flows, labels: Sequence[Any]) -> Exception:
    steps = problem.steps
    failed = np.flatnonzero(~converged(flows))
    first = failed[0]
    if problem.stack.is_transient and converged(problem.in_steady_state()).all():
        return ConvergenceError(
            f"The solver failed at step {labels[first]} with thermal mass, although each step has "
            "a steady state. That is a fault of pvte: please report the design."
        )
    irradiance, temp_air = steps["irradiance"][first], steps["temp_air"][first] - ZERO_CELSIUS
    return ConvergenceError(
        f"No steady state was found at step {labels[first]} ({irradiance:g} W/m² on the cell, air "
        f"at {temp_air:g} °C); {len(failed)} of {len(labels)} steps failed. The design runs "
        "away thermally. Lower the current or the concentration, or enlarge the heat sink."
    )

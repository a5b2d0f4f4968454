"""The named results of a design's steps, as plain arrays."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import NoLayer, Peltier
from pvte_core._design.design import Correlations, Design
from pvte_core._design.modules import Bought, Pads
from pvte_core._design.sinks import FactorSink, WaterPlate
from pvte_core._errors import ConvergenceError
from pvte_core._physics.compiled import cached
from pvte_core._physics.constants import FACE_LOSSES, ZERO_CELSIUS
from pvte_core._physics.surroundings import Array
from pvte_core._results.exergy import EXERGY_TERMS, exergy_terms
from pvte_core._results.ranges import out_of_range
from pvte_core._solver.block import Flows
from pvte_core._solver.kernel import converged
from pvte_core._solver.operation import run_design
from pvte_core._solver.steps import Steps

Columns = dict[str, NDArray[Any]]
_NO_LOSS = 1e-6  # W/m² or kWh/m²; less is the solver's rounding, as on an overcast night


def solve_columns(
    design: Design, steps: Steps, labels: Sequence[Any], sunlight: Array | None = None
) -> Columns:
    """Solve the steps from `steps_of`. `labels` name them in an error.

    Given the `sunlight` [W/m² of cell] on the aperture, the exergy balance is added.
    """
    flows, cooler_modules = run_design(design, steps)
    if not converged(flows).all():
        raise _no_steady_state(flows, steps, labels)
    te, optics = design.te, design.optics
    unknown = partial(np.full, len(flows.pv), np.nan)
    sink_power = steps["sink_power"] + np.zeros(len(flows.pv))
    absorbed = (optics.glass_absorptance + optics.cell_absorptance) * steps["light"]
    delivered = flows.te
    if isinstance(te, Peltier) and (efficiency := te.converter_efficiency) < 1:
        delivered = np.minimum(flows.te * efficiency, flows.te / efficiency)
    electronics = flows.te - delivered + sink_power
    loss = _heat_lost(design, flows, absorbed) + electronics
    has_legs, split = isinstance(te, Peltier), splits_losses(design)
    has_sink_loss = split or not isinstance(design.sink, FactorSink)
    columns: Columns = {
        "temp_cell_c": flows.temp_cell - ZERO_CELSIUS,
        "temp_hot_c": flows.temp_hot - ZERO_CELSIUS if has_legs else unknown(),
        "temp_cold_c": flows.temp_cold - ZERO_CELSIUS if has_legs else unknown(),
        "absorbed_w_m2": absorbed,
        "pv_w_m2": flows.pv,
        "te_w_m2": delivered,
        "net_w_m2": flows.pv + delivered - sink_power,
        "loss_w_m2": loss,
        **{
            f"{name}_w_m2": getattr(flows, name.removeprefix("loss_")) if split else unknown()
            for name in FACE_LOSSES
        },
        "te_current_density_a_m2": flows.current_density if has_legs else unknown(),
        "cooler_modules_per_m2": unknown() if cooler_modules is None else cooler_modules,
        "cell_over_limit": flows.temp_cell > design.pv.max_temperature + ZERO_CELSIUS,
        "te_over_limit": np.maximum(flows.temp_hot, flows.temp_cold) > _te_limit(design),
        "setpoint_missed": flows.setpoint_missed > 0,
    }
    if sunlight is not None:
        # Where heat also leaves or stays at the back, the layer's own share starts from there.
        source = (
            flows.temp_back
            if design.thermal.transient or isinstance(te, Bought)
            else flows.temp_cell
        )
        terms = exergy_terms(
            flows, source, sunlight, absorbed, delivered, sink_power, loss, steps["temp_air"]
        )
        columns |= {f"exergy_{n}_w_m2": row for n, row in zip(EXERGY_TERMS, terms, strict=True)}
    return columns | {
        "temp_back_c": flows.temp_back - ZERO_CELSIUS,
        "loss_sink_w_m2": flows.sink if has_sink_loss else unknown(),
        "loss_electronics_w_m2": electronics,
        "sink_power_w_m2": sink_power,
        "heat_recovered_w_m2": flows.sink.copy()
        if isinstance(design.sink, WaterPlate)
        else unknown(),
        "stored_w_m2": flows.stored,
        "te_voltage_v": flows.voltage if isinstance(te, Bought) else unknown(),
        "te_current_a": flows.current_density * te.size**2 if isinstance(te, Bought) else unknown(),
        "out_of_range": out_of_range(design, steps, flows),
    }


def _heat_lost(design: Design, flows: Flows, absorbed: Array) -> Array:
    if design.sink.ideal:  # that takes whatever reaches it
        return absorbed - flows.pv - flows.te - flows.stored
    front = flows.front_radiation + flows.front_forced + flows.front_natural
    lost = front + flows.rear_radiation + flows.rear_forced + flows.rear_natural + flows.sink
    return lost if isinstance(design.te, NoLayer | Pads | Peltier) else lost + flows.heat_out


def _te_limit(design: Design) -> float:
    return design.te.max_temperature + ZERO_CELSIUS if isinstance(design.te, Peltier) else np.inf


def splits_losses(design: Design) -> bool:
    """Whether all the stack's heat leaves as the seven losses."""
    through_faces = isinstance(design.te, NoLayer | Pads | Peltier) and not design.sink.ideal
    return through_faces and isinstance(design.surfaces, Correlations)


def dominant_codes(losses: Sequence[Array] | Array) -> NDArray[np.int8]:
    """From `LOSSES`, the position in `MECHANISMS` of the largest over both faces, or -1."""
    return _dominant(*(np.asarray(loss) for loss in losses))


@cached
def _dominant(
    front_radiation: Array,
    front_forced: Array,
    front_natural: Array,
    rear_radiation: Array,
    rear_forced: Array,
    rear_natural: Array,
    sink: Array,
) -> NDArray[np.int8]:
    codes = np.empty(len(sink), np.int8)
    for i in range(len(codes)):
        radiation = front_radiation[i] + rear_radiation[i]
        forced, natural = front_forced[i] + rear_forced[i], front_natural[i] + rear_natural[i]
        largest = 0 if radiation >= max(forced, natural) else 1 if forced >= natural else 2
        codes[i] = largest if abs(radiation) + abs(forced) + abs(natural) > _NO_LOSS else -1
        if sink[i] > max(radiation, forced, natural, 0.0) and codes[i] >= 0:
            codes[i] = 3
    return codes


def _no_steady_state(flows: Flows, steps: Steps, labels: Sequence[Any]) -> Exception:
    failed = np.flatnonzero(~converged(flows))
    light, temp_air = steps["light"][failed[0]], steps["temp_air"][failed[0]] - ZERO_CELSIUS
    return ConvergenceError(
        f"No steady state was found at step {labels[failed[0]]} ({light:g} W/m² on the cell, air "
        f"at {temp_air:g} °C); {len(failed)} of {len(labels)} steps failed. The design runs "
        "away thermally: lower the current or the concentration, or enlarge the sink."
    )

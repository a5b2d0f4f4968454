"""The named results of a design's steps, as plain arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import NoLayer, Peltier
from pvte_core._design.design import Correlations, Design
from pvte_core._errors import ConvergenceError
from pvte_core._physics.compiled import cached
from pvte_core._physics.constants import LOSSES, ZERO_CELSIUS
from pvte_core._physics.surroundings import Array
from pvte_core._results.exergy import EXERGY_TERMS, exergy_terms
from pvte_core._solver.block import Flows
from pvte_core._solver.kernel import converged
from pvte_core._solver.operation import run_design
from pvte_core._solver.problem import Problem, stack_of

Columns = dict[str, NDArray[Any]]


def solve_columns(
    design: Design, steps: dict[str, Array], labels: Sequence[Any], sunlight: Array | None = None
) -> Columns:
    """Solve the steps from `steps_of`. `labels` name them in an error.

    Given the `sunlight` [W/m² of cell] on the aperture, the exergy balance is added.
    """
    problem, te = Problem(stack_of(design), steps), design.te
    flows, setpoint_missed, cooler_modules = run_design(design, problem)
    has_legs, split = isinstance(te, Peltier), splits_losses(design)
    if not converged(flows).all():
        raise _no_steady_state(flows, steps, labels)
    temp_cell, temp_hot, temp_cold = (
        kelvin - ZERO_CELSIUS for kelvin in (flows.temp_cell, flows.temp_hot, flows.temp_cold)
    )
    optics = design.optics
    absorbed = (optics.glass_absorptance + optics.cell_absorptance) * steps["light"]
    net = flows.pv + flows.te
    loss: Any = sum(getattr(flows, name.removeprefix("loss_")) for name in LOSSES)
    if design.sink.ideal:  # that takes whatever reaches it
        loss = absorbed - net
    elif not isinstance(te, NoLayer | Peltier):  # these reject heat beside the faces
        loss = loss + flows.heat_out
    te_limit = te.max_temperature if isinstance(te, Peltier) else np.inf
    unknown = np.broadcast_to(np.nan, len(net))
    columns: Columns = {
        "temp_cell_c": temp_cell,
        "temp_hot_c": temp_hot if has_legs else unknown,
        "temp_cold_c": temp_cold if has_legs else unknown,
        "absorbed_w_m2": absorbed,
        "pv_w_m2": flows.pv,
        "te_w_m2": flows.te,
        "net_w_m2": net,
        "loss_w_m2": loss,
        **{
            f"{name}_w_m2": getattr(flows, name.removeprefix("loss_")) if split else unknown
            for name in LOSSES
        },
        "te_current_density_a_m2": flows.current_density if has_legs else unknown,
        "cooler_modules_per_m2": unknown if cooler_modules is None else cooler_modules,
        "cell_over_limit": temp_cell > design.pv.max_temperature,
        "te_over_limit": np.maximum(temp_hot, temp_cold) > te_limit,
        "setpoint_missed": np.zeros(len(net), bool) if setpoint_missed is None else setpoint_missed,
    }
    if sunlight is not None:
        terms = exergy_terms(flows, sunlight, absorbed, loss, steps["temp_air"])
        columns |= {f"exergy_{n}_w_m2": row for n, row in zip(EXERGY_TERMS, terms, strict=True)}
    return columns


def splits_losses(design: Design) -> bool:
    """Whether all the design's heat leaves as the six losses."""
    through_faces = isinstance(design.te, NoLayer | Peltier) and not design.sink.ideal
    return through_faces and isinstance(design.surfaces, Correlations)


def dominant_codes(losses: Sequence[Array] | Array) -> NDArray[np.int8]:
    """Positions in `MECHANISMS` of the largest of six losses summed over both faces, or -1."""
    return _dominant(*(np.asarray(loss) for loss in losses))


@cached
def _dominant(*losses: Array) -> NDArray[np.int8]:
    front_radiation, front_forced, front_natural, rear_radiation, rear_forced, rear_natural = losses
    codes = np.empty(len(front_radiation), np.int8)
    for i in range(len(codes)):
        radiation = front_radiation[i] + rear_radiation[i]
        forced, natural = front_forced[i] + rear_forced[i], front_natural[i] + rear_natural[i]
        largest = 0 if radiation >= max(forced, natural) else 1 if forced >= natural else 2
        codes[i] = largest if abs(radiation) + abs(forced) + abs(natural) > 0 else -1
    return codes


def _no_steady_state(flows: Flows, steps: dict[str, Array], labels: Sequence[Any]) -> Exception:
    failed = np.flatnonzero(~converged(flows))
    light, temp_air = steps["light"][failed[0]], steps["temp_air"][failed[0]] - ZERO_CELSIUS
    return ConvergenceError(
        f"No steady state was found at step {labels[failed[0]]} ({light:g} W/m² on the cell, air "
        f"at {temp_air:g} °C); {len(failed)} of {len(labels)} steps failed. The design runs "
        "away thermally: lower the current or the concentration, or enlarge the sink."
    )

"""The named results of a design's steps, as plain arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core._constants import LOSSES, ZERO_CELSIUS
from pvte_core._converters import NoLayer, Peltier
from pvte_core._design import Correlations, Design
from pvte_core._errors import ConvergenceError
from pvte_core._exergy import EXERGY_TERMS, exergy_terms
from pvte_core._kernel import Flows, converged
from pvte_core._operation import absorbed, front_loss, rear_loss, run_design
from pvte_core._steady import Conditions, pose
from pvte_core._surroundings import Array

Columns = dict[str, NDArray[Any]]


def solve_columns(
    design: Design, conditions: Conditions, labels: Sequence[Any], sunlight: Array | None = None
) -> Columns:
    """Solve finite weather. `labels` name the steps in an error.

    Given the `sunlight` [W/m² of cell] on the aperture, the exergy balance is added.
    """
    problem = pose(design, conditions)
    flows, setpoint_missed, cooler_modules = run_design(design, problem)
    _require_convergence(flows, conditions, labels)

    has_legs, heat_absorbed = isinstance(design.te, Peltier), absorbed(problem)
    unknown, never = np.broadcast_to(np.nan, len(flows.pv)), np.zeros(len(flows.pv), dtype=bool)
    net = flows.pv + flows.te
    if design.sink.ideal:
        loss = heat_absorbed - net  # an ideal sink takes whatever reaches it
    else:
        loss = front_loss(flows) + rear_loss(flows)
        if not isinstance(design.te, NoLayer | Peltier):
            loss += flows.heat_out  # these models reject their heat beside the faces
    temp_cell = flows.temp_cell - ZERO_CELSIUS
    temp_hot = flows.temp_hot - ZERO_CELSIUS if has_legs else unknown
    temp_cold = flows.temp_cold - ZERO_CELSIUS if has_legs else unknown
    cell_over_limit, te_over_limit = temp_cell > design.pv.max_temperature, never
    if isinstance(design.te, Peltier):
        te_over_limit = np.maximum(temp_hot, temp_cold) > design.te.max_temperature
    split = splits_losses(design)
    columns: Columns = {
        "temp_cell_c": temp_cell,
        "temp_hot_c": temp_hot,
        "temp_cold_c": temp_cold,
        "absorbed_w_m2": heat_absorbed,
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
        "cell_over_limit": cell_over_limit,
        "te_over_limit": te_over_limit,
        "setpoint_missed": never if setpoint_missed is None else setpoint_missed,
    }
    if sunlight is not None:
        terms = exergy_terms(flows, sunlight, heat_absorbed, loss, problem.steps["temp_air"])
        columns |= {
            f"exergy_{name}_w_m2": row for name, row in zip(EXERGY_TERMS, terms, strict=True)
        }
    return columns


def splits_losses(design: Design) -> bool:
    """Whether all the design's heat leaves as the six losses."""
    through_faces = isinstance(design.te, NoLayer | Peltier) and not design.sink.ideal
    return through_faces and isinstance(design.surfaces, Correlations)


def dominant_codes(losses: Sequence[Array] | Array) -> NDArray[np.int8]:
    """Positions in `MECHANISMS` of the largest of six losses summed over both faces, or -1."""
    radiation, forced, natural = (losses[front] + losses[front + 3] for front in range(3))
    codes = (radiation < np.maximum(forced, natural)) * (np.int8(1) + (natural > forced))
    codes[np.isnan(radiation) | ((radiation == 0) & (forced == 0) & (natural == 0))] = -1
    return np.asarray(codes, dtype=np.int8)


def _require_convergence(flows: Flows, conditions: Conditions, labels: Sequence[Any]) -> None:
    if (settled := converged(flows)).all():
        return
    step = int(settled.argmin())
    irradiance = (conditions.beam + conditions.diffuse)[step]
    raise ConvergenceError(
        f"No steady state was found at step {labels[step]} ({irradiance:g} W/m², "
        f"{conditions.temp_air[step]:g} °C, {conditions.wind_speed[step]:g} m/s); "
        f"{(~settled).sum()} of {len(settled)} steps failed. The design runs away thermally: "
        "lower the current or the concentration, or enlarge the sink."
    )

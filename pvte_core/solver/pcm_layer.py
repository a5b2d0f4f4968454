"""A phase-change layer as a chain of volumes, folded into one of the TE layer's two sides.

While each volume keeps its phase the chain is linear, so it folds as the laminate does. If the
temperatures that follow put a volume into another phase, the step is solved again.
"""

from typing import Any, NamedTuple

import numpy as np

from pvte_core.physics.compiled import compiled
from pvte_core.physics.phase_change import (
    enthalpy_in,
    enthalpy_when_melted,
    liquid_fraction,
    phase_at,
)
from pvte_core.physics.stack_parameters import MOST_VOLUMES, Array, PcmSlab
from pvte_core.solver.linear_flows import (
    Line,
    behind,
    composed,
    feeding_temperature,
    flow,
    tangent,
    together,
)
from pvte_core.solver.step_block import LANES

_SAME_TEMPERATURE = 1e-10  # K; a volume so near to the edge of its phase is in both


# The layer's working arrays, as one record: Numba would count the references to separate ones in
# every step. Volumes are numbered towards the TE layer.
_STATE = np.dtype(
    [
        ("at_first_start", float, MOST_VOLUMES),  # J/kg, before the first of the steps being solved
        ("at_step_start", float, MOST_VOLUMES),
        ("over_step", float, (LANES, MOST_VOLUMES)),  # J/kg, the mean over a step
        ("inner_face", float, LANES),  # K: the face towards the cell, which `Nodes` does not have
        # Each volume's temperature, as a line in the next one's.
        ("offsets", float, MOST_VOLUMES),
        ("slopes", float, MOST_VOLUMES),
    ]
)
PcmState = Any  # one such record


def new_pcm_state() -> Any:
    return np.zeros(1, _STATE).view(np.recarray)


class Folded(NamedTuple):
    """The layer and all that lies beyond it, in the temperature of its face at the TE layer."""

    heat: Line
    far_face: Line  # the temperature of its other face


@compiled
def fold(
    pcm: PcmSlab, state: PcmState, lane: int, beyond: Line, is_held: bool, rate: float
) -> Folded:
    """Fold the chain onto the flow `beyond` its far face, or onto that face's held temperature."""
    half = pcm.volume_resistance / 2
    if is_held:
        heat = tangent(-beyond.offset, 0.0, 1 / half)
        far_face = Line(-beyond.offset, 0.0)
    else:
        heat = behind(beyond, half)
        far_face = feeding_temperature(heat, half)
    for volume in range(pcm.volumes):
        phase = phase_at(pcm, state.over_step[lane, volume])
        gained = phase.at_melt_start - state.at_step_start[volume]
        per_second = pcm.volume_mass * rate
        storing = tangent(pcm.melt_start, per_second * gained, per_second * phase.specific_heat)
        resistance = half if volume == pcm.volumes - 1 else pcm.volume_resistance
        heat = behind(together(heat, storing), resistance)
        own = feeding_temperature(heat, resistance)
        state.offsets[volume] = own.offset
        state.slopes[volume] = own.slope
        far_face = composed(far_face, own)
    return Folded(heat, far_face)


@compiled
def unfold(pcm: PcmSlab, state: PcmState, lane: int, temp_at_te_layer: float) -> bool:
    """Update the volumes' enthalpies, and tell whether each has kept its phase."""
    temp = temp_at_te_layer
    is_kept = True
    same_enthalpy = _SAME_TEMPERATURE * enthalpy_when_melted(pcm) / (pcm.melt_end - pcm.melt_start)
    for volume in range(pcm.volumes - 1, -1, -1):
        temp = flow(Line(state.offsets[volume], state.slopes[volume]), temp)
        enthalpy = enthalpy_in(pcm, phase_at(pcm, state.over_step[lane, volume]), temp)
        state.over_step[lane, volume] = enthalpy
        in_new_phase = enthalpy_in(pcm, phase_at(pcm, enthalpy), temp)
        is_kept &= not abs(in_new_phase - enthalpy) > same_enthalpy
    return is_kept


@compiled
def end_step(pcm: PcmSlab, state: PcmState, lane: int, stretch: float) -> tuple[float, float]:
    """Move on to the step's end. Returns the heat stored [J/m²], and the mean liquid fraction."""
    gained = 0.0
    liquid = 0.0
    for volume in range(pcm.volumes):
        change = stretch * (state.over_step[lane, volume] - state.at_step_start[volume])
        state.at_step_start[volume] += change
        gained += change
        liquid += liquid_fraction(pcm, state.over_step[lane, volume])
    return pcm.volume_mass * gained, liquid / pcm.volumes


@compiled
def copy_volumes(pcm: PcmSlab, source: Array, target: Array) -> None:
    for volume in range(pcm.volumes):
        target[volume] = source[volume]

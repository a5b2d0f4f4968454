"""A block of steps, as the compiled loop holds them.

Each quantity is a short row with a lane for each step, and all rows lie in one record. The compiler
then knows that they do not overlap, and works on several lanes with each instruction.
"""

from typing import Any, NamedTuple

import numpy as np

from pvte_core.physics.compiled import compiled
from pvte_core.physics.gap_leak import Leak
from pvte_core.physics.stack_flows import Evaporation, Face, Nodes, Step
from pvte_core.physics.stack_parameters import Array
from pvte_core.solver.linear_flows import Line

LANES = 32


class Flows(NamedTuple):
    """The state of every step: temperatures [K] and flows [W/m²]."""

    temp_cell: Array
    temp_back: Array
    temp_hot: Array
    temp_cold: Array
    temp_rear: Array
    temp_outermost: Array  # of the cover, or else of the front
    pv: Array
    te: Array  # at the TE layer's own terminals
    heat_in: Array  # Q_H
    heat_out: Array  # Q_C
    current_density: Array  # A/m²
    voltage: Array  # V, of one leg
    setpoint_missed: Array  # 1 or 0
    front_radiation: Array
    front_forced: Array
    front_natural: Array
    rear_radiation: Array
    rear_forced: Array
    rear_natural: Array
    sink: Array
    evaporation: Array
    stored: Array
    between_modules: Array  # the heat that passes beside commercial TE modules
    liquid_fraction: Array  # of a phase-change layer
    error: Array  # at most 1 where the step has converged

    def front_loss(self) -> Array:
        return self.front_radiation + self.front_forced + self.front_natural

    def rear_loss(self) -> Array:
        return self.rear_radiation + self.rear_forced + self.rear_natural + self.evaporation

    def converting(self, heat_in: Array, power: Array, temp_cold: Array) -> "Flows":
        """Return these flows with a converter that rejects the rest of its heat at `temp_cold`."""
        return self._replace(
            te=power, heat_in=heat_in, heat_out=heat_in - power, temp_cold=temp_cold
        )


def _rows(kind: Any) -> np.dtype[Any]:
    return np.dtype([(name, np.float64, LANES) for name in kind._fields])


_PARTS = {"step": Step, "nodes": Nodes, "better": Nodes, "leak": Leak, "outermost": Line}
_PARTS |= {"to_cover": Leak, "front": Face, "bare": Face, "rear": Face}
_PARTS |= {"wet": Evaporation, "flows": Flows}
_BLOCK = np.dtype((np.record, [(name, _rows(kind)) for name, kind in _PARTS.items()]))


def new_block() -> tuple[Any, Array, Array]:
    """Return an array of one block, and its parts `step` and `flows` as tables to copy by row."""
    values = np.zeros(_BLOCK.itemsize // 8)
    rows = values.reshape(-1, LANES)
    return values.view(_BLOCK), rows[: len(Step._fields)], rows[-len(Flows._fields) :]


@compiled
def step_in(rows: Any, lane: int) -> Step:
    return Step(
        irradiance=rows.irradiance[lane],
        rated_power=rows.rated_power[lane],
        temp_air=rows.temp_air[lane],
        temp_sky=rows.temp_sky[lane],
        pressure_ratio=rows.pressure_ratio[lane],
        front_forced=rows.front_forced[lane],
        rear_forced=rows.rear_forced[lane],
        sky_view=rows.sky_view[lane],
        cos_angle=rows.cos_angle[lane],
        critical_root=rows.critical_root[lane],
        gap_onset=rows.gap_onset[lane],
        temp_sink=rows.temp_sink[lane],
        sink_conductance=rows.sink_conductance[lane],
        fin_speed=rows.fin_speed[lane],
        fin_nusselt=rows.fin_nusselt[lane],
        fin_buoyancy=rows.fin_buoyancy[lane],
        wet_share=rows.wet_share[lane],
        humidity=rows.humidity[lane],
        current_density=rows.current_density[lane],
        per_second=rows.per_second[lane],
    )


@compiled
def nodes_in(rows: Any, lane: int) -> Nodes:
    return Nodes(
        front=rows.front[lane],
        cell=rows.cell[lane],
        back=rows.back[lane],
        hot=rows.hot[lane],
        cold=rows.cold[lane],
        rear=rows.rear[lane],
        current_density=rows.current_density[lane],
    )


@compiled
def put_nodes(rows: Any, lane: int, nodes: Nodes) -> None:
    rows.front[lane], rows.cell[lane], rows.back[lane] = nodes.front, nodes.cell, nodes.back
    rows.hot[lane], rows.cold[lane], rows.rear[lane] = nodes.hot, nodes.cold, nodes.rear
    rows.current_density[lane] = nodes.current_density


@compiled
def outermost_temperature(block: Any, lane: int) -> float:
    """Return the cover's temperature, which is a line in the front's. Without one it is that."""
    line = block.outermost
    return float(line.offset[lane] + line.slope[lane] * block.nodes.front[lane])


@compiled
def leak_in(rows: Any, lane: int) -> Leak:
    return Leak(rows.heat[lane], rows.by_upper[lane], rows.by_lower[lane])


@compiled
def put_leak(rows: Any, lane: int, leak: Leak) -> None:
    rows.heat[lane], rows.by_upper[lane], rows.by_lower[lane] = leak


@compiled
def face_in(rows: Any, lane: int) -> Face:
    return Face(
        radiation=rows.radiation[lane],
        forced=rows.forced[lane],
        natural=rows.natural[lane],
        radiation_slope=rows.radiation_slope[lane],
        convection_slope=rows.convection_slope[lane],
    )


@compiled
def put_face(rows: Any, lane: int, face: Face) -> None:
    rows.radiation[lane], rows.radiation_slope[lane] = face.radiation, face.radiation_slope
    rows.forced[lane], rows.natural[lane] = face.forced, face.natural
    rows.convection_slope[lane] = face.convection_slope


@compiled
def evaporation_in(rows: Any, lane: int) -> Evaporation:
    return Evaporation(rows.heat[lane], rows.slope[lane], rows.coefficient[lane])


@compiled
def put_evaporation(rows: Any, lane: int, wet: Evaporation) -> None:
    rows.heat[lane], rows.slope[lane], rows.coefficient[lane] = wet


@compiled
def load(rows: Array, row: int, values: Array, block: int) -> None:
    """Fill a row with a block's share of the values. Past their end, the last is repeated."""
    start = max(block * LANES, 0)  # known to be positive, an index needs no wrapping
    if start + LANES <= len(values):
        for lane in range(rows.shape[1]):  # a constant would be unrolled, and not use SIMD
            rows[row, lane] = values[start + lane]
    else:
        for lane in range(LANES):
            rows[row, lane] = values[min(start + lane, len(values) - 1)]

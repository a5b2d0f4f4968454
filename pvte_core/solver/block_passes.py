"""The passes over a block's lanes that steady and transient steps share."""

from typing import Any

from pvte_core.physics.compiled import compiled
from pvte_core.physics.gap_leak import across_cover_gap, gap_leak, with_air
from pvte_core.physics.stack_flows import (
    Nodes,
    evaporation,
    flat_rear,
    front_face,
    pv_power,
    rear_coefficient,
    to_sink,
    with_fins,
)
from pvte_core.physics.stack_parameters import Array, Stack
from pvte_core.solver import step_block as blocks
from pvte_core.solver.cover_node import through_cover
from pvte_core.solver.linear_flows import Outflows
from pvte_core.solver.newton import Iteration, outflows
from pvte_core.solver.step_block import LANES, face_in, nodes_in, put_face, step_in

MAX_ITERATIONS = 120
# In still air a current can swing about its peak. After so many iterations its changes are damped.
PATIENCE = 16
# There a wet back can also have several steady states, and creep past one that has just vanished.
# After so many iterations its coefficient of evaporation is held.
_PATIENCE_WHEN_WET = 32


@compiled
def load_steps(steps: Any, step_rows: Array, place: int) -> None:
    for row in range(len(steps)):
        if place == 0 or len(steps[row]) > 1:
            blocks.load(step_rows, row, steps[row], place)


@compiled
def put_guess(stack: Stack, block: Any, lane: int, temp: float) -> None:
    """Start a lane from one temperature, and with any cover at the air's."""
    is_searched = stack.control.is_capped or stack.control.holds_setpoint
    current = 0.0 if is_searched else block.step.current_density[lane]
    blocks.put_nodes(block.better, lane, Nodes(temp, temp, temp, temp, temp, temp, current))
    covered = 1.0 if stack.cover.is_present else 0.0
    block.outermost.offset[lane] = covered * block.step.temp_air[lane]
    block.outermost.slope[lane] = 1 - covered


@compiled
def evaluate_faces(stack: Stack, block: Any, iteration: int) -> None:
    """Find each face's losses at the present nodes. A part that the design lacks stays zero."""
    surfaces, rear, temps = stack.surfaces, stack.rear, block.nodes
    for lane in range(LANES):
        step, outermost = step_in(block.step, lane), blocks.outermost_temperature(block, lane)
        put_face(block.front, lane, front_face(surfaces, step, outermost, temps.cell[lane]))
    if stack.cover.is_present:
        evaluate_cover(stack, block)
    if rear.bare_area > 0:
        for lane in range(LANES):
            step, area = step_in(block.step, lane), rear.bare_area
            put_face(block.bare, lane, flat_rear(surfaces, step, temps.back[lane], area, area))
    if rear.envelope_area > 0:
        for lane in range(LANES):
            step, temp = step_in(block.step, lane), temps.rear[lane]
            face = flat_rear(surfaces, step, temp, rear.envelope_area, rear.flat_area)
            put_face(block.rear, lane, face)
    if rear.finned_area > 0:
        for lane in range(LANES):
            step, flat = step_in(block.step, lane), face_in(block.rear, lane)
            put_face(block.rear, lane, with_fins(flat, rear, step, temps.rear[lane]))
    if rear.wet_area > 0:
        evaluate_wet_back(stack, block, iteration >= _PATIENCE_WHEN_WET)
    if stack.gap.air_per_length + stack.gap.emissivity > 0:
        for lane in range(LANES):
            old = nodes_in(temps, lane)
            sides = (old.back, old.rear) if stack.gap.between_modules else (old.hot, old.cold)
            blocks.put_leak(block.leak, lane, gap_leak(stack.gap, *sides))


@compiled
def evaluate_wet_back(stack: Stack, block: Any, is_held: bool) -> None:
    for lane in range(LANES):
        step, temp = step_in(block.step, lane), block.nodes.rear[lane]
        coefficient, slope = rear_coefficient(stack.surfaces, step, temp)
        if is_held:
            coefficient, slope = block.wet.coefficient[lane], 0.0
        wet = evaporation(step, stack.rear.wet_area, temp, coefficient, slope)
        blocks.put_evaporation(block.wet, lane, wet)


@compiled
def outflows_in(stack: Stack, block: Any, lane: int) -> Outflows:
    step, old = step_in(block.step, lane), nodes_in(block.nodes, lane)
    front, bare = face_in(block.front, lane), face_in(block.bare, lane)
    rear, wet = face_in(block.rear, lane), blocks.evaporation_in(block.wet, lane)
    return outflows(stack, step, old, front, bare, rear, wet)


@compiled
def evaluate_cover(stack: Stack, block: Any) -> None:
    """Turn the cover's losses into those of the front beneath it."""
    front = block.nodes.front
    for lane in range(LANES):
        cover = blocks.outermost_temperature(block, lane)
        blocks.put_leak(block.to_cover, lane, across_cover_gap(stack.cover, front[lane], cover))
    if stack.cover.air_thickness > 0:
        for lane in range(LANES):
            cover = blocks.outermost_temperature(block, lane)
            without = blocks.leak_in(block.to_cover, lane)
            crossing = with_air(without, stack.cover, step_in(block.step, lane), front[lane], cover)
            blocks.put_leak(block.to_cover, lane, crossing)
    for lane in range(LANES):
        cover = blocks.outermost_temperature(block, lane)
        crossing = blocks.leak_in(block.to_cover, lane)
        face, line = through_cover(crossing, face_in(block.front, lane), front[lane], cover)
        put_face(block.front, lane, face)
        block.outermost.offset[lane], block.outermost.slope[lane] = line


@compiled
def note_iteration(block: Any, lane: int, found: Iteration) -> None:
    """Keep a lane's better nodes, and the TE layer's flows at its present ones."""
    flows = block.flows
    blocks.put_nodes(block.better, lane, found.better)
    flows.te[lane] = found.legs.power
    flows.current_density[lane] = found.legs.current_density
    flows.heat_in[lane] = found.legs.heat_in
    flows.heat_out[lane] = found.legs.heat_out
    flows.voltage[lane] = found.legs.voltage
    flows.setpoint_missed[lane] = found.setpoint_missed
    flows.error[lane] = found.error


@compiled
def account(stack: Stack, block: Any) -> None:
    """Complete the flows at the nodes of the last iteration."""
    flows, beside_legs = block.flows, 0.0 if stack.gap.between_modules else 1.0
    for lane in range(LANES):
        step, nodes = step_in(block.step, lane), nodes_in(block.nodes, lane)
        front, bare = face_in(block.front, lane), face_in(block.bare, lane)
        rear = face_in(block.rear, lane)
        flows.temp_cell[lane], flows.temp_back[lane] = nodes.cell, nodes.back
        flows.temp_hot[lane], flows.temp_cold[lane] = nodes.hot, nodes.cold
        flows.temp_rear[lane], flows.pv[lane] = nodes.rear, pv_power(stack, step, nodes.cell)[0]
        flows.temp_outermost[lane] = blocks.outermost_temperature(block, lane)
        flows.heat_in[lane] += beside_legs * block.leak.heat[lane]
        flows.heat_out[lane] += beside_legs * block.leak.heat[lane]
        flows.between_modules[lane] = (1 - beside_legs) * block.leak.heat[lane]
        flows.front_radiation[lane] = front.radiation
        flows.front_forced[lane], flows.front_natural[lane] = front.forced, front.natural
        flows.rear_radiation[lane] = rear.radiation + bare.radiation
        flows.rear_forced[lane] = rear.forced + bare.forced
        flows.rear_natural[lane] = rear.natural + bare.natural
        flows.evaporation[lane] = block.wet.heat[lane] + 0.0
        into_sink = to_sink(stack.rear, step, nodes.rear) * (nodes.rear - step.temp_sink)
        flows.sink[lane] = into_sink + 0.0  # which turns -0.0 into 0.0


@compiled
def store_flows(flows: Array, flow_rows: Array, place: int) -> None:
    """Copy a block's flows into a table that is indexed by field, block and lane."""
    for row in range(len(flows)):
        for lane in range(flows.shape[2]):  # a constant would be unrolled, and not use SIMD
            flows[row, place, lane] = flow_rows[row, lane]

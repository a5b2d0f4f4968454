"""How each `te.model` runs: from a design and its weather to the state of every step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import CarnotEngine, EfficiencyCurve, RatedCooler
from pvte_core._design.design import Design
from pvte_core._physics.constants import RATING_TEMPERATURE, ZERO_CELSIUS
from pvte_core._physics.stack import Rear
from pvte_core._physics.surroundings import Array
from pvte_core._solver.assembly import stack_of
from pvte_core._solver.block import Flows
from pvte_core._solver.problem import Problem
from pvte_core._solver.steps import Steps, with_current


class State(NamedTuple):
    """`flows.heat_out` leaves the layer at `flows.temp_cold`, whatever the layer is."""

    flows: Flows
    cooler_modules: Array | None = None  # per m²


def run_design(design: Design, steps: Steps) -> State:
    problem = Problem(stack_of(design), with_current(design, steps))
    if isinstance(design.te, RatedCooler):
        return _rated_cooler(design.te, problem)
    if isinstance(design.te, CarnotEngine):
        return State(_carnot_engine(design.te, problem))
    if isinstance(design.te, EfficiencyCurve):
        return State(_efficiency_curve(design.te, problem))
    return State(problem.through_time() if design.thermal.transient else problem.settled())


def _front_loss(flows: Flows) -> Array:
    return flows.front_radiation + flows.front_forced + flows.front_natural


def _rear_loss(flows: Flows) -> Array:
    return flows.rear_radiation + flows.rear_forced + flows.rear_natural


def _absorbed(problem: Problem) -> Array:
    stack = problem.stack
    return (stack.glass_absorptance + stack.cell_absorptance) * problem.steps["light"]


def _converting(flows: Flows, heat_in: Array, power: Array, temp_cold: Array) -> Flows:
    return flows._replace(te=power, heat_in=heat_in, heat_out=heat_in - power, temp_cold=temp_cold)


def _rated_cooler(cooler: RatedCooler, problem: Problem) -> State:
    """Coolers take what the faces do not lose at the setpoint (Monedero 2018, Eqs. 8-14)."""
    temp_air, setpoint = problem.steps["temp_air"], cooler.setpoint + ZERO_CELSIUS
    uncooled = problem.settled()
    flows = problem.held_at(np.minimum(uncooled.temp_cell, setpoint))
    left_over = _absorbed(problem) - flows.pv - _front_loss(flows) - _rear_loss(flows)
    heat = np.where(uncooled.temp_cell > setpoint, left_over, 0.0)
    span = np.clip(flows.temp_cell - temp_air, 0, cooler.max_span)
    modules = heat / (cooler.cooling + cooler.cooling_slope * span)
    drawn = modules * cooler.voltage * (cooler.rated_current + cooler.current_slope * span)
    flows = _converting(flows, heat, 0.0 - drawn, temp_air)
    return State(flows._replace(error=uncooled.error), cooler_modules=modules)


def _carnot_engine(engine: CarnotEngine, problem: Problem) -> Flows:
    """The engine takes all that the front does not lose (Nuwayhid 2024, Eqs. 11-15)."""
    from scipy.optimize.elementwise import find_minimum

    problem = Problem(problem.stack._replace(rear=Rear()), problem.steps)
    temp_air, every_step = problem.steps["temp_air"], np.arange(len(problem.steps["light"]))

    def run_at(temp_cell: Array, index: NDArray[np.intp]) -> Flows:
        part = problem.take(index)
        flows = part.held_at(temp_cell)
        heat = _absorbed(part) - flows.pv - _front_loss(flows)
        return _converting(flows, heat, heat * (1 - temp_air[index] / temp_cell), temp_air[index])

    def lost_power(temp_cell: Array, index: NDArray[np.intp]) -> Array:
        flows = run_at(temp_cell, index)
        return -(flows.pv + flows.te)

    if engine.carnot_efficiency is not None:
        return run_at(temp_air / (1 - engine.carnot_efficiency), every_step)
    # A coarse scan first, because the total has a second peak once the cell is too hot to work.
    rise = _absorbed(problem) / (problem.steps["front_forced"] + 1)
    grid = temp_air + np.linspace(0, 1, 33)[:, None] ** 2 * np.minimum(rise, 3000)
    best = np.array([lost_power(row, every_step) for row in grid]).argmin(axis=0)
    bracket = [grid[np.clip(best + side, 0, len(grid) - 1), every_step] for side in (-1, 0, 1)]
    refined = find_minimum(lost_power, bracket, args=(every_step,))
    return run_at(np.where(refined.success, refined.x, bracket[1]), every_step)


def _efficiency_curve(curve: EfficiencyCurve, problem: Problem) -> Flows:
    """The generator runs at the span of most total power (Hounkpatin 2017, Eqs. 4-6 and 65)."""
    stack, light = problem.stack, problem.steps["light"]
    temp_cold = problem.steps["temp_sink"] + np.zeros_like(light)
    linear, quadratic = curve.linear_coefficient, curve.quadratic_coefficient

    def run_at(span: Array) -> Flows:
        flows = problem.held_at(temp_cold + span)
        heat = _absorbed(problem) - flows.pv
        return _converting(flows, heat, heat * (linear * span + quadratic * span**2), temp_cold)

    # With eta = eta_0 - fade d, the total is eta + (linear d + quadratic d²)(spare + fade d).
    efficiency = problem.steps["rated_power"] / np.maximum(light, 1e-300)
    fade = -efficiency * stack.temperature_coefficient
    eta_0 = efficiency - fade * (temp_cold - RATING_TEMPERATURE)
    spare = stack.glass_absorptance + stack.cell_absorptance - eta_0
    a, b, c = 3 * quadratic * fade, 2 * (quadratic * spare + linear * fade), linear * spare - fade
    with np.errstate(invalid="ignore", divide="ignore"):
        peak = 2 * c / (np.sqrt(b**2 - 4 * a * c) - b)  # the derivative's falling root
    generator_peak = -linear / (2 * quadratic) if quadratic else curve.max_span
    spans = np.broadcast_arrays(0.0, np.nan_to_num(peak), generator_peak, curve.max_span)
    candidates = np.clip(spans, 0, curve.max_span)
    best = np.argmax([flows.pv + flows.te for flows in map(run_at, candidates)], axis=0)
    return run_at(np.choose(best, candidates))

"""The four controls: which current flows through the legs.

Two of them search for it. SciPy's elementwise searches run all steps together, and each of their
trials is one pass of the compiled solver.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import Legs
from pvte_core._physics.constants import RATING_TEMPERATURE, ZERO_CELSIUS
from pvte_core._physics.surroundings import Array
from pvte_core._solver.block import Flows
from pvte_core._solver.kernel import converged
from pvte_core._solver.problem import Index, Problem

Objective = Callable[[Array, Index], Array]
_RUNAWAY = 1e12  # the score of a current at which there is no steady state


def operate(problem: Problem, legs: Legs) -> tuple[Flows, NDArray[np.bool_]]:
    """The flows under the legs' control, and the steps whose setpoint is out of reach."""
    light = problem.steps["light"]
    missed = np.zeros(len(light), dtype=bool)
    if legs.control == "matched_load":
        return problem.settled(), missed
    if legs.control == "current":
        current = np.where(light > 0, legs.current_density, 0.0)
    elif legs.control == "best_power":
        current = _most_power(problem, legs)
    else:
        current, missed = _least_to_hold(problem, legs)
    return problem.at_current(current), missed


def _most_power(problem: Problem, legs: Legs) -> Array:
    matched = Problem(
        problem.stack._replace(legs=problem.stack.legs._replace(matched_load=True)), problem.steps
    ).settled()
    lost_power = _objective(problem, lambda flows: -(flows.pv + flows.te))
    width = 0.25 * np.abs(matched.current_density) + 1e-6 * _coldest_current_estimate(problem, legs)
    return _minimum(lost_power, matched.current_density, width, np.arange(len(width)))[0]


def _least_to_hold(problem: Problem, legs: Legs) -> tuple[Array, NDArray[np.bool_]]:
    from scipy.optimize.elementwise import find_root

    excess = _objective(problem, lambda flows: flows.temp_cell - legs.setpoint - ZERO_CELSIUS)
    current = np.zeros(len(problem.steps["light"]))
    missed = np.zeros(len(current), dtype=bool)
    hot = np.flatnonzero(excess(current, np.arange(len(current))) > 0)
    current[hot] = _coldest_current_estimate(problem, legs)

    if len(doubtful := hot[excess(current[hot], hot) > 0]):
        start = current[doubtful]
        current[doubtful], least_excess = _minimum(excess, start, start / 2, doubtful)
        missed[doubtful] = least_excess > 0
    if len(held := hot[~missed[hot]]):
        bracket = np.minimum(current[held], 0), np.maximum(current[held], 0)
        current[held] = find_root(excess, bracket, args=(held,), tolerances={"fatol": 1e-7}).x
    return current, missed


def _coldest_current_estimate(problem: Problem, legs: Legs) -> float:
    """Where to start a search [A/m²]: S T / (rho l), scaled down for a weak sink."""
    fit = legs.properties
    room = min(max(RATING_TEMPERATURE, fit.temp_min), fit.temp_max)
    seebeck, resistivity, conductivity = (
        float(np.polynomial.polynomial.polyval(room, curve))
        for curve in (fit.seebeck, fit.resistivity, fit.conductivity)
    )
    resistance = resistivity * legs.leg_length + 2 * legs.electrical_contact_resistance
    through_legs = legs.leg_length / (legs.fill_factor * conductivity)
    through_sink = 0.0 if problem.stack.ideal_sink else 0.25 / problem.stack.sink_effectiveness
    return seebeck * RATING_TEMPERATURE / resistance * through_legs / (through_legs + through_sink)


def _objective(problem: Problem, score: Callable[[Flows], Array]) -> Objective:
    def objective(current_density: Array, index: Index) -> Array:
        flows = problem.take(index).at_current(current_density)
        return np.where(converged(flows), score(flows), _RUNAWAY)

    return objective


def _minimum(objective: Objective, start: Array, width: Array, index: Index) -> tuple[Array, Array]:
    """The current of the lowest score near a start, and that score, never above the start's."""
    from scipy.optimize.elementwise import bracket_minimum, find_minimum

    found = bracket_minimum(
        objective, start, xl0=start - width, xr0=start + width, args=(index,), maxiter=40
    )
    # Where the score is level to rounding error the search may fail, and any current is as good.
    with np.errstate(invalid="ignore", divide="ignore"):
        best = find_minimum(objective, found.bracket, args=(index,), tolerances={"xrtol": 1e-5})
    score_at_start = objective(start, index)
    better = best.f_x < score_at_start
    return np.where(better, best.x, start), np.where(better, best.f_x, score_at_start)

"""Which current a control drives through the legs.

The current is one more unknown of Newton's method. Around the present one, the cell's temperature
and the layer's power are parabolas in its change, and each control reads its answer off those. The
slopes are exact, so the answer is too; the curvatures only decide how soon it is found.
"""

from math import copysign, sqrt
from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.legs import LegFlows, at, leg_flows
from pvte_core.physics.stack_flows import Nodes, Step, pv_power
from pvte_core.physics.stack_parameters import Control, LegLayer, Stack
from pvte_core.solver.junctions import Change, System, determinant, effect, response

_NUDGE_OF_SCALE, _SETTLED = 1e-7, 1e-7  # shares of a current, for a slope and for a peak
_CAP_MARGIN_W_M2 = 1e-5  # more than the solver's tolerance, so that a cap is never passed
_LONGEST_STRIDE = 0.6  # of the way to a current at which the stack would run away


class Parabola(NamedTuple):
    value: float
    slope: float
    curvature: float


class Choice(NamedTuple):
    more_current: float  # A/m²
    change: Change  # at the new current
    setpoint_missed: bool


@compiled
def combine(a: float, one: Parabola, b: float, other: Parabola) -> Parabola:
    return Parabola(
        a * one.value + b * other.value,
        a * one.slope + b * other.slope,
        a * one.curvature + b * other.curvature,
    )


@compiled
def peak(curve: Parabola, least_bend: float) -> tuple[float, float]:
    """Return where an arch is highest, and how far to each side it is zero, or -1 if nowhere."""
    bend = max(-curve.curvature, least_bend)
    top = curve.slope / bend
    reach_squared = top * top + 2 * curve.value / bend
    return top, sqrt(max(reach_squared, 0.0)) if reach_squared >= 0 else -1.0


@compiled
def to_hold(spare_cold: Parabola, current: float, least_bend: float) -> tuple[float, bool]:
    """Find the least current that holds the setpoint, or else the coldest, and flag a miss."""
    coldest, reach = peak(spare_cold, least_bend)
    if reach < 0:
        return coldest, True
    direction = copysign(1.0, current + coldest)
    more = coldest - direction * reach
    return more if (current + more) * direction > 0 else -current, False


@compiled
def to_best_power(pv: Parabola, power: Parabola, efficiency: float, least_bend: float) -> float:
    """Find the best current: a generator's, a cooler's, or the one between at which P is zero."""
    generating, _ = peak(combine(1.0, pv, efficiency, power), least_bend)
    drawing, _ = peak(combine(1.0, pv, 1 / efficiency, power), least_bend)
    top, reach = peak(power, least_bend)
    neither = top + copysign(max(reach, 0.0), generating - top)
    return min(max(neither, min(generating, drawing)), max(generating, drawing))


@compiled
def within(spare_power: Parabola, more: float, current: float, least_bend: float) -> float:
    """Return the change nearest to `more` that leaves power to spare, as an open circuit does."""
    top, reach = peak(spare_power, least_bend)
    reach = max(reach, 0.0)
    return min(max(more, min(top - reach, -current)), max(top + reach, -current))


@compiled
def capped(
    control: Control, pv: Parabola, power: Parabola, more: float, current: float, least_bend: float
) -> float:
    spare = combine(
        1 / control.converter_efficiency, power, -_CAP_MARGIN_W_M2, Parabola(1.0, 0.0, 0.0)
    )
    if control.max_share >= 0:
        more = within(combine(1.0, spare, control.max_share, pv), more, current, least_bend)
    spare = Parabola(spare.value + control.max_power, spare.slope, spare.curvature)
    return within(spare, more, current, least_bend)


@compiled
def peltier(legs: LegLayer, temp: float) -> float:
    """Return f S [V/K]: how a junction's heat grows with its current times its temperature."""
    return legs.fill_factor * at(legs.seebeck, min(max(temp, legs.temp_min), legs.temp_max))


@compiled
def choose_current(
    stack: Stack,
    step: Step,
    old: Nodes,
    now: LegFlows,
    system: System,
    change: Change,
    cell_now: float,
    cell_by_back: float,
    trust: float,
) -> Choice:
    """Choose the next current.

    `change` and `cell_now` are Newton's at the present current. `trust` damps the way to a peak.
    """
    legs, control, current = stack.legs, stack.control, old.current_density
    peltier_hot, peltier_cold = peltier(legs, old.hot), peltier(legs, old.cold)
    joule = legs.fill_factor * now.resistance
    nudge = _NUDGE_OF_SCALE * (abs(peltier_hot) * old.hot + abs(peltier_cold) * old.cold) / joule
    nudged = leg_flows(legs, old.hot, old.cold, current + nudge, legs.follows_profile)
    heat_in = (nudged.heat_in - now.heat_in) / nudge + joule * nudge / 2 + peltier_hot * change.hot
    heat_out = (
        (nudged.heat_out - now.heat_out) / nudge - joule * nudge / 2 + peltier_cold * change.cold
    )
    first = response(system, heat_in, heat_out, 0.0, 0.0)
    heat_in, heat_out = 2 * peltier_hot * first.hot - joule, 2 * peltier_cold * first.cold + joule
    second = response(system, heat_in, heat_out, 0.0, 0.0)

    cell = Parabola(
        cell_now,
        cell_by_back * (first.hot + stack.hot_resistance * first.heat_in),
        cell_by_back * (second.hot + stack.hot_resistance * second.heat_in),
    )
    power = Parabola(
        change.heat_in - change.heat_out,
        first.heat_in - first.heat_out,
        second.heat_in - second.heat_out,
    )
    pv_now, pv_slope = pv_power(stack, step, cell_now)
    pv = Parabola(pv_now, pv_slope * cell.slope, pv_slope * cell.curvature)

    more, missed, least_bend = step.current_density - current, False, joule / 2
    if control.holds_setpoint:
        spare_cold = Parabola(control.setpoint - cell.value, -cell.slope, -cell.curvature)
        by_joule = response(system, -joule, joule, 0.0, 0.0)
        bend = cell_by_back * abs(by_joule.hot + stack.hot_resistance * by_joule.heat_in)
        more, missed = to_hold(spare_cold, current, bend / 8)
    if control.seeks_best_power:
        more = to_best_power(pv, power, control.converter_efficiency, least_bend)
    if missed | control.seeks_best_power:
        # A peak is flat, and rounding errors would keep the current moving.
        more = trust * more if abs(more) > _SETTLED * abs(current) else 0.0
    if control.holds_setpoint & stack.is_transient:
        most = abs(step.current_density)
        allowed = min(max(more, -most - current), most - current)
        more, missed = allowed, missed | (allowed != more)
    if control.is_capped:
        allowed = capped(control, pv, power, more, current, least_bend)
        more, missed = allowed, control.holds_setpoint & (missed | (allowed != more))

    stride = longest_stride(system, max(abs(peltier_hot), abs(peltier_cold)))
    more = min(max(more, -stride), stride) if determinant(system) > 0 else -current / 2
    half = more * more / 2
    moved = Change(
        change.hot + more * first.hot + half * second.hot,
        change.cold + more * first.cold + half * second.cold,
        change.heat_in + more * first.heat_in + half * second.heat_in,
        change.heat_out + more * first.heat_out + half * second.heat_out,
    )
    return Choice(more, moved, missed)


@compiled
def longest_stride(system: System, steepest: float) -> float:
    """Return the largest change of current [A/m²] over which the parabolas hold."""
    back, rear, with_hot, with_cold = system
    linear = back.by_heat_in * effect(rear, with_cold) + rear.by_heat_out * effect(back, with_hot)
    square, inverse = back.by_heat_in * rear.by_heat_out, 1 / determinant(system)
    return _LONGEST_STRIDE / (steepest * (abs(linear * inverse) + sqrt(abs(square * inverse))))

"""The TE layer's two balances, made linear around the present temperatures and solved together."""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.gap_leak import Leak
from pvte_core.physics.legs import LegFlows, leg_flows
from pvte_core.physics.stack_flows import NUDGE, Nodes
from pvte_core.physics.stack_parameters import Stack
from pvte_core.solver.linear_flows import Line, flow


class Change(NamedTuple):
    """A change of the two junctions' temperatures [K], and of Q_H and Q_C [W/m²]."""

    hot: float
    cold: float
    heat_in: float
    heat_out: float


class Balance(NamedTuple):
    """A sum that must be zero, as its slopes in the fields of a `Change`."""

    by_hot: float
    by_cold: float
    by_heat_in: float
    by_heat_out: float


class System(NamedTuple):
    """Two balances, and how Q_H and Q_C follow each junction's temperature."""

    back: Balance
    rear: Balance
    with_hot: Change
    with_cold: Change


@compiled
def effect(balance: Balance, change: Change) -> float:
    of_junctions = balance.by_hot * change.hot + balance.by_cold * change.cold
    return (
        of_junctions + balance.by_heat_in * change.heat_in + balance.by_heat_out * change.heat_out
    )


@compiled
def determinant(system: System) -> float:
    """Return the determinant, which is positive where the steady state is stable."""
    back, rear, hot, cold = system
    return effect(back, hot) * effect(rear, cold) - effect(back, cold) * effect(rear, hot)


@compiled
def response(
    system: System, heat_in: float, heat_out: float, back_error: float, rear_error: float
) -> Change:
    """Return the change that meets both balances, given their errors and added Q_H and Q_C."""
    back, rear, with_hot, with_cold = system
    added = Change(0.0, 0.0, heat_in, heat_out)
    back_error, rear_error = back_error + effect(back, added), rear_error + effect(rear, added)
    inverse = 1 / determinant(system)
    hot = (rear_error * effect(back, with_cold) - back_error * effect(rear, with_cold)) * inverse
    cold = (back_error * effect(rear, with_hot) - rear_error * effect(back, with_hot)) * inverse
    heat_in += with_hot.heat_in * hot + with_cold.heat_in * cold
    heat_out += with_hot.heat_out * hot + with_cold.heat_out * cold
    return Change(hot, cold, heat_in, heat_out)


@compiled
def balance_junctions(
    stack: Stack,
    old: Nodes,
    frontwards: Line,
    rearwards: Line,
    passes: float,
    leak: Leak,
    profile: bool,
) -> tuple[LegFlows, System, Change]:
    """Return the legs' flows now, the linear system, and its change at the present current.

    That change's heats are the whole new Q_H and Q_C. With G the leak between modules:
    frontwards(T_back) + Q_H + G = 0, where T_back = T_H + R3 Q_H, and
    rearwards(T_rear) - Q_C - G = 0, where T_rear = T_C - R4 Q_C. A held rear `passes` none.
    """
    now = leg_flows(stack.legs, old.hot, old.cold, old.current_density, profile)
    hotter = leg_flows(stack.legs, old.hot + NUDGE, old.cold, old.current_density, profile)
    colder = leg_flows(stack.legs, old.hot, old.cold + NUDGE, old.current_density, profile)
    none = Leak(0.0, 0.0, 0.0)
    inner, outer = (none, leak) if stack.gap.between_modules else (leak, none)
    by_back, by_rear = frontwards.slope + outer.by_upper, rearwards.slope - passes * outer.by_lower
    system = System(
        back=Balance(
            by_hot=by_back,
            by_cold=outer.by_lower,
            by_heat_in=1 + by_back * stack.hot_resistance,
            by_heat_out=-outer.by_lower * stack.cold_resistance,
        ),
        rear=Balance(
            by_hot=-passes * outer.by_upper,
            by_cold=by_rear,
            by_heat_in=-passes * outer.by_upper * stack.hot_resistance,
            by_heat_out=-passes - by_rear * stack.cold_resistance,
        ),
        with_hot=slopes(1.0, 0.0, hotter, now, inner.by_upper),
        with_cold=slopes(0.0, 1.0, colder, now, inner.by_lower),
    )
    past = outer.heat + outer.by_upper * (old.hot - old.back)
    past += outer.by_lower * (old.cold - old.rear)
    back_error = flow(frontwards, old.hot) + past
    rear_error = flow(rearwards, old.cold) - passes * past
    heat_in, heat_out = now.heat_in + inner.heat, now.heat_out + inner.heat
    return now, system, response(system, heat_in, heat_out, back_error, rear_error)


@compiled
def slopes(hot: float, cold: float, nudged: LegFlows, now: LegFlows, of_leak: float) -> Change:
    heat_in, heat_out = nudged.heat_in - now.heat_in, nudged.heat_out - now.heat_out
    return Change(hot, cold, heat_in / NUDGE + of_leak, heat_out / NUDGE + of_leak)

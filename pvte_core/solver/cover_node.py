"""A cover: one more node, which is folded into the front's losses.

It absorbs no light and stores no heat, so it passes on all that crosses the gap.
"""

from pvte_core.physics.compiled import compiled
from pvte_core.physics.gap_leak import Leak
from pvte_core.physics.stack_flows import Face
from pvte_core.solver.linear_flows import Line, tangent


@compiled
def through_cover(
    crossing: Leak, outside: Face, temp_front: float, temp_cover: float
) -> tuple[Face, Line]:
    """Take a Newton step in the cover's temperature, at which its losses are `outside`.

    Returns its losses after that step, with their slopes in the front's temperature, and its
    temperature as a line in the front's.
    """
    convection = outside.forced + outside.natural
    stiffness = outside.radiation_slope + outside.convection_slope - crossing.by_lower
    warming = (crossing.heat - outside.radiation - convection) / stiffness
    follows = crossing.by_upper / stiffness
    forced_share = outside.forced / convection if convection != 0 else 1.0
    convection += outside.convection_slope * warming
    losses = Face(
        radiation=outside.radiation + outside.radiation_slope * warming,
        forced=forced_share * convection,
        natural=(1 - forced_share) * convection,
        radiation_slope=outside.radiation_slope * follows,
        convection_slope=outside.convection_slope * follows,
    )
    return losses, tangent(temp_front, temp_cover + warming, follows)

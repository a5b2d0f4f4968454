"""Heat flows [W/m²] as straight lines in a temperature [K], for Newton's method."""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled


class Line(NamedTuple):
    """A heat flow out of a node, linear in the node's temperature."""

    offset: float
    slope: float


@compiled
def flow(line: Line, temp: float) -> float:
    return line.offset + line.slope * temp


@compiled
def tangent(temp: float, value: float, slope: float) -> Line:
    return Line(value - slope * temp, slope)


@compiled
def together(one: Line, other: Line) -> Line:
    return Line(one.offset + other.offset, one.slope + other.slope)


@compiled
def behind(line: Line, resistance: float) -> Line:
    """Express a flow in the temperature of a node that feeds it through a resistance."""
    share = 1 / (1 + line.slope * resistance)
    return Line(line.offset * share, line.slope * share)


@compiled
def feeding_temperature(line: Line, resistance: float) -> Line:
    """Return a node's temperature as a line in its feeder's, given the flow `behind` it."""
    return Line(-resistance * line.offset, 1 - resistance * line.slope)


@compiled
def composed(outer: Line, inner: Line) -> Line:
    return Line(flow(outer, inner.offset), outer.slope * inner.slope)


class Outflows(NamedTuple):
    """What leaves each node other than by conduction along the stack."""

    front: Line
    cell: Line
    back: Line
    rear: Line

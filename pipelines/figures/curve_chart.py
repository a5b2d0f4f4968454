"""One quantity against one parameter or price, with its best point."""

from collections.abc import Sequence
from textwrap import fill
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from pipelines.figures import style
from pipelines.study.bounds import Bounds

_FLAT = 1e-9


class Point(NamedTuple):
    x: float
    y: float
    is_recommendable: bool = True


def best_of(points: Sequence[Point]) -> Point | None:
    """Return the highest point that can be recommended, or else the highest, unless all tie."""
    heights = [point.y for point in points]
    if max(heights) - min(heights) <= _FLAT * max(map(abs, heights)):
        return None
    return max(points, key=lambda point: (point.is_recommendable, point.y))


def curve(
    points: Sequence[Point], present: float | None, title: style.Title, x_title: str, y_title: str
) -> Figure:
    figure, [axes] = style.new_figure(5.4, 3.8, title)
    across, heights, _ = zip(*points, strict=True)
    axes.plot(across, heights, "-", color=style.MEASURED)
    marks = {}
    for name, is_recommendable, face in (
        ("Computed", True, style.MEASURED),
        ("Cannot be recommended", False, "white"),
    ):
        if own := [point[:2] for point in points if point.is_recommendable == is_recommendable]:
            edge = style.MEASURED if is_recommendable else style.LOSS
            [marks[name]] = axes.plot(*zip(*own, strict=True), "o", ms=5, mfc=face, mec=edge)
    if best := best_of(points):
        [marks["Best"]] = axes.plot(*best[:2], "*", color=style.ELECTRICITY, mec="black", ms=14)
    if present is not None and across[0] <= present <= across[-1]:
        marks["The value in use"] = axes.axvline(present, color="#777777", linestyle=":")
    if min(heights) < 0 < max(heights):
        axes.axhline(0, color="black", linewidth=0.8)
    if Bounds(across[0], across[-1]).is_wide:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if across[-1] < 1000 * across[0] else (1,))
        )
        axes.xaxis.set_minor_formatter("")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.8g}")
    axes.set(xlabel=fill(x_title, 44), ylabel=fill(y_title, 38))
    axes.grid(alpha=0.3)
    style.legend(figure, marks, 4)
    return figure

"""Maps of the dominant loss, and of the thermoelectric contribution."""

from collections.abc import Callable
from math import ceil
from textwrap import fill
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.figures import style
from pipelines.figures.loss_grids import (
    AXES,
    SHARES_IN_A_KEY,
    Grid,
    MapAxis,
    colours_of,
    dominant_on_grid,
    map_rows,
    mechanism_name,
    on_grid,
)
from pipelines.figures.style import PANEL, label, legend, new_figure, title_for
from pvte_common.number_formats import total

Grids = Callable[[pd.DataFrame, str], Grid]  # makes one or more maps from the rows of a table
_SITES_ACROSS = 4
_MONTHS_TO_A_GAP, _HOURS_TO_A_GAP = 6, 10
_ON_A_MAP: dict[str, Any] = {
    "fontsize": 8,
    "va": "top",
    "bbox": {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
}


def loss_calendar(results: Comparison, site: Names, design: Names) -> Figure:
    """Map the dominant heat loss by month and local hour, in sunlit hours.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        The fuller a colour, the larger that loss's share of all the heat.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.loss_calendar(results, "beirut", "teg").savefig("figure.png")
    """
    found = comparison_of(results)
    return _loss_sheet(found, "loss_calendar", site, design)


def loss_regimes(results: Comparison, site: Names, design: Names) -> Figure:
    """Map the dominant heat loss by wind speed and irradiance, over all air temperatures.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        The fuller a colour, the larger that loss's share of all the heat.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.loss_regimes(results, "beirut", "teg").savefig("figure.png")
    """
    found = comparison_of(results)
    return _loss_sheet(found, "loss_regimes", site, design)


def _loss_sheet(found: Comparison, table: str, site: Names, design: Names) -> Figure:
    figure, axes, sheet = _sheet(found, table, site, design, "Dominant loss", dominant_on_grid)
    _paint(figure, axes, sheet)
    return figure


def _sheet(
    found: Comparison, table: str, site: Names, design: Names, heading: str, grids: Grids
) -> tuple[Figure, Axes, Grid]:
    """Lay the maps out on one pair of axes, which draws far sooner than a pair for each."""
    sites, designs, (side, foot) = as_list(site), as_list(design), AXES[table]
    height, width, is_single = len(side.bins), len(foot.bins), len(sites) * len(designs) == 1
    down = _pitch(height, _MONTHS_TO_A_GAP)
    across = _pitch(width, _HOURS_TO_A_GAP)
    maps = np.array([[grids(map_rows(found, table, s, d), table) for s in sites] for d in designs])
    sheet = np.full((maps.shape[2], len(designs) * down, len(sites) * across), np.nan)
    if is_single:
        size = PANEL
        title = title_for(found, f"{heading}: {label(designs[0])}, {label(sites[0])}", site)
    else:
        size = max(1.3 + min(2.5 * len(sites), 7.7), PANEL[0]), 1.9 + 0.85 * len(designs)
        title = title_for(found, heading, site).on_one_line()
    figure, [axes] = new_figure(*size, title)
    for row, column in np.ndindex(len(designs), len(sites)):
        y, x = row * down, column * across
        sheet[:, y : y + height, x : x + width] = maps[row, column]
        axes.add_patch(Rectangle((x, y), width, height, fill=False, color="#BBBBBB", linewidth=0.5))
    axes.spines[:].set_visible(False)
    for drawn, axis, names, pitch, longest in (
        (axes.xaxis, foot, sites, across, 11 if style.is_for_a_phone() else 18),
        (axes.yaxis, side, designs, down, 16),
    ):
        starts = pitch * np.arange(len(names))
        _repeat_ticks(drawn, axis, starts)
        if not is_single:
            edge = axes.secondary_xaxis("top") if axis is foot else axes.secondary_yaxis("right")
            middles = starts + len(axis.bins) / 2
            edge.set_ticks(middles, [label(name, longest) for name in names], fontsize=8)
            edge.tick_params(length=0)
            edge.spines[:].set_visible(False)
    return figure, axes, sheet[:, : height - down, : width - across]


def _pitch(bins: int, bins_for_each_of_gap: int) -> int:
    return bins + max(1, bins // bins_for_each_of_gap)


def loss_overview(
    results: Comparison,
    design: str,
    table: Literal["loss_calendar", "loss_regimes"] = "loss_calendar",
) -> Figure:
    """Map one design's dominant heat loss at every site at once.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    design : str
        The design's name.
    table : {"loss_calendar", "loss_regimes"}, default "loss_calendar"
        Which of those two maps to draw.

    Returns
    -------
    matplotlib.figure.Figure
        A small map for each site.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.loss_overview(results, "teg").savefig("figure.png")
    """
    found = comparison_of(results)
    rows = found.rows_of(table)
    by_site = dict(list(rows[rows["design"] == design].groupby("site")))
    sites, (down, across) = [site for site in found.sites if site in by_site], AXES[table]
    columns = max(1, min(len(sites), 2 if style.is_for_a_phone() else _SITES_ACROSS))
    lines = max(1, ceil(len(sites) / columns))
    title = title_for(found, f"Dominant loss of {label(design)} at each site")
    size = max(PANEL[0], 0.8 + 2.0 * columns), 1.9 + (1.3 if lines < 4 else 0.8) * lines
    figure, [axes] = new_figure(*size, title)
    height = len(down.bins)
    width = len(across.bins)
    above = max(2, height // 3)  # room for the site's name
    pitch_down = height + above
    pitch_across = width + max(1, width // 8)
    sheet = np.full((2, lines * pitch_down, columns * pitch_across), np.nan)
    for place, site in enumerate(sites):
        y = place // columns * pitch_down + above
        x = place % columns * pitch_across
        sheet[:, y : y + height, x : x + width] = dominant_on_grid(by_site[site], table)
        axes.add_patch(Rectangle((x, y), width, height, fill=False, color="#BBBBBB", linewidth=0.5))
        axes.text(x + width / 2, y, label(site, 20), fontsize=8, ha="center", va="bottom")
    _paint(figure, axes, sheet)
    axes.spines[:].set_visible(False)
    _repeat_ticks(axes.xaxis, across, pitch_across * np.arange(columns))
    _repeat_ticks(axes.yaxis, down, above + pitch_down * np.arange(lines))
    return figure


def _repeat_ticks(drawn: Axis, axis: MapAxis, starts: NDArray[Any]) -> None:
    """Give each of the maps that start at those places its own ticks."""
    positions = [start + tick for start in starts for tick in axis.ticks]
    drawn.set_ticks(positions, [*axis.ticks.values()] * len(starts), fontsize=8)
    drawn.set_label_text(axis.title)


def te_calendar(results: Comparison, site: Names, design: Names) -> Figure:
    """Map the TE layer's mean power by month and local hour, in sunlit hours.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        Power in W/m² of cell, or for several designs in % of each one's peak.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.te_calendar(results, "beirut", "teg").savefig("figure.png")
    """
    found = comparison_of(results)

    def mean_power(rows: pd.DataFrame, table: str) -> Grid:
        rows = rows.set_index(["month", "hour"])
        return on_grid((1000 * rows["te_kwh_m2"] / rows["hours"]).to_frame(), table)

    figure, axes, [sheet] = _sheet(found, "loss_calendar", site, design, "TE power", mean_power)
    months, hours = (len(axis.bins) for axis in AXES["loss_calendar"])
    down, across = _pitch(months, _MONTHS_TO_A_GAP), _pitch(hours, _HOURS_TO_A_GAP)
    largest = _peak(sheet)
    meaning = "TE power (W/m² of cell)"
    if len(sheet) > down:  # a cooler consumes a hundred times what a generator generates
        for top in range(0, len(sheet), down):
            of_design = sheet[top : top + down]
            for left in range(0, sheet.shape[1], across):
                peak = total(_peak(of_design[:, left : left + across]))
                axes.text(left + 0.3, top + 0.3, f"peak {peak}", **_ON_A_MAP)
            of_design *= 100 / _peak(of_design)
        largest = 100
        meaning = "TE power (% of each design's peak, which is in W/m² of cell)"
    image = axes.imshow(sheet, "PuOr", Normalize(-largest, largest), **_filling(sheet))
    bar = figure.colorbar(image, location="bottom", aspect=40, shrink=0.7, format="{x:g}")
    bar.set_label(
        fill(f"{meaning}; negative is consumed", int(11 * figure.get_figwidth())), fontsize=9
    )
    bar.ax.tick_params(labelsize=8)
    return figure


def _peak(powers: Grid) -> float:
    return max(float(np.abs(np.nan_to_num(powers)).max()), 1e-3)


def _filling(grid: Grid) -> dict[str, Any]:
    return {"extent": (0, grid.shape[1], len(grid), 0), "aspect": "auto", "interpolation": "none"}


def _paint(figure: Figure, axes: Axes, sheet: Grid) -> None:
    codes, shares = sheet
    axes.imshow(colours_of(codes, shares), **_filling(codes))
    present, entries = np.unique(codes[~np.isnan(codes)]).astype(int), {}
    for code in present[present >= 0]:
        for share in SHARES_IN_A_KEY:
            name = f"{mechanism_name(code)}, {100 * share:.0f} %"
            entries[name] = Patch(color=colours_of(code, share), linewidth=0)
    if -1 in present:
        entries[mechanism_name(-1)] = Patch(color=style.UNSPLIT)
    columns = min(ceil(len(entries) / 3), int(figure.get_figwidth() / 1.8))
    if len(entries) > 3 * columns:
        figure.set_figheight(figure.get_figheight() + 0.5)
    legend(figure, entries, max(columns, 1), "The largest loss, and its share of all the heat lost")

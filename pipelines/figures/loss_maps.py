"""Maps of the dominant loss, and of the thermoelectric contribution."""

from collections.abc import Callable
from math import ceil
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.figures import style
from pipelines.figures.style import PANEL, label, legend, new_figure, title_for
from pipelines.simulation.sums import IRRADIANCE_BIN, WIND_EDGES
from pvte_common.number_formats import total
from pvte_core.physics.constants import LOSSES, MECHANISMS
from pvte_core.results.dominant_loss import dominant_codes

Grid = NDArray[np.float64]
Grids = Callable[[pd.DataFrame, str], Grid]  # makes one or more maps from the rows of a table
COLOURS = [*(style.MECHANISM_COLOURS[name] for name in MECHANISMS), style.UNSPLIT]  # -1 is last
_SITES_ACROSS = 4
_FAINTEST, _FULLEST = 1 / 3, 0.8  # the dominant loss's share of the heat
LOSS_COLUMNS = [f"{name}_kwh_m2" for name in LOSSES]


class _Axis(NamedTuple):
    column: str
    bins: NDArray[Any]  # from the top, or from the left
    title: str
    ticks: dict[float, str]


_MONTHS = {0.5: "Jan", 3.5: "Apr", 6.5: "Jul", 9.5: "Oct"}
_AXES = {  # down, and across
    "loss_calendar": (
        _Axis("month", np.arange(1, 13), "Month", _MONTHS),
        _Axis(
            "hour",
            np.arange(24),
            "Local standard time (h)",
            {6: "6", 12: "12", 18: "18"},
        ),
    ),
    "loss_regimes": (
        _Axis(
            "wind_speed_min_m_s",
            WIND_EDGES[-2::-1],
            "Wind speed (m/s)",
            {8: "0", 6: "2", 4: "4", 2: "8"},
        ),
        _Axis(
            "irradiance_min_w_m2",
            np.arange(0, 1400, IRRADIANCE_BIN),
            "POA irradiance (W/m²)",
            {0: "0", 2: "400", 4: "800", 6: "1200"},
        ),
    ),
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
    figure, axes, sheet = _sheet(found, table, site, design, "Dominant loss", _dominant)
    _paint(figure, axes, sheet)
    return figure


def _sheet(
    found: Comparison, table: str, site: Names, design: Names, heading: str, grids: Grids
) -> tuple[Figure, Axes, Grid]:
    """Lay the maps out on one pair of axes, which draws far sooner than a pair for each."""
    sites, designs, (side, foot) = as_list(site), as_list(design), _AXES[table]
    height, width, is_single = len(side.bins), len(foot.bins), len(sites) * len(designs) == 1
    down = _pitch(height, 6)
    across = _pitch(width, 10)
    maps = np.array([[grids(_rows(found, table, s, d), table) for s in sites] for d in designs])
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
        (axes.xaxis, foot, sites, across, 18),
        (axes.yaxis, side, designs, down, 16),
    ):
        starts = pitch * np.arange(len(names))
        _repeat_ticks(drawn, axis, starts)
        if not is_single:
            edge = axes.secondary_xaxis("top") if axis is foot else axes.secondary_yaxis("right")
            middles = starts + len(axis.bins) / 2
            edge.set_ticks(middles, [label(name, longest) for name in names], fontsize=9)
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
    sites, (down, across) = [site for site in found.sites if site in by_site], _AXES[table]
    columns = max(1, min(len(sites), _SITES_ACROSS))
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
        sheet[:, y : y + height, x : x + width] = _dominant(by_site[site], table)
        axes.add_patch(Rectangle((x, y), width, height, fill=False, color="#BBBBBB", linewidth=0.5))
        axes.text(x + width / 2, y, label(site, 20), fontsize=8, ha="center", va="bottom")
    _paint(figure, axes, sheet)
    axes.spines[:].set_visible(False)
    _repeat_ticks(axes.xaxis, across, pitch_across * np.arange(columns))
    _repeat_ticks(axes.yaxis, down, above + pitch_down * np.arange(lines))
    return figure


def _repeat_ticks(drawn: Axis, axis: _Axis, starts: NDArray[Any]) -> None:
    """Give each of the maps that start at those places its own ticks."""
    positions = [start + tick for start in starts for tick in axis.ticks]
    drawn.set_ticks(positions, [*axis.ticks.values()] * len(starts), fontsize=7)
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
        return _on_grid(1000 * rows["te_kwh_m2"] / rows["hours"], table)[None]

    figure, axes, [sheet] = _sheet(found, "loss_calendar", site, design, "TE power", mean_power)
    pitch = _pitch(len(_AXES["loss_calendar"][0].bins), 6)
    of_designs = [sheet[top : top + pitch] for top in range(0, len(sheet), pitch)]
    peaks = [max(float(np.abs(np.nan_to_num(rows)).max()), 1e-3) for rows in of_designs]
    largest = peaks[0]
    meaning = "TE power (W/m² of cell)"
    if len(peaks) > 1:  # a cooler consumes a hundred times what a generator generates
        for place, peak in enumerate(peaks):
            of_designs[place] *= 100 / peak
            corner = 0.3, place * pitch + 0.3
            axes.text(*corner, f"peak\n{total(peak)}\nW/m²", fontsize=6.5, va="top")
        largest = 100
        meaning = "TE power (% of each design's peak per m² of cell)"
    image = axes.imshow(sheet, "PuOr", Normalize(-largest, largest), **_filling(sheet))
    bar = figure.colorbar(image, location="bottom", aspect=40, shrink=0.7, format="{x:g}")
    bar.set_label(f"{meaning}; negative is consumed", fontsize=9)
    bar.ax.tick_params(labelsize=8)
    return figure


def _rows(found: Comparison, table: str, site: str, design: str) -> pd.DataFrame:
    found.require(designs=design)
    rows = found.rows_of(table, site)
    return rows[rows["design"] == design]


def _dominant(rows: pd.DataFrame, table: str) -> Grid:
    """Return two grids: positions in `MECHANISMS`, or -1 if not split; and that loss's share."""
    sums = rows.groupby([axis.column for axis in _AXES[table]])[LOSS_COLUMNS].sum(min_count=1)
    front, rear, others = np.split(sums.to_numpy().T, [3, 6])
    by_mechanism = np.maximum(np.nan_to_num(np.r_[front + rear, others]), 0)
    share = by_mechanism.max(axis=0) / np.maximum(by_mechanism.sum(axis=0), 1e-300)
    codes = dominant_codes(sums, "kwh_m2")
    layers = codes, np.where(codes < 0, 1, share)
    return np.array([_on_grid(pd.Series(each, sums.index), table) for each in layers])


def _on_grid(values: pd.Series, table: str) -> Grid:
    down, across = (axis.bins for axis in _AXES[table])
    full = values.reindex(pd.MultiIndex.from_product([down, across]))
    return np.asarray(full, dtype=float).reshape(len(down), len(across))


def mechanism_name(code: int) -> str:
    return style.MECHANISM_NAMES[MECHANISMS[code]] if code >= 0 else "Not split by this model"


def _fullness(share: Grid | float) -> Grid:
    return np.asarray(np.interp(np.nan_to_num(share), [_FAINTEST, _FULLEST], [0.2, 1]))


def _filling(grid: Grid) -> dict[str, Any]:
    return {"extent": (0, grid.shape[1], len(grid), 0), "aspect": "auto", "interpolation": "none"}


def _paint(figure: Figure, axes: Axes, sheet: Grid) -> None:
    codes, shares = sheet
    # Mixed with white here, since SVG drops an array of opacities.
    hues = to_rgba_array(COLOURS)[np.nan_to_num(codes).astype(int), :3]
    fullness = np.where(np.isnan(codes), 0, _fullness(shares))[..., None]
    axes.imshow(1 - fullness * (1 - hues), **_filling(codes))
    present, entries = np.unique(codes[~np.isnan(codes)]).astype(int), {}
    for code in present[present >= 0]:
        for share in (0.4, 0.6, 0.8):
            name = f"{mechanism_name(code).split()[0]}, {100 * share:.0f} %"
            entries[name] = Patch(color=COLOURS[code], alpha=float(_fullness(share)), linewidth=0)
    columns = max(1, len(entries) // 3 + (-1 in present))
    if -1 in present:
        entries[mechanism_name(-1)] = Patch(color=style.UNSPLIT)
    legend(figure, entries, columns)

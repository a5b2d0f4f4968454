"""Maps of the dominant loss, and of the thermoelectric contribution."""

from collections.abc import Callable
from math import ceil
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, SymLogNorm, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray

from pipelines._figures import style
from pipelines._figures.results import Names, Results, as_list
from pipelines._figures.style import PANEL, label, legend, new_figure
from pipelines._simulate.sums import IRRADIANCE_BIN, WIND_EDGES
from pvte_core._interface.designs import LOSSES, MECHANISMS
from pvte_core._interface.solver import dominant_codes

Grid = NDArray[np.float64]
Grids = Callable[[pd.DataFrame, str], Grid]  # makes one or more maps from the rows of a table
_COLOURS = [*(style.MECHANISM_COLOURS[name] for name in MECHANISMS), style.UNSPLIT]  # -1 is last
_SITES_ACROSS, _MOST_NAMED_SITES = 5, 12
_ABOVE_A_MARK: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 7}
_FAINTEST, _FULLEST = 1 / 3, 0.8  # the dominant loss's share of the heat
_LOSS_COLUMNS = [f"{name}_kwh_m2" for name in LOSSES]


class _Axis(NamedTuple):
    column: str
    bins: NDArray[Any]  # from the top, or from the left
    title: str
    ticks: dict[float, str]
    in_overview: str  # its title where many small maps have no ticks


_MONTHS = {0.5: "Jan", 5.5: "Jun", 10.5: "Nov"}
_AXES = {  # down, and across
    "loss_calendar": (
        _Axis("month", np.arange(1, 13), "Month", _MONTHS, "Month (January on top)"),
        _Axis(
            "hour",
            np.arange(24),
            "Local standard time (h)",
            {6: "6", 12: "12", 18: "18"},
            "In each: hour (0 to 24 h)",
        ),
    ),
    "loss_regimes": (
        _Axis(
            "wind_speed_min_m_s",
            WIND_EDGES[-2::-1],
            "Wind speed (m/s)",
            {8: "0", 6: "2", 4: "4", 2: "8"},
            "Wind (0 to over 12 m/s)",
        ),
        _Axis(
            "irradiance_min_w_m2",
            np.arange(0, 1400, IRRADIANCE_BIN),
            "POA irradiance (W/m²)",
            {0: "0", 2: "400", 4: "800", 6: "1200"},
            "In each: irradiance (0 to 1400 W/m²)",
        ),
    ),
}


def loss_calendar(results: Results, site: Names, design: Names) -> Figure:
    """Map the dominant heat loss by month and local hour, in sunlit hours.

    Parameters
    ----------
    results : Results
        A run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        The fuller a colour, the larger that loss's share of all the heat.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.figures.loss_calendar(pvte.Results(), "beirut", "teg").savefig("figure.png")
    """
    return _loss_sheet(results, "loss_calendar", site, design)


def loss_regimes(results: Results, site: Names, design: Names) -> Figure:
    """Map the dominant heat loss by wind speed and irradiance, over all air temperatures.

    Parameters
    ----------
    results : Results
        A run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        The fuller a colour, the larger that loss's share of all the heat.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.figures.loss_regimes(pvte.Results(), "beirut", "teg").savefig("figure.png")
    """
    return _loss_sheet(results, "loss_regimes", site, design)


def _loss_sheet(results: Results, table: str, site: Names, design: Names) -> Figure:
    figure, axes, sheet = _sheet(results, table, site, design, "Dominant loss", _dominant)
    _paint(figure, axes, sheet)
    return figure


def _sheet(
    results: Results, table: str, site: Names, design: Names, heading: str, grids: Grids
) -> tuple[Figure, Axes, Grid]:
    """Lay the maps out on one pair of axes, which draws far sooner than a pair for each."""
    sites, designs, (side, foot) = as_list(site), as_list(design), _AXES[table]
    height, width, is_single = len(side.bins), len(foot.bins), len(sites) * len(designs) == 1
    down, across = height + max(1, height // 6), width + max(1, width // 10)
    maps = np.array([[grids(_rows(results, table, s, d), table) for s in sites] for d in designs])
    sheet = np.full((maps.shape[2], len(designs) * down, len(sites) * across), np.nan)
    if is_single:
        size = PANEL
        title = results.title(f"{heading}: {label(designs[0])}, {label(sites[0])}", site)
    else:
        size = max(1.3 + min(2.5 * len(sites), 7.7), PANEL[0]), 1.9 + 0.85 * len(designs)
        title = results.title(heading, site).on_one_line()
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
        positions = [start + tick for start in starts for tick in axis.ticks]
        drawn.set_ticks(positions, [*axis.ticks.values()] * len(names), fontsize=7)
        drawn.set_label_text(axis.title)
        if not is_single:
            edge = axes.secondary_xaxis("top") if axis is foot else axes.secondary_yaxis("right")
            middles = starts + len(axis.bins) / 2
            edge.set_ticks(middles, [label(name, longest) for name in names], fontsize=9)
            edge.tick_params(length=0)
            edge.spines[:].set_visible(False)
    return figure, axes, sheet[:, : height - down, : width - across]


def loss_overview(
    results: Results, design: str, table: Literal["loss_calendar", "loss_regimes"] = "loss_calendar"
) -> Figure:
    """Map one design's dominant heat loss at every site at once.

    Parameters
    ----------
    results : Results
        A run.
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
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.figures.loss_overview(pvte.Results(), "teg").savefig("figure.png")
    """
    rows = results.table(table)
    by_site = dict(list(rows[rows["design"] == design].groupby("site")))
    sites, (down, across) = [site for site in results.sites if site in by_site], _AXES[table]
    columns = max(1, min(len(sites), _SITES_ACROSS))
    lines = max(1, ceil(len(sites) / columns))
    title = results.title(f"Dominant loss of {label(design)} at each site")
    figure, [axes] = new_figure(PANEL[0], max(PANEL[1], 1.6 + 0.5 * lines), title)
    height, width = len(down.bins), len(across.bins)
    top, side = height // 2, max(1, width // 8)
    sheet = np.full((2, lines * (height + top), columns * (width + side)), np.nan)
    for place, site in enumerate(sites):
        y, x = place // columns * (height + top) + top, place % columns * (width + side)
        sheet[:, y : y + height, x : x + width] = _dominant(by_site[site], table)
        axes.text(x + width / 2, y, label(site, 12), fontsize=6.5, ha="center", va="bottom")
    _paint(figure, axes, sheet)
    axes.spines[:].set_visible(False)
    axes.set(xticks=[], yticks=[], xlabel=across.in_overview, ylabel=down.in_overview)
    return figure


def loss_positions(results: Results, design: str) -> Figure:
    """Draw one design's dominant heat loss over the year at each site's position.

    Parameters
    ----------
    results : Results
        A run.
    design : str
        The design's name.

    Returns
    -------
    matplotlib.figure.Figure
        A mark for each site, by longitude and latitude in degrees.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.figures.loss_positions(pvte.Results(), "teg").savefig("figure.png")
    """
    rows = results.of_counted_years("annual").query("design == @design")
    sums = rows.groupby("case_id")[_LOSS_COLUMNS].sum(min_count=1)
    places = results.table("cases").set_index("case_id").loc[sums.index]
    codes = dominant_codes(sums, "kwh_m2")
    title = results.title(f"Dominant loss by position: {label(design)}")
    figure, [axes] = new_figure(*PANEL, title)
    marks = {}
    for code in np.unique(codes):
        here, look = places[codes == code], {"color": _COLOURS[code], "marker": "o^sDX"[code]}
        marks[_name(code)] = axes.scatter(here["longitude"], here["latitude"], 22, **look)
    if len(places) <= _MOST_NAMED_SITES:
        axes.margins(0.15)
        for site, east, north in places[["site", "longitude", "latitude"]].itertuples(index=False):
            axes.annotate(label(site, 12), (east, north), (0, 5), **_ABOVE_A_MARK)
    axes.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)")
    axes.grid(alpha=0.3)
    legend(figure, marks, 2)
    return figure


def te_calendar(results: Results, site: Names, design: Names) -> Figure:
    """Map the TE layer's mean power by month and local hour, in sunlit hours.

    Parameters
    ----------
    results : Results
        A run.
    site, design : str or list of str
        One of each, or several, with sites across and designs down.

    Returns
    -------
    matplotlib.figure.Figure
        Power in W/m² of cell. A cooler's is negative.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.figures.te_calendar(pvte.Results(), "beirut", "teg").savefig("figure.png")
    """

    def mean_power(rows: pd.DataFrame, table: str) -> Grid:
        rows = rows.set_index(["month", "hour"])
        return _on_grid(1000 * rows["te_kwh_m2"] / rows["hours"], table)[None]

    figure, axes, [sheet] = _sheet(results, "loss_calendar", site, design, "TE power", mean_power)
    largest = max(float(np.abs(np.nan_to_num(sheet)).max()), 1e-3)
    scale = Normalize(-largest, largest)
    if largest > 10:  # a cooler consumes a hundred times what a generator generates
        scale = SymLogNorm(max(largest / 300, 0.1), vmin=-largest, vmax=largest)
    image = axes.imshow(sheet, "PuOr", scale, **_filling(sheet))
    bar = figure.colorbar(image, location="bottom", aspect=40, shrink=0.7, format="{x:g}")
    bar.set_label("TE power (W/m² of cell)", fontsize=9)
    bar.ax.tick_params(labelsize=8)
    return figure


def _rows(results: Results, table: str, site: str, design: str) -> pd.DataFrame:
    results.require(designs=design)
    rows = results.table(table, site)
    return rows[rows["design"] == design]


def _dominant(rows: pd.DataFrame, table: str) -> Grid:
    """Return two grids: positions in `MECHANISMS`, or -1 if not split; and that loss's share."""
    sums = rows.groupby([axis.column for axis in _AXES[table]])[_LOSS_COLUMNS].sum(min_count=1)
    front, rear, sink = np.split(sums.to_numpy().T, [3, 6])
    by_mechanism = np.maximum(np.nan_to_num(np.r_[front + rear, sink]), 0)
    share = by_mechanism.max(axis=0) / np.maximum(by_mechanism.sum(axis=0), 1e-300)
    codes = dominant_codes(sums, "kwh_m2")
    layers = codes, np.where(codes < 0, 1, share)
    return np.array([_on_grid(pd.Series(each, sums.index), table) for each in layers])


def _on_grid(values: pd.Series, table: str) -> Grid:
    down, across = (axis.bins for axis in _AXES[table])
    full = values.reindex(pd.MultiIndex.from_product([down, across]))
    return np.asarray(full, dtype=float).reshape(len(down), len(across))


def _name(code: int) -> str:
    return style.MECHANISM_NAMES[MECHANISMS[code]] if code >= 0 else "Not split by this model"


def _fullness(share: Grid | float) -> Grid:
    return np.asarray(np.interp(np.nan_to_num(share), [_FAINTEST, _FULLEST], [0.2, 1]))


def _filling(grid: Grid) -> dict[str, Any]:
    return {"extent": (0, grid.shape[1], len(grid), 0), "aspect": "auto", "interpolation": "none"}


def _paint(figure: Figure, axes: Axes, sheet: Grid) -> None:
    codes, shares = sheet
    # Mixed with white here, since SVG drops an array of opacities.
    hues = to_rgba_array(_COLOURS)[np.nan_to_num(codes).astype(int), :3]
    fullness = np.where(np.isnan(codes), 0, _fullness(shares))[..., None]
    axes.imshow(1 - fullness * (1 - hues), **_filling(codes))
    present, entries = np.unique(codes[~np.isnan(codes)]).astype(int), {}
    for code in present[present >= 0]:
        for share in (0.4, 0.6, 0.8):
            name = f"{_name(code).split()[0]}, {100 * share:.0f} %"
            entries[name] = Patch(color=_COLOURS[code], alpha=float(_fullness(share)), linewidth=0)
    columns = max(1, len(entries) // 3 + (-1 in present))
    if -1 in present:
        entries[_name(-1)] = Patch(color=style.UNSPLIT)
    legend(figure, entries, columns)

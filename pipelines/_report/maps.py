"""Maps of the dominant loss, and of the thermoelectric contribution."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from _pvte_shared.errors import InputError, suggest
from pipelines._report import style
from pipelines._report.results import Results
from pipelines._report.style import PANEL, label, legend, new_figure
from pipelines._simulate.sums import IRRADIANCE_BIN, WIND_EDGES
from pvte_core._interface.designs import LOSSES, MECHANISMS
from pvte_core._interface.solver import dominant_codes

Grid = NDArray[np.float64]
_COLOURS = [*(style.MECHANISM_COLOURS[name] for name in MECHANISMS), style.UNSPLIT]  # -1 is last
_LIGHT_EDGES = np.arange(0, 1401, IRRADIANCE_BIN)
_AXES = {
    "loss_calendar": {"month": np.arange(1, 13), "hour": np.arange(24)},
    "loss_regimes": {
        "wind_speed_min_m_s": WIND_EDGES[:-1],
        "irradiance_min_w_m2": _LIGHT_EDGES[:-1],
    },
}
_SITES_ACROSS = 5


def loss_calendar(results: Results, site: str, design: str) -> Figure:
    """The dominant loss by month and local hour, in sunlight."""
    grid = _dominant(_rows(results, "loss_calendar", site, design), "loss_calendar")
    figure, [axes] = new_figure(*PANEL, _title(results, "Dominant loss", site, design))
    _paint(figure, axes, grid, extent=(0, 24, 12.5, 0.5))
    _calendar_axes(axes)
    return figure


def loss_regimes(results: Results, site: str, design: str) -> Figure:
    """The dominant loss by wind and irradiance, over all air temperatures."""
    grid = _dominant(_rows(results, "loss_regimes", site, design), "loss_regimes")
    figure, [axes] = new_figure(*PANEL, _title(results, "Dominant loss", site, design))
    _paint(figure, axes, grid[::-1], extent=(0, _LIGHT_EDGES[-1], 0, len(grid)))
    axes.set_yticks(range(len(grid)), [f"{edge:g}" for edge in WIND_EDGES[:-1]])
    axes.set(xlabel="Irradiance on the plane (W/m²)", ylabel="Wind speed (m/s)")
    return figure


def loss_overview(
    results: Results, design: str, table: Literal["loss_calendar", "loss_regimes"] = "loss_calendar"
) -> Figure:
    """One of those two maps for every site at once, small."""
    rows = results.table(table)
    by_site = dict(list(rows[rows["design"] == design].groupby("site")))
    sites, is_calendar = (
        [site for site in results.sites if site in by_site],
        table == "loss_calendar",
    )
    lines = max(1, -(-len(sites) // _SITES_ACROSS))
    title = results.title(f"Dominant loss of {label(design)} at each site")
    figure, [axes] = new_figure(PANEL[0], 1.6 + 0.5 * lines, title)
    height, width = map(len, _AXES[table].values())
    top, side = height // 2, max(1, width // 8)
    sheet = np.full((lines * (height + top), _SITES_ACROSS * (width + side)), np.nan)
    for place, site in enumerate(sites):
        y, x = place // _SITES_ACROSS * (height + top) + top, place % _SITES_ACROSS * (width + side)
        grid = _dominant(by_site[site], table)
        sheet[y : y + height, x : x + width] = grid if is_calendar else grid[::-1]
        axes.text(x + width / 2, y, label(site, 12), fontsize=6.5, ha="center", va="bottom")
    _paint(figure, axes, sheet, extent=(0, sheet.shape[1], len(sheet), 0))
    axes.spines[:].set_visible(False)
    axes.set(xticks=[], yticks=[])
    axes.set_xlabel(
        "In each: hour (0 to 24 h)" if is_calendar else "In each: irradiance (0 to 1400 W/m²)"
    )
    axes.set_ylabel("Month (January on top)" if is_calendar else "Wind (0 to over 12 m/s)")
    return figure


def loss_positions(results: Results, design: str) -> Figure:
    """Each site's dominant loss over the year, by its position."""
    rows = results.yearly("annual").query("design == @design")
    sums = rows.groupby("case_id")[[f"{name}_kwh_m2" for name in LOSSES]].sum(min_count=1)
    places = results.table("cases").set_index("case_id").loc[sums.index]
    codes = dominant_codes(sums.to_numpy().T)
    figure, [axes] = new_figure(
        *PANEL, results.title(f"Dominant loss by position: {label(design)}")
    )
    marks = {}
    for code in np.unique(codes):
        here, look = places[codes == code], {"color": _COLOURS[code], "marker": "o^sDX"[code]}
        marks[_name(code)] = axes.scatter(here["longitude"], here["latitude"], 22, **look)
    axes.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)")
    axes.grid(alpha=0.3)
    legend(figure, marks, 2)
    return figure


def te_calendar(results: Results, site: str, design: str) -> Figure:
    """The layer's mean power by month and local hour, in sunlight. A cooler's is negative."""
    rows = _rows(results, "loss_calendar", site, design).set_index(["month", "hour"])
    grid = _on_grid(1000 * rows["te_kwh_m2"] / rows["hours"], "loss_calendar")
    largest = max(float(np.abs(np.nan_to_num(grid)).max()), 1e-3)
    figure, [axes] = new_figure(*PANEL, _title(results, "Thermoelectric power", site, design))
    image = axes.imshow(
        grid,
        "PuOr",
        vmin=-largest,
        vmax=largest,
        extent=(0, 24, 12.5, 0.5),
        aspect="auto",
        interpolation="none",
    )
    bar = figure.colorbar(image, label="W per m² of cell")
    bar.ax.tick_params(labelsize=8)
    bar.ax.yaxis.label.set_fontsize(9)
    _calendar_axes(axes)
    return figure


def _title(results: Results, text: str, site: str, design: str) -> str:
    return results.title(f"{text}: {label(design)}, {label(site)}", site)


def _rows(results: Results, table: str, site: str, design: str) -> pd.DataFrame:
    if design not in results.designs:
        raise InputError(f"The run has no design {design!r}. {suggest(design, results.designs)}")
    rows = results.table(table, site)
    return rows[rows["design"] == design]


def _dominant(rows: pd.DataFrame, table: str) -> Grid:
    """Positions in `MECHANISMS`; -1 where the losses are not split, and NaN without sun."""
    sums = rows.groupby(list(_AXES[table]))[[f"{name}_kwh_m2" for name in LOSSES]].sum(min_count=1)
    return _on_grid(pd.Series(dominant_codes(sums.to_numpy().T), sums.index), table)


def _on_grid(values: pd.Series, table: str) -> Grid:
    down, across = _AXES[table].values()
    full = values.reindex(pd.MultiIndex.from_product([down, across]))
    return np.asarray(full, dtype=float).reshape(len(down), len(across))


def _name(code: int) -> str:
    return style.MECHANISM_NAMES[MECHANISMS[code]] if code >= 0 else "Not split by this model"


def _paint(
    figure: Figure, axes: Axes, grid: Grid, extent: tuple[float, float, float, float]
) -> None:
    shades = ListedColormap([_COLOURS[code] for code in range(-1, len(MECHANISMS))])
    axes.imshow(
        grid,
        shades,
        vmin=-1.5,
        vmax=len(MECHANISMS) - 0.5,
        extent=extent,
        aspect="auto",
        interpolation="none",
    )
    codes = [-1] if np.nanmax(grid, initial=-1) < 0 else range(3 + (np.nanmax(grid) == 3))
    legend(figure, {_name(code): _COLOURS[code] for code in codes})


def _calendar_axes(axes: Axes) -> None:
    axes.set_yticks(range(1, 13), list(style.MONTH_LETTERS))
    axes.set(xticks=range(0, 25, 6), xlabel="Local standard time (h)", ylabel="Month")

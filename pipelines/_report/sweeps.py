"""A sweep as curves or a heat map, and an optimisation as its trials."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import described
from pipelines._report.results import Results
from pipelines._report.style import PANEL, label, legend, new_figure
from pvte_core._interface.designs import DESIGN_FIELDS

_QUANTITIES = {
    "net": ("net_kwh_m2_aperture", "Net yield (kWh/m² of aperture)"),
    "gain": ("te_gain_kwh_m2", "Gain over the sink (kWh/m²)"),
}
_MOST_CURVES = 5


def sweep(results: Results, site: str, design: str, quantity: str = "net") -> Figure:
    """The "net" yield or the layer's own "gain" over the keys that were varied.

    Of more than two keys, the two with most values are shown, at the best of the others.
    """
    column, axis = _QUANTITIES[quantity]
    rows = results.counted[["site", "year"]].drop_duplicates().merge(results.rows)
    rows = rows[(rows["site"] == site) & (rows["design"] == design) & (rows["variant"] != "")]
    if rows.empty:
        raise InputError(f"Nothing was varied for {design!r} at {site!r} in this run.")
    cases = rows.groupby("variant").agg(value=(column, "mean"), hot=("hours_over_limit", "any"))
    keys = _varied_values(cases.index)
    shown = list(keys.nunique().sort_values(ascending=False, kind="stable").index[:2])
    cases = cases.join(keys).sort_values(["hot", "value"], ascending=[True, False])
    best, cases = cases.iloc[0], cases.drop_duplicates(shown).sort_values(shown)

    figure, [axes] = new_figure(*PANEL, results.title(f"{label(design)} at {label(site)}", site))
    across, marks = _place(axes, cases[shown[0]], "x"), {}
    is_grid = len(cases) > 0.5 * cases[shown].nunique().prod()
    if len(shown) == 1 or (is_grid and cases[shown[1]].nunique() <= _MOST_CURVES):
        height = cases["value"]
        for level, curve in cases.groupby(shown[1]) if shown[1:] else [("", cases)]:
            [line] = axes.plot(
                across[curve.index], curve["value"], ".-" if len(curve) < 40 else "-"
            )
            if shown[1:]:
                marks[
                    label(
                        f"{shown[1]} = {level:.4g}" if isinstance(level, float) else f"{level}", 34
                    )
                ] = line
        axes.set_ylabel(axis)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(alpha=0.3)
    else:
        height = _place(axes, cases[shown[1]], "y")
        colours = _heat_map(axes, across, height, cases["value"], is_grid)
        bar = figure.colorbar(colours, format="{x:.5g}", extend="min")
        bar.set_label(axis, fontsize=9)
        bar.ax.tick_params(labelsize=8)
    if cases["hot"].any():
        hot = cases["hot"]
        [marks["Too hot"]] = axes.plot(
            across[hot], height[hot], "x", color="#E0457B", markersize=2.5, rasterized=True
        )
    star: dict[str, Any] = {
        "color": "white",
        "markeredgecolor": "black",
        "markersize": 12,
        "clip_on": False,
    }
    [marks["Best"]] = axes.plot(across[best.name], height[best.name], "*", **star)
    legend(figure, marks, 2)
    return figure


def _varied_values(variants: pd.Index) -> pd.DataFrame:
    parts = variants.to_series().str.extractall(
        r"(?P<key>[\w.]+)=(?P<value>.*?)(?= \w+\.[\w.]+=|$)"
    )
    values = parts.droplevel("match").set_index("key", append=True)["value"].unstack()
    numbers = values.apply(pd.to_numeric, errors="coerce").astype(float).dropna(axis="columns")
    return values.assign(**numbers)


def _place(axes: Axes, values: pd.Series, which: str) -> pd.Series:
    """Set up an axis for a key, and give its values' positions."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    if values.dtype.kind != "f":
        codes, names = pd.factorize(values)
        axis.set_ticks(range(len(names)), [label(str(name), 14) for name in names])
        axis.set_label_text(str(values.name))
        return pd.Series(codes, values.index)
    axis.set_label_text(
        f"{values.name} ({described(DESIGN_FIELDS[values.name], 'unit') or 'ratio'})"
    )
    if values.min() > 0 and values.max() >= 10 * values.min():
        axes.set(**{f"{which}scale": "log"})
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    return values


def _heat_map(
    axes: Axes, x: pd.Series, y: pd.Series, values: pd.Series, is_grid: bool
) -> ScalarMappable:
    lowest = values.quantile(0.1)  # or a few hopeless cases would take the whole scale
    if not is_grid:
        return axes.scatter(x, y, 10, values, vmin=lowest, cmap="cividis", rasterized=True)
    grid = pd.DataFrame({"x": x, "y": y, "value": values}).pivot(index="y", columns="x")["value"]
    edges = _edges(grid.columns, axes.get_xscale()), _edges(grid.index, axes.get_yscale())
    return axes.pcolormesh(*edges, grid, vmin=lowest, cmap="cividis", rasterized=True)


def _edges(centres: pd.Index, scale: str) -> np.typing.NDArray[np.float64]:
    even = np.log(centres) if scale == "log" else centres
    padded = np.pad(np.asarray(even, dtype=float), 1, mode="reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.asarray(np.exp(edges) if scale == "log" else edges)

"""A sweep as curves or a heat map, and an optimisation as its trials."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from pipelines.comparison.comparison import Comparison, as_list, comparison_of
from pipelines.figures.style import label, legend, new_figure, title_for
from pipelines.findings.design_words import axis_title, axis_unit, is_fraction
from pipelines.money.ranking import score
from pipelines.simulation.columns import header_of, schema
from pipelines.simulation.sums import year_weights
from pipelines.study.bounds import Bounds
from pvte_common.errors import InputError, suggest

_MOST_CURVES = 5
_BEST = {
    "net": "Most DC energy",
    "gain": "Largest net TE gain",
    "cost": "Lowest LCOE",
    "npv": "Highest NPV",
}
_KEY_AND_VALUE = r"(?P<key>[\w.]+)=(?P<value>.*?)(?= \w+\.[\w.]+=|$)"
_CROSS: dict[str, Any] = {"color": "#E0457B", "markersize": 3.5}
_STAR: dict[str, Any] = {"color": "white", "mec": "black", "markersize": 12, "clip_on": False}


def sweep(
    results: Comparison, site: str, design: str, quantity: str = "net", by: Sequence[str] = ()
) -> Figure:
    """Draw an annual figure against one or two of the parameters that a run varied.

    Where further parameters were varied, each point is the best variant that has its values.

    Parameters
    ----------
    results : Results
        A sweep or an optimisation.
    site, design : str
        Their names.
    quantity : str, default "net"
        "net" for the DC energy or "gain" for the net TE gain, both in kWh/m² of aperture; or any
        numeric column of `annual` or of `compare`.
    by : sequence of str, optional
        One or two dotted keys. The default is the two that have the most values.

    Returns
    -------
    matplotlib.figure.Figure
        Curves or a heat map, with a star on the best variant by the run's objective. Lengths are
        in mm, and fractions in %.

    Examples
    --------
    >>> import pvte
    >>> lengths = {"te.leg_length": "0.001:0.01:5:log"}
    >>> results = pvte.evaluate(["beirut"], ["teg"], sweep=lengths)
    >>> pvte.figures.sweep(results, "beirut", "teg", "gain").savefig("figure.png")
    """
    found = comparison_of(results)
    found.require(site, design)
    rows = found.cases.query("site == @site and design == @design and variant != ''")
    if rows.empty:
        raise InputError(
            f"Nothing was varied for {design!r} at {site!r} in this run. Run it with --sweep."
        )
    values, axis = _quantity(found, rows, quantity)
    study = found.studies[rows["run_id"].iloc[0]]
    prices = study.part_with(site, design).economics
    ranked = rows.assign(value=values, score=score(rows, study.objective, prices))
    keys = _varied_values(pd.Index(rows["variant"]))
    shown = _keys_to_show(keys, as_list(by))
    cases = ranked.set_index("variant")[["value", "valid", "is_best", "score"]].join(keys)
    cases = cases.sort_values(["is_best", "score"], ascending=[False, True])
    best, cases = cases.iloc[0], cases.drop_duplicates(shown).sort_values(shown)

    figure, [axes] = new_figure(
        4.6, 3.6, title_for(found, f"{label(design)} at {label(site)}", site)
    )
    across, marks = _place(axes, cases[shown[0]], "x"), {}
    is_grid = len(cases) > 0.5 * cases[shown].nunique().prod()
    if len(shown) == 1 or (is_grid and cases[shown[1]].nunique() <= _MOST_CURVES):
        height = cases["value"]
        for level, curve in cases.groupby(shown[1]) if shown[1:] else [("", cases)]:
            layout = ".-" if len(curve) < 40 else "-"
            [line] = axes.plot(across[curve.index], curve["value"], layout)
            if shown[1:]:
                marks[label(_level_name(shown[1], level), 34)] = line
        axes.set_ylabel(axis)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(alpha=0.3)
    else:
        height = _place(axes, cases[shown[1]], "y")
        colours = _heat_map(axes, across, height, cases["value"], is_grid)
        bar = figure.colorbar(colours, format="{x:.5g}", extend="min")
        bar.set_label(axis, fontsize=9)
        bar.ax.tick_params(labelsize=8)
    if len(invalid := cases.index[~cases["valid"]]):
        [marks["Not valid"]] = axes.plot(across[invalid], height[invalid], "x", **_CROSS)
        marks["Not valid"].set_rasterized(len(cases) > 500)
    if best["valid"]:
        [marks[_BEST[study.objective]]] = axes.plot(
            across[best.name], height[best.name], "*", **_STAR
        )
    legend(figure, marks, 2)
    return figure


def _quantity(found: Comparison, cases: pd.DataFrame, name: str) -> tuple[pd.Series, str]:
    """Return each case's annual figure, and its title with the unit."""
    if name == "gain":
        return cases["te_gain_kwh_m2_aperture"], "Net TE gain (kWh/m² of aperture)"
    name = "net_kwh_m2_aperture" if name == "net" else name
    stored = [field.name for field in schema("annual") if field.type == "double"]
    known = [*stored, *(each for each in cases.select_dtypes("float") if "." not in each)]
    if name not in known:
        raise InputError(f"There is no numeric annual column {name!r}. {suggest(name, known)}")
    if name in cases:
        values = cases[name]
    else:
        years = found.source.rows("annual", cases["case_id"], ["case_id", "year", "partial", name])
        years = years.drop_duplicates()
        weights = year_weights(years["partial"], years.groupby("case_id").ngroup())
        means = (years[name] * weights).groupby(years["case_id"]).sum(min_count=1)
        values = cases["case_id"].map(means)
    if values.isna().all():
        raise InputError(f"{name} is null for every variant of this design. Choose another column.")
    title = header_of(name)
    if is_fraction(name):
        return 100 * values, f"{title.removesuffix(' (fraction)')} (%)"
    if re.search("npv|capital|break_even", name):
        return values, f"{title} ({label(cases['currency'].iloc[0])})"
    if (cases["optics.concentration"] > 1).any() and not name.startswith(("poa", "ghi")):
        title = title.replace("(kWh/m²)", "(kWh/m² of cell)")
    return values, title


def _keys_to_show(varied: pd.DataFrame, chosen: list[str]) -> list[str]:
    for key in chosen:
        if key not in varied:
            raise InputError(f"The run did not vary {key}. {suggest(key, varied.columns)}")
    if len(set(chosen)) > 2:
        raise InputError("A figure has room for one or two parameters. Give --by at most twice.")
    by_count = varied.nunique().sort_values(ascending=False, kind="stable")
    return list(dict.fromkeys(chosen)) or list(by_count.index[:2])


def _varied_values(variants: pd.Index) -> pd.DataFrame:
    parts = variants.to_series().str.extractall(_KEY_AND_VALUE)
    values = parts.droplevel("match").set_index("key", append=True)["value"].unstack()
    numbers = values.apply(pd.to_numeric, errors="coerce").astype(float).dropna(axis="columns")
    return values.assign(**{key: numbers[key] * axis_unit(key).per_si_unit for key in numbers})


def _level_name(key: str, level: object) -> str:
    if isinstance(level, float):
        return f"{key} = {level:.4g} {axis_unit(key).name}".strip()
    return str(level)


def _place(axes: Axes, values: pd.Series, which: str) -> pd.Series:
    """Set up an axis for a parameter, and return its values' positions."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(axis_title(str(values.name)))
    if values.dtype.kind != "f":
        codes, names = pd.factorize(values)
        axis.set_ticks(range(len(names)), [label(str(name), 14) for name in names])
        return pd.Series(codes, values.index)
    if Bounds(values.min(), values.max()).is_wide:
        axes.set(**{f"{which}scale": "log"})
        axis.set_major_formatter("{x:g}")
        if max(values) < 100 * min(values):  # or there may be a single number on the axis
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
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

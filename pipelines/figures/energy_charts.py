"""Yields, gains, where the sunlight goes, and temperatures."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.figures import style
from pipelines.figures.style import PANEL, label, legend, new_figure, site_panels, title_for
from pvte_common.errors import InputError

Parts = dict[str, tuple[pd.Series, str]]  # each part by design, and its colour
_MOST_NAMED_SITES = 14
_ON_A_BAR: dict[str, Any] = {"fontsize": 8, "ha": "center", "va": "center", "in_layout": False}
_EXERGY = {
    "exergy_output": ("Net electricity", style.ELECTRICITY),
    "exergy_heat": ("Heat in the water", "#0072B2"),
    "exergy_te": ("Thermoelectric layer", "#332288"),
    "exergy_surfaces": ("Heat lost", style.UNSPLIT),
    "exergy_conversion": ("Sunlight to heat", "#C9719F"),
    "exergy_optical": ("Not absorbed", style.NOT_ABSORBED),
}


def yields(results: Comparison) -> Figure:
    """Draw the annual DC energy of each site and design.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        Bars in kWh/m² of aperture, hatched where a case is not valid.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.yields(results).savefig("figure.png")
    """
    found = comparison_of(results)
    title = title_for(found, "Annual DC energy")
    figure, axes = _by_site(found, found.best, "net_kwh_m2_aperture", "%.0f", title)
    axes.set_xlabel("kWh/m² of aperture")
    axes.set_xlim(min(0, axes.get_xlim()[0]), 1.08 * max(axes.get_xlim()[1], 0))
    return figure


def gains(results: Comparison) -> Figure:
    """Draw the net TE gain of each site and design.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        Bars in % of the yield of PV with the heat sink only.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.gains(results).savefig("figure.png")
    """
    found = comparison_of(results)
    rows = found.best.query("has_layer").assign(percent=lambda r: 100 * r["gain_over_sink"])
    if rows["percent"].isna().all():
        raise InputError("The run has no TE layer on a PV module that yields energy. Add teg.")
    figure, axes = _by_site(found, rows, "percent", "%+.2g", title_for(found, "Net TE gain"))
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel("% against PV with the heat sink only")
    reach = max(1, rows["percent"].abs().max())  # a trifle must not fill the axis
    lowest = min(rows["percent"].min() - 0.2 * reach, -0.3 * reach)
    axes.set_xlim(lowest, max(rows["percent"].max() + 0.2 * reach, 0.3 * reach))
    return figure


def monthly_yield(results: Comparison, site: Names) -> Figure:
    """Draw each design's DC energy by month, averaged over the years.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        Lines in kWh/m² of aperture.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.monthly_yield(results, "beirut").savefig("figure.png")
    """
    found = comparison_of(results)
    figure, grid = _by_month(
        found,
        site,
        "DC energy by month",
        lambda name: found.mean_months(name, "net_kwh_m2_aperture"),
    )
    grid[0].set_ylim(min(0, grid[0].get_ylim()[0]), None)
    return figure


def monthly_gain(results: Comparison, site: Names) -> Figure:
    """Draw each design's DC energy less its reference PV module's, by month.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        Lines in kWh/m² of aperture, for each design with an add-on and a valid reference.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv-fins", "teg-fins"])
    >>> pvte.figures.monthly_gain(results, "beirut").savefig("figure.png")
    """
    found = comparison_of(results)
    cases = with_monthly_gains(found)
    if not cases["site"].isin(as_list(site)).any():
        raise InputError(
            "No design has an add-on on a module that is valid without it. Add pv-fins."
        )

    def gains(name: str) -> pd.Series:
        concentration = cases[cases["site"] == name].set_index("design")["optics.concentration"]
        kwh = found.mean_months(name, "net_kwh_m2") - found.mean_months(name, "plain_pv_kwh_m2")
        return kwh.div(concentration, level="design").dropna()

    figure, grid = _by_month(found, site, "DC energy over the reference PV module's", gains)
    # A cooler can lose a hundred times what fins gain.
    largest = pd.concat(map(gains, as_list(site))).abs().groupby("design").max()
    if largest.max() > 10 * largest.min() > 0:
        grid[0].set_yscale("symlog", linthresh=1)
        grid[0].autoscale(axis="y")
        grid[0].yaxis.set_major_formatter("{x:g}")
        grid[0].set_ylabel("kWh/m² of aperture\n(logarithmic beyond ±1)")
    for axes in grid:
        axes.axhline(0, color="black", linewidth=0.8)
    return figure


def with_monthly_gains(found: Comparison) -> pd.DataFrame:
    best = found.best
    return best[(best["plain_gain_kwh_m2"] != 0) & (best["plain_pv_valid"] | best["partial"])]


def _by_month(
    found: Comparison, site: Names, heading: str, months_at: Callable[[str], pd.Series]
) -> tuple[Figure, list[Axes]]:
    figure, grid = site_panels(as_list(site), _with_legend(found), title_for(found, heading, site))
    lines = {}
    for axes, name in zip(grid, as_list(site), strict=True):
        months = months_at(name)
        for design in _designs_in(found, months.index.unique("design")):
            look = style.look_of(design, found.designs)
            [lines[label(design)]] = axes.plot(months[design], ms=3.5, **look)
        axes.set_xticks(range(1, 13), list(style.MONTH_LETTERS))
        axes.grid(axis="y", alpha=0.3)
    grid[0].set_ylabel("kWh/m² of aperture")
    legend(figure, lines, _columns_for(lines, len(grid)))
    return figure, grid


def energy_split(results: Comparison, site: Names) -> Figure:
    """Draw where the sunlight on the aperture goes. What a cooler consumes leaves as heat too.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        Stacked bars in % of the sunlight.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.energy_split(results, "beirut").savefig("figure.png")
    """
    found = comparison_of(results)

    def split(sums: pd.DataFrame) -> Parts:
        losses = {name: sums[f"{name}_kwh_m2"] for name in style.LOSS_COLOURS}
        other = sums["loss_kwh_m2"] + sums["stored_kwh_m2"] - sum(losses.values())
        return {
            "Net electricity": (sums["net_kwh_m2"] - sums["te_night_kwh_m2"], style.ELECTRICITY),
            **{style.LOSS_NAMES[n]: (loss, style.LOSS_COLOURS[n]) for n, loss in losses.items()},
            "Other heat": (other, style.UNSPLIT),
            "Not absorbed": (sums["sunlight_kwh_m2"] - sums["absorbed_kwh_m2"], style.NOT_ABSORBED),
        }

    return _stacked(found, site, "annual", split, "the sunlight")


def exergy_split(results: Comparison, site: Names) -> Figure:
    """Draw where the sunlight's exergy, its capacity for work, is delivered or lost.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        Stacked bars in % of the exergy.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.exergy_split(results, "beirut").savefig("figure.png")
    """
    found = comparison_of(results)

    def split(sums: pd.DataFrame) -> Parts:
        return {text: (sums[f"{name}_kwh_m2"], colour) for name, (text, colour) in _EXERGY.items()}

    return _stacked(found, site, "exergy", split, "the sunlight's exergy")


def cell_temperatures(results: Comparison, site: Names) -> Figure:
    """Draw for how long the cell is above each temperature.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        Duration curves in °C, or without hourly rows only the highest temperatures.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.cell_temperatures(results, "beirut").savefig("figure.png")
    """
    found = comparison_of(results)
    sites, lines = as_list(site), {}
    figure, grid = site_panels(
        sites, _with_legend(found), title_for(found, "Cell temperature", site)
    )
    cases = {name: found.rows_of("cases", name).set_index("design") for name in sites}
    shown = found.best[found.best["site"].isin(sites)]
    hourly = found.source.rows(
        "hourly", shown["case_id"], ["site", "design", "poa_w_m2", "temp_cell_c"]
    )
    steps = hourly[hourly["poa_w_m2"] > 0].groupby(["site", "design"])["temp_cell_c"]
    has_steps = len(steps) == len(shown)
    shares = np.linspace(0, 1, 60) ** 2  # the hottest hours matter most
    for axes, name in zip(grid, sites, strict=True):
        highest = found.rows_of("annual", name).groupby("design")["temp_cell_max_c"].max()
        for design in _designs_in(found, cases[name].index):
            look, place = style.look_of(design, found.designs), found.designs.index(design)
            if has_steps:
                hottest_first = steps.get_group((name, design)).quantile(1 - shares)
                [drawn] = axes.plot(100 * shares, hottest_first, markevery=12, ms=3.5, **look)
            else:
                [drawn] = axes.bar(place, highest[design], 0.6, color=look["color"])
            lines[label(design)] = drawn
        if has_steps:
            axes.set_xlabel("Share of sunlit time that is hotter (%)")
        else:
            axes.set_xticks([])
        for limit in cases[name]["pv.max_temperature"].unique():
            lines[f"Limit, {limit:g} °C"] = axes.axhline(limit, color="black", linestyle=":")
    grid[0].set_ylabel("Cell temperature (°C)" if has_steps else "Highest cell temperature (°C)")
    legend(figure, lines, _columns_for(lines, len(grid)))
    return figure


def _with_legend(found: Comparison) -> float:
    """Return a panel's height in inches, with room for a legend of many designs."""
    return PANEL[1] + 0.08 * max(len(found.designs) - 6, 0)


def _designs_in(found: Comparison, present: pd.Index) -> list[str]:
    return [design for design in found.designs if design in present]


def _columns_for(names: Mapping[str, object], panels: int = 1) -> int:
    panels = min(panels, 3)
    return max(1, min(3 * panels, 45 * panels // (5 + max(map(len, names), default=0))))


def _by_site(
    found: Comparison, rows: pd.DataFrame, column: str, layout: str, title: style.Title
) -> tuple[Figure, Axes]:
    values = rows.groupby(["site", "design"])[column].mean().unstack().reindex(found.sites)
    invalid = {(row.site, row.design) for row in rows[~rows["valid"]].itertuples()}
    designs, is_named = _designs_in(found, values.columns), len(values) <= _MOST_NAMED_SITES
    if not is_named:
        values = values.loc[found.sites_by_irradiation]
    legend_height = 0.17 * len(designs) / _columns_for(dict.fromkeys(map(label, designs)))
    bars_height = (0.06 + 0.135 * len(designs)) * len(values) if is_named else 2.4
    height = 1.3 + legend_height + bars_height
    figure, [axes] = new_figure(PANEL[0], max(height, PANEL[1]), title)
    marks: dict[str, object] = {}
    for place, design in enumerate(designs):
        ranks, look = np.arange(len(values)) + 1, style.look_of(design, found.designs)
        if is_named:
            middles = ranks + style.bar_offset(place, len(designs))
            thickness = min(0.7 / len(designs), 0.3)
            bars = axes.barh(middles, values[design], thickness, color=look["color"])
            axes.bar_label(bars, fmt=layout, fontsize=8, padding=2)
            for bar, site in zip(bars, values.index, strict=True):
                if (site, design) in invalid:
                    bar.set(hatch="////", edgecolor="white", linewidth=0)
            marks[label(design)] = look["color"]
        else:
            [marks[label(design)]] = axes.plot(values[design], ranks, ls="", markersize=2.5, **look)
    if is_named and invalid:
        marks["Not valid"] = Patch(facecolor=style.UNSPLIT, hatch="////", edgecolor="white")
    if is_named:
        axes.set_yticks(np.arange(len(values)) + 1, [label(site, 18) for site in values.index])
    else:
        axes.set_ylabel("Site (rank by irradiation)")
    axes.set_ylim(len(values) + 0.5, 0.5)
    axes.grid(axis="x", alpha=0.3)
    if marks:
        legend(figure, marks, _columns_for(marks))
    return figure, axes


def _stacked(
    found: Comparison, site: Names, table: str, split: Callable[[pd.DataFrame], Parts], what: str
) -> Figure:
    """Draw a bar for each design, of the parts into which `split` divides a table's sums."""
    sites, designs, shown = as_list(site), found.designs, {}
    height = (2.2 if len(sites) == 1 else 1.5) + 0.27 * len(designs)
    figure, grid = site_panels(sites, height, title_for(found, f"Where {what} goes", site))
    for axes, name in zip(grid, sites, strict=True):
        rows = found.of_counted_years(table, name)
        parts = split(rows.groupby("design").sum(numeric_only=True).reindex(designs))
        whole = pd.concat([part for part, _ in parts.values()], axis=1).sum(axis=1, skipna=False)
        right, left = np.zeros((2, len(designs)))
        for text, (part, colour) in parts.items():
            share = (100 * part / whole.where(whole > 0)).fillna(0).to_numpy()
            if np.abs(share).max(initial=0) < 0.05:
                continue
            starts = np.where(share < 0, left, right)
            axes.barh(range(len(designs)), share, 0.7, starts, color=colour)
            ink = "white" if sum(int(colour[i : i + 2], 16) for i in (1, 3, 5)) < 400 else "black"
            for row in np.flatnonzero(np.abs(share) >= 7).tolist():
                middle = starts[row] + share[row] / 2
                axes.text(middle, row, f"{share[row]:.0f}", color=ink, **_ON_A_BAR)
            right, left = right + np.maximum(share, 0), left + np.minimum(share, 0)
            shown[text] = colour
        axes.set_xlabel(f"Share of {what} (%)")
    style.name_rows(grid[0], [label(design, 16) for design in designs])
    legend(figure, shown, 2 if len(sites) == 1 else 5)
    return figure

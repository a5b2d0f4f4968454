"""Yields, gains, where the sunlight goes, and temperatures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines._report import style
from pipelines._report.results import Results
from pipelines._report.style import PANEL, label, legend, new_figure

_MOST_NAMED_SITES = 14
_EXERGY = {
    "exergy_output": ("Net electricity", style.ELECTRICITY),
    "exergy_te": ("Thermoelectric layer", "#332288"),
    "exergy_surfaces": ("Heat lost", style.UNSPLIT),
    "exergy_conversion": ("Light to heat", "#C9719F"),
    "exergy_optical": ("Not absorbed", style.NOT_ABSORBED),
}


def yields(results: Results) -> Figure:
    """Net yield per m² of aperture, by site and design."""
    title = results.title("Net yield")
    figure, axes = _by_site(results, results.counted, "net_kwh_m2_aperture", "%.0f", title)
    axes.set_xlabel("kWh per m² of aperture")
    axes.set_xlim(min(0, axes.get_xlim()[0]), 1.08 * max(axes.get_xlim()[1], 0))
    return figure


def gains(results: Results) -> Figure:
    """What the layer itself adds: each hybrid against the same module and sink without it."""
    rows = results.counted.query("has_layer").assign(percent=lambda r: 100 * r["gain_over_sink"])
    figure, axes = _by_site(
        results, rows, "percent", "%+.2f", results.title("The layer's own gain")
    )
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel("Against the sink alone (%)")
    if (largest := rows["percent"].abs().max()) > 10:
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlim(min(-1, 5 * rows["percent"].min()), max(1, 5 * rows["percent"].max()))
        axes.set_xlabel("Against the sink alone (%, log beyond ±1)")
    else:
        reach = 1.4 * max(1, largest)  # a trifle must not fill the axis
        axes.set_xlim(-reach, reach)
    return figure


def monthly_yield(results: Results, site: str) -> Figure:
    """Each design's net yield by month, averaged over the years."""
    months = (
        results.yearly("monthly", site).groupby(["design", "month"])["net_kwh_m2_aperture"].mean()
    )
    figure, [axes] = new_figure(*PANEL, results.title(f"Yield by month: {label(site)}", site))
    lines = {}
    for design in _designs_in(results, months.index.unique("design")):
        [lines[label(design)]] = axes.plot(months[design], markersize=3.5, **_look(results, design))
    axes.set_xticks(range(1, 13), list(style.MONTH_LETTERS))
    axes.set(
        xlabel="Month", ylabel="kWh per m² of aperture", ylim=(min(0, 1.1 * months.min()), None)
    )
    axes.grid(axis="y", alpha=0.3)
    legend(figure, lines, _columns_for(lines))
    return figure


def energy_split(results: Results, site: str) -> Figure:
    """Where the sunlight on the aperture goes. A cooler's draw leaves as heat too."""
    sums = _totals(results, "annual", site)
    losses = {name: sums[f"{name}_kwh_m2"] for name in style.LOSS_COLOURS}
    parts = {"Net electricity": (sums["net_kwh_m2"] - sums["te_night_kwh_m2"], style.ELECTRICITY)}
    parts |= {
        style.LOSS_NAMES[name]: (loss, style.LOSS_COLOURS[name]) for name, loss in losses.items()
    }
    parts["Heat, not split"] = sums["loss_kwh_m2"] - sum(losses.values()), style.UNSPLIT
    parts["Not absorbed"] = sums["sunlight_kwh_m2"] - sums["absorbed_kwh_m2"], style.NOT_ABSORBED
    title = results.title(f"Where the sunlight goes: {label(site)}", site)
    return _stacked(parts, sums["sunlight_kwh_m2"], title, "Share of the sunlight (%)")


def exergy_split(results: Results, site: str) -> Figure:
    """Where the sunlight's exergy, its capacity for work, is delivered or lost."""
    sums = _totals(results, "exergy", site)
    parts = {text: (sums[f"{name}_kwh_m2"], colour) for name, (text, colour) in _EXERGY.items()}
    title = results.title(f"Where its exergy goes: {label(site)}", site)
    return _stacked(parts, sums["exergy_input_kwh_m2"], title, "Share of the sunlight's exergy (%)")


def cell_temperatures(results: Results, site: str) -> Figure:
    """For how long the cell is above each temperature, or without hourly rows only its highest."""
    cases = results.table("cases", site).set_index("design")
    steps = results.table("hourly", site).query("poa_w_m2 > 0")
    figure, [axes] = new_figure(*PANEL, results.title(f"Cell temperature: {label(site)}", site))
    designs, lines = _designs_in(results, cases.index), {}
    if set(steps["design"]) >= set(designs):
        shares = np.linspace(0, 1, 60) ** 2  # the hottest hours matter most
        for design in designs:
            hottest_first = steps.loc[steps["design"] == design, "temp_cell_c"].quantile(1 - shares)
            look = _look(results, design)
            [lines[label(design)]] = axes.plot(
                100 * shares, hottest_first, markevery=12, ms=3.5, **look
            )
        axes.set(xlabel="Share of sunlit time that is hotter (%)", ylabel="Cell temperature (°C)")
    else:
        highest = results.table("annual", site).groupby("design")["temp_cell_max_c"].max()[designs]
        colours = [_look(results, design)["color"] for design in designs]
        axes.bar(range(len(designs)), highest, 0.5, color=colours)
        axes.set_xticks(
            range(len(designs)), [label(d, 14) for d in designs], rotation=20, ha="right"
        )
        axes.set(ylabel="Highest cell temperature (°C)", xlim=(-1, len(designs)))
    for limit in cases["pv.max_temperature"].unique():
        lines[f"Limit, {limit:g} °C"] = axes.axhline(limit, color="black", linestyle=":")
    legend(figure, lines, min(3, _columns_for(lines)))
    return figure


def _designs_in(results: Results, present: pd.Index) -> list[str]:
    return [design for design in results.designs if design in present]


def _look(results: Results, design: str) -> dict[str, Any]:
    place = results.designs.index(design)
    colour = style.DESIGN_COLOURS[place % len(style.DESIGN_COLOURS)]
    return {"color": colour, "marker": style.MARKERS[(place + place // 7) % len(style.MARKERS)]}


def _columns_for(names: Mapping[str, object]) -> int:
    return max(1, min(4, 50 // (5 + max(map(len, names), default=0))))


def _by_site(
    results: Results, rows: pd.DataFrame, column: str, layout: str, title: str
) -> tuple[Figure, Axes]:
    values = rows.groupby(["site", "design"])[column].mean().unstack().reindex(results.sites)
    designs, is_named = _designs_in(results, values.columns), len(values) <= _MOST_NAMED_SITES
    if not is_named:
        values = values.loc[
            results.counted.groupby("site")["poa_kwh_m2"].mean().sort_values().index[::-1]
        ]
    height = 1.6 + (0.06 + 0.125 * len(designs)) * len(values) if is_named else 4
    figure, [axes] = new_figure(PANEL[0], max(height, PANEL[1]), title)
    marks: dict[str, object] = {}
    for place, design in enumerate(designs):
        ranks, look = np.arange(len(values)) + 1, _look(results, design)
        if is_named:
            middles = ranks + 0.8 * ((place + 0.5) / len(designs) - 0.5)
            bars = axes.barh(
                middles, values[design], min(0.7 / len(designs), 0.3), color=look["color"]
            )
            axes.bar_label(bars, fmt=layout, fontsize=7, padding=2)
            marks[label(design)] = look["color"]
        else:
            [marks[label(design)]] = axes.plot(values[design], ranks, ls="", markersize=2.5, **look)
    if is_named:
        axes.set_yticks(np.arange(len(values)) + 1, [label(site, 18) for site in values.index])
    else:
        axes.set_ylabel("Site (rank by irradiation)")
    axes.set_ylim(len(values) + 0.5, 0.5)
    axes.grid(axis="x", alpha=0.3)
    if marks:
        legend(figure, marks, _columns_for(marks))
    return figure, axes


def _totals(results: Results, table: str, site: str) -> pd.DataFrame:
    sums = results.yearly(table, site).groupby("design").sum(numeric_only=True)
    return sums.loc[_designs_in(results, sums.index)]


def _stacked(
    parts: Mapping[str, tuple[pd.Series, str]], whole: pd.Series, title: str, axis: str
) -> Figure:
    figure, [axes] = new_figure(PANEL[0], 2.2 + 0.27 * len(whole), title)
    rows, right, left, shown = range(len(whole)), np.zeros(len(whole)), np.zeros(len(whole)), {}
    for name, (part, colour) in parts.items():
        share = (100 * part / whole.where(whole > 0)).fillna(0).to_numpy()
        if np.abs(share).max(initial=0) < 1e-6:
            continue
        bars = axes.barh(rows, share, 0.7, np.where(share < 0, left, right), color=colour)
        is_dark = sum(int(colour[i : i + 2], 16) for i in (1, 3, 5)) < 400
        numbers = [f"{value:.0f}" if abs(value) >= 7 else "" for value in share]
        axes.bar_label(
            bars, numbers, label_type="center", fontsize=7, color="white" if is_dark else "black"
        )
        right, left, shown[name] = right + np.maximum(share, 0), left + np.minimum(share, 0), colour
    axes.set_yticks(rows, [label(design, 16) for design in whole.index])
    axes.set(xlabel=axis, ylim=(len(whole) - 0.5, -0.5))
    legend(figure, shown, 2)
    return figure

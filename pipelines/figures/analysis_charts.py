"""Figures that only some results hold: uncertainty, frontiers, several years, and a fit."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines.comparison.analysis_findings import bundled_values
from pipelines.comparison.comparison import Comparison, comparison_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, new_figure, title_for
from pipelines.findings.analyses import CLAIMS
from pipelines.findings.design_words import axis_title, axis_unit, input_in_words
from pipelines.simulation.columns import header_of
from pipelines.study.bounds import Bounds
from pvte_common.errors import InputError
from pvte_common.parameters import unit_of_difference
from pvte_common.wording import first_few

_MOST_CASES, _MOST_DRIVERS = 12, 6


def _require(rows: pd.DataFrame, remedy: str) -> pd.DataFrame:
    if rows.empty:
        raise InputError(f"These results hold nothing for this figure. {remedy}")
    return rows


def _names(rows: pd.DataFrame) -> list[str]:
    return [f"{label(row.design, 14)}, {label(row.site, 14)}" for row in rows.itertuples()]


def _each_case(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [part for _, part in rows.groupby(["site", "design"], sort=False)]


def _title(found: Comparison, heading: str, cases: int) -> style.Title:
    """Make a title that says so if there are more cases than a figure has room for."""
    shown = f": the first {_MOST_CASES} of {cases} cases" if cases > _MOST_CASES else ""
    return title_for(found, heading + shown)


def _colour(place: int) -> str:
    return str(style.look_of_site(place)["color"])


def uncertain_gains(found: Comparison) -> pd.DataFrame:
    rows = found.analyses("uncertainties")
    return rows[(rows["valid_share"] > 0) & rows["probability_of_gain"].notna()]


def frontier_rows(found: Comparison) -> pd.DataFrame:
    rows = found.analyses("thresholds")
    return rows[rows["other_key"].notna() & rows["valid"].fillna(False)]


def chances(results: Comparison) -> Figure:
    """Draw the uncertainty of the net TE gain, and the inputs that it depends on most.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        The gain from its 10th to its 90th percentile in kWh/m² of cell, and Sobol indices in %.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.uncertainty(sites=["beirut"], samples=8, direct=True)
    >>> pvte.figures.chances(pvte.Results()).savefig("figure.png")
    """
    found = comparison_of(results)
    rows = _require(uncertain_gains(found), "Run `pvte uncertainty` on a valid TE design.")
    title, rows = _title(found, "Uncertainty of the net TE gain", len(rows)), rows[:_MOST_CASES]
    figure, (spread, drivers) = new_figure(9, max(2.8, 1.4 + 0.28 * len(rows)), title, columns=2)
    shares = pd.DataFrame(list(rows["sensitivity"])).fillna(0)
    shares = shares[shares.mean().nlargest(_MOST_DRIVERS).index]
    for place, row in enumerate(rows.itertuples()):
        colour, percentiles = _colour(place), [row.te_gain_q10, row.te_gain_q90]
        spread.plot(percentiles, [place] * 2, color=colour, linewidth=5, solid_capstyle="butt")
        spread.plot(row.te_gain_q50, place, "|", color="black", markersize=11)
        heights = np.arange(shares.shape[1]) + style.bar_offset(place, len(rows))
        drivers.barh(heights, 100 * shares.iloc[place], 0.75 / len(rows), color=colour)
    spread.axvline(0, color="black", linewidth=0.8)
    style.name_rows(spread, _names(rows))
    spread.set_xlabel("Net TE gain (kWh/m² of cell): 10th, 50th and 90th percentile")
    style.name_rows(drivers, [fill(input_in_words(key), 30) for key in shares.columns])
    drivers.set_xlabel("Share of its variance (%, total Sobol index)")
    return figure


def frontier(results: Comparison) -> Figure:
    """Draw the last frontier that `threshold` found, with the bundled cells and materials.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        One parameter's threshold against the other parameter, each in its own unit.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.threshold(sites=["beirut"], points=2, direct=True)
    >>> pvte.figures.frontier(pvte.Results()).savefig("figure.png")
    """
    found = comparison_of(results)
    rows = frontier_rows(found)
    last = _require(rows, "Run `pvte threshold`.").sort_values("run_id").iloc[-1]
    asked = ["key", "other_key", "criterion", "legs_optimized"]
    rows = rows[(rows[asked] == last[asked]).all(axis="columns")]
    sides = set(rows.dropna(subset="value")["holds"])
    where = "on one side of the line" if sides else rows["holds"].mode()[0]
    where = f"{min(sides)} the line" if len(sides) == 1 else where
    cases = _each_case(rows)
    title = _title(found, f"The {' '.join(CLAIMS[last['criterion']])} {where}", len(cases))
    figure, [axes] = new_figure(5.6, 4.0, title)
    x_scale = axis_unit(last["other_key"]).per_si_unit
    y_scale = axis_unit(last["key"]).per_si_unit
    across = Bounds(x_scale * rows["other_value"].min(), x_scale * rows["other_value"].max())
    up = Bounds(y_scale * rows["low"].min(), y_scale * rows["high"].max())
    lines = {}
    for place, part in enumerate(cases[:_MOST_CASES]):
        x = x_scale * part["other_value"]
        y = y_scale * part["value"]
        # Beyond the range, the line is dotted along the edge that it leaves by.
        never_at, always_at = (up.low, up.high) if sides == {"below"} else (up.high, up.low)
        at_edge = part["holds"].map({"nowhere": never_at, "everywhere": always_at})
        axes.plot(x, y.fillna(at_edge), ":", color=_colour(place), clip_on=False)
        [lines[_names(part)[0]]] = axes.plot(x, y, ".-", color=_colour(place))
        for holds, marker, name in (("nowhere", "x", "Never"), ("everywhere", "o", "Always")):
            has_it = part["holds"] == holds
            if has_it.any():
                look: dict[str, Any] = {"color": "black", "markersize": 5, "clip_on": False}
                [lines[f"{name} in this range"]] = axes.plot(
                    x[has_it], at_edge[has_it], marker, **look
                )
    axes.set(xscale="log" if across.is_wide else "linear", yscale="log" if up.is_wide else "linear")
    axes.set(xlim=across, ylim=up, xlabel=axis_title(last.other_key), ylabel=axis_title(last.key))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    _mark(axes, last["other_key"], across, "x")
    _mark(axes, last["key"], up, "y")
    legend(figure, lines, 3)
    return figure


def _mark(axes: Axes, key: str, ends: Bounds, which: str) -> None:
    """Name the bundled hardware on the far edge, together where it is too near to tell apart."""
    groups: list[tuple[float, list[str]]] = []
    line, turn = (axes.axvline, 90) if which == "x" else (axes.axhline, 0)
    least_gap = 0.09 if style.is_for_a_phone() else 0.045
    for name, in_si in sorted(bundled_values(key).items(), key=lambda mark: mark[1]):
        value = in_si * axis_unit(key).per_si_unit
        if ends.low <= value <= ends.high:
            line(value, color="#BBBBBB", linewidth=0.6, zorder=0)
            if groups and ends.share_of(value) - ends.share_of(groups[-1][0]) < least_gap:
                groups[-1][1].append(name)
            else:
                groups.append((value, [name]))
    if groups:
        edge = axes.secondary_xaxis("top") if which == "x" else axes.secondary_yaxis("right")
        names = [
            first_few(names, 1 if turn or style.is_for_a_phone() else 3) for _, names in groups
        ]
        edge.set_ticks([value for value, _ in groups], names, fontsize=8, rotation=turn)
        edge.minorticks_off()


def years(results: Comparison) -> Figure:
    """Draw each whole year's DC energy and net TE gain.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        Lines in kWh/m².

    Examples
    --------
    >>> import pvte
    >>> import pandas as pd
    >>> year = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]]
    >>> pd.concat([year, year.shift(365, freq="D")]).to_csv("two.csv", index_label="time")
    >>> place = {"latitude": 33.87, "longitude": 35.5, "stamp": "middle"}
    >>> _ = pvte.run(weather="two.csv", weather_options=place, designs=["teg"], direct=True)
    >>> pvte.figures.years(pvte.Results()).savefig("figure.png")
    """
    found = comparison_of(results)
    rows = found.years.query("is_best and whole_years > 1 and not partial")
    cases = _each_case(_require(rows, "They need several whole years."))
    title = _title(found, "Year by year", len(cases))
    figure, (energy, gain) = new_figure(9, 3, title, columns=2)
    lines = {}
    for place, part in enumerate(cases[:_MOST_CASES]):
        marker = style.MARKERS[place // 2 % len(style.MARKERS)]
        look: dict[str, Any] = {"color": _colour(place), "marker": marker, "markersize": 3.5}
        [lines[_names(part)[0]]] = energy.plot(part["year"], part["net_kwh_m2_aperture"], **look)
        gain.plot(part["year"], part["te_gain_kwh_m2_aperture"].where(part["has_layer"]), **look)
    gain.axhline(0, color="black", linewidth=0.8)
    energy.set_ylabel("DC energy (kWh/m² of aperture)")
    gain.set_ylabel("Net TE gain (kWh/m² of aperture)")
    for axes in (energy, gain):
        axes.locator_params(axis="x", integer=True)
    legend(figure, lines, 4)
    return figure


def fitted_rig(results: Comparison) -> Figure:
    """Draw a fitted design against its measurements, on days that were kept out of the fit.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        A scatter plot for each measured quantity, in its own unit.

    Examples
    --------
    >>> import pvte
    >>> year = pvte.bundled_year("beirut")
    >>> log = year.table[["temp_air", "wind_speed"]].join(pvte.light_on_module(year)["poa_global"])
    >>> log["temp_module"] = log["temp_air"] + 0.025 * log["poa_global"]
    >>> _ = pvte.fit(log[4000:4300], bounds={"surfaces.height": (0.1, 10)}, write="fitted.toml")
    >>> _ = pvte.run("fitted.toml", sites=["beirut"], direct=True)
    >>> pvte.figures.fitted_rig(pvte.Results()).savefig("figure.png")
    """
    found = comparison_of(results)
    if not (fitted := found.fitted):
        raise InputError("This run has no fitted design. Run a study from `pvte fit --write`.")
    count, title = len(fitted.series), f"{label(fitted.design)} beside {label(fitted.log, 40)}"
    figure, grid = new_figure(min(0.7 + 2.8 * count, 9), 3, style.Title(title), columns=count)
    for axes, (name, series) in zip(grid, fitted.series.items(), strict=True):
        axes.plot(series.measured, series.modelled, ".", color=style.MEASURED, markersize=4)
        axes.axline((series.measured[0],) * 2, slope=1, color=style.MODELLED, linewidth=1)
        rmse = f"RMSE {series.rmse:.2g} {unit_of_difference(series.unit)}"
        style.name_panel(axes, f"{header_of(name)}\n{rmse}")
        axes.set(xlabel=f"Measured ({series.unit})", ylabel=f"Model ({series.unit})")
    return figure

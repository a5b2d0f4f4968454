"""The course of a day, or of a few."""

import datetime as dt
from itertools import chain
from typing import Any

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison, Names, comparison_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, new_figure, title_for
from pvte_common.errors import InputError

Day = str | dt.date | None
_COLUMNS = [
    *("design", "local_time", "poa_w_m2", "temp_air_c", "temp_cell_c", "temp_hot_c"),
    *("temp_cold_c", "pv_w_m2", "te_w_m2", "te_voltage_v", "pcm_liquid_fraction"),
    *("heat_recovered_w_m2", "temp_outlet_c"),
]
_MOST_LINES_IN_A_CORNER = 4
_DAY = pd.Timedelta(days=1)


def day(
    results: Comparison, site: str, design: Names | None = None, start: Day = None, end: Day = None
) -> Figure:
    """Draw irradiance, temperatures, and PV and TE power over a day or a span of days.

    Parameters
    ----------
    results : Results
        A run that stored its hourly rows.
    site : str
        The site's name.
    design : str or list of str, optional
        One design or several. The default is all of the run's.
    start, end : str or datetime.date, optional
        The first and the last day in local standard time, as "2023-06-21" or "06-21". The default
        is the sunniest day, and `end` defaults to `start`.

    Returns
    -------
    matplotlib.figure.Figure
        Power is DC, in W/m² of aperture, or in W if the designs have a `pv.area`.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["madinah"], ["teg"])
    >>> pvte.figures.day(results, "madinah", "teg", "06-21").savefig("day.png")
    """
    found = comparison_of(results)
    cases = found.best_at(site, design)
    steps = _hourly_rows(found, cases)
    first, last = _period(steps[steps["design"] == cases["design"].iloc[0]], start, end)
    steps = steps[steps["local_time"].between(first, last + _DAY, inclusive="left")]
    if steps.empty:
        raise InputError(f"The weather has no rows from {first:%Y-%m-%d} to {last:%Y-%m-%d}.")
    dates = " to ".join(dict.fromkeys(f"{each.day} {each:%B %Y}" for each in (first, last)))
    sunniest = ", the sunniest day" if start is None else ""
    title = title_for(found, f"{label(site)}, {dates}{sunniest}", site)
    is_panel = cases["panel_m2"].notna().all()
    curves = {}
    for case in cases.to_dict("records"):
        rows = steps[steps["design"] == case["design"]].set_index("local_time").sort_index()
        curves[case["design"]] = _curves(rows, case, is_panel)
    quantities = list(dict.fromkeys(chain(*curves.values())))
    figure, grid = new_figure(6.5, 1.3 + 1.4 * len(quantities), title, rows=len(quantities))
    panels, lines = dict(zip(quantities, grid, strict=True)), {}
    for place, (name, of_design) in enumerate(curves.items()):
        look = style.look_of(name, found.designs)
        for quantity, curve in of_design.items():
            marks: dict[str, Any] = {"markersize": 3, "markevery": max(1, len(curve) // 24)}
            # Where curves coincide, the first design is on top and the others show around it.
            marks |= {"zorder": 3 - place / len(curves), "linewidth": 1.2 + 0.8 * (place > 0)}
            [lines[label(name)]] = panels[quantity].plot(curve, **marks, **look)
    [lines["Air"]] = grid[1].plot(rows["temp_air_c"], "--", color=style.MEASURED)
    for quantity, axes in panels.items():
        most = 5 if style.is_for_a_phone() else None
        locator = AutoDateLocator(minticks=2 if most else 5, maxticks=most)  # type: ignore[no-untyped-call]
        formatter = ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        axes.set(ylabel=quantity, xlim=(first, last + _DAY))
        axes.tick_params(labelbottom=axes is grid[-1])
        axes.grid(alpha=0.3)
    grid[-1].set_xlabel("Local standard time")
    figure.align_ylabels()
    if first == last and len(lines) <= _MOST_LINES_IN_A_CORNER:
        style.legend_in_corner(grid[0], lines)  # which the night leaves empty, and is seen first
    else:
        legend(figure, lines, 4)
    return figure


def _curves(rows: pd.DataFrame, case: dict[Any, Any], is_panel: bool) -> dict[str, pd.Series]:
    """Return a design's curves by the labels of their axes."""
    unit = "W for one panel" if is_panel else "W/m² of aperture"
    area = case["pv.area"] if is_panel else 1 / case["optics.concentration"]
    curves = {
        "POA irradiance\n(W/m²)": rows["poa_w_m2"],
        "Cell and air\n(°C)": rows["temp_cell_c"],
        f"PV power\n({unit})": area * rows["pv_w_m2"],
    }
    if case["has_layer"]:
        # A cooler consumes a hundred times what a generator generates, so each has its own axis.
        if case["te_consumed_kwh_m2"] > case["te_generated_kwh_m2"]:
            curves[f"TEC consumption\n({unit})"] = -area * rows["te_w_m2"]
        else:
            curves[f"TEG power\n({unit})"] = area * rows["te_w_m2"]
        curves["ΔT across the\nTE layer (K)"] = rows["temp_hot_c"] - rows["temp_cold_c"]
        curves["Voltage of a\nTE string (V)"] = rows["te_voltage_v"]
    curves["Liquid share\nof the PCM (%)"] = 100 * rows["pcm_liquid_fraction"]
    curves[f"Heat to the water\n({unit})"] = area * rows["heat_recovered_w_m2"]
    curves["Water outlet\n(°C)"] = rows["temp_outlet_c"]
    return {quantity: curve for quantity, curve in curves.items() if curve.notna().any()}


def _hourly_rows(found: Comparison, cases: pd.DataFrame) -> pd.DataFrame:
    steps = found.source.rows("hourly", cases["case_id"], _COLUMNS)
    lacking = cases[~cases["design"].isin(steps["design"])]
    if len(lacking):
        case = lacking.iloc[0]
        values = f", with --set for {case['variant']}" if case["variant"] else ""
        raise InputError(
            f"The hourly rows of {case['design']} at {case['site']} {found.why_no_steps()}{values}."
        )
    return steps


def _period(steps: pd.DataFrame, start: Day, end: Day) -> tuple[pd.Timestamp, pd.Timestamp]:
    irradiation = steps.groupby(steps["local_time"].dt.normalize())["poa_w_m2"].sum()
    if start is None and end is not None:
        raise InputError("Give the first day too (--day), and not only the last.")
    first = irradiation.idxmax() if start is None else _date(start, irradiation.index)
    last = first if end is None else _date(end, irradiation.index)
    if last < first:
        raise InputError(f"The last day, {last:%Y-%m-%d}, is before the first. Swap them.")
    return first, last


def _date(given: str | dt.date, days: pd.DatetimeIndex) -> pd.Timestamp:
    text = given.strip() if isinstance(given, str) else f"{given:%Y-%m-%d}"
    found = days[days.strftime("%m-%d" if len(text) == len("06-21") else "%Y-%m-%d") == text]
    if found.empty:
        raise InputError(
            f"The weather has no day {text!r}. It runs from {days[0]:%Y-%m-%d} to "
            f"{days[-1]:%Y-%m-%d}. Give one of its days as YYYY-MM-DD, or as MM-DD for any year."
        )
    return found[0]

"""Write the HTML page of `pvte check`, which plots a design against its log."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pipelines.figures.style import MEASURED, MODELLED, Title, legend, new_figure
from pipelines.reports.template import drawn_for_any_screen, rendered, write_page
from pipelines.rig.excluded_rows import exclusion_sentences
from pipelines.rig.measured_quantities import QUANTITIES, score_rows

_DAYS_SHOWN = 7


def write_check(check: dict[str, Any], series: pd.DataFrame, path: Path) -> Path:
    """Write the page of a `Check.summary` and its series."""
    names = check["scores"]
    figures = {
        name: [
            drawn_for_any_screen(partial(each, series, name)) for each in (_time_series, _residuals)
        ]
        for name in names
    }
    page = rendered(
        "check",
        check=check,
        figures=figures,
        quantities=QUANTITIES,
        rows={name: score_rows(check, name) for name in names},
        exclusions=exclusion_sentences(check["left_out"]),
    )
    return write_page(path, page)


def _time_series(rows: pd.DataFrame, name: str) -> Figure:
    """Plot the week that has the most scored rows."""
    label, unit = QUANTITIES[name]
    week = pd.Timedelta(days=_DAYS_SHOWN)
    end = rows[name].rolling(week).count().idxmax()
    rows = rows.loc[end - week : end]
    rows = rows.loc[rows[name].first_valid_index() :]
    figure, [axes] = new_figure(9, 2.8, Title(f"{label}, from {rows.index[0]:%Y-%m-%d %H:%M}"))
    days = (rows.index - rows.index[0].normalize()).total_seconds() / 86400
    is_joined = pd.Series(days).diff().fillna(0).to_numpy() < 0.2
    [model] = axes.plot(days, rows[f"{name}_model"].where(is_joined), color=MODELLED, linewidth=1)
    [measured] = axes.plot(days, rows[name], ".", color=MEASURED, markersize=2.5, rasterized=True)
    axes.set(xlabel="Time (days)", ylabel=f"{label} ({unit})")
    legend(figure, {"Measured and scored": measured, "Model": model})
    return figure


def _residuals(rows: pd.DataFrame, name: str) -> Figure:
    (label, unit), rows = QUANTITIES[name], rows.dropna(subset=name)
    heading = Title(f"{label}: scatter and residuals")
    figure, (scatter, *residuals) = new_figure(9, 3, heading, columns=3)
    dots: dict[str, Any] = {"color": MEASURED, "markersize": 2, "alpha": 0.4, "rasterized": True}
    scatter.plot(rows[name], rows[f"{name}_model"], ".", **dots)
    scatter.axline((rows[name].mean(),) * 2, slope=1, color=MODELLED, linewidth=1)
    scatter.set(xlabel=f"Measured ({unit})", ylabel=f"Model ({unit})")
    across = {"wind_speed": "Wind speed (m/s)", "poa_global": "POA irradiance (W/m²)"}
    for axes, (column, title) in zip(residuals, across.items(), strict=True):
        axes.plot(rows[column], rows[f"{name}_model"] - rows[name], ".", **dots)
        axes.axhline(0, color=MODELLED, linewidth=1)
        axes.set(xlabel=title, ylabel=f"Model minus measured ({QUANTITIES[name].error_unit})")
    residuals[1].sharey(residuals[0])
    return figure

"""The loss diagram: from irradiation on the plane to AC energy."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from _pvte_shared.errors import InputError
from pipelines._analysis.number_formats import change, energy, percent
from pipelines._figures import style
from pipelines._figures.results import Names, Results
from pipelines._figures.style import label

_LOSS, _GAIN = style.MODELLED, style.MECHANISM_COLOURS["natural_convection"]
_NO_ENERGY = 1e-6  # kWh/m²


def losses(results: Results, site: str, design: Names | None = None) -> Figure:
    """Draw the loss diagram, from plane-of-array irradiation to AC energy.

    Parameters
    ----------
    results : Results
        A run.
    site : str
        The site's name.
    design : str or list of str, optional
        One design, or several side by side. The default is all of the run's.

    Returns
    -------
    matplotlib.figure.Figure
        Each step in kWh/m² of aperture, and in % of what was left before it.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["teg"], direct=True)
    >>> pvte.figures.losses(pvte.Results(), "madinah", "teg").savefig("losses.png")
    """
    rows = results.losses.merge(results.best_at(site, design)[["site", "design"]])
    if rows.empty:
        raise InputError("The loss diagram of those cases is not stored. `pvte rerun` computes it.")
    largest_of_step = rows["kwh_m2_aperture"].abs().groupby(rows["step"]).transform("max")
    rows = rows[largest_of_step > _NO_ENERGY]
    is_valid = rows.groupby("design", sort=False)["valid"].all()
    names = [label(name) + ("" if valid else " (not valid)") for name, valid in is_valid.items()]
    (lines, columns), steps = style.panel_grid(names), rows["label"].unique()
    size = max(2.0 + 2.5 * columns, 5.6), 0.7 + lines * (0.6 + 0.25 * len(steps))
    title = results.title(f"Loss diagram at {label(site)}", site)
    figure, grid = style.named_panels(names, *size, title)
    for axes, (_, part) in zip(grid, rows.groupby("design", sort=False), strict=True):
        _draw_steps(axes, part.reset_index(), rows["remaining_kwh_m2_aperture"].max())
        axes.set_xlabel("kWh/m² of aperture")
    style.name_rows(grid[0], steps)
    return figure


def _draw_steps(axes: Axes, steps: pd.DataFrame, largest: float) -> None:
    for row in steps.itertuples():
        kwh, left = row.kwh_m2_aperture, row.remaining_kwh_m2_aperture
        is_total = row.step in ("irradiation", "ac")
        is_irradiation = row.step in ("irradiation", "reflection", "optics")
        colour = style.NOT_ABSORBED if is_irradiation else style.ELECTRICITY
        axes.barh(row.Index, left, 0.7, color=colour)
        text, end = energy(kwh), left
        if not is_total:
            axes.barh(row.Index, -kwh, 0.7, left, color=_LOSS if kwh < 0 else _GAIN)
            share = "" if pd.isna(row.change) else f" ({percent(row.change)} %)"
            size = f"{kwh:+.0f}" if abs(kwh) >= 99.5 else change(kwh)
            text, end = size + share if abs(kwh) > _NO_ENERGY else "", max(left, left - kwh)
        # A long bar holds its own label.
        is_inside, is_long = end > 0.55 * largest, left > 0.55 * largest
        axes.annotate(
            text,
            (left if is_long else max(end, 0), row.Index),
            (-3 if is_inside else 3, 0),
            textcoords="offset points",
            ha="right" if is_inside else "left",
            va="center",
            color="white" if is_inside and not is_long else "black",
            fontsize=7.5,
            annotation_clip=False,
        )

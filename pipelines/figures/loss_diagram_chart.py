"""The loss diagram: from irradiation on the plane to AC energy."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison, Names, comparison_of
from pipelines.comparison.tables import loss_steps
from pipelines.figures import style
from pipelines.figures.style import label, title_for
from pvte_common.errors import InputError
from pvte_common.number_formats import change, energy, percent

_OF_SUNLIGHT = "irradiation", "shading", "reflection", "optics"
_NO_ENERGY = 1e-6  # kWh/m²


def losses(results: Comparison, site: str, design: Names | None = None) -> Figure:
    """Draw the loss diagram, from plane-of-array irradiation to AC energy.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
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
    >>> results = pvte.evaluate(["madinah"], ["teg"])
    >>> pvte.figures.losses(results, "madinah", "teg").savefig("losses.png")
    """
    found = comparison_of(results)
    rows = loss_steps(found).merge(found.best_at(site, design)[["site", "design"]])
    if rows.empty:
        raise InputError("The loss diagram of those cases is not stored. `pvte rerun` computes it.")
    largest_of_step = rows["kwh_m2_aperture"].abs().groupby(rows["step"]).transform("max")
    rows = rows[largest_of_step > _NO_ENERGY]
    is_valid = rows.groupby("design", sort=False)["valid"].all()
    names = [label(name) + ("" if valid else " (not valid)") for name, valid in is_valid.items()]
    (lines, columns), steps = style.panel_grid(names), rows["label"].unique()
    size = max(2.0 + 2.5 * columns, 5.6), 0.7 + lines * (0.6 + 0.25 * len(steps))
    title = title_for(found, f"Loss diagram at {label(site)}", site)
    figure, grid = style.named_panels(names, *size, title)
    largest = rows.loc[~rows["step"].isin(_OF_SUNLIGHT), "remaining_kwh_m2_aperture"].max()
    for axes, (_, part) in zip(grid, rows.groupby("design", sort=False), strict=True):
        _draw_steps(axes, part.reset_index(), largest)
        axes.set_xlabel("Electricity (kWh/m² of aperture)")
    style.name_rows(grid[0], steps)
    figure.supxlabel("The grey bars of irradiation are on a smaller scale.", fontsize=8)
    return figure


def _draw_steps(axes: Axes, steps: pd.DataFrame, largest: float) -> None:
    """Irradiation is drawn as wide as the electricity, whose steps it would otherwise dwarf."""
    for row in steps.itertuples():
        kwh = row.kwh_m2_aperture
        is_sunlight = row.step in _OF_SUNLIGHT
        scale = largest / steps["kwh_m2_aperture"].iloc[0] if is_sunlight else 1.0
        left = scale * row.remaining_kwh_m2_aperture
        axes.barh(
            row.Index, left, 0.7, color=style.NOT_ABSORBED if is_sunlight else style.ELECTRICITY
        )
        end = left
        if row.step in ("irradiation", "ac"):
            text = energy(kwh)
        elif row.step == "conversion":
            text = f"{energy(left)} ({100 * (1 + row.change):.3g} % of the above)"
        else:
            colour = style.LOSS if kwh < 0 else style.GAIN
            axes.barh(row.Index, -scale * kwh, 0.7, left, color=colour)
            share = "" if pd.isna(row.change) else f" ({percent(row.change)} %)"
            size = f"{kwh:+.0f}" if abs(kwh) >= 99.5 else change(kwh)
            text = size + share if abs(kwh) > _NO_ENERGY else ""
            end = max(left, left - scale * kwh)
        # A long bar holds its own label.
        is_inside = end > 0.55 * largest
        is_long = left > 0.55 * largest
        axes.annotate(
            text,
            (left if is_long else max(end, 0), row.Index),
            (-3 if is_inside else 3, 0),
            textcoords="offset points",
            ha="right" if is_inside else "left",
            va="center",
            color="white" if is_inside and not is_long else "black",
            fontsize=8,
            annotation_clip=False,
        )

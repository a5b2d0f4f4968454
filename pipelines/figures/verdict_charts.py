"""Whether each add-on pays, and the waterfall that explains one verdict."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison, comparison_of
from pipelines.figures import style
from pipelines.figures.style import PANEL, label, legend, new_figure, title_for
from pipelines.findings.verdict import Verdict, basis, rival_name, waterfall_rows
from pvte_common.errors import InputError
from pvte_common.number_formats import alike, total

_MOST_NAMED_SITES = len(style.SITE_COLOURS)


def waterfall(results: Comparison, site: str, design: str) -> Figure:
    """Draw what each part of a design's add-on gains or loses, and their sum.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site, design : str
        Their names.

    Returns
    -------
    matplotlib.figure.Figure
        Steps in kWh a year, for the array if it has a size and else for each m² of aperture.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["madinah"], ["teg-fins"])
    >>> pvte.figures.waterfall(results, "madinah", "teg-fins").savefig("figure.png")
    """
    found = comparison_of(results)
    verdict = _verdict_of(found, site, design)
    steps = waterfall_rows(verdict)
    assert verdict.extra_ac_kwh is not None
    assert verdict.rival_ac_kwh is not None
    heading = f"What the add-on changes: {label(design, 16)}, {label(site, 16)}"
    title = title_for(found, heading, site)
    figure, [axes] = new_figure(4.4, 1.15 + 0.31 * (len(steps) + 1), title)
    changes = np.array([kwh for _, kwh, _ in steps])
    ends = np.cumsum(changes)
    colours = [style.GAIN if kwh > 0 else style.LOSS for kwh in changes]
    axes.barh(range(len(steps)), changes, 0.65, ends - changes, color=colours)
    axes.vlines(ends, np.arange(len(steps)), np.arange(len(steps)) + 1, "#777777", linewidth=0.6)
    axes.barh(len(steps), verdict.extra_ac_kwh, 0.65, color="#444444")
    rights = [*np.maximum(ends, ends - changes), max(verdict.extra_ac_kwh, 0)]
    for row, number in enumerate(alike([*changes, verdict.extra_ac_kwh])):
        weight = "bold" if row == len(steps) else "normal"
        axes.annotate(
            number,
            (rights[row], row),
            (3, 0),
            textcoords="offset points",
            va="center",
            fontsize=8.5,
            weight=weight,
        )
    names = [f"{name}\n({why})" for name, _, why in steps]
    style.name_rows(axes, [*names, "Net change in AC energy"])
    _mark_zero(axes, [0, *ends], right_margin=0.28)
    against = ""
    if verdict.rival != "nothing":
        against = f"\nAC energy {rival_name(verdict)}: {total(verdict.rival_ac_kwh)} kWh"
    figure.supxlabel(f"kWh a year {basis(verdict)}{against}", fontsize=8)
    return figure


def add_ons(results: Comparison) -> Figure:
    """Draw the net present value (NPV) of each design's add-on at each site.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.

    Returns
    -------
    matplotlib.figure.Figure
        The NPV for each m² of aperture, or for the array if every design has a size.

    Examples
    --------
    >>> import pvte
    >>> pvte.figures.add_ons(pvte.evaluate(designs=["teg", "teg-fins"])).savefig("figure.png")
    """
    found = comparison_of(results)
    priced = [verdict for verdict in found.verdicts if verdict.npv is not None]
    if not priced:
        raise InputError("No design has an add-on that is valid and priced. Add teg-fins.")
    if not found.currency:
        raise InputError("These runs are priced in several currencies. Name one run.")
    is_array = all(verdict.area_m2 for verdict in priced)
    designs = list(dict.fromkeys(verdict.design for verdict in priced))
    is_named = len(found.sites) <= _MOST_NAMED_SITES
    title = title_for(found, "NPV of each add-on").on_one_line()
    figure, [axes] = new_figure(PANEL[0] + 0.7, 1.15 + 0.22 * len(designs), title)
    marks = {}
    values = [0.0]
    for verdict in priced:
        npv = (verdict.npv or 0) / (1 if is_array else verdict.area_m2 or 1)
        place = found.sites.index(verdict.site)
        look = style.look_of_site(place if is_named else 0)
        offset = 0.6 * style.bar_offset(place, len(found.sites)) if is_named else 0
        [mark] = axes.plot(npv, designs.index(verdict.design) + offset, ls="", ms=4.5, **look)
        marks[label(verdict.site, 16) if is_named else "Each site"] = mark
        values.append(npv)
    style.name_rows(axes, [label(design, 18) for design in designs])
    _mark_zero(axes, values, right_margin=0.15)
    axes.axvspan(0, axes.get_xlim()[1], color=style.GAIN, alpha=0.12, linewidth=0)
    axes.annotate("pays", (0, -0.5), (3, -2), textcoords="offset points", va="top", fontsize=8)
    axes.grid(axis="y", alpha=0.3)
    unit = "for the array" if is_array else "per m² of aperture"
    axes.set_xlabel(f"Net present value ({label(found.currency)} {unit})", fontsize=8)
    legend(figure, marks, min(len(marks), 4))
    return figure


def _verdict_of(found: Comparison, site: str, design: str) -> Verdict:
    found.best_at(site, design)
    for verdict in found.verdicts:
        if (verdict.site, verdict.design) == (site, design):
            if verdict.extra_ac_kwh is None:
                raise InputError(f"{verdict} So it has no waterfall.")
            if not verdict.steps_kwh:
                raise InputError("That case is older than the waterfall. `pvte rerun` computes it.")
            return verdict
    raise InputError(f"The design {design} has no add-on, so it has no waterfall. Choose another.")


def _mark_zero(axes: Axes, values: list[float], right_margin: float) -> None:
    reach = max(max(values) - min(values), 1e-9)
    axes.set_xlim(min(values) - 0.04 * reach, max(values) + right_margin * reach)
    axes.axvline(0, color="black", linewidth=0.8)

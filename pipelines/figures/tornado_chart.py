"""Which way, and how far, each uncertain input moves a result."""

from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison, comparison_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, new_figure, title_for
from pipelines.findings.design_words import axis_unit, input_in_words
from pvte_common.errors import InputError, suggest
from pvte_common.number_formats import rounded

_QUANTITIES = {
    "te_gain": ("the net TE gain", "kWh/m² of cell a year"),
    "ac": ("the AC energy", "kWh/m² of aperture a year"),
    "npv": ("the add-on's NPV", "{currency}/m² of aperture"),
}
_ENDS = {"Input at its 10th percentile": style.MEASURED, "Input at its 90th": style.MODELLED}
_MOST_INPUTS = 12


def tornado(results: Comparison, site: str, design: str, quantity: str | None = None) -> Figure:
    """Draw how each uncertain input alone moves a result, with the others at their medians.

    Parameters
    ----------
    results : Results
        Of a run of `uncertainty`.
    site, design : str
        Their names.
    quantity : {"te_gain", "ac", "npv"}, optional
        The net TE gain, the AC energy or the add-on's NPV. The default is the first, or for a
        design with no TE layer the second.

    Returns
    -------
    matplotlib.figure.Figure
        Signed bars, the widest on top.

    Examples
    --------
    >>> import pvte
    >>> run = pvte.uncertainty(sites=["beirut"], samples=8, direct=True)
    >>> pvte.figures.tornado(run, "beirut", "teg-fins").savefig("figure.png")
    """
    found = comparison_of(results)
    case = found.best_at(site, design).iloc[0]
    rows = with_tornadoes(found)
    rows = rows[rows["case_id"] == case["case_id"]]
    if rows.empty:
        raise InputError(
            f"These results hold no tornado of {design} at {site}. Run `pvte uncertainty`."
        )
    quantity = quantity or ("te_gain" if case["has_layer"] else "ac")
    if quantity not in _QUANTITIES:
        raise InputError(f"A tornado cannot show {quantity!r}. {suggest(quantity, _QUANTITIES)}")
    name, unit = _QUANTITIES[quantity]
    swings = {
        key: each for key, each in rows["tornado"].iloc[0].items() if None not in each[quantity]
    }
    reach = {key: max(0, *each[quantity]) - min(0, *each[quantity]) for key, each in swings.items()}
    keys = [key for key in sorted(reach, key=reach.__getitem__, reverse=True) if reach[key] > 1e-9]
    shown = keys[:_MOST_INPUTS]
    heading = f"What moves {name}: {label(design)}, {label(site)}"
    if len(keys) > len(shown):
        heading += f" (the first {len(shown)} of {len(keys)} inputs)"
    figure, [axes] = new_figure(
        6.4,
        1.7 + (0.62 if style.is_for_a_phone() else 0.42) * len(shown),
        title_for(found, heading, site).on_one_line(),
    )
    for end, colour in enumerate(_ENDS.values()):
        places = [row + style.bar_offset(end, 2) for row in range(len(shown))]
        axes.barh(places, [swings[key][quantity][end] for key in shown], 0.4, color=colour)
    style.name_rows(axes, [_named(key, swings[key]) for key in shown] or ["No input moves it"])
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel(f"Change ({unit.format(currency=label(case['currency']))})")
    legend(figure, _ENDS, 2)
    return figure


def with_tornadoes(found: Comparison) -> pd.DataFrame:
    rows = found.analyses("uncertainties")
    return rows[rows["tornado"].notna() & (rows["valid_share"] > 0)]


def _named(key: str, swing: dict[str, Any]) -> str:
    ends = "the worst to the best"
    if "values" in swing:
        unit = axis_unit(key)
        ends = " to ".join(rounded(unit.per_si_unit * value, ".3g") for value in swing["values"])
        ends = f"{ends} {unit.name}".strip()
    return fill(f"{input_in_words(key)} ({ends})", 26 if style.is_for_a_phone() else 42)

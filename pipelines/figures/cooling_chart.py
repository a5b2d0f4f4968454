"""Each kind of cooling over the plant's life: its gain against its cost, under the ceiling."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, site_panels, title_for
from pipelines.money.cash_flow import Investment, lifetime_cost
from pvte_common.errors import InputError

_LOWEST_GAIN = -6.0  # %; a cooler's loss of a third would flatten all else


def cooling(results: Comparison, site: Names) -> Figure:
    """Draw each add-on's lifetime gain against its lifetime cost, under the ceiling.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several side by side.

    Returns
    -------
    matplotlib.figure.Figure
        AC energy with ageing, in %, against the present value of CAPEX, upkeep and water. The
        ceiling, and the cost at which a gain pays, are those of the first design's module.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["madinah"], ["pv-fins", "pv-wet"])
    >>> pvte.figures.cooling(results, "madinah").savefig("figure.png")
    """
    found = comparison_of(results)
    sites = as_list(site)
    found.require(sites)
    rows = priced_coolers(found)
    rows = rows[rows["site"].isin(sites)]
    if rows.empty or not found.currency:
        raise InputError(
            "No design has an add-on that is valid and priced in one currency. Add pv-fins."
        )
    designs = list(rows["design"].unique())
    title = title_for(found, "Lifetime gain against lifetime cost", site)
    columns = 2 if len(sites) == 1 else 4
    figure, grid = site_panels(sites, 3.2 + 0.19 * (len(designs) + 2) / columns, title)
    costs = rows["addon_lifetime_cost_per_m2"]
    reach = min(costs.min() / 2, 5), max(2 * costs.max(), 100)
    entries: dict[str, object] = {}
    for axes, name in zip(grid, sites, strict=True):
        own = rows[rows["site"] == name]
        for row in own.itertuples():
            look, gain = style.look_of(row.design, found.designs), 100 * row.addon_lifetime_gain
            place = row.addon_lifetime_cost_per_m2, max(gain, _LOWEST_GAIN)
            [entries[label(row.design, 32)]] = axes.plot(*place, ls="", ms=6, zorder=3, **look)
            if gain < _LOWEST_GAIN:
                axes.annotate(
                    f"↓ {gain:.0f} %",
                    place,
                    (0, 5),
                    textcoords="offset points",
                    ha="center",
                    fontsize=8,
                )
        if len(own):
            entries |= _yardsticks(axes, found, own.iloc[0], reach)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(xscale="log", xlim=reach, xlabel=f"Lifetime cost ({label(found.currency)}/m²)")
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    gains = 100 * rows[["addon_lifetime_gain", "ceiling_lifetime_gain"]].stack()
    grid[0].set_ylim(max(min(gains.min(), 0), _LOWEST_GAIN) - 0.7, 1.15 * max(gains.max(), 1))
    grid[0].set_ylabel("Lifetime AC gain (%)")
    legend(figure, entries, columns)
    return figure


def priced_coolers(found: Comparison) -> pd.DataFrame:
    best = found.best.dropna(subset=["verdict", "addon_lifetime_gain"])
    return best[best["addon_lifetime_cost_per_m2"] > 0]


def _yardsticks(
    axes: Axes, found: Comparison, case: pd.Series, reach: tuple[float, float]
) -> dict[str, object]:
    """Draw the ceiling, and the gains that pay for a cost if they grow with time as it does."""
    ceiling = 100 * case["ceiling_lifetime_gain"]
    if not ceiling > 0:
        return {}
    prices = found.price_sets[case["price_set"]]
    worth = lifetime_cost(Investment(case["ceiling_break_even_per_m2"], 0.0), prices)
    costs = np.geomspace(*reach, 200)
    paying = ceiling * costs / max(worth, 1e-9)
    return {
        "Cells at the air's temperature": axes.axhline(ceiling, color="black", linestyle="--"),
        "Pays": axes.fill_between(
            costs, paying, paying.max() + 100, color=style.GAIN, alpha=0.15, linewidth=0
        ),
    }

"""The tables that the terminal and the page share, as text by heading, from `mean_years`."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pipelines._analysis.money import BUILDS
from pipelines._analysis.verdict import energy, percent

Table = dict[str, list[str]]
CAPTION = (
    "Yield in DC kWh a year per m² of aperture, and in brackets the layer's own gain, in % of what "
    "the same module, optics and sink yield without it."
)
_MOST_SITES_ACROSS = 5


def designs_by_sites(rows: pd.DataFrame) -> Table:
    """With many sites, those go down and the designs across."""
    gain = (
        rows["gain_over_sink"]
        .fillna(0)
        .map(percent)
        .map(" ({})".format)
        .where(rows["has_layer"], "")
    )
    cells = (
        rows["net_kwh_m2_aperture"].map(energy)
        + gain
        + (rows["hours_over_limit"] > 0).map({True: " *", False: ""})
    )
    designs = rows["design"] + rows["upper_bound"].map({True: " (upper bound)", False: ""})
    down, across, corner = designs, rows["place"], "Design"
    if across.nunique() > max(_MOST_SITES_ACROSS, down.nunique()):
        down, across, corner = across, down, "Site"
    grid = (
        cells.groupby([down, across])
        .first()
        .unstack()
        .reindex(index=down.unique(), columns=across.unique())
    )
    # A space keeps the fixed headings apart from a site of the same name.
    table = {
        f"{corner} ": list(grid.index),
        **{str(name): list(cells.fillna("-")) for name, cells in grid.items()},
    }
    losses = (
        rows["dominant_loss"].fillna("not split").str.replace("_", " ").groupby(down, sort=False)
    )
    return table | {
        "Largest heat loss ": [
            each.mode()[0] if each.nunique() == 1 else "varies" for _, each in losses
        ]
    }


def caption(rows: pd.DataFrame) -> str:
    hot = " * Too hot in some hours." * bool(rows["hours_over_limit"].any())
    return CAPTION + " Several years are averaged." * bool((rows["whole_years"] > 1).any()) + hot


def ranges_over_years(rows: pd.DataFrame) -> Table:
    rows = rows[rows["whole_years"] > 1]
    table = {
        "Site": list(rows["site"]),
        "Design": list(rows["design"]),
        "Years": _texts(rows["whole_years"], str),
    }
    for name, title, text in (
        ("net_{}_kwh_m2_aperture", "Yield", energy),
        ("te_gain_{}_kwh_m2", "Own gain", "{:+.2f}".format),
    ):
        low, mean, high = (rows[name.format(each)].map(text) for each in ("min", "mean", "max"))
        table |= {
            f"{title}, mean\nkWh/m²": list(mean),
            f"{title},\nrange": list(low + " to " + high) if len(rows) else [],
        }
    return table


def costs(rows: pd.DataFrame) -> Table:
    """Each design's plain module, its sink alone and itself, as far as those differ."""
    lines, seen = [], set()
    for row in rows.dropna(subset="capital_per_m2").to_dict("records"):
        extras = [None, row["sink_cost_per_extra_kwh"], row["layer_cost_per_extra_kwh"]]
        for (prefix, build), extra in zip(BUILDS.items(), extras, strict=True):
            values = [
                row[prefix + name]
                for name in ("ac_kwh_m2_aperture", "capital_per_m2", "running_cost_per_m2")
            ]
            if (identity := (row["site"], *(round(each, 6) for each in values))) not in seen:
                seen.add(identity)
                money = (
                    row[prefix + name] for name in ("cost_per_kwh", "npv_per_m2", "payback_years")
                )
                lines.append(
                    (
                        row["site"],
                        f"{row['design']}, {build}",
                        *values,
                        *money,
                        "-" if extra is None else extra,
                    )
                )
    layouts: dict[str, Callable[[Any], str]] = {
        "Site": str,
        "Build": str,
        "AC\nkWh": energy,
        "Capital": "{:.0f}".format,
        "Upkeep\na year": "{:.1f}".format,
        "Cost\nper kWh": "{:.3f}".format,
        "Net present\nvalue": "{:+.0f}".format,
        "Payback\nyears": "{:.0f}".format,
        "Per extra\nkWh": lambda cost: cost if cost == "-" else f"{float(f'{cost:.2g}'):g}",
    }
    return {
        title: _texts([line[i] for line in lines], text)
        for i, (title, text) in enumerate(layouts.items())
    }


def costs_caption(economics: str) -> str:
    return (
        f"Per m² of aperture, at {economics}. Prices that you have not set are assumed. An extra "
        "kWh is the sink's over the plain module, or the layer's over the sink; more plain modules "
        "give one at their own cost per kWh."
    )


def arrays(rows: pd.DataFrame) -> list[str]:
    return [
        f"{row.design} at {row.site}: an array of {row.array_m2:.4g} m² makes "
        f"{row.array_ac_kwh:,.0f} kWh of AC a year, and costs {row.array_capital:,.0f}"
        + (
            f"; with plain modules, {row.array_m2 * row.plain_pv_ac_kwh_m2_aperture:,.0f} kWh for "
            f"{row.array_m2 * row.plain_pv_capital_per_m2:,.0f}."
            if row.capital_per_m2 != row.plain_pv_capital_per_m2
            else "."
        )
        for row in rows.dropna(subset="array_capital").itertuples()
    ]


def _texts(values: Any, text: Callable[[Any], str]) -> list[str]:
    return ["never" if pd.isna(value) else text(value) for value in values]

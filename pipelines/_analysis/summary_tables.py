"""The tables that the terminal and the report share, made from cases' mean years."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pipelines._analysis.cash_flow import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines._analysis.number_formats import change, energy, numbers, significant
from pipelines._study.economics import Economics

_BUILDS = {REFERENCE: "PV only", SINK_ONLY: "sink only", HYBRID: "with TE"}


class Table(NamedTuple):
    title: str
    columns: dict[str, list[str]]  # by heading, which may have several lines
    note: str = ""
    text_columns: tuple[int, ...] = (0, 1)

    @property
    def rows(self) -> int:
        return max(map(len, self.columns.values()))


def marked(rows: pd.DataFrame) -> pd.Series:
    """Name each design, with * if it is not valid and ? if it is not recommended."""
    marks = rows["valid"].map({True: " ?", False: " *"})
    return rows["design"] + marks.where(~rows["recommendable"], "")


def _names(rows: pd.DataFrame) -> dict[str, list[str]]:
    is_repeat = rows["site"].eq(rows["site"].shift())
    return {"Site": list(rows["site"].mask(is_repeat, "")), "Design": list(marked(rows))}


def annual_energy(rows: pd.DataFrame) -> Table:
    def of_layer(kwh: pd.Series) -> list[str]:
        return numbers((kwh / rows["optics.concentration"]).where(rows["has_layer"]), change)

    sink_effect = rows["sink_only_kwh_m2_aperture"] - rows["plain_pv_kwh_m2_aperture"]
    columns = _names(rows) | {
        "Net\nenergy": numbers(rows["net_kwh_m2_aperture"], ".1f"),
        "TE\noutput": of_layer(rows["te_generated_kwh_m2"] - rows["te_consumed_kwh_m2"]),
        "Heat sink\neffect": numbers(sink_effect.where(sink_effect.abs() > 1e-9), change),
        "Net TE\ngain": of_layer(rows["te_gain_kwh_m2"]),
        "Dominant\nheat loss": list(map(_dominant_loss, rows.to_dict("records"))),
    }
    notes = [
        "The aperture is the module's area, or a concentrator's opening.",
        "TE output is what the thermoelectric (TE) layer generates (+) or consumes (-).",
        "The net energy is that of the same PV module, mount and optics with no sink, plus the "
        "heat sink effect after any fan or pump, plus the net TE gain.",
        "That gain is the TE output, plus what the PV gains or loses as the TE layer cools or "
        "warms the cell.",
        "Forced and natural convection count as two losses.",
    ]
    if rows["dominant_loss"].eq("sink").any():
        notes.append('The loss "sink" is the heat that a rated or a water-cooled sink takes.')
    if (rows["whole_years"] > 1).any():
        notes.append("Several whole years are averaged.")
    title = "DC energy over the weather's period" if rows["partial"].all() else "Annual DC energy"
    return Table(f"{title}, in kWh/m² of aperture", columns, " ".join(notes), (0, 1, 6))


def _dominant_loss(row: dict[Any, Any]) -> str:
    if pd.isna(loss := row["dominant_loss"]):
        return "-"
    name, share = loss.replace("_", " "), row[f"{loss}_share"]
    return f"{name} {100 * share:.0f} %" if 0 < share <= 1 else name


def pv_performance(rows: pd.DataFrame) -> Table:
    columns = _names(rows) | {
        "POA\nirradiation\nkWh/m²": numbers(rows["poa_kwh_m2"], ".0f"),
        "AC\nenergy\nkWh/m²": numbers(rows["ac_kwh_m2_aperture"], energy),
        "Specific\nyield\nkWh/kWp": numbers(rows["specific_yield_kwh_kwp"], ".0f"),
        "Performance\nratio\n%": numbers(rows["performance_ratio"], ".1f", 100),
        "Hottest\ncell\n°C": numbers(rows["temp_cell_max_c"], ".0f"),
    }
    note = "POA is the plane of the array."
    if (rows["optics.concentration"] > 1).any():
        note += (
            " A concentrator is rated behind its optics, and its performance ratio counts only the "
            "beam within the POA irradiation."
        )
    if (rows["te_consumed_kwh_m2"] > 0).any():
        note += " What a cooler consumes beyond the PV power comes off the AC energy in full."
    return Table("PV performance", columns, note)


def te_performance(rows: pd.DataFrame) -> Table:
    rows = rows[rows["has_layer"]]
    efficiency = rows["te_efficiency"].where(rows["cop"].isna())
    columns = _names(rows) | {
        "Heat in\nkWh/m²": numbers(rows["te_heat_kwh_m2"], ".0f"),
        "Mean ΔT\nK": numbers(rows["te_delta_t_mean_k"], ".1f"),
        "Generated\nkWh/m²": numbers(rows["te_generated_kwh_m2"], ".2f"),
        "Consumed\nkWh/m²": numbers(rows["te_consumed_kwh_m2"], ".2f"),
        "Efficiency\n%": numbers(efficiency, significant(2), 100),
        "COP": numbers(rows["cop"], significant(3)),
    }
    if rows["temp_absorber_max_c"].notna().any():
        columns["Hottest\nabsorber\n°C"] = numbers(rows["temp_absorber_max_c"], ".0f")
    note = (
        "ΔT is across the TE layer in sunlit hours. The heat is net of what flows back at night. "
        "A generator's efficiency and a cooler's coefficient of performance (COP) count only the "
        "heat of the hours in which it runs, so they do not follow from these sums."
    )
    columns = {title: cells for title, cells in columns.items() if set(cells) != {"-"}}
    return Table("The TE layer, per m² of cell", columns, note)


def heat_losses(rows: pd.DataFrame) -> Table:
    titles = {
        "radiation_share": "Radiation",
        "forced_convection_share": "Forced\nconvection",
        "natural_convection_share": "Natural\nconvection",
        "sink_share": "Rated sink\nor water",
    }
    # On a few dull days the air can warm the module, and shares of the loss then mean nothing.
    shares = rows[list(titles)].where(~(rows[list(titles)] < 0).any(axis="columns"))
    columns = {title: numbers(shares[name], ".0f", 100) for name, title in titles.items()}
    if not rows["sink_share"].any():
        del columns[titles["sink_share"]]
    return Table("Heat losses in sunlit hours, in % of their total", _names(rows) | columns)


def climates(rows: pd.DataFrame) -> Table:
    rows = rows.drop_duplicates(["site", "weather_source", "ghi_kwh_m2"])
    columns = {
        "Site": list(rows["site"]),
        "Source": list(rows["weather_source"]),
        "Hours": numbers(rows["hours"], ".0f"),
        "GHI\nkWh/m²": numbers(rows["ghi_kwh_m2"], ".0f"),
        "Mean air\n°C": numbers(rows["temp_air_mean_c"], ".1f"),
        "Mean wind\nm/s": numbers(rows["wind_speed_mean_m_s"], ".1f"),
    }
    return Table("Weather", columns, "GHI is the global horizontal irradiation.")


def spread_of_years(rows: pd.DataFrame) -> Table:
    rows = rows[rows["whole_years"] > 1]
    columns = _names(rows) | {"Years": numbers(rows["whole_years"], "d")}
    for name, title, write in (
        ("net_{}_kwh_m2_aperture", "DC energy", energy),
        ("te_gain_{}_kwh_m2", "Net TE gain", change),
    ):
        low, mean, high = (numbers(rows[name.format(of)], write) for of in ("min", "mean", "max"))
        columns[f"{title}\nmean"] = mean
        columns[f"{title}\nrange"] = [" to ".join(ends) for ends in zip(low, high, strict=True)]
    note = "The energy is per m² of aperture, and the gain per m² of cell."
    return Table("From year to year, in kWh/m²", columns, note)


def costs(rows: pd.DataFrame, prices: Economics) -> Table:
    """List each design part by part, leaving out a build that an earlier row has shown."""
    builds = pd.DataFrame(
        list(_priced_builds(rows)),
        columns=["site", "build", "ac", "capex", "lcoe", "npv", "payback", "extra", "has_extra"],
    )
    builds = builds[~builds.round(6).duplicated(["site", "ac", "capex"])]

    def or_never(values: pd.Series, write: Callable[[float], str]) -> list[str]:
        return ["never" if pd.isna(value) else write(value) for value in values]

    extra = pd.Series(or_never(builds["extra"], significant(2)), builds.index)
    columns = {
        "Site": list(builds["site"].mask(builds["site"].duplicated(), "")),
        "Option": list(builds["build"]),
        "AC\nkWh": numbers(builds["ac"], energy),
        "CAPEX": numbers(builds["capex"], ".0f"),
        "LCOE\nper kWh": numbers(builds["lcoe"], ".3f"),
        "NPV": numbers(builds["npv"], "+.0f"),
        "Simple\npayback\nyears": or_never(
            builds["payback"], lambda y: f"{y:.0f}" if y <= prices.life else f"> {prices.life:g}"
        ),
        "Cost of\nan extra\nkWh": list(extra.where(builds["has_extra"], "-")),
    }
    note = (
        f"CAPEX is the capital cost, and NPV the net present value at {prices}. O&M is "
        f"{100 * prices.upkeep:g} % of the CAPEX a year. An extra kWh is one that the heat sink "
        'or the TE layer adds; "never" means that it adds none, and a dash that there is nothing '
        "valid to add to. An option that two designs share is listed under the first. "
        "Prices that you have not set are rough figures in US dollars, most of them assumed."
    )
    return Table(f"Costs, in {prices.currency} per m² of aperture", columns, note)


def _priced_builds(rows: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    names = "ac_kwh_m2_aperture", "capital_per_m2", "cost_per_kwh", "npv_per_m2", "payback_years"
    for row in rows[rows["valid"]].to_dict("records"):
        for prefix, build in _BUILDS.items():
            part = {SINK_ONLY: "sink", HYBRID: "layer"}.get(prefix)
            extra = row.get(f"{part}_cost_per_extra_kwh")
            has_extra = pd.notna(row.get(f"{part}_npv_per_m2"))
            if pd.notna(row[f"{prefix}capital_per_m2"]):
                figures = (row[prefix + name] for name in names)
                yield row["site"], f"{row['design']}, {build}", *figures, extra, has_extra
        if pd.notna(row[f"{FLAT_SILICON}capital_per_m2"]):
            figures = (row[FLAT_SILICON + name] for name in names)
            yield row["site"], "flat silicon", *figures, None, False


def totals(rows: pd.DataFrame, whole: str, currency: str) -> Table:
    """Give the totals of one "panel" of `pv.area`, or of the whole "array"."""
    rows = rows.dropna(subset=f"{whole}_m2")
    has_layer = rows["has_layer"]
    columns = _names(rows) | {
        "Area\nm²": numbers(rows[f"{whole}_m2"], significant(4)),
        "Rating\nW": numbers(rows[f"{whole}_rated_w"], _total),
        "DC\nkWh": numbers(rows[f"{whole}_dc_kwh"], _total),
        "AC\nkWh": numbers(rows[f"{whole}_ac_kwh"], _total),
        "TE\noutput\nkWh": numbers(rows[f"{whole}_te_kwh"].where(has_layer), _signed_total),
        "Net TE\ngain\nkWh": numbers(rows[f"{whole}_te_gain_kwh"].where(has_layer), _signed_total),
        f"CAPEX\n{currency}": numbers(rows[f"{whole}_capital"], _total),
        f"NPV\n{currency}": numbers(rows[f"{whole}_npv"], _signed_total),
    }
    return Table("Totals for one panel" if whole == "panel" else "Totals for the array", columns)


def _total(value: float, sign: str = "") -> str:
    return format(value, f"{sign},.0f" if abs(value) >= 99.5 else f"{sign}.3g")


_signed_total = partial(_total, sign="+")


def details(rows: pd.DataFrame, prices: Economics) -> list[Table]:
    """Return the tables that follow the annual energy and the totals, if they have any rows."""
    makers = climates, spread_of_years, pv_performance, te_performance, heat_losses
    tables = [*(make(rows) for make in makers), costs(rows, prices)]
    return [table for table in tables if table.rows]


def all_totals(rows: pd.DataFrame, prices: Economics) -> list[Table]:
    tables = (totals(rows, whole, prices.currency) for whole in ("panel", "array"))
    return [table for table in tables if table.rows]

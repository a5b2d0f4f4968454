"""The tables that the terminal and the report share, made from cases' mean years."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pipelines.findings.verdict import Verdict
from pipelines.simulation.columns import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import Economics, tariff_in_words
from pvte_common.number_formats import (
    MOUNTS,
    change,
    energy,
    numbers,
    percent,
    significant,
    some_names,
    total,
)

ByPrices = Sequence[tuple[pd.DataFrame, Economics]]  # the cases of each set of prices
_BUILDS = {REFERENCE: "PV only", SINK_ONLY: "sink only", HYBRID: "with TE"}
_ANSWERS = {
    "sink_only": "sink only",
    "if_heat_used": "if heat used",
    "if_cheaper": "if cheap",
    **dict.fromkeys(("invalid", "needed", "unpriced"), "-"),
}
_MARKS = {" *": "* is not valid.", " ?": "? is valid, but cannot be recommended."}
_MOST_SITES_IN_SHORT = 12
_MOST_LAYERS_IN_SHORT = 4


class Table(NamedTuple):
    title: str
    columns: dict[str, list[str]]  # by heading, which may have several lines
    explanation: str = ""  # of its columns, for a reader who asks
    text_columns: tuple[int, ...] = (0, 1)
    note: str = ""  # without which its figures would be misread

    @property
    def rows(self) -> int:
        return max(map(len, self.columns.values()))

    @property
    def key_to_marks(self) -> str:
        endings = {name[-2:] for name in self.columns.get("Design", ())}
        return " ".join(meaning for mark, meaning in _MARKS.items() if mark in endings)


def marked(rows: pd.DataFrame) -> pd.Series:
    """Name each design, with * if it is not valid and ? if it is not recommended."""
    marks = rows["valid"].map({True: " ?", False: " *"})
    return rows["design"] + marks.where(~rows["recommendable"], "")


def _names(rows: pd.DataFrame) -> dict[str, list[str]]:
    is_repeat = rows["site"].eq(rows["site"].shift())
    return {"Site": list(rows["site"].mask(is_repeat, "")), "Design": list(marked(rows))}


def add_ons(rows: pd.DataFrame, verdicts: Sequence[Verdict], prices: Economics) -> Table:
    """Give each design's energy and its add-on's verdict, for the array if all have a size."""
    by_case = {(verdict.site, verdict.design): verdict for verdict in verdicts}
    own = [by_case.get(names) for names in zip(rows["site"], rows["design"], strict=True)]
    currency = prices.currency
    is_array = rows["array_m2"].notna().all()
    area_m2 = rows["array_m2"] if is_array else 1.0

    def column(name: str, sign: str = "", if_none: str = "-") -> list[str]:
        cells = []
        for verdict in own:
            if verdict is None:
                cells.append("-")
            elif getattr(verdict, name) is None:
                cells.append("-" if verdict.npv is None else if_none)
            else:
                scale = 1.0 if is_array else 1 / (verdict.area_m2 or 1.0)
                cells.append(total(scale * getattr(verdict, name), sign))
        return cells

    te_gain = area_m2 * rows["te_gain_kwh_m2_aperture"]
    is_partial = rows["partial"].all()
    kwh = "kWh" if is_partial else "kWh/yr"
    columns = _names(rows) | {
        f"DC\nenergy\n{kwh}": numbers(area_m2 * rows["net_kwh_m2_aperture"], total),
        f"Net TE\ngain\n{kwh}": numbers(te_gain.where(rows["has_layer"]), _signed_total),
    }
    if any(own):
        columns |= {
            f"Add-on\nAC\n{kwh}": column("extra_ac_kwh", "+"),
            f"Add-on\nCAPEX\n{currency}": column("extra_capex"),
            f"Add-on\nNPV\n{currency}": column("npv", "+"),
            f"Pays if\nunder\n{currency}": column("break_even_capex", if_none="never"),
            "Buy?": [_to_buy(each) for each in own],
        }
    explanation = (
        "The aperture is the module's area, or a concentrator's opening. The net TE gain is the "
        "design's DC energy less that of PV with the heat sink only. The add-on is the heat sink "
        "and the thermoelectric (TE) layer together, and its columns are the design less its "
        "reference PV module: AC energy, capital cost (CAPEX), and net present value (NPV). It "
        'breaks even at the CAPEX in "Pays if under", and "never" if it loses energy, or if its '
        "water costs more than its gain earns."
    )
    layer_only = [
        each.design for each in own if each and each.rival == "sink_only" and each.addon.layer
    ]
    note = ""
    if layer_only:
        names = some_names(layer_only, "designs")
        note = f"For {names}, which overheats with no sink, the add-on is the TE layer."
    title = "For the array" if is_array else "Per m² of aperture"
    rivals = list(rows["against"].dropna())
    if rivals:
        title += f", against {some_names(rivals, 'designs')}"
        explanation += " Against another design, the add-on is all that the two differ in."
    if is_partial:
        title += ", over the weather's period"
    if any(each and each.npv is not None for each in own):
        title += f", at {tariff_in_words(prices)} for {prices.life:g} years"
        explanation += f" The money assumes {prices}."
    return Table(title, columns, explanation, (0, 1, 8), note)


def _to_buy(verdict: Verdict | None) -> str:
    return _ANSWERS.get(verdict.answer, verdict.answer) if verdict else "-"


def annual_energy(rows: pd.DataFrame) -> Table:
    """Give the waterfall of each design, leaving out the steps that none has."""
    columns = _names(rows) | {"Plain\nPV": numbers(rows["plain_pv_kwh_m2_aperture"], ".1f")}
    for step, title in {
        "optics": "Cover,\nsplitter",
        "sink": "Heat\nsink",
        "te_effect": "TE on\nthe cell",
        "te_output": "TE\noutput",
        "fans_and_pumps": "Fans,\npumps",
    }.items():
        kwh = rows[f"step_{step}_kwh_m2_aperture"]
        if kwh.fillna(0).any():
            columns[title] = numbers(kwh.where(kwh != 0), change)
    columns["Net\nenergy"] = numbers(rows["net_kwh_m2_aperture"], ".1f")
    explanation = (
        "Plain PV is the reference PV module: the same cell, mount and concentrator with no "
        "add-on. The steps add up to the net energy. The TE layer changes the PV output by "
        "cooling or warming the cell, and its own output is what it generates (+) or consumes (-)."
    )
    note = "Several whole years are averaged." if (rows["whole_years"] > 1).any() else ""
    title = "DC energy over the weather's period" if rows["partial"].all() else "Annual DC energy"
    return Table(f"{title}, in kWh/m² of aperture", columns, explanation, note=note)


def sites_in_short(rows: pd.DataFrame, design: str) -> Table:
    """Give one design's energy and largest loss at each site, and what each TE layer adds."""
    own = rows[rows["design"] == design].nlargest(_MOST_SITES_IN_SHORT, "net_kwh_m2_aperture")
    columns = {
        "Site": list(own["site"]),
        f"DC energy,\n{design}": numbers(own["net_kwh_m2_aperture"], ".1f"),
    }
    layers = rows[rows["has_layer"] & rows["valid"]]
    for name, of_layer in list(layers.groupby("design", sort=False))[:_MOST_LAYERS_IN_SHORT]:
        gains = own["site"].map(of_layer.set_index("site")["te_gain_kwh_m2_aperture"])
        columns[f"Net TE gain,\n{name}"] = numbers(gains, change)
    columns[f"Largest heat loss,\n{design}"] = list(map(_largest_loss, own.to_dict("records")))
    title = "The sites, in kWh/m² of aperture"
    if len(own) < rows["site"].nunique():
        title += f": the first {len(own)} of {rows['site'].nunique()}"
    explanation = "The net TE gain is a design's DC energy less that of PV with its heat sink only."
    return Table(title, columns, explanation, (0, len(columns) - 1))


def _largest_loss(case: dict[Any, Any]) -> str:
    loss = case["dominant_loss"]
    if pd.isna(loss):
        return "-"
    share, name = case[f"{loss}_share"], loss.replace("_", " ")
    return f"{name}, {100 * share:.0f} %" if 0 <= share <= 1 else str(name)


def site_differences(rows: pd.DataFrame) -> Table:
    rows = rows[rows["against_site"].notna()]
    columns = _names(rows) | {"Against": list(rows["against_site"])}
    for part, title in {
        "irradiation_": "Irradiation",
        "reflection_low_light_": "Reflection,\nlow light",
        "temperature_": "Cell\ntemperature",
        "addon_": "Add-on",
        "": "Total",
    }.items():
        columns[title] = numbers(rows[f"difference_{part}kwh_m2_aperture"], change)
    explanation = (
        "The first three parts are those of the reference PV module, changed in that order. A "
        "concentrator's loss of diffuse light counts as reflection."
    )
    title = "Why the sites differ, in kWh/m² of DC energy"
    if rows["against_site"].nunique() == 1:
        title += f" against {columns.pop('Against')[0]}"
    return Table(title, columns, explanation)


def pv_performance(rows: pd.DataFrame) -> Table:
    columns = _names(rows) | {
        "POA\nirradiation\nkWh/m²": numbers(rows["poa_kwh_m2"], ".0f"),
        "AC\nenergy\nkWh/m²": numbers(rows["ac_kwh_m2_aperture"], energy),
        "Specific\nyield\nkWh/kWp": numbers(rows["specific_yield_kwh_kwp"], ".0f"),
        "Performance\nratio": numbers(rows["performance_ratio"], ".3f"),
        "Hottest\ncell\n°C": numbers(rows["temp_cell_max_c"], ".0f"),
    }
    note = "POA is the plane of the array."
    if (rows["optics.concentration"] > 1).any():
        note += (
            " A concentrator is rated behind its optics, and its performance ratio counts only the "
            "beam within the POA irradiation."
        )
    if (rows["te_consumed_kwh_m2"] > 0).any():
        note += " What a cooler consumes comes off the AC energy in full."
    return Table("PV performance", columns, note)


def ageing_and_ceiling(rows: pd.DataFrame) -> Table:
    rows = rows[rows["ageing_factor"].notna()]
    has_verdict = rows["verdict"].notna()
    has_gain = has_verdict & (rows["ceiling_share"] > 0)
    columns = _names(rows) | {
        "Cell, 98th\npercentile\n°C": numbers(rows["temp_cell_98_c"], ".0f"),
        "Degra-\ndation\n%/yr": numbers(rows["degradation"], ".2f", 100),
        "Lifetime\ngain\n%": numbers(rows["addon_lifetime_gain"].where(has_verdict), percent),
        "Ceiling\nAC\nkWh/m²": numbers(rows["ceiling_ac_kwh_m2"], total),
        "Share of\nceiling\n%": numbers(rows["ceiling_share"].where(has_gain), ".0f", 100),
    }
    if rows["water_l_m2"].any():
        litres = rows["water_l_m2"] / rows["optics.concentration"]
        columns["Water\nL/m²"] = numbers(litres.where(litres > 0), total)
    explanation = (
        "The cell is hotter than its 98th percentile for 175 hours a year; IEC TS 63126 asks for "
        "harder tests above 70 °C. The lifetime gain is the add-on's, in AC energy and with "
        "ageing. The ceiling is what the reference PV module would gain in a year if its cells "
        "were never warmer than the air."
    )
    return Table("Ageing, and the ceiling of cooling", columns, explanation)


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


def generator_by_day_and_night(rows: pd.DataFrame) -> Table:
    """Give a small harvester's figures: for one panel if all have an area, and else for each m²."""
    rows = rows[(rows["te_hours_delivering"] > 0) & ~(rows["te_consumed_kwh_m2"] > 0)]
    is_panel = rows["panel_m2"].notna().all()
    in_wh = 1000 * rows["pv.area"] if is_panel else 1000
    at_night = in_wh * rows["te_night_kwh_m2"]
    night_hours = rows["te_hours_at_night"]
    columns = _names(rows) | {
        "By day\nWh": numbers(in_wh * rows["te_generated_kwh_m2"] - at_night, total),
        "By night\nWh": numbers(at_night, total),
        "Hours\nby day": numbers(rows["te_hours_delivering"] - night_hours, ".0f"),
        "Hours\nby night": numbers(night_hours, ".0f"),
        "Mean at\nnight, mW": numbers(1000 * at_night / night_hours.where(night_hours > 0), total),
    }
    explanation = (
        "The hours are those in which the converter delivers: see te.start_voltage and "
        "te.both_polarities. At night the sky cools the module, so the voltage is reversed."
    )
    basis = "for one panel" if is_panel else "per m² of cell"
    return Table(f"The generator by day and by night, {basis}", columns, explanation)


def useful_heat(rows: pd.DataFrame) -> Table:
    rows = rows[rows["heat_recovered_kwh_m2"].notna()]
    heat = rows["heat_recovered_kwh_m2"] / rows["optics.concentration"]
    columns = _names(rows) | {
        "Heat\nkWh/m²": numbers(heat, total),
        "Thermal\nefficiency\n%": numbers(rows["thermal_efficiency"], ".1f", 100),
        "Mean\noutlet\n°C": numbers(rows["temp_outlet_mean_c"], ".1f"),
        "Useful\nheat\nkWh/m²": numbers(rows["useful_heat_kwh_m2_aperture"], total),
    }
    explanation = (
        "The mean outlet temperature is weighted by the heat. Useful heat leaves at "
        "economics.heat_temperature or above, within any economics.heat_demand."
    )
    return Table("Heat that the water takes up, per m² of aperture", columns, explanation)


def phase_change(rows: pd.DataFrame) -> Table:
    rows = rows[rows["pcm_days_unfrozen"].notna()]
    columns = _names(rows) | {
        "PCM\nkg/m²": numbers(rows["pcm_mass_kg_m2"], ".1f"),
        "Days on which it\nfails to freeze": numbers(rows["pcm_days_unfrozen"], ".0f"),
    }
    explanation = (
        "On such a day, over 5 % of the phase-change material (PCM) stays liquid throughout."
    )
    return Table("The phase-change layer", columns, explanation)


def performance(rows: pd.DataFrame) -> list[Table]:
    return [
        pv_performance(rows),
        ageing_and_ceiling(rows),
        te_performance(rows),
        generator_by_day_and_night(rows),
        useful_heat(rows),
        phase_change(rows),
    ]


def heat_losses(rows: pd.DataFrame) -> Table:
    titles = {
        "radiation_share": "Radia-\ntion",
        "forced_convection_share": "Forced\nconvec-\ntion",
        "natural_convection_share": "Natural\nconvec-\ntion",
        "sink_share": "Rated sink\nor water",
        "evaporation_share": "Evapo-\nration",
    }
    # On a few dull days the air can warm the module, and shares of the loss then mean nothing.
    is_wet = rows["evaporation_share"] > 0
    shares = rows[list(titles)].where(is_wet | ~(rows[list(titles)] < 0).any(axis="columns"))
    columns = {title: numbers(shares[name], "z.0f", 100) for name, title in titles.items()}
    for name in ("sink_share", "evaporation_share"):
        if not rows[name].any():
            del columns[titles[name]]
    columns["Dominant"] = list(rows["dominant_loss"].fillna("-").str.replace("_", " "))
    title = "Heat losses in sunlit hours, in % of their total"
    explanation = "Each is the sum of both faces. Forced and natural convection count as two."
    if is_wet.any():
        explanation += " A share is negative where the air warms a module that evaporation cools."
    return Table(title, _names(rows) | columns, explanation, (0, 1, len(columns) + 1))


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
    for name, title, write, area_m2 in (
        ("net_{}_kwh_m2_aperture", "DC energy", energy, 1.0),
        ("te_gain_{}_kwh_m2", "Net TE gain", change, rows["optics.concentration"]),
    ):
        low, mean, high = (
            numbers(rows[name.format(of)] / area_m2, write) for of in ("min", "mean", "max")
        )
        columns[f"{title}\nmean"] = mean
        columns[f"{title}\nrange"] = [" to ".join(ends) for ends in zip(low, high, strict=True)]
    return Table("From year to year, in kWh/m² of aperture", columns)


def recent_months(rows: pd.DataFrame) -> Table:
    """Give some rows of one design's history."""
    columns = {
        "Site": list(rows["site"].mask(rows["site"].duplicated(), "")),
        "Month": [
            f"{year}-{month:02}" for year, month in zip(rows["year"], rows["month"], strict=True)
        ],
        "DC\nenergy": numbers(rows["net_kwh_m2"], ".1f"),
        "Usual": numbers(rows["typical_net_kwh_m2"], ".1f"),
        "From\nirradi-\nation": numbers(rows["difference_irradiation_kwh_m2"].round(2), change),
        "From\ntempe-\nrature": numbers(rows["difference_temperature_kwh_m2"].round(2), change),
    }
    explanation = (
        "The usual is that month's mean in the other years. Two parts give the difference."
    )
    title = f"The latest months of {rows['design'].iloc[0]}, in kWh/m² of cell"
    return Table(title, columns, explanation)


def plant_costs(rows: pd.DataFrame, prices: Economics) -> Table:
    """List each design part by part, leaving out a build that an earlier row has shown."""
    builds = pd.DataFrame(
        list(_priced_builds(rows)),
        columns=["site", "build", "ac", "capex", "lcoe", "npv", "payback", "extra", "has_extra"],
    )
    builds = builds[~builds.round(6).duplicated(["site", "ac", "capex"])]

    def or_never(values: pd.Series, write: Callable[[float], str]) -> list[str]:
        return ["never" if pd.isna(value) else write(value) for value in values]

    extra = pd.Series(or_never(builds["extra"], significant(2)), builds.index)
    has_no_lcoe = builds["lcoe"] <= 0
    columns = {
        "Site": list(builds["site"].mask(builds["site"].duplicated(), "")),
        "Whole plant": list(builds["build"]),
        "AC\nkWh": numbers(builds["ac"], energy),
        "Plant\nCAPEX": numbers(builds["capex"], ".0f"),
        "LCOE\nper kWh": numbers(builds["lcoe"].mask(has_no_lcoe), ".3f"),
        "Plant\nNPV": numbers(builds["npv"], "+.0f"),
        "Plant\npayback\nyears": or_never(
            builds["payback"], lambda y: f"{y:.0f}" if y <= prices.life else f"> {prices.life:g}"
        ),
        "Cost of\nan extra\nkWh": list(
            extra.where(builds["has_extra"] & ~(builds["extra"] <= 0), "-")
        ),
    }
    explanation = (
        f"CAPEX is the capital cost, and NPV the net present value. O&M is {100 * prices.upkeep:g} "
        "% of the CAPEX a year. An extra kWh is one that the heat sink or the TE layer adds; "
        '"never" means that it adds none, and a dash that there is nothing valid to add to. An '
        "option that two designs share is listed under the first. Prices that you have not set "
        "are rough figures, most of them assumed."
    )
    note = "These are whole plants, so a positive NPV does not mean that the add-on pays."
    if has_no_lcoe.any():
        note += " Where the heat alone repays the plant there is no LCOE, so go by the NPV."
    title = f"Whole-plant costs, in {prices.currency} per m² of aperture"
    return Table(title, columns, explanation, note=note)


def _priced_builds(rows: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    money = "capital_per_m2", "cost_per_kwh", "npv_per_m2", "payback_years"
    for row in rows[rows["valid"]].to_dict("records"):
        for prefix, build in _BUILDS.items():
            part = {SINK_ONLY: "sink", HYBRID: "layer"}.get(prefix)
            extra = row.get(f"{part}_cost_per_extra_kwh", float("nan"))
            has_extra = pd.notna(row.get(f"{part}_npv_per_m2"))
            if pd.notna(row[f"{prefix}capital_per_m2"]):
                figures = (row[prefix + name] for name in ("ac_kwh_m2_aperture", *money))
                yield row["site"], f"{row['design']}, {build}", *figures, extra, has_extra
        if pd.notna(row[f"{FLAT_SILICON}capital_per_m2"]):
            figures = (row[FLAT_SILICON + name] for name in ("priced_ac_kwh_m2_aperture", *money))
            mount = MOUNTS[row["flat_silicon_mount"] or "fixed"]
            yield row["site"], f"flat silicon, {mount}", *figures, float("nan"), False


def totals(rows: pd.DataFrame, whole: str, currency: str) -> Table:
    """Give the totals of one "panel" of `pv.area`, or of the whole "array"."""
    rows = rows.dropna(subset=f"{whole}_m2")
    has_layer = rows["has_layer"]
    columns = _names(rows) | {
        "Area\nm²": numbers(rows[f"{whole}_m2"], significant(4)),
        "Rating\nW": numbers(rows[f"{whole}_rated_w"], total),
        "DC\nkWh": numbers(rows[f"{whole}_dc_kwh"], total),
        "AC\nkWh": numbers(rows[f"{whole}_ac_kwh"], total),
        "TE\noutput\nkWh": numbers(rows[f"{whole}_te_kwh"].where(has_layer), _signed_total),
        "Net TE\ngain\nkWh": numbers(rows[f"{whole}_te_gain_kwh"].where(has_layer), _signed_total),
        f"Plant\nCAPEX\n{currency}": numbers(rows[f"{whole}_capital"], total),
        f"Plant\nNPV\n{currency}": numbers(rows[f"{whole}_npv"], _signed_total),
    }
    return Table("Totals for one panel" if whole == "panel" else "Totals for the array", columns)


_signed_total = partial(total, sign="+")


def details(rows: pd.DataFrame, by_prices: ByPrices) -> list[Table]:
    """Return the tables of `pvte compare` that have any rows."""
    makers = annual_energy, site_differences, climates, spread_of_years
    tables = [*(make(rows) for make in makers), *performance(rows), heat_losses(rows)]
    tables += [plant_costs(own, prices) for own, prices in by_prices]
    return [table for table in (*tables, *all_totals(by_prices)) if table.rows]


def all_add_ons(by_prices: ByPrices, verdicts: Sequence[Verdict]) -> list[Table]:
    return [add_ons(rows, verdicts, prices) for rows, prices in by_prices]


def all_totals(by_prices: ByPrices, wholes: Sequence[str] = ("panel", "array")) -> list[Table]:
    tables = [
        totals(rows, whole, prices.currency) for whole in wholes for rows, prices in by_prices
    ]
    return [table for table in tables if table.rows]

"""The tables and sentences that end an optimisation, a threshold or an uncertainty."""

from collections.abc import Sequence

import pandas as pd

from pipelines._analysis.answers import chance, sentences_of_thresholds, uncertainty_sentences
from pipelines._analysis.optimum import Optimum
from pipelines._analysis.verdict import NEGLIGIBLE, weather_cautions
from pipelines._cli.show import frame, numbers, say, table
from pipelines._study.study import Study
from pipelines._study.sweep import variant_label


def thresholds(rows: pd.DataFrame, as_json: bool) -> None:
    if as_json:
        frame(rows, "json")
        return
    if rows.empty:
        return
    if rows["other_key"].notna().any():
        found = rows["value"].map("{:.3g}".format).where(rows["value"].notna(), "")
        cells = (rows["holds"] + " " + found).str.strip()
        grid = (
            cells.groupby([rows["other_value"], rows["design"] + " at\n" + rows["site"]])
            .agg(", ".join)
            .unstack()
        )
        first = rows.iloc[0]
        does = "gains" if first["criterion"] == "gain" else "pays"
        say(f"Where the layer {does}, by {first['key']}:", "")
        table(
            {first["other_key"]: numbers(grid.index, ".3g"), **dict(grid.fillna("failed").items())},
            left=(),
        )
    say(*sentences_of_thresholds(rows), *weather_cautions(rows))


def uncertainties(rows: pd.DataFrame, as_json: bool) -> None:
    if as_json:
        frame(rows, "json")
        return
    if rows.empty:
        return
    columns = {"Site": rows["site"], "Design": rows["design"]}
    for name, title, layout in (("net", "Yield", ".0f"), ("te_gain", "Own gain", "+.2f")):
        titles = f"{title}\n10 %", "\n50 %", "\n90 %"
        spaces = " " * (name == "net")  # headings must differ
        columns |= {
            spaces + t: numbers(rows[f"{name}_q{q}"], layout)
            for t, q in zip(titles, (10, 50, 90), strict=True)
        }
    columns["Chance\nof a gain"] = map(chance, rows["probability_of_gain"], rows["samples"])
    table(columns, left=(0, 1))
    say(
        "kWh a year: yield per m² of aperture, and gain over the sink alone per m² of cell.",
        "",
    )
    say(*uncertainty_sentences(rows), "")
    for design, inputs in rows.drop_duplicates("design").set_index("design")["inputs"].items():
        say(f"Varied in {design}: {' '.join(f'{key}={text}' for key, text in inputs.items())}.")
    say("All else is taken as exact.", *weather_cautions(rows))


def optima(found: Sequence[Optimum], study: Study) -> None:
    table(
        {
            "Site": [one.site for one in found],
            "Design": [one.design for one in found],
            "Best values": [variant_label(one.values).replace(" ", "\n") for one in found],
            "Net yield\nkWh/m²": numbers((one.net_kwh_m2_aperture for one in found), ".2f"),
            "Gain over\nsink, kWh/m²": numbers((one.te_gain_kwh_m2 for one in found), "+.3f"),
            "Break-even\nper m²": numbers((one.break_even_per_m2 for one in found), ".2f"),
            "Cost\nper kWh": numbers((one.cost_per_kwh for one in found), ".4f"),
            "Trials": [one.trials for one in found],
        },
        left=(0, 1, 2),
    )
    say(
        f"Yield is per m² of aperture, and gain per m² of cell. Money is at {study.economics}.",
        "",
    )
    for one in found:
        say(f"{one.site}, {one.design}: {' '.join(_findings(one, study))}")
    sources = pd.DataFrame([{"site": o.site, "weather_source": o.weather_source} for o in found])
    say(*weather_cautions(sources))


def _findings(one: Optimum, study: Study) -> list[str]:
    findings = []
    if not one.within_limits:
        findings.append("No trial stays within the temperature limits; this is the coolest.")
    if one.no_layer_is_best:
        why = (
            "costs no more per kWh"
            if study.search and study.search.objective == "cost"
            else "yields no less"
        )
        findings.append(f"The best design is no thermoelectric layer at all: the sink alone {why}.")
    elif one.gain_over_sink < NEGLIGIBLE:
        findings.append(f"Even the best layer adds almost nothing: {one.gain_over_sink:+.2%}.")
    else:
        findings.append(f"The best layer adds {one.gain_over_sink:.2%} to the sink alone.")
    if one.on_bounds:
        ends = " and ".join(f"the {side} bound of {key}" for key, side in one.on_bounds.items())
        findings.append(f"The best trial lies on {ends}.")
    if one.break_even_per_m2 is None:
        findings.append("The weather is a partial year.")
    return findings

"""The tables and sentences that end an optimisation, a threshold or an uncertainty analysis."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from pipelines.comparison.analysis_findings import (
    mounts_in,
    of_optima,
    of_thresholds,
    of_uncertainties,
)
from pipelines.comparison.comparison_findings import weather_origin
from pipelines.findings.analyses import CLAIMS, OfCase
from pipelines.findings.finding import Finding
from pipelines.findings.optimum import Optimum
from pipelines.findings.summary_tables import Table, marked
from pipelines.study.analysis_settings import unit_of
from pipelines.study.plan import Plan
from pipelines.study.sweep import variant_label
from pvte.cli.comparison_output import titled
from pvte.cli.show import frame, say
from pvte_common.doubts import Doubt, concerns
from pvte_common.number_formats import change, energy, numbers

Doubts = Sequence[Doubt]  # given where the output is JSON, which holds them too
_OBJECTIVES = {"net": "DC energy", "gain": "net TE gain", "cost": "LCOE", "npv": "NPV"}


def _as_json(rows: pd.DataFrame, findings: Sequence[Finding], doubts: Doubts) -> None:
    """Print the rows, each with the findings and doubts about its site and design."""
    by_case: dict[tuple[str, str], list[dict[str, object]]] = {}
    for each in findings:
        if isinstance(each, OfCase):
            by_case.setdefault((each.site, each.design), []).append(each.as_dict())
    own = [by_case.get((row.site, row.design), []) for row in rows.itertuples()]
    own_doubts = [
        [doubt.as_dict() for doubt in doubts if concerns(doubt, row.site, row.design)]
        for row in rows.itertuples()
    ]
    frame(rows.assign(findings=own, doubts=own_doubts), "json")


def thresholds(rows: pd.DataFrame, study: Plan, in_json: Doubts | None) -> None:
    findings = list(of_thresholds(rows, mounts_in(study)))
    if in_json is not None:
        _as_json(rows, findings, in_json)
        return
    if rows.empty:
        return
    say(*map(str, findings), "")
    if len(frontier := rows[rows["other_key"].notna() & rows["valid"]]):
        values = frontier["value"].map(" {:.3g}".format, na_action="ignore").fillna("")
        cases = frontier["design"] + " at\n" + frontier["site"]
        cells = (frontier["holds"] + values).groupby([frontier["other_value"], cases])
        grid, first = cells.agg(", ".join).unstack().fillna("-"), frontier.iloc[0]
        other = first["other_key"]
        columns = {
            f"{other}\n{unit_of(other)}".strip(): numbers(grid.index, ".3g"),
            **grid.to_dict("list"),
        }
        claim = " ".join(CLAIMS[first["criterion"]])
        titled(Table(f"Values of {first['key']} at which the {claim}", columns, "", ()))
    say(*map(str, weather_origin(rows)))


def uncertainties(rows: pd.DataFrame, study: Plan, in_json: Doubts | None) -> None:
    findings = list(of_uncertainties(rows, mounts_in(study)))
    if in_json is not None:
        _as_json(rows, findings, in_json)
        return
    if rows.empty:
        return
    for finding in findings:
        say(str(finding), "")
    if len(shown := rows[rows["valid_share"] > 0]):
        columns = {"Site": list(shown["site"]), "Design": list(shown["design"])}
        columns |= {f"AC\nP{p}": numbers(shown[f"ac_p{p}"], energy) for p in (90, 50, 10)}
        note = (
            "P90 is exceeded with a probability of 90 %, so it is the low value. AC energy is per "
            f"m² of aperture. They rest on {2 * shown['samples'].min()} random draws, two for each "
            "sample; the run's other cases serve to rank the inputs."
        )
        if (has_layer := shown["probability_of_gain"].notna()).any():
            for p in (90, 50, 10):
                gains = shown[f"te_gain_q{100 - p}"].where(has_layer)
                columns[f"Net TE\ngain P{p}"] = numbers(gains, change)
            note += " The net TE gain is DC, per m² of cell."
        titled(Table("Annual energy, in kWh/m²", columns, note))
    if shown["weather_source"].str.contains("synthetic").any():
        say("Synthetic years share their monthly means, so they vary less than real ones.")
    for design, inputs in shown.drop_duplicates("design").set_index("design")["inputs"].items():
        varied = ", ".join(f"{key}={text}" for key, text in inputs.items())
        say(f"Varied in {design}: {varied}. All else is taken as exact.")
    if len(shown):
        say("A spread is written LOW:HIGH if it is uniform, and normal:MEAN:SD if it is normal.")
    say(*map(str, weather_origin(rows)))


def optima(found: Sequence[Optimum], study: Plan, in_json: Doubts | None) -> None:
    every = pd.DataFrame(map(asdict, found))
    findings = list(of_optima(found, study))
    if in_json is not None:
        _as_json(every, findings, in_json)
        return
    if every.empty:
        return
    say(*map(str, findings), "")
    currency = study.economics.currency
    if len(rows := every[every["valid"]]):
        columns = {
            "Site": list(rows["site"]),
            "Design": list(marked(rows)),
            "Best values": list(map(_with_units, rows["values"])),
            "DC\nenergy\nkWh/m²": numbers(rows["net_kwh_m2_aperture"], ".2f"),
        }
        if study.objective == "npv":
            columns[f"Plant\nNPV\n{currency}/m²"] = numbers(rows["npv_per_m2"], "+.1f")
        else:
            lcoe = rows["cost_per_kwh"].astype(float)
            columns[f"LCOE\n{currency}/kWh"] = numbers(lcoe.where(lcoe > 0), ".4f")
        note = f"The energy is per m² of aperture. The costs assume {study.economics}."
        if (has_layer := rows["break_even_per_m2"].notna()).any():
            gains = rows["te_gain_kwh_m2"].where(has_layer)
            columns["Net TE\ngain\nkWh/m²"] = numbers(gains, "+.3f")
            columns[f"Break-\neven\n{currency}/m²"] = numbers(rows["break_even_per_m2"], ".2f")
            note += (
                " The net TE gain is per m² of cell, as is the break-even CAPEX, at which the TE "
                "layer's NPV is zero. If that is negative, even a free TE layer loses money."
            )
        title = f"The best of {every['trials'].sum()} trials, by {_OBJECTIVES[study.objective]}"
        titled(Table(title, columns, note, (0, 1, 2)))
    say(*map(str, weather_origin(every)))


def _with_units(values: dict[str, float]) -> str:
    lines = (f"{variant_label({key: values[key]})} {unit_of(key)}".strip() for key in values)
    return "\n".join(lines)

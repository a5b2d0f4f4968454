"""The tables and sentences that end a run or a comparison."""

from collections.abc import Iterable
from itertools import compress

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.comparison_findings import findings_of, weather_origin
from pipelines.findings import summary as short
from pipelines.findings import summary_tables as tables
from pipelines.findings.finding import Finding
from pipelines.findings.sites import DominantLoss, SiteDifference
from pipelines.findings.te_layer import NoLayerGains
from pipelines.findings.verdict import Verdict, advice, caveats, grounds
from pipelines.study.economics import changed_prices, values_in_use
from pvte.cli.show import as_json, records, say, table
from pvte_common.number_formats import change, numbers, percent

_MOST_ROWS = 60
_ROWS_OF_A_SUMMARY = 18
_VARIANTS_NAMED = 4
_IN_THE_TABLES = Verdict, NoLayerGains, SiteDifference, DominantLoss, *short.CAVEATS


def summary(found: Comparison, explain: bool = False) -> None:
    """Print the answer, the table that it rests on, and little else."""
    findings = findings_of(found)
    verdicts = short.in_full(findings)
    if findings[0] not in verdicts:
        say(str(findings[0]), "")
    for verdict in verdicts:
        say(" ".join([advice(verdict), *grounds(verdict)]), "")
        lines = short.waterfall_lines(verdict)
        if lines:
            print(*lines, sep="\n", end="\n\n")
        _paragraph(caveats(verdict))
    _add_ons(found, _ROWS_OF_A_SUMMARY, explain)
    for panels in tables.all_totals(
        found.by_prices(found.best.head(_ROWS_OF_A_SUMMARY)), ["panel"]
    ):
        titled(panels)
    _paragraph(short.essentials(findings))
    _paragraph(short.caveats(findings))


def _paragraph(sentences: Iterable[str]) -> None:
    text = " ".join(sentences)
    if text:
        say(text, "")


def answer(found: Comparison) -> None:
    say(str(findings_of(found)[0]), "")


def comparison(found: Comparison, explain: bool = False) -> None:
    """Print the answer, and then the findings and tables that a run's summary leaves out."""
    findings = findings_of(found)
    say(str(findings[0]), "")
    say(*(str(each) for each in findings[1:] if not isinstance(each, _IN_THE_TABLES)), "")
    _add_ons(found, _MOST_ROWS, explain)
    say(*(str(each) for each in findings if isinstance(each, short.CAVEATS)), "")
    shown = found.best.head(_MOST_ROWS)
    for each in tables.details(shown, found.by_prices(shown)):
        titled(each, explain=explain)
    if not explain:
        say("--explain says what the columns mean.")


def findings_as_json(found: Comparison, **more: object) -> None:
    findings: list[Finding] = findings_of(found) if found.sites else []
    values = {
        "findings": [each.as_dict() for each in findings],
        "doubts": [doubt.as_dict() for doubt in found.doubts],
        "economics": values_in_use(changed_prices(found.study.economics, found.changes)),
        "rows": records(found.public_table()),
    }
    as_json(more | values)


def _add_ons(found: Comparison, most_rows: int, explain: bool) -> None:
    best = found.best
    shown = best.head(most_rows)
    for add_ons in tables.all_add_ons(found.by_prices(shown), found.verdicts):
        titled(add_ons, explain=explain)
    if len(best) > len(shown):
        say(f"These are {len(shown)} of {len(best)} rows. `pvte compare --format csv` has all.", "")
    varied = shown[(shown["variant"] != "") & shown["valid"]]
    if len(varied):
        say("The table shows each design's best variant:")
        named = varied.head(_VARIANTS_NAMED if most_rows < _MOST_ROWS else None)
        for row in named.itertuples():
            say(f"  {row.design} at {row.site}: {row.variant}")
        if len(varied) > len(named):
            say(f"  `pvte compare` names the best variant of all {len(varied)} rows.")
        print()


def titled(each: tables.Table, *more_notes: str, explain: bool = True) -> None:
    say(each.title)
    table(each.columns, left=each.text_columns)
    notes = [note for note in (explain and each.explanation, each.note, *more_notes) if note]
    if notes:
        say(*notes, "")


def old_against_new(rows: pd.DataFrame) -> None:
    shown = rows.head(_MOST_ROWS)
    is_invalid = shown["valid_old"].eq(False) | shown["valid_new"].eq(False)
    year = " " + shown["year"].astype(str) if "year" in shown else ""
    names = (shown["design"] + " " + shown["variant"]).str.strip()
    labels = {
        "Site": list(shown["site"] + year),
        "Design": list(names.where(~is_invalid, names + " *")),
    }
    notes = []
    reasons = (
        shown.loc[is_invalid, ["exclusion_reason_old", "exclusion_reason_new"]].stack().dropna()
    )
    if len(reasons):
        notes.append(f"* Not valid in one run or both. {' '.join(dict.fromkeys(reasons))}")
    if len(rows) > len(shown):
        notes.append(f"These are {len(shown)} of {len(rows)} rows. `--format csv` has all.")
    has_other_prices = rows.attrs["has_other_prices"]
    is_same_energy = has_other_prices and rows["case_id_old"].eq(rows["case_id_new"]).all()
    if not is_same_energy:
        titled(_energy_changes(shown, labels), *notes)
    if has_other_prices:
        is_priced = shown[["npv_per_m2_old", "npv_per_m2_new"]].notna().any(axis="columns")
        priced = {title: list(compress(cells, is_priced)) for title, cells in labels.items()}
        if is_priced.any():
            titled(_money_changes(shown[is_priced], priced), *(notes if is_same_energy else ()))
    source = rows["weather_source_new"].fillna(rows["weather_source_old"])
    say(*rows.attrs["differences"], *map(str, weather_origin(rows.assign(weather_source=source))))


def _energy_changes(rows: "pd.DataFrame", labels: dict[str, list[str]]) -> tables.Table:
    old, same = rows["net_kwh_m2_aperture_old"], rows["net_kwh_m2_aperture_same_weather"]
    is_in_both = rows["case_id_old"].notna() & rows["case_id_new"].notna()
    has_other_weather = (is_in_both & (old != same)).any()
    columns = labels | {"DC\nenergy\nold": numbers(old, ".2f")}
    note = ""
    if has_other_weather:
        columns["From\nweather\n%"] = numbers(rows["weather_change"], _signed_percent)
        columns["From\ndesign\n%"] = numbers(rows["change"], _signed_percent)
        note = "The weather has changed. The design's change and both TE gains are in the new one."
    columns["DC\nenergy\nnew"] = numbers(rows["net_kwh_m2_aperture_new"], ".2f")
    if not has_other_weather:
        columns["Change\n%"] = numbers(rows["change"], _signed_percent)
    old_gain = rows["te_gain_kwh_m2_aperture_same_weather"].where(
        is_in_both, rows["te_gain_kwh_m2_aperture_old"]
    )
    columns["Net TE\ngain\nold"] = numbers(old_gain, change)
    columns["Net TE\ngain\nnew"] = numbers(rows["te_gain_kwh_m2_aperture_new"], change)
    if (is_in_both & same.isna()).any():
        note += " A dash means that the design or the model changed too. A rerun tells them apart."
    return tables.Table(
        "The old run against the new, in kWh/m² of aperture", columns, note=note.strip()
    )


def _signed_percent(fraction: float) -> str:
    return percent(fraction) if abs(fraction) > 1e-12 else "0"


def _money_changes(rows: "pd.DataFrame", labels: dict[str, list[str]]) -> tables.Table:
    has_addon = rows["verdict_new"].notna() | rows["verdict_old"].notna()

    def npv(ending: str) -> pd.Series:
        return (
            rows[f"addon_npv_per_m2_{ending}"]
            .where(has_addon, rows[f"npv_per_m2_{ending}"])
            .astype(float)
        )

    from_prices = (npv("same_prices") - npv("old")).where(
        rows["currency_old"] == rows["currency_new"]
    )
    columns = labels | {
        "NPV\nold": numbers(npv("old"), change),
        "From\nprices": numbers(from_prices.round(9), change),
        "From design\nand weather": numbers((npv("new") - npv("same_prices")).round(9), change),
        "NPV\nnew": numbers(npv("new"), change),
        "Buy?\nold": list(rows["verdict_old"].fillna("-")),
        "Buy?\nnew": list(rows["verdict_new"].fillna("-")),
    }
    currencies = " and then ".join(
        dict.fromkeys(rows[["currency_old", "currency_new"]].T.stack().dropna())
    )
    note = "" if has_addon.all() else "A design with no add-on has its whole plant's NPV."
    return tables.Table(
        f"The add-on's NPV, old against new, in {currencies} per m² of aperture", columns, note=note
    )

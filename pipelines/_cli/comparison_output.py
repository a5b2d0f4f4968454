"""The tables and sentences that end a run or a comparison."""

import pandas as pd

from pipelines._analysis import summary_tables as tables
from pipelines._analysis.comparison import Comparison
from pipelines._analysis.conclusions import conclusions, exclusions, weather_notes
from pipelines._analysis.number_formats import change, numbers, percent
from pipelines._cli.show import say, table, warn

_MOST_ROWS, _ROWS_OF_A_SUMMARY, _VARIANTS_NAMED = 60, 18, 4
_ABOUT_PRESETS = "`pvte designs` describes each bundled design and its heat sink."


def summary(found: Comparison, most_rows: int = _ROWS_OF_A_SUMMARY) -> None:
    """Print each site and design's energy, and then what it means."""
    warn(found.warnings)
    best = found.best
    shown = best.head(most_rows)
    energies = tables.annual_energy(shown)
    titled(energies._replace(note=f"{energies.note} {_ABOUT_PRESETS}"), *exclusions(shown))
    if len(best) > len(shown):
        say(f"These are {len(shown)} of {len(best)} rows. `pvte compare --format csv` has all.", "")
    if len(varied := shown[(shown["variant"] != "") & shown["valid"]]):
        say("The table shows each design's best variant:")
        named = varied.head(_VARIANTS_NAMED if most_rows < _MOST_ROWS else None)
        for row in named.itertuples():
            say(f"  {row.design} at {row.site}: {row.variant}")
        if len(varied) > len(named):
            say(f"  `pvte compare` names the best variant of all {len(varied)} rows.")
        print()
    for each in tables.all_totals(shown, found.economics):
        titled(each)
    for paragraph in conclusions(found):
        say(paragraph, "")
    if notes := " ".join(weather_notes(best)):
        say(notes)


def comparison(found: Comparison) -> None:
    summary(found, _MOST_ROWS)
    print()
    for each in tables.details(found.best.head(_MOST_ROWS), found.economics):
        titled(each)


def titled(each: tables.Table, *more_notes: str) -> None:
    say(each.title)
    table(each.columns, left=each.text_columns)
    if notes := [note for note in (each.note, *more_notes) if note]:
        say(*notes, "")


def old_against_new(rows: pd.DataFrame) -> None:
    differences = rows.attrs["differences"]
    warn([text for text in rows.attrs["warnings"] if text not in differences])
    shown = rows.head(_MOST_ROWS)
    is_invalid = shown["valid_old"].eq(False) | shown["valid_new"].eq(False)
    year = " " + shown["year"].astype(str) if "year" in shown else ""
    names = (shown["design"] + " " + shown["variant"]).str.strip()
    columns = {
        "Site": list(shown["site"] + year),
        "Design": list(names.where(~is_invalid, names + " *")),
        "DC energy\nold": numbers(shown["net_kwh_m2_aperture_old"], ".2f"),
        "DC energy\nnew": numbers(shown["net_kwh_m2_aperture_new"], ".2f"),
        "Change\n%": numbers(shown["change"], percent),
        "Net TE gain\nold": numbers(shown["te_gain_kwh_m2_old"], change),
        "Net TE gain\nnew": numbers(shown["te_gain_kwh_m2_new"], change),
    }
    notes = ["The energy is per m² of aperture, and the net TE gain per m² of cell."]
    reasons = (
        shown.loc[is_invalid, ["exclusion_reason_old", "exclusion_reason_new"]].stack().dropna()
    )
    if len(reasons):
        notes.append(f"* Not valid in one run or both. {' '.join(dict.fromkeys(reasons))}")
    if len(rows) > len(shown):
        notes.append(f"These are {len(shown)} of {len(rows)} rows. `--format csv` has all.")
    titled(tables.Table("The old run against the new, in kWh/m²", columns), *notes)
    source = rows["weather_source_new"].fillna(rows["weather_source_old"])
    say(*differences, *weather_notes(rows.assign(weather_source=source)))

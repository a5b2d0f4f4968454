"""The stored answers of `threshold` and `uncertainty`, and the same in plain sentences."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pipelines._analysis.marks import COEFFICIENT, frontier_sentences
from pipelines._store.query import query
from pipelines._study.questions import ZT

_AS_JSON = ("inputs", "sensitivity", "first_order", "yield_sensitivity")
# An array's size is part of a case, but changes no answer.
_LIKENESS = """
    SELECT case_id, md5(model_version || weather_hash ||
        regexp_replace(design_json, '"size_(kw|m2)":[^,}]*', '', 'g')) AS likeness
    FROM cases"""
_MOST_DRIVERS, _LEAST_SHARE, _SURE = 3, 0.05, 0.9


def answers(table: str, out: Path, run: str) -> pd.DataFrame:
    return _decoded(query(f"FROM {table}", out, run))


def latest_answers(table: str, out: Path, cases: pd.DataFrame) -> pd.DataFrame:
    """For some cases, under their names, the last answer to each question that any run asked."""
    asked = ", key, other_key, criterion, legs_optimized" * (table == "thresholds")
    sql = f"""
        FROM {table} JOIN ({_LIKENESS}) USING (case_id)
        QUALIFY (run_id, case_id) = max((run_id, case_id)) OVER (PARTITION BY likeness{asked})"""
    rows = _decoded(query(sql, out)).drop(columns=["site", "design", "case_id"])
    named = cases[["case_id", "site", "design"]].drop_duplicates()
    return named.merge(query(_LIKENESS, out)).merge(rows).drop(columns="likeness")


def _decoded(rows: pd.DataFrame) -> pd.DataFrame:
    if "other_value" in rows:
        rows = rows.sort_values(["site", "design", "other_value", "value"], ignore_index=True)
    return rows.assign(**{name: rows[name].map(json.loads) for name in _AS_JSON if name in rows})


def threshold_sentence(row: Any) -> str:
    """Of one row of `thresholds`."""
    does = "gains" if row.criterion == "gain" else "pays for itself"
    key = "the material's ZT" if row.key == ZT else row.key
    if pd.isna(row.value):
        any_or_no = "every" if row.holds == "everywhere" else "no"
        sentence = (
            f"the layer {does} at {any_or_no} value of {key} from {row.low:g} to {row.high:g}"
        )
    else:
        sentence = f"the layer {does} only with {key} {row.holds} {row.value:.3g}"
        sentence += "" if row.within_limits else ", where it runs too hot"
        sentence += "" if row.beats_plain else ", where the plain module yields more"
    return sentence + (
        ", even with the best legs" if row.legs_optimized and row.holds != "everywhere" else ""
    )


def sentences_of_thresholds(rows: pd.DataFrame) -> Iterator[str]:
    """The frontier of ZT against the cell is told by its cells, and any other at its two ends."""
    is_usual = (rows["key"] == ZT) & (rows["other_key"] == COEFFICIENT)
    yield from frontier_sentences(rows[is_usual])
    rows = rows[~is_usual]
    asked = ["site", "design", "key", "other_key", "criterion", "legs_optimized"]
    for _, part in rows.groupby(asked, sort=False, dropna=False):
        first, *others = part.itertuples()
        if pd.isna(first.other_key):
            told = "; ".join(threshold_sentence(row) for row in (first, *others))
        else:
            ends = (first, *others[-1:])
            told = "; ".join(
                f"at {e.other_key} = {e.other_value:.3g} {threshold_sentence(e)}" for e in ends
            )
        yield f"{first.design} at {first.site}{' (part of a year)' * bool(first.partial)}: {told}."


def chance(share: float, samples: int) -> str:
    """No more certain than so many draws can be."""
    least = max(1, -(-300 // (2 * samples)))  # per cent, by the rule of three
    if share in (0, 1):
        return f"over {100 - least} %" if share else f"under {least} %"
    return f"{min(max(100 * share, 1), 99):.0f} %"


def drivers(sensitivity: dict[str, float]) -> str:
    ranked = sorted(sensitivity, key=sensitivity.__getitem__, reverse=True)[:_MOST_DRIVERS]
    return ", ".join(
        f"{k} ({sensitivity[k]:.0%})" for k in ranked if sensitivity[k] >= _LEAST_SHARE
    )


def _in_a_word(gains: float, pays: float) -> str:
    """Only a layer that pays gets a yes."""
    if gains < _SURE:
        return "no" if gains <= 1 - _SURE else "unsure"
    if pd.notna(pays) and not 1 - _SURE < pays < _SURE:
        return "yes" if pays >= _SURE else "it gains, but does not pay"
    return "it gains, but may not pay"


def uncertainty_sentences(rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.itertuples():
        word = _in_a_word(row.probability_of_gain, row.probability_of_paying)
        sentence = (
            f"{row.design} at {row.site}{' (part of a year)' * bool(row.partial)}: {word}. The "
            f"chance that the layer gains at all is {chance(row.probability_of_gain, row.samples)}"
        )
        if row.probability_of_gain and pd.notna(row.probability_of_paying):
            sentence += f", and that it pays {chance(row.probability_of_paying, row.samples)}"
        most = drivers(row.sensitivity)
        yield f"{sentence}." + (f" Its gain depends most on {most}." if most else "")

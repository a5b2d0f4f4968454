"""The stored rows of the tables `thresholds` and `uncertainties`."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from pipelines._store.query import select
from pipelines._store.selection import Selection

_AS_JSON = ("inputs", "sensitivity", "first_order", "yield_sensitivity", "ac_sensitivity")
# An array's size is part of a case, but changes no analysis.
_LIKENESS = """
    SELECT case_id, md5(model_version || weather_hash ||
        regexp_replace(design_json, '"size_(kw|m2)":[^,}]*', '', 'g')) AS likeness
    FROM cases"""


def analyses_of_run(table: str, out: Path, run: str) -> pd.DataFrame:
    return _decoded(select(f"FROM {table}", out, Selection(run)))


def latest_analyses(table: str, out: Path, cases: pd.DataFrame) -> pd.DataFrame:
    """Return the last of each analysis that any run made of some cases, under their names."""
    asked = ", key, other_key, criterion, legs_optimized" if table == "thresholds" else ""
    sql = f"""
        FROM {table} JOIN ({_LIKENESS}) USING (case_id)
        QUALIFY (run_id, case_id) = max((run_id, case_id)) OVER (PARTITION BY likeness{asked})"""
    rows = _decoded(select(sql, out)).drop(columns=["site", "design", "case_id"])
    named = cases[["case_id", "site", "design"]].drop_duplicates()
    return named.merge(select(_LIKENESS, out)).merge(rows).drop(columns="likeness")


def _decoded(rows: pd.DataFrame) -> pd.DataFrame:
    if "other_value" in rows:
        rows = rows.sort_values(["site", "design", "other_value", "value"], ignore_index=True)
        rows["exclusions"] = list(map(_exclusions, rows["exclusions"], rows["exclusion_reason"]))
    as_json = rows.columns.intersection(_AS_JSON)
    return rows.assign(**{name: rows[name].map(json.loads, na_action="ignore") for name in as_json})


def _exclusions(text: Any, reason: Any) -> dict[str, str]:
    if pd.notna(text):
        return dict(json.loads(text))
    return {"earlier": reason} if pd.notna(reason) else {}  # before format 5 they had no kinds

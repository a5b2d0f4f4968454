"""The cases of some runs in a results folder."""

import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.simulation.case_source import OF_DESIGN, CaseSource, failure
from pipelines.store.interrupted_runs import unfinished_doubts
from pipelines.store.older_cases import completed, corrected_climates
from pipelines.store.older_designs import stored_design
from pipelines.store.selection import Selection, choose
from pipelines.store.snapshots import read
from pipelines.store.sql import MAIN, select, select_in
from pipelines.store.stored_studies import stored_study
from pipelines.study.plan import Plan
from pipelines.study.run_options import PathLike, StoredRun, stored_run
from pipelines.study.sweep import TRIAL_OR_SAMPLE
from pvte_common.doubts import Doubt, at_site, doubts_from_json, noted
from pvte_common.errors import InputError
from pvte_core import Design
from pvte_core.results.step_columns import Columns

_YEARS = f"""
    SELECT a.*, run_id, model_version, {", ".join(f'c."{name}"' for name in OF_DESIGN)},
        if(bills IS NULL, design_json, NULL) AS older_design,
        if(plain_pv_at_25_c_kwh_m2 IS NULL, weather_record, NULL) AS older_weather
    FROM annual a
    JOIN cases c USING (case_id, site, design, variant)
    JOIN (SELECT DISTINCT site, design, run_id FROM runs) USING (site, design)"""
# Before format 5 only a case's record of its weather had any doubts.
_DOUBTS = """
    SELECT r.site, r.design, min(reason) FILTER (status = 'failed'), doubts,
        if(doubts IS NULL, weather_record, NULL) AS older_weather
    FROM runs r LEFT JOIN cases USING (case_id) GROUP BY ALL ORDER BY ALL"""


class StoredCases(CaseSource):
    folder: Path

    def __init__(self, folder: Path, selection: Selection) -> None:
        self.folder = folder
        self._selection = selection
        self._of_reading = [*selection.doubts, *unfinished_doubts(folder, selection.run_ids)]
        self.studies = {}
        self.unpriced_runs: list[str] = []
        for run_id in sorted({*selection.run_ids, selection.newest}):
            try:
                self.studies[run_id] = stored_study(folder, run_id)
            except InputError:
                self.studies[run_id] = Plan(sites={}, designs={})
                self.unpriced_runs.append(run_id)

    def years(self, with_trials: bool = False) -> Columns:
        no_trials = f" WHERE NOT regexp_matches(variant, '{TRIAL_OR_SAMPLE}')"
        sql = _YEARS if with_trials else _YEARS + no_trials
        rows, of_tables = select_in(sql, self.folder, {MAIN: self._selection}, {})
        self._of_reading += [*of_tables, *corrected_climates(rows)]
        return {str(name): _as_array(column) for name, column in completed(rows).items()}

    def rows(
        self, table: str, case_ids: Collection[str], columns: Sequence[str] | None = None
    ) -> pd.DataFrame:
        shown = ", ".join(f'"{name}"' for name in columns) if columns else "*"
        return self._select(f"SELECT {shown} FROM {table} {_where_in(case_ids)}")

    def designs(self, case_ids: Collection[str]) -> dict[str, Design]:
        sql = f"SELECT case_id, design_json FROM cases {_where_in(case_ids)}"
        rows, _ = select_in(sql, self.folder, {MAIN: self._selection}, {})
        by_text = {text: stored_design(text) for text in set(rows["design_json"])}
        return {case_id: by_text[text] for case_id, text in rows.itertuples(index=False)}

    def count(self, table: str, case_ids: Collection[str]) -> tuple[int, int]:
        sql = f"SELECT count(*), count(DISTINCT case_id) FROM {table} {_where_in(case_ids)}"
        rows, cases = self._select(sql).iloc[0]
        return int(rows), int(cases)

    def analyses(self, table: str, cases: pd.DataFrame) -> pd.DataFrame:
        return latest_analyses(table, self.folder, cases)

    def doubts(self) -> list[Doubt]:
        stored, _ = select_in(_DOUBTS, self.folder, {MAIN: self._selection}, {})
        failures, found = [], []
        for site, design, reason, text, older_weather in stored.dropna(subset="design").to_numpy():
            if pd.notna(reason):
                failures.append(failure(site, design, reason))
            if pd.notna(text):
                found += doubts_from_json(text)
            elif pd.notna(older_weather):
                warnings = json.loads(older_weather)["warnings"]
                found += at_site(site, [noted("earlier_warning", each) for each in warnings])
        return [*failures, *found, *self._of_reading]

    def damaged_files(self, table: str) -> list[Path]:
        return read(self.folder, [table], lambda seen: seen.damaged)

    def _select(self, sql: str) -> pd.DataFrame:
        return select(sql, self.folder, self._selection)


def stored_cases(out: PathLike | StoredRun, run: str | StoredRun) -> StoredCases:
    folder, name = stored_run(out, run)
    return StoredCases(folder, choose(folder, name))


def _as_array(column: pd.Series) -> NDArray[Any]:
    if column.dtype.kind in "bif":
        return np.asarray(column)
    return np.asarray(column.to_numpy(dtype=object, na_value=None))


def _where_in(case_ids: Collection[str]) -> str:
    listed = ", ".join(f"'{each}'" for each in set(case_ids) if re.fullmatch(r"\w+", each))
    return f"WHERE case_id IN ({listed or 'NULL'})"


_AS_JSON = (
    "inputs",
    "sensitivity",
    "first_order",
    "yield_sensitivity",
    "ac_sensitivity",
    "tornado",
)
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

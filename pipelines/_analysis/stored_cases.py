"""The cases of some runs in a results folder."""

import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from _pvte_shared.doubts import Doubt, at_site, doubts_from_json, noted
from _pvte_shared.errors import InputError
from pipelines._analysis.case_source import OF_DESIGN, CaseSource, failure
from pipelines._analysis.comparison import Comparison
from pipelines._analysis.older_cases import completed, corrected_climates
from pipelines._analysis.stored_analyses import latest_analyses
from pipelines._store.interrupted_runs import unfinished_doubts
from pipelines._store.older_formats import stored_design
from pipelines._store.query import MAIN, select, select_in
from pipelines._store.selection import Selection, choose
from pipelines._store.snapshots import read
from pipelines._store.stored_studies import stored_study
from pipelines._study.economics import Prices
from pipelines._study.plan import Plan
from pipelines._study.run_options import PathLike, StoredRun, stored_run
from pipelines._study.sweep import TRIAL_OR_SAMPLE
from pvte_core import Design
from pvte_core._interface.solver import Columns

_YEARS = f"""
    SELECT a.*, run_id, model_version, {", ".join(f'c."{name}"' for name in OF_DESIGN)},
        if(valid IS NULL, design_json, NULL) AS unjudged_design,
        if(plain_pv_at_25_c_kwh_m2 IS NULL, weather_record, NULL) AS older_weather
    FROM annual a
    LEFT JOIN cases c USING (case_id, site, design, variant)
    JOIN (SELECT DISTINCT site, design, run_id FROM runs) USING (site, design)"""
_FAILURES = """
    SELECT site, design, min(reason) FROM runs WHERE status = 'failed' GROUP BY ALL ORDER BY ALL"""
# Before format 5 only a case's record of its weather had any.
_DOUBTS = """
    SELECT DISTINCT r.site, doubts, if(doubts IS NULL, weather_record, NULL) AS older_weather
    FROM runs r JOIN cases USING (case_id) ORDER BY ALL"""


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
        scopes = {MAIN: self._selection}
        failed, _ = select_in(_FAILURES, self.folder, scopes, {})
        found = [failure(*row) for row in failed.dropna().itertuples(index=False)]
        stored, _ = select_in(_DOUBTS, self.folder, scopes, {})
        for site, text, older_weather in stored.itertuples(index=False):
            if pd.notna(text):
                found += doubts_from_json(text)
            else:
                warnings = json.loads(older_weather)["warnings"]
                found += at_site(site, [noted("earlier_warning", each) for each in warnings])
        return [*found, *self._of_reading]

    def damaged_files(self, table: str) -> list[Path]:
        return read(self.folder, [table], lambda seen: seen.damaged)

    def _select(self, sql: str) -> pd.DataFrame:
        return select(sql, self.folder, self._selection)


def load_comparison(
    out: PathLike | StoredRun, run: str | StoredRun, economics: Prices = None
) -> Comparison:
    folder, name = stored_run(out, run)
    return Comparison(StoredCases(folder, choose(folder, name)), economics)


def _as_array(column: pd.Series) -> NDArray[Any]:
    if column.dtype.kind in "bif":
        return np.asarray(column)
    return np.asarray(column.to_numpy(dtype=object, na_value=None))


def _where_in(case_ids: Collection[str]) -> str:
    listed = ", ".join(f"'{each}'" for each in set(case_ids) if re.fullmatch(r"\w+", each))
    return f"WHERE case_id IN ({listed or 'NULL'})"

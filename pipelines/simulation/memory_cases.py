"""Cases that were solved in memory, with the tables that a run would store of them."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pipelines.simulation.batch_solver import Solved
from pipelines.simulation.case_source import OF_DESIGN, CaseSource
from pipelines.simulation.columns import schema
from pipelines.simulation.ratings import parts_and_ratings
from pipelines.simulation.result_tables import CaseTables
from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt
from pvte_core import Design
from pvte_core.physics.constants import MECHANISMS
from pvte_core.results.step_columns import Columns

_NO_RUN = ""


class MemoryCases(CaseSource):
    """Each of `solved` is one site's, and has at least one case."""

    def __init__(self, study: Plan, solved: list[Solved], doubts: list[Doubt]) -> None:
        self.studies = {_NO_RUN: study}
        self._sites = [CaseTables(each) for each in solved]
        self._doubts = doubts

    def years(self, with_trials: bool = False) -> Columns:
        sites = [_years_of(tables) for tables in self._sites]
        return {name: np.concatenate([site[name] for site in sites]) for name in sites[0]}

    def rows(
        self, table: str, case_ids: Collection[str], columns: Sequence[str] | None = None
    ) -> pd.DataFrame:
        parts = [schema(table).empty_table()]
        variants: dict[str, str] = {}
        for tables in self._sites:
            batch = tables.solved.batch
            if batch.hourly or table != "hourly":
                parts.append(tables.table(table).cast(schema(table)))
            variants |= {case.case_id: case.variant for case in batch.cases}
        rows = pa.concat_tables(parts).to_pandas()
        rows = rows.assign(variant=rows["case_id"].map(variants).astype(str))
        chosen = rows[rows["case_id"].isin(set(case_ids))].reset_index(drop=True)
        return chosen[list(columns)] if columns else chosen

    def designs(self, case_ids: Collection[str]) -> dict[str, Design]:
        cases = (one.case for tables in self._sites for one in tables.solved.cases)
        wanted = set(case_ids)
        return {case.case_id: case.design for case in cases if case.case_id in wanted}

    def count(self, table: str, case_ids: Collection[str]) -> tuple[int, int]:
        rows = self.rows(table, case_ids, ["case_id"])
        return len(rows), rows["case_id"].nunique()

    def analyses(self, table: str, cases: pd.DataFrame) -> pd.DataFrame:
        return schema(table).empty_table().to_pandas()

    def doubts(self) -> list[Doubt]:
        return self._doubts


def _years_of(tables: CaseTables) -> Columns:
    batch = tables.solved.batch
    cases = [one.case for one in tables.solved.cases]
    annual = tables.columns("annual")
    of_cases = [
        case.design.parameters()
        | parts_and_ratings(case.design)
        | {"irradiation_uncertainty": batch.weather.irradiation_uncertainty}
        | {"weather_hash": batch.weather.digest}
        | {"case_id": case.case_id, "design": case.design_name, "variant": case.variant}
        | {"site": batch.site, "weather_source": batch.weather.source, "run_id": _NO_RUN}
        for case in cases
    ]
    of_years = [of_cases[position] for position in annual["case"]]
    years = {"dominant_loss": np.array([*MECHANISMS, None], dtype=object)[annual["dominant_loss"]]}
    for name in ("case_id", "site", "design", "variant", "weather_source", "run_id"):
        years[name] = np.array([row[name] for row in of_years], dtype=object)
    for name in OF_DESIGN:
        years[name] = _typed([row.get(name) for row in of_years], schema("cases").field(name).type)
    for field in schema("annual"):
        if field.name not in years:
            years[field.name] = _typed(annual[field.name], field.type)
    return years | {"is_outdated": np.zeros(len(of_years), dtype=bool)}


def _typed(values: Any, kind: pa.DataType) -> NDArray[Any]:
    return np.asarray(values, dtype=kind.to_pandas_dtype() if kind != pa.string() else object)

"""A solved batch as Parquet files, ready to be stored."""

from typing import Any

from pipelines.simulation.batch_solver import Solved
from pipelines.simulation.cases import Batch, CaseLabel
from pipelines.simulation.columns import schema
from pipelines.simulation.month_ids import month_ids, under_month_ids
from pipelines.simulation.pieces import is_long
from pipelines.simulation.result_tables import CaseTables, build_tables, hourly_in_pieces
from pipelines.store.parquet import encode, encode_large


class BatchTables:
    """A batch's Parquet files, in memory: a worker needs no disk."""

    def __init__(self, solved: Solved, files: dict[str, Any]) -> None:
        self.site, self.weather_source = solved.batch.site, solved.batch.weather.source
        self.labels = [case.label for case in solved.batch.cases]
        self.files = files
        self.is_earlier = solved.batch.is_earlier
        self.earlier: list[dict[str, Any]] = []  # rows of `earlier_designs`, less their run
        self.failures: dict[str | None, str] = {
            case_id: str(error) for case_id, error in solved.failures.items()
        }
        self.optimum, self.thresholds = solved.optimum, solved.thresholds
        self.is_search = bool(self.optimum or self.thresholds or solved.batch.search)

    @classmethod
    def failed(cls, batch: Batch, reason: str) -> "BatchTables":
        rows = cls(Solved(batch), {})
        if batch.search:
            rows.labels = [CaseLabel(None, batch.search.design_name, "")]
        rows.failures = {label.case_id: reason for label in rows.labels}
        return rows


def aggregate(solved: Solved) -> BatchTables:
    batch = solved.batch
    if not solved.cases:
        return BatchTables(solved, {})
    if batch.is_earlier:
        rows = BatchTables(solved, {})
        annual = CaseTables(solved).table("annual").cast(schema("annual"))
        rows.earlier = annual.select(schema("earlier_designs").names[1:]).to_pylist()
        return rows
    is_large = batch.hourly and is_long(batch.weather)
    tables = build_tables(solved, with_hourly=not is_large)
    cases = [one.case for one in solved.cases]
    names = {case.case_id: [batch.site, case.design_name] for case in cases}
    files: dict[str, Any] = {}
    if batch.hourly:
        parts = hourly_in_pieces(solved) if is_large else iter([tables.pop("hourly")])
        of_hourly = names
        if batch.months is not None:
            parts = (under_month_ids(part, batch.weather, cases, batch.months) for part in parts)
            of_hourly = {
                month: names[case.case_id]
                for case in cases
                for month in month_ids(batch.weather, case.design)
                if month in batch.months
            }
        if of_hourly:
            files["hourly"] = (
                encode_large(parts, of_hourly) if is_large else encode(next(parts), of_hourly)
            )
    return BatchTables(solved, files | {name: encode(t, names) for name, t in tables.items()})

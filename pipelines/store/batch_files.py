"""A solved batch as Parquet files, ready to be stored."""

from typing import Any

from pipelines.simulation.batch_solver import Solved
from pipelines.simulation.cases import Batch, CaseLabel
from pipelines.simulation.pieces import is_long
from pipelines.simulation.result_tables import build_tables, hourly_in_pieces
from pipelines.store.parquet import encode, encode_large


class BatchTables:
    """A batch's Parquet files, in memory: a worker needs no disk."""

    def __init__(self, solved: Solved, files: dict[str, Any]) -> None:
        self.site, self.weather_source = solved.batch.site, solved.batch.weather.source
        self.labels = [case.label for case in solved.batch.cases]
        self.files = files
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
    is_large = bool(solved.cases) and solved.batch.hourly and is_long(solved.batch.weather)
    tables = build_tables(solved, with_hourly=not is_large) if solved.cases else {}
    names = {one.case.case_id: [solved.batch.site, one.case.design_name] for one in solved.cases}
    large = {"hourly": encode_large(hourly_in_pieces(solved), names)} if is_large else {}
    return BatchTables(solved, {name: encode(t, names) for name, t in tables.items()} | large)

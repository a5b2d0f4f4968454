"""Saying so when a table lacks cases that its runs recorded."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from _pvte_shared.doubts import Doubt, noted
from _pvte_shared.errors import InputError
from pipelines._store import parquet
from pipelines._store.stored_studies import stored_study


def missing_case_doubts(
    folder: Path, table: str, files: list[Path], recorded: Mapping[str, list[str]]
) -> Iterator[Doubt]:
    """Note if a table lacks any of the `recorded` cases of the runs that a query can see."""
    held = {case_id for path in files for case_id in parquet.cases_in(path)}
    lacking = {
        run_id: missing
        for run_id, case_ids in recorded.items()
        if (missing := set(case_ids) - held) and (table != "hourly" or _had_hourly(folder, run_id))
    }
    if lacking:
        count, newest = len(set().union(*lacking.values())), max(lacking)
        others = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
        text = (
            f"{table} lacks {count} of the cases of run {newest}{others}: they were pruned, "
            f"deleted or damaged, or are older than the table. `pvte rerun {newest}` computes them."
        )
        yield noted("missing_cases", text, cases=count)


def _had_hourly(folder: Path, run_id: str) -> bool:
    with suppress(InputError):
        return all(part.writes_hourly for part in stored_study(folder, run_id).each_part)
    return False

"""Noticing that a table lacks the cases of its runs, or that `runs` has lost its rows."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pipelines.simulation.columns import is_month_id
from pipelines.store import parquet
from pipelines.store.folder import ID_TIME
from pipelines.store.interrupted_runs import unfinished_runs
from pipelines.store.snapshots import Snapshot
from pipelines.store.stored_studies import stored_study
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError, RunError
from pvte_common.wording import first_few

_MOST_NAMED = 3


def require_whole_records(folder: Path, seen: Snapshot, chosen: Collection[str]) -> None:
    """Refuse to prune the `chosen` runs if the record of any other run may be incomplete."""
    rows = seen.dataset("runs").to_table(["run_id", "site", "design"]).to_pandas()
    with_study = {path.stem for path in folder.glob("_studies/*.json")}
    kept = sorted({*with_study, *rows["run_id"]} - set(chosen))

    damaged = [path for path in seen.damaged if path.parent.name == "runs"]
    for path in [*damaged, *folder.glob("_damaged/runs/*")]:
        written = f"{datetime.fromtimestamp(path.stat().st_mtime, UTC):{ID_TIME}}"
        if suspects := [run_id for run_id in kept if run_id < written]:
            raise _refusal(f"{path} is damaged, and may list cases of", suspects)

    recorded, unfinished = set(rows.itertuples(index=False, name=None)), unfinished_runs(folder)
    ended = [run_id for run_id in kept if run_id not in unfinished]
    if lacking := [run_id for run_id in ended if not _asked_for(folder, run_id) <= recorded]:
        raise _refusal("The table runs has lost rows of", lacking)


def _asked_for(folder: Path, run_id: str) -> set[tuple[str, str, str]]:
    with suppress(InputError):
        study = stored_study(folder, run_id)
        # Of the default designs, a site has only those that its weather can serve.
        asked = [
            pair
            for pair in study.sites_and_designs
            if pair[1] == "pv" or not study.has_default_designs
        ]
        return {(run_id, *names) for names in asked}
    return set()


def _refusal(cause: str, run_ids: list[str]) -> RunError:
    return RunError(
        f"{cause} run {first_few(run_ids, _MOST_NAMED)}. So it is not known which cases are still "
        "needed, and nothing was removed. Restore the folder runs from a backup. Or give `pvte "
        "rerun` each such run that you want to keep, and then prune the earlier ones too."
    )


def missing_case_doubts(
    folder: Path, table: str, seen: Snapshot, recorded: Mapping[str, list[str]]
) -> Iterator[Doubt]:
    """Note if a table lacks any of the `recorded` cases of the runs that a query can see."""
    held = {case_id for path in seen.files[table] for case_id in parquet.cases_in(path)}
    if table == "hourly" and any(map(is_month_id, held)):
        months = month_ids_by_case(seen)
        held |= {case_id for case_id, own in months.items() if own <= held}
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


def month_ids_by_case(seen: Snapshot) -> dict[str, set[str]]:
    rows = seen.dataset("monthly").to_table(["case_id", "month_id"]).drop_null().to_pandas()
    return {str(case_id): set(own) for case_id, own in rows.groupby("case_id")["month_id"]}


def _had_hourly(folder: Path, run_id: str) -> bool:
    with suppress(InputError):
        return all(part.writes_hourly for part in stored_study(folder, run_id).each_part)
    return False

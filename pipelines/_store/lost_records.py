"""Whether the table `runs` still tells which cases the kept runs have. `prune` must know."""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from _pvte_shared.errors import InputError, RunError
from _pvte_shared.wording import first_few
from pipelines._store.folder import ID_TIME
from pipelines._store.interrupted_runs import unfinished_runs
from pipelines._store.snapshots import Snapshot
from pipelines._store.stored_studies import stored_study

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
        return {(run_id, *names) for names in stored_study(folder, run_id).sites_and_designs}
    return set()


def _refusal(cause: str, run_ids: list[str]) -> RunError:
    return RunError(
        f"{cause} run {first_few(run_ids, _MOST_NAMED)}. So it is not known which cases are still "
        "needed, and nothing was removed. Restore the folder runs from a backup. Or give `pvte "
        "rerun` each such run that you want to keep, and then prune the earlier ones too."
    )

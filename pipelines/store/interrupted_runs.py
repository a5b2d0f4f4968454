"""Runs that have not ended. Each has a file, which names any later run that did its work."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipelines.store.stored_studies import stored_study
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError
from pvte_common.wording import listed

# What a study says of itself, and not of its cases.
_REMARKS = {"path", "changes", "repeats", "other_sites", "other_designs", "doubts"}


def unfinished_runs(folder: Path) -> dict[str, str]:
    """Return each run that has not ended, with the run that completed it, or "" if none has."""
    found = {}
    for path in sorted(folder.glob("_studies/*.unfinished")):
        with suppress(FileNotFoundError):  # it has just ended
            found[path.stem] = path.read_text(encoding="utf-8", errors="replace")
    return found


def still_unfinished(folder: Path) -> list[str]:
    return [run_id for run_id, later in unfinished_runs(folder).items() if not later]


def completed_by(folder: Path, run_id: str) -> list[str]:
    """List the earlier, unfinished runs that asked for the same as a run which has just ended."""
    earlier = [each for each in still_unfinished(folder) if each < run_id]
    if not earlier:
        return []
    asked = _asked_by(folder, run_id)
    return [each for each in earlier if asked and _asked_by(folder, each) == asked]


def _asked_by(folder: Path, run_id: str) -> dict[str, Any] | None:
    with suppress(InputError):
        return stored_study(folder, run_id).model_dump(exclude=_REMARKS)
    return None


def about_unfinished(run_ids: list[str]) -> str:
    if len(run_ids) == 1:
        return (
            f"Run {run_ids[0]} was interrupted or is still under way, so it may lack cases. "
            f"`pvte rerun {run_ids[0]}` computes the rest."
        )
    return (
        f"{len(run_ids)} runs were interrupted or are still under way, so they may lack cases: "
        f"{listed(run_ids)}. `pvte rerun RUN` computes the rest of one."
    )


def unfinished_doubts(folder: Path, shown: Collection[str]) -> Iterator[Doubt]:
    """Note those of the shown runs that lack cases."""
    unfinished = {run: later for run, later in unfinished_runs(folder).items() if run in shown}
    if still := [run_id for run_id, later in unfinished.items() if not later]:
        yield noted("unfinished_run", about_unfinished(still))
    for run_id, later in unfinished.items():
        if later:
            text = f"Run {run_id} was interrupted, so it may lack cases. Run {later} has them all."
            yield noted("unfinished_run", text)

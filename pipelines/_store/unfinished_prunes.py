"""The runs that a prune has begun to remove, kept under the words that chose them.

`last`, `previous` and an age choose other runs once some are gone, or once time has passed.
"""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

from _pvte_shared.errors import InputError


class Request(NamedTuple):
    """The arguments of `prune` that choose what goes."""

    runs: list[str] | None
    older_than: float | None
    hourly: bool


def record_file(folder: Path, request: Request) -> Path:
    names = request.runs and sorted(set(request.runs))
    days = None if request.older_than is None else float(request.older_than)
    words = json.dumps([names, days, bool(request.hourly)])
    return folder / f"_pruning-{hashlib.sha256(words.encode()).hexdigest()[:12]}.json"


def record_of(run_ids: list[str]) -> bytes:
    return json.dumps({"runs": run_ids}).encode()


def runs_begun(folder: Path, request: Request) -> list[str]:
    """Return the runs of an interrupted prune with the same words, or none."""
    file = record_file(folder, request)
    if not file.is_file():
        return []
    try:
        return [str(run_id) for run_id in json.loads(file.read_bytes())["runs"]]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{file} is damaged, so it is not known which runs an interrupted prune chose. Nothing "
            "was removed. Delete that file, and prune by the ids that `pvte runs` lists."
        ) from None

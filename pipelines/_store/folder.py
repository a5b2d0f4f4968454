"""What can be said of a results folder without opening its tables."""

import json
import os
from pathlib import Path

from _pvte_shared.errors import InputError, suggest
from pipelines._study.study import Study

FORMAT_FILE = "pvte-store.json"
FORMAT_VERSION = 2


def format_of(folder: Path) -> int:
    """0 for a new folder, or for a lost marker, which the next run writes again."""
    try:
        return int(json.loads((folder / FORMAT_FILE).read_bytes())["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return 0


def require_known_format(folder: Path) -> None:
    found = format_of(folder)
    if found > FORMAT_VERSION:
        raise InputError(
            f"{folder} is in format version {found}, and this pvte reads up to {FORMAT_VERSION}. "
            "It was written by a newer pvte: upgrade, or choose another --out."
        )


def require_writable(folder: Path) -> None:
    require_known_format(folder)
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that you can write to. Choose another --out.")


def run_ids(folder: Path) -> list[str]:
    """Oldest first."""
    require_known_format(folder)
    if not (ids := sorted(path.stem for path in (folder / "_studies").glob("*.json"))):
        raise InputError(f"There are no results in {folder}. Run `pvte run` first, or give --out.")
    return ids


def find_run(folder: Path, name: str) -> str:
    """A run by its id, by a start or an end that only it has, or by `last` or `previous`."""
    ids = run_ids(folder)
    found = {"last": ids[-1:], "previous": ids[-2:-1]}.get(name)
    if found is None:
        found = [run_id for run_id in ids if run_id.startswith(name) or run_id.endswith(name)]
    if len(found) != 1:
        hint = suggest(name, ["last", *ids[-5:]])
        raise InputError(f"{name!r} names {len(found)} runs in {folder}; see `pvte runs`. {hint}")
    return found[0]


def stored_study(folder: Path, run_id: str) -> Study:
    path = folder / "_studies" / f"{run_id}.json"
    try:
        return Study.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        raise InputError(f"{path} is damaged or gone. Run the study's own file instead.") from None

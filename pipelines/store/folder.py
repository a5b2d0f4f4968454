"""A results folder's format, and its runs."""

import json
import os
from pathlib import Path
from typing import Any

from pvte_common.errors import InputError, suggest

FORMAT_FILE = "pvte-store.json"
FORMAT_VERSION = 5
ID_TIME = "%Y%m%d-%H%M%S-%f"  # how a run's id starts, in UTC


def format_of(folder: Path) -> int:
    """Return a folder's format, or 0 if it is new or has lost its marker."""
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


def require_results(folder: Path) -> None:
    require_known_format(folder)
    if not (any(folder.glob("_studies/*.json")) or any(folder.glob("*/[0-9]*T*-*-*.parquet"))):
        raise InputError(f"There are no results in {folder}. Run `pvte run` first, or give --out.")


def run_ids(folder: Path, refused: bool = True) -> list[str]:
    """List the runs, oldest first. A `refused` run is one that could not start."""
    from pipelines.store.snapshots import read  # slow, and bad input is refused without it

    require_results(folder)
    rows = read(folder, ["runs"], lambda seen: seen.dataset("runs").to_table(["run_id", "design"]))
    recorded = (rows if refused else rows.drop_null())["run_id"].unique().to_pylist()
    return sorted({*recorded, *(path.stem for path in (folder / "_studies").glob("*.json"))})


def find_run(folder: Path, name: str) -> str:
    """Find a run by its id, by a start or an end that only it has, or by `last` or `previous`."""
    require_results(folder)
    if name.replace("-", "").isalnum() and os.path.isfile(study_file(folder, name)):  # noqa: PTH113
        return name
    ids = run_ids(folder, refused=name not in ("last", "previous"))
    found = {"last": ids[-1:], "previous": ids[-2:-1]}.get(name)
    if found is None:
        found = [i for i in ids if name and (i.startswith(name) or i.endswith(name))]
    if len(found) != 1:
        hint = "" if name in ("last", "previous") else f" {suggest(name, ['last', *ids[-5:]])}"
        raise InputError(f"{name!r} names {len(found)} runs in {folder}; see `pvte runs`.{hint}")
    return found[0]


def study_file(folder: Path, run_id: str) -> Path:
    return folder / "_studies" / f"{run_id}.json"


def unfinished_file(folder: Path, run_id: str) -> Path:
    """Return the file that is there from a run's start until it has stored all that it can."""
    return study_file(folder, run_id).with_suffix(".unfinished")


def stored_values(folder: Path, run_id: str) -> dict[str, Any]:
    try:
        return dict(json.loads(study_file(folder, run_id).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}

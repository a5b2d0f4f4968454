"""Reading a results folder while others write to it."""

import os
import time
from collections.abc import Callable, Collection
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple, TypeVar

import pyarrow.dataset

from pipelines.simulation.columns import schema
from pipelines.store import parquet
from pipelines.store.journal import Journal
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError

Result = TypeVar("Result")
_ATTEMPTS = 10


class Snapshot(NamedTuple):
    """Some tables as they were at one moment."""

    files: dict[str, list[Path]]
    damaged: list[Path]

    def dataset(self, table: str) -> pyarrow.dataset.Dataset:
        return pyarrow.dataset.dataset(list(map(str, self.files[table])), schema(table), "parquet")

    @property
    def doubts(self) -> list[Doubt]:
        advice = "is damaged and left out. Run its study again to mend it."
        return [noted("damaged_file", f"{path} {advice}") for path in self.damaged]


def read(folder: Path, tables: Collection[str], reader: Callable[[Snapshot], Result]) -> Result:
    """Call `reader` on the tables, and again if a writer takes a file from it meanwhile.

    Only then does it take the lock, so a long query seldom holds up a run. It changes nothing,
    unless a killed run left a change half done.
    """
    journal, can_lock = Journal(folder), os.access(folder, os.W_OK)

    def listing() -> dict[str, list[Path]]:
        return {table: parquet.files_in(folder / table) for table in tables}

    for attempt in range(1, _ATTEMPTS):
        with journal.locked() if can_lock and attempt > 1 else nullcontext():
            listed = listing()
            try:
                if not journal.has_plan and listed == listing():
                    return reader(_checked(listed))
            except (OSError, InputError):
                if all(path.exists() for files in listed.values() for path in files):
                    raise
        time.sleep(0 if can_lock else 0.02 * attempt)
    return reader(_checked(listing()))  # a killed run's plan, in a folder that cannot be written


def _checked(listed: dict[str, list[Path]]) -> Snapshot:
    damaged = [path for files in listed.values() for path in files if not parquet.is_intact(path)]
    intact = {table: [p for p in files if p not in damaged] for table, files in listed.items()}
    return Snapshot(intact, damaged)

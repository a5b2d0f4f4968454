"""A results folder: one folder of Parquet files for each table.

Every change is first written in full to `_staging`, with a plan of renames. Whoever next holds the
lock carries out any plan that is there and discards the rest, so a change is never left half made.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from _pvte_shared.errors import InputError, RunError
from pipelines._store import migration, parquet
from pipelines._store.folder import FORMAT_FILE, FORMAT_VERSION, format_of, require_known_format
from pipelines._store.schemas import CASE_TABLES, TABLES, schema

_PLACEHOLDER = "empty.parquet"  # lets pandas open a table that has no rows yet, with its columns
_BITS = {table: 1 << position for position, table in enumerate(CASE_TABLES)}


class Store:
    def __init__(self, folder: Path) -> None:
        require_known_format(folder)
        self.folder = folder
        self.warnings: list[str] = []
        self.names: dict[str, tuple[str, ...]] = {}  # site and design by case_id
        self._held: dict[str, int] = {}  # by case_id, a bit for each table that has the case
        self._seen: set[Path] = set()
        self._staging = folder / "_staging"

    def files(self, table: str) -> list[Path]:
        folder = self.folder / table
        names = sorted(os.listdir(folder)) if folder.is_dir() else []  # noqa: PTH208 (it is faster)
        return [folder / name for name in names if parquet.is_ours(name)]

    def intact_files(self, table: str) -> list[Path]:
        """For a reader, which changes nothing unless a killed run left a change half done."""
        if (self._staging / "plan.json").exists() and os.access(self.folder, os.W_OK):
            with self._locked():
                pass
        files = {path: parquet.is_intact(path) for path in self.files(table)}
        for path in (path for path, intact in files.items() if not intact):
            self.warnings.append(f"{path} is damaged and left out. Run its study again to mend it.")
        return [path for path, intact in files.items() if intact]

    def lacks(self, case_id: str, hourly: bool) -> list[str]:
        """The tables that should have a case and do not."""
        held = self._held.get(case_id, 0) | (0 if hourly else _BITS["hourly"])
        return [table for table, bit in _BITS.items() if not held & bit]

    def begin(self, run_id: str, study_json: str) -> None:
        """Check every file, make what is missing, and keep the run's parameters."""
        with self._locked():
            self._refresh()
            if format_of(self.folder) < FORMAT_VERSION:
                self._migrate()
            new = {Path("_studies", f"{run_id}.json"): study_json.encode()}
            new[Path(FORMAT_FILE)] = json.dumps({"format_version": FORMAT_VERSION}).encode()
            for table in (table for table in TABLES if not self.files(table)):
                new[Path(table, _PLACEHOLDER)] = parquet.encode(schema(table).empty_table(), {})
            self._change(new, [])

    def commit(self, files: Mapping[str, bytes], replace: bool = False) -> None:
        """Add a file to some tables, less the cases that each has by now, or in place of them."""
        with self._locked():
            self._refresh()
            new: dict[Path, bytes] = {}
            old: list[Path] = []
            for table in (table for table in TABLES if table in files):
                bit = _BITS.get(table, 0)
                held = {c for c in parquet.cases_in(files[table]) if self._held.get(c, 0) & bit}
                contents: list[bytes | None] = [files[table]]
                if held and replace:
                    holding = [p for p in self.files(table) if held & parquet.cases_in(p).keys()]
                    contents += [parquet.without(path.read_bytes(), held) for path in holding]
                    old += holding
                elif held:
                    contents = [parquet.without(files[table], held)]
                new |= {Path(table, parquet.file_name(c)): c for c in contents if c}
                old.append(self.folder / table / _PLACEHOLDER)
            self._change(new, old)

    def _migrate(self) -> None:
        """The marker is written after this, so the next run finishes what a killed one began."""
        for table in TABLES:
            for contents in migration.rewritten(table, self.files(table)):
                new = {Path(table, parquet.renamed(p.name, c)): c for p, c in contents.items()}
                self._change(new, contents)
        self._refresh()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "_lock"):
                self._finish_change()
                yield
        except OSError as error:
            raise RunError(
                f"Cannot write to {self.folder}: {error.strerror or error}. What was stored is "
                "whole. Free some space or mend the folder, and run again to finish the rest."
            ) from error

    def _refresh(self) -> None:
        """Learn the cases of files not yet seen, and set damaged ones aside."""
        present = [path for table in TABLES for path in self.files(table)]
        if self._seen.difference(present):  # replaced or deleted meanwhile
            self._seen, self._held = set(), {}
        for path in (path for path in present if path not in self._seen):
            table = path.parent.name
            if not parquet.is_intact(path):
                aside = self.folder / "_damaged" / table / path.name
                aside.parent.mkdir(parents=True, exist_ok=True)
                path.replace(aside)
                self.warnings.append(
                    f"A file of {table} was damaged and is now {aside}. "
                    "Its cases are computed again by any run that has them."
                )
                continue
            self._seen.add(path)
            for case_id, names in parquet.cases_in(path).items():
                self._held[case_id] = self._held.get(case_id, 0) | _BITS[table]
                self.names.setdefault(case_id, tuple(names))

    def _change(self, new: Mapping[Path, bytes], old: Iterable[Path]) -> None:
        try:
            self._staging.mkdir()
            for position, (path, content) in enumerate(new.items()):
                (self.folder / path).parent.mkdir(exist_ok=True)
                _write_durably(self._staging / str(position), content)
            plan = {
                "add": [path.as_posix() for path in new],
                "remove": [path.relative_to(self.folder).as_posix() for path in old],
            }
            _write_durably(self._staging / "draft", json.dumps(plan).encode())
            (self._staging / "draft").replace(self._staging / "plan.json")
        finally:
            self._finish_change()

    def _finish_change(self) -> None:
        if (plan_file := self._staging / "plan.json").exists():
            plan = json.loads(plan_file.read_bytes())
            for name in plan["add"] + plan["remove"]:
                if not (self.folder / name).resolve().is_relative_to(self.folder.resolve()):
                    raise InputError(f"{plan_file} reaches outside the results. Delete it.")
            moves = [(self._staging / str(i), self.folder / to) for i, to in enumerate(plan["add"])]
            moves = [(staged, target) for staged, target in moves if staged.exists()]
            for name in reversed(plan["remove"]):
                (self.folder / name).unlink(missing_ok=True)
            for staged, target in moves:
                staged.replace(target)
        if self._staging.exists():
            shutil.rmtree(self._staging)


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())

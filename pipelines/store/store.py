"""Writing to a results folder, which has a folder of Parquet files for each table."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from filelock import FileLock

from pipelines.simulation.columns import CASE_TABLES, TABLES
from pipelines.store import parquet, rewriting
from pipelines.store.case_index import CaseIndex
from pipelines.store.folder import (
    FORMAT_FILE,
    FORMAT_VERSION,
    format_of,
    require_known_format,
    study_file,
    unfinished_file,
)
from pipelines.store.interrupted_runs import completed_by
from pipelines.store.journal import Journal
from pipelines.store.locks import held_locks
from pipelines.store.parquet import Content
from pvte_common.errors import RunError

_PLACEHOLDER = "empty.parquet"  # lets pandas open a table that has no rows yet, with its columns
_BYTES_IN_ONE_CHANGE = 50_000_000
_FILES_WORTH_MERGING = 8


class Store:
    def __init__(self, folder: Path) -> None:
        require_known_format(folder)
        self.folder, self.journal, self.index = folder, Journal(folder), CaseIndex(folder)
        self.warnings, self.names = self.index.warnings, self.index.names
        self._leases = folder / "_running"
        self.bytes_in_one_change = _BYTES_IN_ONE_CHANGE  # the free space that a rewrite needs
        is_current = format_of(folder) == FORMAT_VERSION  # each run writes the marker as it begins
        self._last_begun_ns = (folder / FORMAT_FILE).stat().st_mtime_ns if is_current else 0

    @contextmanager
    def running(self, run_id: str, study_json: str | None) -> Iterator[None]:
        """Get the folder ready for a run, keep the run's parameters, and keep `prune` away."""
        lease, unfinished = FileLock(self._leases / run_id), unfinished_file(self.folder, run_id)
        texts = {study_file(self.folder, run_id): study_json, unfinished: ""} if study_json else {}
        try:
            with self.locked():
                self.prepare(texts)
                self._leases.mkdir(exist_ok=True)
                self.runs_under_way()  # clears what killed runs left
                lease.acquire()
            try:
                with self.locked():
                    self.merge(_FILES_WORTH_MERGING, only_in_one_step=True)
            except RunError as error:  # the run may still fit where a merged file does not
                self.warnings.append(f"Small files were not merged: {error.__cause__}.")
            yield
            unfinished.unlink(missing_ok=True)
            if study_json:
                self._note_completed_runs(run_id)
        finally:
            lease.release()
            with suppress(OSError):
                Path(lease.lock_file).unlink()

    def _note_completed_runs(self, run_id: str) -> None:
        if interrupted := completed_by(self.folder, run_id):
            with self.locked():
                files = (unfinished_file(self.folder, each) for each in interrupted)
                self.journal.change({file: run_id.encode() for file in files if file.exists()})

    def lacks(self, case_id: str, hourly: bool) -> list[str]:
        """List the tables in which a case is missing or damaged."""
        tables = [table for table in CASE_TABLES if hourly or table != "hourly"]
        return self.lacks_in(case_id, tables)

    def lacks_in(self, case_id: str, tables: list[str]) -> list[str]:
        if self.index.unchecked(case_id, tables):
            with self.locked():
                self.index.intact(self.index.unchecked(case_id, tables))
        return [table for table in tables if not self.index.has(table, case_id)]

    def commit(self, files: Mapping[str, Content], replace: bool = False) -> None:
        """Add a file to some tables, less the cases that each has by now, or in place of them."""
        with self.locked():
            new: dict[Path, Content] = {}
            old: list[Path] = []
            for table in (table for table in TABLES if table in files):
                cases = parquet.cases_in(files[table])
                self.index.intact(self.index.holding(table, cases))
                held = {case_id for case_id in cases if self.index.has(table, case_id)}
                replaced = held if replace else set()
                kept, holding = held - replaced, self.index.holding(table, replaced)
                contents = [parquet.without(files[table], kept) if kept else files[table]]
                shared = [path for path in holding if parquet.cases_in(path).keys() - replaced]
                contents += [parquet.without(path.read_bytes(), replaced) for path in shared]
                old += holding
                new |= {self.folder / table / parquet.file_name(c): c for c in contents if c}
                old.append(self.folder / table / _PLACEHOLDER)
            self.journal.change(new, old)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder's lock, which the methods below need."""
        with self.journal.locked():
            self._refresh()
            yield

    def runs_under_way(self) -> list[str]:
        return held_locks(self._leases)

    def prepare(self, texts: Mapping[Path, str]) -> None:
        """Migrate the folder. Its marker is written last, so a killed migration resumes."""
        if format_of(self.folder) < FORMAT_VERSION:
            for table in TABLES:
                self.rewrite(table, self.index.files(table), partial(rewriting.widened, table))
        texts = {**texts, self.folder / FORMAT_FILE: json.dumps({"format_version": FORMAT_VERSION})}
        new = {path: text.encode() for path, text in texts.items()}
        for table in (table for table in TABLES if not self.index.files(table)):
            if not (self.folder / table / _PLACEHOLDER).exists() or not self._last_begun_ns:
                new = self._placeholder(table) | new
        self.journal.change(new)

    def rewrite(self, table: str, files: list[Path], edit: Callable[[bytes], bytes | None]) -> None:
        """Replace each file by what `edit` makes of it, some at a time. None removes the file."""
        new, old, files = dict[Path, bytes](), list[Path](), self.index.intact(files)
        for path in files:
            if (content := edit(before := path.read_bytes())) != before:
                old.append(path)
                if content:
                    new[path.with_name(parquet.renamed(path.name, content))] = content
            is_full = sum(map(len, new.values())) > self.bytes_in_one_change
            if old and (is_full or path == files[-1]):
                is_emptied = not new and len(old) == len(self.index.files(table))
                self.journal.change(self._placeholder(table) if is_emptied else new, old)
                self._refresh()
                new, old = {}, []

    def merge(self, fewest: int, only_in_one_step: bool = False) -> None:
        """Join the small files of each table that has at least so many."""
        found = [g for table in TABLES for g in rewriting.groups(self.index.files(table), fewest)]
        if not found or (only_in_one_step and not self.journal.can_swap()):
            return
        for group in map(self.index.intact, found):
            if len(group) > 1:
                content = rewriting.merged(group)
                name = parquet.renamed(group[0].name, content)
                self.journal.change({group[0].with_name(name): content}, group)
        self._refresh()

    def delete_whole_files(self, tables: Iterable[str], case_ids: Collection[str]) -> None:
        """Delete the files that hold only these cases, which needs no free space."""
        for table in tables:
            for path in self.index.holding(table, case_ids):
                if all(case_id in case_ids for case_id in parquet.cases_in(path)):
                    path.unlink()
        self._refresh()

    def _placeholder(self, table: str) -> dict[Path, bytes]:
        return {self.folder / table / _PLACEHOLDER: parquet.encode_rows(table, [])}

    def _refresh(self) -> None:
        self.index.refresh(self._last_begun_ns)

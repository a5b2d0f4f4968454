"""Which file has which case, and which files can be trusted.

Reading every file would make each run slower than the last. So a file's checksum is tested when the
file has changed since the last run began, and before any run relies on it.
"""

import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from pipelines.simulation.columns import TABLES
from pipelines.store import parquet


class CaseIndex:
    """The cases in each table's files. Setting a damaged file aside needs the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.warnings: list[str] = []
        self.names: dict[str, tuple[str, ...]] = {}  # site and design by case_id
        self._folder = folder
        self._cases: dict[str, dict[Path, list[str]]] = {table: {} for table in TABLES}
        self._holder: dict[str, dict[str, Path]] = {table: {} for table in TABLES}
        self._checked: set[Path] = set()

    def files(self, table: str) -> list[Path]:
        return sorted(self._cases[table])

    def has(self, table: str, case_id: str) -> bool:
        return case_id in self._holder[table]

    def holding(self, table: str, case_ids: Iterable[str]) -> list[Path]:
        holder = self._holder[table]
        return sorted({holder[case_id] for case_id in case_ids if case_id in holder})

    def unchecked(self, case_id: str, tables: Iterable[str]) -> list[Path]:
        holders = (self._holder[table].get(case_id) for table in tables)
        return [path for path in holders if path and path not in self._checked]

    def refresh(self, changed_since_ns: int) -> None:
        """Forget the files that are gone, and learn the cases of those not yet seen."""
        for table, known in self._cases.items():
            present = parquet.files_in(self._folder / table)
            for path in known.keys() - present:
                self._forget(path)
            for path in (path for path in present if path not in known):
                if path.stat().st_mtime_ns < changed_since_ns or self.intact([path]):
                    self._learn(path)

    def intact(self, files: Collection[Path]) -> list[Path]:
        """Return those of the files that are whole, and set the others aside."""
        for path in (path for path in files if path not in self._checked):
            if parquet.is_intact(path):
                self._checked.add(path)
            else:
                self._set_aside(path)
        return [path for path in files if path in self._checked]

    def _learn(self, path: Path) -> None:
        try:
            cases = parquet.cases_in(path)
        except (OSError, ValueError, KeyError, TypeError):
            if self.intact([path]):
                raise
            return
        table, case_ids = path.parent.name, list(map(sys.intern, cases))
        self._cases[table][path] = case_ids
        self._holder[table] |= dict.fromkeys(case_ids, path)
        for case_id in case_ids:
            site, design, *_ = cases[case_id]
            self.names.setdefault(case_id, (site, design))

    def _forget(self, path: Path) -> None:
        self._checked.discard(path)
        for case_id in self._cases[path.parent.name].pop(path, ()):
            self._holder[path.parent.name].pop(case_id, None)

    def _set_aside(self, path: Path) -> None:
        table = path.parent.name
        aside = self._folder / "_damaged" / table / path.name
        aside.parent.mkdir(parents=True, exist_ok=True)
        path.replace(aside)
        self._forget(path)
        self.warnings.append(
            f"A file of {table} was damaged and is now {aside}. "
            "Its cases are computed again by any run that has them."
        )

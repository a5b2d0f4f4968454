"""Changes to a results folder that are never left half made.

Every change is first written in full to `_staging`, with a plan. Whoever next holds the lock
carries out any plan that is there and discards the rest.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from pipelines.simulation.columns import TABLES
from pipelines.store.parquet import Content, chunks_of
from pvte_common.errors import InputError, RunError


class Journal:
    def __init__(self, folder: Path) -> None:
        self._folder, self._staging = folder, folder / "_staging"
        self._plan, self._twin = self._staging / "plan.json", self._staging / "twin"

    @property
    def has_plan(self) -> bool:
        return self._plan.exists()

    @contextmanager
    def locked(self) -> Iterator[None]:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self._folder / "_lock"):
                self._finish()
                yield
        except OSError as error:
            raise RunError(
                f"Cannot write to {self._folder}: {error.strerror or error}. What was stored is "
                "whole. Free some space, as with `pvte prune`, or mend the folder. Then run again "
                "to finish the rest."
            ) from error

    def change(self, new: Mapping[Path, Content], old: Iterable[Path] = ()) -> None:
        """Add and remove files, under the lock. Folders change in the order of their new files."""
        try:
            self._staging.mkdir()
            for position, (path, content) in enumerate(new.items()):
                if not path.parent.exists():
                    self._new_folder(path.parent).mkdir(exist_ok=True)
                _write_durably(self._staging / str(position), content)
            plan = {
                step: [path.relative_to(self._folder).as_posix() for path in paths]
                for step, paths in (("add", new), ("remove", old))
            }
            _write_durably(self._staging / "draft", json.dumps(plan).encode())
            (self._staging / "draft").replace(self._plan)
        finally:
            self._finish()

    def can_swap(self) -> bool:
        """Tell whether a table's files can be replaced in one step here. Ask under the lock."""
        try:
            self._twin.mkdir(parents=True)
            (self._staging / "other").mkdir()
            (self._twin / "file").touch()
            os.link(self._twin / "file", self._twin / "link")
            return exchange(self._twin, self._staging / "other")
        except OSError:
            return False
        finally:
            self._finish()

    def _finish(self) -> None:
        if self.has_plan:
            plan = json.loads(self._plan.read_bytes())
            added, removed = ([self._folder / n for n in plan[step]] for step in ("add", "remove"))
            inside = self._folder.resolve()
            if not all(path.resolve().is_relative_to(inside) for path in added + removed):
                raise InputError(f"{self._plan} reaches outside the results. Delete it.")
            moves = {target: self._staging / str(place) for place, target in enumerate(added)}
            for folder in dict.fromkeys(path.parent for path in added + removed):
                new = {t: s for t, s in moves.items() if t.parent == folder and s.exists()}
                old = [path for path in removed if path.parent == folder and path.exists()]
                if (draft := self._new_folder(folder)).exists():
                    self._one_by_one({draft / target.name: new[target] for target in new}, [])
                    draft.replace(folder)
                elif not (old and folder.name in TABLES and self._swapped(folder, new, old)):
                    self._one_by_one(new, old)
            self._plan.unlink()  # first, so that no plan outlives its files
        if self._staging.exists():
            shutil.rmtree(self._staging)

    def _new_folder(self, folder: Path) -> Path:
        """Return where a new folder is filled, since pandas finds no columns in an empty one."""
        return self._staging / f"new-{folder.name}"

    def _swapped(self, table: Path, new: Mapping[Path, Path], old: list[Path]) -> bool:
        """Link the table's next state together beside it, so that pandas sees none between."""
        gone = {path.name for path in old}
        shutil.rmtree(self._twin, ignore_errors=True)
        try:
            shutil.copytree(table, self._twin, True, lambda *_: gone, copy_function=os.link)
            for target, staged in new.items():
                os.link(staged, self._twin / target.name)
        except OSError:
            return False
        return not table.is_symlink() and exchange(self._twin, table)

    @staticmethod
    def _one_by_one(new: Mapping[Path, Path], old: list[Path]) -> None:
        for path in old:  # first, so that no case is ever there twice
            path.unlink()
        for target, staged in new.items():
            staged.replace(target)


def _write_durably(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines(chunks_of(content))
        file.flush()
        os.fsync(file.fileno())


_WORKING_FOLDER, _SWAP = -100, 2  # Linux's AT_FDCWD; its RENAME_EXCHANGE and macOS's RENAME_SWAP


def exchange(one: Path, other: Path) -> bool:
    """Swap two folders. Returns False, with nothing changed, if the system or drive cannot."""
    first, second = os.fsencode(one), os.fsencode(other)
    library = ctypes.CDLL(None) if sys.platform in ("linux", "darwin") else None
    if swap := getattr(library, "renameat2", None):
        return bool(swap(_WORKING_FOLDER, first, _WORKING_FOLDER, second, _SWAP) == 0)
    if swap := getattr(library, "renamex_np", None):
        return bool(swap(first, second, _SWAP) == 0)
    return False

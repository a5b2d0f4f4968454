"""The paths of a stored study, after its project was copied or moved."""

import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from pipelines.store.folder import study_file
from pipelines.store.stored_studies import stored_at
from pipelines.study.plan import Plan

_MATERIAL = "te.material"


def files_read(study: Plan) -> list[Path]:
    """List the files that a run of this study opens."""
    parts = study.each_part
    materials = (Path(str(name)) for part in parts for name in part.sweep.get(_MATERIAL, ()))
    weather = (site.path for part in parts for site in part.sites.values() if site.path)
    return list(dict.fromkeys([*weather, *filter(Path.is_absolute, materials)]))


def followed(study: Plan, folder: Path, run_id: str) -> Plan:
    """Look for each file where it lay relative to the results, and only then at its old path."""
    here, files = _absolute(folder), files_read(study)
    paths = [*([Path(study.path)] if study.path else []), *files]
    then = stored_at(folder, run_id) or _original_of(here, run_id, paths)
    if then == here:
        return study
    found = {
        path: _beside(path, then, here) if then else _unless_there(path, here) for path in paths
    }
    for old in files:
        if not found[old].is_file() or (found[old] == old and not then):
            continue
        if not (old.exists() and old.samefile(found[old])):
            _warn(f"The results have moved, so {found[old]} is read in place of {old}.")
        elif then and old.is_relative_to(then.parent) and not old.is_relative_to(here.parent):
            _warn(f"The results have moved without {old}, which is read from its old place.")
    return _with_paths(study, lambda name: str(found.get(Path(name), name)))


def _beside(path: Path, then: Path, here: Path) -> Path:
    try:
        moved = _absolute(here / os.path.relpath(path, then))
    except ValueError:  # on another drive
        return path
    return moved if moved.is_file() else path


def _original_of(here: Path, run_id: str, paths: list[Path]) -> Path | None:
    """Find the original of copied results, whose first format did not note where they were."""
    for ancestor in dict.fromkeys(parent for path in paths for parent in _absolute(path).parents):
        for there in (ancestor / tail for tail in _tails(here)):
            if os.path.isfile(study_file(there, run_id)):  # noqa: PTH113 (it never raises)
                if not there.samefile(here):
                    return there
                if there.parent == ancestor:  # the files are in the project as it is now
                    return here
    return None


def _unless_there(path: Path, here: Path) -> Path:
    """Look elsewhere only for a file that is gone, as there is no trace of the old results."""
    alike = (near / tail for near in here.parents[:2] for tail in reversed(list(_tails(path))))
    other = next((each for each in alike if each.is_file()), path)
    if not path.exists():
        return other
    if not other.samefile(path) and path.suffix != ".toml":
        _warn(f"{path} is read as before. If you mean {other}, run its study and not a rerun.")
    return path


def _tails(path: Path) -> Iterator[Path]:
    """Yield the name, then the name with its folder, and so on."""
    parts = _absolute(path).parts
    return (Path(*parts[-count:]) for count in range(1, len(parts)))


def _with_paths(study: Plan, moved: Callable[[str], str]) -> Plan:
    sites = {
        name: site.model_copy(update={"weather": moved(str(site.weather))}) if site.path else site
        for name, site in study.sites.items()
    }
    sweep = dict(study.sweep)
    if _MATERIAL in sweep:
        sweep[_MATERIAL] = [moved(str(name)) for name in sweep[_MATERIAL]]
    path = study.path and moved(study.path)
    parts = tuple(_with_paths(part, moved) for part in study.parts)
    return study.model_copy(update={"path": path, "sites": sites, "sweep": sweep, "parts": parts})


def _absolute(path: Path) -> Path:
    """Make a path absolute. Links stay, because results may be a link to another disk."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)

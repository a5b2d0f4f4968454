"""Finding pvte's `weather` and `pipelines`, which a user's files of those names would hide."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType

_HOME = Path(__file__).resolve().parents[1]  # where all of pvte's packages are


def own_package(name: str) -> ModuleType:
    """Import pvte's package of that name. A user's file that hides it is named, and never run."""
    found, ours = find_spec(name), PathFinder.find_spec(name, [str(_HOME)])
    if not (found and ours and ours.loader):
        return import_module(name)
    if found.origin is None:  # a mere folder of data, which an editable install would lose to
        sys.modules[name] = module_from_spec(ours)
        ours.loader.exec_module(sys.modules[name])
    elif not Path(found.origin).samefile(str(ours.origin)):
        theirs = Path(found.origin)
        theirs = theirs.parent if theirs.stem == "__init__" else theirs
        raise ImportError(
            f"{theirs} hides pvte's own package {name!r}. Rename it, for example to "
            f"my_{theirs.name}, and change any `import {name}` of yours to match."
        )
    return import_module(name)

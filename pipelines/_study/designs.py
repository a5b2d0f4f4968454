"""One design of a study, for the commands that need none of its sites."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipelines._study.file import PathLike, _design, _read
from pvte_core import Design, load_design
from pvte_core._interface.designs import DesignWarning, implied


def design_of(study: PathLike | None, name: str, overrides: Mapping[str, Any] | None) -> Design:
    """A study's design or a preset, with some keys changed. Warns of what is doubtful in it."""
    with warnings.catch_warnings(action="ignore", category=DesignWarning):
        tables = _read(Path(study)).designs if study else {}
        design = load_design(_design(name, tables, Path(study or "").parent), overrides)
    for caution in implied.cautions(design):
        warnings.warn(caution, DesignWarning, stacklevel=2)
    return design

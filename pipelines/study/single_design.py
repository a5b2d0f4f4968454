"""One design of a study, for the commands that run no year."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipelines.study.design_tables import designs_in
from pipelines.study.run_options import PathLike, Values
from pipelines.study.study_file import folder_of, read_study_file, typed_values
from pvte_common.errors import InputError, raise_refusals
from pvte_common.parameters import flatten, validate
from pvte_core import Design, preset_names
from pvte_core.design.design_doubts import design_doubts
from pvte_core.design.overrides import with_typed_values
from pvte_core.design.unused_keys import changed_keys, unstated_control_doubts, unused_key_doubts
from weather.model.options import ReadOptions
from weather.sources.services import WITH_YEARS


def only_design(study: PathLike | None, name: str | None, overrides: Values) -> tuple[str, Design]:
    """Return the named design, or else the study's only one, or else `pv`, with its name."""
    file, folder = read_study_file(study), folder_of(study)
    if not name and len(file.designs) > 1:
        raise InputError(f"The study has {', '.join(file.designs)}. Choose one with --design.")
    name = name or next(iter(file.designs), "pv")
    design = with_typed_values(designs_in([name], file.designs, folder)[name], overrides or {})
    asked = typed_values(file, name) | flatten(overrides or {})
    unused = list(unused_key_doubts(changed_keys(asked, design), [design], asked))
    raise_refusals([*design_doubts(design), *unstated_control_doubts(asked, design), *unused])
    for doubt in unused:
        warnings.warn(f"{name}: {doubt}", stacklevel=2)
    return name, design


def inherited_values(study: PathLike | None, name: str) -> tuple[str, dict[str, Any]]:
    """Return the preset that a design stems from, and the values that the study sets in it."""
    file = read_study_file(study)
    tables = {each: typed_values(file, each) for each in file.designs}
    values: dict[str, Any] = {}
    while tables.get(name):
        table = tables.pop(name)
        values = table | values
        name = table.get("base", name)
        if name in preset_names():
            break
    return name, values


def options_of_log(study: PathLike | None, log: object, given: Values) -> ReadOptions:
    """Return the settings of the study's site that has this log, overridden by those given."""
    path = Path(log).resolve() if isinstance(log, str | os.PathLike) else None
    settings = dict(given or {})
    for site in read_study_file(study).sites.values():
        if (folder_of(study) / Path(str(site.get("weather"))).expanduser()).resolve() == path:
            of_site = {key: site[key] for key in site if key in ReadOptions.model_fields}
            settings = of_site | settings
            break
    return options_of_file(settings)


def options_of_file(settings: Mapping[str, Any]) -> ReadOptions:
    if "years" in settings:
        names = " or ".join(WITH_YEARS)
        raise InputError(f"--years is only for a run with --weather {names}. A file has its own.")
    return validate(ReadOptions, settings)

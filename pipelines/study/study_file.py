"""From a study file and the options of a command to the `Plan` that it runs."""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from pipelines.study.design_tables import DesignTables, Tables, designs_in, material_path
from pipelines.study.economics import Economics, changed_prices
from pipelines.study.plan import Fitted, Plan
from pipelines.study.run_options import Names, PathLike, RunOptions
from pipelines.study.site import (
    PLACE_KEYS,
    WAYS_TO_WEATHER,
    Site,
    make_site,
    read_site_list,
    require_short_names,
    require_site_count,
)
from pipelines.study.sweep import read_sweep, require_case_count
from pvte_common.errors import InputError, about, suggest
from pvte_common.parameters import Parameters, flatten, validate
from pvte_common.text import read_text
from pvte_core import Design
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import WITH_YEARS, service_named

DEFAULT_DESIGNS = ("pv", "pv-fins", "pv-wet", "teg-fins", "tec-fins", "cpv-teg-water")


class StudyFile(Parameters):
    sites: Tables = Field(default={})
    sites_csv: str | None = None
    designs: DesignTables = Field(default={})
    sweep: dict[str, Any] = Field(default={})
    optimize: dict[str, Any] = Field(default={})
    uncertainty: dict[str, Any] = Field(default={})
    fitted: Fitted | None = None
    economics: Economics = Economics()
    hourly: bool | None = None
    against: str | None = None


def load_study(options: RunOptions) -> Plan:
    file = study_file_of(options)
    against = options.against or file.against
    names = _as_names(options.designs) or list(file.designs) or DEFAULT_DESIGNS
    if against and against not in names:
        options = replace(options, designs=[against, *names])
    elif against and options.against and len(names) == 1:
        raise InputError(
            f"No other design is there to be set against {against}, and --set changes that design "
            "too. Name another, or give the change a [designs.NAME] table in a study."
        )
    return unchecked_study(options, file).checked(options.overrides, file.designs)


def study_file_of(options: RunOptions) -> StudyFile:
    """Read the study, and add the designs that the call brings."""
    file = read_study_file(options.study)
    return file.model_copy(update={"designs": file.designs | _tables_in(options.designs)})


def unchecked_study(options: RunOptions, file: StudyFile) -> Plan:
    is_file = options.study and not isinstance(options.study, Mapping)
    path = Path(str(options.study)).absolute() if is_file else None
    folder = folder_of(path)
    sites = _as_names(options.sites)
    designs = _as_names(options.designs)
    listed = _listed_sites(file, folder)
    listed |= {name: (table, Path.cwd()) for name, table in _tables_in(options.sites).items()}
    names = designs or file.designs or DEFAULT_DESIGNS
    require_short_names([*sites, *listed, *names])
    require_site_count(len(listed))
    chosen = _choose_sites(listed, sites, options.weather, dict(options.weather_options or {}))
    require_case_count(len(chosen) * len(names))  # before the designs are made
    study = Plan(
        path=str(path) if path else None,
        sites=chosen,
        designs=designs_in(names, file.designs, folder),
        sweep=_with_full_material_paths(read_sweep(file.sweep), folder),
        hourly=file.hourly if options.hourly is None else options.hourly,
        economics=changed_prices(file.economics, options.economics),
        fitted=file.fitted,
        against=options.against or file.against,
        has_default_designs=not (designs or file.designs),
        other_sites=tuple(listed) if sites else (),
        other_designs=tuple(file.designs) if designs else (),
        changes={
            f"{name}: {key}": str(value)
            for name in names
            for key, value in typed_values(file, name).items()
        },
    ).with_overrides(options.overrides, options.economics)
    extra = _with_full_material_paths(read_sweep(options.sweep or {}), Path.cwd())
    if key := min(extra.keys() & flatten(options.overrides or {}).keys(), default=None):
        raise InputError(f"{key} is both set and swept. Keep one.")
    return study.model_copy(update={"sweep": study.sweep | extra})


def _as_names(given: Names) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _tables_in(given: Names) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        return {}
    return {name: table for name, table in given.items() if table is not None}


def typed_values(file: StudyFile, design: str) -> dict[str, Any]:
    """Return the keys in a design's table. One that was given as an object has none."""
    table = file.designs.get(design, {})
    return {} if isinstance(table, Design) else flatten(table)


def folder_of(study: PathLike | None) -> Path:
    """Return the folder from which a study's relative paths start."""
    return Path(study).absolute().parent if study else Path.cwd()


def read_study_file(study: PathLike | Mapping[str, Any] | None) -> StudyFile:
    """Read a study file. Without one, the study is empty."""
    if not study:
        return StudyFile()
    if isinstance(study, Mapping):
        return validate(StudyFile, study)
    path = Path(study)
    text = read_text(path)
    with about(path):
        try:
            values = tomllib.loads(text)
            json.dumps(values, default=str)  # fails if Python cannot walk or print the values
        except (ValueError, RecursionError) as error:
            raise InputError(_why_not_toml(path, text, str(error))) from None
        if not values:
            raise InputError(
                "The study file is empty: it sets nothing. `pvte init` writes an example."
            )
        return validate(StudyFile, values)


def _why_not_toml(path: Path, text: str, complaint: str) -> str:
    if path.suffix.lower() != ".toml":
        return "It is not a study file. If it is weather, give it as --weather."
    lines, position = text.rstrip().split("\n"), re.search(r"at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    advice = "Text needs straight quotes, numbers a decimal point, and paths forward slashes."
    if re.search("twice|overwrite", complaint):
        advice = "Give each key and each table once."
    return (
        f"It is not valid TOML at line {number} ({lines[number - 1].strip()[:80]}). {advice} "
        "`pvte init` writes an example."
    )


def _listed_sites(file: StudyFile, folder: Path) -> dict[str, tuple[dict[str, Any], Path]]:
    """Return each site's values, and the folder that its paths start from."""
    listed = {name: (values, folder) for name, values in file.sites.items()}
    if file.sites_csv:
        path = folder / file.sites_csv
        for name, values in read_site_list(path).items():
            if name in listed:
                raise InputError(f"The site {name!r} is in both the study and {path}. Keep one.")
            listed[name] = values, path.parent
    return listed


def _choose_sites(
    listed: dict[str, tuple[dict[str, Any], Path]],
    names: Sequence[str],
    weather: PathLike | None,
    options: dict[str, Any],
) -> dict[str, Site]:
    service = service_named(weather)
    chosen = {}
    if weather and (not service or "latitude" in options or "longitude" in options):
        if len(names) > 1:
            raise InputError("That weather is one site's. Give at most one --site, as its name.")
        unnamed = Path(weather).stem
        if service:
            unnamed = f"{options.get('latitude')},{options.get('longitude')}"
        chosen[names[0] if names else unnamed] = {"weather": os.fspath(weather)}, Path.cwd()
    else:
        if options.keys() & {"latitude", "longitude"} and not (service or listed):
            raise InputError(f"Coordinates alone bring no weather. {WAYS_TO_WEATHER}")
        for name in names or listed or bundled_sites():
            if name not in listed and name.casefold() not in bundled_sites():
                hint = suggest(name, [*listed, *bundled_sites()])
                raise InputError(f"Unknown site {name!r}. {hint} {WAYS_TO_WEATHER}")
            name = name if name in listed else name.casefold()
            values, folder = listed.get(name, ({}, Path.cwd()))
            if service:
                kept = (*PLACE_KEYS, "years") if service in WITH_YEARS else PLACE_KEYS
                values = {key: values[key] for key in kept if key in values} | {"weather": service}
            chosen[name] = values, folder
    sites = {}
    for name, (values, folder) in chosen.items():
        with about(f"Site {name!r}"):
            sites[name] = make_site(name, values | options, folder)
    return sites


def _with_full_material_paths(sweep: dict[str, list[Any]], folder: Path) -> dict[str, list[Any]]:
    if "te.material" in sweep:
        sweep["te.material"] = [material_path(name, folder) for name in sweep["te.material"]]
    return sweep

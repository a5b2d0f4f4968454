"""From a study file and the choices of a command to a `Study`."""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from _pvte_shared.code_page import require_western
from _pvte_shared.errors import InputError, suggest
from _pvte_shared.parameters import Parameters, flatten, validate
from _pvte_shared.text import read_text
from pipelines._study.bounds import LEG_BOUNDS, read_ends
from pipelines._study.design_tables import Tables, design_in, material_path
from pipelines._study.economics import Economics
from pipelines._study.site import (
    NASA_POWER,
    PLACE_KEYS,
    WAYS_TO_WEATHER,
    Site,
    make_site,
    read_site_list,
    service_named,
)
from pipelines._study.study import Fitted, Search, Study, about
from pipelines._study.sweep import read_sweep, swept_keys
from weather._interface.settings import bundled_sites

PathLike = str | os.PathLike[str]
Values = Mapping[str, Any] | None
DEFAULT_DESIGNS = ("pv", "teg", "tec", "cpv-teg", "teg-fins", "tec-fins")


class StudyFile(Parameters):
    sites: Tables = Field(default={})
    sites_csv: str | None = None
    designs: Tables = Field(default={})
    sweep: dict[str, Any] = Field(default={})
    optimize: dict[str, Any] = Field(default={})
    uncertainty: dict[str, Any] = Field(default={})
    fitted: Fitted | None = None
    economics: Economics = Economics()
    hourly: bool | None = None


def load_study(
    study: PathLike | None = None,
    sites: Sequence[str] | None = None,
    designs: Sequence[str] | None = None,
    weather: PathLike | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    sweep: Values = None,
    hourly: bool | None = None,
    search: Values = None,
) -> Study:
    """Giving `search`, even empty, makes it a study for `optimize`."""
    file = read_study_file(Path(study)) if study else StudyFile()
    path = Path(study).absolute() if study else None
    folder = path.parent if path else Path.cwd()
    sites, designs = _as_names(sites), _as_names(designs)
    listed = _listed_sites(file, folder)
    default_designs = DEFAULT_DESIGNS if search is None else ("teg",)
    swept = read_sweep(file.sweep) if search is None else {}
    loaded = Study(
        path=str(path) if path else None,
        sites=_choose_sites(listed, sites, weather, dict(weather_options or {})),
        designs={
            n: design_in(n, file.designs, folder)
            for n in designs or file.designs or default_designs
        },
        sweep=_with_full_material_paths(swept, folder),
        hourly=file.hourly if hourly is None else hourly,
        economics=file.economics,
        fitted=file.fitted,
        other_sites=tuple(listed) if sites else (),
        other_designs=tuple(file.designs) if designs else (),
    ).with_overrides(overrides)

    extra = _with_full_material_paths(read_sweep(sweep or {}), Path.cwd())
    if key := min(extra.keys() & flatten(overrides or {}).keys(), default=None):
        raise InputError(f"{key} is both set and swept. Keep one.")
    loaded = loaded.model_copy(update={"sweep": loaded.sweep | extra})
    if search is not None:
        wanted = _search(file.optimize, search)
        ends = {key: list(pair) for key, pair in wanted.bounds.items()}
        having = {
            name: design for name, design in loaded.designs.items() if swept_keys(design, ends)
        }
        if not having and wanted.bounds == LEG_BOUNDS:
            raise InputError(
                f"None of the designs ({', '.join(loaded.designs)}) has legs, which are what is "
                "optimised by default. Name other keys, such as --vary te.modules=1:100 for bought "
                "modules; `pvte designs NAME` lists a design's keys."
            )
        loaded = loaded.model_copy(update={"search": wanted, "designs": having or loaded.designs})
        loaded = loaded.with_overrides(
            {k: v for k, v in flatten(overrides or {}).items() if k in ends}
        )
    loaded.checked().warn_of_idle_keys(overrides, file.designs)
    return loaded


def _as_names(given: Sequence[str] | None) -> Sequence[str]:
    return [given] if isinstance(given, str) else given or ()


def read_study_file(path: Path) -> StudyFile:
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _not_toml(path, text, str(error)) from None
    require_western(path, json.dumps(values, ensure_ascii=False, default=str))
    with about(str(path)):
        return validate(StudyFile, values)


def _not_toml(path: Path, text: str, complaint: str) -> InputError:
    if path.suffix.lower() != ".toml":
        return InputError(f"{path}: It is no study. If it is weather, give it as --weather.")
    lines, position = text.rstrip().split("\n"), re.search(r"at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    require_western(path, line := lines[number - 1].strip())
    advice = "Text needs straight quotes, numbers a decimal point, and paths forward slashes."
    if re.search("twice|overwrite", complaint):
        advice = "Give each key and each table once."
    return InputError(
        f"{path}: It is not valid TOML at line {number} ({line[:80]}). "
        f"{advice} `pvte init` writes an example."
    )


def _listed_sites(file: StudyFile, folder: Path) -> dict[str, tuple[dict[str, Any], Path]]:
    """Each site's values, and the folder that its paths start from."""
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
                kept = [*PLACE_KEYS, *["years"] * (service == NASA_POWER)]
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


def _search(in_file: Mapping[str, Any], given: Mapping[str, Any]) -> Search:
    bounds = flatten(in_file)
    settings: dict[str, Any] = {
        key: bounds.pop(key) for key in ("objective", "seed") if key in bounds
    }
    settings |= {key: value for key, value in given.items() if value is not None}
    bounds = settings.get("bounds") or bounds or LEG_BOUNDS
    settings["bounds"] = {key: read_ends(key, ends) for key, ends in bounds.items()}
    return validate(Search, settings)

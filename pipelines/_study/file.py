"""From a study file and the choices of a command to a `Study`."""

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from _pvte_shared.code_page import require_western
from _pvte_shared.errors import InputError, suggest
from _pvte_shared.parameters import Parameters, flatten, validate
from _pvte_shared.text import read_text
from pipelines._study.site import (
    NASA_POWER,
    PLACE_KEYS,
    Site,
    make_site,
    read_site_list,
    service_named,
)
from pipelines._study.study import Economics, Search, Study, about
from pipelines._study.sweep import read_sweep, swept_keys
from pvte_core import Design, load_design, preset_names
from pvte_core._interface.designs import bundled_materials
from weather._interface.settings import bundled_sites

PathLike = str | os.PathLike[str]
DEFAULT_DESIGNS = ("pv", "teg", "tec", "cpv-teg")
DEFAULT_BOUNDS = {"te.leg_length": (0.0005, 0.01), "te.fill_factor": (0.01, 1.0)}
Tables = dict[str, dict[str, Any]]


class _StudyFile(Parameters):
    sites: Tables = Field(default={})
    sites_csv: str | None = None
    designs: Tables = Field(default={})
    sweep: dict[str, Any] = Field(default={})
    optimize: dict[str, Any] = Field(default={})
    economics: Economics = Economics()
    hourly: bool | None = None


def load_study(
    study: PathLike | None = None,
    sites: Sequence[str] | None = None,
    designs: Sequence[str] | None = None,
    weather: PathLike | None = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    hourly: bool | None = None,
    search: Mapping[str, Any] | None = None,
) -> Study:
    """Giving `search`, even empty, makes it a study for `optimize`."""
    file = _read(Path(study)) if study else _StudyFile()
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
            n: _design(n, file.designs, folder) for n in designs or file.designs or default_designs
        },
        sweep=_with_full_material_paths(swept, folder),
        hourly=file.hourly if hourly is None else hourly,
        economics=file.economics,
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
        loaded = loaded.model_copy(update={"search": wanted, "designs": having or loaded.designs})
        loaded = loaded.with_overrides(
            {k: v for k, v in flatten(overrides or {}).items() if k in ends}
        )
    loaded.checked().warn_of_idle_keys(overrides)
    return loaded


def _as_names(given: Sequence[str] | None) -> Sequence[str]:
    return [given] if isinstance(given, str) else given or ()


def _read(path: Path) -> _StudyFile:
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _not_toml(path, text, str(error)) from None
    require_western(path, json.dumps(values, ensure_ascii=False, default=str))
    with about(str(path)):
        return validate(_StudyFile, values)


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


def _listed_sites(file: _StudyFile, folder: Path) -> dict[str, tuple[dict[str, Any], Path]]:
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
        for name in names or listed or bundled_sites():
            if name not in listed and name.casefold() not in bundled_sites():
                hint = suggest(name, [*listed, *bundled_sites()])
                raise InputError(f"Unknown site {name!r}. {hint}")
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


def _design(name: str, tables: Tables, folder: Path) -> Design:
    if name not in tables:
        if name not in preset_names():
            hint = suggest(name, [*tables, *preset_names()])
            raise InputError(f"Unknown design {name!r}. {hint}")
        return load_design(name)
    with about(f"Design {name!r}"):
        changes = flatten(tables[name])
        if "base" not in changes and name not in preset_names():
            raise InputError('Give the design that it starts from, such as base = "teg".')
        base = str(changes.pop("base", name))
        if "te.material" in changes:
            changes["te.material"] = _material(changes["te.material"], folder)
        # A preset's name means the preset, even if the study has changed a design of that name.
        others = {k: v for k, v in tables.items() if k != name and k not in preset_names()}
        return load_design(_design(base, others, folder), changes)


def _material(name: Any, folder: Path) -> Any:
    is_file = str(name).lower() not in bundled_materials() and Path(str(name)).suffix
    return str(folder / Path(name).expanduser()) if is_file else name


def _with_full_material_paths(sweep: dict[str, list[Any]], folder: Path) -> dict[str, list[Any]]:
    if "te.material" in sweep:
        sweep["te.material"] = [_material(name, folder) for name in sweep["te.material"]]
    return sweep


def _search(in_file: Mapping[str, Any], given: Mapping[str, Any]) -> Search:
    bounds = flatten(in_file)
    settings: dict[str, Any] = {
        key: bounds.pop(key) for key in ("objective", "seed") if key in bounds
    }
    settings |= {key: value for key, value in given.items() if value is not None}
    bounds = settings.get("bounds") or bounds or DEFAULT_BOUNDS
    settings["bounds"] = {key: _ends(key, ends) for key, ends in bounds.items()}
    return validate(Search, settings)


def _ends(key: str, given: str | Iterable[float]) -> tuple[float, float]:
    try:
        low, high = map(
            float, given.replace(",", ":").split(":") if isinstance(given, str) else given
        )
    except (TypeError, ValueError):
        low = high = 0.0
    if not low < high:
        raise InputError(
            f"Bounds of {key}: give two numbers, the lower first, as in {key}=0.1:0.5."
        )
    return low, high

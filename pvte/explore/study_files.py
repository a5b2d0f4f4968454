"""The page's study as a study file, and a study file as the page's study."""

from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import tomli_w

from pipelines.study.design_tables import designs_in
from pipelines.study.economics import given_values
from pipelines.study.quotes import has_addon
from pipelines.study.site import make_site, read_site_list
from pipelines.study.study_file import DEFAULT_DESIGNS, StudyFile, read_study_file, typed_values
from pvte.explore.draft import Draft, DraftDesign, Part, is_bundled_material
from pvte.explore.uploads import Uploads, plain_name
from pvte_common.errors import InputError, about
from pvte_common.parameters import flatten, nest
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import service_named

FileFinder = Callable[[str], str]  # from the name that a study gives a file, to its token
_HEADING = "# From `pvte explore`. Keep any file that it names beside it. Then: pvte run study.toml"
_OTHER_TABLES = {"hourly", "sweep", "optimize", "uncertainty", "fitted"}
_MOST_SITES = 1000


def study_text(draft: Draft) -> str:
    study: dict[str, Any] = {
        "against": draft.against,
        "sites": {name: nest(site.values) for name, site in draft.sites.items()},
        "designs": {name: nest(draft.table_of(name)) for name in draft.designs},
        "economics": draft.economics(),
    }
    for part, names in (("sites", bundled_sites()), ("designs", DEFAULT_DESIGNS)):
        if part in draft.defaults and study[part] == {name: {} for name in names}:
            del study[part]
    tables = {key: table for key, table in study.items() if table} | draft.others
    return f"{_HEADING}\n\n{tomli_w.dumps(tables or {'economics': {}})}"


def open_study(path: Path, uploads: Uploads, find_file: FileFinder) -> Draft:
    """No file is read but through `find_file`, and nothing is downloaded."""
    file = read_study_file(path)
    sites = _sites(file, uploads, find_file)
    names = list(file.designs or DEFAULT_DESIGNS)
    if file.against and file.against not in names:
        names.insert(0, file.against)
    tables = {name: typed_values(file, name) for name in names}
    prices = given_values(file.economics)
    draft = Draft(
        sites={name: Part(values=values) for name, values in sites.items()},
        designs={name: _design(table) for name, table in tables.items()},
        quotes=prices.pop("quotes", {}),
        prices=Part(values=prices),
        against=file.against,
        others=file.model_dump(include=_OTHER_TABLES, exclude_unset=True),
        defaults=[part for part in ("sites", "designs") if not getattr(file, part)],
        # One whose weather is at hand comes first.
        site=min(sites, key=lambda name: bool(service_named(sites[name].get("weather")))),
        design=names[0],
    )
    for name, values in sites.items():
        with about(f"Site {name!r}"):
            _admit_site(draft, name, values, find_file)
    for name, table in tables.items():
        if not is_bundled_material(material := table.get("te.material", "auto")):
            with about(f"Design {name!r}"):
                draft.files[str(material)] = find_file(str(material))
    with_paths: dict[str, Any] = {
        name: draft.with_paths(draft.table_of(name), uploads) for name in names
    }
    designs = designs_in(names, with_paths, Path())
    draft.design = min(names, key=lambda name: (name == file.against, not has_addon(designs[name])))
    return draft


def _design(table: dict[str, Any]) -> DraftDesign:
    values = {key: value for key, value in table.items() if key != "base"}
    return DraftDesign(base=str(table["base"]) if "base" in table else None, values=values)


def _sites(file: StudyFile, uploads: Uploads, find_file: FileFinder) -> dict[str, dict[str, Any]]:
    """Return each site's keys. Those of a list of sites become the study's own."""
    sites = {name: flatten(table) for name, table in file.sites.items()}
    if file.sites_csv:
        listed = read_site_list(uploads.find(find_file(file.sites_csv), file.sites_csv))
        for name, table in listed.items():
            if name in sites:
                raise InputError(f"The site {name!r} is in both the study and its list. Keep one.")
            sites[name] = flatten(table)
            if names_a_file(table):
                beside_list = PurePath(file.sites_csv).parent / table["weather"]
                sites[name]["weather"] = beside_list.as_posix()
    if len(sites) > _MOST_SITES:
        raise InputError(f"The page takes up to {_MOST_SITES:,} sites. `pvte run` takes all.")
    return sites or {name: {} for name in bundled_sites()}


def _admit_site(draft: Draft, name: str, values: dict[str, Any], find_file: FileFinder) -> None:
    make_site(name, nest(values), Path())
    if names_a_file(values):
        draft.files[values["weather"]] = find_file(values["weather"])


def names_a_file(site: dict[str, Any]) -> bool:
    return bool(site.get("weather")) and not service_named(site["weather"])


def open_uploaded_study(draft: Draft, tokens: str, uploads: Uploads) -> str:
    """The files that a study names are looked for among this tab's uploads, and nowhere else."""
    given = {uploads.find(token, "The study"): token for token in tokens.split()}
    study = next((path for path in given if path.suffix.lower() == ".toml"), None)
    if not study:
        raise InputError("Choose a study file, whose name ends in .toml.")
    by_name = {plain_name(name): token for name, token in draft.files.items() if uploads.has(token)}
    by_name |= {path.name: token for path, token in given.items()}
    asked: dict[str, str] = {}

    def find_file(name: str) -> str:
        plain = plain_name(name)
        if PurePath(asked.setdefault(plain, name)) != PurePath(name):
            raise InputError(f"It names two files called {plain}. Rename one of them.")
        if plain not in by_name:
            raise InputError(f"It names the file {plain}. Choose that with the study.")
        return by_name[plain]

    try:
        opened = open_study(study, uploads, find_file)
    except InputError as error:
        raise InputError(str(error).replace(str(study), study.name)) from None
    for name, value in opened:
        setattr(draft, name, value)
    return f"Opened {study.name}."

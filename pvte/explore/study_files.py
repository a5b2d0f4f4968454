"""The page's choices as a study file, and a study file as the page's choices."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from pipelines.simulation.ingest import ingest
from pipelines.study.design_tables import designs_in
from pipelines.study.economics import quote_of
from pipelines.study.site import make_site, read_site_list
from pipelines.study.study_file import StudyFile, read_study_file, typed_values
from pvte.explore.choices import AT_THE_START, PINNED, QUOTE, Choices
from pvte.explore.fields import every_field
from pvte.explore.uploads import Upload, Uploads, plain_name
from pvte_common.errors import InputError, about
from pvte_common.parameters import flatten, nest
from pvte_common.wording import first_few
from pvte_core import preset_names
from pvte_core.design.catalogue import bundled_materials
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import service_named

FileFinder = Callable[[str], Path | None]  # by the name that a study gives it
_HEADING = "# From `pvte explore`. Keep any file that it names beside it. Then: pvte run study.toml"
_MOST_SITES = 12
_SET_OTHER_KEYS = "pv.cell", "te.module", "te.material", "pcm.material"


class Opened(NamedTuple):
    typed: dict[str, str]
    notes: list[str]  # on what the page has left out


def study_text(choices: Choices) -> str:
    designs = {}
    for name, chosen in choices.designs.items():
        table = dict(chosen.table)
        if "te.material" in chosen.overrides:
            table["te.material"] = Path(chosen.overrides["te.material"]).name
        designs[name] = nest(table)
    study = {
        "sites": {choices.site.name: nest(flatten(choices.site.table))},
        "designs": designs,
        "economics": nest(choices.prices_of_study),
    }
    return f"{_HEADING}\n\n{tomli_w.dumps(study)}"


def open_study(path: Path, uploads: Uploads, find_file: FileFinder) -> Opened:
    """No file is read but through `find_file`, and nothing is downloaded."""
    file = read_study_file(path)
    opened = Opened({"place": AT_THE_START["place"]}, [])
    sites = dict(file.sites)
    if file.sites_csv:
        sites |= read_site_list(_required(file.sites_csv, find_file))
    places: list[str] = []
    for name, table in list(sites.items())[:_MOST_SITES]:
        with about(f"Site {name!r}"):
            places += _add_site(name, table, opened, uploads, find_file)
    opened.typed["place"] = next(iter(places), AT_THE_START["place"])

    names = sorted(file.designs, key=lambda name: name == "pv") or [AT_THE_START["design"]]
    file = _with_found_materials(file, find_file)
    designs = designs_in(names[:2], file.designs, Path())
    for prefix, name in zip(("", f"{PINNED}/"), names, strict=False):
        own = _typed_design(name, file, uploads)
        quote = quote_of(file.economics, name)
        if quote is not None:
            own[QUOTE] = every_field()[QUOTE].text_of(quote)
        opened.typed.update({prefix + key: text for key, text in own.items()})
        if Choices({"place": AT_THE_START["place"], **own}, uploads).design.design != designs[name]:
            opened.notes.append(f"The design {name} could not be taken over exactly. Check it.")
    shared = file.economics.model_dump(exclude_unset=True, exclude={"addon_quote", "quotes"})
    for key, value in shared.items():
        opened.typed[f"economics.{key}"] = every_field()[f"economics.{key}"].text_of(value)

    left_out = [*list(sites)[_MOST_SITES:], *names[2:]]
    left_out += [
        f"[{part}]" for part in ("sweep", "optimize", "uncertainty") if getattr(file, part)
    ]
    if left_out:
        opened.notes.append(f"The page leaves out {first_few(left_out, 8)}. `pvte run` takes all.")
    return opened


def _add_site(
    name: str, table: dict[str, Any], opened: Opened, uploads: Uploads, find_file: FileFinder
) -> Iterator[str]:
    """Yield the site's place on the page, if it has its weather."""
    given = table.get("weather")
    if given is not None and not isinstance(given, str):
        raise InputError("weather must be a file's name, in quotes.")
    site = make_site(name, table | ({"weather": "file"} if given else {}), Path())
    if service_named(given):
        place = bundled_sites().get(name.casefold(), site) if site.latitude is None else site
        for key in ("latitude", "longitude"):
            opened.typed[f"download.{key}"] = str(getattr(place, key) or 0)
        opened.notes.append(f"The weather of {name} is a download. Ask for it under The place.")
        return
    if not (given or site.climate or site.irradiation_uncertainty):
        yield name.casefold()
        return
    if not given:
        token = uploads.add(Upload(name, table, weather=ingest(name, site)))
    else:
        token = uploads.add(Upload(name, path=_required(str(given), find_file)))
        for key, value in flatten(site.model_dump(exclude_unset=True)).items():
            if f"site.{key}" in every_field():
                opened.typed[f"{token}/site.{key}"] = every_field()[f"site.{key}"].text_of(value)
            elif key not in ("weather", "schedule"):
                opened.notes.append(f"The page leaves out {key} of {name}.")
    opened.typed[f"own places/{token}"] = name
    yield token


def _required(name: str, find_file: FileFinder) -> Path:
    path = find_file(name)
    if not path:
        raise InputError(f"It names the file {plain_name(name)}. Choose that with the study.")
    return path


def _with_found_materials(file: StudyFile, find_file: FileFinder) -> StudyFile:
    tables = {name: typed_values(file, name) for name in file.designs}
    for name, table in tables.items():
        material = str(table.get("te.material", "bi2te3"))
        if material.lower() not in bundled_materials():
            with about(f"Design {name!r}"):
                table["te.material"] = str(_required(material, find_file))
    return file.model_copy(update={"designs": tables})


def _typed_design(name: str, file: StudyFile, uploads: Uploads) -> dict[str, str]:
    """Type in a design's keys as a user would: its bases' first, and names before figures."""
    lineage = [typed_values(file, name)]
    base = lineage[0].get("base", name)
    while base not in preset_names():
        lineage.insert(0, typed_values(file, base))
        base = lineage[0]["base"]
    typed = {"design": base}
    for table in lineage:
        for key in sorted(
            table.keys() - {"base"}, key=lambda key: (key not in _SET_OTHER_KEYS, key)
        ):
            typed.pop(key, None)
            typed[key] = every_field()[key].text_of(table[key])
    material = typed.get("te.material", "")
    if material.lower() in bundled_materials():
        typed["te.material"] = material.lower()
    elif material:
        typed["te.material"] = uploads.add(Upload(Path(material).stem, path=Path(material)))
        typed[f"own materials/{typed['te.material']}"] = Path(material).name
    return typed

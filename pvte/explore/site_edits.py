"""Adding, choosing and removing the sites of the page's study."""

import json
import re
from pathlib import PurePath

from pvte.explore.draft import FIRST_SITE, Draft, Part
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError
from pvte_common.wording import unused_name
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import SERVICES

_DEGREES = r"[-+\u2212]?\d+(?:{}\d+)? *°? *[NSEW]?"
_PAIRS = (  # as a map gives them, and with decimal commas
    re.compile(
        r"\(?({0})(?:, +|[; ] *|,(?=[-\u2212]|\d+\.))({0})\)?".format(_DEGREES.format(r"\.")), re.I
    ),
    re.compile(r"\(?({0})(?:, +|[; ] *)({0})\)?".format(_DEGREES.format(",")), re.I),
)


def with_pair_split(key: str, text: str) -> dict[str, str]:
    """Return texts by their fields. Two coordinates that are pasted into one fill both."""
    section, _, name = key.partition(".")
    if name in ("latitude", "longitude"):
        for pair in _PAIRS:
            if found := pair.fullmatch(text.strip()):
                return {f"{section}.latitude": found[1].strip(), f"{section}.longitude": found[2]}
    return {key: text}


def choose(draft: Draft, name: str, _: Uploads) -> None:
    if name not in draft.sites and name not in bundled_sites():
        raise InputError("That site is not in the study. Choose another.")
    if draft.visited and draft.visited != name:
        del draft.sites[draft.visited]
        draft.visited = None
    if name not in draft.sites:
        draft.sites[name] = Part()
        draft.visited = name
    draft.site = name


def add_bundled(draft: Draft, _: str, __: Uploads) -> None:
    draft.sites |= {name: Part() for name in absent_bundled_sites(draft)}
    draft.visited = None


def absent_bundled_sites(draft: Draft) -> list[str]:
    present = {name.casefold() for name in draft.sites}
    return [name for name in bundled_sites() if name not in present]


def remove(draft: Draft, _: str, uploads: Uploads) -> str:
    name = draft.site
    del draft.sites[name]
    draft.visited = None if draft.visited == name else draft.visited
    choose(draft, next(iter(draft.sites), FIRST_SITE), uploads)
    return f"{name} is removed from the study."


def add_file(draft: Draft, token: str, uploads: Uploads) -> str | None:
    file, remark = named_file(draft, token, uploads)
    having = (name for name, site in draft.sites.items() if site.values.get("weather") == file)
    if name := next(having, None):
        remark = f"That file is already here, as {name}."
    else:
        name = unused_name(PurePath(file).stem, [*draft.sites, *bundled_sites()])
        draft.sites[name] = Part(values={"weather": file})
    choose(draft, name, uploads)
    return remark


def named_file(draft: Draft, token: str, uploads: Uploads) -> tuple[str, str | None]:
    """Return the name that an upload has in the study, and why if that is not its own."""
    for name, known in draft.files.items():
        if known == token:
            return name, None
    path = uploads.find(token, "That file")
    tables = (part.values for part in (*draft.sites.values(), *draft.designs.values()))
    in_use = {values.get(key) for values in tables for key in ("weather", "te.material")}
    taken = [name for name, known in draft.files.items() if name in in_use and uploads.has(known)]
    name = unused_name(path.stem, taken, path.suffix)
    draft.files[name] = token
    if name == path.name:
        return name, None
    return name, f"Another file is called {path.name}, so the study calls this one {name}."


def add_download(draft: Draft, text: str, uploads: Uploads) -> str:
    """Add a site whose weather has arrived. It is shown unless another was chosen meanwhile."""
    download = json.loads(text)
    name, table = download["name"], download["table"]
    if name is None:
        having = (name for name, site in draft.sites.items() if site.values == table)
        source = ", ".join(filter(None, [SERVICES[table["weather"]].title, table.get("years")]))
        own = f"{table['latitude']:g},{table['longitude']:g} ({source})"
        name = next(having, unused_name(own, draft.sites))
        draft.sites[name] = Part(values=table)
    if draft.site == download["chosen"] and name in draft.sites:
        choose(draft, name, uploads)
    return f"The weather of {name} has arrived."

"""From what was typed on the page to the study that it means.

The browser holds all that was typed, in the order of the last change, so a tab needs nothing else.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from pipelines.simulation.ingest import ingest
from pipelines.study.economics import Economics, changed_prices
from pipelines.study.site import Site, make_site
from pipelines.study.study import Study
from pvte.explore.fields import every_field
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError, RefusalError
from pvte_common.parameters import nest
from pvte_core import Design, load_design
from pvte_core.design.catalogue import bundled_materials
from pvte_core.design.overrides import DESIGN_FIELDS, changed_design, keys_of, keys_reset_by
from pvte_core.design.unused_keys import is_used
from weather import Weather
from weather.sources.bundled_sites import bundled_sites

Typed = Mapping[str, str]
ARRAY_SECTIONS = "system", "pv", "mount", "layers", "surfaces", "thermal"  # kept for any add-on
PINNED = "pinned"
QUOTE = "economics.addon_quote"
AT_THE_START = {
    "place": "beirut",
    "design": "teg-fins",
    "system.size_kw": "5",
    "mount.rear": "close_roof",
    "mount.tilt": "20",
}
_FLAG_AND_KEY = re.compile(r"--[\w-]+(?:[ =][^()]*?)? \(([\w.]+) in a study\)")
_BARE_COLUMN_FLAG = re.compile(r"--column (\w+)=(?:'[^']*'|\w*)")
_MAIN_PRICE = re.compile(r"\beconomics\.(\w*price|heat_\w+|addon_quote|currency|exchange_rate)\b")
_COORDINATES = "--latitude and --longitude (the same keys in a study)"


@dataclass
class ChosenDesign:
    base: str
    overrides: dict[str, Any]
    keys: set[str]  # those that it has
    design: Design | None  # None if it cannot be made

    @property
    def table(self) -> dict[str, Any]:
        return {"base": self.base, **self.overrides}


@dataclass
class ChosenSite:
    name: str
    table: dict[str, Any]  # as in a study that lies beside the user's file
    weather: Weather | None = None  # None is the bundled site's
    is_file: bool = False


@dataclass
class Choices:
    typed: Typed
    uploads: Uploads
    errors: dict[str, str] = field(default_factory=dict)  # by the key of a field

    def __post_init__(self) -> None:
        self.site = self._site(self.typed.get("place", ""), self.errors)
        self.design = self._design(self.typed, self.errors)
        self.designs = {self.design.base: self.design}
        pinned = under(f"{PINNED}/", self.typed)
        if pinned:
            faults: dict[str, str] = {}
            self.designs[PINNED] = self._design(pinned, faults)
            if faults:
                self.errors[PINNED] = next(iter(faults.values()))
        self.economics = _typed_prices(self.typed, self.errors)
        self.prices = Economics()
        with self.blamed("economics.currency"):
            self.prices = changed_prices(self.prices, self.economics)

    def study(self, sites: list[ChosenSite] | None = None) -> Study:
        places: dict[str, Any] = {site.name: site.weather or {} for site in sites or [self.site]}
        designs = {name: chosen.table for name, chosen in self.designs.items()}
        return Study(places, designs, economics=self.prices_of_study)

    @property
    def prices_of_study(self) -> dict[str, Any]:
        """A pinned design keeps the quote that it had, and shares all other prices."""
        if PINNED not in self.designs:
            return self.economics
        prices = dict(self.economics)
        quotes = {
            self.design.base: prices.pop("addon_quote", None),
            PINNED: _typed_prices(under(f"{PINNED}/", self.typed), {}).get("addon_quote"),
        }
        quotes = {design: quote for design, quote in quotes.items() if quote is not None}
        return prices | {"quotes": quotes} if quotes else prices

    def every_site(self) -> list[ChosenSite]:
        """Return the chosen site, and then the user's others that can be read and the bundled."""
        sites = {self.site.name: self.site}
        for place in (*own_places(self.typed), *bundled_sites()):
            faults: dict[str, str] = {}
            site = self._site(place, faults)
            if not faults:
                sites.setdefault(site.name, site)
        return list(sites.values())

    @contextmanager
    def blamed(self, otherwise: str) -> Iterator[None]:
        """Put an error beside the field that it names."""
        try:
            yield
        except RefusalError as error:
            setting = error.doubt.setting or ""
            field_key = next(
                (k for k in (setting, f"site.{setting}") if k in every_field()), otherwise
            )
            self.errors[field_key] = for_the_page(str(error))
        except InputError as error:
            self.errors[_culprit(str(error), self.typed, otherwise)] = str(error)

    def _site(self, place: str, errors: dict[str, str]) -> ChosenSite:
        if place in bundled_sites():
            return ChosenSite(place, {})
        if not self.uploads.has(place):
            errors["place"] = "That weather is no longer here. Choose its file once more."
            return ChosenSite("site", {})
        upload = self.uploads.find(place)
        if not upload.path:
            return ChosenSite(upload.name, upload.table, upload.weather)
        given = _parsed("site.", under(f"{place}/site.", self.typed), errors)
        options = nest({key: value for key, value in given.items() if value != "auto"})
        site = ChosenSite(upload.name, {"weather": upload.path.name, **options}, is_file=True)
        try:
            checked = make_site(upload.name, {"weather": str(upload.path), **options}, Path())
            site.weather = _read(checked.model_dump_json())
        except InputError as error:
            errors.setdefault(_site_culprit(str(error)), for_the_page(str(error)))
        return site

    def _design(self, typed: Typed, errors: dict[str, str]) -> ChosenDesign:
        base = typed.get("design", "")
        try:
            preset = load_design(base)
        except InputError as error:
            errors["design"] = str(error)
            return ChosenDesign(base, {}, set(), None)
        overrides = self._overrides(typed, errors)
        chosen = ChosenDesign(base, {}, keys_of(preset, {}), None)
        try:
            chosen.keys = keys_of(preset, overrides)
            chosen.overrides = {key: overrides[key] for key in overrides if key in chosen.keys}
            values = changed_design(preset, chosen.overrides).parameters()
            # A field that is hidden, because another has switched it off, has no effect.
            chosen.keys = {key for key in chosen.keys if is_used(key, values)}
            chosen.overrides = {key: overrides[key] for key in overrides if key in chosen.keys}
            chosen.design = changed_design(preset, chosen.overrides)
        except InputError as error:
            errors.setdefault(_culprit(str(error), typed, "design"), str(error))
        return chosen

    def _overrides(self, typed: Typed, errors: dict[str, str]) -> dict[str, Any]:
        """A later choice, such as a type of cell, resets what was typed for its figures before."""
        overrides: dict[str, Any] = {}
        for key, text in typed.items():
            if key == "design":
                overrides = {k: v for k, v in overrides.items() if k.startswith(ARRAY_SECTIONS)}
            if key not in DESIGN_FIELDS:
                continue
            try:
                value = every_field()[key].value_of(text)
                if value == "auto" and not every_field()[key].is_optional:
                    continue
                if key == "te.material" and value not in bundled_materials():
                    value = str(self.uploads.find(value).path)
                reset = keys_reset_by(key, value) if value != "auto" else set()
            except InputError as error:
                errors[key] = str(error)
            else:
                overrides = {k: v for k, v in overrides.items() if k not in reset} | {key: value}
        return overrides


def under(prefix: str, typed: Typed) -> dict[str, str]:
    return {key.removeprefix(prefix): text for key, text in typed.items() if key.startswith(prefix)}


def own_places(typed: Typed) -> list[str]:
    return list(under("own places/", typed))


def for_the_page(message: str) -> str:
    """Name fields where a message names the weather's flags, or a price's key."""

    def label(found: re.Match[str], prefix: str) -> str:
        named = every_field().get(prefix + found[1])
        return f'the field "{named.label}"' if named else found[0]

    message = _FLAG_AND_KEY.sub(partial(label, prefix="site."), message)
    message = _BARE_COLUMN_FLAG.sub(partial(label, prefix="site.columns."), message)
    message = _MAIN_PRICE.sub(partial(label, prefix="economics."), message)
    message = re.sub("^the field", "The field", message)
    return message.replace(_COORDINATES, "its latitude and longitude")


def _typed_prices(typed: Typed, errors: dict[str, str]) -> dict[str, Any]:
    """A quote is for one kind of add-on, so a later choice of the kind clears it."""
    texts = under("economics.", typed)
    changes = [key for key in typed if key in ("design", QUOTE)]
    if changes == [QUOTE, "design"]:
        del texts["addon_quote"]
    given = _parsed("economics.", texts, errors)
    return {key: value for key, value in given.items() if value != "auto"}


def _parsed(prefix: str, typed: Typed, errors: dict[str, str]) -> dict[str, Any]:
    values = {}
    for key, text in typed.items():
        if prefix + key in every_field():
            try:
                values[key] = every_field()[prefix + key].value_of(text)
            except InputError as error:
                errors[prefix + key] = str(error)
    return values


def _culprit(message: str, typed: Typed, otherwise: str) -> str:
    """Return the field that was changed last of those that a message names, or else the first."""
    named = [key for key in re.findall(r"\w+(?:\.\w+)+", message) if key in every_field()]
    changed = [key for key in typed if key in named]
    return next(iter([*changed[-1:], *named]), otherwise)


def _site_culprit(message: str) -> str:
    if _COORDINATES in message:
        return "site.latitude"
    keys = [*_FLAG_AND_KEY.findall(message), message.partition(" = ")[0]]
    return next((f"site.{key}" for key in keys if f"site.{key}" in every_field()), "weather")


@lru_cache(6)
def _read(site_json: str) -> Weather:
    """An upload never changes, so its settings tell what it holds."""
    return ingest("", Site.model_validate_json(site_json))

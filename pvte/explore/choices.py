"""From the page's study to what pvte computes, and to what is wrong with it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from pipelines.simulation.ingest import ingest
from pipelines.study.design_tables import designs_in
from pipelines.study.economics import Economics, changed_prices
from pipelines.study.site import Site, make_site, require_file
from pipelines.study.study import Study
from pvte.explore.downloads import downloaded
from pvte.explore.draft import Draft, Part
from pvte.explore.fields import every_field
from pvte.explore.messages import field_of
from pvte.explore.site_edits import absent_bundled_sites
from pvte.explore.study_files import names_a_file
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError, RunError, about
from pvte_common.parameters import nest
from weather import Weather

_MOST_SITES_SHOWN = 12


class Choices:
    def __init__(self, draft: Draft, uploads: Uploads) -> None:
        self.draft, self.uploads = draft, uploads
        self.errors: dict[str, str] = {}  # by the key of a field
        own = draft.designs[draft.design]
        for part in (draft.sites[draft.site], own, draft.prices):
            self.errors |= _why_unread(part)
        self.weather: Weather | None = None
        if not draft.sites[draft.site].unread:
            with self.blamed("place"):
                self.weather = self.weather_of(draft.site)
        self.design = draft.nearest_design(draft.design, uploads)
        with self.blamed("design"):
            designs_in([draft.design], self._tables(draft.lineage(draft.design)), Path())
        self.prices = Economics()
        with self.blamed("economics.currency"):
            self.prices = changed_prices(self.prices, draft.economics())

    @contextmanager
    def blamed(self, otherwise: str) -> Iterator[None]:
        """Put an error beside the field that settles it."""
        draft = self.draft
        try:
            yield
        except RunError as error:
            self.errors.setdefault(otherwise, str(error))
        except InputError as error:
            text = str(error)
            key = field_of(error, draft.designs[draft.design].values, otherwise)
            if draft.against != draft.design and text.startswith(f"Design {draft.against!r}"):
                key = "against"
            for subject in (f"Design {draft.design!r}: ", f"Site {draft.site!r}: "):
                text = text.removeprefix(subject)
            self.errors.setdefault(key, self.uploads.without_folders(text))

    def site_named(self, name: str) -> Site:
        values = self.draft.sites.get(name, Part()).values
        if names_a_file(values):
            values = values | {"weather": str(self.draft.path_of(values["weather"], self.uploads))}
        return make_site(name, nest(values), Path())

    def weather_of(self, name: str) -> Weather | None:
        """Return None for a synthetic year."""
        site = self.site_named(name)
        if site.path:
            require_file(site)
            return _read(site.model_dump_json(), site.path.stat().st_mtime_ns)
        if site.weather and not (weather := downloaded(site, self.uploads)):
            raise InputError("Its weather is not downloaded yet.")
        return weather if site.weather else None

    def study(self, sites: Iterable[str], designs: Iterable[str]) -> Study:
        """Return the study of some sites and designs, without any sweep or analysis."""
        draft = self.draft
        names = [*designs, *filter(None, [draft.against])]
        prices = draft.economics()
        prices["quotes"] = {name: quote for name, quote in draft.quotes.items() if name in names}
        # A design that others start from is in the tables, and the caller names those to compute.
        tables = self._tables(each for name in names for each in draft.lineage(name))
        places = {name: self._site_table(name) for name in sites}
        return Study(places, tables, economics=prices, against=draft.against)

    def whole_study(self) -> Study:
        return self.study(self.draft.sites, self.draft.designs)

    def sites_to_compare(self) -> tuple[list[str], list[str]]:
        """Return the sites that have weather, and why any other is left out.

        A study of one site is set beside the bundled ones.
        """
        draft = self.draft
        names = [*draft.sites, *(absent_bundled_sites(draft) if len(draft.sites) == 1 else ())]
        usable, reasons = [], []
        for name in names[:_MOST_SITES_SHOWN]:
            try:
                self._site_table(name)
                usable.append(name)
            except InputError as error:
                reasons.append(f"Left out: {error}")
        if names[_MOST_SITES_SHOWN:]:
            reasons.append(f"These are the first {_MOST_SITES_SHOWN} sites. The report has all.")
        return usable or [draft.site], reasons

    def require_all_read(self) -> None:
        draft = self.draft
        parts = {f"Site {name!r}": part for name, part in draft.sites.items()}
        parts |= {f"Design {name!r}": part for name, part in draft.designs.items()}
        for subject, part in (parts | {"The prices": draft.prices}).items():
            with about(subject):
                _require_read(part)

    def _site_table(self, name: str) -> dict[str, Any]:
        part = self.draft.sites.get(name, Part())
        with about(f"Site {name!r}"):
            _require_read(part)
            weather = self.weather_of(name)
        if not weather:
            return nest(part.values)
        return {
            "weather": weather,
            "irradiation_uncertainty": part.values.get("irradiation_uncertainty"),
        }

    def _tables(self, names: Iterable[str]) -> dict[str, Any]:
        tables = {}
        for name in names:
            with about(f"Design {name!r}"):
                if name != self.draft.design:
                    _require_read(self.draft.designs[name])
                tables[name] = self.draft.with_paths(self.draft.table_of(name), self.uploads)
        return tables


def _why_unread(part: Part) -> dict[str, str]:
    reasons = {}
    for key, text in part.unread.items():
        try:
            every_field()[key].value_of(text)
        except InputError as error:
            reasons[key] = str(error)
    return reasons


def _require_read(part: Part) -> None:
    for key, reason in _why_unread(part).items():
        raise InputError(f'"{every_field()[key].name}" cannot be read. {reason}')


@lru_cache(_MOST_SITES_SHOWN)
def _read(site_json: str, changed_at_ns: int) -> Weather:
    return ingest("", Site.model_validate_json(site_json))

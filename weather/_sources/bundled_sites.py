"""The sites whose monthly climate ships with pvte."""

import csv
from functools import cache
from typing import NamedTuple

from _pvte_shared.bundled import DATA, read_toml
from _pvte_shared.errors import InputError, suggest
from weather._model.options import Climate


class BundledSite(NamedTuple):
    latitude: float
    longitude: float
    altitude: float
    utc_offset_hours: float
    timezone: str
    origin: str
    climate: Climate


@cache
def bundled_sites() -> dict[str, BundledSite]:
    months = list(csv.DictReader((DATA / "climates.csv").read_text(encoding="utf-8").splitlines()))
    sites = {}
    for name, site in read_toml("sites").items():
        rows = [row for row in months if row["site"] == name]
        means = {k: [row[k] for row in rows] for k in Climate.model_fields if rows[0].get(k)}
        climate = Climate.model_validate(means | {"estimated": site.pop("estimated", False)})
        sites[name] = BundledSite(**site, climate=climate)
    return sites


def bundled_site(name: str) -> BundledSite:
    if name.casefold() not in bundled_sites():
        raise InputError(f"Unknown site {name!r}. {suggest(name, bundled_sites())}")
    return bundled_sites()[name.casefold()]

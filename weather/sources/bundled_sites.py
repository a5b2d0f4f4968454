"""The sites whose monthly climate ships with pvte."""

import csv
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from pvte_common.bundled import DATA, read_toml
from pvte_common.errors import InputError, suggest
from weather.model.options import Climate
from weather.model.weather import OWN_MEANS


class BundledSite(NamedTuple):
    latitude: float
    longitude: float
    altitude: float
    utc_offset_hours: float
    timezone: str
    irradiation_uncertainty: float
    origin: str
    climate: Climate


@cache
def bundled_sites() -> dict[str, BundledSite]:
    months = list(csv.DictReader((DATA / "climates.csv").read_text(encoding="utf-8").splitlines()))
    sites = {}
    for name, site in read_toml("sites").items():
        rows = [row for row in months if row["site"] == name]
        means = {k: [row[k] for row in rows] for k in Climate.model_fields if rows[0].get(k)}
        sites[name] = BundledSite(**site, climate=Climate.model_validate(means))
    return sites


def bundled_site(name: str) -> BundledSite:
    if name.casefold() not in bundled_sites():
        raise InputError(f"Unknown site {name!r}. {suggest(name, bundled_sites())}")
    return bundled_sites()[name.casefold()]


def is_superseded(summary: Mapping[str, Any]) -> bool:
    """Tell whether a stored `Weather.summary` is of a bundled year that was later corrected."""
    if summary["format"] != "synthetic" or summary["origin"] == OWN_MEANS:
        return False
    place = summary["latitude"], summary["longitude"]
    sites = [site for site in bundled_sites().values() if (site.latitude, site.longitude) == place]
    return any(site.origin != summary["origin"] for site in sites)

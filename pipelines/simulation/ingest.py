"""A site's weather, from wherever it comes."""

from dataclasses import replace
from functools import lru_cache

from pipelines.simulation.site_doubts import mount_doubts
from pipelines.study.plan import Plan
from pipelines.study.site import Site, require_file
from pvte_common.errors import InputError, about
from weather import Weather, bundled_year, synthetic_year
from weather.checks.time_grid import standard_offset
from weather.model.options import parse_timezone
from weather.sources.services import LAST, SERVICES
from weather.sources.weather_files import load


def ingest(name: str, site: Site) -> Weather:
    weather = _weather_of(name, site)
    if site.irradiation_uncertainty is None:
        return weather
    return replace(weather, irradiation_uncertainty=site.irradiation_uncertainty)


def _weather_of(name: str, site: Site) -> Weather:
    if site.held:
        return site.held
    if site.weather in SERVICES:
        return SERVICES[site.weather].download(*site.coordinates, site.years or LAST, site)
    if site.path:
        require_file(site)
        status = site.path.stat()
        return _read(site.model_dump_json(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _synthetic_year(name, site.model_dump_json())


@lru_cache(maxsize=6)
def _synthetic_year(name: str, site_json: str) -> Weather:
    site = Site.model_validate_json(site_json)
    if not site.climate:
        return bundled_year(name)
    offset = standard_offset(parse_timezone(site.timezone)) if site.timezone else None
    return synthetic_year(site.climate, *site.coordinates, site.altitude, offset)


# Without this a run would read a long file twice, once to refuse bad input before anything starts.
@lru_cache(maxsize=1)
def _read(site_json: str, *file_state: int) -> Weather:
    site = Site.model_validate_json(site_json)
    return load(str(site.path), site)


def require_usable_site(study: Plan) -> None:
    """Refuse a study in which no site's weather can be read, before its run starts."""
    errors = []
    for part in study.each_part:
        for name, site in part.sites.items():
            try:
                with about(f"Site {name!r}"):
                    mount_doubts(part, ingest(name, site))
                return
            except InputError as error:
                errors.append(error)
    raise errors[0]

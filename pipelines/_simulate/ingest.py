"""A site's weather, from wherever it comes."""

from functools import lru_cache
from pathlib import Path

from _pvte_shared.errors import InputError
from pipelines._study.site import Site, require_file
from pipelines._study.study import Study, about
from weather import Weather, bundled_year, synthetic_year
from weather._interface.settings import parse_timezone
from weather._interface.sources import load, read_download, standard_offset


def ingest(name: str, site: Site, download: Path | None = None) -> Weather:
    """`download` is the cached year of a site whose weather is PVGIS's."""
    if download:
        return read_download(download, site)
    if site.path:
        require_file(site)
        status = site.path.stat()
        return _read(site.model_dump_json(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    if not site.climate:
        return bundled_year(name)
    offset = standard_offset(parse_timezone(site.timezone)) if site.timezone else None
    return synthetic_year(site.climate, *site.coordinates, site.altitude or 0.0, offset)


@lru_cache(maxsize=1)  # spares a run from reading again what `require_usable_site` has read
def _read(site_json: str, *file_state: int) -> Weather:
    site = Site.model_validate_json(site_json)
    return load(str(site.path), site)


def require_usable_site(study: Study) -> None:
    """If no site's weather can be read, that is bad input, and the run does not start."""
    errors = []
    for name, site in study.sites.items():
        try:
            with about(f"Site {name!r}"):
                ingest(name, site)
            return
        except InputError as error:
            errors.append(error)
    raise errors[0]

"""The years that a site's weather could be."""

from dataclasses import replace

import numpy as np

from pipelines._study.site import Site
from weather import Weather, synthetic_year
from weather._interface.settings import bundled_sites

SYNTHETIC_YEARS = 8


def possible_years(name: str, site: Site, weather: Weather) -> list[Weather]:
    """Return a site's whole real years, or seeds of its synthetic one, or else its one weather."""
    if weather.source.startswith("synthetic"):
        climate = site.climate or bundled_sites()[name.casefold()].climate
        place = weather.latitude, weather.longitude, weather.altitude, weather.utc_offset_hours
        seeds = range(climate.seed + 1, climate.seed + SYNTHETIC_YEARS)
        others = (synthetic_year(climate.model_copy(update={"seed": s}), *place) for s in seeds)
        return [weather, *(replace(year, origin=weather.origin) for year in others)]
    calendar = weather.calendar
    if len(whole := np.flatnonzero(~calendar.partial)) < 2:
        return [weather]
    return [replace(weather, table=weather.table[calendar.year_index == year]) for year in whole]

"""Download typical years from PVGIS, once for each site."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pvte_common.parameters import validate
from weather.checks.pvgis_era5 import at_half_past_if_era5
from weather.formats.pvgis_tmy import read_json
from weather.model.options import ReadOptions
from weather.model.weather import TYPICAL_YEAR, ReadingNotes, Weather
from weather.sources.download import as_weather, cache_path, get, read_cache, url_of, write_cache
from weather.sources.services import LAST, SERVICES

PVGIS = SERVICES["pvgis"]
_HORIZON = "Its irradiance includes the shade of the terrain's horizon."


def pvgis_year(latitude: float, longitude: float, **options: Any) -> Weather:
    """Return PVGIS's typical meteorological year for a site, from the cache or the network.

    Its irradiance includes the shade of the terrain's horizon. A busy or silent server is tried
    three more times.

    Parameters
    ----------
    latitude, longitude : float
        In degrees north and east.
    **options
        The options of `read_weather`, such as `altitude` in m.

    Returns
    -------
    Weather
        8760 hourly rows in UTC, dated 1990.

    Raises
    ------
    DownloadError
        If PVGIS cannot be reached or refuses the site, as it does at sea.

    Examples
    --------
    >>> from pvte import InputError, pvgis_year
    >>> weather = pvgis_year(33.87, 35.50)  # doctest: +SKIP

    The coordinates are checked before any request is made:

    >>> try:
    ...     pvgis_year(133.87, 35.50)
    ... except InputError as error:
    ...     print(str(error).partition(":")[0])
    latitude = 133.87 is out of range
    """
    checked = validate(ReadOptions, {"latitude": latitude, "longitude": longitude, **options})
    return download(latitude, longitude, LAST, checked)


def download(latitude: float, longitude: float, _years: str, options: ReadOptions) -> Weather:
    url = url_of(PVGIS).rstrip("/") + "/"
    path = cache_path("pvgis", url, latitude, longitude, ".parquet")
    if read_cache(path) is None:
        where = f"{latitude:g}, {longitude:g}"
        query = {"lat": latitude, "lon": longitude, "outputformat": "json"}
        write_cache(get(PVGIS, f"{url}tmy", query, _parse_year, where), path)
    notes = ReadingNotes()
    # The cache is kept for good, and may hold ERA5's years on the hour.
    data = at_half_past_if_era5(pd.read_parquet(path), latitude, longitude, notes)
    weather = as_weather(data, options)
    weather.notes.assumed += [*notes.assumed, _HORIZON]
    origin = f"PVGIS, © European Union. {_HORIZON}"
    return replace(weather, format="pvgis-tmy", source="pvgis", origin=origin)


def _parse_year(reply: str) -> pd.DataFrame:
    raw = read_json(reply)
    if len(raw.data[["ghi", "temp_air"]]) < 8760 or raw.altitude is None:
        raise ValueError("not a whole reply")
    dated = raw.data.index.map(lambda moment: moment.replace(year=TYPICAL_YEAR))
    return raw.data.set_axis(dated).assign(altitude=raw.altitude)

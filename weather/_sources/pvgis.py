"""Typical years from PVGIS, downloaded once and kept on disk."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from pvlib.iotools import get_pvgis_tmy

from _pvte_shared.parameters import validate
from weather._model.options import ReadOptions
from weather._model.weather import Weather
from weather._sources.download import Service, as_weather, cache_path, cached, keep, with_retries

PVGIS = Service("PVGIS", "https://re.jrc.ec.europa.eu/api/v5_3/")
_HORIZON = "Its light includes the shade of the terrain's horizon."


def pvgis_year(latitude: float, longitude: float, **options: Any) -> Weather:
    """PVGIS's typical year for a place, from the cache or else from the network.

    Its light includes the shade of the terrain's horizon. A busy server, or a broken reply, is
    tried again after 1, 3 and 9 seconds. `options` are those of `read_weather`.
    """
    checked = validate(ReadOptions, {"latitude": latitude, "longitude": longitude, **options})
    return read_download(with_retries(lambda: download(latitude, longitude)), checked)


def download(latitude: float, longitude: float) -> Path:
    """One attempt. Returns the cached file, which is then sure to be readable."""
    url = PVGIS.url.rstrip("/") + "/"
    path = cache_path("pvgis", url, latitude, longitude, ".parquet")
    if cached(path) is None:
        where = f"{latitude:g}, {longitude:g}"
        keep(PVGIS.ask(lambda: _request(url, latitude, longitude), where), path)
    return path


def read_download(path: Path, options: ReadOptions) -> Weather:
    weather = as_weather(pd.read_parquet(path), options)
    weather.notes.assumed.append(_HORIZON)
    origin = f"PVGIS, © European Union. {_HORIZON}"
    return replace(weather, format="pvgis-tmy", source="pvgis", origin=origin)


def _request(url: str, latitude: float, longitude: float) -> pd.DataFrame:
    data, meta = get_pvgis_tmy(latitude, longitude, url=url, timeout=PVGIS.timeout_s)
    if len(data[["ghi", "temp_air"]]) < 8760:
        raise ValueError("not a whole year")
    place = meta["inputs"]["location"]
    data.index += pd.Timedelta(hours=place.get("irradiance_time_offset") or 0)
    return data.rename(columns={"IR(h)": "ghi_infrared"}).assign(altitude=place["elevation"])

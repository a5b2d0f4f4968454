"""Typical years from PVGIS, downloaded once and kept on disk."""

import hashlib
import os
import time
import uuid
from dataclasses import replace
from pathlib import Path
from traceback import walk_tb
from typing import Any

import pandas as pd
import requests
from platformdirs import user_cache_path
from pvlib.iotools import get_pvgis_tmy

from _pvte_shared.errors import RunError
from _pvte_shared.parameters import validate
from weather._model.options import ReadOptions
from weather._model.weather import Weather
from weather._sources.files import load

DEFAULT_URL = "https://re.jrc.ec.europa.eu/api/v5_3/"
RETRY_DELAYS_S = (1.0, 3.0, 9.0)


class DownloadError(RunError):
    """PVGIS could not be reached, or refused. `transient` says whether to try again."""

    def __init__(self, message: str, transient: bool = False) -> None:
        super().__init__(message)
        self.transient = transient


def pvgis_year(latitude: float, longitude: float, **options: Any) -> Weather:
    """PVGIS's typical year for a place, from the cache or else from the network.

    A busy server is tried again after 1, 3 and 9 seconds. `options` are those of `read_weather`.
    """
    checked = validate(ReadOptions, {"latitude": latitude, "longitude": longitude, **options})
    return read_download(download_with_retries(latitude, longitude), checked)


def download_with_retries(latitude: float, longitude: float) -> Path:
    for delay in RETRY_DELAYS_S:
        try:
            return download(latitude, longitude)
        except DownloadError as error:
            if not error.transient:
                raise
            time.sleep(delay)
    return download(latitude, longitude)


def download(latitude: float, longitude: float) -> Path:
    """One attempt. Returns the cached file, which is then sure to be readable."""
    url = os.environ.get("PVTE_PVGIS_URL", DEFAULT_URL).rstrip("/") + "/"
    folder = Path(os.environ.get("PVTE_CACHE_DIR") or user_cache_path("pvte", appauthor=False))
    server = hashlib.sha256(url.encode()).hexdigest()[:8]
    path = folder / f"pvgis_{latitude:.4f}_{longitude:.4f}_{server}.parquet"
    if _is_whole(path):
        return path
    data, meta = _request(url, latitude, longitude)
    place = meta["inputs"]["location"]
    data.index += pd.Timedelta(hours=place.get("irradiance_time_offset", 0))
    data = data.rename(columns={"IR(h)": "ghi_infrared"}).assign(altitude=place["elevation"])
    folder.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{uuid.uuid4().hex}.part")
    data.rename_axis("time").to_parquet(unfinished, write_page_checksum=True)
    return unfinished.replace(path)


def read_download(path: Path, options: ReadOptions) -> Weather:
    data = pd.read_parquet(path)
    stated = {"stamp": "middle", "altitude": float(data["altitude"].iloc[0])}
    weather = load(data, options.model_copy(update=stated))
    return replace(weather, format="pvgis-tmy", source="pvgis", origin="PVGIS, © European Union.")


def _is_whole(path: Path) -> bool:
    try:
        return len(pd.read_parquet(path, page_checksum_verification=True)) > 0
    except (OSError, ValueError):
        return False


def _request(url: str, latitude: float, longitude: float) -> tuple[pd.DataFrame, dict[str, Any]]:
    timeout = float(os.environ.get("PVTE_PVGIS_TIMEOUT", 60))
    try:
        data, meta = get_pvgis_tmy(latitude, longitude, url=url, timeout=timeout)
    except requests.HTTPError as error:
        status = _status(error)
        if status == 429 or status >= 500:
            message = f"PVGIS is busy or failing (HTTP {status}). Try again later."
            raise DownloadError(message, transient=True) from None
        raise DownloadError(f"PVGIS refused {latitude:g}, {longitude:g}: {error}") from None
    except requests.Timeout as error:
        message = f"PVGIS did not answer within {timeout:g} s at {url}. Check the network."
        raise DownloadError(message, not isinstance(error, requests.ConnectTimeout)) from None
    except requests.ConnectionError:
        raise DownloadError(
            f"PVGIS cannot be reached at {url}. Check the network, or give a weather file. "
            "Synthetic weather is never put in its place."
        ) from None
    except (requests.RequestException, ValueError, KeyError, TypeError) as error:
        message = f"The reply from {url} (HTTP {_status(error)}) is not a typical year: {error}"
        raise DownloadError(message, transient=True) from None
    return data, meta


def _status(error: BaseException) -> int:
    """The reply's status. pvlib keeps it out of the error when the reply carries a message."""
    if (response := getattr(error, "response", None)) is not None:
        return int(response.status_code)
    for frame, _ in walk_tb(error.__traceback__):
        for value in frame.f_locals.values():
            if isinstance(value, requests.Response):
                return value.status_code
    return 400

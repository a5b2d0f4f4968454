"""What the download services share: requests with retries, their errors, and the cache."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import requests
from platformdirs import user_cache_path
from requests.adapters import HTTPAdapter
from urllib3 import Retry
from urllib3.exceptions import ProtocolError, ReadTimeoutError

from pvte_common.doubts import noted
from pvte_common.errors import InputError, RunError
from pvte_common.whole_files import replacing
from weather.document import number
from weather.model.options import ReadOptions
from weather.model.weather import Weather
from weather.sources.services import Service
from weather.sources.weather_files import load

BACKOFF_S = 2  # urllib3 tries again at once, then after twice and four times this
_BUSY = {429, *range(500, 600)}
_LONGEST_WAIT_S = 120  # that a server's Retry-After may ask for
Result = TypeVar("Result")


class DownloadError(RunError):
    """A weather service could not be reached, or refused the request.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    transient : bool, default False
        Whether the same request may succeed if it is tried again.

    Examples
    --------
    >>> from pvte import DownloadError
    >>> DownloadError("PVGIS is busy or failing (HTTP 503).", transient=True).transient
    True
    """

    def __init__(self, message: str, transient: bool = False) -> None:
        super().__init__(message)
        self.transient = transient


class _ImpatientRetry(Retry):
    """Give up on a long Retry-After, which would hold up a run at every one of its sites."""

    def parse_retry_after(self, retry_after: str) -> float:
        if (wait_s := super().parse_retry_after(retry_after)) > _LONGEST_WAIT_S:
            raise DownloadError(f"It asks to try again in {wait_s / 60:.0f} minutes.")
        return wait_s


def url_of(service: Service) -> str:
    return os.environ.get(_variable(service, "URL")) or service.default_url


def _timeout_s(service: Service) -> float:
    seconds = number(os.environ.get(_variable(service, "TIMEOUT")) or 60)
    if seconds is None or seconds <= 0:
        raise InputError(f"Set {_variable(service, 'TIMEOUT')} to a number of seconds above 0.")
    return seconds


def _variable(service: Service, ending: str) -> str:
    return f"PVTE_{service.title.upper().replace(' ', '_')}_{ending}"


def get(
    service: Service, url: str, query: dict[str, Any], parse: Callable[[str], Result], what: str
) -> Result:
    """Request and parse a reply. `parse` may raise anything if it is not whole.

    pvlib's own download functions are not used, since they hide the status and never try again.
    """
    retry = _ImpatientRetry(
        total=3,
        connect=0,  # with no network, waiting does not help
        other=0,
        status_forcelist=_BUSY,
        backoff_factor=BACKOFF_S,
        raise_on_status=False,
    )
    try:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=retry))
            reply = session.get(url, params=query, timeout=_timeout_s(service))
    except requests.RequestException as error:
        raise _no_reply(service, error) from None
    except DownloadError as error:
        raise DownloadError(f"{service.title} is busy or failing. {error}") from None
    status = f"HTTP {reply.status_code}"
    if reply.status_code in _BUSY:
        busy = f"{service.title} is busy or failing ({status}). Try again later."
        raise DownloadError(busy, transient=True)
    if not reply.ok:
        raise DownloadError(f"{service.title} refused {what} ({status}): {_reason(reply)}")
    try:
        return parse(reply.text)
    except Exception:
        broken = f"{service.title} sent a broken reply for {what} from {url}. Try again later."
        raise DownloadError(broken, transient=True) from None


def _no_reply(service: Service, error: requests.RequestException) -> DownloadError:
    cause = next(iter(error.args), None)
    cause = getattr(cause, "reason", cause)  # of the last try
    if isinstance(cause, ReadTimeoutError):
        return DownloadError(
            f"{service.title} did not answer within {_timeout_s(service):g} s at "
            f"{url_of(service)}. Check the network.",
            transient=True,
        )
    if isinstance(cause, ProtocolError):
        broke_off = f"{service.title} broke off its reply. Try again later."
        return DownloadError(broke_off, transient=True)
    return DownloadError(
        f"{service.title} cannot be reached at {url_of(service)}. Check the network, or give a "
        "weather file. Synthetic weather is never used in its place."
    )


def _reason(reply: requests.Response) -> str:
    try:
        body = reply.json()
        said = body.get("message") or body.get("messages") or body["detail"]
        parts = said if isinstance(said, list) else [said]
        return " ".join(str(part["msg"] if isinstance(part, dict) else part) for part in parts)
    except (ValueError, KeyError, AttributeError):
        return f"Check the address {reply.url.partition('?')[0]}."


def as_weather(data: pd.DataFrame, options: ReadOptions) -> Weather:
    """Check a download whose timestamps are the middles of its steps."""
    units = {"wind_speed": "m/s"} if "wind_speed" in data else {}
    known = {"stamp": "middle", "units": units | options.units}
    weather = load(data, options.model_copy(update=known))
    if options.stamp:
        weather.notes.doubts.append(
            noted("unused_setting", "stamp has no effect: the service decides.", "stamp")
        )
    return weather


def cache_path(prefix: str, url: str, latitude: float, longitude: float, suffix: str = "") -> Path:
    folder = Path(os.environ.get("PVTE_CACHE_DIR") or user_cache_path("pvte", appauthor=False))
    server = hashlib.sha256(url.encode()).hexdigest()[:8]
    return folder / f"{prefix}_{latitude:.4f}_{longitude:.4f}_{server}{suffix}"


def read_cache(path: Path) -> pd.DataFrame | None:
    """Return a cached download, or None if it is absent or damaged."""
    try:
        data = pd.read_parquet(path, page_checksum_verification=True)
    except (OSError, ValueError):
        return None
    return data if len(data) else None


def write_cache(data: pd.DataFrame, path: Path) -> None:
    try:
        with replacing(path) as draft:
            data.rename_axis("time").to_parquet(draft, write_page_checksum=True)
    except OSError:
        raise DownloadError(
            f"Cannot cache the download in {path.parent}. Set PVTE_CACHE_DIR to another folder."
        ) from None

"""What the download services share: requests, errors, retries and a time limit."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from threading import Thread
from typing import Any, NamedTuple, TypeVar

import pandas as pd
import requests

from pvte_common.doubts import noted
from pvte_common.errors import InputError, RunError
from weather.file.document import number
from weather.model.options import ReadOptions
from weather.model.weather import Weather
from weather.sources.weather_files import load

RETRY_DELAYS_S = (1.0, 3.0, 9.0)
_LONGEST_WAIT_S = 120  # that a server's Retry-After may ask for
_not_before: dict[str, float] = {}  # by URL, on the monotonic clock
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


class Service(NamedTuple):
    """A weather service, whose address and time limit the environment can change."""

    name: str
    default_url: str

    @property
    def url(self) -> str:
        return os.environ.get(self._variable("URL")) or self.default_url

    @property
    def timeout_s(self) -> float:
        seconds = number(os.environ.get(self._variable("TIMEOUT")) or 60)
        if seconds is None or seconds <= 0:
            raise InputError(f"Set {self._variable('TIMEOUT')} to a number of seconds above 0.")
        return seconds

    def _variable(self, ending: str) -> str:
        return f"PVTE_{self.name.upper().replace(' ', '_')}_{ending}"

    def get(
        self, url: str, query: dict[str, Any], parse: Callable[[str], Result], what: str
    ) -> Result:
        """Make one request and parse its reply. `parse` may raise anything if it is not whole.

        pvlib's own download functions are not used, since they hide the status and the headers.
        """
        time.sleep(max(_not_before.pop(url, 0) - time.monotonic(), 0))
        broken = f"{self.name} sent a broken reply for {what} from {self.url}. Try again later."
        reply = self._reply(url, query, broken)
        status = reply.status_code
        if status == 429 or status >= 500:
            problem = f"{self.name} is busy or failing (HTTP {status})."
            if (wait := _retry_after_s(reply)) > _LONGEST_WAIT_S:
                raise DownloadError(f"{problem} It asks to try again in {wait / 60:.0f} minutes.")
            # The next attempt waits, whether it is made here or by Prefect.
            _not_before[url] = time.monotonic() + wait
            raise DownloadError(f"{problem} Try again later.", transient=True)
        if not reply.ok:
            raise DownloadError(f"{self.name} refused {what} (HTTP {status}): {_reason(reply)}")
        try:
            return parse(reply.text)
        except Exception:
            raise DownloadError(broken, transient=True) from None

    def _reply(self, url: str, query: dict[str, Any], if_broken: str) -> requests.Response:
        seconds = self.timeout_s
        try:
            return _within(seconds, lambda: requests.get(url, params=query, timeout=seconds))
        except (TimeoutError, requests.Timeout) as error:
            raise DownloadError(
                f"{self.name} did not answer within {seconds:g} s at {self.url}. "
                "Check the network.",
                transient=not isinstance(error, requests.ConnectTimeout),
            ) from None
        except requests.ConnectionError as error:
            # Only a connection that was never made has a reason attached.
            if hasattr(next(iter(error.args), None), "reason"):
                raise DownloadError(
                    f"{self.name} cannot be reached at {self.url}. Check the network, or give a "
                    "weather file. Synthetic weather is never used in its place."
                ) from None
            broke_off = f"{self.name} broke off its reply. Try again later."
            raise DownloadError(broke_off, transient=True) from None
        except requests.RequestException:
            raise DownloadError(if_broken, transient=True) from None


def with_retries(attempt: Callable[[], Result]) -> Result:
    for delay in RETRY_DELAYS_S:
        try:
            return attempt()
        except DownloadError as error:
            if not error.transient:
                raise
            time.sleep(delay)
    return attempt()


def _within(seconds: float, request: Callable[[], Result]) -> Result:
    """Limit a whole request, since its own time-out limits only each silence within it."""
    outcome: Future[Result] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(request())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=attempt, daemon=True).start()
    return outcome.result(1.1 * seconds)  # a request's own time-out says more, so let it go first


def _retry_after_s(reply: requests.Response) -> float:
    """Read the header Retry-After, which is a number of seconds or a date."""
    text = reply.headers.get("Retry-After", "0")
    if (seconds := number(text)) is not None:
        return seconds
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0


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

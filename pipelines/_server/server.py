"""Find a Prefect server: the user's own, or else pvte's on loopback, started if need be."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from _pvte_shared.errors import RunError
from pipelines._server import PRIVATE_SETTINGS
from pipelines._server.leases import ServerFolder
from pipelines._store.locks import is_held

_START_TIMEOUT_S, _STOP_TIMEOUT_S = 180, 60


class Server(NamedTuple):
    url: str  # of the API
    port: int | None = None  # if it is pvte's own
    is_callers: bool = False  # pvte was called from a flow or task that runs on it

    def wait(self) -> None:
        """Return once pvte's own server answers."""
        folder, deadline = ServerFolder(), time.monotonic() + _START_TIMEOUT_S
        while self.port and not _is_healthy(self.port):
            if time.monotonic() > deadline or not is_held(folder.running):
                raise _did_not_start(folder)
            time.sleep(0.05)


@contextmanager
def prefect_server(port: int = 0) -> Iterator[Server]:
    """Yields before a new server is ready, so that the caller's imports overlap its start."""
    folder = ServerFolder()
    if url := _callers_url():
        yield Server(url, is_callers=True)
        return
    if url := _configured_url(folder):
        yield Server(url)
        return
    for name in ("NO_PROXY", "no_proxy"):  # or a proxy would be sent the traffic to loopback
        if "127.0.0.1" not in (hosts := os.environ.get(name, os.environ.get(name.swapcase(), ""))):
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")
    lease, process = FileLock(folder.leases / uuid.uuid4().hex), None
    try:
        with folder.door():
            lease.acquire()
            if not (folder.port_file.exists() and is_held(folder.running)):
                process = _start(folder, port)
            port = int(folder.port_file.read_text())
        yield Server(f"http://127.0.0.1:{port}/api", port)
    finally:
        lease.release()
        _wait_for_stop(folder, process)


def _callers_url() -> str | None:
    if "prefect" not in sys.modules:
        return None
    from prefect.context import FlowRunContext, TaskRunContext

    caller = FlowRunContext.get() or TaskRunContext.get()
    return str(caller.client.api_url) if caller else None


def _configured_url(folder: ServerFolder) -> str | None:
    if "prefect" in sys.modules and (url := _url_in_settings()):
        return url
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    # Importing Prefect takes seconds, so ask it only if one of its files might set an address.
    profiles = os.environ.get("PREFECT_PROFILES_PATH", folder.prefect_home / "profiles.toml")
    words = {
        profiles: "api_url",
        ".env": "prefect",
        "prefect.toml": "",
        "pyproject.toml": "tool.prefect",
    }
    for name, word in words.items():
        if Path(name).is_file() and word in Path(name).read_text(errors="replace").lower():
            return _url_in_settings()
    return None


def _url_in_settings() -> str | None:
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def _start(folder: ServerFolder, port: int) -> subprocess.Popen[bytes]:
    folder.port_file.unlink(missing_ok=True)
    with folder.log.open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.server_process", str(port)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd=folder.path,
            env=os.environ | PRIVATE_SETTINGS | {"PREFECT_HOME": str(folder.prefect_home)},
            start_new_session=True,  # Ctrl-C must leave it up while the runs are closed
        )
    while not folder.port_file.exists():
        if process.poll() is not None:
            raise _did_not_start(folder)
        time.sleep(0.01)
    return process


def _wait_for_stop(folder: ServerFolder, process: subprocess.Popen[bytes] | None) -> None:
    deadline = time.monotonic() + _STOP_TIMEOUT_S
    while is_held(folder.running) and time.monotonic() < deadline:
        with folder.door():
            if folder.has_users():
                return
        time.sleep(0.03)
    if process:
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _did_not_start(folder: ServerFolder) -> RunError:
    return RunError(f"Prefect's server did not start; {folder.log} says why. --direct needs none.")

"""Find a Prefect server: the user's own, or else pvte's on loopback, started if need be."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from typing import NamedTuple

from filelock import FileLock

from _pvte_shared.errors import RunError
from pipelines._server import TELEMETRY_OFF, user_settings
from pipelines._server.server_folder import ServerFolder
from pipelines._store.locks import is_held

_START_TIMEOUT_S, _STOP_TIMEOUT_S = 180, 60
if sys.platform == "win32":
    _DETACH_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _DETACH_FLAGS = 0


class Server(NamedTuple):
    """The Prefect server that a command uses."""

    url: str  # of the API
    port: int | None = None  # if it is pvte's own
    runs_the_caller: bool = False  # pvte was called from a flow or task that runs on it
    password: str | None = None  # if it is pvte's own, and the user wants one

    def wait(self) -> None:
        """Return once pvte's own server answers."""
        if port := self.port:
            lock = ServerFolder().server_lock
            _wait_for_start(lambda: _is_healthy(port), is_alive=lambda: is_held(lock))


@contextmanager
def prefect_server(port: int = 0) -> Iterator[Server]:
    """Yield the server to use. A new one is still starting, so the caller's imports overlap."""
    with user_settings.settings_errors_explained():
        if url := user_settings.calling_run_url():
            yield Server(url, runs_the_caller=True)
        elif url := user_settings.configured_url():
            yield Server(url)
        else:
            with _own_server(port) as server:
                yield server


@contextmanager
def _own_server(port: int) -> Iterator[Server]:
    """Hold a lease on pvte's own server, and start it if it is not running."""
    folder, password = ServerFolder(), user_settings.server_password()
    for name in ("NO_PROXY", "no_proxy"):  # or a proxy would be sent the traffic to loopback
        if "127.0.0.1" not in (hosts := os.environ.get(name, os.environ.get(name.swapcase(), ""))):
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")
    lease, process = FileLock(folder.leases / uuid.uuid4().hex), None
    try:
        with folder.membership_lock():
            lease.acquire()
            if not (folder.port_file.exists() and is_held(folder.server_lock)):
                process = _start_process(folder, port, password)
            port = int(folder.port_file.read_text())
        yield Server(f"http://127.0.0.1:{port}/api", port, password=password)
    finally:
        lease.release()
        _wait_for_stop(folder, process)


def _start_process(
    folder: ServerFolder, port: int, password: str | None
) -> subprocess.Popen[bytes]:
    # The user's other settings are for their own server: its database, its broker, its services.
    environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("PREFECT_")}
    environment |= TELEMETRY_OFF | {"PREFECT_HOME": str(folder.home)}
    if password:
        environment |= {f"PREFECT_{of}API_AUTH_STRING": password for of in ("SERVER_", "")}
    folder.port_file.unlink(missing_ok=True)
    with folder.log.open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", f"{__package__}.server_process", str(port)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd=folder.path,
            env=environment,
            # Ctrl-C must leave it up while the runs are closed. Windows ignores the first.
            start_new_session=True,
            creationflags=_DETACH_FLAGS,
        )
    _wait_for_start(folder.port_file.exists, is_alive=lambda: process.poll() is None)
    return process


def wait_until(condition: Callable[[], object], seconds: float) -> None:
    """Return once the condition is true, or after so many seconds."""
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.03)


def _wait_for_start(is_ready: Callable[[], bool], is_alive: Callable[[], bool]) -> None:
    # One good answer is enough: on a busy machine, a second health check could time out.
    deadline = time.monotonic() + _START_TIMEOUT_S
    while not is_ready():
        if time.monotonic() > deadline or not is_alive():
            raise RunError(
                f"pvte's Prefect server did not start. The reason is in {ServerFolder().log}. "
                "To run without Prefect, use --direct."
            )
        time.sleep(0.02)


def _wait_for_stop(folder: ServerFolder, process: subprocess.Popen[bytes] | None) -> None:
    """Wait until the server has stopped, unless another process still uses it."""

    def is_in_use() -> bool:
        with folder.membership_lock():
            return folder.has_users()

    wait_until(lambda: not is_held(folder.server_lock) or is_in_use(), _STOP_TIMEOUT_S)
    if process and not is_held(folder.server_lock):
        wait_until(lambda: process.poll() is not None, 1)


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    with closing(connection), suppress(OSError, HTTPException):
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    return False

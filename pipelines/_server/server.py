"""Find a Prefect server: the user's own, or else pvte's on loopback, started if need be."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from typing import NamedTuple

from filelock import FileLock

from _pvte_shared.errors import RunError
from pipelines._server import PRIVATE_SETTINGS, user_settings
from pipelines._server.leases import ServerFolder
from pipelines._store.locks import is_held

_START_TIMEOUT_S, _STOP_TIMEOUT_S = 180, 60
if sys.platform == "win32":
    _OWN_CONSOLE = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _OWN_CONSOLE = 0


class Server(NamedTuple):
    url: str  # of the API
    port: int | None = None  # if it is pvte's own
    is_callers: bool = False  # pvte was called from a flow or task that runs on it
    password: str | None = None  # if it is pvte's own, and the user wants one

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
    with user_settings.explained():
        if url := user_settings.callers_url():
            yield Server(url, is_callers=True)
        elif url := user_settings.configured_url():
            yield Server(url)
        else:
            with _own_server(port) as server:
                yield server


@contextmanager
def _own_server(port: int) -> Iterator[Server]:
    folder, password = ServerFolder(), user_settings.server_password()
    for name in ("NO_PROXY", "no_proxy"):  # or a proxy would be sent the traffic to loopback
        if "127.0.0.1" not in (hosts := os.environ.get(name, os.environ.get(name.swapcase(), ""))):
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")
    lease, process = FileLock(folder.leases / uuid.uuid4().hex), None
    try:
        with folder.door():
            lease.acquire()
            if not (folder.port_file.exists() and is_held(folder.running)):
                process = _start(folder, port, password)
            port = int(folder.port_file.read_text())
        yield Server(f"http://127.0.0.1:{port}/api", port, password=password)
    finally:
        lease.release()
        _wait_for_stop(folder, process)


def _start(folder: ServerFolder, port: int, password: str | None) -> subprocess.Popen[bytes]:
    # The user's other settings are for their own server: its database, its broker, its services.
    environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("PREFECT_")}
    environment |= PRIVATE_SETTINGS | {"PREFECT_HOME": str(folder.home)}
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
            creationflags=_OWN_CONSOLE,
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

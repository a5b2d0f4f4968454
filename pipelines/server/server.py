"""Find a Prefect server: the user's own, or else pvte's on loopback, started if need be."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from pipelines.server import TELEMETRY_OFF, user_settings
from pipelines.server.server_folder import ServerFolder
from pipelines.store.locks import is_held
from pvte_common.errors import RunError
from pvte_common.server_access import secret_in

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
    password: str | None = None  # as user:password; None leaves it to the user's settings
    password_file: Path | None = None  # if pvte generated it

    def wait(self) -> None:
        """Return once pvte's own server answers. Refuse one that would answer anybody."""
        port, lock = self.port, ServerFolder().server_lock
        if not port:
            return
        _wait_for_start(lambda: _answers(port, "/api/health"), is_alive=lambda: is_held(lock))
        if _answers(port, "/api/admin/version"):
            raise RunError(
                f"pvte's Prefect server on port {port} runs without a password, so any user of "
                "this machine could run commands as you. Stop every `pvte serve` and `pvte run`, "
                "and try again. To run without Prefect, use --direct."
            )


@contextmanager
def prefect_server(port: int = 0) -> Iterator[Server]:
    """Yield the server to use. A new one is still starting, so the caller's imports overlap."""
    with user_settings.settings_errors_explained():
        if url := user_settings.calling_run_url():
            yield Server(url, runs_the_caller=True)
        elif url := user_settings.configured_url():
            yield _configured_server(url)
        else:
            with _own_server(port) as server:
                yield server


def _configured_server(url: str) -> Server:
    """Add the password if the address is that of pvte's own server, as `pvte serve` prints it."""
    folder = ServerFolder()
    if folder.port_file.exists():
        with folder.membership_lock():
            port = folder.running_port()
            if port and url.rstrip("/") == _url_of(port):
                return _running_server(folder, port)
    return Server(url)


def _running_server(folder: ServerFolder, port: int) -> Server:
    """Describe pvte's own server, with the password that it was started with."""
    if folder.users_password_mark.exists():
        return Server(_url_of(port), port, password=user_settings.server_password())
    password = _generated_password(folder)
    return Server(_url_of(port), port, password=password, password_file=folder.password_file)


def _generated_password(folder: ServerFolder) -> str:
    return secret_in(folder.password_file, prefix="pvte:")


def _url_of(port: int) -> str:
    return f"http://127.0.0.1:{port}/api"


@contextmanager
def _own_server(port: int) -> Iterator[Server]:
    """Hold a lease on pvte's own server, and start it if it is not running."""
    folder, users_password = ServerFolder(), user_settings.server_password()
    for name in ("NO_PROXY", "no_proxy"):  # or a proxy would be sent the traffic to loopback
        if "127.0.0.1" not in (hosts := os.environ.get(name, os.environ.get(name.swapcase(), ""))):
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")
    lease, process = FileLock(folder.leases / uuid.uuid4().hex), None
    membership = folder.membership_lock()
    try:
        with membership:
            lease.acquire()
            if not folder.running_port():
                process = _start_process(folder, port, users_password)
            server = _running_server(folder, int(folder.port_file.read_text()))
        yield server
    finally:
        lease.release()
        _wait_for_stop(folder, process)


def _start_process(
    folder: ServerFolder, port: int, users_password: str | None
) -> subprocess.Popen[bytes]:
    # The user's other settings are for their own server: its database, its broker, its services.
    environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("PREFECT_")}
    environment |= TELEMETRY_OFF | {"PREFECT_HOME": str(folder.home)}
    # Other users can read a process's arguments, but not its environment.
    password = users_password or _generated_password(folder)
    environment |= {f"PREFECT_{of}API_AUTH_STRING": password for of in ("SERVER_", "")}
    if users_password:
        folder.users_password_mark.touch()
    else:
        folder.users_password_mark.unlink(missing_ok=True)
    folder.port_file.unlink(missing_ok=True)
    with folder.log.open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", f"{__package__}.server_process", str(port)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd=folder.path,
            env=environment,
            umask=0o077,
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


def _answers(port: int, path: str) -> bool:
    """Tell whether the server gives a page to someone who has no password."""
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    with closing(connection), suppress(OSError, HTTPException):
        connection.request("GET", path)
        return connection.getresponse().status == 200
    return False

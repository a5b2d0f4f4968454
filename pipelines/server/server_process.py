"""pvte's own Prefect server: on loopback, closed to other web pages, and up only while in use."""

import gc
import itertools
import os
import re
import socket
import sys
import threading
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

from pipelines.server.server_folder import ServerFolder
from pvte_common.server_access import guarded
from pvte_common.whole_files import replacing

_EVENT_FLUSH_S = 0.1
_RECORDER = "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER"


def main(wanted_port: int) -> None:
    folder = ServerFolder()
    with FileLock(folder.server_lock):  # waits for a server that is still stopping
        try:
            listener = socket.create_server(("127.0.0.1", wanted_port))
        except OSError:
            listener = socket.create_server(("127.0.0.1", 0))
        port = listener.getsockname()[1]
        with replacing(folder.port_file) as draft:
            draft.write_text(str(port))
        os.environ.update(_settings(folder, port, _database(folder)))

        serving: list[Any] = []
        threading.Thread(target=_stop_when_unused, args=(folder, serving), daemon=True).start()
        gc.disable()  # collecting during these imports finds nothing and costs a second
        import uvicorn
        from prefect.server.api.server import create_app

        app = guarded(create_app(final=True), "Open this server at 127.0.0.1.")
        gc.freeze()
        gc.set_threshold(200_000)
        gc.enable()
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
        with folder.membership_lock():
            serving.append(uvicorn.Server(config))
        serving[0].run([listener])


def _database(folder: ServerFolder) -> Path:
    """Return the database's folder, which is named for the last Prefect that opened it.

    Prefect migrates a database to its own version, and an older Prefect then cannot open it.
    """
    own = folder.path / f"database-{version('prefect')}"
    usable = [path for path in folder.path.glob("database-*") if _version(path) <= _version(own)]
    if usable and not own.exists():
        max(usable, key=_version).replace(own)
    own.mkdir(exist_ok=True)
    return own


def _version(database: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", database.name)]


def _settings(folder: ServerFolder, port: int, database: Path) -> dict[str, str]:
    address = f"sqlite+aiosqlite:///{database.name}/prefect.db"  # a `?` would cut a full path off
    return {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": address,
        "PREFECT_HOME": str(folder.path),  # away from the user's profiles and files
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder.path / "ui"),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_API_MAX_PARAMETER_SIZE": "0",  # a sweep may list 200,000 values
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        f"{_RECORDER}_READ_BATCH_SIZE": "100",
        f"{_RECORDER}_BATCH_SIZE": "100",
        f"{_RECORDER}_FLUSH_INTERVAL": "1",  # it rounds down, and 0 would keep a core spinning
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_READ_BATCH_SIZE": "100",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "100",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": str(_EVENT_FLUSH_S),
    }


def _stop_when_unused(folder: ServerFolder, serving: list[Any]) -> None:
    """End this process once no lease is held. `serving` gets the web server when that is built."""
    was_used = True
    for tick in itertools.count():
        time.sleep(0.1 if was_used else 0)
        if serving and serving[0].started and (tick % 20 == 0 or not was_used):
            _try_closing_abandoned_runs(folder)
        with folder.membership_lock():
            is_used = folder.has_users()
            if not (is_used or was_used):  # the second look comes after the runs are closed
                folder.port_file.unlink(missing_ok=True)
                if not serving:
                    os._exit(0)
                break
            was_used = is_used
    serving[0].should_exit = True
    while not serving[0].started:  # never break off a migration
        time.sleep(0.05)
    # Its services would poll on for seconds. A finished run has waited for its task records, so
    # only events are left to flush.
    time.sleep(2 * _EVENT_FLUSH_S)
    os._exit(0)


def _try_closing_abandoned_runs(folder: ServerFolder) -> None:
    with suppress(Exception):  # this thread must live to stop the server
        with folder.membership_lock():
            if not folder.stopped_heartbeats():
                return  # without the slow import
        from pipelines.server.abandoned_runs import close_abandoned_runs

        close_abandoned_runs(folder)


if __name__ == "__main__":
    main(int(sys.argv[1]))

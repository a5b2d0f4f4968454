"""pvte's own Prefect server: on loopback, closed to other web pages, and up only while in use."""

import gc
import itertools
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from filelock import FileLock

from pipelines.server import database
from pipelines.server.server_folder import ServerFolder
from pipelines.store.locks import is_held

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
        draft = folder.port_file.with_suffix(".new")
        draft.write_text(str(port))
        draft.replace(folder.port_file)
        os.environ.update(_settings(folder, port))

        serving: list[Any] = []
        threading.Thread(target=_stop_when_unused, args=(folder, serving), daemon=True).start()
        os.environ[database.URL_SETTING] = database.connection_url(folder)
        gc.disable()  # collecting during these imports finds nothing and costs a second
        import uvicorn
        from prefect.server.api.server import create_app

        app = _reject_other_sites(create_app(final=True))
        gc.freeze()
        gc.set_threshold(200_000)
        gc.enable()
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
        with folder.membership_lock():
            serving.append(uvicorn.Server(config))
        serving[0].run([listener])


def _settings(folder: ServerFolder, port: int) -> dict[str, str]:
    return {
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
            if all(map(is_held, folder.open_heartbeats())):
                return  # without the slow import
        from pipelines.server.abandoned_runs import close_abandoned_runs

        close_abandoned_runs(folder)


def _reject_other_sites(app: Any) -> Callable[..., Any]:
    """Wrap the app to refuse requests from other sites' pages, or under another host name."""
    names = (b"127.0.0.1", b"localhost")

    async def guarded(scope: dict[str, Any], receive: Any, send: Any) -> None:
        headers = dict(scope.get("headers", ()))
        host = headers.get(b"host", names[0])
        is_foreign = (
            host.split(b":")[0] not in names
            or headers.get(b"origin", b"http://" + host) != b"http://" + host
            or headers.get(b"sec-fetch-dest") in (b"iframe", b"frame", b"embed", b"object")
        )
        if not is_foreign:
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": []})
            await send({"type": "http.response.body", "body": b"Open this server at 127.0.0.1."})

    return guarded


if __name__ == "__main__":
    main(int(sys.argv[1]))

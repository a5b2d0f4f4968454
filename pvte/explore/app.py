"""The page, and the server that gives it to one machine's browser."""

import os
import shutil
import signal
import socket
import tempfile
import warnings
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from threading import Thread
from typing import Any

import uvicorn
from htmltools import HTMLDependency
from shiny import App, Inputs, Outputs, Session, ui
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from pipelines.reports.template import rendered
from pvte.explore.answer import answer_to
from pvte.explore.draft import Draft
from pvte.explore.form import groups_of, kinds_of_addon
from pvte.explore.guard import UPLOAD_PATH, only_own_page, own_folder, own_token
from pvte.explore.session import Tab
from pvte.explore.study_files import open_study
from pvte.explore.uploads import Uploads, require_room
from pvte.explore.views import view
from pvte_common.errors import InputError
from weather.sources.services import SERVICES

_LOOPBACK = "127.0.0.1"
_UNUSED_PARTS_OF_SHINY = "bootstrap-datepicker", "shiny-busy-indicators"
_LARGEST_MESSAGE = 1 << 22  # bytes; a study is a few thousand


def explore(study: Path | None, port: int, opens_browser: bool, out: Path) -> None:
    """Serve the page until Ctrl-C, which ends the process."""
    token = own_token()
    with _folder_until_stopped() as folder:
        uploads = Uploads(own_folder() / "uploads")
        start = Draft.at_the_start()
        if study:  # the user's own, so it may name any file
            start = open_study(
                study, uploads, lambda name: uploads.leave_in_place(_beside(study, name))
            )
        warnings.filterwarnings("ignore", category=UserWarning)  # the page shows them as doubts
        with _listening(port) as listener:
            port = listener.getsockname()[1]
            address = f"http://{_LOOPBACK}:{port}/{token}/"
            Thread(target=_warm_up, args=(start, uploads), daemon=True).start()
            print(f"The page is at {address} until you press Ctrl-C.", flush=True)
            if opens_browser:
                Thread(target=_open_in_browser, args=(address, folder), daemon=True).start()
            config = uvicorn.Config(
                _application(start, uploads, out.absolute(), token),
                log_level="error",
                ws_max_size=_LARGEST_MESSAGE,
            )
            _ServerWithoutSignals(config).run([listener])


@contextmanager
def _folder_until_stopped() -> Iterator[Path]:
    """Yield the folder for temporary files. Ctrl-C or SIGTERM removes it and ends the process.

    An ordinary exit would wait for the threads, print a traceback for each download that it cuts
    off, and abort if one is within the C++ of Matplotlib or Numba. The store survives this one.
    """
    with tempfile.TemporaryDirectory(prefix="pvte-explore-", ignore_cleanup_errors=True) as folder:

        def stop(*_: object) -> None:
            _remove(Path(folder))
            os._exit(0)

        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, stop)
        tempfile.tempdir = folder  # openpyxl counts on an ordinary exit to remove its files
        yield Path(folder)


def _remove(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot rename a folder that holds an open file
        folder = folder.rename(f"{folder}-stopped")  # so that no thread adds to it meanwhile
    shutil.rmtree(folder, ignore_errors=True)


class _ServerWithoutSignals(uvicorn.Server):
    """Leaves Ctrl-C to `_folder_until_stopped`."""

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


def _open_in_browser(address: str, private_folder: Path) -> None:
    """Go by way of a file, since other users can read the browser's command line."""
    file = private_folder / "open.html"
    file.write_text(f'<!doctype html><meta http-equiv="refresh" content="0; url={address}">')
    webbrowser.open(file.as_uri())


def _beside(study: Path, name: str) -> Path:
    return (study.parent / Path(name).expanduser()).absolute()


def _listening(port: int) -> socket.socket:
    """With no port given, take the last one again, so that an open page finds its way back."""
    if not port:
        last = own_folder() / "port"
        with suppress(OSError, ValueError, OverflowError):
            return socket.create_server((_LOOPBACK, int(last.read_text())))
        listener = socket.create_server((_LOOPBACK, 0))
        last.write_text(str(listener.getsockname()[1]))
        return listener
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Cannot use port {port}: {error.strerror}. Give another --port."
        ) from None


def _warm_up(start: Draft, uploads: Uploads) -> None:
    """Load the solver and Matplotlib while the browser opens."""
    answer = answer_to(start, uploads)
    if answer.results:
        view("verdict", answer, {})


def _application(start: Draft, uploads: Uploads, out: Path, token: str) -> ASGIApp:
    def serve(inputs: Inputs, _: Outputs, session: Session) -> None:
        Tab(session, uploads, out).serve(inputs)

    async def upload(request: Request) -> JSONResponse:
        try:
            require_room(int(request.headers.get("content-length", 0)))
            kept = await uploads.receive(request.query_params.get("name", ""), request.stream())
        except (InputError, OSError, ClientDisconnect) as error:
            return JSONResponse({"error": str(error)}, 400)
        return JSONResponse({"token": kept})

    page = App(_page(start), serve, static_assets={"/assets": Path(__file__).with_name("assets")})
    routes = [Route(UPLOAD_PATH, upload, methods=["POST"]), Mount("/", page)]
    return only_own_page(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token)


def _page(start: Draft) -> Any:
    body = rendered(
        "explorer",
        groups_of=groups_of,
        kinds_of_addon=kinds_of_addon(),
        services=SERVICES,
        start=start.as_text(),
        version=version("pvte"),
    )
    head = ui.head_content(
        ui.tags.link(rel="icon", href="data:,"),
        ui.tags.link(rel="stylesheet", href="assets/explorer.css"),
        ui.tags.script(src="assets/explorer.js", defer=True),
    )
    # A later version of a name takes its place, and these would need scripts within the page.
    unused = [HTMLDependency(name, "999") for name in _UNUSED_PARTS_OF_SHINY]
    return ui.page_bootstrap(
        head, *unused, ui.HTML(body), title="pvte: is the add-on worth it?", lang="en"
    )

"""One browser tab: its study and its changes come in, and the answer and the open view go out.

The work is done on other threads, so one tab does not wait for another's.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from shiny import Inputs, Session, reactive

from pvte.explore import actions
from pvte.explore.answer import Answer, answer_to
from pvte.explore.choices import Choices
from pvte.explore.downloads import Download
from pvte.explore.draft import Draft
from pvte.explore.edits import edited
from pvte.explore.form import form_of
from pvte.explore.messages import for_the_page
from pvte.explore.uploads import Uploads
from pvte.explore.views import VIEWS, view
from pvte_common.errors import InputError, RefusalError, RunError

Request = dict[str, Any]
_PAUSE_BEFORE_DRAWING_S = 0.04  # a slider that is still moving sends its next value sooner


class Tab:
    """The page sends its next changes only once the last are answered, so none queue up."""

    def __init__(self, session: Session, uploads: Uploads, out: Path) -> None:
        self._session = session
        self._uploads = uploads
        self._out = out
        self._answer: Answer | None = None
        self._drawing = asyncio.Lock()
        self._wanted: Request = {}  # the newest request for a view
        self._download: Download | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    def serve(self, inputs: Inputs) -> None:
        handlers = {"edits": self._answer_to, "view": self._draw, "action": self._act}
        for name, handle in (handlers | {"cancel": self._cancel}).items():
            self._listen(inputs, name, handle)
        self._session.on_ended(self._cancel)

    def _listen(self, inputs: Inputs, name: str, handle: Callable[..., Awaitable[None]]) -> None:
        @reactive.effect
        @reactive.event(inputs[name])
        def _() -> None:
            task = asyncio.create_task(self._reporting_faults(name, handle(inputs[name]())))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _reporting_faults(self, name: str, work: Awaitable[None]) -> None:
        try:
            await work
        except Exception as error:
            logging.getLogger(__name__).exception("The page's request failed.")
            text = f"pvte failed ({type(error).__name__}: {error}). That is a fault of pvte."
            await self._session.send_custom_message("fault", {"name": name, "text": text})

    async def _answer_to(self, request: Request) -> None:
        def work() -> tuple[Answer, Request]:
            draft = Draft.from_text(request["study"])
            for key, text in request["edits"]:
                draft = edited(draft, str(key), str(text), self._uploads)
            answer = answer_to(draft, self._uploads)
            blocking = next(iter(answer.choices.errors), None)
            message = {"study": draft.as_text(), "html": answer.html, "blocking": blocking}
            return answer, message | form_of(answer.choices, answer.asked)

        self._answer = None
        self._answer, message = await asyncio.to_thread(work)
        await self._session.send_custom_message("answer", message)

    async def _draw(self, request: Request) -> None:
        answer = self._answer
        self._wanted = request
        await asyncio.sleep(_PAUSE_BEFORE_DRAWING_S)
        async with self._drawing:
            is_outdated = self._wanted is not request or self._answer is not answer
            if is_outdated or not (answer and answer.results) or request.get("name") not in VIEWS:
                return
            html = await asyncio.to_thread(view, request["name"], answer, request)
        await self._session.send_custom_message("view", {"html": html, "id": request.get("id")})

    async def _act(self, request: Request) -> None:
        name = request["name"]
        choices = await asyncio.to_thread(Choices, Draft.from_text(request["study"]), self._uploads)
        try:
            if name == "download":
                outcome = await self._fetch(choices, request)
            else:
                outcome = await asyncio.to_thread(actions.ACTIONS[name], choices, self._out)
        except (InputError, RunError, OSError) as error:
            outcome = {"error": for_the_page(self._uploads.without_folders(str(error)))}
            if isinstance(error, RefusalError) and error.doubt.kind == "download":
                outcome["field"] = error.doubt.setting
        await self._session.send_custom_message("acted", {"name": name} | outcome)

    async def _fetch(self, choices: Choices, request: Request) -> actions.Outcome:
        site, outcome = actions.to_download(choices, request)
        self._download = download = Download(site, self._uploads)
        await self._session.send_custom_message("downloading", {})  # so it can now be cancelled
        await asyncio.to_thread(download.wait)
        return outcome

    async def _cancel(self, _: object = None) -> None:
        if self._download:
            self._download.cancel()

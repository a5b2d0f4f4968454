"""One browser tab: its choices come in, and the answer and the open view go out.

The work is done on other threads, so one tab does not wait for another's.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

from shiny import Inputs, Session, reactive, render

from pvte.explore import actions
from pvte.explore.form import form_of
from pvte.explore.uploads import Uploads
from pvte.explore.views import VIEWS, Answer, answer_to, view
from pvte_common.errors import InputError, RunError

_PAUSE_BEFORE_DRAWING_S = 0.04  # a slider that is still moving sends its next value sooner


class Tab:
    """The page sends its next choices only once the last are answered, so none queue up."""

    def __init__(self, session: Session, uploads: Uploads, out: Path) -> None:
        self._session = session
        self._uploads = uploads
        self._out = out
        self._answer: Answer | None = None
        self._drawing = asyncio.Lock()
        self._wanted: dict[str, str] = {}  # the newest request for a view
        self._tasks: set[asyncio.Task[None]] = set()

    def serve(self, inputs: Inputs) -> None:
        handlers = {"choices": self._answer_to, "view": self._draw, "action": self._act}
        for name, handle in handlers.items():
            self._listen(inputs, name, handle)
        self._offer("study", "study.toml", actions.study_file)
        self._offer("report", "report.html", actions.report)
        self._offer("workbook", "results.xlsx", actions.workbook)

    def _listen(self, inputs: Inputs, name: str, handle: Callable[[dict[str, str]], Any]) -> None:
        @reactive.effect
        @reactive.event(inputs[name])
        def _() -> None:
            # As pairs, since the order of the choices counts.
            request = {str(key): str(text) for key, text in inputs[name]()["pairs"]}
            task = asyncio.create_task(self._reporting_faults(handle, request))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _reporting_faults(self, handle: Callable[..., Any], request: dict[str, str]) -> None:
        try:
            await handle(request)
        except Exception as error:
            logging.getLogger(__name__).exception("The page's request failed.")
            text = f"pvte failed ({type(error).__name__}: {error}). That is a fault of pvte."
            await self._session.send_custom_message("fault", {"text": text})

    async def _answer_to(self, typed: dict[str, str]) -> None:
        self._answer = None
        answer = await asyncio.to_thread(answer_to, typed, self._uploads)
        self._answer = answer
        parts = {"lead": answer.lead, "details": answer.details, "weather": answer.about_weather}
        await self._session.send_custom_message("answer", form_of(answer.choices) | parts)

    async def _draw(self, request: dict[str, str]) -> None:
        answer = self._answer
        self._wanted = request
        await asyncio.sleep(_PAUSE_BEFORE_DRAWING_S)
        async with self._drawing:
            is_outdated = self._wanted is not request or self._answer is not answer
            if is_outdated or not (answer and answer.results) or request.get("name") not in VIEWS:
                return
            html = await asyncio.to_thread(view, request["name"], answer, request)
        await self._session.send_custom_message("view", {"html": html, "id": request.get("id")})

    async def _act(self, request: dict[str, str]) -> None:
        name = request.get("name", "")
        work = actions.ACTIONS[name]
        context = actions.Context(request, self._answer, self._uploads, self._out)
        try:
            outcome = (await asyncio.to_thread(work, context))._asdict()
        except (InputError, RunError, OSError) as error:
            outcome = {"error": str(error)}
        await self._session.send_custom_message("acted", {"name": name} | outcome)

    def _offer(self, name: str, filename: str, make: Callable[[Answer], bytes]) -> None:
        @self._session.output(id=name)
        @render.download(filename=filename)
        async def _() -> AsyncIterator[bytes]:
            yield await asyncio.to_thread(make, actions.current(self._answer))

"""The start and the end of a conversation with a Prefect server."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, temporary_settings

from _pvte_shared.errors import RunError
from pipelines._server.server import Server


@contextmanager
def connected(server: Server) -> Iterator[None]:
    """Point Prefect at a server, and keep its log off the terminal."""
    server.wait()
    handlers = [h for h in logging.getLogger().handlers if type(h).__module__.startswith("prefect")]
    levels = [handler.level for handler in handlers]
    with temporary_settings({PREFECT_API_URL: server.url}):
        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                raise RunError(
                    f"The Prefect server that you have configured, {server.url}, does not answer "
                    f"({error}). Start it, unset PREFECT_API_URL, or use --direct."
                )
        try:
            for handler in handlers:
                handler.setLevel(logging.CRITICAL)
            yield
        finally:
            _flush()  # after Ctrl-C too, or Prefect would try a stopped server for minutes
            for handler, level in zip(handlers, levels, strict=True):
                handler.setLevel(level)


def drain(flow_run_id: Any, tasks: int) -> None:
    """Wait until the server has recorded the tasks: it may stop as soon as the run is over."""
    _flush()
    of_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}})
    ended = TaskRunFilter.model_validate({"state": {"type": {"any_": ["COMPLETED", "FAILED"]}}})
    deadline = time.monotonic() + 10
    with get_client(sync_client=True) as client:
        while tasks and time.monotonic() < deadline:
            last: dict[str, Any] = {"offset": tasks - 1, "limit": 1}
            if client.read_task_runs(flow_run_filter=of_run, task_run_filter=ended, **last):
                return
            time.sleep(0.05)


def _flush() -> None:
    EventsWorker.drain_all(timeout=10)
    APILogWorker.drain_all(timeout=10)

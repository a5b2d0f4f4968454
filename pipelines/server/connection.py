"""Connect to a Prefect server, call a flow on it, and send its last records."""

import logging
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any

from prefect import Flow, get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.exceptions import PrefectHTTPStatusError
from prefect.logging.handlers import APILogHandler, PrefectConsoleHandler
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from pipelines.results import CasesFailedError, Run
from pipelines.runner.progress import report_wait
from pipelines.server.server import Server, wait_until
from pipelines.server.server_folder import ServerFolder
from pvte_common.errors import InputError, RunError
from pvte_core import solve

_ENGINE_MODULES = "prefect.flow_engine", "prefect.task_engine"


@contextmanager
def connected(server: Server) -> Iterator[None]:
    """Point Prefect at a server, and keep its log off the terminal."""
    server.wait()
    settings: dict[Any, str] = {PREFECT_API_URL: server.url}
    if server.password:
        settings[PREFECT_API_AUTH_STRING] = server.password
    with temporary_settings(settings), ExitStack() as stack:
        _require_reachable(server)
        for handler in logging.getLogger().handlers:
            if isinstance(handler, PrefectConsoleHandler):
                stack.callback(handler.setLevel, handler.level)
                handler.setLevel(logging.CRITICAL)
        stack.callback(_flush_records)  # or after Ctrl-C Prefect would retry for minutes
        try:
            yield
        except Exception as error:
            if not isinstance(error, InputError | RunError):
                _require_reachable(server)  # a server that has gone is the likelier cause
            raise


def _require_reachable(server: Server) -> None:
    """Raise a RunError that says what to do unless the server answers and admits this client."""
    try:
        with get_client(sync_client=True) as client:
            if unreachable := client.api_healthcheck():
                raise unreachable
            client.read_flows(limit=1)  # the health check asks for no password
    except Exception as error:
        address = re.sub(r"//[^/]*@", "//", server.url)  # without a password
        if isinstance(error, PrefectHTTPStatusError) and error.response.status_code in (401, 403):
            raise RunError(
                f"The Prefect server at {address} refused access. {_remedy_for_refusal(server)} "
                "To run without Prefect, use --direct."
            ) from None
        if server.port:
            raise RunError(
                f"pvte's Prefect server has stopped. Its log is {ServerFolder().log}. "
                "Run the command again to continue."
            ) from None
        reason = str(error).partition("\n")[0].replace(server.url, address)
        raise RunError(
            f"The Prefect server that you have configured, {address}, does not answer "
            f"({reason}). Start it, unset PREFECT_API_URL, or use --direct."
        ) from None


def _remedy_for_refusal(server: Server) -> str:
    if not server.port:
        return (
            "Set PREFECT_API_AUTH_STRING to its user:password, or set PREFECT_API_KEY for Prefect "
            "Cloud."
        )
    restart = "stop every `pvte serve` and `pvte run` that uses it, and try again."
    if server.password_file:
        return (
            f"It was started with another password than that in {server.password_file}: {restart}"
        )
    return (
        f"Set PREFECT_SERVER_API_AUTH_STRING to the password that it was started with, or {restart}"
    )


def call_flow(server: Server, flow: Flow[..., Run], **parameters: Any) -> Run:
    """Call a flow and return its run, even if cases failed. In a user's flow it is a subflow."""
    if server.port and not parameters["dask"]:
        _preload()
    with nullcontext() if server.runs_the_caller else connected(server):
        try:
            run: Run = flow(**parameters)
        except CasesFailedError as error:
            run = error.run
        if server.port:
            _wait_for_task_records(run.run_id)
    return run


def _preload() -> None:
    """Load the solver and Prefect's engines while a new server is still starting."""
    for module in _ENGINE_MODULES:
        with suppress(ImportError):
            import_module(module)
    solve("pv", 0, 20, 1)
    report_wait("Starting Prefect")


def _wait_for_task_records(flow_run_name: str) -> None:
    """Wait until the server has recorded the run's last task, since it may stop right after."""
    _flush_records()
    of_run = FlowRunFilter.model_validate({"name": {"any_": [flow_run_name]}})
    last = {"name": {"any_": ["summarize"]}, "state": {"type": {"any_": ["COMPLETED"]}}}
    ended = TaskRunFilter.model_validate(last)
    with get_client(sync_client=True) as client:
        wait_until(lambda: client.read_task_runs(flow_run_filter=of_run, task_run_filter=ended), 10)


def _flush_records() -> None:
    """Send Prefect's queued logs. That also sends its queued events, which record the tasks."""
    with ThreadPoolExecutor(1) as thread:  # under a notebook's event loop, flush would not wait
        thread.submit(APILogHandler().flush).result()

"""Send a flow's tasks to Dask."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from prefect.context import FlowRunContext

from pipelines.runner.plans import require_dask
from pipelines.runner.workers import CORES
from pvte_common.errors import RunError

_BETWEEN_LOOKS_S = 5.0
_LOCAL_CLUSTER = {
    "n_workers": CORES,
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    # Keys that last for this run. Without them, any user of the machine could give a worker code.
    "security": True,
    "dashboard_address": None,
    "silence_logs": logging.CRITICAL,
    "env": {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"},
}
# Dask serves these pages, with its logs, to anybody, even without a dashboard.
_NO_PAGES: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def tasks_on(dask: str | None) -> Iterator[int]:
    """Send the running flow's tasks to Dask, if asked, and yield how many can run at once."""
    if not dask:
        yield CORES
        return
    require_dask()
    from dask import config
    from prefect_dask.task_runners import DaskTaskRunner

    if dask == "local":
        runner = DaskTaskRunner(cluster_kwargs=_LOCAL_CLUSTER)
    else:
        runner = DaskTaskRunner(address=dask, client_kwargs={"timeout": 10})
    with config.set(_NO_PAGES), runner:
        try:
            threads = sum(runner.client.nthreads().values())  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise RunError(
                f"No Dask scheduler answers at {dask} ({error}). Check the address given to --dask."
            ) from None
        context = FlowRunContext.get()
        assert context
        # A flow's task runner is fixed before it sees its parameters, and has no public setter.
        with (
            _noting_no_workers(runner.client, dask),
            context.model_copy(update={"task_runner": runner}),
        ):
            yield max(threads, 1)


@contextmanager
def _noting_no_workers(client: Any, address: str) -> Iterator[None]:
    """Say once why the run waits. It goes on waiting, since a cluster may yet start a worker."""
    has_ended = Event()

    def watch() -> None:
        with suppress(Exception):  # if the scheduler is lost, the batches' errors say so
            while not has_ended.wait(_BETWEEN_LOOKS_S):
                if not client.nthreads():
                    warnings.warn(
                        f"Dask has no worker at {address}, so the run is waiting for one. Start "
                        "one, or stop the run with Ctrl-C: it keeps what is done.",
                        stacklevel=1,
                    )
                    return

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        has_ended.set()

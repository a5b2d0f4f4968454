"""Sending a flow's tasks to Dask."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect.context import FlowRunContext

from _pvte_shared.errors import RunError
from pipelines._run.plans import require_dask
from pipelines._run.workers import CORES


@contextmanager
def tasks_on(dask: str | None) -> Iterator[int]:
    """Within a flow, submit its tasks to this Dask, if any. Yields how many can work at once."""
    if not dask:
        yield CORES
        return
    require_dask()
    from prefect_dask.task_runners import DaskTaskRunner

    context = FlowRunContext.get()
    assert context
    with (
        _scheduler(dask) as (address, workers),
        DaskTaskRunner(address=address) as runner,
        context.model_copy(update={"task_runner": runner}),
    ):
        yield workers


@contextmanager
def _scheduler(dask: str) -> Iterator[tuple[str, int]]:
    from distributed import Client, LocalCluster

    if dask == "local":
        quiet: dict[str, Any] = {
            "dashboard_address": None,
            "silence_logs": logging.CRITICAL,
            "host": "127.0.0.1",
            "env": {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"},
        }
        with LocalCluster(n_workers=CORES, threads_per_worker=1, **quiet) as cluster:  # type: ignore[no-untyped-call]
            yield cluster.scheduler_address, CORES
        return
    try:
        with Client(dask, timeout=10, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            workers = sum(client.nthreads().values())
    except (OSError, ValueError) as error:
        raise RunError(f"No Dask scheduler answers at {dask} ({error}). Check it.") from None
    yield dask, max(workers, 1)

"""The steps of a run as Prefect tasks, on threads or on Dask."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.task_runners import ThreadPoolTaskRunner

from _pvte_shared.errors import RunError
from pipelines._run.direct import CORES, Pending
from pipelines._simulate.ingest import ingest
from pipelines._study.site import PVGIS, Site
from weather import DownloadError, Weather
from weather._interface.sources import RETRY_DELAYS_S, download

# Prefect's cache would hit after a result is deleted; the store decides what is new.
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


class _Sealed:
    """Keeps Prefect from searching a large value for futures, and from holding on to it."""

    def __init__(self, content: Any) -> None:
        self._content = [content]

    def take(self) -> Any:
        return self._content.pop()


class _Unsealing:
    def __init__(self, future: Pending) -> None:
        self._future = future

    def result(self) -> Any:
        return self._future.result().take()


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, DownloadError) and error.transient


@task(
    name="download",
    retries=len(RETRY_DELAYS_S),
    retry_delay_seconds=list(RETRY_DELAYS_S),
    retry_condition_fn=_is_transient,
    **_TASK,
)
def _download(latitude: float, longitude: float) -> Path:
    return download(latitude, longitude)


@task(**_TASK)
def _step(function: _Sealed, argument: _Sealed) -> _Sealed:
    return _Sealed(function.take()(argument.take()))


class Tasks:
    """The engine of a flow. Sites are ingested here, so that workers need no file."""

    def __init__(self, width: int) -> None:
        self.width, self.count = width, 0

    def _named(self, name: str, label: str) -> Any:
        self.count += 1
        text = label.replace("{", "{{").replace("}", "}}")  # Prefect formats a run's name
        return _step.with_options(name=name, task_run_name=f"{name} {text}")

    def ingest(self, name: str, site: Site) -> Weather:
        cached = _download(*site.coordinates) if site.weather == PVGIS else None
        read = _Sealed(lambda site: ingest(name, site, cached))
        weather: Weather = self._named("ingest", name)(read, _Sealed(site)).take()
        return weather

    def start(self, label: str, argument: Any, *steps: Callable[[Any], Any]) -> Pending:
        future: Any = _Sealed(argument)
        for step in steps:
            future = self._named(step.__name__, label).submit(_Sealed(step), future)
        return _Unsealing(future)


@contextmanager
def task_runner(dask: str | None) -> Iterator[tuple[Any, int]]:
    """The runner, and how many tasks it can work on at once."""
    if not dask:
        yield ThreadPoolTaskRunner(2 * CORES), CORES  # half of them wait for the step before
        return
    from distributed import Client, LocalCluster
    from prefect_dask.task_runners import DaskTaskRunner

    if dask == "local":
        quiet: dict[str, Any] = {
            "dashboard_address": None,
            "silence_logs": logging.CRITICAL,
            "host": "127.0.0.1",
            "env": {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"},
        }
        with LocalCluster(n_workers=CORES, threads_per_worker=1, **quiet) as cluster:  # type: ignore[no-untyped-call]
            yield DaskTaskRunner(address=cluster.scheduler_address), CORES
        return
    try:
        with Client(dask, timeout=10, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            width = sum(client.nthreads().values())
    except (OSError, ValueError) as error:
        raise RunError(f"No Dask scheduler answers at {dask} ({error}). Check it.") from None
    yield DaskTaskRunner(address=dask), max(width, 1)

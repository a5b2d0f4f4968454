"""A run as a Prefect flow. The work is in plain functions; this only wraps them in tasks."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from prefect import flow, get_client, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from _pvte_shared.errors import RunError
from pipelines._engine import CORES, Pending
from pipelines._execute import Execution, Run
from pipelines._ingest import ingest
from pipelines._launch import execution
from pipelines._prefect.server import Server
from pipelines._query import query
from pipelines._site import PVGIS, Site
from pipelines._study_file import load_study
from pvte_core import load_design, solve
from weather._pvgis import RETRY_DELAYS_S, DownloadError, download
from weather._weather import Weather

_SUMMARY_ROWS = 100
_SUMMARY = f"""
    SELECT site, design, variant, weather_source, year, partial,
        round(net_kwh_m2_aperture, 2) AS net_kwh_m2_aperture, round(te_share, 5) AS te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 3) AS gain_over_plain_kwh_m2,
        round(te_gain_kwh_m2, 3) AS te_gain_kwh_m2, dominant_loss, hours_over_limit
    FROM annual ORDER BY site, net_kwh_m2_aperture DESC LIMIT {_SUMMARY_ROWS}"""
# Prefect's cache would hit after a result is deleted; the store decides what is new.
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
# Prefect copies a flow and its parameters to every worker, so a job reaches its flow by its id.
_WAITING: dict[str, tuple[Execution, "_Tasks"]] = {}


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


class _Tasks:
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


def _carry_out(job: Execution, engine: _Tasks) -> State[Any]:
    run, logger = job(engine), get_run_logger()
    for warning in run.warnings:
        logger.warning("%s", warning)
    counts = f"{run.computed} computed, {run.reused} reused, {run.failed} failed"
    rows = query(_SUMMARY, run.out, run=run.run_id).astype(object)
    create_table_artifact(
        rows.where(rows.notna(), None).to_dict("records"),
        key="pvte-summary",
        description=f"Run {run.run_id}: {counts}.",
    )
    return Failed(message=" ".join(run.failures)) if run.failed else Completed(message=counts)


@flow(name="pvte-run", flow_run_name="{run_id}", persist_result=False)
def _study_flow(run_id: str) -> State[Any]:
    return _carry_out(*_WAITING.pop(run_id))


def run_as_flow(job: Execution, server: Server, dask: str | None) -> Run:
    if server.port and not dask:
        _warm_up()
    with connected(server), _task_runner(dask) as (runner, width):
        name, engine = "pvte-optimize" if job.study.search else "pvte-run", _Tasks(width)
        _WAITING[job.run.run_id] = job, engine
        study_flow = _study_flow.with_options(name=name, task_runner=runner)
        state = study_flow(job.run.run_id, return_state=True)
        if isinstance(state.data, BaseException) or not (state.is_completed() or job.run.failed):
            state.result()  # raises what went wrong
        _drain(state.state_details.flow_run_id, engine.count if server.port else 0)
    return job.run


def _warm_up() -> None:
    """Load the solver and Prefect's engines while a new server is still starting."""
    for module in ("prefect.flow_engine", "prefect.task_engine", "scipy.optimize.elementwise"):
        import_module(module)
    solve(load_design("pv"), 0, 20, 1)


@flow(name="pvte", task_runner=ThreadPoolTaskRunner(2 * CORES), persist_result=False)
def site_flow(
    study: str | None,
    site: str,
    out: str,
    overrides: dict[str, Any] | None = None,
    designs: list[str] | None = None,
    force: bool = False,
) -> State[Any]:
    """Run one site of a study, reading the study and its weather afresh.

    Args:
        study: Full path of the study file.
        site: The site's name in it.
        out: Full path of the results folder.
        overrides: Design values by key, such as {"te.leg_length": 0.002}.
        designs: Run only these designs.
        force: Compute even the cases that are stored.
    """
    loaded = load_study(study, [site], designs or (), overrides=overrides)
    return _carry_out(execution(loaded, Path(out), "serve", force), _Tasks(CORES))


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
            for handler, level in zip(handlers, levels, strict=True):
                handler.setLevel(level)


@contextmanager
def _task_runner(dask: str | None) -> Iterator[tuple[Any, int]]:
    """The runner, and how many tasks it can work on at once."""
    if not dask:
        yield ThreadPoolTaskRunner(2 * CORES), CORES  # half of them wait for the step before
        return
    from distributed import Client, LocalCluster
    from prefect_dask.task_runners import DaskTaskRunner

    if dask == "local":
        quiet: dict[str, Any] = {"dashboard_address": None, "silence_logs": logging.CRITICAL}
        quiet |= {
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


def _drain(flow_run_id: Any, tasks: int) -> None:
    """Wait until the server has recorded the tasks: it may stop as soon as the run is over."""
    EventsWorker.drain_all()
    APILogWorker.drain_all()
    of_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}})
    ended = TaskRunFilter.model_validate({"state": {"type": {"any_": ["COMPLETED", "FAILED"]}}})
    deadline = time.monotonic() + 10
    with get_client(sync_client=True) as client:
        while tasks and time.monotonic() < deadline:
            last: dict[str, Any] = {"offset": tasks - 1, "limit": 1}
            if client.read_task_runs(flow_run_filter=of_run, task_run_filter=ended, **last):
                return
            time.sleep(0.05)

"""pvte's Prefect flows: call them from a script, a notebook or a flow of your own, or deploy them.

Their parameters are plain data. The work is in plain functions, which `--direct` calls without
Prefect; the tasks here give each step a name in the UI.
"""

import pipelines._server  # noqa: F401, I001 (switches Prefect's telemetry off, so it comes first)

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from prefect import flow, get_client, get_run_logger, runtime, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Failed
from prefect.task_runners import ThreadPoolTaskRunner

from _pvte_shared.errors import InputError, RunError
from pipelines._analysis import search as searching
from pipelines._run import plans
from pipelines._run.job import Job
from pipelines._run.workers import CORES
from pipelines._run.jobs import job_for
from pipelines._run.outcome import CasesFailedError, Run, summary_rows
from pipelines._server.dask import tasks_on
from pipelines._server.safeguards import SAFEGUARDS
from pipelines._simulate import ingest as ingestion, solve as solving, tables
from pipelines._simulate.cases import Batch
from pipelines._study import asking
from pipelines._study.file import load_study
from pipelines._study.site import Site
from weather import DownloadError, Weather
from weather._interface.sources import RETRY_DELAYS_S

__all__ = [
    "CasesFailedError",
    "annual_yield",
    "optimize",
    "rerun",
    "site_yield",
    "threshold",
    "uncertainty",
]

Names = list[str] | str | None
Values = dict[str, Any] | None

# Half of the threads wait for the step before theirs.
_FLOW: dict[str, Any] = {"task_runner": ThreadPoolTaskRunner(2 * CORES), **SAFEGUARDS}
# Prefect's cache would hit after a result is deleted; the store decides what is new.
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "retries": 0}


@flow(name="pvte-run", **_FLOW)
def annual_yield(
    study: Path | None = None,
    *,
    sites: Names = None,
    designs: Names = None,
    weather: str | Path | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    sweep: Values = None,
    hourly: bool | None = None,
    out: Path = Path("results"),
    force: bool = False,
    dask: str | None = None,
) -> Run:
    """Run a year for each site and design, computing only the cases that the results lack.

    Args:
        study: A study file. Without one: the bundled sites and the everyday designs.
        sites: Only these sites.
        designs: Only these designs.
        weather: A weather file, which is then the site, or a service to download from.
        weather_options: What the file does not say, such as {"timezone": "+2"}.
        overrides: Design values by key, such as {"te.leg_length": 0.002}.
        sweep: Lists of values by key, or ranges such as "0.001:0.01:20:log".
        hourly: Whether to store every step. It is on, except in a sweep.
        out: The results folder.
        force: Compute even the cases that are stored.
        dask: "local", or the address of a Dask scheduler.
    """
    planned = load_study(study, sites, designs, weather, weather_options, overrides, sweep, hourly)
    command = "serve" if runtime.deployment.id else "run"
    with _running(job_for(planned, Path(out), command, force), dask) as job:
        for batch in job.batches(ingest):
            rows = aggregate.submit(solve.submit(batch))
            job.when_ready(batch, rows, then=store)
    return _concluded(job.run)


@flow(name="pvte-rerun", **_FLOW)
def rerun(
    run: str = "last",
    *,
    overrides: Values = None,
    out: Path = Path("results"),
    force: bool = False,
    dask: str | None = None,
) -> Run:
    """Repeat a run from its stored parameters, with some changed. The weather is read afresh.

    Args:
        run: A run's id, "last" or "previous". The others are as in annual_yield.
    """
    planned = plans.for_rerun(run, overrides, out)
    compute = search if planned.is_search else solve
    with _running(job_for(planned, Path(out), "rerun", force), dask) as job:
        for batch in job.batches(ingest):
            rows = aggregate.submit(compute.submit(batch))
            job.when_ready(batch, rows, then=store)
    return _concluded(job.run)


@flow(name="pvte-optimize", **_FLOW)
def optimize(
    study: Path | None = None,
    *,
    bounds: Values = None,
    objective: str | None = None,
    seed: int | None = None,
    economics: Values = None,
    sites: Names = None,
    designs: Names = None,
    weather: str | Path | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    out: Path = Path("results"),
    dask: str | None = None,
) -> Run:
    """Find each site's best values of some design keys. Every trial is stored as a case.

    Args:
        bounds: A pair of ends by design key, such as {"te.leg_length": [0.001, 0.01]}.
        objective: "net" yield, the "gain" over the sink alone, or the "cost" per kWh.
        seed: Of the search.
        economics: Prices by key, such as {"price": 0.2}. The others are as in annual_yield.
    """
    planned = plans.for_optimize(
        study,
        sites,
        designs,
        weather,
        weather_options,
        overrides,
        bounds,
        objective,
        seed,
        economics,
    )
    with _running(job_for(planned, Path(out), "optimize"), dask) as job:
        for batch in job.batches(ingest):
            rows = aggregate.submit(search.submit(batch))
            job.when_ready(batch, rows, then=store)
    return _concluded(job.run)


@flow(name="pvte-threshold", **_FLOW)
def threshold(
    study: Path | None = None,
    *,
    bounds: Values = None,
    criterion: str | None = None,
    optimize_legs: bool = False,
    points: int | None = None,
    economics: Values = None,
    sites: Names = None,
    designs: Names = None,
    weather: str | Path | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    out: Path = Path("results"),
    dask: str | None = None,
) -> Run:
    """Find the value of a key at which each layer's own gain is zero, or at which it pays.

    Args:
        bounds: A pair of ends for one key, or for two, which gives a frontier.
        criterion: "gain", or "pays" for the layer's net present value.
        optimize_legs: Give the legs their best length and fill at each value.
        points: Of a frontier. The others are as in optimize.
    """
    chosen = study, sites, designs, weather, weather_options, overrides, economics
    planned = asking.for_threshold(*chosen, bounds, criterion, optimize_legs, points)
    with _running(job_for(planned, Path(out), "threshold"), dask) as job:
        for batch in job.batches(ingest):
            rows = aggregate.submit(search.submit(batch))
            job.when_ready(batch, rows, then=store)
    return _concluded(job.run)


@flow(name="pvte-uncertainty", **_FLOW)
def uncertainty(
    study: Path | None = None,
    *,
    inputs: Values = None,
    with_defaults: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    economics: Values = None,
    sites: Names = None,
    designs: Names = None,
    weather: str | Path | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    out: Path = Path("results"),
    dask: str | None = None,
) -> Run:
    """Find how sure each yield and gain is, and which inputs matter.

    Args:
        inputs: Distributions by key, such as {"te.zt_factor": "normal:1:0.1"}.
        with_defaults: Add the stated defaults, which are taken anyway if no input is given.
        samples: A power of two. The others are as in optimize.
    """
    chosen = study, sites, designs, weather, weather_options, overrides, economics
    planned = asking.for_uncertainty(*chosen, inputs, with_defaults, samples, seed)
    with _running(job_for(planned, Path(out), "uncertainty"), dask) as job:
        for batch in job.batches(ingest):
            rows = aggregate.submit(solve.submit(batch))
            job.when_ready(batch, rows, then=store)
    return _concluded(job.run)


@flow(name="pvte", **_FLOW)
def site_yield(
    study: str | None,
    site: str,
    out: str,
    overrides: Values = None,
    designs: list[str] | None = None,
    force: bool = False,
) -> Run:
    """annual_yield for one site of a study. `pvte serve` deploys this for each site.

    Args:
        study: Full path of the study file.
        site: The site's name in it.
        out: Full path of the results folder. The others are as in annual_yield.
    """
    try:
        chosen: dict[str, Any] = {"sites": site, "designs": designs, "overrides": overrides}
        return annual_yield.fn(Path(study) if study else None, **chosen, out=Path(out), force=force)
    except (InputError, RunError) as error:
        return _failed(error)


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, DownloadError) and state.data.transient


@task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(RETRY_DELAYS_S),
    retry_delay_seconds=list(RETRY_DELAYS_S),
    retry_condition_fn=_is_transient,
)
def download(site: Site) -> Path:
    return ingestion.download(site)


@task(task_run_name="ingest {name}", **_TASK)
def ingest(name: str, site: Site) -> Weather:
    """Called, not submitted, so that a worker on another machine needs no file."""
    return ingestion.ingest(name, site, download)


@task(task_run_name="solve {batch.site}", **_TASK)
def solve(batch: Batch) -> solving.Solved:
    return solving.solve(batch)


@task(task_run_name="search {batch.site}", **_TASK)
def search(batch: Batch) -> solving.Solved:
    return searching.search(batch)


@task(task_run_name="aggregate {solved.batch.site}", **_TASK)
def aggregate(solved: Any) -> tables.Aggregated:
    """Given the future of `solve` or `search`, Prefect waits for it and passes its result."""
    return tables.aggregate(solved)


@task(task_run_name="store {rows.site}", **_TASK)
def store(job: Job, rows: tables.Aggregated) -> None:
    job.store(rows)


@task(task_run_name="summarize", **_TASK)
def summarize(run: Run) -> None:
    for warning in run.warnings:
        get_run_logger().warning("%s", warning)
    description = f"Run {run.run_id}: {run._counts}."
    create_table_artifact(summary_rows(run), key="pvte-summary", description=description)


@contextmanager
def _running(job: Job, dask: str | None) -> Iterator[Job]:
    """Name the flow run after the run, so that each can be found from the other."""
    with get_client(sync_client=True) as client:
        client.update_flow_run(runtime.flow_run.id, name=job.run.run_id)
    with tasks_on(dask) as workers, job.started(workers):
        yield job


def _concluded(run: Run) -> Run:
    summarize(run)
    return _failed(CasesFailedError(run)) if run.failed else run


def _failed(error: Exception) -> Run:
    """Prefect raises the error to the caller, and logs its message without a traceback."""
    return cast(Run, Failed(message=str(error), data=error))

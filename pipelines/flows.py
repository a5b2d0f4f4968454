"""pvte's Prefect flows: call them from a script, a notebook or a flow of your own, or deploy them.

Their parameters are plain data. The work is in plain functions, which `--direct` calls without
Prefect; the tasks here give each step a name in the UI.
"""

import pipelines.server  # noqa: F401, I001 (switches Prefect's telemetry off, so it comes first)

import re
from inspect import getdoc
from pathlib import Path
from typing import Any, cast

from prefect import Flow, flow, get_client, get_run_logger, runtime, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Failed
from prefect.task_runners import ThreadPoolTaskRunner

from pvte_common.errors import InputError
from pvte_common.errors import RunError
from pipelines.analyses import searches as batch_search
from pipelines.runner.plans import plan_for_flow
from pipelines.runner.job import Job
from pipelines.runner.workers import CORES
from pipelines.runner.job_kinds import job_for
from pipelines.results import CasesFailedError
from pipelines.results import Run
from pipelines.results import summary_rows
from pipelines.server.dask import tasks_on
from pipelines.server.safeguards import SAFEGUARDS
from pipelines.simulation import batch_solver
from pipelines.simulation import ingest as ingestion
from pipelines.simulation import result_tables
from pipelines.simulation.cases import Batch
from pipelines.store.sql import plain_records
from pipelines.study.run_options import RunOptions
from pipelines.study.site import Site
from weather import DownloadError, Weather
from weather.sources.download import RETRY_DELAYS_S

__all__ = [
    "CasesFailedError",
    "annual_yield",
    "optimize",
    "rerun",
    "site_yield",
    "threshold",
    "uncertainty",
]

Names = list[str] | str | dict[str, Any] | None
Values = dict[str, Any] | None

# Half of the threads wait for the step before theirs.
_FLOW: dict[str, Any] = {"task_runner": ThreadPoolTaskRunner(2 * CORES), **SAFEGUARDS}
# Prefect's cache would hit after a result is deleted; the store decides what is new.
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "retries": 0}
_MOST_ROWS_SHOWN = 100
_RETRIES: dict[str, Any] = {
    "retries": len(RETRY_DELAYS_S),
    "retry_delay_seconds": [*RETRY_DELAYS_S],
}


@flow(name="pvte-run", **_FLOW)
def annual_yield(
    study: Path | dict[str, Any] | None = None,
    *,
    sites: Names = None,
    designs: Names = None,
    weather: str | Path | None = None,
    weather_options: Values = None,
    overrides: Values = None,
    sweep: Values = None,
    hourly: bool | None = None,
    economics: Values = None,
    out: Path = Path("results"),
    force: bool = False,
    dask: str | None = None,
) -> Run:
    """Run a year for each site and design, computing only the cases that are not yet stored.

    Parameters
    ----------
    study
        A study file. Without one: the three bundled sites and five designs that can be built.
    sites
        Only these sites.
    designs
        Only these designs.
    weather
        A weather file, which is then the site, or a service to download from.
    weather_options
        What the file does not say, such as {"timezone": "+2"}.
    overrides
        Design values by key, in SI units, such as {"te.leg_length": 0.002}.
    sweep
        Lists of values by key, or ranges such as "0.001:0.01:20:log".
    hourly
        Whether to store every step. It is on, except in a sweep.
    economics
        Prices by key, such as {"price": 0.2}.
    out
        The results folder.
    force
        Compute even the cases that are stored.
    dask
        "local", or the address of a Dask scheduler.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> pvte.flows.annual_yield(sites=["beirut"], designs=["pv"]).computed
    1
    """
    return _run("run", RunOptions(**locals()))


@flow(name="pvte-rerun", **_FLOW)
def rerun(
    run: str = "last",
    *,
    overrides: Values = None,
    economics: Values = None,
    out: Path = Path("results"),
    force: bool = False,
    dask: str | None = None,
) -> Run:
    """Repeat a run from its stored parameters, with some changed. The weather is read afresh.

    Parameters
    ----------
    run
        A run's id, "last", "previous", or "current" for every site and design's own last run.
    overrides
        Design values by key. This and the other parameters are as in annual_yield.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv"], direct=True)
    >>> pvte.flows.rerun(overrides={"mount.tilt": 20}).computed
    1
    """
    return _run("rerun", RunOptions(**locals()))


@flow(name="pvte-optimize", **_FLOW)
def optimize(
    study: Path | dict[str, Any] | None = None,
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
    """Find each site's best values of some parameters. Every trial is stored as a case.

    Parameters
    ----------
    bounds
        The lowest and highest value by design key, such as {"te.leg_length": [0.001, 0.01]}.
    objective
        The most DC energy ("net"), net TE "gain" or "npv", or the lowest LCOE ("cost").
    seed
        Seed of the search.
    economics
        Prices by key, such as {"price": 0.2}. The other parameters are as in annual_yield.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> done = pvte.flows.optimize(sites=["beirut"], bounds={"te.leg_length": [0.001, 0.01]})
    >>> done.optima[0].values
    {'te.leg_length': 0.001}
    """
    return _run("optimize", RunOptions(**locals()))


@flow(name="pvte-threshold", **_FLOW)
def threshold(
    study: Path | dict[str, Any] | None = None,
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
    """Find the value of a parameter at which the TE layer starts to gain energy, or to pay.

    Parameters
    ----------
    bounds
        The lowest and highest value of one key, or of two, which gives a frontier.
    criterion
        What must hold: a net TE "gain", that the layer "pays", or more energy than flat "silicon".
    optimize_legs
        Give the legs their best length and fill factor at each value.
    points
        The number of points on a frontier. The other parameters are as in optimize.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> done = pvte.flows.threshold(sites=["beirut"], bounds={"te.zt": [0.1, 2]})
    >>> done.thresholds["holds"].tolist()
    ['nowhere']
    """
    return _run("threshold", RunOptions(**locals()))


@flow(name="pvte-uncertainty", **_FLOW)
def uncertainty(
    study: Path | dict[str, Any] | None = None,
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
    """Propagate uncertain inputs to the yield and the net TE gain, and rank those inputs.

    Parameters
    ----------
    inputs
        Distributions by key, such as {"te.zt_factor": "normal:1:0.1"}.
    with_defaults
        Add the assumed distributions, which are taken anyway if no input is given.
    samples
        A power of two. The other parameters are as in optimize.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> done = pvte.flows.uncertainty(sites=["beirut"], inputs={"te.zt_factor": [1, 2]}, samples=8)
    >>> done.uncertainties["probability_of_gain"].tolist()
    [0.0]
    """
    return _run("uncertainty", RunOptions(**locals()))


@flow(name="pvte", **_FLOW)
def site_yield(
    study: str | None,
    site: str,
    out: str,
    overrides: Values = None,
    designs: list[str] | None = None,
    force: bool = False,
) -> Run:
    """Run annual_yield for one site of a study. `pvte serve` deploys this for each site.

    Parameters
    ----------
    study
        Full path of the study file.
    site
        The site's name in it.
    out
        Full path of the results folder. The other parameters are as in annual_yield.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> pvte.flows.site_yield(None, "madinah", "results", designs=["pv"]).computed
    1
    """
    try:
        options = RunOptions(study, [site], designs, overrides=overrides, out=out, force=force)
        return _run("run", options)
    except (InputError, RunError) as error:
        return _failed(error)


def _run(command: str, options: RunOptions) -> Run:
    study = plan_for_flow(command, options)
    recorded_as = "serve" if command == "run" and runtime.deployment.id else command
    job = job_for(study, Path(options.out), recorded_as, options.force)
    with get_client(sync_client=True) as client:  # so that each can be found from the other
        client.update_flow_run(runtime.flow_run.id, name=job.run.run_id)
    compute = search if study.is_search else solve
    with tasks_on(options.dask) as workers, job.started(workers):
        for batch in job.batches(ingest):
            job.when_ready(batch, aggregate.submit(compute.submit(batch)), then=store)
    summarize(job.run)
    return _failed(CasesFailedError(job.run)) if job.run.failed else job.run


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, DownloadError) and state.data.transient


@task(**_TASK | _RETRIES, retry_condition_fn=_is_transient)
def download(site: Site) -> Path:
    return ingestion.download(site)


@task(task_run_name="ingest {name}", **_TASK)
def ingest(name: str, site: Site) -> Weather:
    """Read a site's weather here, so that a worker on another machine needs no file."""
    return ingestion.ingest(name, site, download)


@task(task_run_name="solve {batch.site}", **_TASK)
def solve(batch: Batch) -> batch_solver.Solved:
    return batch_solver.solve(batch)


@task(task_run_name="search {batch.site}", **_TASK)
def search(batch: Batch) -> batch_solver.Solved:
    return batch_search.search(batch)


@task(task_run_name="aggregate {solved.batch.site}", **_TASK)
def aggregate(solved: Any) -> result_tables.BatchTables:
    """Make a batch's tables. Prefect waits for the future of `solve`, and passes its result."""
    return result_tables.aggregate(solved)


@task(task_run_name="store {rows.site}", **_TASK)
def store(job: Job, rows: result_tables.BatchTables) -> None:
    job.store(rows)


@task(task_run_name="summarize", **_TASK)
def summarize(run: Run) -> None:
    for warning in run.warnings:
        get_run_logger().warning("%s", warning)
    description = f"Run {run.run_id}: {run._counts}."
    create_table_artifact(summary_rows(run), key="pvte-summary", description=description)
    if run.doubts:
        rows = [{"outcome": doubt.outcome, "doubt": str(doubt)} for doubt in run.doubts]
        create_table_artifact(rows, key="pvte-doubts", description=description)
    if run.computed + run.reused and run.old_against_new is not None:
        rows = plain_records(run.old_against_new.head(_MOST_ROWS_SHOWN))
        create_table_artifact(rows, key="pvte-old-against-new", description=description)


def _failed(error: Exception) -> Run:
    """Make Prefect raise an error to the caller, and log its message without a traceback."""
    return cast(Run, Failed(message=str(error), data=error))


def _describe_parameters(described: Flow[..., Run]) -> None:
    """Give the UI each parameter's description, which Prefect reads only from Google's style."""
    parameters = (getdoc(described.fn) or "").partition("\nReturns\n")[0]
    for name, text in re.findall(r"^(\w+)\n {4}(\S.*)", parameters, re.MULTILINE):
        described.parameters.properties[name]["description"] = text


for _each in (annual_yield, rerun, optimize, threshold, uncertainty, site_yield):
    _describe_parameters(_each)

"""The body of every flow. Its tasks give each step of a run a name in Prefect's UI.

The work is in plain functions, which `--direct` calls without Prefect.
"""

import re
from pathlib import Path
from typing import Any, cast

from filelock import FileLock
from prefect import get_client, get_run_logger, runtime, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed

from pipelines.analyses import searches
from pipelines.results import CasesFailedError, Run
from pipelines.runner.job import Job
from pipelines.runner.job_kinds import job_for
from pipelines.server.dask import tasks_on
from pipelines.simulation import batch_solver
from pipelines.simulation import ingest as ingestion
from pipelines.simulation.cases import Batch, short_hash
from pipelines.store import batch_files
from pipelines.store.selection import Selection
from pipelines.store.sql import plain_records, select
from pipelines.study.plan import Plan
from pipelines.study.run_options import RunOptions, UnnamedRun
from pipelines.study.site import Site
from pipelines.study.sweep import TRIAL_OR_SAMPLE
from pvte_common.errors import InputError
from weather import Weather

# Prefect's cache would hit after a result is deleted; the store decides what is new.
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "retries": 0}
_MOST_ROWS_SHOWN = 100
_SUMMARY = f"""
    SELECT site, design, variant, weather_source, year, partial,
        round(net_kwh_m2_aperture, 2) AS net_kwh_m2_aperture, round(te_share, 5) AS te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 3) AS gain_over_plain_kwh_m2,
        round(te_gain_kwh_m2, 3) AS te_gain_kwh_m2, dominant_loss, hours_over_limit, valid,
        exclusion_reason
    FROM annual WHERE NOT regexp_matches(variant, '{TRIAL_OR_SAMPLE}')
    ORDER BY site, valid DESC, net_kwh_m2_aperture DESC LIMIT {_MOST_ROWS_SHOWN}"""


def run_in_tasks(command: str, study: Plan, options: RunOptions) -> Run:
    recorded_as = "serve" if command == "run" and runtime.deployment.id else command
    job = job_for(study, Path(options.out), recorded_as, options.force)
    with get_client(sync_client=True) as client:  # so that each can be found from the other
        client.update_flow_run(runtime.flow_run.id, name=job.run.run_id)
    compute = search if study.is_search else solve
    with tasks_on(options.dask) as workers, job.started(workers):
        for batch in job.batches(ingest):
            job.when_ready(batch, aggregate.submit(compute.submit(batch)), then=store)
    summarize(job)
    if recorded_as == "serve":
        tell_news(job)
        refresh_report(job)
    return failed(CasesFailedError(job.run)) if job.run.failed else job.run


@task(task_run_name="ingest {name}", **_TASK)
def ingest(name: str, site: Site) -> Weather:
    """Read a site's weather here, so that a worker on another machine needs no file."""
    return ingestion.ingest(name, site)


@task(task_run_name="solve {batch.site}", **_TASK)
def solve(batch: Batch) -> batch_solver.Solved:
    return batch_solver.solve(batch)


@task(task_run_name="search {batch.site}", **_TASK)
def search(batch: Batch) -> batch_solver.Solved:
    return searches.search(batch)


@task(task_run_name="aggregate {solved.batch.site}", **_TASK)
def aggregate(solved: Any) -> batch_files.BatchTables:
    """Make a batch's tables. Prefect waits for the future of `solve`, and passes its result."""
    return batch_files.aggregate(solved)


@task(task_run_name="store {rows.site}", **_TASK)
def store(job: Job, rows: batch_files.BatchTables) -> None:
    job.store(rows)


@task(task_run_name="summarize", **_TASK)
def summarize(job: Job) -> None:
    run = job.run
    for warning in run.warnings:
        get_run_logger().warning("%s", warning)
    description = f"Run {run.run_id}: {run.counts}."
    rows = plain_records(select(_SUMMARY, run.out, Selection(run.run_id)))
    create_table_artifact(rows, key="pvte-summary", description=description)
    if run.doubts:
        rows = [{"outcome": doubt.outcome, "doubt": str(doubt)} for doubt in run.doubts]
        create_table_artifact(rows, key="pvte-doubts", description=description)
    if run.computed + run.reused and run.old_against_new is not None:
        rows = plain_records(run.old_against_new.head(_MOST_ROWS_SHOWN))
        create_table_artifact(rows, key="pvte-old-against-new", description=description)


@task(task_run_name="tell the news", **_TASK)
def tell_news(job: Job) -> None:
    """Give each site an artifact of its own, which says what this run has brought."""
    run = job.run
    news = {each.site: str(each) for each in run.news}
    for site in job.study.sites:
        failures = [text for text in run.failures if text.startswith((f"{site}: ", f"{site}, "))]
        if site not in news:
            news[site] = (
                f"The run of {site} failed, so its last results stay current. "
                "The next run catches up."
            )
        text = " ".join([news[site], *failures])
        get_run_logger().info("%s", text)
        create_markdown_artifact(
            _as_markdown(text), _key_of(site), f"What run {run.run_id} brought."
        )


def _as_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>&#|~!])", r"\\\1", text)


def _key_of(site: str) -> str:
    """A key takes only lower-case letters, digits and dashes."""
    plain = re.sub("[^a-z0-9-]+", "-", site.lower())[:60]
    return f"pvte-news-{plain}" if plain == site else f"pvte-news-{plain}-{short_hash(site)[:6]}"


@task(task_run_name="refresh the report", **_TASK)
def refresh_report(job: Job) -> None:
    from pipelines.reports.report_page import report  # Matplotlib is slow to import

    out = job.run.out
    (out / "_serving").mkdir(exist_ok=True)
    # Of several sites that end together, the last to hold the lock sees them all.
    with FileLock(out / "_serving" / "report"):
        try:
            report(out, UnnamedRun(job.run.run_id))
        except (InputError, OSError) as error:  # the results are stored, whatever becomes of this
            get_run_logger().warning("The report was not refreshed. %s", error)


def failed(error: Exception) -> Run:
    """Make Prefect raise an error to the caller, and log its message without a traceback."""
    return cast(Run, Failed(message=str(error), data=error))

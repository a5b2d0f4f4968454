"""A run as a Prefect flow. The work is in plain functions; these only call them."""

from importlib import import_module
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_table_artifact
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from _pvte_shared.errors import InputError, RunError
from pipelines._run.direct import CORES
from pipelines._run.job import Execution
from pipelines._run.outcome import Run
from pipelines._server.connection import connected, drain
from pipelines._server.server import Server
from pipelines._server.tasks import Tasks, task_runner
from pipelines._store.query import query
from pipelines._study.file import load_study
from pvte_core import load_design, solve

_SUMMARY_ROWS = 100
_SUMMARY = f"""
    SELECT site, design, variant, weather_source, year, partial,
        round(net_kwh_m2_aperture, 2) AS net_kwh_m2_aperture, round(te_share, 5) AS te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 3) AS gain_over_plain_kwh_m2,
        round(te_gain_kwh_m2, 3) AS te_gain_kwh_m2, dominant_loss, hours_over_limit
    FROM annual ORDER BY site, net_kwh_m2_aperture DESC LIMIT {_SUMMARY_ROWS}"""
# Prefect copies a flow and its parameters to every worker, so a job reaches its flow by its id.
_WAITING: dict[str, tuple[Execution, Tasks]] = {}


def _carry_out(job: Execution, engine: Tasks) -> State[Any]:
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
    with connected(server), task_runner(dask) as (runner, width):
        name, engine = "pvte-optimize" if job.study.search else "pvte-run", Tasks(width)
        _WAITING[job.run.run_id] = job, engine
        study_flow = _study_flow.with_options(name=name, task_runner=runner)
        state = study_flow(job.run.run_id, return_state=True)
        if isinstance(state.data, BaseException) or not (state.is_completed() or job.run.failed):
            state.result()  # raises what went wrong
        drain(state.state_details.flow_run_id, engine.count if server.port else 0)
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
    try:
        loaded = load_study(study, [site], designs or (), overrides=overrides)
        return _carry_out(Execution(loaded, Path(out), "serve", force), Tasks(CORES))
    except (InputError, RunError) as error:
        return Failed(message=str(error))

"""One deployment for each site of a study, served until Ctrl-C or SIGTERM."""

import os
import re
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, cast
from uuid import UUID

from filelock import FileLock, Timeout
from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from _pvte_shared.errors import InputError
from pipelines._server import abandoned
from pipelines._server.connection import connected
from pipelines._server.runner import StudyRunner
from pipelines._server.schedules import schedule_of
from pipelines._server.server import Server
from pipelines._simulate.cases import short_hash
from pipelines._study.study import Study


def serve(
    flow: Flow[..., Any],
    study: Study,
    out: Path,
    server: Server,
    announce: Callable[[dict[str, str]], None],
) -> None:
    """`announce` is given each site's deployment once all are in place."""
    owner = f"pvte-study-{short_hash(study.path or '', str(out))[:8]}"
    with _alone(owner, out), connected(server), get_client(sync_client=True) as client:
        os.environ["PREFECT_API_URL"] = server.url
        existing = _deployments(client)
        ours = {d.id: d.name for d in existing if owner in (d.tags or [])}
        taken = {d.name for d in existing if d.id not in ours}
        names = {site: _deployment_name(site, taken, owner) for site in study.sites}
        for identity, name in ours.items():
            _close_runs(client, identity, Crashed(message="pvte serve was killed."))
            if name not in names.values():
                client.delete_deployment(identity)
        runner = StudyRunner(owner)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # until the runner has its own
        try:
            with suppress(KeyboardInterrupt):
                for site, name in names.items():
                    runner.add_deployment(_deployment(flow, study, site, name, out, owner))
                announce({site: f"{flow.name}/{name}" for site, name in names.items()})
                runner.run_until_stopped()
        finally:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            for each in (d for d in _deployments(client) if owner in (d.tags or [])):
                client.pause_deployment(each.id)
                stopped: State[Any] = Cancelled(message="pvte serve was stopped.")
                _close_runs(client, each.id, stopped, runner.stopped_at)


@contextmanager
def _alone(owner: str, out: Path) -> Iterator[None]:
    """Two would share the deployments, and the first to stop would pause the other's schedules."""
    (out / "_serving").mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(out / "_serving" / owner).acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another `pvte serve` already serves this study into {out}. Stop that one first."
        ) from None
    with held:
        yield


def _deployment(
    flow: Flow[..., Any], study: Study, site: str, name: str, out: Path, owner: str
) -> RunnerDeployment:
    schedule = schedule_of(site, study.sites[site])
    deployment = flow.to_deployment(
        name,
        schedules=[schedule] if schedule else [],
        parameters={"study": study.path, "site": site, "out": str(out)},
        tags=["pvte", owner],
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    return cast(RunnerDeployment, deployment)


def _deployment_name(site: str, taken: set[str], owner: str) -> str:
    """The site's name, unless Prefect forbids it or another study has it."""
    plain = re.sub(r"[^\w -]", "-", site).strip() or "site"
    return (
        plain if plain == site and plain not in taken else f"{plain}-{short_hash(site, owner)[:6]}"
    )


def _deployments(client: SyncPrefectClient) -> list[Any]:
    found: list[Any] = []
    tagged = DeploymentFilter.model_validate({"tags": {"all_": ["pvte"]}})
    while page := client.read_deployments(deployment_filter=tagged, offset=len(found)):
        found += page
    return found


def _close_runs(
    client: SyncPrefectClient,
    deployment: UUID,
    ending: State[Any],
    stopped_at: datetime | None = None,
) -> None:
    """End the runs that nobody is running, and drop those that the schedule made for the pause.

    A run that the stop cut off has ended as Crashed, and is given the true ending too.
    """
    wanted = {"deployment_id": {"any_": [deployment]}}
    states = {"state": {"type": {"any_": [*abandoned.UNDER_WAY, "SCHEDULED", "CRASHED"]}}}
    runs: list[FlowRun] = []
    chosen = FlowRunFilter.model_validate(wanted | states)
    while page := client.read_flow_runs(flow_run_filter=chosen, offset=len(runs)):
        runs += page
    for run, state in ((run, run.state) for run in runs if run.state):
        if state.is_scheduled():
            if run.auto_scheduled:
                with suppress(ObjectNotFound):  # pausing drops some too
                    client.delete_flow_run(run.id)
        elif not state.is_crashed() or (stopped_at and state.timestamp >= stopped_at):
            abandoned.close(client, run.id, ending)

"""One deployment for each site of a study, served until Ctrl-C or SIGTERM."""

import asyncio
import os
import re
import signal
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from _pvte_shared.errors import InputError
from pipelines._run.job import CORES
from pipelines._server.connection import connected
from pipelines._server.server import Server
from pipelines._simulate.cases import short_hash
from pipelines._study.site import Site
from pipelines._study.study import Study
from weather._interface.settings import bundled_sites, parse_timezone

_UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]


def schedule_of(name: str, site: Site) -> CronSchedule | None:
    """In the site's zone: the one it names, else a bundled site's own, else UTC."""
    if not site.schedule:
        return None
    zone = site.timezone or getattr(bundled_sites().get(name.casefold()), "timezone", "UTC")
    try:
        return CronSchedule(cron=site.schedule, timezone=_named_zone(zone))
    except ValueError:
        raise InputError(
            f"Site {name!r}: {site.schedule!r} in {zone} is no schedule. Give five cron fields, "
            'such as "0 2 * * 1" for Mondays at 02:00, and a time zone such as Europe/Paris.'
        ) from None


def _named_zone(zone: str) -> str:
    if (offset := (parsed := parse_timezone(zone)).utcoffset(None)) is None or zone == "UTC":
        return str(parsed)
    return f"Etc/GMT{-offset.total_seconds() / 3600:+g}"  # these names count westwards


def serve(
    flow: Flow[..., Any],
    study: Study,
    out: Path,
    server: Server,
    announce: Callable[[dict[str, str]], None],
) -> None:
    """`announce` is given each site's deployment once all are in place."""
    owner = f"pvte-study-{short_hash(study.path or '', str(out))[:8]}"
    # Each run is a new process. In an empty folder no file of the user's can shadow a package.
    with connected(server), get_client(sync_client=True) as client, TemporaryDirectory() as empty:
        os.environ["PREFECT_API_URL"] = server.url
        runner = Runner(name=owner, query_seconds=2, limit=CORES, pause_on_shutdown=True)
        existing = _deployments(client)
        ours = {d.id: d.name for d in existing if owner in (d.tags or [])}
        taken = {d.name for d in existing if d.id not in ours}
        names = {site: _deployment_name(site, taken, owner) for site in study.sites}
        for identity, name in ours.items():
            _close_runs(client, identity, Crashed(message="pvte serve was killed."))
            if name not in names.values():
                client.delete_deployment(identity)
        served: list[Any] = [
            runner.add_deployment(_deployment(flow, study, site, name, out, owner))
            for site, name in names.items()
        ]
        announce({site: f"{flow.name}/{name}" for site, name in names.items()})
        # Prefect cancels its runs in good order on SIGTERM, but not on Ctrl-C.
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        try:
            with chdir(empty):
                asyncio.run(runner.start())
        finally:
            for identity in served:
                _close_runs(client, identity, Cancelled(message="pvte serve was stopped."))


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


def _close_runs(client: SyncPrefectClient, deployment: UUID, ending: State[Any]) -> None:
    """End the runs that nobody is running, and drop those that the schedule made for the pause."""
    wanted = {"deployment_id": {"any_": [deployment]}}
    states = {"state": {"type": {"any_": [*_UNDER_WAY, "SCHEDULED"]}}}
    runs: list[FlowRun] = []
    chosen = FlowRunFilter.model_validate(wanted | states)
    while page := client.read_flow_runs(flow_run_filter=chosen, offset=len(runs)):
        runs += page
    for run in runs:
        if run.state_type and run.state_type.value in _UNDER_WAY:
            client.set_flow_run_state(run.id, ending.model_copy(), force=True)
        elif run.auto_scheduled:
            client.delete_flow_run(run.id)

"""Serve one deployment for each site of a study, until Ctrl-C or SIGTERM."""

import asyncio
import os
import re
import signal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, chdir, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from filelock import FileLock, Timeout
from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import State
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from pipelines.runner.workers import CORES
from pipelines.server.abandoned_runs import ACTIVE_STATES, end_flow_run
from pipelines.server.connection import connected
from pipelines.server.schedules import schedule_of
from pipelines.server.server import Server
from pipelines.server.server_folder import SERVE_LEASE_VARIABLE, ServerFolder
from pipelines.simulation.cases import short_hash
from pipelines.store.locks import held_locks
from pipelines.study.plan import Plan
from pvte_common.errors import InputError
from pvte_common.wording import first_few


def serve(
    flow: Flow[..., Any],
    study: Plan,
    out: Path,
    server: Server,
    announce: Callable[[dict[str, str]], None],
) -> None:
    """Serve the study's sites. `announce` gets their deployments' names once all are in place."""
    tag = f"pvte-study-{short_hash(study.path or '', str(out))[:8]}"
    with _serving_lock(tag, out), connected(server), get_client(sync_client=True) as client:
        os.environ["PREFECT_API_URL"] = server.url
        ours = {d.id: d.name for d in _deployments_tagged(client, tag)}
        taken = {d.name for d in _deployments_tagged(client, "pvte") if d.id not in ours}
        names = {site: _deployment_name(site, taken, tag) for site in study.sites}
        for identity, name in ours.items():
            _close_runs(client, identity, Crashed(message="pvte serve was killed."))
            if name not in names.values():
                client.delete_deployment(identity)
        runner = _Runner(tag, query_seconds=2, limit=CORES, pause_on_shutdown=False)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # until the runner starts
        try:
            with suppress(KeyboardInterrupt):
                for site, name in names.items():
                    schedule = schedule_of(site, study.sites[site])
                    deployment: Any = flow.to_deployment(
                        name,
                        schedules=[schedule] if schedule else [],
                        parameters={"study": study.path, "site": site, "out": str(out)},
                        tags=["pvte", tag],
                        description=_description(site, study),
                        paused=False,
                        entrypoint_type=EntrypointType.MODULE_PATH,
                    )
                    runner.add_deployment(deployment)
                announce({site: f"{flow.name}/{name}" for site, name in names.items()})
                runner.run_until_stopped()
        finally:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            for each in _deployments_tagged(client, tag):
                client.pause_deployment(each.id)
                ending: State[Any] = Cancelled(message="pvte serve stopped.")
                _close_runs(client, each.id, ending, runner.stopped_at)


class _Runner(Runner):
    """Prefect's runner, whose flow runs end when it stops or is killed."""

    stopped_at: datetime | None = None

    def run_until_stopped(self) -> None:
        folder = ServerFolder()
        self._lease = FileLock(folder.serve_leases / uuid4().hex)
        with ExitStack() as self._undo:
            with folder.membership_lock():
                held_locks(folder.serve_leases)  # deletes the leases of earlier processes
                self._undo.enter_context(self._lease)
            os.environ[SERVE_LEASE_VARIABLE] = self._lease.lock_file
            # In an empty folder no file of the user's can shadow a package. A temporary one would
            # be cleared away within the year.
            (empty := folder.path / "empty").mkdir(exist_ok=True)
            self._undo.enter_context(chdir(empty))
            # Ctrl-C would otherwise break off the runner and leave its flow runs as Running.
            signal.signal(signal.SIGINT, self.handle_sigterm)
            asyncio.run(self.start())

    def handle_sigterm(self, *_: Any, **__: Any) -> None:
        if not self.stopped_at:
            self.stopped_at = datetime.now(UTC)
            _mute_output(self._undo)
            self._lease.release(force=True)  # each flow run's process ends when it finds this free
            super().handle_sigterm()


def _mute_output(undo: ExitStack) -> None:
    """Hide the tracebacks that the runner relays from the flow runs that a stop cuts off."""
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        for stream in (sys.stdout, sys.stderr):
            undo.callback(os.dup2, os.dup(stream.fileno()), stream.fileno())
            undo.callback(stream.flush)
            os.dup2(nowhere.fileno(), stream.fileno())


def _serving_lock(tag: str, out: Path) -> AbstractContextManager[Any]:
    """Refuse a second `pvte serve` of a study: the first to stop would pause both."""
    (out / "_serving").mkdir(parents=True, exist_ok=True)
    try:
        return FileLock(out / "_serving" / tag).acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another `pvte serve` already serves this study into {out}. Stop that one first."
        ) from None


def _deployment_name(site: str, taken: set[str], tag: str) -> str:
    """Return the site's name, with a suffix if Prefect forbids it or another study has it."""
    plain = re.sub(r"[^\w -]", "-", site).strip() or "site"
    is_usable = plain == site and plain not in taken
    return plain if is_usable else f"{plain}-{short_hash(site, tag)[:6]}"


def _description(site: str, study: Plan) -> str:
    source = Path(study.path).name if study.path else "the default study"
    return (
        f"Simulates {first_few(study.designs, 6)} at {site} from {source}, says which months of "
        "weather are new, and refreshes the report."
    )


def _all_pages(read: Callable[..., list[Any]]) -> list[Any]:
    found: list[Any] = []
    while page := read(offset=len(found)):
        found += page
    return found


def _deployments_tagged(client: SyncPrefectClient, tag: str) -> list[Any]:
    tagged = DeploymentFilter.model_validate({"tags": {"all_": [tag]}})
    return _all_pages(partial(client.read_deployments, deployment_filter=tagged))


def _close_runs(
    client: SyncPrefectClient,
    deployment: UUID,
    ending: State[Any],
    stopped_at: datetime | None = None,
) -> None:
    """End a deployment's unfinished runs, and delete those that its schedule has queued.

    Prefect marks a run that the stop cut off as Crashed, so that run gets `ending` too.
    """
    wanted = {"deployment_id": {"any_": [deployment]}}
    states = {"state": {"type": {"any_": [*ACTIVE_STATES, "SCHEDULED", "CRASHED"]}}}
    chosen = FlowRunFilter.model_validate(wanted | states)
    runs = _all_pages(partial(client.read_flow_runs, flow_run_filter=chosen))
    for run, state in ((run, run.state) for run in runs if run.state):
        if state.is_scheduled():
            if run.auto_scheduled:
                with suppress(ObjectNotFound):  # pausing drops some too
                    client.delete_flow_run(run.id)
        elif not state.is_crashed() or (stopped_at and state.timestamp >= stopped_at):
            end_flow_run(client, run.id, ending)

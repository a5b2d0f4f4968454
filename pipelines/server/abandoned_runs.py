"""Close the flow runs whose process was killed, which Prefect would show as Running forever.

A process locks a heartbeat file for each flow run that it starts, so a free file marks such a run.
"""

import time
from contextlib import suppress
from typing import Any
from uuid import UUID

from filelock import BaseFileLock, FileLock
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import State
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from pipelines.server.server_folder import ServerFolder

ACTIVE_STATES = ["PENDING", "RUNNING", "CANCELLING"]
_FORGOTTEN_AFTER_S = 30 * 86400
_OWN_LOCKS: dict[str, BaseFileLock] = {}  # a lock lasts only while something refers to it


def hold_heartbeat(folder: ServerFolder, flow_run: UUID, state: UUID) -> None:
    """Mark a flow run as alive until it ends or this process does."""
    name = f"{flow_run}_{state}"
    with folder.membership_lock():
        lock = FileLock(folder.heartbeats / name, thread_local=False)
        _OWN_LOCKS.setdefault(name, lock).acquire()
        folder.open_runs.mkdir(exist_ok=True)
        (folder.open_runs / name).touch()


def close_abandoned_runs(folder: ServerFolder) -> None:
    """End the flow runs that have no process, and delete the heartbeat files of ended runs."""
    with folder.membership_lock():
        names = [*_OWN_LOCKS, *folder.stopped_heartbeats()]
    for name in names:
        # Tidying must not fail a run, and the next one tries again.
        with suppress(Exception), get_client(sync_client=True) as client:
            if _close_if_abandoned(client, folder, name):
                with folder.membership_lock():
                    if lock := _OWN_LOCKS.pop(name, None):
                        lock.release(force=True)
                    (folder.heartbeats / name).unlink(missing_ok=True)
                    (folder.open_runs / name).unlink(missing_ok=True)


def end_flow_run(client: SyncPrefectClient, flow_run: UUID, ending: State[Any]) -> None:
    """End a flow run, and those of its tasks that are under way."""
    of_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run]}})
    open_tasks = TaskRunFilter.model_validate({"state": {"type": {"any_": ACTIVE_STATES}}})
    for task in client.read_task_runs(flow_run_filter=of_run, task_run_filter=open_tasks):
        client.set_task_run_state(task.id, ending.model_copy(), force=True)
    client.set_flow_run_state(flow_run, ending.model_copy(), force=True)


def _close_if_abandoned(client: SyncPrefectClient, folder: ServerFolder, name: str) -> bool:
    """End a heartbeat file's flow run if its process is gone. Return whether the file can go."""
    flow_run, heartbeat_state = map(UUID, name.split("_"))
    try:
        state = client.read_flow_run(flow_run).state
    except ObjectNotFound:  # deleted, or on another of the user's servers
        age_s = time.time() - (folder.open_runs / name).stat().st_mtime
        return name in _OWN_LOCKS or age_s > _FORGOTTEN_AFTER_S
    if not state or name in _OWN_LOCKS:
        return not state or state.is_final()
    if state.is_cancelling():
        end_flow_run(client, flow_run, Cancelled(message="Its process has ended."))
    elif state.id == heartbeat_state:  # in a later state it has ended, or runs again elsewhere
        end_flow_run(client, flow_run, Crashed(message="Its process was killed."))
    return True

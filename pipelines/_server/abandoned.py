"""Closing the flow runs whose process was killed, which Prefect would show as Running for good.

A process holds a lock for each flow run that it starts. A free lock's run has nobody to end it.
"""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import UUID

from filelock import BaseFileLock, FileLock
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import State
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from pipelines._server.leases import ServerFolder
from pipelines._store.locks import is_held

UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]
_FORGOTTEN_AFTER_S = 30 * 86400
_OWN: dict[Path, BaseFileLock] = {}  # a lock lasts only while something refers to it


def claim(folder: ServerFolder, flow_run: UUID, state: UUID) -> None:
    lock = FileLock(path := folder.life_sign(flow_run, state), thread_local=False)
    with folder.door():
        _OWN.setdefault(path, lock).acquire()


def close_all(folder: ServerFolder) -> None:
    with folder.door():
        unwatched = [p for p in folder.flow_runs.glob("*_*") if p in _OWN or not is_held(p)]
    for path in unwatched:
        # Tidying must not fail a run, and the next one tries again.
        with suppress(Exception), get_client(sync_client=True) as client:
            if _is_over(client, path):
                if lock := _OWN.pop(path, None):
                    lock.release(force=True)
                path.unlink(missing_ok=True)


def close(client: SyncPrefectClient, flow_run: UUID, ending: State[Any]) -> None:
    """End a flow run, and those of its tasks that are under way."""
    of_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run]}})
    open_tasks = TaskRunFilter.model_validate({"state": {"type": {"any_": UNDER_WAY}}})
    for task in client.read_task_runs(flow_run_filter=of_run, task_run_filter=open_tasks):
        client.set_task_run_state(task.id, ending.model_copy(), force=True)
    client.set_flow_run_state(flow_run, ending.model_copy(), force=True)


def _is_over(client: SyncPrefectClient, path: Path) -> bool:
    flow_run, claimed_state = map(UUID, path.name.split("_"))
    try:
        state = client.read_flow_run(flow_run).state
    except ObjectNotFound:  # deleted, or on another of the user's servers
        return path in _OWN or time.time() - path.stat().st_mtime > _FORGOTTEN_AFTER_S
    if not state or path in _OWN:
        return not state or state.is_final()
    if state.is_cancelling():
        close(client, flow_run, Cancelled(message="Its process has ended."))
    elif state.id == claimed_state:  # in any later state it has ended, or runs again elsewhere
        close(client, flow_run, Crashed(message="Its process was killed."))
    return True

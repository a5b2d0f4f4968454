"""The options that all of pvte's flows share, with hooks that record killed and refused runs."""

import logging
import os
import threading
import time
from contextlib import suppress
from inspect import signature
from pathlib import Path
from typing import Any

from prefect import get_client
from prefect.client.schemas.objects import FlowRun, State
from prefect.exceptions import SignatureMismatchError

from pipelines.runner.run_record import RunRecord
from pipelines.server.abandoned_runs import close_abandoned_runs, hold_heartbeat
from pipelines.server.server_folder import SERVE_LEASE_VARIABLE, ServerFolder
from pipelines.store.folder import study_file
from pipelines.store.locks import is_held
from pipelines.store.store import Store
from pipelines.study.plan import Plan
from pvte_common.errors import InputError, RunError, suggest
from weather import DownloadError

_RUN_LOGGERS = "prefect.engine", "prefect.flow_runs", "prefect.task_runs"


def start_heartbeat(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    """Let other processes tell whether this run was killed, and close the runs that were."""
    if lease := os.environ.pop(SERVE_LEASE_VARIABLE, None):
        if not is_held(Path(lease)):
            os._exit(1)
        threading.Thread(target=_exit_with_serve, args=(Path(lease),), daemon=True).start()
    with suppress(OSError, RunError):  # a worker may have no home to write to
        hold_heartbeat(folder := ServerFolder(), flow_run.id, state.id)
        close_abandoned_runs(folder)


def _exit_with_serve(lease: Path) -> None:
    """Exit as soon as `pvte serve` stops: without its server a run would store only failures."""
    while is_held(lease):
        time.sleep(0.05)
    os._exit(1)  # the store survives this as it does kill -9


def record_refusal(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    """Record in `runs` a deployment's run that could not start, since nobody sees it fail."""
    given, known = flow_run.parameters, signature(flow.fn).parameters
    reason = state.message if state.is_failed() else None
    if unknown := min(given.keys() - known, default=None):  # Prefect lets such a run crash
        reason = f"The flow has no parameter {unknown!r}. {suggest(unknown, known)}"
    out = given.get("out", "results")
    if not (flow_run.deployment_id and reason and isinstance(out, str)):
        return
    with get_client(sync_client=True) as client, suppress(InputError, RunError):
        if study_file(Path(out), client.read_flow_run(flow_run.id).name).exists():
            return
        path, site = (str(given[key]) if given.get(key) else None for key in ("study", "site"))
        record = RunRecord(Store(Path(out)), Plan(path=path, sites={}, designs={}), "serve")
        record.refuse(site, reason)
        client.update_flow_run(flow_run.id, name=record.run.run_id)


def _drop_traceback(entry: logging.LogRecord) -> bool:
    """Log an error that explains itself as its message alone."""
    error = entry.exc_info[1] if entry.exc_info else None
    if isinstance(error, InputError | RunError | DownloadError | SignatureMismatchError):
        entry.msg, entry.args, entry.exc_info = str(error), None, None
    return True


if SERVE_LEASE_VARIABLE in os.environ:  # so this process is one served run, and its log is pvte's
    for _name in _RUN_LOGGERS:
        logging.getLogger(_name).addFilter(_drop_traceback)

SAFEGUARDS: dict[str, Any] = {
    "on_running": [start_heartbeat],
    "on_failure": [record_refusal],
    "on_crashed": [record_refusal],
    # Whatever the user's defaults: a retry would be a second run, and progress is no log.
    "retries": 0,
    "log_prints": False,
    "persist_result": False,
}

"""What the store's tests run in processes of their own."""

import itertools
import os
import signal
import sys
from pathlib import Path

import pyarrow as pa

import pipelines
from pipelines.runner import direct  # noqa: F401 (loaded once, before any fork)
from pipelines.simulation import cases as _cases
from pipelines.simulation.columns import ANALYSIS_TABLES, schema
from pipelines.store import parquet
from pipelines.store import pruning as prune
from pipelines.store.store import Store
from pvte_core import load_design, solve

solve(load_design("pv"), 0, 20, 1)
pipelines.run  # noqa: B018 (likewise)
_DISK_EVENTS = {"os.rename", "os.remove", "os.link", "os.rmdir", "ctypes.dlopen"}


def run_in_small_batches(folder, **arguments):
    os.chdir(folder)
    _cases._HOURLY_ROWS_IN_BATCH = 1  # a commit for each case, so that kills land in commits
    pipelines.run(**arguments)


def dying_at(renames):
    replace, done = Path.replace, []

    def dying(path, target):
        if len(done) == renames:
            os._exit(9)
        done.append(target)
        return replace(path, target)

    return dying


def run_and_die_in_commit(folder, renames, **arguments):
    os.chdir(folder)
    dying = dying_at(renames)
    pipelines.run(**arguments, progress=lambda *_: setattr(Path, "replace", dying))


def run_and_die_at_rename(folder, renames, **arguments):
    os.chdir(folder)
    Path.replace = dying_at(renames)
    pipelines.run(**arguments)


def add_analyses(run):
    """A row in each table of analyses, as `threshold` and `uncertainty` store theirs."""
    rows = {t: pa.Table.from_pylist([{"run_id": run.run_id}], schema(t)) for t in ANALYSIS_TABLES}
    Store(run.out).commit({table: parquet.encode(rows[table], {}) for table in rows})


def run_with_analyses(folder, times=1, **arguments):
    os.chdir(folder)
    _cases._HOURLY_ROWS_IN_BATCH = 1
    for _ in range(times):
        add_analyses(pipelines.run(**arguments))


def prune_in(folder, **arguments):
    os.chdir(folder)
    prune.prune(**arguments)


def run_and_prune(folder, times, **arguments):
    for _ in range(times):
        run_with_analyses(folder, **arguments)
        prune.prune("last")


def killed_at(folder, step, delay, work, **arguments):
    """Do some work, and die before a step of it that changes the disk, or so many seconds later."""
    steps = itertools.count()

    def watch(event, details):
        writes = event == "open" and details[2] & os.O_WRONLY
        if (writes or event in _DISK_EVENTS) and next(steps) == step:
            if delay:  # unhandled, the alarm ends a process as abruptly as kill -9
                signal.setitimer(signal.ITIMER_REAL, delay)
            else:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    globals()[work](folder, **arguments)
    signal.setitimer(signal.ITIMER_REAL, 0)

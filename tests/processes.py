"""What the store's tests run in processes of their own."""

import os
from pathlib import Path

import pipelines
from pipelines._run import direct  # noqa: F401 (loaded once, before any fork)
from pipelines._simulate import cases as _cases
from pvte_core import load_design, solve

solve(load_design("pv"), 0, 20, 1)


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

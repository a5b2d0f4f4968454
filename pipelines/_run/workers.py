"""Worker processes for a large run. Nothing here is slow to import, so they can start first.

Threads wait for each other in the part of a case that is Python. A `multiprocessing` pool would run
the user's script again, or inherit the store's locks, and would outlive a run that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, cast

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_CASES_WORTH_A_WORKER = 1000  # they take about as long as its start
_MOST_WORKERS = 3  # each holds its own copy of the libraries
_ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # more would only spin as they start


class WorkerLostError(Exception):
    """The process has ended, with this exit status."""


class Worker:
    """It computes one batch at a time, and ends when its pipes close."""

    def __init__(self) -> None:
        same_pvte = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # or Ctrl-C would print its traceback
            pipesize=1 << 20,  # where that can be set: fewer reads, each of which waits for the GIL
            env=os.environ | same_pvte | _ONE_BLAS_THREAD,
        )
        self._batches = cast(IO[bytes], self._process.stdin)
        self._rows = cast(IO[bytes], self._process.stdout)

    def compute(self, batch: Any) -> Any:
        """The batch's rows, or None if that raises an error."""
        try:
            pickle.dump(batch, self._batches, pickle.HIGHEST_PROTOCOL)
            self._batches.flush()
            return pickle.load(self._rows)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self.close()
            raise WorkerLostError(self._process.returncode) from error

    def close(self) -> None:
        self._process.kill()  # it writes nothing, so nothing is lost
        self._process.wait()
        self._rows.close()
        with suppress(OSError):  # part of a batch may be left unsent
            self._batches.close()


@contextmanager
def workers_for(cases: int) -> Iterator[list[Worker]]:
    """As many as the cases are worth. The run's own process keeps at least one core."""
    workers: list[Worker] = []
    with ExitStack() as stack:
        with suppress(OSError):  # where no process can start, threads do all the work
            for _ in range(min(cases // _CASES_WORTH_A_WORKER, CORES - 1, _MOST_WORKERS)):
                workers.append(Worker())
                stack.callback(workers[-1].close)
        yield workers

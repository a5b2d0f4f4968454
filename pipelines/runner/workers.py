"""Worker processes for a large run. Nothing here is slow to import, so they can start first.

Threads wait for each other in the part of a case that is Python. The pools are loky's, because
those of `multiprocessing` would run the user's script again, or inherit the store's locks.
"""

import gc
import os
import pickle
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_CASES_PER_WORKER = 1000  # they take about as long as its start
_MAX_WORKERS = 3  # each holds its own copy of the libraries
_POOL_ENVIRONMENT = {
    "PYTHONSAFEPATH": "1",  # no file in the working folder may hide a module
    "PYTHONWARNINGS": "ignore",  # after kill -9, loky would warn of the semaphores that it frees
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # a large batch is no leak
}


def tune_process() -> None:
    """Set up the command line's process or a worker for speed, before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is large, and idle threads spin
    gc.set_threshold(20_000)  # collecting while the libraries load finds nothing and takes seconds


class Worker(NamedTuple):
    """A pool of one process, so that its death breaks no other worker.

    Batches and rows pass through a file: a pool hangs if its process dies within a long message.
    """

    pool: Executor
    file: Path

    def compute(self, batch: Any) -> Any:
        """Return the batch's rows. If the process has died, raise BrokenExecutor."""
        _write(batch, self.file)
        self.pool.submit(_compute_in_worker, self.file).result()
        return pickle.loads(self.file.read_bytes())


@contextmanager
def workers_for(cases: int) -> Iterator[list[Worker]]:
    """Start as many workers as the cases are worth. The run's own process keeps one core."""
    workers: list[Worker] = []
    with ExitStack() as stack:
        with suppress(Exception):  # where no process can start, threads do all the work
            for _ in range(min(cases // _CASES_PER_WORKER, CORES - 1, _MAX_WORKERS)):
                workers.append(_start_worker(stack))
        yield workers


def _start_worker(stack: ExitStack) -> Worker:
    from loky import ProcessPoolExecutor  # type: ignore[import-untyped]

    folder = Path(stack.enter_context(TemporaryDirectory(prefix="pvte-worker-")))
    lifeline, _ = map(stack.enter_context, Pipe(duplex=False))
    with _settings_for_children():
        pool = ProcessPoolExecutor(1, initializer=_set_up_worker, initargs=(lifeline, folder))
        stack.callback(pool.shutdown, kill_workers=True)
        pool.submit(os.getpid)  # the first task starts the process
    return Worker(pool, folder / "batch.pickle")


@contextmanager
def _settings_for_children() -> Iterator[None]:
    """Set what a pool and its helper processes inherit. Ctrl-C is left to the run's own process."""
    with ExitStack() as undo:
        undo.callback(os.environ.update, os.environ.copy())
        for name, value in _POOL_ENVIRONMENT.items():
            os.environ[name] = value
            undo.callback(os.environ.pop, name, None)
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # now, because its start unblocks SIGINT
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _set_up_worker(lifeline: Any, folder: Path) -> None:
    """Prepare a new worker, which ends when the run's end of the `lifeline` pipe closes."""

    def exit_with_run() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()  # nothing is sent, but even kill -9 closes the pipe
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no signal mask to inherit
    threading.Thread(target=exit_with_run, daemon=True).start()
    tune_process()
    from pipelines.analyses.searches import compute  # noqa: F401 (loads during the run's imports)


def _compute_in_worker(file: Path) -> None:
    """Replace the batch in a file with its rows."""
    from pipelines.analyses.searches import compute

    _write(compute(pickle.loads(file.read_bytes())), file)


def _write(value: Any, file: Path) -> None:
    file.unlink(missing_ok=True)  # ext4 would flush an overwritten file to the disk
    file.write_bytes(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

"""Stop the page's process at once, whatever its threads are doing.

An ordinary exit would wait for their work, print a traceback for each download that it cuts off,
and abort if one is within the C++ of Matplotlib or Numba. The store survives, as it does kill -9.
"""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn


@contextmanager
def folder_until_stopped() -> Iterator[Path]:
    """Yield the folder for temporary files. Ctrl-C or SIGTERM removes it and ends the process."""
    with tempfile.TemporaryDirectory(prefix="pvte-explore-", ignore_cleanup_errors=True) as folder:

        def stop(*_: object) -> None:
            _remove(Path(folder))
            os._exit(0)

        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, stop)
        tempfile.tempdir = folder  # openpyxl counts on an ordinary exit to remove its files
        yield Path(folder)


def _remove(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot rename a folder that holds an open file
        folder = folder.rename(f"{folder}-stopped")  # so that no thread adds to it meanwhile
    shutil.rmtree(folder, ignore_errors=True)


class ServerWithoutSignals(uvicorn.Server):
    """Leaves Ctrl-C to `folder_until_stopped`."""

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield

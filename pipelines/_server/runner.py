"""Prefect's runner, made to stop quickly and quietly whatever its runs are doing."""

import asyncio
import os
import signal
import sys
import uuid
from contextlib import ExitStack, chdir
from datetime import UTC, datetime
from typing import Any

from filelock import FileLock
from prefect.runner import Runner

from pipelines._run.workers import CORES
from pipelines._server.leases import SERVE_LEASE, ServerFolder
from pipelines._store.locks import living


class StudyRunner(Runner):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, query_seconds=2, limit=CORES, pause_on_shutdown=False)
        self.stopped_at: datetime | None = None
        self._home = ServerFolder()
        self._lease = FileLock(self._home.serving / uuid.uuid4().hex)
        self._undo = ExitStack()

    def run_until_stopped(self) -> None:
        """Each run is a new process, which ends when it finds this one's lease free."""
        with self._undo, self._lease_held():
            # In an empty folder no file of the user's can shadow a package. A temporary one would
            # be cleared away within the year.
            (empty := self._home.path / "empty").mkdir(exist_ok=True)
            # Prefect cancels its runs in good order on SIGTERM, but not on Ctrl-C.
            signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))
            with chdir(empty):
                asyncio.run(self.start())

    def handle_sigterm(self, *args: Any, **kwargs: Any) -> None:
        if self.stopped_at:
            return
        self.stopped_at = datetime.now(UTC)
        self._mute()
        self._lease.release(force=True)
        super().handle_sigterm(*args, **kwargs)

    def _lease_held(self) -> Any:
        with self._home.door():
            living(self._home.serving)  # clears what earlier ones left
            os.environ[SERVE_LEASE] = self._lease.lock_file
            return self._lease.acquire()

    def _mute(self) -> None:
        """The runner relays the traceback of each run that is cut off, which is no fault."""
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            for stream in (sys.stdout, sys.stderr):
                self._undo.callback(os.dup2, os.dup(stream.fileno()), stream.fileno())
                self._undo.callback(stream.flush)
                os.dup2(nowhere.fileno(), stream.fileno())

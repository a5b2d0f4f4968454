"""The files through which pvte's processes share one Prefect server.

Each user of the server holds a lock of its own, and the server stops when no such lock is held.
The system frees a lock when its process dies, so even kill -9 leaves no server behind.
"""

import os
from pathlib import Path
from uuid import UUID

from filelock import BaseFileLock, FileLock

from pipelines._store.locks import living

SERVE_LEASE = "PVTE_SERVE_LEASE"  # tells a served run which lock its `pvte serve` holds


class ServerFolder:
    def __init__(self) -> None:
        self.home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser().absolute()
        self.path = self.home / "pvte"
        self.port_file = self.path / "port"  # there while the server takes new users
        self.log = self.path / "server.log"
        self.leases = self.path / "leases"
        self.flow_runs = self.path / "flow_runs"  # a lock for each, held by its process
        self.serving = self.path / "serving"  # likewise for each `pvte serve`
        self.running = self.path / "running.lock"  # held by the server for its whole life

    def door(self) -> BaseFileLock:
        """Held while a user joins, and while the server decides to stop."""
        self.leases.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path / "door.lock")

    def life_sign(self, flow_run: UUID, state: UUID) -> Path:
        self.flow_runs.mkdir(parents=True, exist_ok=True)
        return self.flow_runs / f"{flow_run}_{state}"

    def has_users(self) -> bool:
        """Ask only while holding the door."""
        return bool(living(self.leases))

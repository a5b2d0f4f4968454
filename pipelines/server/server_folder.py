"""The files through which pvte's processes share one Prefect server.

Each process that uses the server holds a lock, its lease, and the server stops when none is held.
The system frees a lock when its process dies, so even kill -9 leaves no server behind.
"""

import os
from pathlib import Path
from uuid import UUID

from filelock import BaseFileLock, FileLock

from pipelines.store.locks import held_locks, is_held
from pvte_common.secret_files import make_private_folder

SERVE_LEASE_VARIABLE = "PVTE_SERVE_LEASE"  # tells a served run which lock its `pvte serve` holds


class ServerFolder:
    """The paths of those files. Their names are fixed, since other versions of pvte share them."""

    def __init__(self) -> None:
        self.home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser().absolute()
        self.path = self.home / "pvte"
        self.port_file = self.path / "port"  # exists while the server takes new users
        self.password_file = self.path / "password"
        self.users_password_mark = self.path / "users_password"  # the server asks for that instead
        self.log = self.path / "server.log"
        self.leases = self.path / "leases"
        self.heartbeats = self.path / "flow_runs"  # a lock for each flow run, held by its process
        # A plain file for each of those, since some versions of filelock delete a lock's file.
        self.open_runs = self.path / "open_runs"
        self.serve_leases = self.path / "serving"  # a lock for each `pvte serve`
        self.server_lock = self.path / "running.lock"  # held by the server for its whole life

    def membership_lock(self) -> BaseFileLock:
        """Return the lock that is held while a user joins, and while the server decides to stop."""
        make_private_folder(self.path, "PREFECT_HOME")  # for the password, database and log
        self.leases.mkdir(exist_ok=True)
        return FileLock(self.path / "door.lock")

    def heartbeat_file(self, flow_run: UUID, state: UUID) -> Path:
        """Return the file that a flow run's process keeps locked while it is alive."""
        self.heartbeats.mkdir(parents=True, exist_ok=True)
        return self.heartbeats / f"{flow_run}_{state}"

    def mark_as_open(self, heartbeat: Path) -> None:
        self.open_runs.mkdir(exist_ok=True)
        if not (mark := self.open_runs / heartbeat.name).exists():  # it keeps its age
            mark.touch()

    def open_heartbeats(self) -> list[Path]:
        """List the heartbeats of flow runs that may not have ended, under the membership lock."""
        for heartbeat in self.heartbeats.glob("*_*"):  # older versions of pvte leave no mark
            self.mark_as_open(heartbeat)
        return [self.heartbeats / mark.name for mark in self.open_runs.glob("*_*")]

    def forget(self, heartbeat: Path) -> None:
        with self.membership_lock():
            heartbeat.unlink(missing_ok=True)
            (self.open_runs / heartbeat.name).unlink(missing_ok=True)

    def running_port(self) -> int | None:
        """Return the server's port if it takes new users. The caller holds the membership lock."""
        if self.port_file.exists() and is_held(self.server_lock):
            return int(self.port_file.read_text())
        return None

    def has_users(self) -> bool:
        """Tell whether any process holds a lease. The caller must hold the membership lock."""
        return bool(held_locks(self.leases))

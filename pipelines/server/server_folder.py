"""The files through which pvte's processes share one Prefect server.

Each process that uses the server holds a lock, its lease, and the server stops when none is held.
The system frees a lock when its process dies, so even kill -9 leaves no server behind.
"""

import os
from pathlib import Path

from filelock import BaseFileLock, FileLock

from pipelines.store.locks import held_locks, is_held
from pvte_common.server_access import make_private_folder

SERVE_LEASE_VARIABLE = "PVTE_SERVE_LEASE"  # tells a served run which lock its `pvte serve` holds


class ServerFolder:
    """The paths of those files."""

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

    def stopped_heartbeats(self) -> list[str]:
        """Name the open runs that have no process. The caller must hold the membership lock."""
        names = (mark.name for mark in self.open_runs.glob("*"))
        return [name for name in names if not is_held(self.heartbeats / name)]

    def running_port(self) -> int | None:
        """Return the server's port if it takes new users. The caller holds the membership lock."""
        if self.port_file.exists() and is_held(self.server_lock):
            return int(self.port_file.read_text())
        return None

    def has_users(self) -> bool:
        """Tell whether any process holds a lease. The caller must hold the membership lock."""
        return bool(held_locks(self.leases))

"""The files through which pvte's processes share one Prefect server.

Each user of the server holds a lock of its own, and the server stops when no such lock is held.
The system frees a lock when its process dies, so even kill -9 leaves no server behind.
"""

import os
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


class ServerFolder:
    def __init__(self) -> None:
        self.prefect_home = (
            Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser().absolute()
        )
        self.path = self.prefect_home / "pvte"
        self.port_file = self.path / "port"  # there while the server takes new users
        self.log = self.path / "server.log"
        self.leases = self.path / "leases"
        self.running = self.path / "running.lock"  # held by the server for its whole life

    def door(self) -> BaseFileLock:
        """Held while a user joins, and while the server decides to stop."""
        self.leases.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path / "door.lock")

    def has_users(self) -> bool:
        """Ask only while holding the door."""
        for lease in list(self.leases.iterdir()):
            if is_held(lease):
                return True
            lease.unlink(missing_ok=True)
        return False


def is_held(path: Path) -> bool:
    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True

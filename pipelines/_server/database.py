"""The database of pvte's own server. The user's `prefect.db` is at most read, once.

Prefect migrates a database to its own version, and an older Prefect then cannot open it. So the
database lies in a folder named for the last version that opened it.
"""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from uuid import UUID

from pipelines._server.leases import ServerFolder

_NAME = "prefect.db"
_OF_THE_RELEASE = "name IN ('pvte', 'pvte-run')"


def connection_url(folder: ServerFolder) -> str:
    """Ask only while holding the server's lock."""
    own = folder.path / f"database-{version('prefect')}"
    if not own.exists():
        usable = [p for p in folder.path.glob("database-*") if _version(p) <= _version(own)]
        (max(usable, key=_version) if usable else _first(folder)).replace(own)
    return _url(own)


def _version(path: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", path.name)]


def _url(own: Path) -> str:
    """From the server's working folder: a `?` in a full path would end the address early."""
    return f"sqlite+aiosqlite:///{own.name}/{_NAME}"


def _first(folder: ServerFolder) -> Path:
    """Version 0.1.0 kept its history in the user's database, so start from a copy of that."""
    draft, theirs = folder.path / "draft", folder.home / _NAME
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    try:
        if theirs.is_file() and _copied(theirs, draft / _NAME):
            upgrade = [sys.executable, "-m", "prefect", "server", "database", "upgrade", "--yes"]
            at_copy = os.environ | {"PREFECT_SERVER_DATABASE_CONNECTION_URL": _url(draft)}
            subprocess.run(upgrade, cwd=folder.path, env=at_copy, check=True, capture_output=True)
            _keep_only_ours(draft / _NAME, folder)
    except (sqlite3.Error, subprocess.CalledProcessError):
        print(f"{theirs} is damaged or from a newer Prefect, so the history starts afresh.")
        shutil.rmtree(draft)
        draft.mkdir(mode=0o700)
    return draft


def _copied(theirs: Path, copy: Path) -> bool:
    # Even a reader would make the files of a write-ahead log beside a database that has none.
    mode = "mode=ro" if Path(f"{theirs}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{theirs.as_uri()}?{mode}", uri=True)) as source:
        if not source.execute(f"SELECT 1 FROM flow WHERE {_OF_THE_RELEASE}").fetchone():
            return False
        with closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    return True


def _keep_only_ours(copy: Path, folder: ServerFolder) -> None:
    """Or the user's schedules and automations would fire a second time, from here."""
    with closing(sqlite3.connect(copy)) as database:
        database.executescript(
            f"""PRAGMA foreign_keys = ON;
            DELETE FROM flow WHERE NOT {_OF_THE_RELEASE};
            DELETE FROM block_document;
            UPDATE automation SET enabled = 0;"""
        )
        running = "SELECT id, state_id FROM flow_run WHERE state_type = 'RUNNING'"
        for flow_run, state in database.execute(running):
            folder.life_sign(UUID(flow_run), UUID(state)).touch()  # free, so the run is closed

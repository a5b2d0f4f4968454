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

from pipelines.server.server_folder import ServerFolder

URL_SETTING = "PREFECT_SERVER_DATABASE_CONNECTION_URL"
_FILE_NAME = "prefect.db"
_IS_PVTE_FLOW = "name IN ('pvte', 'pvte-run')"


def connection_url(folder: ServerFolder) -> str:
    """Prepare the database and return its address. The caller must hold the server's lock."""
    own = folder.path / f"database-{version('prefect')}"
    if not own.exists():
        usable = [p for p in folder.path.glob("database-*") if _version(p) <= _version(own)]
        (max(usable, key=_version) if usable else _new_database(folder)).replace(own)
    return _relative_url(own)


def _version(path: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", path.name)]


def _relative_url(database: Path) -> str:
    """Return an address relative to the server's folder: a `?` in a full path would cut it off."""
    return f"sqlite+aiosqlite:///{database.name}/{_FILE_NAME}"


def _new_database(folder: ServerFolder) -> Path:
    """Make a database folder, with any history that version 0.1.0 kept in the user's database."""
    draft, users_file = folder.path / "draft", folder.home / _FILE_NAME
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    try:
        if users_file.is_file() and _copy_if_used_by_pvte(users_file, draft / _FILE_NAME):
            upgrade = [sys.executable, "-m", "prefect", "server", "database", "upgrade", "--yes"]
            at_copy = os.environ | {URL_SETTING: _relative_url(draft)}
            subprocess.run(upgrade, cwd=folder.path, env=at_copy, check=True, capture_output=True)
            _keep_only_pvte_flows(draft / _FILE_NAME, folder)
    except (sqlite3.Error, subprocess.CalledProcessError):
        print(f"{users_file} is damaged or from a newer Prefect, so its runs were not copied.")
        shutil.rmtree(draft)
        draft.mkdir(mode=0o700)
    return draft


def _copy_if_used_by_pvte(users_file: Path, copy: Path) -> bool:
    # Even a reader would make the files of a write-ahead log beside a database that has none.
    mode = "mode=ro" if Path(f"{users_file}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{users_file.as_uri()}?{mode}", uri=True)) as source:
        if not source.execute(f"SELECT 1 FROM flow WHERE {_IS_PVTE_FLOW}").fetchone():
            return False
        with closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    return True


def _keep_only_pvte_flows(copy: Path, folder: ServerFolder) -> None:
    """Remove the user's own flows and switch off their automations, which would fire twice."""
    with closing(sqlite3.connect(copy)) as database:
        database.executescript(
            f"""PRAGMA foreign_keys = ON;
            DELETE FROM flow WHERE NOT {_IS_PVTE_FLOW};
            DELETE FROM block_document;
            UPDATE automation SET enabled = 0;"""
        )
        running = "SELECT id, state_id FROM flow_run WHERE state_type = 'RUNNING'"
        for flow_run, state in database.execute(running):
            folder.heartbeat_file(UUID(flow_run), UUID(state)).touch()  # unlocked: abandoned

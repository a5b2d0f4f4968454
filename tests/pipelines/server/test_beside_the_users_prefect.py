import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import pytest

import pipelines
from pipelines.server import server_process
from pipelines.server.server import Server
from pipelines.server.server_folder import ServerFolder
from tests.small_store import write_project
from tests.support import PVTE, api, assert_gone, started, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]


def own_database():
    return ServerFolder().path / f"database-{version('prefect')}" / "prefect.db"


def files_beside(database):
    return {path: path.read_bytes() for path in database.parent.iterdir() if path.name != "pvte"}


@pytest.fixture
def users_database(server, tmp_path, monkeypatch):
    """A new home. pvte's database there starts as a copy, since making one takes seconds."""
    live = own_database()
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "their home?"))
    own_database().parent.mkdir(parents=True)
    with closing(sqlite3.connect(live)) as source, closing(sqlite3.connect(own_database())) as copy:
        source.backup(copy)
    (path := ServerFolder().home / "prefect.db").write_text("theirs")
    return path


def test_the_users_database_is_untouched_and_their_settings_do_no_harm(
    users_database, pvte, monkeypatch
):
    profile = '[profiles.mine]\nPREFECT_SERVER_API_AUTH_STRING = "me:secret"'
    users_database.with_name("profiles.toml").write_text(f'active = "mine"\n{profile}')
    before = files_beside(users_database)
    settings = {
        "PREFECT_API_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{Path('named.db').absolute()}",
        "PREFECT_TASKS_DEFAULT_RETRIES": "1",
        "PREFECT_FLOWS_DEFAULT_RETRIES": "1",
        "PREFECT_LOGGING_LOG_PRINTS": "true",
        "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "true",
    }
    write_project()
    Path("bad.csv").write_text("nothing")
    Path("bad.toml").write_text(Path("s.toml").read_text() + '[sites.bad]\nweather = "bad.csv"')
    sweep = "--sweep", "te.leg_length=0.001:0.01:20000", "--no-hourly", "--out", "long"
    with started(PVTE, "run", "s.toml", *sweep, **settings) as long_run:
        wait_for(lambda: list(Path("long/runs").glob("2*")))
        [own_server] = long_run.children()
        long_run.suspend()  # it keeps the server up

        ran = subprocess.run(
            [PVTE, "run", "bad.toml"], env=os.environ | settings, capture_output=True, text=True
        )
        assert (ran.returncode, "Traceback" in ran.stderr) == (1, False)
        assert "2/2 cases" in ran.stderr
        assert "Failed: bad: " in ran.stderr
        assert len(pipelines.runs()) == 1

        port = ServerFolder().port_file.read_text()
        url = f"http://127.0.0.1:{port}/api"
        assert api(Server(url, password="me:secret"), "/flows/filter", {})
        assert not ServerFolder().password_file.exists()
        monkeypatch.setenv("PREFECT_API_URL", url)
        with monkeypatch.context() as patch:
            patch.setenv("PREFECT_HOME", str(Path("other home").absolute()))
            assert "Set PREFECT_API_AUTH_STRING" in pvte("run", "s.toml", expect=1).err
    assert_gone([own_server])
    assert "does not answer" in pvte("run", "s.toml", expect=1).err

    assert (files_beside(users_database), Path("named.db").exists()) == (before, False)
    killed = [pipelines.runs("long")["run_id"][0]]
    with closing(sqlite3.connect(own_database())) as database:
        states = database.execute("SELECT state_type FROM flow_run WHERE name = ?", killed)
        assert list(states) == [("CRASHED",)]


def test_a_newer_prefect_takes_over_the_database_and_an_older_one_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    for number in ("3.1.0", "3.2.10", "3.100.0"):
        (folder := tmp_path / "pvte" / f"database-{number}").mkdir(parents=True)
        (folder / "prefect.db").write_text(number)
    server_process._database(ServerFolder())
    assert own_database().read_text() == "3.2.10"
    assert (tmp_path / "pvte/database-3.100.0/prefect.db").exists()


def test_a_setting_that_prefect_refuses_is_bad_input():
    command = [sys.executable, "-m", "pvte", "serve"]
    settings = os.environ | {"PREFECT_TASKS_DEFAULT_RETRIES": "often"}
    ran = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert (ran.returncode, "Traceback" in ran.stderr) == (2, False)
    assert "Prefect refuses your setting default_retries" in ran.stderr

import os
import sys
from pathlib import Path
from urllib.error import HTTPError
from uuid import uuid4

import pytest

import pipelines
from pipelines.server.server import _wait_for_start
from pipelines.server.server_folder import ServerFolder
from pvte_core import RunError
from tests.support import PVTE, api, assert_gone, prefect_settings, started, stored, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]


def test_one_good_health_check_ends_the_wait_for_the_server():
    answers = iter([False, True, False])
    _wait_for_start(lambda: next(answers), is_alive=lambda: True)
    assert list(answers) == [False]
    with pytest.raises(RunError, match=r"did not start.*--direct"):
        _wait_for_start(lambda: False, is_alive=lambda: False)


def test_other_web_pages_cannot_drive_the_server(server):
    own = f"http://127.0.0.1:{server.port}"
    assert isinstance(api(server, "/flows/filter", {}, {"Origin": own}), list)
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Host": "other.example"},
        {"Sec-Fetch-Dest": "iframe"},
    ):
        with pytest.raises(HTTPError, match="403"):
            api(server, "/flows/", {"name": "intruder"}, headers)
    assert api(server, "/admin/settings")["server"]["analytics_enabled"] is False


def test_pvtes_own_server_stops_even_after_kill_9(tmp_path):
    code = "import time, pipelines.server.server as s\n"
    code += "with s.prefect_server(): print('up'); time.sleep(99)"
    with started(sys.executable, "-uc", code, PREFECT_HOME=str(tmp_path / "home")) as owner:
        wait_for(lambda: "up" in Path("log").read_text())
        [own_server] = owner.children()
        assert {c.laddr.ip for c in own_server.net_connections()} == {"127.0.0.1"}
    assert_gone([own_server])


def test_the_next_run_closes_one_that_was_killed_on_the_users_server(server, tmp_path, monkeypatch):
    def states(kind):
        return {each["state_type"] for each in api(server, f"/{kind}/filter", of_run)}

    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    for name, value in prefect_settings(server).items():
        monkeypatch.setenv(name, value)
    one = {"sites": ["beirut"], "designs": ["pv"], "out": "other"}
    with started(PVTE, "run", "--design", "teg", "--sweep", "te.leg_length=0.001:0.01:9000") as run:
        wait_for(lambda: list(Path("results/runs").glob("2*")))
        run.suspend()  # alive, and no burden on the machine
        of_run = {"flow_runs": {"name": {"any_": [stored("runs")["run_id"][0]]}}}
        pipelines.run(**one)
        assert states("flow_runs") == {"RUNNING"}
    pipelines.run(**one)
    assert states("flow_runs") == {"CRASHED"}
    assert "RUNNING" not in states("task_runs")


def test_a_killed_run_is_found_where_probing_its_lock_deletes_it(tmp_path, monkeypatch):
    """As filelock 3.29 does, and every version on Windows."""
    from pipelines.server import abandoned_runs

    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setattr(abandoned_runs, "_OWN_LOCKS", locks := {})
    abandoned_runs.hold_heartbeat(folder := ServerFolder(), uuid4(), uuid4())
    assert folder.stopped_heartbeats() == []
    [(name, lock)] = locks.items()
    lock.release()
    (folder.heartbeats / name).unlink(missing_ok=True)
    assert folder.stopped_heartbeats() == [name]

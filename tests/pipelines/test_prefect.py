"""Real Prefect and Dask processes, on loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError

import pandas as pd
import psutil
import pytest

import pipelines
from pipelines._simulate import cases as _cases
from tests.support import GREENSBORO, PLACE_KEYS, PVTE, api, greensboro_table, stored, wait_for

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


@contextmanager
def started(*command, **environment):
    with Path("log").open("a") as log:
        process = psutil.Popen(
            list(map(str, command)),
            stdout=log,
            stderr=log,
            env=os.environ | environment,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(Path("log").read_text())


def assert_gone(processes):
    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    wait_for(lambda: not any(map(running, processes)), 30)


def by_case(out):
    return stored("annual", out).sort_values("case_id", ignore_index=True)


def test_a_real_year_goes_through_prefect(server):
    done = subprocess.run(
        [PVTE, "run", "--weather", GREENSBORO], capture_output=True, text=True, check=True
    )
    assert all(line.endswith("cases") for line in done.stderr.splitlines())
    pipelines.run(weather=GREENSBORO, out="direct", direct=True)
    pd.testing.assert_frame_equal(by_case("results"), by_case("direct"))

    of_run = {"flow_runs": {"name": {"any_": [stored("runs")["run_id"][0]]}}}
    [flow_run] = api(server, "/flow_runs/filter", of_run)
    tasks = {
        task["name"].split()[0]: task["state_type"]
        for task in api(server, "/task_runs/filter", of_run)
    }
    assert tasks == dict.fromkeys(["ingest", "solve", "aggregate"], "COMPLETED")
    [summary] = api(server, "/artifacts/filter", of_run)
    assert (flow_run["state_type"], len(json.loads(summary["data"]))) == ("COMPLETED", 4)


def test_a_failed_site_fails_the_flow_and_optimize_is_a_flow(server):
    Path("bad.csv").write_text("nothing")
    Path("s.toml").write_text('[sites."{odd}/name"]\nweather = "bad.csv"\n[sites.beirut]')
    run = pipelines.optimize("s.toml", bounds={"te.leg_length": (0.001, 0.002)})
    assert (run.failed, len(run.optima)) == (1, 1)
    [flow_run] = api(server, "/flow_runs/filter", {"flow_runs": {"name": {"any_": [run.run_id]}}})
    assert flow_run["state_type"] == "FAILED"
    assert "no known weather format" in flow_run["state"]["message"]


def test_ctrl_c_ends_a_run_and_keeps_what_is_done(server):
    with started(PVTE, "run", "--design", "teg", "--sweep", "te.leg_length=0.001:0.01:5000") as run:
        wait_for(lambda: list(Path("results/annual").glob("2*")))
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(60) == 130
    assert Path("log").read_text().splitlines() == [
        "Interrupted. What was finished is stored; run again to resume."
    ]
    of_run = {"flow_runs": {"name": {"any_": [stored("runs")["run_id"][0]]}}}
    assert api(server, "/flow_runs/filter", of_run)[0]["state_type"] == "CRASHED"


def test_other_web_pages_cannot_drive_the_server(server):
    own = f"http://127.0.0.1:{server.port}"
    assert isinstance(api(server, "/flows/filter", {}, {"Origin": own}), list)
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Host": "other.example"},
    ):
        with pytest.raises(HTTPError, match="403"):
            api(server, "/flows/", {"name": "intruder"}, headers)
    assert api(server, "/admin/settings")["server"]["analytics_enabled"] is False


def test_its_own_server_goes_even_after_kill_9(tmp_path):
    code = "import time, pipelines._server.server as s\n"
    code += "with s.prefect_server(): print('up'); time.sleep(99)"
    with started(sys.executable, "-uc", code, PREFECT_HOME=str(tmp_path / "home")) as owner:
        wait_for(lambda: "up" in Path("log").read_text())
        [own_server] = owner.children()
        assert {c.laddr.ip for c in own_server.net_connections()} == {"127.0.0.1"}
    assert_gone([own_server])


def test_serve(server):
    def runs(*states):
        wanted = {"deployment_id": {"any_": [roof["id"]]}, "state": {"type": {"any_": states}}}
        return api(server, "/flow_runs/filter", {"flow_runs": wanted})

    def deployments():
        return {each["name"]: each for each in api(server, "/deployments/filter", {})}

    def write_study(cron, more=""):
        site = f'weather = "weather/log.csv"\n{PLACE_KEYS}timezone = "America/New_York"\n'
        site += f'schedule = "{cron}"'
        Path("s.toml").write_text(f"[sites.roof]\n{site}\n[designs.teg]\n{more}")

    Path("weather").mkdir()  # the name of one of pvte's packages
    greensboro_table()[:2000].to_csv("weather/log.csv")
    write_study("* * * * * */20", '[sites."a/b"]\nweather = "weather/log.csv"\n' + PLACE_KEYS)
    with started(PVTE, "serve", "s.toml") as serving:
        roof = wait_for(lambda: deployments().get("roof"))
        assert roof["schedules"][0]["schedule"]["timezone"] == "America/New_York"
        [first, *_] = wait_for(lambda: runs("COMPLETED"))
        assert first["auto_scheduled"]
        assert list(stored("annual")["hours"]) == [2000]
        assert len(deployments()) == 2
        children = serving.children(recursive=True)
        serving.kill()  # leaves its schedule active, and so runs that it will miss
    assert_gone(children)
    missed = {"state": {"type": "SCHEDULED", "state_details": {"scheduled_time": first["created"]}}}
    wait_for(lambda: runs("SCHEDULED"))
    for run in runs("SCHEDULED")[:3]:
        api(server, f"/flow_runs/{run['id']}/set_state", missed | {"force": True})

    greensboro_table()[:3000].to_csv("weather/log.csv")
    write_study("0 2 1 1 *")
    completed = len(runs("COMPLETED"))
    with started(PVTE, "serve", "s.toml", PREFECT_API_URL=server.url) as serving:
        wait_for(lambda: Path("log").read_text().count("Ctrl-C") == 2)
        assert list(deployments()) == ["roof"]
        create = f"/deployments/{roof['id']}/create_flow_run"
        api(server, create, {"parameters": {"overrides": {"te.leg_length": 0.002}}})
        wait_for(lambda: len(runs("COMPLETED")) > completed)
        newest = pipelines.query('SELECT hours, "te.leg_length" FROM latest.annual, latest.cases')
        assert newest.to_numpy().tolist() == [[3000, 0.002]]

        write_study("0 2 1 1 *", '[sweep]\n"te.leg_length" = "0.001:0.01:50000"')
        api(server, create, {})
        wait_for(lambda: runs("RUNNING"))
        children = serving.children(recursive=True)
        os.killpg(serving.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
        assert serving.wait(60) == 0
        assert_gone(children)
    assert not runs("RUNNING", "PENDING", "CANCELLING", "SCHEDULED")
    assert len(runs("COMPLETED")) == completed + 1
    assert "Traceback" not in Path("log").read_text()


def test_a_bad_schedule_is_bad_input(pvte):
    Path("s.toml").write_text('[sites.beirut]\nschedule = "weekly"')
    assert "five cron fields" in pvte("serve", "s.toml", expect=2).err


def test_dask_finishes_although_a_worker_is_killed(server, tmp_path, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(_cases, "_CASES_IN_BATCH", 40)
    dask, quiet = Path(PVTE).with_name("dask"), ("--host", "127.0.0.1", "--no-dashboard")
    file = "--scheduler-file", tmp_path / "scheduler.json"
    quiet += ("--dashboard-address", "127.0.0.1:0")
    worker = dask, "worker", *file, *quiet, "--no-nanny", "--nthreads", 1
    study = {
        "weather": GREENSBORO,
        "designs": ["teg"],
        "sweep": {"te.leg_length": "0.001:0.01:300"},
    }
    with (
        started(dask, "scheduler", "--port", 0, *file, *quiet),
        started(*worker) as one,
        started(*worker),
    ):
        with Client(scheduler_file=str(file[1]), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address

        def kill_one(site, done, total):
            if done == 1:
                one.kill()

        run = pipelines.run(**study, dask=address, progress=kill_one)
        assert one.poll() is not None
    assert (run.computed, run.failed) == (300, 0)
    pipelines.run(**study, out="direct", direct=True)
    pd.testing.assert_frame_equal(by_case("results"), by_case("direct"))

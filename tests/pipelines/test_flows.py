import json
import os
import runpy
import signal
import subprocess
from pathlib import Path

import numba
import pandas as pd
import pytest

import pipelines
from pipelines.runner.progress import naming_waits_to, reporting_compilation
from tests.support import (
    GREENSBORO,
    PVTE,
    api,
    blocks,
    by_case,
    prefect_settings,
    started,
    stored,
    wait_for,
)

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]


def test_a_real_year_goes_through_prefect(server):
    done = subprocess.run(
        [PVTE, "run", "--weather", GREENSBORO], capture_output=True, text=True, check=True
    )
    direct = pipelines.run(weather=GREENSBORO, out="direct", direct=True)
    said = [line for line in done.stderr.splitlines() if not line.endswith("cases")]
    assert said == [f"Note: {warning}" for warning in direct.warnings]
    pd.testing.assert_frame_equal(by_case("results"), by_case("direct"))

    of_run = {"flow_runs": {"name": {"any_": [stored("runs")["run_id"][0]]}}}
    [flow_run] = api(server, "/flow_runs/filter", of_run)
    tasks = {
        task["name"].split()[0]: task["state_type"]
        for task in api(server, "/task_runs/filter", of_run)
    }
    assert tasks == dict.fromkeys(
        ["ingest", "solve", "aggregate", "store", "summarize"], "COMPLETED"
    )
    assert flow_run["parameters"]["weather"] == str(GREENSBORO)
    artifacts = {each["key"]: each for each in api(server, "/artifacts/filter", of_run)}
    summary = artifacts["pvte-summary"]
    assert (flow_run["state_type"], len(json.loads(summary["data"]))) == ("COMPLETED", 6)


def test_a_terminal_is_told_what_the_run_waits_for(server, pvte, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "Starting Prefect" in pvte("run", "--site", "beirut", "--design", "pv").err


def test_compiling_is_reported_and_running_compiled_code_is_not():
    doubled = numba.njit(lambda x: 2 * x)
    waits = []
    with naming_waits_to(waits.append), reporting_compilation():
        doubled(1)
        doubled(2)
    assert waits == ["Compiling the solver, which later runs reuse"]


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
    # Through pvte, which first completes a commit that Ctrl-C broke off.
    of_run = {"flow_runs": {"name": {"any_": [pipelines.runs()["run_id"][0]]}}}
    assert api(server, "/flow_runs/filter", of_run)[0]["state_type"] == "CRASHED"


def tasks_of(server, run_id):
    of_run = {"flow_runs": {"name": {"any_": [run_id]}}}
    return sorted(task["name"] for task in api(server, "/task_runs/filter", of_run))


def flow_run_of(server, run_id):
    [found] = api(server, "/flow_runs/filter", {"flow_runs": {"name": {"any_": [run_id]}}})
    return found


def test_a_subflow_of_the_users_own(on_server, server, capsys):
    """The manual's example, and `run` and a failure within a flow."""
    [example] = (text for kind, text in blocks("docs/prefect.md") if "@flow" in text)
    Path("bad.csv").write_text("nothing")
    Path("s.toml").write_text('[sites.bad]\nweather = "bad.csv"\n[sites.beirut]\n[designs.pv]')
    Path("mine.py").write_text(
        f"""{example}
import pvte

@flow
def more():
    print("reused", pvte.run(sites=["madinah"], designs=["teg"]).reused)
    print("rerun", pvte.flows.rerun(overrides={{"te.leg_length": 0.002}}).computed)
    try:
        annual_yield("s.toml")
    except pvte.flows.CasesFailedError as error:
        print("failed", error.run.failed, error.run.computed, error)
more()"""
    )
    runpy.run_path("mine.py")
    printed = capsys.readouterr().out
    assert "reused 1\nrerun 1\nfailed 1 1 bad: bad.csv: The file is in no known" in printed
    run_ids = list(pipelines.runs()["run_id"])
    assert all(flow_run_of(server, run_id)["parent_task_run_id"] for run_id in run_ids)
    assert flow_run_of(server, run_ids[0])["parameters"]["sites"] == ["madinah"]
    steps = [
        *(f"{step} madinah" for step in ("aggregate", "ingest", "solve", "store")),
        "summarize",
    ]
    wait_for(lambda: tasks_of(server, run_ids[0]) == steps)


def test_deployed_to_a_process_work_pool(on_server, server):
    from prefect.workers.process import ProcessWorker

    [example] = (text for kind, text in blocks("docs/prefect.md") if "work_pool_name" in text)
    Path("study.toml").write_text("[sites.beirut]\n[designs.pv]")
    template = ProcessWorker.get_default_base_job_template()
    api(server, "/work_pools/", {"name": "solar", "type": "process", "base_job_template": template})
    exec(example, {})
    deployed = api(server, "/deployments/name/pvte-run/weekly")
    run = api(server, f"/deployments/{deployed['id']}/create_flow_run", {})["id"]

    def ending():
        state = api(server, f"/flow_runs/{run}")["state_type"]
        return state not in ("SCHEDULED", "PENDING", "RUNNING") and state

    prefect = Path(PVTE).with_name("prefect")
    with started(prefect, "worker", "start", "--pool", "solar", **prefect_settings(server)):
        assert wait_for(ending) == "COMPLETED"
    api(server, f"/deployments/{deployed['id']}/pause_deployment", {})
    assert stored("runs")[["command", "status"]].to_numpy().tolist() == [["serve", "computed"]]

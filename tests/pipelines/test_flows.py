import json
import os
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from tests.support import (
    GREENSBORO,
    PVTE,
    api,
    by_case,
    started,
    stored,
    wait_for,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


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

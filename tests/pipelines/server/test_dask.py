import os
import re
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pandas as pd
import pytest

import pipelines
from pipelines.simulation import cases as _cases
from tests.support import GREENSBORO, PVTE, assert_gone, by_case, started, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]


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


def test_dask_local_computes_the_cases_and_leaves_no_process(server):
    with started(PVTE, "run", "--site", "beirut", "--design", "teg", "--dask", "local") as run:
        wait_for(lambda: len(run.children()) > 1)
        children = run.children(recursive=True)
        assert run.wait(120) == 0
        assert_gone(children)
    assert len(by_case("results")) == 1
    assert "Traceback" not in Path("log").read_text()


def test_dask_local_takes_work_only_from_its_own_run(server):
    from distributed import Client
    from prefect import flow
    from prefect.context import FlowRunContext

    from pipelines.server.connection import connected
    from pipelines.server.dask import tasks_on

    @flow
    def look_at_the_cluster():
        with tasks_on("local"):
            scheduler = FlowRunContext.get().task_runner.client.cluster.scheduler
            addresses = [scheduler.address, *scheduler.workers]
            assert all(address.startswith("tls://127.0.0.1:") for address in addresses)
            with pytest.raises(OSError, match=r"closed|Timed out"):
                Client(scheduler.address.replace("tls", "tcp"), timeout=1, set_as_default=False)
            with closing(HTTPConnection("127.0.0.1", scheduler.http_server.port)) as connection:
                connection.request("GET", "/info/main/logs.html")
                return connection.getresponse().status

    with connected(server):
        assert look_at_the_cluster() == 404


def test_a_scheduler_address_that_is_not_valid_is_explained(server, pvte):
    failed = pvte("run", "--site", "beirut", "--dask", "nonsense://127.0.0.1", expect=1)
    assert "No Dask scheduler answers at nonsense://127.0.0.1" in failed.err


def test_a_run_says_that_it_waits_for_a_worker_and_goes_on_when_one_comes(server, tmp_path):
    dask = Path(PVTE).with_name("dask")
    file = tmp_path / "scheduler.json"
    quiet = "--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"
    quiet += ("--dashboard-address", "127.0.0.1:0")
    with started(dask, "scheduler", "--port", 0, *quiet):
        written = wait_for(
            lambda: file.exists() and re.search(r"tcp://[\d.:]+\"", file.read_text())
        )
        address = written[0].strip('"')
        with started(PVTE, "run", "--site", "beirut", "--design", "teg", "--dask", address) as run:
            wait_for(lambda: f"Dask has no worker at {address}" in Path("log").read_text())
            with started(dask, "worker", *quiet, "--no-nanny", "--nthreads", 1):
                assert run.wait(120) == 0
    assert len(by_case("results")) == 1

import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pandas as pd
import psutil
import pytest

import pipelines
from pipelines.runner.workers import CORES
from pipelines.simulation import cases as _cases
from tests.small_store import write_project
from tests.support import PVTE, assert_gone, by_case, started, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]


def test_a_run_waits_for_a_worker_and_finishes_although_one_is_killed(server, monkeypatch, recwarn):
    monkeypatch.setattr(_cases, "_CASES_IN_BATCH", 20)
    monkeypatch.setattr("pipelines.server.dask._BETWEEN_LOOKS_S", 0.1)
    dask, file = Path(PVTE).with_name("dask"), Path("scheduler.json").absolute()
    quiet = "--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"
    quiet += ("--dashboard-address", "127.0.0.1:0")
    worker = dask, "worker", *quiet, "--no-nanny", "--nthreads", 1
    write_project()
    study = {"study": "s.toml", "sweep": {"te.leg_length": "0.001:0.01:100"}, "hourly": False}

    def kill_the_first(site, done, total):
        if done == 1:
            first.kill()

    with started(dask, "scheduler", "--port", 0, *quiet):
        written = wait_for(lambda: file.exists() and re.search(r'(tcp://.*?)"', file.read_text()))
        thread = ThreadPoolExecutor(1)
        run = thread.submit(pipelines.run, **study, dask=written[1], progress=kill_the_first)
        thread.shutdown(wait=False)
        waiting = f"Dask has no worker at {written[1]}"
        wait_for(lambda: any(waiting in str(each.message) for each in recwarn))
        with started(*worker) as first:
            assert first.wait(120) == -signal.SIGKILL
        with started(*worker):
            assert (run.result(120).computed, run.result().failed) == (100, 0)
    pipelines.run(**study, out="direct", direct=True)
    pd.testing.assert_frame_equal(by_case("results"), by_case("direct"))


def test_dask_local_takes_work_only_from_its_own_run_and_leaves_no_process(server, capfd):
    from distributed import Client
    from prefect.context import FlowRunContext

    workers = []

    def look_at_the_cluster(*_):
        cluster = FlowRunContext.get().task_runner.client.cluster
        scheduler = cluster.scheduler
        addresses = [scheduler.address, *scheduler.workers]
        assert all(address.startswith("tls://127.0.0.1:") for address in addresses)
        with pytest.raises(OSError, match=r"closed|Timed out"):
            Client(scheduler.address.replace("tls", "tcp"), timeout=1, set_as_default=False)
        with closing(HTTPConnection("127.0.0.1", scheduler.http_server.port)) as connection:
            connection.request("GET", "/info/main/logs.html")
            assert connection.getresponse().status == 404
        workers.extend(psutil.Process(nanny.pid) for nanny in cluster.workers.values())

    write_project()
    run = pipelines.run("s.toml", dask="local", progress=look_at_the_cluster)
    assert (run.computed, len(by_case("results")), len(workers)) == (1, 1, CORES)
    assert_gone(workers)
    assert "Traceback" not in capfd.readouterr().err


def test_a_scheduler_address_that_is_not_valid_is_explained(server, pvte):
    failed = pvte("run", "--site", "beirut", "--dask", "nonsense://127.0.0.1", expect=1)
    assert "No Dask scheduler answers at nonsense://127.0.0.1" in failed.err

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import psutil
import pytest

import pipelines
from _pvte_shared.errors import InputError
from pipelines._run import workers
from pipelines._simulate.cases import Batch
from tests.support import PVTE, assert_gone, by_case, needs_signals, started, stored, wait_for

SWEEP = {"sites": ["Madinah"], "designs": ["teg"], "sweep": {"te.leg_length": "0.001:0.002:60"}}
LARGE = "run --direct --site Madinah --design teg --sweep te.leg_length=0.001:0.002:20000"
needs_two_cores = pytest.mark.skipif(workers.CORES < 2, reason="one core gets no worker")


def workers_of(process):
    children = process.children()
    return [child for child in children if "worker_process" in str(child.as_dict(["cmdline"]))]


@pytest.fixture
def by_worker(monkeypatch):
    """Gives a small sweep a worker, and lists the cases that come back from it."""
    cases, compute = [], workers.Worker.compute

    def noting(worker, batch):
        rows = compute(worker, batch)
        cases.extend(rows.labels)
        return rows

    monkeypatch.setattr(workers, "CORES", 2)
    monkeypatch.setattr(workers, "_CASES_WORTH_A_WORKER", 60)
    monkeypatch.setattr(workers.Worker, "compute", noting)
    return cases


def test_a_worker_gives_the_same_rows_and_ends_with_the_run(by_worker, monkeypatch):
    Path("weather.py").write_text("raise SystemExit('a file of the user was run')")
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    shared = pipelines.run(**SWEEP, direct=True, out="shared")
    assert len(by_worker) >= 25
    assert workers_of(psutil.Process()) == []
    monkeypatch.setattr(workers, "_CASES_WORTH_A_WORKER", 61)
    by_worker.clear()
    alone = pipelines.run(**SWEEP, direct=True, out="alone")
    assert (by_worker, shared.computed, shared.warnings) == ([], 60, alone.warnings)
    pd.testing.assert_frame_equal(by_case("shared"), by_case("alone"), check_exact=True)


def test_a_lost_worker_loses_no_case_and_the_run_says_so(by_worker, monkeypatch):
    def kill_the_worker(*_):
        workers_of(psutil.Process())[0].kill()

    monkeypatch.setattr("pipelines._api._refuse_early", kill_the_worker)
    done = pipelines.run(**SWEEP, direct=True)
    assert (done.computed, done.failed, len(stored("annual")), by_worker) == (60, 0, 60, [])
    assert sum("A worker process ended early" in warning for warning in done.warnings) == 1


def test_a_worker_survives_a_batch_that_raises(greensboro):
    with closing(workers.Worker()) as worker:
        assert worker.compute("no batch") is None
        assert worker.compute(Batch("empty", greensboro, [], hourly=False)).site == "empty"


def test_threads_do_the_work_where_no_process_can_start(by_worker, monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert (pipelines.run(**SWEEP, direct=True).computed, by_worker) == (60, [])


def test_bad_input_leaves_no_worker(by_worker):
    with pytest.raises(InputError, match="not both"):
        pipelines.run(**SWEEP, direct=True, dask="local")
    assert workers_of(psutil.Process()) == []


@needs_two_cores
def test_a_script_needs_no_main_guard():
    Path("sweep.py").write_text(
        f"""import pvte, pipelines._run.workers as workers
workers._CASES_WORTH_A_WORKER = 60
done = pvte.run(**{SWEEP}, direct=True)
print(done.computed, any("worker" in warning for warning in done.warnings))"""
    )
    ran = subprocess.run([sys.executable, "sweep.py"], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("60 False\n", "")


@needs_signals
@needs_two_cores
@pytest.mark.parametrize("stop", ["kill -9", "Ctrl-C"])
def test_no_worker_outlives_a_stopped_run(stop):
    with started(PVTE, *LARGE.split()) as run:
        wait_for(lambda: len(list(Path("results/annual").glob("2*.parquet"))) > 1)
        its_workers = workers_of(run)
        assert its_workers
        if stop == "kill -9":
            run.kill()
        else:
            os.killpg(run.pid, signal.SIGINT)
        assert_gone([run, *its_workers])
    assert "Traceback" not in Path("log").read_text()
    assert stored("annual")["case_id"].is_unique

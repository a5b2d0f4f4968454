import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import loky
import pandas as pd
import psutil
import pytest

import pipelines
from pipelines.runner import workers
from pipelines.simulation.cases import Batch
from pvte_common.errors import InputError
from tests.support import (
    PVTE,
    assert_gone,
    by_case,
    needs_signals,
    sigint_handled_by,
    started,
    stored,
    wait_for,
)

pytestmark = pytest.mark.process

SWEEP = {"sites": ["Madinah"], "designs": ["teg"], "sweep": {"te.leg_length": "0.001:0.002:60"}}
LARGE_RUN = "run --direct --site Madinah --design teg --sweep te.leg_length=0.001:0.002:20000"
needs_two_cores = pytest.mark.skipif(workers.CORES < 2, reason="one core gets no worker")


def workers_of(process):
    """Return a process's workers, without the helper processes of their pools."""
    return [
        child for child in process.children() if "popen_loky" in str(child.as_dict(["cmdline"]))
    ]


def write_files_that_must_not_run(*names):
    for name in names:
        Path(name).write_text(f"open({str(Path('was_run').absolute())!r}, 'w')")


@pytest.fixture
def worker_cases(monkeypatch):
    """Give a small sweep a worker, and list the cases that come back from it."""
    cases, compute = [], workers.Worker.compute

    def compute_and_list(worker, batch):
        rows = compute(worker, batch)
        cases.extend(rows.labels)
        return rows

    monkeypatch.setattr(workers, "CORES", 2)
    monkeypatch.setattr(workers, "_CASES_PER_WORKER", 60)
    monkeypatch.setattr(workers.Worker, "compute", compute_and_list)
    return cases


@pytest.fixture
def worker(monkeypatch):
    monkeypatch.setattr(workers, "CORES", 2)
    with workers.workers_for(1000) as [one]:
        yield one


@pytest.fixture
def empty_batch(greensboro):
    return Batch("empty", greensboro, [], hourly=False)


def test_a_worker_gives_the_same_rows_and_ends_with_the_run(worker_cases, monkeypatch, tmp_path):
    write_files_that_must_not_run("weather.py")
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PYTHONWARNINGS", "default")
    environment = dict(os.environ)
    shared = pipelines.run(**SWEEP, direct=True, out="shared")
    assert len(worker_cases) >= 25
    assert workers_of(psutil.Process()) == []
    assert sorted(path.name for path in tmp_path.iterdir()) == ["shared", "weather.py"]
    assert dict(os.environ) == environment

    monkeypatch.setattr(workers, "_CASES_PER_WORKER", 61)
    worker_cases.clear()
    alone = pipelines.run(**SWEEP, direct=True, out="alone")
    assert (worker_cases, shared.computed, shared.warnings) == ([], 60, alone.warnings)
    pd.testing.assert_frame_equal(by_case("shared"), by_case("alone"), check_exact=True)


def test_a_lost_worker_loses_no_case_and_the_run_says_so(worker_cases, monkeypatch):
    compute = workers.Worker.compute

    def kill_and_compute(worker, batch):
        workers_of(psutil.Process())[0].kill()
        return compute(worker, batch)

    monkeypatch.setattr(workers.Worker, "compute", kill_and_compute)
    done = pipelines.run(**SWEEP, direct=True)
    assert (done.computed, done.failed, len(stored("annual")), worker_cases) == (60, 0, 60, [])
    assert sum("A worker process ended early" in warning for warning in done.warnings) == 1


def test_a_worker_that_dies_with_a_batch_under_way_is_noticed(worker, empty_batch):
    [process] = workers_of(psutil.Process())
    process.suspend()
    with ThreadPoolExecutor(1) as thread:
        rows = thread.submit(worker.compute, empty_batch)
        wait_for(worker.file.exists)
        process.kill()
        assert isinstance(rows.exception(), BrokenExecutor)


@needs_signals
def test_a_worker_survives_ctrl_c_at_its_start_and_a_batch_that_raises(empty_batch, monkeypatch):
    monkeypatch.setattr(workers, "CORES", 2)
    with sigint_handled_by(signal.default_int_handler), workers.workers_for(1000) as [worker]:
        workers_of(psutil.Process())[0].send_signal(signal.SIGINT)
        with pytest.raises(AttributeError):
            worker.compute("no batch")
        assert worker.compute(empty_batch).site == "empty"
        assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


@pytest.mark.parametrize("obstacle", ["no Python", "no semaphores", "a daemon process"])
def test_threads_do_the_work_where_no_process_can_start(obstacle, worker_cases, monkeypatch):
    def refuse(*_, **__):
        raise OSError("Function not implemented")

    if obstacle == "no Python":
        monkeypatch.setattr(sys, "executable", "no-such-python")
    elif obstacle == "no semaphores":
        monkeypatch.setattr(loky, "ProcessPoolExecutor", refuse)
    else:
        monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert (pipelines.run(**SWEEP, direct=True).computed, worker_cases) == (60, [])


def test_threads_do_the_work_if_the_temporary_folder_is_full(worker_cases, monkeypatch):
    def refuse(*_):
        refused.append(True)
        raise OSError("No space left on device")

    refused = []
    monkeypatch.setattr(workers, "_write", refuse)
    assert (pipelines.run(**SWEEP, direct=True).computed, worker_cases) == (60, [])
    assert refused


def test_bad_input_leaves_no_worker(worker_cases):
    with pytest.raises(InputError, match="not both"):
        pipelines.run(**SWEEP, direct=True, dask="local")
    assert workers_of(psutil.Process()) == []


@needs_two_cores
def test_a_script_needs_no_main_guard():
    Path("sweep.py").write_text(
        f"""import multiprocessing, pvte, pipelines.runner.workers as workers
workers._CASES_PER_WORKER = 60
alive = set()
count_workers = lambda *_: alive.add(len(multiprocessing.active_children()))
done = pvte.run(**{SWEEP}, direct=True, progress=count_workers)
print(done.computed, alive, any("worker" in warning for warning in done.warnings))"""
    )
    ran = subprocess.run([sys.executable, "sweep.py"], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("60 {1} False\n", "")


@needs_signals
@needs_two_cores
@pytest.mark.parametrize("stop", ["kill -9", "Ctrl-C"])
def test_no_worker_or_helper_outlives_a_stopped_run(stop, tmp_path):
    write_files_that_must_not_run("weather.py", "signal.py")
    with (
        sigint_handled_by(signal.SIG_IGN),  # as when the tests are a background job
        started(PVTE, *LARGE_RUN.split(), TMPDIR=str(tmp_path)) as run,
    ):
        wait_for(lambda: len(list(Path("results/annual").glob("2*.parquet"))) > 1)
        assert workers_of(run)
        assert list(tmp_path.glob("pvte-worker-*"))
        children = run.children(recursive=True)
        if stop == "kill -9":
            run.kill()
        else:
            os.killpg(run.pid, signal.SIGINT)
        assert_gone([run, *children])
        assert run.wait() == (-signal.SIGKILL if stop == "kill -9" else 130)
    log = Path("log").read_text()
    assert "Traceback" not in log
    assert "leaked" not in log
    assert not Path("was_run").exists()
    assert not list(tmp_path.glob("pvte-worker-*"))
    assert stored("annual")["case_id"].is_unique

import base64
import json
import multiprocessing
import os
import re
import signal
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pandas as pd
import psutil
import pvlib
import pytest

ROOT = Path(__file__).parents[1]
PVTE = str(Path(sys.executable).with_name("pvte"))
PVLIB_DATA = Path(pvlib.__file__).parent / "data"
GREENSBORO, MIAMI = PVLIB_DATA / "723170TYA.CSV", PVLIB_DATA / "12839.tm2"
SAMPLES = ROOT / "tests/weather/sample_logs"
PLACE = {"latitude": 36.1, "longitude": -79.95, "altitude": 273}
DOLLARS = {"exchange_rate": 1}  # confirms a tariff that would be taken for cents
PLACE_KEYS = "latitude = 36.1\nlongitude = -79.95\n"
CASE_TABLES = "hourly", "monthly", "loss_calendar", "loss_regimes", "exergy", "cases", "annual"


@cache
def _read_by_pvlib(path):
    return (pvlib.iotools.read_tmy2 if path == MIAMI else pvlib.iotools.read_tmy3)(path)[0]


def pvlib_year(path):
    """One of pvlib's own typical years, by pvlib's reader, which is slow and so runs only once."""
    return _read_by_pvlib(path).copy()


def greensboro_table(year=1990):
    """Greensboro's year by pvlib alone, stamped at the end of each hour."""
    data = pvlib_year(GREENSBORO)
    timestamps = pd.date_range(f"{year}-01-01 01:00", periods=8760, freq="h", tz=data.index.tz)
    columns = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]
    return data[columns].astype(float).set_axis(timestamps.rename("time"))


def stored(table, out="results"):
    return pd.read_parquet(Path(out, table))


def api(server, path, body=None, headers=None):
    data = None if body is None else json.dumps(body).encode()
    headers = {"Content-Type": "application/json", **(headers or {})}
    if server.password:
        headers["Authorization"] = f"Basic {base64.b64encode(server.password.encode()).decode()}"
    for retries_left in reversed(range(20)):
        try:
            with build_opener(ProxyHandler({})).open(
                Request(server.url + path, data, headers)
            ) as got:
                return json.load(got)
        except HTTPError as error:
            if error.code != 503 or not retries_left:  # 503 asks to retry: its SQLite is busy
                raise
            time.sleep(0.2)
    return None


def prefect_settings(server):
    """What `pvte serve` tells a user to set for Prefect's own commands."""
    return {"PREFECT_API_URL": server.url, "PREFECT_API_AUTH_STRING": server.password}


def wait_for(condition, seconds=120):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"The condition was still false after {seconds} s."
        time.sleep(0.05)
    return found


@contextmanager
def sigint_handled_by(handler):
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def started(*command, **environment):
    """Run a command as a terminal would, with its output in the file `log`, and then kill it."""
    # A background job ignores SIGINT, and its children would inherit that.
    with Path("log").open("a") as log, sigint_handled_by(signal.default_int_handler):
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
    """Wait until all the processes have ended."""

    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    wait_for(lambda: not any(map(running, processes)), 30)


def by_case(out):
    return stored("annual", out).sort_values("case_id", ignore_index=True)


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"```(\w+)\n(.*?)```", page(name), re.DOTALL)


def needs_signals(test):
    only_posix = pytest.mark.skipif(os.name != "posix", reason="needs kill -9 and a fork server")
    return pytest.mark.process(only_posix(test))


def in_process(target, **arguments):
    """Run a function of `tests.store_processes` in a fork that has the libraries loaded."""
    os.environ["PYTHONPATH"] = str(ROOT)  # for the fork server, which gets no sys.path
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.store_processes"])
    from tests import store_processes

    process = context.Process(
        target=getattr(store_processes, target), args=(Path.cwd(),), kwargs=arguments
    )
    process.start()
    return process


def of_kind(findings, kind):
    return [each for each in findings if each.kind == kind]


def finding(source, kind):
    """The one finding of a kind, in Results, a Run or a results folder."""
    from pvte import Results

    results = source if isinstance(source, Results) else Results(source)
    [found] = of_kind(results.findings, kind)
    return found

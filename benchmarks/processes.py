"""Benchmarks of whole pvte commands, including their start-up. They need Linux."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from select import select
from statistics import median

import numpy as np
import psutil

from benchmarks.timing import GREENSBORO, agree, at_most, seconds, show
from pipelines import query

PVTE = Path(sys.executable).with_name("pvte")


def measure_command(*arguments, cores=2):
    """Return the seconds and peak megabytes of a pvte command and its worker processes."""
    chosen, start = sorted(os.sched_getaffinity(0))[:cores], time.perf_counter()
    child = psutil.Popen(
        [PVTE, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, chosen),
    )
    ended, peaks = os.pidfd_open(child.pid), {}
    while not select([ended], [], [], 1)[0]:  # seldom, as looking takes time from a core
        with suppress(psutil.Error, OSError, TypeError):  # it has just ended
            for worker in child.children() if "--direct" in arguments else ():
                status = Path(f"/proc/{worker.pid}/status").read_text()
                peaks[worker.pid] = int(re.search(r"VmHWM:\s*(\d+)", status)[1])
    _, status, usage = os.wait4(child.pid, 0)
    os.close(ended)
    agree(f"Exit status of pvte {arguments}", status, 0, 0)
    return time.perf_counter() - start, (usage.ru_maxrss + sum(peaks.values())) / 1024


def sweeps(folder, pvwatts_s):
    def sweep(fills, cores, out):
        grid = "te.leg_length=0.0005:0.01:100:log", f"te.fill_factor=0.01:1:{fills}:log"
        options = "run", "--direct", "--weather", GREENSBORO, "--design", "teg", "--out", out
        shutil.rmtree(out, ignore_errors=True)
        return measure_command(*options, "--sweep", grid[0], "--sweep", grid[1], cores=cores)

    out, other = folder / "two", folder / "one"
    rounds = [(sweep(10, 2, out), sweep(100, 2, out), sweep(100, 1, other)) for _ in range(3)]
    (small, small_mb), (two, two_mb), (one, _) = np.median(rounds, axis=0)
    runs = two / pvwatts_s
    show(
        "10,000 cases, in PVWatts runs", f"{two:.1f} s", "", f"{runs:.0f} runs", "400", runs <= 400
    )
    show(
        "  memory, beside 1,000 cases",
        f"{two_mb:.0f} MB",
        f"{small_mb:.0f} MB",
        "",
        "1 GB",
        two_mb < 1000,
    )
    show(
        "  beside one core",
        f"{two:.1f} s",
        f"{one:.1f} s",
        f"{one / two:.2f}x faster",
        "1.5x",
        one >= 1.5 * two,
    )
    at_most("  beside 1,000 cases", two, small, 11)
    sql = "SELECT count(*) AS n, sum(net_kwh_m2) AS net FROM annual"
    asked = seconds(
        lambda: subprocess.run([PVTE, "query", sql, "--out", out], check=True, capture_output=True)
    )
    show("  pvte query over its annual", f"{asked:.1f} s", "", "", "2 s", asked <= 2)
    agree("Cases", query(sql, out)["n"][0], 10_000, 0)
    agree("Sum on two cores and one", query(sql, out)["net"][0], query(sql, other)["net"][0], 1e-4)


def prefect_overhead(folder):
    os.environ["PREFECT_HOME"] = str(folder / "prefect")
    measure_command("run", "--out", folder / "first")
    times = [
        (
            measure_command("run", "--out", folder / f"flow{i}")[0],
            measure_command("run", "--direct", "--out", folder / f"direct{i}")[0],
        )
        for i in range(3)
    ]
    flow, direct = map(median, zip(*times, strict=True))
    work, more = "default study, Prefect beside --direct", flow - direct
    show(work, f"{flow:.1f} s", f"{direct:.1f} s", f"{more:.1f} s more", "7 s", more <= 7)
    totals = (
        query("SELECT sum(net_kwh_m2) FROM annual", folder / n).iloc[0, 0]
        for n in ("flow0", "direct0")
    )
    agree("Sum through Prefect and direct", *totals, 1e-9)


def first_run(folder):
    """The first run has to compile the solver, and a later one finds it in the cache."""

    def cpu_seconds(number):
        command = [PVTE, "run", "--direct", "--out", folder / f"start{number}"]
        settings = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")}
        before = os.times()
        subprocess.run(command, env=settings, check=True, capture_output=True)
        after = os.times()
        user = after.children_user - before.children_user
        return user + after.children_system - before.children_system

    first = cpu_seconds(0)
    later = median(cpu_seconds(number) for number in (1, 2, 3))
    at_most("CPU of the first run, beside a later one", first, later, 4)


def uncertainty(folder, pvwatts_s):
    chosen = "--weather", GREENSBORO, "--design", "teg-fins", "--out", folder / "uncertain"
    taken, megabytes = measure_command("uncertainty", *chosen)
    runs = taken / pvwatts_s
    show(
        "eleven uncertain inputs, in PVWatts runs",
        f"{taken:.1f} s",
        "",
        f"{runs:.0f} runs",
        "1000",
        runs <= 1000,
    )
    show("  memory", f"{megabytes:.0f} MB", "", "", "1 GB", megabytes < 1000)
    sql = "SELECT len(json_keys(sensitivity)) FROM uncertainties"
    agree("Inputs", query(sql, folder / "uncertain").iloc[0, 0], 11, 0)

"""Whether a store gets slower as small runs pile up in it."""

import shutil
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import pipelines

RUNS = 200
WINDOW = 16  # runs that are averaged, so that two merges are among them
SQL = "SELECT site, design, net_kwh_m2 FROM latest.annual"


def run_and_query(out: Path, number: int) -> tuple[float, float]:
    """The seconds for a year of one new case, with its hourly rows, and for a query of it."""
    changes = {"te.leg_length": 0.001 + 1e-5 * number}
    start = time.perf_counter()
    pipelines.run(sites=["beirut"], designs=["teg"], overrides=changes, out=out, direct=True)
    between = time.perf_counter()
    pipelines.query(SQL, out)
    return between - start, time.perf_counter() - between


def late_and_first():
    """What a run and a query cost around the 200th run, and in a new store.

    All is in one warm process, so no start-up time hides the difference. Old and new take turns,
    so that a busy machine slows both alike.
    """
    with TemporaryDirectory() as scratch:
        old, new = Path(scratch, "old"), Path(scratch, "new")
        for number in range(RUNS - WINDOW):
            run_and_query(old, number)
        late, first = [], []
        for number in range(RUNS - WINDOW, RUNS):
            late.append(run_and_query(old, number))
            first.append(run_and_query(new, number))
            shutil.rmtree(new)
    return [(mean(t[i] for t in late), mean(t[i] for t in first)) for i in (0, 1)]

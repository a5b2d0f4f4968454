"""Kill processes that are changing a store, and check every table after each: `make soak`."""

import random
import shutil
import signal
import sys
import warnings
from collections import Counter
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import pipelines
from pipelines.simulation.columns import ANALYSIS_TABLES, CASE_TABLES, TABLES, schema
from tests.small_store import RELEASED, of_lengths, write_project
from tests.support import in_process, stored

KINDS = "migration", "run", "forced run", "merge", "prune", "prune of hourly rows"
_LENGTHS = range(1, 13)
_TURNS_OF_A_STORE = 15


def contents(out="results"):
    """By table, a digest of each case's rows or the set of a run's, as plain pandas reads them."""
    found = {}
    for table in TABLES:
        rows = stored(table, out) if Path(out, table).exists() else pd.DataFrame({"case_id": []})
        if table in CASE_TABLES:
            released = sorted(set(rows) & _RELEASED_COLUMNS[table])  # the same in either format
            digests = pd.util.hash_pandas_object(rows[released], index=False)
            found[table] = digests.groupby(rows["case_id"]).sum().to_dict()
        else:
            ids = rows.reindex(columns=["run_id", "case_id"]).astype(object).fillna("")
            keys = list(ids.itertuples(index=False))
            assert len(keys) == len(set(keys)), f"{table} has a row twice"
            found[table] = set(keys)
    return found


_RELEASED_CASES = set(stored("annual", RELEASED)["case_id"])
_RELEASED_COLUMNS = {
    table: set(stored(table, RELEASED)) if (RELEASED / table).exists() else {"case_id"}
    for table in CASE_TABLES
}


def may_go(before, runs=(), hourly=False, **_):
    """What a prune is allowed to remove from each table, worked out apart from pvte."""
    theirs = {case for run, case in before["runs"] if run in runs}
    theirs -= {case for run, case in before["runs"] if run not in runs}
    going = {table: set() for table in TABLES}
    for table in ["hourly"] if hourly else CASE_TABLES:
        going[table] = theirs
    for table in [] if hourly else ["runs", *ANALYSIS_TABLES]:
        going[table] = {row for row in before[table] if row.run_id in runs}
    return going


def check(now, before, going, truth):
    for table in TABLES:
        assert set(now[table]) >= set(before[table]) - going[table], f"{table} has lost rows"
    for table in CASE_TABLES:
        assert now[table].items() <= truth[table].items(), f"{table} has a case in part or twice"
        older = _RELEASED_CASES if table == "loss_diagram" else set()
        expected = set() if table == "hourly" else now["annual"].keys() - older
        assert now[table].keys() >= expected, f"{table} lags"
    new = {case for _, case in now["runs"] - before["runs"]}
    assert now["annual"].keys() & now["hourly"].keys() >= new, "a recorded case is not stored"


def choose(dice, before):
    """A kind of work that has something to do, and its arguments."""
    run_ids = sorted({run for run, _ in before["runs"]})
    kinds = ["run", "run", "forced run"]
    kinds += ["merge"] * (len(list(Path("results/annual").iterdir())) > 1)
    kinds += ["prune", "prune of hourly rows"] * (len(run_ids) > 2)
    is_released = Path("results/pvte-store.json").read_text().strip().endswith("1}")
    kind = "migration" if is_released else dice.choice(kinds)
    if kind == "merge":
        return kind, {"work": "prune_in"}
    if "prune" in kind:
        runs = dice.sample(run_ids, 2)
        return kind, {"work": "prune_in", "runs": runs, "hourly": kind != "prune"}
    lengths = dice.sample(_LENGTHS, 1 if is_released else 3)
    return kind, {
        "work": "run_with_analyses",
        "force": kind == "forced run",
        **of_lengths(*lengths),
    }


def soak(kills, seed=1):
    """Returns the kills by the kind of work, and how many broke off a change that had begun."""
    write_project()
    in_process("run_with_analyses", **of_lengths(*_LENGTHS), out="truth").join()
    truth, released = contents("truth"), contents(RELEASED)
    truth = {table: truth[table] | released[table] for table in CASE_TABLES}
    dice, killed, broken_off = random.Random(seed), Counter(), 0
    reach = dict.fromkeys(KINDS, 80.0)  # steps on the disk; it adapts, so that most work is killed
    for turn in range(3 * kills + 10):
        if killed.total() == kills:
            break
        if turn % _TURNS_OF_A_STORE == 0:
            shutil.rmtree("results", ignore_errors=True)
            shutil.copytree(RELEASED, "results")
            before = released
        kind, work = choose(dice, before)
        step, delay = int(dice.uniform(0, reach[kind])), dice.choice([0, dice.uniform(0, 0.003)])
        process = in_process("killed_at", step=step, delay=delay, **work)
        process.join()
        assert process.exitcode in (0, -signal.SIGKILL, -signal.SIGALRM), (turn, kind)
        reach[kind] *= 1.05 if process.exitcode else 0.75
        killed[kind] += bool(process.exitcode)
        going = may_go(before, **work)
        check(now := contents(), before, going, truth)
        if Path("results/_staging/plan.json").exists():
            broken_off += 1
            by_sql, now = _cases_by_sql(), contents()
            assert sorted(by_sql) == sorted(now["annual"])
            assert not Path("results/_staging").exists()
            check(now, before, going, truth)
        if not process.exitcode:
            assert not any(going[table] & set(now[table]) for table in TABLES), "a prune left rows"
            assert all(set(stored(table)) == set(schema(table).names) for table in TABLES)
        before = now
    assert killed.total() == kills
    assert not Path("results/_damaged").exists()
    return killed, broken_off


def _cases_by_sql():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "annual lacks")  # true while a prune is half done
        return pipelines.query("SELECT case_id FROM annual")["case_id"]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, chdir(scratch):
        by_kind, in_a_change = soak(int(sys.argv[1]))
    print(*(f"{kind}: {count}" for kind, count in by_kind.items()), sep="\n")
    print(f"{by_kind.total()} kills, {in_a_change} of them within a change. Nothing was lost.")

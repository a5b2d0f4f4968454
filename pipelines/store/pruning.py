"""Removing runs, or only their hourly rows. An interrupted prune is finished, and no more."""

import errno
import hashlib
import json
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from pipelines.simulation.columns import ANALYSIS_TABLES, CASE_TABLES, TABLES, is_month_id
from pipelines.store import parquet
from pipelines.store.folder import (
    ID_TIME,
    find_run,
    require_writable,
    run_ids,
    study_file,
    unfinished_file,
)
from pipelines.store.kept_weather import only_of
from pipelines.store.missing_records import month_ids_by_case, require_whole_records
from pipelines.store.snapshots import Snapshot, read
from pipelines.store.store import Store
from pipelines.study.run_options import PathLike
from pvte_common.errors import InputError, RunError


class Request(NamedTuple):
    """The arguments of `prune` that choose what goes."""

    runs: list[str] | None
    older_than: float | None
    hourly: bool


def record_file(folder: Path, request: Request) -> Path:
    names = request.runs and sorted(set(request.runs))
    days = None if request.older_than is None else float(request.older_than)
    words = json.dumps([names, days, bool(request.hourly)])
    return folder / f"_pruning-{hashlib.sha256(words.encode()).hexdigest()[:12]}.json"


def record_of(run_ids: list[str]) -> bytes:
    return json.dumps({"runs": run_ids}).encode()


def runs_begun(folder: Path, request: Request) -> list[str]:
    """Return the runs of an interrupted prune with the same words, or none."""
    file = record_file(folder, request)
    if not file.is_file():
        return []
    try:
        return [str(run_id) for run_id in json.loads(file.read_bytes())["runs"]]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{file} is damaged, so it is not known which runs an interrupted prune chose. Nothing "
            "was removed. Delete that file, and prune by the ids that `pvte runs` lists."
        ) from None


_MOST_DAYS = 100_000
_NO_SPACE = errno.ENOSPC, errno.EDQUOT


def prune(
    runs: Sequence[str] | None = None,
    *,
    older_than: float | None = None,
    hourly: bool = False,
    out: PathLike = "results",
    dry_run: bool = False,
) -> pd.DataFrame:
    """Remove runs, or only their hourly rows, and merge the small files that are left.

    A case goes only if no kept run has it. Unlike the command, this does not ask first. After
    an interruption, a call with the same arguments finishes the first one, and removes no more.

    Parameters
    ----------
    runs : sequence of str, optional
        Run ids, "last" or "previous".
    older_than : float, optional
        Choose the runs that are older than this, in days, in place of naming them.
    hourly : bool, default False
        Remove only the hourly rows: those of all runs, unless some are chosen.
    out : path, default "results"
        The results folder.
    dry_run : bool, default False
        Change nothing, and only return what would go.

    Returns
    -------
    pandas.DataFrame
        A row for each chosen run, with the `cases` that go and about how many `megabytes`.

    Raises
    ------
    RunError
        While a run is under way, or a kept run's list of cases is damaged. Nothing is removed.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv"], direct=True)
    >>> pvte.prune(["last"], hourly=True)["cases"].tolist()
    [1]
    """
    names = [runs] if isinstance(runs, str) else runs
    request = Request(None if names is None else list(names), older_than, hourly)
    folder = Path(out)
    chosen = chosen_runs(folder, request)
    if dry_run:
        return planned(folder, chosen, hourly)
    with pruned(folder, request, chosen) as removed:
        return removed


def planned(folder: Path, chosen: list[str], hourly: bool) -> pd.DataFrame:
    """Return what would go with each chosen run."""
    tables = _tables(hourly)
    return read(
        folder, {"runs", "monthly", *tables}, lambda seen: _plan(folder, seen, chosen, tables)
    )


@contextmanager
def pruned(folder: Path, request: Request, chosen: list[str]) -> Iterator[pd.DataFrame]:
    """Remove what the request chose, and yield what went.

    The prune counts as interrupted until the caller has told the user that it is done.
    """
    require_writable(folder)
    store, tables = Store(folder), _tables(request.hourly)
    record = record_file(folder, request)
    with store.locked():
        if chosen and (under_way := store.runs_under_way()):
            raise RunError(
                f"Run {under_way[0]} is under way, and may count on cases that would go. "
                "Nothing was removed. Prune when it has ended."
            )
        seen = Snapshot({t: store.index.intact(store.index.files(t)) for t in TABLES}, [])
        removed, going = _plan(folder, seen, chosen, tables), _cases_only_in(seen, chosen)
        removal = _Removal(
            tables=tables,
            cases=going,
            runs=[] if request.hourly else chosen,
            record={record: record_of(chosen)} if chosen else {},
        )
        try:
            _remove(store, removal)
        except OSError as error:
            if error.errno not in _NO_SPACE:
                raise
            _remove_from_a_full_disk(store, removal)
        try:
            store.merge(fewest=2)
        except OSError as error:
            store.warnings.append(f"Small files were not merged: {error.strerror}.")
    for warning in store.warnings:
        warnings.warn(warning, stacklevel=4)
    yield removed
    record.unlink(missing_ok=True)


def _tables(hourly: bool) -> Sequence[str]:
    return ("hourly",) if hourly else CASE_TABLES


def _plan(folder: Path, seen: Snapshot, chosen: list[str], tables: Sequence[str]) -> pd.DataFrame:
    if chosen:
        require_whole_records(folder, seen, chosen)
    return _sizes_by_run(seen, chosen, tables)


class _Removal(NamedTuple):
    tables: Sequence[str]
    cases: Collection[str]
    runs: list[str]
    record: dict[Path, bytes]  # by which the same command finishes what a kill broke off


def _remove(store: Store, removal: _Removal) -> None:
    """Remove `annual` first, so that its cases are always whole.

    The table `runs` goes last, since it tells which cases are left to remove.
    """
    tables, cases, runs, record = removal
    store.journal.change(record)
    store.prepare({})
    for table in reversed(tables):
        edit = partial(parquet.without, case_ids=cases)
        store.rewrite(table, store.index.holding(table, cases), edit)
    if runs:
        files = (file(store.folder, run) for run in runs for file in (study_file, unfinished_file))
        store.journal.change({}, [*files, *only_of(store.folder, runs)])
        for table in (*ANALYSIS_TABLES, "runs"):
            store.rewrite(table, store.index.files(table), partial(parquet.without_runs, ids=runs))


def _remove_from_a_full_disk(store: Store, removal: _Removal) -> None:
    """Make room with the files that go whole, and then write the others one at a time."""
    store.delete_whole_files(reversed(removal.tables), removal.cases)
    store.bytes_in_one_change = 0
    try:
        _remove(store, removal)
    except OSError as error:
        if error.errno not in _NO_SPACE:
            raise
        raise RunError(
            f"The disk is too full to finish pruning {store.folder}: some cases share a file with "
            "others that stay, and that file must be written again. `pvte prune --hourly` needs "
            "no free space. Free some with that or otherwise, and give this command again."
        ) from None


def chosen_runs(folder: Path, request: Request) -> list[str]:
    begun = runs_begun(folder, request)
    if begun:
        return begun
    names, days, hourly = request
    every = run_ids(folder)
    if days is None:
        if names is None:
            return every if hourly else []
        return sorted({find_run(folder, name) for name in names})
    if names is not None:
        raise InputError("Choose runs by name or by age, not both.")
    if not 0 <= days <= _MOST_DAYS:
        raise InputError(f"{days:g} is no age. Give a number of days from 0 to {_MOST_DAYS}.")
    limit = f"{datetime.now(UTC) - timedelta(days):{ID_TIME}}"
    return [run_id for run_id in every if run_id < limit]


def _cases_only_in(seen: Snapshot, chosen: list[str]) -> dict[str, str]:
    """Return the cases that no other run has, each with the last chosen run that has it."""
    rows = seen.dataset("runs").to_table(["run_id", "case_id", "status"]).to_pandas()
    rows = rows[rows["status"] != "failed"].sort_values("run_id")
    kept = rows.loc[~rows["run_id"].isin(chosen), "case_id"]
    rows = rows[~rows["case_id"].isin(kept)]
    going = dict(zip(rows["case_id"], rows["run_id"], strict=True))
    return going | _months_only_in(seen, going, set(kept), chosen)


def _months_only_in(
    seen: Snapshot, going: dict[str, str], kept: set[str], chosen: list[str]
) -> dict[str, str]:
    """Return the months of growing records whose hourly rows no kept case needs."""
    held = {
        each
        for path in seen.files["hourly"]
        for each in parquet.cases_in(path)
        if is_month_id(each)
    }
    if not (held and chosen):
        return {}
    by_case = month_ids_by_case(seen)
    needed = set().union(*(by_case.get(case_id, ()) for case_id in kept))
    runs = {month: going[case] for case in going for month in by_case.get(case, ())}
    # An interrupted prune may have removed the cases that listed a month.
    return {month: runs.get(month, chosen[-1]) for month in held - needed}


def _sizes_by_run(seen: Snapshot, chosen: list[str], tables: Sequence[str]) -> pd.DataFrame:
    going, sizes = _cases_only_in(seen, chosen), Counter[str]()
    for path in (path for table in tables for path in seen.files[table]):
        cases, size = parquet.cases_in(path), path.stat().st_size
        sizes.update(dict.fromkeys(cases.keys() & going.keys(), size // max(len(cases), 1)))
    if any(map(is_month_id, sizes)):  # the hourly rows of a growing record count as its cases'
        sizes.update(
            {
                case: 0
                for case, own in month_ids_by_case(seen).items()
                if case in going and own & sizes.keys()
            }
        )
    rows = pd.DataFrame({"megabytes": pd.Series(sizes, dtype=float) / 1e6})
    rows.insert(0, "cases", [int(not is_month_id(each)) for each in sizes])
    by_run = rows.groupby(rows.index.map(going)).sum().reindex(chosen, fill_value=0)
    return by_run.rename_axis("run_id").reset_index()

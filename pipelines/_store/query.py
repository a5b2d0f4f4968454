"""SQL over a results folder, through DuckDB."""

import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from _pvte_shared.errors import InputError
from pipelines._store.folder import find_run, require_results
from pipelines._store.missing_cases import missing_case_warnings
from pipelines._store.schemas import ANALYSIS_TABLES, CASE_TABLES, TABLES, schema
from pipelines._store.snapshots import Snapshot, read
from pipelines._study.run_options import PathLike

CURRENT = "current"
_LATEST_OF_EACH = """
    SELECT * FROM stored_runs WHERE status != 'failed'
    QUALIFY run_id = max(run_id) OVER (PARTITION BY site, design)"""
_CASES_OF_EACH = "SELECT run_id, list(case_id) FROM {} WHERE status != 'failed' GROUP BY run_id"
_LISTS_TABLES = "`pvte query` with no SQL lists the tables."
# DuckDB would otherwise download an extension that a query mentions.
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {"autoinstall_known_extensions": False}


def query(
    sql: str | None = None, out: PathLike = "results", run: str | None = None
) -> pd.DataFrame:
    """Run DuckDB SQL over the stored tables.

    ``annual`` and the other tables hold every case ever stored. ``latest.annual`` holds the last
    run's, and ``current.annual`` those of each site and design's own last run.

    Parameters
    ----------
    sql : str, optional
        Without it, the tables and their columns are listed.
    out : path, default "results"
        The results folder.
    run : str, optional
        A run's id, "last" or "current". The plain table names then hold only that run's cases.

    Returns
    -------
    pandas.DataFrame
        The result. The tables of one run have the added column `variant`.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv"], direct=True)
    >>> pvte.query("SELECT site, round(net_kwh_m2) AS kwh_m2 FROM latest.annual")
         site  kwh_m2
    0  beirut   361.0
    """
    folder = Path(out)
    require_results(folder)
    if sql is None:
        columns = [(table, f.name, str(f.type)) for table in TABLES for f in schema(table)]
        return pd.DataFrame(columns, columns=["table", "column", "type"])
    scopes = {"main": find_run(folder, run) if run and run != CURRENT else run or None}
    if "latest" in sql.lower():
        scopes["latest"] = find_run(folder, "last")
    if re.search(rf"\b{CURRENT}\b", sql, re.IGNORECASE):
        scopes[CURRENT] = CURRENT
    # Checking a table means reading it, so leave out those that the SQL cannot mean.
    tables = [t for t in TABLES if re.search(rf"\b{t}\b", sql, re.IGNORECASE)] or list(TABLES)
    rows, notes = read(folder, {"runs", *tables}, partial(_execute, folder, sql, scopes, tables))
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=2)
    return rows


def plain_records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Return rows as dictionaries, with None for what is null."""
    return list(rows.astype(object).where(rows.notna(), None).to_dict("records"))


def _execute(
    folder: Path, sql: str, scopes: dict[str, str | None], tables: list[str], seen: Snapshot
) -> tuple[pd.DataFrame, list[str]]:
    notes = seen.warnings
    with duckdb.connect(config=_OFFLINE) as connection:
        try:
            if not connection.extract_statements(sql):
                raise InputError(f'The SQL is empty. Try "SELECT * FROM annual". {_LISTS_TABLES}')
            connection.execute("SET TimeZone = 'UTC'")
            for table in seen.files:
                connection.register(f"stored_{table}", seen.dataset(table))
            for scope, run_id in scopes.items():
                _add_views(connection, scope, run_id, tables)
                if meant := [t for t in CASE_TABLES if scope in _scopes_of(t, sql)]:
                    runs = f'"{scope}".runs' if run_id else "stored_runs"
                    recorded = dict(connection.execute(_CASES_OF_EACH.format(runs)).fetchall())
                    for table in meant:
                        notes += missing_case_warnings(folder, table, seen.files[table], recorded)
            return connection.execute(sql).df(), notes
        except duckdb.Error as error:
            raise InputError(f"{error}\n{_LISTS_TABLES}") from None


def _scopes_of(table: str, sql: str) -> set[str]:
    prefixes = re.findall(rf'(?:(\w+)"?\s*\.\s*"?)?\b{table}\b(?!"?\.)', sql.lower())
    return {prefix or "main" for prefix in prefixes}


def _add_views(
    connection: duckdb.DuckDBPyConnection, scope: str, run_id: str | None, tables: list[str]
) -> None:
    connection.execute(f'CREATE SCHEMA IF NOT EXISTS "{scope}"')
    if run_id is None:
        for table in tables:
            connection.execute(f"CREATE VIEW {table} AS FROM stored_{table}")
        return
    runs = f'"{scope}".runs'
    if run_id == CURRENT:
        connection.execute(f"CREATE TABLE {runs} AS {_LATEST_OF_EACH}")
    else:
        connection.execute(f"CREATE TABLE {runs} AS FROM stored_runs WHERE run_id = ?", [run_id])
    for table in (table for table in tables if table in CASE_TABLES):
        # The run's own names count: a case keeps those under which it was first stored.
        connection.execute(
            f"""CREATE VIEW "{scope}".{table} AS
            SELECT t.* REPLACE (r.site AS site, r.design AS design), r.variant
            FROM stored_{table} t JOIN {runs} r USING (case_id) WHERE r.status != 'failed'"""
        )
    for table in (table for table in tables if table in ANALYSIS_TABLES):
        connection.execute(
            f"""CREATE VIEW "{scope}".{table} AS
            FROM stored_{table} SEMI JOIN {runs} USING (run_id, site, design)"""
        )

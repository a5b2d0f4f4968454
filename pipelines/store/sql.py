"""SQL over a results folder, through DuckDB."""

import re
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipelines.simulation.columns import (
    ANALYSIS_TABLES,
    CASE_TABLES,
    MONTH_PREFIX,
    TABLES,
    is_month_id,
)
from pipelines.store import parquet
from pipelines.store.missing_records import missing_case_doubts
from pipelines.store.selection import Selection
from pipelines.store.snapshots import Snapshot, read
from pvte_common.doubts import Doubt
from pvte_common.errors import InputError

if TYPE_CHECKING:
    import duckdb

MAIN = "main"  # DuckDB's name for the schema of tables that are named with none
_CASES_OF_EACH = "SELECT run_id, list(case_id) FROM {} WHERE status != 'failed' GROUP BY run_id"
# A growing record keeps each month's rows once, under the id that `monthly` gives that month.
_HOURLY = f"""
    FROM files_of_hourly WHERE NOT starts_with(case_id, '{MONTH_PREFIX}')
    UNION ALL
    SELECT h.* REPLACE (m.case_id AS case_id, m.site AS site, m.design AS design)
    FROM files_of_hourly h JOIN files_of_monthly m ON h.case_id = m.month_id
    WHERE m.case_id NOT IN (SELECT case_id FROM files_of_hourly)"""
_LISTS_TABLES = "`pvte query` with no SQL lists the tables."
# DuckDB would otherwise download an extension that a query mentions.
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {"autoinstall_known_extensions": False}

Scopes = Mapping[str, Selection | None]  # what each schema shows; None is everything stored
Added = Mapping[tuple[str, str], pd.DataFrame]  # further tables, by their schema and name


def select(sql: str, folder: Path, selection: Selection | None = None) -> pd.DataFrame:
    """Run SQL over all that is stored, or over some runs' cases."""
    rows, doubts = select_in(sql, folder, {MAIN: selection}, {})
    for doubt in doubts:
        warnings.warn(str(doubt), stacklevel=3)
    return rows


def select_in(
    sql: str, folder: Path, scopes: Scopes, added: Added
) -> tuple[pd.DataFrame, list[Doubt]]:
    """Return the rows, and a doubt for each damaged file or missing case that they lack."""
    # Checking a table means reading it, so leave out those that the SQL cannot mean.
    tables = [table for table in TABLES if re.search(rf"\b{table}\b", sql, re.IGNORECASE)]
    if not tables and not added:
        tables = list(TABLES)
    if "hourly" in tables and "monthly" not in tables:  # which lists a growing record's months
        tables.append("monthly")
    execute = partial(_execute, folder, sql, scopes, tables, added)
    rows, doubts = read(folder, {"runs", *tables}, execute)
    return rows, list(dict.fromkeys(doubts))


def plain_records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Return rows as dictionaries, with None for what is null."""
    return list(rows.astype(object).where(rows.notna(), None).to_dict("records"))


def scopes_of(table: str, sql: str) -> set[str]:
    """Return the schemas under which some SQL names a table."""
    prefixes = re.findall(rf'(?:(\w+)"?\s*\.\s*"?)?\b{table}\b(?!"?\.)', sql.lower())
    return {prefix or MAIN for prefix in prefixes}


def _execute(
    folder: Path, sql: str, scopes: Scopes, tables: list[str], added: Added, seen: Snapshot
) -> tuple[pd.DataFrame, list[Doubt]]:
    import duckdb  # only now, since `evaluate` needs none

    doubts = seen.doubts
    with duckdb.connect(config=_OFFLINE) as connection:
        try:
            if not connection.extract_statements(sql):
                raise InputError(f'The SQL is empty. Try "SELECT * FROM annual". {_LISTS_TABLES}')
            connection.execute("SET TimeZone = 'UTC'")
            for table in seen.files:
                connection.register(f"files_of_{table}", seen.dataset(table))
            for table in seen.files:
                rows = (
                    _HOURLY if table == "hourly" and _has_months(seen) else f"FROM files_of_{table}"
                )
                connection.execute(f"CREATE VIEW stored_{table} AS {rows}")
            for scope, selection in scopes.items():
                _add_views(connection, scope, selection, tables)
                meant = [table for table in CASE_TABLES if scope in scopes_of(table, sql)]
                if not meant:
                    continue
                runs = f'"{scope}".runs' if selection else "stored_runs"
                recorded = dict(connection.execute(_CASES_OF_EACH.format(runs)).fetchall())
                for table in meant:
                    doubts += missing_case_doubts(folder, table, seen, recorded)
            for (scope, name), rows in added.items():
                connection.register(f"{scope}_{name}", rows)
                connection.execute(f'CREATE SCHEMA IF NOT EXISTS "{scope}"')
                connection.execute(f'CREATE VIEW "{scope}".{name} AS FROM {scope}_{name}')
            return connection.execute(sql).df(), doubts
        except duckdb.Error as error:
            raise InputError(f"{error}\n{_LISTS_TABLES}") from None


def _has_months(seen: Snapshot) -> bool:
    return any(
        is_month_id(each) for path in seen.files["hourly"] for each in parquet.cases_in(path)
    )


def _add_views(
    connection: "duckdb.DuckDBPyConnection",
    scope: str,
    selection: Selection | None,
    tables: list[str],
) -> None:
    connection.execute(f'CREATE SCHEMA IF NOT EXISTS "{scope}"')
    if selection is None:
        for table in tables:
            connection.execute(f"CREATE VIEW {table} AS FROM stored_{table}")
        return
    runs = f'"{scope}".runs'
    if selection.picks is None:
        chosen = f"CREATE TABLE {runs} AS FROM stored_runs WHERE run_id = ?"
        connection.execute(chosen, [selection.newest])
    else:
        connection.register(f"{scope}_picks", selection.picks)
        connection.execute(
            f"""CREATE TABLE {runs} AS FROM stored_runs
            SEMI JOIN {scope}_picks USING (run_id, site, design) WHERE status != 'failed'"""
        )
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

"""The public `query`: SQL over the stored tables, and the comparison that follows from them."""

import re
import warnings
from pathlib import Path

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.history import history_of
from pipelines.simulation.columns import TABLES, schema
from pipelines.store.folder import require_results
from pipelines.store.selection import Selection, choose
from pipelines.store.sql import MAIN, scopes_of, select_in
from pipelines.store.stored_cases import StoredCases
from pipelines.study.run_options import CURRENT, PathLike
from pvte_common.doubts import Doubt, merged
from pvte_common.errors import InputError

_COMPARISON = "comparison"
_HISTORY = "history"
_NAMES_NO_RUN = rf"\b(from|join)\s+{_COMPARISON}\b"


def query(
    sql: str | None = None, out: PathLike = "results", run: str | None = None
) -> pd.DataFrame:
    """Run DuckDB SQL over the stored tables.

    ``annual`` and the other tables hold every case ever stored. ``latest.annual`` holds the last
    run's, and ``current.annual`` those of each site and design's own last run. Those two schemas
    also have ``comparison``, the rows of `compare` with their costs. ``history`` has
    each month of real weather once, for each site and design as it now is.

    Parameters
    ----------
    sql : str, optional
        Without it, the stored tables and their columns are listed.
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
    >>> pvte.query("SELECT site, round(net_kwh_m2) AS kwh_m2 FROM current.annual")
         site  kwh_m2
    0  beirut   394.0
    """
    folder = Path(out)
    require_results(folder)
    if sql is None:
        columns = [(table, f.name, str(f.type)) for table in TABLES for f in schema(table)]
        return pd.DataFrame(columns, columns=["table", "column", "type"])
    scopes: dict[str, Selection | None] = {MAIN: choose(folder, run) if run else None}
    if "latest" in sql.lower():
        scopes["latest"] = choose(folder, "last")
    if re.search(rf"\b{CURRENT}\b", sql, re.IGNORECASE):
        scopes[CURRENT] = choose(folder, CURRENT)
    is_own_name = re.search(rf"\b{_COMPARISON}\s+as\s*\(", sql, re.IGNORECASE)
    if not run and not is_own_name and re.search(_NAMES_NO_RUN, sql, re.IGNORECASE):
        raise InputError(
            "The table comparison is of chosen runs. Write current.comparison or latest.comparison."
        )
    used = set().union(*(scopes_of(table, sql) for table in (*TABLES, _COMPARISON)))
    added = {}
    doubts: list[Doubt] = []
    for scope, selection in scopes.items():
        if selection is None or scope not in used:
            continue
        doubts += selection.doubts
        if scope in scopes_of(_COMPARISON, sql):
            comparison = Comparison(StoredCases(folder, selection))
            rows = comparison.public_table()
            doubts += comparison.doubts
            only_null = [name for name in rows if rows[name].dtype == object]
            added[scope, _COMPARISON] = rows.astype(dict.fromkeys(only_null, "string"))
    if not re.search(rf"\b{_HISTORY}\s+as\s*\(", sql, re.IGNORECASE):
        for scope in scopes_of(_HISTORY, sql) & scopes.keys():
            shown = Comparison(StoredCases(folder, scopes[scope] or choose(folder, CURRENT)))
            added[scope, _HISTORY] = history_of(shown)
    found, of_tables = select_in(sql, folder, scopes, added)
    for doubt in merged([*doubts, *of_tables]):
        warnings.warn(str(doubt), stacklevel=2)
    return found

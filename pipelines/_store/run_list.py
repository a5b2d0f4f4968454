"""The list of a folder's runs."""

import warnings
from pathlib import Path

import pandas as pd

from pipelines._store.folder import about_unfinished, stored_values, unfinished_runs
from pipelines._store.query import query
from pipelines._study.run_options import PathLike
from pipelines._study.study import ANALYSES

_MOST_UNFINISHED = 5
_RUNS = """
    SELECT run_id, min(started_at) AS started_at, any_value(command) AS command,
        any_value(study) AS study, count(DISTINCT site) AS sites,
        count(*) FILTER (status = 'computed') AS computed,
        count(*) FILTER (status = 'reused') AS reused,
        count(*) FILTER (status = 'failed') AS failed,
        string_agg(DISTINCT site, ', ' ORDER BY site) AS site_names,
        string_agg(DISTINCT design, ', ' ORDER BY design) AS design_names
    FROM runs GROUP BY run_id ORDER BY run_id"""


def runs(out: PathLike = "results") -> pd.DataFrame:
    """List the runs in a results folder.

    Parameters
    ----------
    out : path, default "results"
        The results folder.

    Returns
    -------
    pandas.DataFrame
        A row for each run, oldest first: its counts of computed, reused and failed cases, its
        `site_names` and `design_names`, and the `changes` to its presets' parameters.

    Examples
    --------
    >>> import pvte
    >>> shorter = {"te.leg_length": 0.001}
    >>> _ = pvte.run(sites=["beirut"], designs=["teg"], overrides=shorter, direct=True)
    >>> pvte.runs()[["site_names", "design_names", "changes"]]
      site_names design_names              changes
    0     beirut          teg  te.leg_length=0.001
    """
    for run_id in unfinished_runs(Path(out))[-_MOST_UNFINISHED:]:
        warnings.warn(about_unfinished(run_id), stacklevel=2)
    rows = query(_RUNS, out)
    return rows.assign(changes=[_changes(Path(out), run_id) for run_id in rows["run_id"]])


def _changes(folder: Path, run_id: str) -> str:
    study = stored_values(folder, run_id)
    texts = [f"{key}={value}" for key, value in study.get("changes", {}).items()]
    texts += [f"{key} ({len(values)} values)" for key, values in study.get("sweep", {}).items()]
    for analysis, part in ANALYSES.items():
        texts += [f"{key} (varied)" for key in study.get(analysis, {}).get(part, ())]
    if study and "changes" not in study:
        texts.append("(not recorded by this older run)")
    return ", ".join(texts)

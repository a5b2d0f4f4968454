"""The list of a folder's runs."""

import warnings
from pathlib import Path

import pandas as pd

from pipelines.store.folder import require_results, stored_values
from pipelines.store.interrupted_runs import about_unfinished, still_unfinished
from pipelines.store.sql import MAIN, select_in
from pipelines.study.plan import ANALYSES
from pipelines.study.run_options import PathLike

_RUNS = """
    SELECT run_id, min(started_at) AS started_at, any_value(command) AS command,
        any_value(study) AS study, count(DISTINCT site) AS sites,
        count(*) FILTER (status = 'computed') AS computed,
        count(*) FILTER (status = 'reused') AS reused,
        count(*) FILTER (status = 'failed') AS failed,
        string_agg(DISTINCT site, ', ' ORDER BY site) AS site_names,
        string_agg(DISTINCT design, ', ' ORDER BY design) AS design_names,
        min(period_start) AS period_start, max(period_end) AS period_end
    FROM runs LEFT JOIN (
        SELECT case_id, min(period_start) AS period_start, max(period_end) AS period_end
        FROM annual SEMI JOIN (FROM cases WHERE series_id IS NOT NULL) USING (case_id) GROUP BY ALL
    ) USING (case_id)
    GROUP BY run_id ORDER BY run_id"""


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
        `site_names` and `design_names`, the `changes` to its presets' parameters, and the
        `period_start` and `period_end` of its weather, unless that is a typical year. It is
        `unfinished` if it was interrupted or is under way, and no later run has done its work.

    Examples
    --------
    >>> import pvte
    >>> shorter = {"te.leg_length": 0.001}
    >>> _ = pvte.run(sites=["beirut"], designs=["teg"], overrides=shorter, direct=True)
    >>> pvte.runs()[["site_names", "design_names", "changes"]]
      site_names design_names              changes
    0     beirut          teg  te.leg_length=0.001
    """
    folder = Path(out)
    require_results(folder)
    rows, _ = select_in(_RUNS, folder, {MAIN: None}, {})
    if unfinished := still_unfinished(folder):
        warnings.warn(about_unfinished(unfinished), stacklevel=2)
    return rows.assign(
        changes=[_changes(folder, run_id) for run_id in rows["run_id"]],
        unfinished=rows["run_id"].isin(unfinished),
    )


def _changes(folder: Path, run_id: str) -> str:
    study = stored_values(folder, run_id)
    texts = [f"{key}={value}" for key, value in study.get("changes", {}).items()]
    texts += [f"{key} ({len(values)} values)" for key, values in study.get("sweep", {}).items()]
    for analysis, part in ANALYSES.items():
        texts += [f"{key} (varied)" for key in (study.get(analysis) or {}).get(part, ())]
    if study and "changes" not in study:
        texts.append("(not recorded by this older run)")
    return ", ".join(texts)

"""What `run`, `rerun` and the three analyses return."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from _pvte_shared.errors import RunError
from pipelines._analysis.optimum import Optimum
from pipelines._analysis.stored_analyses import analyses_of_run
from pipelines._store.query import plain_records, query
from pipelines._study.sweep import TRIAL_OR_SAMPLE

_SUMMARY = f"""
    SELECT site, design, variant, weather_source, year, partial,
        round(net_kwh_m2_aperture, 2) AS net_kwh_m2_aperture, round(te_share, 5) AS te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 3) AS gain_over_plain_kwh_m2,
        round(te_gain_kwh_m2, 3) AS te_gain_kwh_m2, dominant_loss, hours_over_limit, valid,
        exclusion_reason
    FROM annual WHERE NOT regexp_matches(variant, '{TRIAL_OR_SAMPLE}')
    ORDER BY site, valid DESC, net_kwh_m2_aperture DESC LIMIT 100"""


@dataclass
class Run:
    """What a run did, and its results.

    Attributes
    ----------
    run_id : str
        It starts with the date and time in UTC.
    out : pathlib.Path
        The results folder.
    computed, reused, failed : int
        Counts of cases. A reused case was in the folder already.
    failures, warnings : list of str
        The first reason of failure for each site and design, and everything that was warned of.
    optima : list of Optimum
        The results of `optimize`.

    Examples
    --------
    >>> import pvte
    >>> done = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> done.computed, sorted(done.annual["design"])
    (2, ['pv', 'teg'])
    """

    run_id: str
    out: Path
    computed: int = 0
    reused: int = 0
    failed: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    optima: list[Optimum] = field(default_factory=list)

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The run's rows of `annual`."""
        return query("SELECT * FROM annual", self.out, run=self.run_id)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """The results of `threshold`: the run's rows of that table."""
        return analyses_of_run("thresholds", self.out, self.run_id)

    @cached_property
    def uncertainties(self) -> pd.DataFrame:
        """The results of `uncertainty`, with dictionaries in place of JSON."""
        return analyses_of_run("uncertainties", self.out, self.run_id)

    @property
    def _counts(self) -> str:
        return f"{self.computed} computed, {self.reused} reused, {self.failed} failed"


class CasesFailedError(RunError):
    """A flow has stored what it could, but some cases failed.

    Attributes
    ----------
    run : Run
        What the run did, with the reasons in `failures`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pvte
    >>> failed = pvte.Run("id", Path("results"), failed=1, failures=["roof: Cannot read roof.csv."])
    >>> print(pvte.flows.CasesFailedError(failed))
    roof: Cannot read roof.csv.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        return " ".join(self.run.failures)


def summary_rows(run: Run) -> list[dict[str, Any]]:
    """Return the head of a run's results, in values that JSON can hold."""
    return plain_records(query(_SUMMARY, run.out, run=run.run_id))

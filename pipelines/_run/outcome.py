"""What `run`, `rerun` and `optimize` return."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from _pvte_shared.errors import RunError
from pipelines._analysis.answers import answers
from pipelines._analysis.optimum import Optimum
from pipelines._store.query import query
from pipelines._study.sweep import TRIAL_OR_SAMPLE

_SUMMARY = f"""
    SELECT site, design, variant, weather_source, year, partial,
        round(net_kwh_m2_aperture, 2) AS net_kwh_m2_aperture, round(te_share, 5) AS te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 3) AS gain_over_plain_kwh_m2,
        round(te_gain_kwh_m2, 3) AS te_gain_kwh_m2, dominant_loss, hours_over_limit
    FROM annual WHERE NOT regexp_matches(variant, '{TRIAL_OR_SAMPLE}')
    ORDER BY site, net_kwh_m2_aperture DESC LIMIT 100"""


@dataclass
class Run:
    """What a run did. Its tables are in the folder `out`."""

    run_id: str
    out: Path
    computed: int = 0
    reused: int = 0
    failed: int = 0
    failures: list[str] = field(default_factory=list)  # the first reason for each site and design
    warnings: list[str] = field(default_factory=list)
    optima: list[Optimum] = field(default_factory=list)

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The run's rows of `annual`."""
        return query("SELECT * FROM annual", self.out, run=self.run_id)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """The answers of `threshold`: the run's rows of that table."""
        return answers("thresholds", self.out, self.run_id)

    @cached_property
    def uncertainties(self) -> pd.DataFrame:
        """The answers of `uncertainty`, with dictionaries in place of JSON."""
        return answers("uncertainties", self.out, self.run_id)

    @property
    def _counts(self) -> str:
        return f"{self.computed} computed, {self.reused} reused, {self.failed} failed"


class CasesFailedError(RunError):
    """A flow has stored what it could, but some cases failed. `run` is its outcome."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        return " ".join(self.run.failures)


def summary_rows(run: Run) -> list[dict[str, Any]]:
    """The head of a run's results, in values that JSON can hold."""
    rows = query(_SUMMARY, run.out, run=run.run_id).astype(object)
    return list(rows.where(rows.notna(), None).to_dict("records"))

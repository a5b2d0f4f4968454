"""What `run`, `rerun` and the three analyses return."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from _pvte_shared.doubts import Doubt
from _pvte_shared.errors import RunError
from pipelines._analysis.compare_functions import against_what_it_repeats, compare
from pipelines._analysis.stored_analyses import analyses_of_run
from pipelines._analysis.stored_cases import load_comparison
from pipelines._findings.optimum import Optimum
from pipelines._store.query import plain_records, select
from pipelines._store.selection import Selection
from pipelines._study.economics import Prices
from pipelines._study.sweep import TRIAL_OR_SAMPLE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    failures : list of str
        The first reason of failure for each site and design.
    incidents : list of str
        What went wrong on the way without touching a result, such as the loss of a worker.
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
    incidents: list[str] = field(default_factory=list)
    optima: list[Optimum] = field(default_factory=list)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """All that a reader must know before trusting its results."""
        return load_comparison(self, self.run_id).doubts

    @property
    def warnings(self) -> list[str]:
        """Its doubts as sentences, and then its incidents."""
        return [*map(str, self.doubts), *self.incidents]

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The run's rows of `annual`."""
        return select("SELECT * FROM annual", self.out, Selection(self.run_id))

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """The results of `threshold`: the run's rows of that table."""
        return analyses_of_run("thresholds", self.out, self.run_id)

    @cached_property
    def uncertainties(self) -> pd.DataFrame:
        """The results of `uncertainty`, with dictionaries in place of JSON."""
        return analyses_of_run("uncertainties", self.out, self.run_id)

    @cached_property
    def old_against_new(self) -> pd.DataFrame | None:
        """Of a rerun: its results beside those that it repeats, as `compare_runs` gives them."""
        return against_what_it_repeats(self.out, self.run_id)

    def compare(self, economics: Prices = None) -> pd.DataFrame:
        """Return its cases side by side, as `pvte.compare` does.

        Parameters
        ----------
        economics : Economics or mapping, optional
            Prices in place of the run's.

        Returns
        -------
        pandas.DataFrame
            A row for each case and year.

        Examples
        --------
        >>> import pvte
        >>> done = pvte.run(sites=["beirut"], designs=["teg"], direct=True)
        >>> done.compare()["verdict"].tolist()
        ['no']
        """
        return compare(self, economics=economics)

    def report(self, **options: Any) -> Path:
        """Write its report.

        Parameters
        ----------
        **options
            The keywords of `pvte.report`.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import pvte
        >>> done = pvte.run(sites=["beirut"], designs=["teg"], direct=True)
        >>> done.report().name
        'report.html'
        """
        from pipelines._report.report_page import report

        return report(self, **options)

    def plot(self, kind: str, **options: Any) -> "Figure":
        """Draw one of its figures.

        Parameters
        ----------
        kind : str
            The name of a function of `pvte.figures`.
        **options
            The keywords of `pvte.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> import pvte
        >>> done = pvte.run(sites=["beirut"], designs=["teg"], direct=True)
        >>> figure = done.plot("waterfall")
        """
        from pipelines._figures.plot import plot

        return plot(kind, self, **options)

    def export(self, **options: Any) -> Path:
        """Write it as an Excel workbook.

        Parameters
        ----------
        **options
            The keywords of `pvte.export`.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import pvte
        >>> done = pvte.run(sites=["beirut"], designs=["teg"], direct=True)
        >>> done.export().name
        'results.xlsx'
        """
        from pipelines._report.workbook import export

        return export(self, **options)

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
    return plain_records(select(_SUMMARY, run.out, Selection(run.run_id)))

"""What users hold: the `Results` of a comparison, and the `Run` that computed them."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.comparison_findings import findings_of, findings_of_analyses
from pipelines.comparison.history import history_of
from pipelines.comparison.news import news_of
from pipelines.comparison.tables import compare
from pipelines.comparison.two_runs import against_what_it_repeats
from pipelines.findings.finding import Finding
from pipelines.findings.news import News
from pipelines.findings.optimum import Optimum
from pipelines.simulation.case_source import CaseSource
from pipelines.store.selection import Selection
from pipelines.store.sql import select
from pipelines.store.stored_cases import analyses_of_run, stored_cases
from pipelines.study.economics import Prices
from pipelines.study.run_options import UNNAMED_RUN, PathLike, StoredRun
from pvte_common.errors import RunError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Comparison):
    """Sites and designs side by side: their table, findings, figures, report and workbook.

    `evaluate` returns one that is in memory. Of a sweep or an optimisation, the findings and the
    figures show each site and design's best variant.

    Parameters
    ----------
    out : path or Run, default "results"
        The results folder, or a run.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.
    economics : Economics or mapping, optional
        Prices by key, in place of the run's.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.

    Attributes
    ----------
    sites, designs : list of str
        Their names.
    verdicts : list of Verdict
        For each site and design that has an add-on: whether that is worth it.
    doubts : list of Doubt
        All that was corrected, withheld or noted, and any case that failed.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.Results().designs
    ['pv', 'teg']
    """

    def __init__(
        self,
        out: PathLike | StoredRun | CaseSource = "results",
        run: str = UNNAMED_RUN,
        economics: Prices = None,
        against: str | None = None,
    ) -> None:
        source = out if isinstance(out, CaseSource) else stored_cases(out, run)
        super().__init__(source, economics, against)
        self.require_cases()

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case and year, as `compare` returns it."""
        return self.public_table()

    @cached_property
    def findings(self) -> list[Finding]:
        """Every conclusion, with the answer first."""
        return [*findings_of(self.require_cases()), *findings_of_analyses(self)]

    @cached_property
    def history(self) -> pd.DataFrame:
        """Each month of real weather beside the usual, as the SQL view of that name has it."""
        return history_of(self)

    @cached_property
    def news(self) -> list[News]:
        """What each site's run has brought since that site's run before it."""
        return news_of(self)

    @property
    def warnings(self) -> list[str]:
        """Its doubts as sentences."""
        return list(map(str, self.doubts))

    def compare(self, economics: Prices = None, against: str | None = None) -> pd.DataFrame:
        """Return its cases side by side, as `pvte.compare` does.

        Parameters
        ----------
        economics : Economics or mapping, optional
            Prices in place of its own.
        against : str, optional
            The design that the others are judged against.

        Returns
        -------
        pandas.DataFrame
            A row for each case and year.

        Examples
        --------
        >>> import pvte
        >>> pvte.evaluate(["beirut"], ["teg"]).compare({"price": 0.3})["verdict"].tolist()
        ['no']
        """
        return compare(self, economics=economics, against=against)

    def plot(self, kind: str, **options: Any) -> "Figure":
        """Draw one figure.

        Parameters
        ----------
        kind : str
            The name of a function of `pvte.figures`.
        **options
            The keywords of `pvte.plot`, such as `site`, `design` and `file`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> import pvte
        >>> figure = pvte.evaluate(["beirut"], ["teg"]).plot("waterfall")
        """
        from pipelines.reports.plotting import plot

        return plot(kind, self, **options)

    def report(self, file: PathLike | None = None, **options: Any) -> Path:
        """Write the report, as one HTML file.

        Parameters
        ----------
        file : path, optional
            By default, report.html in the results folder, or else in the working folder.
        **options
            The other keywords of `pvte.report`, such as `title`.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import pvte
        >>> pvte.evaluate(["beirut"], ["teg"]).report("offer.html").name
        'offer.html'
        """
        from pipelines.reports.report_page import report

        return report(self, file=file, **options)

    def export(self, file: PathLike | None = None, **options: Any) -> Path:
        """Write an Excel workbook.

        Parameters
        ----------
        file : path, optional
            By default, results.xlsx in the results folder, or else in the working folder.
        **options
            The other keywords of `pvte.export`.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import pvte
        >>> pvte.evaluate(["beirut"], ["teg"]).export("offer.xlsx").name
        'offer.xlsx'
        """
        from pipelines.reports.workbook import export

        return export(self, file=file, **options)

    def __repr__(self) -> str:
        return f"<Results of {self.designs} at {self.sites}>"

    def __str__(self) -> str:
        from pipelines.reports.short_view import as_text  # the outputs are slow to import

        return as_text(self) if self.sites else repr(self)

    def _repr_html_(self) -> str | None:
        from pipelines.reports.short_view import as_html

        return as_html(self) if self.sites else None


@dataclass
class Run(Results):
    """The `Results` of one run, which also know what that run did.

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
    def source(self) -> CaseSource:  # type: ignore[override]
        """Its cases, which are read only when something is asked of them."""
        return stored_cases(self.out, self.run_id)

    @property
    def warnings(self) -> list[str]:
        """Its doubts as sentences, and then its incidents."""
        return [*super().warnings, *self.incidents]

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

    @property
    def counts(self) -> str:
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

"""What users hold: the `Results` of a comparison, and the `Run` that computed them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.comparison_findings import findings_of, findings_of_analyses
from pipelines.comparison.tables import against_what_it_repeats, compare
from pipelines.findings.finding import Finding
from pipelines.findings.optimum import Optimum
from pipelines.findings.verdict import Verdict
from pipelines.store.selection import Selection
from pipelines.store.sql import plain_records, select
from pipelines.store.stored_cases import analyses_of_run, load_comparison
from pipelines.study.economics import Economics, Prices, changed_prices
from pipelines.study.run_options import UNNAMED_RUN, PathLike, StoredRun
from pipelines.study.sweep import TRIAL_OR_SAMPLE
from pvte_common.doubts import Doubt
from pvte_common.errors import InputError, RunError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results:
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

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.Results().designs
    ['pv', 'teg']
    """

    def __init__(
        self,
        out: PathLike | StoredRun = "results",
        run: str = UNNAMED_RUN,
        economics: Prices = None,
    ) -> None:
        from pipelines.store.stored_cases import load_comparison  # `evaluate` needs no DuckDB

        self._comparison = load_comparison(out, run, economics).require_cases()

    @property
    def sites(self) -> list[str]:
        """The names of the sites."""
        return list(self._comparison.sites)

    @property
    def designs(self) -> list[str]:
        """The names of the designs."""
        return list(self._comparison.designs)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case and year, as `compare` returns it."""
        return self._comparison.public_table()

    @property
    def verdicts(self) -> list[Verdict]:
        """For each site and design that has an add-on: whether that is worth it."""
        return list(self._comparison.verdicts)

    @cached_property
    def findings(self) -> list[Finding]:
        """Every conclusion, with the answer first."""
        return [*findings_of(self._comparison), *findings_of_analyses(self._comparison)]

    @property
    def doubts(self) -> list[Doubt]:
        """All that was corrected, withheld or noted, and any case that failed."""
        return list(self._comparison.doubts)

    @property
    def warnings(self) -> list[str]:
        """Those doubts as sentences."""
        return list(map(str, self.doubts))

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
        from pipelines.reports.short_view import as_text

        return as_text(self._comparison)

    def _repr_html_(self) -> str:
        from pipelines.reports.short_view import as_html

        return as_html(self._comparison)


Source = PathLike | StoredRun | Results  # what a report, a workbook or a figure is made of


def results_of(comparison: Comparison) -> Results:
    results = Results.__new__(Results)
    results._comparison = comparison
    return results


def results_in(out: Source, run: str, economics: Prices = None) -> Results:
    if not isinstance(out, Results):
        return Results(out, run, economics)
    return repriced(out, economics) if economics else out


def repriced(results: Results, economics: Prices, is_curve: bool = False) -> Results:
    """Change prices beyond any that these results have changed already."""
    found = results._comparison
    if isinstance(found.changes, Economics):
        economics = changed_prices(found.changes, economics)
    elif found.changes and isinstance(economics, Mapping):
        economics = {**found.changes, **economics}
    return results_of(Comparison(found.source, economics, is_curve))


def comparison_of(results: Results) -> Comparison:
    if isinstance(results, StoredRun):
        results = Results(results)
    if not isinstance(results, Results):
        raise InputError(
            f"A figure takes the Results of pvte.evaluate or pvte.Results, or a Run, not a "
            f"{type(results).__name__}."
        )
    return results._comparison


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
        from pipelines.reports.report_page import report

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
        from pipelines.reports.plotting import plot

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
        from pipelines.reports.workbook import export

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

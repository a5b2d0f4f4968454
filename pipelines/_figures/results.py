"""A comparison as a user holds it, whether it came from a results folder or from `evaluate`."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from _pvte_shared.doubts import Doubt
from _pvte_shared.errors import InputError
from pipelines._analysis.comparison import Comparison
from pipelines._analysis.comparison_findings import findings_of, findings_of_analyses
from pipelines._findings.finding import Finding
from pipelines._findings.verdict import Verdict
from pipelines._study.economics import Economics, Prices, changed_prices
from pipelines._study.run_options import UNNAMED_RUN, PathLike, StoredRun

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
        from pipelines._analysis.stored_cases import load_comparison  # `evaluate` needs no DuckDB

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
        from pipelines._figures.plot import plot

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
        from pipelines._report.report_page import report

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
        from pipelines._report.workbook import export

        return export(self, file=file, **options)

    def __repr__(self) -> str:
        return f"<Results of {self.designs} at {self.sites}>"

    def __str__(self) -> str:
        from pipelines._report.short_view import as_text

        return as_text(self._comparison)

    def _repr_html_(self) -> str:
        from pipelines._report.short_view import as_html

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

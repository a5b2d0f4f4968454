"""One run's results, loaded once for its figures."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from _pvte_shared.errors import InputError, suggest
from pipelines._analysis.comparison import load_comparison
from pipelines._analysis.loss_table import loss_steps
from pipelines._analysis.stored_analyses import latest_analyses
from pipelines._figures.style import DESIGN_COLOURS, MARKERS, Title
from pipelines._store.folder import find_run
from pipelines._store.query import CURRENT, query
from pipelines._study.run_options import PathLike
from pipelines._study.study import Fitted

Names = str | Sequence[str]  # several are set side by side


def as_list(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Results:
    """The cases of a run, for the functions of `pvte.figures`.

    Of a sweep or an optimisation those show each site and design's best variant. Of its members,
    only `sites` and `designs` are public.

    Parameters
    ----------
    out : path, default "results"
        The results folder.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
    economics : mapping, optional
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
        out: PathLike = "results",
        run: str = "last",
        economics: Mapping[str, float | str | None] | None = None,
    ) -> None:
        # Pinned, so that a run which lands meanwhile does not mix into the figures.
        self._out, self._run = out, run if run == CURRENT else find_run(Path(out), run)
        self.comparison = load_comparison(out, self._run, economics).require_cases()
        self.best = self.comparison.best
        self._tables: dict[tuple[str, str | None], pd.DataFrame] = {}

    @property
    def sites(self) -> list[str]:
        """The names of the run's sites."""
        return list(self.best["site"].unique())

    @property
    def designs(self) -> list[str]:
        """The names of the run's designs."""
        return list(self.best["design"].unique())

    @property
    def sites_by_irradiation(self) -> list[str]:
        return list(self.best.groupby("site")["poa_kwh_m2"].mean().sort_values().index[::-1])

    def require(self, sites: Names = (), designs: Names = ()) -> None:
        for kind, names, known in (("site", sites, self.sites), ("design", designs, self.designs)):
            for name in as_list(names):
                if name not in known:
                    raise InputError(f"The run has no {kind} {name!r}. {suggest(name, known)}")

    def best_at(self, site: str, design: Names | None) -> pd.DataFrame:
        """Return the best variants of some designs at a site, or of all of them."""
        self.require(site, design or ())
        best = self.best[self.best["site"] == site]
        if (cases := best[best["design"].isin(as_list(design or self.designs))]).empty:
            raise InputError("The run has no case of that design at that site. See `pvte runs`.")
        return cases

    def look_of(self, design: str) -> dict[str, Any]:
        """Return the colour and the marker that a design has in every figure."""
        place = self.designs.index(design)
        colour = DESIGN_COLOURS[place % len(DESIGN_COLOURS)]
        return {"color": colour, "marker": MARKERS[(place + place // 7) % len(MARKERS)]}

    def query(self, sql: str) -> pd.DataFrame:
        return query(sql, self._out, self._run)

    def analyses(self, table: str) -> pd.DataFrame:
        """Return what any run has stored in `thresholds` or `uncertainties` about these cases."""
        if (table, None) not in self._tables:
            self._tables[table, None] = latest_analyses(table, Path(self._out), self.best)
        return self._tables[table, None]

    @cached_property
    def losses(self) -> pd.DataFrame:
        return loss_steps(self.comparison, self._out, self._run)

    @cached_property
    def fitted(self) -> Fitted | None:
        """The record of a fit, if the run's study has one and its design is still as fitted."""
        study = self.comparison.studies[max(self.comparison.studies)]
        if not study.fitted or study.fitted.design not in study.designs:
            return None
        values = study.designs[study.fitted.design].parameters()
        is_same = all(values.get(key) == found[0] for key, found in study.fitted.values.items())
        return study.fitted if is_same else None

    def table(self, name: str, site: str | None = None) -> pd.DataFrame:
        """Return a stored table's rows of the best variants."""
        self.require(() if site is None else site)
        if (name, None) not in self._tables:
            self._tables[name, None] = self.rows_of(name, self.best)
        rows = self._tables[name, None]
        return rows if site is None else rows[rows["site"] == site]

    def rows_of(self, table: str, cases: pd.DataFrame, columns: str = "*") -> pd.DataFrame:
        listed = ", ".join(f"'{c}'" for c in set(cases["case_id"]) if re.fullmatch(r"\w+", c))
        return self.query(f"SELECT {columns} FROM {table} WHERE case_id IN ({listed or 'NULL'})")

    def of_counted_years(self, name: str, site: str | None = None) -> pd.DataFrame:
        """Return a table's rows of the years that enter the annual figures."""
        years = self.comparison.years
        counted = years.loc[~years["partial"] | (years["whole_years"] == 0), ["case_id", "year"]]
        return self.table(name, site).merge(counted.drop_duplicates())

    def title(self, text: str, site: Names | None = None) -> Title:
        """Give a heading the warnings that must go wherever the figure goes."""
        rows = self.best[self.best["site"].isin(as_list(self.sites if site is None else site))]
        marks = {
            "synthetic weather": rows["weather_source"].str.startswith("synthetic"),
            "estimated irradiation": rows["weather_source"].str.contains("estimated"),
            "partial year": rows["partial"],
        }
        notes = [mark if has.all() else f"some {mark}" for mark, has in marks.items() if has.any()]
        return Title(text, ", ".join(notes))

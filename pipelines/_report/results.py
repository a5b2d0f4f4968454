"""One run's results, loaded once for its figures."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from _pvte_shared.errors import InputError, suggest
from pipelines._analysis.answers import latest_answers
from pipelines._analysis.compare import compare, require_cases
from pipelines._analysis.years import best_rows, counted_rows
from pipelines._store.folder import find_run, study_to_show
from pipelines._store.query import CURRENT, query
from pipelines._study.file import PathLike
from pipelines._study.study import Fitted


def as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Results:
    """The cases of a run: an id, "last", or "current" for each site and design's own last.

    Pass it to the functions of `pipelines.figures`. Of a sweep or an optimisation they show each
    site and design's best variant. Of its members, only `sites` and `designs` are public.
    """

    def __init__(
        self,
        out: PathLike = "results",
        run: str = "last",
        economics: Mapping[str, float | None] | None = None,
    ) -> None:
        # Pinned, so that a run which lands meanwhile does not mix into the figures.
        self._out, self._run = out, run if run == CURRENT else find_run(Path(out), run)
        self.rows = compare(out, self._run, economics)
        require_cases(self.rows)
        self.best = best_rows(self.rows)
        self._tables: dict[tuple[str, str | None], pd.DataFrame] = {}

    @property
    def sites(self) -> list[str]:
        return list(self.rows["site"].unique())

    @property
    def designs(self) -> list[str]:
        return list(self.rows["design"].unique())

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The best variants' whole years, or the parts of years of a site that has no whole one."""
        return counted_rows(self.best)

    def answers(self, table: str) -> pd.DataFrame:
        """What any run has stored in `thresholds` or `uncertainties` about these cases."""
        if (table, None) not in self._tables:
            self._tables[table, None] = latest_answers(table, Path(self._out), self.best)
        return self._tables[table, None]

    @cached_property
    def fitted(self) -> Fitted | None:
        """The record of a fit, if the run's study has one and its design is still as fitted."""
        out = Path(self._out)
        study = study_to_show(out, find_run(out, "last" if self._run == CURRENT else self._run))
        if not study.fitted or study.fitted.design not in study.designs:
            return None
        values = study.designs[study.fitted.design].parameters()
        is_same = all(values.get(key) == found[0] for key, found in study.fitted.values.items())
        return study.fitted if is_same else None

    def table(self, name: str, site: str | None = None) -> pd.DataFrame:
        """A stored table's rows of the best variants."""
        if site is not None and site not in self.sites:
            raise InputError(f"The run has no site {site!r}. {suggest(site, self.sites)}")
        if (name, site) not in self._tables:
            if site is not None and name != "hourly":
                rows = self.table(name)
                return rows[rows["site"] == site]
            cases = self.best if site is None else self.best[self.best["site"] == site]
            listed = ", ".join(f"'{c}'" for c in set(cases["case_id"]) if re.fullmatch(r"\w+", c))
            columns = "site, design, poa_w_m2, temp_cell_c" if name == "hourly" else "*"
            sql = f"SELECT {columns} FROM {name} WHERE case_id IN ({listed})"
            self._tables[name, site] = query(sql, self._out, self._run)
        return self._tables[name, site]

    def yearly(self, name: str, site: str | None = None) -> pd.DataFrame:
        """A table's rows of the counted years."""
        return self.table(name, site).merge(self.counted[["case_id", "year"]])

    def title(self, text: str, site: str | Sequence[str] | None = None) -> str:
        """With the cautions that must go wherever the figure goes."""
        rows = self.counted[
            self.counted["site"].isin(as_list(self.sites if site is None else site))
        ]
        source = rows["weather_source"]
        marks = {
            "synthetic weather": source.str.startswith("synthetic"),
            "estimated irradiation": source.str.contains("estimated"),
            "partial year": rows["partial"],
        }
        notes = [
            mark if flag.all() else f"some {mark}" for mark, flag in marks.items() if flag.any()
        ]
        return text + (f"\n{', '.join(notes)}" if notes else "")

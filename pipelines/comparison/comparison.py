"""Cases side by side: priced, ranked, and with what must be said of them.

It is the same whether its tables come from a results folder or from memory. `Results` adds the
findings and the outputs, and `Run` what was computed.
"""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import pandas as pd

from pipelines.comparison import comparison_doubts
from pipelines.comparison.against import missing_rivals
from pipelines.comparison.case_columns import case_figures, year_figures
from pipelines.comparison.case_prices import CasePrices
from pipelines.comparison.mean_years import taken, year_columns
from pipelines.comparison.verdicts import verdicts
from pipelines.findings.verdict import Verdict
from pipelines.money.price_checks import unconverted_prices
from pipelines.simulation.case_source import CaseSource
from pipelines.simulation.columns import COMPARE_COLUMNS
from pipelines.store.stored_cases import stored_cases
from pipelines.study.economics import Economics, Prices, changed_prices
from pipelines.study.plan import Fitted, Plan
from pipelines.study.run_options import PathLike, StoredRun
from pvte_common.doubts import Doubt, merged
from pvte_common.errors import InputError, suggest
from pvte_common.number_formats import some_names
from pvte_core import Design, preset_names
from pvte_core.results.step_columns import Columns

Names = str | Sequence[str]  # several are set side by side


def as_list(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Comparison:
    """Each case has the prices of its own run, changed by `economics`."""

    source: CaseSource
    changes: Prices = None
    against: str | None = None
    _is_curve = False

    def __init__(
        self,
        source: CaseSource,
        economics: Prices = None,
        against: str | None = None,
        is_curve: bool = False,
    ) -> None:
        self.source, self.changes, self._is_curve = source, economics, is_curve
        self.against = against
        _ = self._prices  # which refuses a slip in them at once

    def repriced(
        self, economics: Prices, against: str | None = None, is_curve: bool = False
    ) -> "Comparison":
        """Change prices beyond any that this has changed already."""
        if isinstance(self.changes, Economics):
            economics = changed_prices(self.changes, economics)
        elif self.changes and isinstance(economics, Mapping):
            economics = {**self.changes, **economics}
        return Comparison(self.source, economics or self.changes, against or self.against, is_curve)

    @property
    def studies(self) -> dict[str, Plan]:
        return self.source.studies

    @property
    def study(self) -> Plan:
        """The newest of them."""
        return self.studies[max(self.studies)]

    @property
    def price_sets(self) -> list[Economics]:
        return self._prices.sets

    @cached_property
    def columns(self) -> Columns:
        """The figures of each case's mean year."""
        return case_figures(self._years, self.price_sets, self.studies)

    @cached_property
    def cases(self) -> pd.DataFrame:
        """A row for each case's mean year."""
        return pd.DataFrame(self.columns).drop(columns="year")

    @cached_property
    def best(self) -> pd.DataFrame:
        """Each site and design's best variant."""
        return self.cases[self.cases["is_best"]]

    @cached_property
    def years(self) -> pd.DataFrame:
        """A row for each case and year."""
        return pd.DataFrame(self._year_figures)

    def public_table(self) -> pd.DataFrame:
        """Return the rows of `compare`."""
        rows = pd.DataFrame({name: self._year_figures[name] for name in COMPARE_COLUMNS})
        rows.attrs = {
            "warnings": list(map(str, self.doubts)),
            "doubts": self.doubts,
            "economics": self.terms,
            "objective": self.study.objective,
        }
        return rows

    def by_prices(self, rows: pd.DataFrame) -> list[tuple[pd.DataFrame, Economics]]:
        """Part some cases by their prices. Money is set side by side only within one part."""
        return [(own, self.price_sets[place]) for place, own in rows.groupby("price_set")]

    @property
    def currency(self) -> str | None:
        """The currency of all the cases, or None if they have several."""
        currencies = {prices.currency for prices in self.price_sets}
        return currencies.pop() if len(currencies) == 1 else None

    @property
    def terms(self) -> str:
        """The prices in words, to follow "The money assumes"."""
        if len(self.price_sets) == 1:
            return str(self.price_sets[0])
        return "; ".join(
            f"for {some_names(rows['design'], 'designs')} at {some_names(rows['site'], 'sites')}, "
            f"{prices}"
            for rows, prices in self.by_prices(self.best)
        )

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return verdicts(self.columns, self.price_sets)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """All that a reader must know before trusting the findings. Every output shows these."""
        shown_runs = {*self.columns["run_id"]} or self.studies
        best = taken(self.columns, self.columns["is_best"])
        found = [
            *self.source.doubts(),
            *self._prices.doubts,
            *(doubt for run_id in sorted(shown_runs) for doubt in self._of_study(run_id)),
            *missing_rivals(best),
            *comparison_doubts.of_designs(best, self.source),
            *comparison_doubts.quoted_variants(self.columns, self.price_sets),
            *comparison_doubts.outdated_cases(best),
            *comparison_doubts.mixed_weather(best["weather_source"]),
            *comparison_doubts.namesakes(self.given_designs()),
            *comparison_doubts.mixed_prices(self.price_sets),
        ]
        for place, prices in enumerate(self.price_sets):
            priced = taken(best, best["valid"] & (best["price_set"] == place))
            if len(priced["site"]):
                found += unconverted_prices(priced, prices)
        return merged(found)

    def _of_study(self, run_id: str) -> Iterator[Doubt]:
        """Leave out what a run said of a design whose cases are now those of a later run."""
        shown = set(self.columns["design"][self.columns["run_id"] == run_id])
        for doubt in self.studies[run_id].doubts:
            if not doubt.designs or not shown or shown & set(doubt.designs):
                yield doubt

    @cached_property
    def sites(self) -> list[str]:
        return list(dict.fromkeys(self.columns["site"]))

    @cached_property
    def designs(self) -> list[str]:
        return list(dict.fromkeys(self.columns["design"]))

    @property
    def sites_by_irradiation(self) -> list[str]:
        return list(self.best.groupby("site")["poa_kwh_m2"].mean().sort_values().index[::-1])

    def given_designs(self) -> Iterator[tuple[str, str, Design]]:
        """Yield each site and design's name, and the design as its run was given it."""
        names = (self.columns[key][self.columns["is_best"]] for key in ("site", "design", "run_id"))
        for site, name, run_id in zip(*names, strict=True):
            design = self.studies[run_id].design_at(site, name)
            if design:
                yield site, name, design

    def require_cases(self) -> "Comparison":
        if not self.sites:
            why = " ".join(map(str, self.doubts)) or "The table runs gives the reason for each."
            raise InputError(f"No case of that run is stored. {why}")
        return self

    def require(self, sites: Names = (), designs: Names = ()) -> None:
        for kind, names, known in (("site", sites, self.sites), ("design", designs, self.designs)):
            for name in as_list(names):
                if name not in known:
                    raise InputError(f"The run has no {kind} {name!r}. {suggest(name, known)}")

    def best_at(self, site: str, design: Names | None) -> pd.DataFrame:
        """Return the best variants of some designs at a site, or of all of them."""
        self.require(site, design or ())
        at_site = self.best[self.best["site"] == site]
        cases = at_site[at_site["design"].isin(as_list(design or self.designs))]
        if cases.empty:
            raise InputError("The run has no case of that design at that site. See `pvte runs`.")
        return cases

    def rows_of(self, name: str, site: str | None = None) -> pd.DataFrame:
        """Return a stored table's rows of the best variants."""
        self.require(() if site is None else site)
        if name not in self._tables:
            self._tables[name] = self.source.rows(name, self.best["case_id"])
        rows = self._tables[name]
        return rows if site is None else rows[rows["site"] == site]

    def weather_records(self) -> list[dict[str, Any]]:
        """Return what was read of each site's weather, as `Weather.summary` gives it."""
        stored = self.rows_of("cases").drop_duplicates("site").set_index("site")["weather_record"]
        return [json.loads(stored[site]) | {"site": site} for site in self.sites if site in stored]

    def has_rows_in(self, table: str) -> bool:
        """Tell whether a table has every best variant."""
        case_ids = set(self.best["case_id"])
        return self.source.count(table, case_ids)[1] == len(case_ids)

    def why_no_steps(self) -> str:
        """Say why some cases have no hourly rows, to follow "The hourly rows of ..."."""
        damaged = self.source.damaged_files("hourly")
        if damaged:
            return f"cannot be read, as {damaged[0]} is damaged. Run the study again to mend it"
        return "are not stored. To get them, give `pvte run` that study with --hourly"

    def of_counted_years(self, name: str, site: str | None = None) -> pd.DataFrame:
        """Return a table's rows of the years that enter the annual figures."""
        years = self.years
        counted = years.loc[~years["partial"] | (years["whole_years"] == 0), ["case_id", "year"]]
        rows = self.rows_of(name, site)
        if name == "monthly":  # before format 5, its `year` was that of `annual`
            rows = rows.assign(year=rows["annual_year"].fillna(rows["year"]).astype("int64"))
        return rows.merge(counted.drop_duplicates())

    def mean_months(self, site: str, column: str) -> pd.Series:
        """Return a column of `monthly` by design and month, averaged over the counted years."""
        rows = self.of_counted_years("monthly", site)
        # Twelve months from the middle of one have that month in two parts.
        by_year = rows.groupby(["design", "month", "year"])[column]
        whole = by_year.mean() if "_mean_" in column else by_year.sum(min_count=1)
        return whole.groupby(["design", "month"]).mean()

    def analyses(self, table: str) -> pd.DataFrame:
        """Return what any run has stored in `thresholds` or `uncertainties` about these cases."""
        if table not in self._tables:
            self._tables[table] = self.source.analyses(table, self.best)
        return self._tables[table]

    @cached_property
    def fitted(self) -> Fitted | None:
        """The record of a fit, if the run's study has one and its design is still as fitted."""
        fitted = self.study.fitted
        if not fitted or fitted.design not in self.study.designs:
            return None
        values = self.study.designs[fitted.design].parameters()
        is_same = all(values.get(key) == found[0] for key, found in fitted.values.items())
        return fitted if is_same else None

    @cached_property
    def _stored(self) -> Columns:
        return self.source.years()

    @cached_property
    def _prices(self) -> CasePrices:
        return CasePrices(self.source, self._stored, self.changes, self.against, self._is_curve)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return {}

    @cached_property
    def _years(self) -> Columns:
        stored, study = self._stored, self.study
        sites = _order(stored["site"], list(study.sites), study.other_sites)
        designs = _order(stored["design"], list(study.designs), study.other_designs)
        return year_columns(stored | self._prices.columns, sites, designs or preset_names())

    @cached_property
    def _year_figures(self) -> Columns:
        return year_figures(self._years, self.columns, self.price_sets)


Source = PathLike | StoredRun | Comparison  # what a table, a report or a figure is made of


def comparison_in(
    out: Source, run: str | StoredRun, economics: Prices = None, against: str | None = None
) -> Comparison:
    if isinstance(out, Comparison) and not isinstance(run, StoredRun):
        return out.repriced(economics, against) if economics or against else out
    return Comparison(stored_cases(cast(PathLike, out), run), economics, against)


def comparison_of(results: object) -> Comparison:
    if not isinstance(results, Comparison):
        raise InputError(
            f"A figure takes the Results of pvte.evaluate or pvte.Results, or a Run, not a "
            f"{type(results).__name__}."
        )
    return results.require_cases()


def _order(present: Collection[str], chosen: list[str], listed: Sequence[str]) -> list[str]:
    """Return the study's own order of some names, or none if there are several studies."""
    for names in (chosen, [*listed, *chosen]):
        if set(present) <= set(names):
            return names
    return []

"""Each case's own prices and quote: those of its run, with whatever the reader changes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pipelines.comparison.mean_years import taken
from pipelines.money.price_checks import price_refusals
from pipelines.simulation.case_source import CaseSource
from pipelines.simulation.sums import Indices
from pipelines.study.economics import (
    PRICE_KEYS,
    Economics,
    Prices,
    changed_prices,
    quote_of,
    values_in_use,
    with_quote,
)
from pipelines.study.plan import Plan
from pipelines.study.quotes import idle_quotes, quote_taken, stray_quotes
from pvte_common.doubts import Doubt, corrected, refused
from pvte_common.errors import raise_refusals, refuse, suggest
from pvte_common.wording import listed
from pvte_core.results.step_columns import Columns

_BY_PARTS = (
    "The quote is for the design as it is given. Its variants with other hardware, or of another "
    "size, are priced by their parts."
)


class CasePrices:
    """`columns` has each row's `price_set`, a position in `sets`, and its quote and `currency`.

    They also have `is_unpriced`, and the design that the row is set `against`.

    A slip in a stored run withholds its money. One in the `changes` is refused, unless these only
    trace a curve.
    """

    def __init__(
        self,
        source: CaseSource,
        years: Columns,
        changes: Prices,
        against: str | None,
        is_curve: bool = False,
    ) -> None:
        self.sets: list[Economics] = []
        self.doubts: list[Doubt] = []
        self._source, self._changes, self._is_curve = source, changes, is_curve
        self._against = against
        count = len(years["site"])
        self.columns: Columns = {
            "price_set": np.zeros(count, dtype=np.intp),
            "addon_quote": np.full(count, np.nan),
            "is_unpriced": np.zeros(count, dtype=bool),
            "currency": np.full(count, None),
            "against": np.full(count, None),
        }
        self._refuse_unclear_changes({*years["design"]})
        for run_id, part, rows in _parts(source.studies, years):
            self._price(run_id, part, np.array(rows), years)
        if not self.sets:
            self.sets.append(changed_prices(source.studies[max(source.studies)].economics, changes))

    def _refuse_unclear_changes(self, designs: set[str]) -> None:
        changes = self._changes
        if self._against and self._against not in designs:
            hint = suggest(self._against, sorted(designs))
            text = f"These results have no design {self._against!r} to set the others against."
            refuse("missing_rival", f"{text} {hint}", "against")
        self._refuse_idle_quotes(designs)
        if not isinstance(changes, Mapping):
            return
        quotes = {key: value for key, value in changes.items() if key.startswith("quotes")}
        raise_refusals(stray_quotes(changed_prices(Economics(), quotes), designs))
        studies = self._source.studies.values()
        currencies = {part.economics.currency for study in studies for part in study.each_part}
        has_amount = quotes or changes.keys() & {*PRICE_KEYS, "addon_quote", "exchange_rate"}
        if has_amount and len(currencies) > 1 and "currency" not in changes:
            text = (
                f"These runs are priced in {listed(sorted(currencies))}. Say which the new price "
                "is in, with economics.currency, or name one run."
            )
            refuse("mixed_currencies", text, "economics.currency")

    def _refuse_idle_quotes(self, names: set[str]) -> None:
        parts = [part for study in self._source.studies.values() for part in study.each_part]
        if not self._changes or self._against or any(part.against for part in parts):
            return
        typed = changed_prices(Economics(), _quotes_among(self._changes))
        designs = {n: each for part in parts for n, each in part.designs.items() if n in names}
        raise_refusals(idle_quotes(typed, designs))

    def _price(self, run_id: str, part: Plan, rows: Indices, years: Columns) -> None:
        prices = changed_prices(part.economics, self._changes)
        self.columns["price_set"][rows] = self._position_of(with_quote(prices, None))
        self.columns["currency"][rows] = prices.currency
        designs = years["design"][rows]
        # An analysis may have left out the design that its study names.
        is_named = part.against in years["design"] or not (part.is_search or part.uncertainty)
        against = self._against or (part.against if is_named else None)
        self.columns["against"][rows] = against
        for doubt in self._refusals(run_id, part, prices, against):
            self.doubts.append(doubt)
            affected = rows[np.isin(designs, doubt.designs)] if doubt.designs else rows
            self.columns["is_unpriced"][affected] = True
        for name in dict.fromkeys(designs):
            quote = quote_of(prices, name)
            if quote is not None and name in part.designs:
                quote = quote_taken(prices, name, part.designs[name], against)
            if quote is None:
                continue
            own = rows[designs == name]
            if part.varies_hardware(name):
                own = own[np.isin(years["variant"][own], list(part.quoted_variants(name)))]
                doubt = corrected("variants_by_parts", _BY_PARTS, "economics.quotes")
                self.doubts.append(replace(doubt, designs=(name,)))
            self.columns["addon_quote"][own] = quote

    def _refusals(
        self, run_id: str, part: Plan, prices: Economics, against: str | None
    ) -> list[Doubt]:
        if run_id in self._source.unpriced_runs and not self._changes:
            text = (
                f"The study of run {run_id} is damaged or gone, and with it its prices. Give them "
                "again, starting with economics.price."
            )
            return [refused("lost_prices", text, "economics.price")]
        if self._is_curve:
            return []
        found = list(price_refusals(prices, part.designs, against))
        if self._changes and found:
            of_run = list(price_refusals(part.economics, part.designs, against))
            raise_refusals(doubt for doubt in found if doubt not in of_run)
        return found

    def _position_of(self, prices: Economics) -> int:
        values = [values_in_use(each) for each in self.sets]
        if values_in_use(prices) not in values:
            self.sets.append(prices)
            return len(values)
        return values.index(values_in_use(prices))


def _quotes_among(changes: Economics | Mapping[str, Any]) -> Prices:
    if isinstance(changes, Economics):
        return changes
    return {
        key: value for key, value in changes.items() if key.startswith(("quotes", "addon_quote"))
    }


def _parts(studies: Mapping[str, Plan], years: Columns) -> Iterator[tuple[str, Plan, list[int]]]:
    """Yield each part of a run's study with the positions of its rows."""
    parts: dict[int, tuple[str, Plan, list[int]]] = {}
    for row, (run_id, site, design) in enumerate(
        zip(years["run_id"], years["site"], years["design"], strict=True)
    ):
        part = studies[run_id].part_with(site, design)
        parts.setdefault(id(part), (run_id, part, []))[2].append(row)
    yield from parts.values()


def at_own_prices(
    rows: Columns, sets: list[Economics], figures: Callable[[Columns, Economics], Columns]
) -> Columns:
    """Apply a function to the rows of each set of prices, and keep the rows in their order."""
    present = np.unique(rows["price_set"])
    if len(present) < 2:
        return figures(rows, sets[present[0] if len(present) else 0])
    positions = [np.flatnonzero(rows["price_set"] == place) for place in present]
    parts = [
        figures(taken(rows, own), sets[place])
        for place, own in zip(present, positions, strict=True)
    ]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return taken(joined, np.argsort(np.concatenate(positions)))

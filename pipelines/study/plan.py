"""A study with every name and path resolved, as it is run and stored."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, Self

from pydantic import field_serializer

from pipelines.study.analysis_settings import Search, Threshold, Uncertainty, design_key
from pipelines.study.distributions import read_distribution
from pipelines.study.economics import Economics, changed_prices, given_values, quote_of, with_quote
from pipelines.study.quotes import (
    hardware_keys,
    has_addon,
    has_size,
    idle_quotes,
    price_doubts,
    quote_taken,
    quote_without_size,
    quoted_hardware,
    stray_quotes,
)
from pipelines.study.run_options import Values
from pipelines.study.site import Site
from pipelines.study.sweep import (
    count_variants,
    require_case_count,
    swept_keys,
    variant_label,
    variants,
)
from pvte_common.doubts import Doubt, corrected, merged, of_design
from pvte_common.errors import InputError, RefusalError, about, raise_refusals
from pvte_common.parameters import Parameters, flatten, require_known
from pvte_common.wording import first_few
from pvte_core import Design
from pvte_core.design.design_doubts import design_doubts
from pvte_core.design.overrides import (
    DESIGN_FIELDS,
    changed_design,
    keys_of,
    models_with,
    with_typed_values,
)
from pvte_core.design.unused_keys import (
    changed_keys,
    implied_control,
    unstated_control_doubts,
    unused_key_doubts,
)

# The field of each analysis in a study, and the part of it that lists what it varies.
ANALYSES = {"search": "bounds", "threshold": "bounds", "uncertainty": "inputs"}


class FittedSeries(Parameters):
    unit: str
    rmse: float
    measured: list[float]
    modelled: list[float]


class Fitted(Parameters):
    """What `pvte fit` leaves in a study for the report."""

    design: str
    log: str
    values: dict[str, tuple[float, float, float]]  # the value, and the ends of its interval
    series: dict[str, FittedSeries]


class Plan(Parameters):
    path: str | None = None
    sites: dict[str, Site]
    designs: dict[str, Design]
    sweep: dict[str, list[Any]] = {}  # noqa: RUF012 (pydantic copies it)
    search: Search | None = None
    threshold: Threshold | None = None
    uncertainty: Uncertainty | None = None
    fitted: Fitted | None = None
    hourly: bool | None = None
    economics: Economics = Economics()
    against: str | None = None  # the design that the others are judged against
    has_default_designs: bool = False  # so one that a site's weather cannot serve is left out
    other_sites: tuple[str, ...] = ()  # in the study's file, but not chosen for this run
    other_designs: tuple[str, ...] = ()
    changes: dict[str, str] = {}  # noqa: RUF012 (what the user typed, for `pvte runs`)
    repeats: str | None = None  # of a rerun: the id of the run, or "current"
    # Where its sites differ in their designs or prices, it is run as these. It then lists them all.
    parts: tuple["Plan", ...] = ()
    doubts: tuple[Doubt, ...] = ()  # those that its results cannot show by themselves

    @field_serializer("economics")
    def _as_given(self, prices: Economics) -> dict[str, Any]:
        return given_values(prices) | {"currency": prices.currency}

    @property
    def writes_hourly(self) -> bool:
        return not self.sweep if self.hourly is None else self.hourly

    @property
    def objective(self) -> str:
        """What makes one of its variants better than another."""
        return self.search.objective if self.search else "net"

    @property
    def is_search(self) -> bool:
        return bool(self.search or self.threshold)

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The values of each swept key, and the two ends of each that an analysis varies."""
        search = self.search or self.threshold
        ends = {key: list(pair) for key, pair in search.bounds.items()} if search else {}
        for key, text in self.uncertainty.inputs.items() if self.uncertainty else ():
            spread = read_distribution(key, text)
            ends[key] = [spread.low, spread.high]
        return self.sweep | ends

    @property
    def each_part(self) -> tuple["Plan", ...]:
        return self.parts or (self,)

    @property
    def case_count(self) -> int:
        return sum(
            len(part.sites) * count_variants(design, part.sweep)
            for part in self.each_part
            for design in part.designs.values()
        )

    @property
    def sites_and_designs(self) -> list[tuple[str, str]]:
        return [pair for part in self.each_part for pair in product(part.sites, part.designs)]

    def variants(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each design's name with each set of changes that the sweep makes to it."""
        for name, design in self.designs.items():
            yield from ((name, changes) for changes in variants(design, self.sweep))

    def part_with(self, site: str, design: str) -> "Plan":
        parts = (part for part in self.parts if site in part.sites and design in part.designs)
        return next(parts, self)

    def design_at(self, site: str, name: str) -> Design | None:
        return self.part_with(site, name).designs.get(name)

    def varies_hardware(self, design: str) -> bool:
        """Tell whether some cases of a design are other hardware than its quote would be for.

        The samples of an uncertainty are all the same hardware, whose figures are not known.
        """
        if self.uncertainty or design not in self.designs:
            return False
        varied = {design_key(key) for key in self.varied} & keys_of(self.designs[design], {})
        optimizes_legs = bool(self.threshold and self.threshold.optimize_legs)
        return optimizes_legs or bool(hardware_keys(filter(None, varied)))

    def quoted_variants(self, name: str) -> set[str]:
        """Return the labels of those variants of a design which are that design's own hardware."""
        design = self.designs[name]
        own = quoted_hardware(design)
        sweep = {key: self.sweep[key] for key in swept_keys(design, self.sweep)}
        for key in hardware_keys(sweep):
            sweep[key] = [
                value for value in sweep[key] if _hardware_with(design, key, value) == own
            ]
        return {"", *map(variant_label, variants(design, sweep))}

    def prices_of_trials(self, design: str) -> Economics:
        """Return the prices at which an analysis judges the cases that it makes of a design."""
        return with_quote(
            self.economics, None if self.varies_hardware(design) else self.quote_for(design)
        )

    def quote_for(self, name: str) -> float | None:
        if name not in self.designs:
            return dict(self.economics.quotes).get(name)
        return quote_taken(self.economics, name, self.designs[name], self.against)

    def lists(self, site: str, design: str) -> bool:
        """Tell whether the study has both names, whether or not they are chosen for this run."""
        has_site = site in self.sites or site in self.other_sites
        return has_site and (design in self.designs or design in self.other_designs)

    def with_overrides(self, overrides: Values, typed_prices: Values = None) -> Self:
        """Set each key in the designs that have it. A key that is set is no longer varied.

        A quote lapses with the hardware that it was for, unless it is among the `typed_prices`.
        """
        changes = flatten(overrides or {})
        self._require_owner(changes, changes)
        # A setpoint is for the coolers. Only where there is none does it make one of a generator.
        control = implied_control(changes).get("te.control")
        controls = {getattr(design.te, "control", None) for design in self._every_design}
        return self._changed(changes, typed_prices or {}, implies_control=control not in controls)

    def with_sites(self, change: Callable[[Site], Site]) -> Self:
        sites = {name: change(site) for name, site in self.sites.items()}
        parts = tuple(part.with_sites(change) for part in self.parts)
        return self.model_copy(update={"sites": sites, "parts": parts})

    def with_prices(self, changes: Values) -> Self:
        parts = tuple(part.with_prices(changes) for part in self.parts)
        economics = changed_prices(self.economics, changes)
        typed = {
            f"economics.{key}": str(value)
            for key, value in (changes or {}).items()
            if value not in (None, "auto")
        }
        update = {"economics": economics, "parts": parts, "changes": self.changes | typed}
        return self.model_copy(update=update)

    def with_doubts(self, doubts: Iterable[Doubt]) -> Self:
        return self.model_copy(update={"doubts": tuple(merged([*self.doubts, *doubts]))})

    @property
    def _every_design(self) -> list[Design]:
        return [design for part in self.each_part for design in part.designs.values()]

    def _changed(
        self, changes: dict[str, Any], typed_prices: Mapping[str, Any], implies_control: bool
    ) -> Self:
        change = with_typed_values if implies_control else changed_design
        designs = {}
        for name, design in self.designs.items():
            with about(f"Design {name!r}"):
                own = {key: changes[key] for key in changes if key in keys_of(design, changes)}
                designs[name] = change(design, own)
        update: dict[str, Any] = {"designs": designs}
        update["parts"] = tuple(
            part._changed(changes, typed_prices, implies_control) for part in self.parts
        )
        update["changes"] = self.changes | {key: str(value) for key, value in changes.items()}
        update["sweep"] = {key: self.sweep[key] for key in self.sweep if key not in changes}
        for name, part in ANALYSES.items():
            if settings := getattr(self, name):
                varied = getattr(settings, part)
                left = {key: varied[key] for key in varied if design_key(key) not in changes}
                update[name] = settings.model_copy(update={part: left})
        lapsed = self._lapsed_quotes(designs, typed_prices)
        return self.model_copy(update=update)._without_quotes_of(lapsed)

    def _lapsed_quotes(
        self, designs: Mapping[str, Design], typed_prices: Mapping[str, Any]
    ) -> list[str]:
        if typed_prices.keys() & {"addon_quote", "quotes"}:
            return []
        return [
            name
            for name, before in self.designs.items()
            if quote_of(self.economics, name) is not None
            and f"quotes.{name}" not in typed_prices
            and has_size(before)
            and has_addon(before)
            and quoted_hardware(designs[name]) != quoted_hardware(before)
        ]

    def _without_quotes_of(self, lapsed: list[str]) -> Self:
        if not lapsed:
            return self
        names = [name for name in (*self.designs, *self.other_designs) if name not in lapsed]
        quotes = {name: self.quote_for(name) for name in names}
        prices = changed_prices(self.economics, {"addon_quote": "auto", "quotes": quotes})
        text = (
            "The quote was for other hardware or another size, so the add-on is priced by its "
            "parts. To use a quote, give it with the change."
        )
        doubt = replace(corrected("lapsed_quote", text, "economics.quotes"), designs=tuple(lapsed))
        return self.model_copy(update={"economics": prices}).with_doubts([doubt])

    def checked(self, overrides: Values, tables: Values = None) -> Self:
        """Refuse what is wrong in the study, in `overrides` and in its designs' `tables`."""
        require_case_count(self.case_count)
        for part in self.each_part:
            part._refuse_certain_failure()
            part._refuse_unsound_prices([*self.designs, *self.other_designs])
        doubts = list(self._doubts_of_typed_keys(overrides, tables or {}))
        raise_refusals(doubts)
        study = self.with_doubts([*doubts, *(each for part in self.parts for each in part.doubts)])
        if not (self.search and self._ranks_heat_by_lcoe):
            return study
        text = (
            "Heat earns money here, so the trials are ranked by NPV. By LCOE, a worse cell would "
            "win wherever the heat pays for the plant."
        )
        by_npv = self.search.model_copy(update={"objective": "npv"})
        study = study.model_copy(update={"search": by_npv})
        return study.with_doubts([corrected("ranked_by_npv", text, "optimize.objective")])

    @property
    def _ranks_heat_by_lcoe(self) -> bool:
        recovers_heat = any(design.sink.recovers_heat for design in self._every_design)
        return self.objective == "cost" and self.economics.heat_price > 0 and recovers_heat

    def _refuse_unsound_prices(self, known_designs: list[str]) -> None:
        raise_refusals(stray_quotes(self.economics, known_designs))
        raise_refusals(price_doubts(self.economics, self.designs, self.against))
        if not self.against:
            has_others = bool(set(known_designs) - set(self.designs))
            raise_refusals(idle_quotes(self.economics, self.designs, has_others))
        if "economics.addon_quote" in self.varied and not all(map(has_size, self._every_design)):
            raise RefusalError(quote_without_size())

    def _refuse_certain_failure(self) -> None:
        varied = self.varied if self.search else self.sweep
        if self.search and not varied:
            raise InputError("Nothing is left to vary. Give --vary KEY=LOW:HIGH.")
        sampled = self.uncertainty and (self.uncertainty.inputs or self.uncertainty.with_defaults)
        if (self.threshold and not self.threshold.bounds) or (self.uncertainty and not sampled):
            raise InputError("Nothing is left to vary. Set another parameter, or start anew.")
        self._require_owner(varied, {})
        for name, design in self.designs.items():
            first = {key: varied[key][0] for key in swept_keys(design, varied)}
            others = (first | {key: value} for key in first for value in varied[key][1:])
            with about(f"Design {name!r}"):
                for changes in (first, *others):
                    raise_refusals(design_doubts(variant_of(design, changes)))

    def _doubts_of_typed_keys(
        self, overrides: Values, tables: Mapping[str, Any]
    ) -> Iterator[Doubt]:
        varied = self.varied
        asked = [*varied, *flatten(overrides or {})]
        yield from unused_key_doubts(asked, self._every_design, asked, varied)
        for name, design in self.designs.items():
            given = tables.get(name)
            table = flatten(given) if isinstance(given, Mapping) else {}
            stated = [*asked, *table]
            unused = unused_key_doubts(changed_keys(table, design), [design], stated, varied)
            yield from of_design(name, [*unused, *unstated_control_doubts(stated, design)])

    def _require_owner(self, keys: Iterable[str], changes: Mapping[str, Any]) -> None:
        require_known(keys, DESIGN_FIELDS)
        owned = set().union(*(keys_of(design, changes) for design in self._every_design))
        if key := min(set(keys) - owned, default=None):
            raise InputError(
                f"None of the designs ({first_few(self.designs, 12)}) has {key}. Add one that "
                f"has it, or set {models_with(key)}. `pvte designs NAME` lists a design's "
                "parameters."
            )


def _hardware_with(design: Design, key: str, value: Any) -> dict[str, Any] | None:
    """Return None if that value is possible only together with another change."""
    try:
        return quoted_hardware(changed_design(design, {key: value}))
    except InputError:
        return None


def variant_of(design: Design, changes: Mapping[str, Any]) -> Design:
    """Change a design, and check that it can run in real weather."""
    variant = changed_design(design, changes)
    if variant.optics.concentration > 1 and variant.mount.tracking != "two_axis":
        raise InputError(
            f"A concentrator (optics.concentration = {variant.optics.concentration:g}) must follow "
            f"the sun, and this mount is {variant.mount.tracking}. Set mount.tracking=two_axis."
        )
    return variant

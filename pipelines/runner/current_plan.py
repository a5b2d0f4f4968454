"""The one study that repeats each site and design's own last run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pipelines.comparison.comparison import Comparison
from pipelines.store.moved_projects import followed
from pipelines.store.selection import Selection, current
from pipelines.store.stored_cases import StoredCases
from pipelines.store.stored_studies import study_to_repeat
from pipelines.study.economics import changed_prices, values_in_use
from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError
from pvte_common.wording import first_few
from pvte_core.design.overrides import changed_design

Optima = dict[tuple[str, str], dict[str, Any]]  # the best values, by site and design


def current_plan(folder: Path) -> Plan:
    """Of an analysis it takes the design alone, and of an optimisation the best variant.

    Each site and design keeps its own run's prices.
    """
    selection = current(folder)
    picks = selection.picks
    if picks is None or picks.empty:
        raise InputError(f"No case is stored in {folder}, so there is nothing to rerun.")
    sources = {
        run_id: followed(study_to_repeat(folder, run_id), folder, run_id)
        for run_id in selection.run_ids
    }
    optima = _optima(folder, selection) if any(s.search for s in sources.values()) else {}
    parts: list[Plan] = []
    doubts = list(_not_searched_again(list(optima)))
    for (run_id, site), rows in picks.groupby(["run_id", "site"]):
        for source in sources[run_id].each_part:
            names = [name for name in source.designs if name in set(rows["design"])]
            if site in source.sites and names:
                _add(parts, _alone(source, site, names, optima))
                doubts += [doubt for doubt in source.doubts if set(doubt.designs) & set(names)]
    return _joined(parts, sources[max(sources)]).with_doubts(doubts)


def _optima(folder: Path, selection: Selection) -> Optima:
    found = Comparison(StoredCases(folder, selection))
    designs = found.source.designs(found.best["case_id"])
    optima = {}
    for row in found.best.itertuples():
        search = found.studies[row.run_id].search
        if search:
            values = designs[row.case_id].parameters()
            keys = search.bounds_of(designs[row.case_id])
            optima[row.site, row.design] = {key: values[key] for key in keys}
    return optima


def _not_searched_again(cases: list[tuple[str, str]]) -> Iterator[Doubt]:
    if cases:
        names = first_few((f"{design} at {site}" for site, design in cases), 6)
        yield noted(
            "not_searched_again",
            f"The optimisation of {names} is not repeated: its best variant is run. "
            "`pvte rerun RUN` searches again.",
        )


def _alone(source: Plan, site: str, names: list[str], optima: Optima) -> Plan:
    designs = {
        name: changed_design(source.designs[name], optima.get((site, name))) for name in names
    }
    quotes = {
        name: source.prices_of_trials(name).addon_quote
        if (site, name) in optima
        else source.quote_for(name)
        for name in names
    }
    owned = {key for design in designs.values() for key in design.parameters()}
    return Plan(
        sites={site: source.sites[site]},
        designs=designs,
        sweep={key: values for key, values in source.sweep.items() if key in owned},
        hourly=source.writes_hourly,
        against=source.against,
        economics=changed_prices(source.economics, {"addon_quote": "auto", "quotes": quotes}),
    )


def _add(parts: list[Plan], new: Plan) -> None:
    """Add a site to a part that has the same designs and prices, or else start a part."""
    for place, part in enumerate(parts):
        has_same_prices = values_in_use(part.economics) == values_in_use(new.economics)
        if has_same_prices and part.model_copy(update={"sites": new.sites}) == new:
            parts[place] = part.model_copy(update={"sites": part.sites | new.sites})
            return
    parts.append(new)


def _joined(parts: list[Plan], newest: Plan) -> Plan:
    sites = {name: site for part in parts for name, site in part.sites.items()}
    in_study_order = [name for name in (*newest.other_sites, *newest.sites) if name in sites]
    values = {
        "sites": {name: sites[name] for name in (*in_study_order, *sites)},
        "designs": {name: design for part in parts for name, design in part.designs.items()},
        "path": newest.path,
        "fitted": newest.fitted,
    }
    if len(parts) == 1:
        return parts[0].model_copy(update=values)
    return Plan.model_validate(values | {"parts": parts, "economics": parts[-1].economics})

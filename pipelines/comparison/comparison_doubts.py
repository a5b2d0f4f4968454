"""The doubts that follow from a comparison's cases: their designs, and how they differ."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pipelines.comparison.mean_years import group_numbers, taken
from pipelines.comparison.verdicts import verdicts
from pipelines.simulation.case_source import CaseSource
from pipelines.study.economics import Economics, values_in_use
from pvte_common.doubts import Doubt, noted, of_design
from pvte_common.wording import first_few, listed, written
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.case_identity import used_values
from pvte_core.design.design_doubts import design_doubts
from pvte_core.results.step_columns import Columns

_MOST_KEYS_NAMED = 8


def of_designs(best: Columns, source: CaseSource) -> Iterator[Doubt]:
    """Yield the doubts of each design's best variants, and the ranges that its worst year left."""
    designs = source.designs(best["case_id"])
    worst: dict[str, tuple[float, Design]] = {}
    for name, case_id, hours in zip(
        best["design"], best["case_id"], best["hours_out_of_range"], strict=True
    ):
        design = designs.get(case_id)
        if design is None:  # its row of `cases` is lost
            continue
        for doubt in of_design(name, design_doubts(design)):
            # What an earlier pvte let pass has been computed, and so is no longer a refusal.
            yield replace(doubt, outcome="noted")
        if hours > worst.get(name, (0,))[0]:
            worst[name] = hours, design
    for name, (hours, design) in worst.items():
        ranges = " or ".join(derived.validity_ranges(design))
        text = f"Up to {hours:.0f} sunlit hours a year lie outside {ranges}."
        yield from of_design(name, [noted("out_of_range", text, hours=hours)])


def quoted_variants(cases: Columns, price_sets: list[Economics]) -> Iterator[Doubt]:
    """Give the verdict on a quoted offer where another variant of its design is shown."""
    is_quoted = ~np.isnan(cases["addon_quote"])
    group = group_numbers(cases, ("site", "design"))
    is_hidden = is_quoted & np.isin(group, group[cases["is_best"] & ~is_quoted])
    by_yield = np.flatnonzero(is_hidden)[np.argsort(-cases["net_kwh_m2_aperture"][is_hidden])]
    best = by_yield[np.unique(group[by_yield], return_index=True)[1]]
    for verdict in verdicts(taken(cases, best) | {"is_best": is_hidden[best]}, price_sets):
        text = f"The quoted variant, {verdict.variant}, is not the one that is shown. {verdict}"
        yield noted("quoted_variant", text)


def outdated_cases(cases: Columns) -> Iterator[Doubt]:
    run_ids = sorted(set(cases["run_id"][cases["is_outdated"]]))
    if run_ids:
        again = run_ids[0] if len(run_ids) == 1 else "current"
        yield noted(
            "outdated_cases",
            "Some cases were stored by an older pvte, so they lack its newer figures and "
            f"corrections, and none is a reason to buy. `pvte rerun {again}` computes them anew.",
        )


def mixed_weather(sources: Iterable[str]) -> Iterator[Doubt]:
    if len({source.startswith("synthetic") for source in set(sources)}) > 1:
        text = "This mixes synthetic with real weather, so some differences are the source's."
        yield noted("mixed_weather", text)


def mixed_prices(sets: Sequence[Economics]) -> Iterator[Doubt]:
    first, *others = map(values_in_use, sets)
    keys = [key for key in first if any(other[key] != first[key] for other in others)]
    if "currency" in keys:  # and then so does every price
        keys = ["currency"]
    if keys:
        text = (
            f"These runs differ in {first_few(keys, _MOST_KEYS_NAMED)}, and each keeps its own. To "
            "price them alike, give those values with --cost."
        )
        yield noted("mixed_prices", text, f"economics.{keys[0]}")


def namesakes(designs: Iterable[tuple[str, str, Design]]) -> Iterator[Doubt]:
    """Say how designs of one name differ, given each with where it is from."""
    by_name: dict[str, dict[Design, str]] = {}
    for place, name, design in designs:
        by_name.setdefault(name, {}).setdefault(design, place)
    names_by_change: dict[str, list[str]] = {}
    for name, versions in by_name.items():
        (first, here), *others = versions.items()
        for other, there in others:
            # In hourly steps, thermal mass that is "auto" is off.
            differences = _differences(
                *(used_values(derived.in_steps_of(each, 3600)) for each in (first, other))
            )
            if differences:
                change = f"between {here} and {there}: {differences}"
                names_by_change.setdefault(change, []).append(name)
    for change, names in names_by_change.items():
        if len(names) == 1:
            yield noted("different_designs", f"The design {names[0]} differs {change}.")
        else:
            yield noted("different_designs", f"The designs {listed(names)} differ {change}.")


def _differences(first: dict[str, Any], second: dict[str, Any]) -> str:
    named = [
        f"{key} is {written(first.get(key, 'unset'))} and {written(second.get(key, 'unset'))}"
        for key in first | second
        if first.get(key) != second.get(key)
    ]
    if len(named) > _MOST_KEYS_NAMED:
        named[_MOST_KEYS_NAMED:] = [f"and {len(named) - _MOST_KEYS_NAMED} more"]
    return "; ".join(named)

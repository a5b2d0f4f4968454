"""Warnings that the cases of a comparison are not alike in their weather, design or age."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from _pvte_shared.wording import written
from pvte_core import Design
from pvte_core._interface.designs import unused_later_keys

_MOST_KEYS_NAMED = 8


def older_cases(rows: pd.DataFrame) -> Iterator[str]:
    if len(runs := rows.loc[rows["is_older"], "run_id"]):
        yield (
            "Some cases were stored by an older pvte, so they lack the newer figures, such as the "
            f"specific yield. `pvte rerun {runs.max()}` computes that run's."
        )


def mixed_weather(rows: pd.DataFrame) -> Iterator[str]:
    if rows["weather_source"].str.startswith("synthetic").nunique() > 1:
        yield "This mixes synthetic with real weather, so some differences are the source's."
    if rows["partial"].nunique() > 1:
        yield "This mixes whole with partial years, whose sums are not comparable."


def namesakes(designs: Iterable[tuple[str, str, Design]]) -> Iterator[str]:
    """Say how designs of one name differ, given each with where it is from."""
    by_name: dict[str, dict[Design, str]] = {}
    for place, name, design in designs:
        by_name.setdefault(name, {}).setdefault(design, place)
    for name, versions in by_name.items():
        (first, here), *others = versions.items()
        for other, there in others:
            if differences := _differences(_used_values(first), _used_values(other)):
                yield f"The design {name} differs between {here} and {there}: {differences}."


def _used_values(design: Design) -> dict[str, Any]:
    unused = unused_later_keys(design)
    return {k: v for k, v in design.parameters().items() if k not in unused and v is not None}


def _differences(first: dict[str, Any], second: dict[str, Any]) -> str:
    named = [
        f"{key} is {written(first.get(key, 'unset'))} and {written(second.get(key, 'unset'))}"
        for key in first | second
        if first.get(key) != second.get(key)
    ]
    if len(named) > _MOST_KEYS_NAMED:
        named[_MOST_KEYS_NAMED:] = [f"and {len(named) - _MOST_KEYS_NAMED} more"]
    return "; ".join(named)

"""Numbers and names as they stand in sentences and tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvte_common.wording import listed

Layout = str | Callable[[float], str]  # a format, or a function that writes a number
MOUNTS = {"fixed": "fixed mount", "one_axis": "one-axis tracker", "two_axis": "two-axis tracker"}
_MOST_NAMED = 5


@dataclass(frozen=True)
class Span:
    """The lowest and the highest value of a figure, over the cases that a finding is about."""

    low: float
    high: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Span":
        return cls(float(np.min(values)), float(np.max(values)))

    @classmethod
    def if_known(cls, values: ArrayLike) -> "Span | None":
        """Return None if there is no value, or if any is null."""
        array = np.asarray(values, dtype=float)
        return cls.of(array) if array.size and not np.isnan(array).any() else None


def some_names(names: Iterable[str], plural: str, conjunction: str = "and") -> str:
    """List a few names, or count them if there are many."""
    unique = list(dict.fromkeys(names))
    return listed(unique, conjunction) if len(unique) <= _MOST_NAMED else f"{len(unique)} {plural}"


def percent(fraction: float) -> str:
    """Write a signed percentage, with no more digits than the model earns."""
    size = abs(100 * fraction)
    return f"{100 * fraction:+.{0 if size >= 9.95 else 1 if size >= 0.095 else 2}f}"


def compared_with(fractions: Span, other: str) -> str:
    """Write changes as "1 to 3 % less than" something, or with their signs if they differ."""
    if fractions.low < 0 < fractions.high:
        return f"{span(fractions, percent)} % compared with {other}"
    sizes = span(Span.of([abs(fractions.low), abs(fractions.high)]), percent).replace("+", "")
    return f"{sizes} % {'less' if fractions.low < 0 else 'more'} than {other}"


def against_flat_silicon(fractions: Span, tracking: str | None) -> str:
    mount = MOUNTS.get(tracking or "", "mount")
    return f"yields {compared_with(fractions, f'flat silicon on the same {mount}')}"


def total(value: float, sign: str = "") -> str:
    """Write energy or money: whole from 50, with one decimal from 1, and else two digits."""
    if abs(value) >= 49.5:
        return format(value, f"{sign},.0f")
    if abs(value) >= 0.995:
        return format(value, f"{sign}.1f")
    return format(float(f"{value:.2g}"), f"{sign}g") if abs(value) >= 5e-4 else "0"


def alike(changes: Sequence[float]) -> list[str]:
    """Write signed steps and, last, their sum, rounded so that they can be seen to add up."""
    largest = max(map(abs, changes))
    decimals = 0 if largest >= 49.5 else 1 if largest >= 4.95 else 2
    exact = np.array(changes) * 10**decimals
    whole = np.round(exact)
    while whole[:-1].sum() != whole[-1]:  # move the step that was rounded the furthest
        way = np.sign(whole[-1] - whole[:-1].sum())
        whole[np.argmax(way * (exact - whole)[:-1])] += way
    return [
        f"{shown / 10**decimals:+,.{decimals}f}" if shown else total(each, "+")
        for shown, each in zip(whole, changes, strict=True)
    ]


def energy(kwh: float) -> str:
    return f"{kwh:.0f}" if abs(kwh) >= 99.5 else f"{kwh:.3g}"


def change(kwh: float) -> str:
    """Write a signed energy, with a second decimal only where the first would be zero."""
    if kwh == 0:
        return "0"
    return f"{kwh:+.{1 if abs(kwh) >= 0.095 else 2}f}"


def rounded(value: float, layout: str) -> str:
    """Round as `layout` does, but never write an exponent for an everyday number."""
    return f"{float(format(value, layout)):g}"


def significant(digits: int) -> Callable[[float], str]:
    return partial(rounded, layout=f".{digits}g")


def span(values: Span, layout: Layout) -> str:
    """Write the lowest and the highest value, or just one if they look the same."""
    write = layout if callable(layout) else partial(rounded, layout=layout)
    return " to ".join(dict.fromkeys([write(values.low), write(values.high)]))


def numbers(values: Iterable[Any], layout: Layout, scale: float = 1) -> list[str]:
    """Write a column, with a dash for what is null."""
    write = layout if callable(layout) else f"{{:{layout}}}".format
    return ["-" if pd.isna(value) else write(value * scale) for value in values]

"""Numbers and names as they stand in sentences and tables."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import pandas as pd

from _pvte_shared.wording import listed

Layout = str | Callable[[float], str]  # a format, or a function that writes a number
_MOST_NAMED = 5


def some_names(names: Iterable[str], plural: str) -> str:
    """List a few names, or count them if there are many."""
    unique = list(dict.fromkeys(names))
    return listed(unique) if len(unique) <= _MOST_NAMED else f"{len(unique)} {plural}"


def percent(fraction: float) -> str:
    """Write a signed percentage, with no more digits than the model earns."""
    size = abs(100 * fraction)
    return f"{100 * fraction:+.{0 if size >= 9.95 else 1 if size >= 0.095 else 2}f}"


def compared_with(fractions: pd.Series | float, other: str) -> str:
    """Write changes as "1 to 3 % less than" something, or with their signs if they differ."""
    values = pd.Series(fractions)
    if values.min() < 0 < values.max():
        return f"{span(values, percent)} % compared with {other}"
    sizes = span(values.abs(), percent).replace("+", "")
    return f"{sizes} % {'less' if values.min() < 0 else 'more'} than {other}"


def against_flat_silicon(fractions: pd.Series | float) -> str:
    return f"yields {compared_with(fractions, 'a flat silicon module of the same aperture')}"


def energy(kwh: float) -> str:
    return f"{kwh:.0f}" if abs(kwh) >= 99.5 else f"{kwh:.3g}"


def change(kwh: float) -> str:
    """Write a signed energy, with a second decimal only where the first would be zero."""
    return f"{kwh:+.{1 if abs(kwh) >= 0.095 else 2}f}"


def rounded(value: float, layout: str) -> str:
    """Round as `layout` does, but never write an exponent for an everyday number."""
    return f"{float(format(value, layout)):g}"


def significant(digits: int) -> Callable[[float], str]:
    return partial(rounded, layout=f".{digits}g")


def span(values: pd.Series, layout: Layout) -> str:
    """Write the lowest and the highest value, or just one if they look the same."""
    write = layout if callable(layout) else partial(rounded, layout=layout)
    return " to ".join(dict.fromkeys(map(write, (values.min(), values.max()))))


def numbers(values: Iterable[Any], layout: Layout, scale: float = 1) -> list[str]:
    """Write a column, with a dash for what is null."""
    write = layout if callable(layout) else f"{{:{layout}}}".format
    return ["-" if pd.isna(value) else write(value * scale) for value in values]

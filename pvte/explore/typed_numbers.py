"""Numbers as people type them."""

import re

import numpy as np

from pvte_common.errors import InputError

_GROUPED = re.compile(  # in thousands, and perhaps with decimals after another mark
    r"(?P<whole>-?[1-9]\d{0,2}(?P<mark>[., '])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<part>\d+))?"
)


def number_in(text: str, unit: str, highest: float) -> float | None:
    """Read a number that may end in its unit. One with two possible readings is asked about."""
    text = " ".join(text.replace("\N{MINUS SIGN}", "-").split())
    for ending in (unit, unit.partition(" ")[0], unit.replace("kWp", "kW")):
        text = text.removesuffix(ending).strip()
    if found := _GROUPED.fullmatch(text):
        grouped = float(f"{found['whole'].replace(found['mark'], '')}.{found['part'] or 0}")
        if found["part"] or found["mark"] not in ".," or text.count(found["mark"]) > 1:
            return grouped
        if abs(grouped) <= highest:
            raise InputError(_question(grouped))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _question(thousands: float) -> str:
    small, large = plainly(thousands / 1000), plainly(thousands)
    unmistakable = f"{small}0" if _GROUPED.fullmatch(small) else small
    return f"Is that {small} or {large}? Write {unmistakable} or {large}."


def plainly(value: float) -> str:
    return np.format_float_positional(value, precision=10, fractional=False, trim="-")


def signed_by_compass(text: str) -> str:
    found = re.fullmatch(r"([\d.,]+) *°? *([NESW])", text.upper())
    if not found:
        return text
    return f"-{found[1]}" if found[2] in "SW" else found[1]

"""The ends between which a parameter is varied."""

import re
from collections.abc import Iterable, Mapping
from math import isfinite, log
from typing import Any, NamedTuple

from pvte_common.errors import InputError
from pvte_common.parameters import require_known
from pvte_core.design.overrides import DESIGN_FIELDS


class Bounds(NamedTuple):
    low: float
    high: float

    @property
    def is_wide(self) -> bool:
        """Whether the ends are a decade or more apart, and so searched on a logarithmic scale."""
        return self.low > 0 and self.high >= 10 * self.low

    def share_of(self, value: float) -> float:
        low, high = self
        return log(value / low) / log(high / low) if self.is_wide else (value - low) / (high - low)

    def at(self, share: float) -> float:
        low, high = self
        if not 0 < share < 1:
            return low if share <= 0 else high
        return float(low * (high / low) ** share if self.is_wide else low + (high - low) * share)


LEG_BOUNDS = {"te.leg_length": Bounds(0.0005, 0.01), "te.fill_factor": Bounds(0.01, 0.95)}


def read_bounds(given: Mapping[str, Any]) -> dict[str, Bounds]:
    """Read bounds by design key from pairs of numbers, or from `LOW:HIGH`."""
    require_known(given, DESIGN_FIELDS)
    return {key: read_ends(key, ends) for key, ends in given.items()}


def read_ends(key: str, given: str | Iterable[float]) -> Bounds:
    try:
        ends = re.split("[,:]", given) if isinstance(given, str) else given
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = 0.0
    if not (low < high and isfinite(high - low)):
        raise InputError(
            f"Bounds of {key}: give two numbers, the lower first, as in {key}=0.1:0.5."
        )
    return Bounds(low, high)

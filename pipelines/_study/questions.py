"""What `threshold` and `uncertainty` ask, and the keys that they can vary."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from _pvte_shared.parameters import Parameters, quantity, require_known
from pipelines._study.economics import Economics
from pipelines._study.sweep import is_count
from pvte_core import Design
from pvte_core._interface.designs import DESIGN_FIELDS, RATING_TEMPERATURE, changed_design, keys_of

ZT, YEAR, BIAS = "te.zt", "weather.year", "weather.bias"
MOST_SAMPLES = 4096
_DESIGN_KEYS = {ZT: "te.figure_of_merit", BIAS: "optics.irradiance_bias"}
_PRICES = {f"economics.{name}": name for name in Economics.model_fields}


class Threshold(Parameters):
    """With two keys, the first is found at each of `points` values of the second."""

    bounds: dict[str, tuple[float, float]]
    criterion: Literal["gain", "pays"] = "gain"
    optimize_legs: bool = False
    points: int = quantity(9, 2, 100, "", "Of a frontier")


class Uncertainty(Parameters):
    inputs: dict[str, str]  # distributions by key, as they are typed
    with_defaults: bool = False
    samples: int = quantity(256, 8, MOST_SAMPLES, "", "A power of two")
    seed: int = quantity(0, 0, 2**32, "", "Seed of the samples")


def require_variable(keys: Iterable[str]) -> None:
    require_known(keys, [*DESIGN_FIELDS, *_DESIGN_KEYS, *_PRICES, YEAR])


def design_key(key: str) -> str | None:
    return None if key in _PRICES or key == YEAR else _DESIGN_KEYS.get(key, key)


def has_key(design: Design, key: str) -> bool:
    return design_key(key) in {None, *keys_of(design, {})}


def applied(
    design: Design, prices: Economics, values: Mapping[str, float]
) -> tuple[Design, Economics]:
    """The design and the prices with some values set. ZT is at 25 °C."""
    changes: dict[str, Any] = {}
    for key, value in values.items():
        if own := design_key(key):
            changes[own] = (
                value / RATING_TEMPERATURE
                if key == ZT
                else round(value)
                if is_count(key)
                else value
            )
    priced = {_PRICES[key]: value for key, value in values.items() if key in _PRICES}
    return changed_design(design, changes), prices.changed(priced) if priced else prices

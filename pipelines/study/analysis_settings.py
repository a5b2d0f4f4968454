"""The settings of the three analyses, and the parameters that they can vary."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pipelines.study.economics import SINGLE_VALUES, Economics, changed_prices
from pipelines.study.sweep import is_count
from pvte_common.parameters import Parameters, described, quantity, require_known
from pvte_core import Design
from pvte_core.design.overrides import DESIGN_FIELDS, changed_design, keys_of
from pvte_core.physics.constants import RATING_TEMPERATURE

ZT, YEAR, BIAS = "te.zt", "weather.year", "weather.bias"
MOST_SAMPLES = 4096
_DESIGN_KEYS = {ZT: "te.figure_of_merit", BIAS: "optics.irradiance_bias"}
_PRICES = {f"economics.{name}": name for name in SINGLE_VALUES if name != "currency"}


class Search(Parameters):
    """What `optimize` looks for."""

    bounds: dict[str, tuple[float, float]]
    objective: Literal["net", "gain", "cost", "npv"] = "net"
    seed: int = quantity(0, 0, 2**32, "", "Seed of the search")

    def bounds_of(self, design: Design) -> dict[str, tuple[float, float]]:
        return {key: ends for key, ends in self.bounds.items() if key in keys_of(design, {})}


class Threshold(Parameters):
    """What `threshold` looks for. Of two keys, it finds the first at `points` of the second."""

    bounds: dict[str, tuple[float, float]]
    criterion: Literal["gain", "pays", "silicon"] = "gain"
    optimize_legs: bool = False
    points: int = quantity(9, 2, 100, "", "Number of points on a frontier")


class Uncertainty(Parameters):
    inputs: dict[str, str]  # distributions by key, as they are typed
    with_defaults: bool = False
    samples: int = quantity(256, 8, MOST_SAMPLES, "", "Number of samples, a power of two")
    seed: int = quantity(0, 0, 2**32, "", "Seed of the samples")


def require_variable(keys: Iterable[str]) -> None:
    require_known(keys, [*DESIGN_FIELDS, *_DESIGN_KEYS, *_PRICES, YEAR])


def design_key(key: str) -> str | None:
    return None if key in _PRICES or key == YEAR else _DESIGN_KEYS.get(key, key)


def unit_of(key: str) -> str:
    """Return the unit of a parameter or a price, or "" if it has none."""
    field = DESIGN_FIELDS.get(key) or Economics.model_fields.get(_PRICES.get(key, ""))
    return described(field, "unit") if field else ""


def has_key(design: Design, key: str) -> bool:
    return design_key(key) in {None, *keys_of(design, {})}


def applied(
    design: Design, prices: Economics, values: Mapping[str, float]
) -> tuple[Design, Economics]:
    """Return the design and the prices with some values set. ZT is at 25 °C."""
    changes: dict[str, Any] = {}
    for key, value in values.items():
        if own := design_key(key):
            scaled = value / RATING_TEMPERATURE if key == ZT else value
            changes[own] = round(scaled) if is_count(key) else scaled
    priced = {_PRICES[key]: value for key, value in values.items() if key in _PRICES}
    return changed_design(design, changes), changed_prices(prices, priced)

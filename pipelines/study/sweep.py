"""The values of a sweep, and the designs that they make."""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any, Literal, get_args

from pvte_common.errors import InputError
from pvte_common.parameters import Parameters, quantity, validate
from pvte_core import Design
from pvte_core.design.overrides import DESIGN_FIELDS, keys_of

MAX_CASES = 200_000
TRIAL, SAMPLE = "trial", "sample"  # how the variants of a threshold and of an uncertainty start
TRIAL_OR_SAMPLE = f"^({TRIAL}|{SAMPLE}) "  # a pattern for such variants
Sweep = Mapping[str, list[Any]]


class _Range(Parameters):
    start: float
    stop: float
    count: int = quantity(..., 2, 1e7, "", "Number of values")
    scale: Literal["linear", "log"] = "linear"

    def values(self) -> list[float]:
        require_case_count(self.count)
        if self.scale == "log" and self.start * self.stop <= 0:
            raise InputError("A logarithmic range cannot reach or cross zero.")
        shares = [index / (self.count - 1) for index in range(self.count)]
        if self.scale == "log":
            return [rounded(self.start * (self.stop / self.start) ** share) for share in shares]
        return [rounded(self.start + (self.stop - self.start) * share) for share in shares]


def is_count(key: str) -> bool:
    kind = DESIGN_FIELDS[key].annotation if key in DESIGN_FIELDS else None
    return int in (kind, *get_args(kind))


def rounded(value: float) -> float:
    """Round a value so that 0.1 + 0.2 is the same case as 0.3."""
    return float(f"{value:.10g}")


def require_case_count(count: int) -> None:
    if count > MAX_CASES:
        raise InputError(
            f"That makes {count} cases, and one run takes at most {MAX_CASES}. "
            "Use fewer values, split the sweep, or try `pvte optimize`."
        )


def read_sweep(table: Mapping[str, Any], prefix: str = "") -> dict[str, list[Any]]:
    """Read values by dotted key from lists, range tables, `A,B,C` or `START:STOP:COUNT[:log]`."""
    sweep: dict[str, list[Any]] = {}
    for name, given in table.items():
        key = prefix + name
        if isinstance(given, Mapping) and not given.keys() & {"start", "stop"}:
            sweep |= read_sweep(given, f"{key}.")
            continue
        try:
            sweep[key] = _values(given, is_count(key))
        except InputError as error:
            raise InputError(
                f"Sweep of {key}: {error} Write A,B,C or START:STOP:COUNT or START:STOP:COUNT:log."
            ) from None
    return sweep


def _values(given: Any, counts: bool) -> list[Any]:
    if isinstance(given, str) and re.match(r"[-+.\deE ]+:", given):
        given = dict(zip((*_Range.model_fields, "more"), given.split(":", 4), strict=False))
    if isinstance(given, Mapping):
        given = [float(round(v)) if counts else v for v in validate(_Range, given).values()]
    elif isinstance(given, str):
        given = [_number_or_text(part) for part in given.strip("[]").split(",") if part.strip()]
    values = list(given) if hasattr(given, "__iter__") else [given]
    values = [value.item() if hasattr(value, "item") else value for value in values]
    if not values or not all(isinstance(value, str | float | int) for value in values):
        raise InputError("It needs at least one plain value.")
    return list(dict.fromkeys(values))


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.strip(" '\"")


def swept_keys(design: Design, sweep: Sweep) -> list[str]:
    """List the swept keys that a design has, the mount's first so that cases share a plane."""
    return sorted((k for k in sweep if k in keys_of(design, {})), key=lambda k: k[:6] != "mount.")


def count_variants(design: Design, sweep: Sweep) -> int:
    return prod(len(sweep[key]) for key in swept_keys(design, sweep))


def variants(design: Design, sweep: Sweep) -> Iterator[dict[str, Any]]:
    """Yield each combination. The TE layer's keys change fastest, so neighbours share baselines."""
    keys = swept_keys(design, sweep)
    slowest_first = sorted(keys, key=lambda key: key.startswith("te."))
    for values in product(*(sweep[key] for key in slowest_first)):
        chosen = dict(zip(slowest_first, values, strict=True))
        yield {key: chosen[key] for key in keys}


def variant_label(changes: Mapping[str, Any]) -> str:
    return " ".join(
        f"{key}={value:.10g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in changes.items()
    )

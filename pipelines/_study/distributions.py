"""How an uncertain input is spread, and the spreads that are assumed where none is given."""

from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any, NamedTuple

from _pvte_shared.errors import InputError
from pipelines._study.questions import BIAS, YEAR
from pvte_core import Design

NORMAL_REACH = 3.0  # standard deviations, beyond which a normal distribution is cut off
_NUMBERS = {"uniform": 2, "log": 2, "normal": 2, "triangular": 3}
_FORMS = "LOW:HIGH, LOW:HIGH:log, normal:MEAN:SD or triangular:LOW:MODE:HIGH"


class Distribution(NamedTuple):
    kind: str
    low: float
    high: float
    mode: float

    def quantiles(self, shares: Any) -> Any:
        from scipy import stats

        width = self.high - self.low
        if self.kind == "normal":
            deviation = width / (2 * NORMAL_REACH)
            return stats.truncnorm.ppf(shares, -NORMAL_REACH, NORMAL_REACH, self.mode, deviation)
        if self.kind == "triangular":
            return stats.triang.ppf(shares, (self.mode - self.low) / width, self.low, width)
        if self.kind == "log":
            return stats.loguniform.ppf(shares, self.low, self.high)
        return self.low + width * shares


def as_text(given: str | Iterable[Any]) -> str:
    if isinstance(given, str):
        return given.replace(" ", "").lower()
    return ":".join(map(str, given)) if isinstance(given, Iterable) else str(given)


def read_distribution(key: str, text: str) -> Distribution:
    if key == YEAR:
        if text != "all":
            raise InputError(f"Write {YEAR}=all: each of the weather's years is then as likely.")
        return Distribution("uniform", 0.0, 1.0, 0.5)
    words = text.split(":")
    kind = next((word for word in words if word in _NUMBERS), "uniform")
    try:
        numbers = [float(word) for word in words if word != kind]
    except ValueError:
        numbers = []
    if len(numbers) != _NUMBERS[kind] or not all(map(isfinite, numbers)):
        raise InputError(f"{key}={text} is no distribution. Write {_FORMS}.")
    if kind == "normal":
        mean, deviation = numbers
        numbers = [mean - NORMAL_REACH * deviation, mean, mean + NORMAL_REACH * deviation]
    if numbers != sorted(numbers) or numbers[0] == numbers[-1]:
        remedy = "a standard deviation above zero" if kind == "normal" else "the lower number first"
        raise InputError(f"{key}={text}: give {remedy}.")
    if kind == "log" and numbers[0] <= 0:
        raise InputError(f"{key}={text}: a logarithmic distribution cannot reach zero.")
    return Distribution(kind, numbers[0], numbers[-1], numbers[len(numbers) // 2])


def assumed_inputs(design: Design) -> dict[str, str]:
    """Around the design's own values. docs/decisions.md lists them."""
    ranges = {
        key: f"{low:.4g}:{high:.4g}" for key, low, high in _assumed_ranges(design) if low < high
    }
    return {YEAR: "all", BIAS: "normal:0:0.03", **ranges}


def _assumed_ranges(design: Design) -> Iterator[tuple[str, float, float]]:
    values = design.parameters()
    for key, (low, high, most) in {
        "pv.temperature_coefficient": (1.1, 0.9, 0.0),
        "surfaces.height": (0.5, 2.0, 100.0),
        "te.zt_factor": (0.8, 1.1, 100.0),
        **(
            {"sink.air_speed": (0.7, 1.2, 20.0)}
            if values.get("sink.air_speed")
            else {"sink.wind_share": (0.5, 1.5, 1.0)}
        ),
        "sink.thermal_resistance": (0.7, 1.5, 1000.0),
        "sink.plate_coefficient": (0.7, 1.3, 1e5),
    }.items():
        if value := values.get(key):
            yield key, low * value, min(high * value, most)
    if (factor := values.get("sink.effectiveness", 1)) > 1:
        yield "sink.effectiveness", max(0.6 * factor, 1), min(1.4 * factor, 1000)
    for key, usual in (("thermal", 1e-4), ("electrical", 1e-9)):
        if (value := values.get(key := f"te.{key}_contact_resistance")) is not None:
            yield (key, 0.5 * value, 2 * value) if value else (key, 0.0, 2 * usual)
    if efficiency := values.get("te.converter_efficiency"):
        yield "te.converter_efficiency", 0.9 * efficiency, min(1.05 * efficiency, 1)
    if values.get("te.gap") in ("air", "vacuum"):
        yield (
            "te.gap_emissivity",
            0.8 * values["te.gap_emissivity"],
            min(1.05 * values["te.gap_emissivity"], 1),
        )

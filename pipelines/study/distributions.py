"""How an uncertain input is spread, and the spreads that are assumed where none is given."""

from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any, NamedTuple

from pipelines.study.analysis_settings import BIAS, YEAR
from pvte_common.errors import InputError
from pvte_common.parameters import limits
from pvte_core import Design
from pvte_core.design.overrides import DESIGN_FIELDS

NORMAL_REACH = 3.0  # standard deviations, beyond which a normal distribution is cut off
_ASSUMED_FACTORS = {  # on the design's own value
    "pv.temperature_coefficient": (1.1, 0.9),
    "surfaces.height": (0.5, 2.0),
    "te.zt_factor": (0.8, 1.1),
    "te.thermal_contact_resistance": (0.5, 2.0),
    "te.electrical_contact_resistance": (0.5, 2.0),
    "te.converter_efficiency": (0.9, 1.05),
    "te.gap_emissivity": (0.8, 1.05),
    "sink.air_speed": (0.7, 1.2),
    "sink.wind_share": (0.5, 1.5),
    "sink.thermal_resistance": (0.7, 1.5),
    "sink.plate_coefficient": (0.7, 1.3),
    "sink.back_loss": (0.7, 1.5),
    "sink.wet_share": (0.6, 1.1),
}
_OF_A_PCM = {"pcm.conductivity": (0.5, 1.5), "pcm.latent_heat": (0.85, 1.05)}
_USUAL_CONTACTS = {"te.thermal_contact_resistance": 1e-4, "te.electrical_contact_resistance": 1e-9}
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
        raise InputError(f"{key}={text} is not a distribution. Write {_FORMS}.")
    if kind == "normal":
        mean, deviation = numbers
        numbers = [mean - NORMAL_REACH * deviation, mean, mean + NORMAL_REACH * deviation]
    if numbers != sorted(numbers) or numbers[0] == numbers[-1]:
        remedy = "a standard deviation above zero" if kind == "normal" else "the lower number first"
        raise InputError(f"{key}={text}: give {remedy}.")
    if kind == "log" and numbers[0] <= 0:
        raise InputError(f"{key}={text}: a logarithmic distribution cannot reach zero.")
    return Distribution(kind, numbers[0], numbers[-1], numbers[len(numbers) // 2])


def assumed_inputs(design: Design, irradiation_uncertainty: float) -> dict[str, str]:
    """Return distributions around a design's own values, each within its parameter's range."""
    inputs, bias = {YEAR: "all"}, design.optics.irradiance_bias
    room = limits(DESIGN_FIELDS["optics.irradiance_bias"])[1] - abs(bias)
    if (deviation := min(irradiation_uncertainty, room / NORMAL_REACH - 1e-4)) > 0:
        inputs[BIAS] = f"normal:{bias:g}:{deviation:.4g}"
    for key, *ends in _assumed_ranges(design.parameters()):
        lowest, highest = limits(DESIGN_FIELDS[key])
        low, high = (min(max(float(f"{end:.4g}"), lowest), highest) for end in ends)
        if low < high:
            inputs[key] = f"{low:g}:{high:g}"
    return inputs


def _assumed_ranges(values: dict[str, Any]) -> Iterator[tuple[str, float, float]]:
    factors = dict(_ASSUMED_FACTORS)
    if values.get("pcm.thickness"):
        factors |= _OF_A_PCM
    if values.get("sink.air_speed"):
        del factors["sink.wind_share"]
    if values.get("te.gap") not in ("air", "vacuum"):
        del factors["te.gap_emissivity"]
    for key, (low, high) in factors.items():
        if value := values.get(key):
            yield key, low * value, high * value
        elif value == 0 and key in _USUAL_CONTACTS:
            yield key, 0.0, high * _USUAL_CONTACTS[key]
    if values["pv.efficiency"]:
        yield "pv.activation_energy", 0.0, 2 * values["pv.activation_energy"]
    if (factor := values.get("sink.effectiveness", 1)) > 1:
        yield "sink.effectiveness", max(0.6 * factor, 1), 1.4 * factor

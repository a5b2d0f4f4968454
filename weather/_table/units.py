"""Units as headers spell them, and their conversion to W/m², °C and m/s."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import pandas as pd

from _pvte_shared.errors import InputError

_POWER = {"wm2": 1, "kwm2": 1e3}
_ENERGY_WH = {  # over one step
    "whm2": 1,
    "whrm2": 1,
    "kwhm2": 1e3,
    "kwhrm2": 1e3,
    "jm2": 1 / 3600,
    "kjm2": 1 / 3.6,
    "mjm2": 1e3 / 3.6,
    "jcm2": 10 / 3.6,
}
_POWER |= {"mjhr": 1e3 / 3.6, "mjm2h": 1e3 / 3.6, "mjm2hr": 1e3 / 3.6, "kjhm2": 1 / 3.6}
_TEMPERATURE = {"c": (1, 0), "01c": (0.1, 0), "k": (1, -273.15), "f": (5 / 9, -160 / 9)}
_SPEED = {"ms": 1, "ms1": 1, "mps": 1, "01ms": 0.1, "kmh": 1 / 3.6, "kph": 1 / 3.6}
_SPEED |= {"kmhr": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "kt": 1852 / 3600}
_SHARE = {"%": 0.01, "%rh": 0.01, "pct": 0.01, "cent": 0.01, "tenths": 0.1, "1": 1, "01": 1}
_SHARE |= {"fraction": 1, "okta": 1 / 8, "oktas": 1 / 8, "octas": 1 / 8, "eighths": 1 / 8}
_UNITS: dict[str, Mapping[str, object]] = {
    "temp_air": _TEMPERATURE,
    "temp_dew": _TEMPERATURE,
    "wind_speed": _SPEED,
    "relative_humidity": _SHARE,
    "cloud_cover": _SHARE,
}
_WORDS = {"celsius": "c", "kelvin": "k", "fahrenheit": "f", "knots?|kts": "kn", "^oc$": "c"}
_WORDS |= {"kilo": "k", "met(er|re)s?": "m", "sec(ond)?s?": "s", "hours?": "h", "miles?": "mp"}
_WORDS |= {"watts?": "w", "sqm|squarem|msquared": "m2", "^kmh1$": "kmh", "^mphr$": "mph"}
_EXAMPLES = {
    "temp_air": ("°C", "K", "°F", "0.1 °C"),
    "wind_speed": ("m/s", "km/h", "mph", "kn", "0.1 m/s"),
    "light": ("W/m2", "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2", "MJ/m2", "J/cm2"),
}


def is_unit(variable: str, unit: str) -> bool:
    return _letters(unit) in _UNITS.get(variable, _POWER | _ENERGY_WH)


def convert(values: pd.Series, variable: str, unit: str, step_hours: float) -> pd.Series:
    if not is_unit(variable, unit):
        raise InputError(f"The unit {unit!r} of {variable} is not known. {unit_remedy(variable)}")
    letters = _letters(unit)
    if letters in _TEMPERATURE:
        scale, offset = _TEMPERATURE[letters]
        return values * scale + offset
    if letters in _SPEED | _SHARE:
        return values * (_SPEED | _SHARE)[letters]
    return values * (_POWER[letters] if letters in _POWER else _ENERGY_WH[letters] / step_hours)


def unit_remedy(variable: str) -> str:
    examples = _listed(_EXAMPLES.get(variable, _EXAMPLES["light"]))
    return f"State it with --unit {variable}=UNIT (units.{variable} in a study): {examples}."


def is_energy(unit: str) -> bool:
    return _letters(unit) in _ENERGY_WH


def units_that_fit(
    variable: str, value: float, unit: str, step_hours: float, fits: Callable[[float], bool]
) -> str:
    """A sentence that names the units in which a value, read as `unit`, would be plausible."""
    zero, one = convert(pd.Series([0.0, 1.0]), variable, unit, step_hours)
    written = pd.Series([(value - zero) / (one - zero)])
    examples = _EXAMPLES.get(variable, _EXAMPLES["light"])
    fitting = [u for u in examples if fits(convert(written, variable, u, step_hours)[0])]
    spelt = {"K": "kelvin (K)", "0.1 °C": "tenths (0.1 °C)", "0.1 m/s": "tenths (0.1 m/s)"}
    return f"It would fit {_listed([spelt.get(u, u) for u in fitting])}. " if fitting else ""


def _listed(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


@lru_cache(4096)
def _letters(unit: str) -> str:
    # A degree sign that went through the wrong code page leaves a stray letter.
    plain = unicodedata.normalize("NFKC", re.sub("[\xc2\xba]", "", unit)).lower()
    letters = re.sub(r"deg(rees?)?|per|[^a-z0-9%]", "", plain)
    for word, short in _WORDS.items() if len(letters) < 24 else ():
        letters = re.sub(word, short, letters)
    return letters

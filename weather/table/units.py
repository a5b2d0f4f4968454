"""Units as headers spell them, and their conversion to W/m², °C and m/s."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache

import pandas as pd

from pvte_common.errors import InputError
from pvte_common.wording import listed
from weather.model.labels import LABELS, flag

FOOT = 0.3048  # m
_LANGLEY_WH = 41840 / 3600  # a calorie on each cm²
_BTU_FT2_WH = 1055.056 / 3600 / FOOT**2
_PREFIXES = {"": 1, "k": 1e3, "h": 100, "d": 0.1, "c": 0.01, "m": 1e-3, "u": 1e-6}
_AREAS = {"m2": 1, "cm2": 1e-4}
# Letter case is lost, so the m before J is mega and that before W is milli.
_ENERGY_WH = {  # over one step
    f"{prefix}{energy}{area}": scale * size / _AREAS[area]
    for energy, size, prefixes in (
        ("wh", 1, _PREFIXES),
        ("j", 1 / 3600, {"": 1, "k": 1e3, "m": 1e6}),
    )
    for prefix, scale in prefixes.items()
    for area in _AREAS
} | {"ly": _LANGLEY_WH, "calcm2": _LANGLEY_WH, "btuft2": _BTU_FT2_WH}
_POWER = {f"{p}w{area}": _PREFIXES[p] / _AREAS[area] for p in _PREFIXES for area in _AREAS}
_POWER |= {
    f"{unit}{period}{exponent}": size / hours
    for unit, size in _ENERGY_WH.items()
    for period, hours in {"s": 1 / 3600, "min": 1 / 60, "h": 1, "d": 24, "day": 24}.items()
    for exponent in ("", "1")  # as in MJ m-2 d-1
}
_POWER |= {"mjh": 1e3 / 3.6, "kjhm2": 1 / 3.6, "btuhft2": _BTU_FT2_WH}
_TEMPERATURE = {"c": (1, 0), "tenthc": (0.1, 0), "k": (1, -273.15), "f": (5 / 9, -160 / 9)}
_SPEED = {"ms": 1, "ms1": 1, "mps": 1, "tenthms": 0.1, "cms": 0.01, "mms": 1e-3, "fts": FOOT}
_SPEED |= {"kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "kt": 1852 / 3600}
_SHARE = {"%": 0.01, "%rh": 0.01, "pct": 0.01, "cent": 0.01, "tenths": 0.1, "1": 1, "01": 1}
_SHARE |= {"fraction": 1, "okta": 1 / 8, "oktas": 1 / 8, "octas": 1 / 8, "eighths": 1 / 8}
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}
_IRRADIANCE = _POWER | _ENERGY_WH
_UNITS: dict[str, Mapping[str, object]] = {
    "temp_air": _TEMPERATURE,
    "temp_dew": _TEMPERATURE,
    "wind_speed": _SPEED,
    "relative_humidity": _SHARE,
    "cloud_cover": _SHARE,
    "time": _SECONDS,
}
_ABBREVIATIONS = {
    "celsius|celcius|centigrade|^cel$|^(o|grad)c$": "c",
    "fahrenheit|^of$": "f",
    "kelvin|kilo": "k",
    "milli|mega|met(er|re)s?": "m",
    "micro": "u",
    "knots?|kts": "kn",
    "sec(ond)?s?": "s",
    "minutes?|mins": "min",
    "hours?|hrs?": "h",
    "miles?": "mp",
    "watts?": "w",
    "langleys?": "ly",
    "sqm|squarem|msquared": "m2",
    "^kmh1$": "kmh",
}
_EXAMPLES = {
    "temp_air": ("°C", "K", "°F", "0.1 °C"),
    "wind_speed": ("m/s", "km/h", "mph", "kn", "0.1 m/s"),
    "time": ("ms", "s", "min", "h"),
}
_IRRADIANCE_EXAMPLES = ("W/m2", "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2", "MJ/m2", "J/cm2")
_IRRADIANCE_EXAMPLES_RARE = ("mW/cm2", "langleys", "langleys/day")


def is_unit(variable: str, unit: str) -> bool:
    return _letters(unit) in _UNITS.get(variable, _IRRADIANCE)


def is_energy(unit: str) -> bool:
    return _letters(unit) in _ENERGY_WH


def is_in_tenths(unit: str) -> bool:
    return _letters(unit) in ("tenthc", "tenthms")


def convert(values: pd.Series, variable: str, unit: str, step_hours: float = 1) -> pd.Series:
    """Convert to W/m², °C, m/s, a fraction or seconds. An energy is that of one step."""
    if not is_unit(variable, unit):
        raise InputError(
            f"The unit {unit!r} of the {LABELS[variable]} is not known. {unit_remedy(variable)}"
        )
    letters = _letters(unit)
    if variable == "time":
        return values * _SECONDS[letters]
    if letters in _TEMPERATURE:
        scale, offset = _TEMPERATURE[letters]
        return values * scale + offset
    if letters in _ENERGY_WH:
        return values * (_ENERGY_WH[letters] / step_hours)
    return values * (_SPEED | _SHARE | _POWER)[letters]


def unit_remedy(variable: str) -> str:
    examples = listed(_EXAMPLES.get(variable, _IRRADIANCE_EXAMPLES), "or")
    return f"State the unit with {flag(f'--unit {variable}=UNIT')}, such as {examples}."


def unit_advice(
    variable: str, value: float, unit: str, step_hours: float, fits: Callable[[float], bool]
) -> str:
    """Name the units in which a value that was read in `unit` is plausible, and the flag."""
    zero, one = convert(pd.Series([0.0, 1.0]), variable, unit, step_hours)
    written = pd.Series([(value - zero) / (one - zero)])
    spelt = {"K": "kelvin (K)", "0.1 °C": "tenths (0.1 °C)", "0.1 m/s": "tenths (0.1 m/s)"}
    fitting = [
        spelt.get(each, each)
        for each in _EXAMPLES.get(variable, _IRRADIANCE_EXAMPLES + _IRRADIANCE_EXAMPLES_RARE)
        if fits(convert(written, variable, each, step_hours)[0])
    ]
    if not fitting:
        return unit_remedy(variable)
    return f"The values would fit {listed(fitting, 'or')}. {unit_remedy(variable)}"


@lru_cache(4096)
def _letters(unit: str) -> str:
    # A degree or micro sign that went through the wrong code page leaves a stray letter.
    plain = unicodedata.normalize("NFKC", re.sub("[\xc2\xba]", "", unit)).lower()
    plain = re.sub(r"(?<=m)(\ufffd|\?|ï¿1\u20442)", "2", plain)  # a ² that was lost on the way
    plain = re.sub(r"^\s*0[.,]1(?!\d)", "tenth", plain).replace("\u03bc", "u")
    letters = re.sub(r"deg(rees?)?|per|[^a-z0-9%]", "", plain)
    for word, short in _ABBREVIATIONS.items() if len(letters) < 30 else ():
        letters = re.sub(word, short, letters)
    return letters

"""Find a log's measured columns by the words in their headers, in whatever order they stand."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from pipelines.rig.measured_quantities import QUANTITIES, is_unit_of
from pvte_common.errors import InputError, suggest
from weather.table.header_names import Specificity
from weather.table.header_words import HAS_UNIT, WordRule, split_header, vocabulary_of

_TE = "te teg tec tem peltier thermoelectric seebeck"
_PV = "pv module mod panel cell array"
_TEMPERATURE = f"t temp tmp temperature temperatur temperatura {HAS_UNIT}"
_POWER = f"p power pwr {HAS_UNIT}"
_VOLTAGE = f"v u volt volts voltage emf {HAS_UNIT}"
_CURRENT = f"i current curr {HAS_UNIT}"
_OTHER_DEVICES = "batt battery logger inverter supply fan pump bus shunt converter reference ref"
_NOT_THE_RIG = f"{_OTHER_DEVICES} air amb ambient water dew box cpu"
_IRRADIANCE = "irradiance irr radiation solar poa ghi tilted plane g heat flux thermal"
_OF_CIRCUIT = "load loaded across into out output string terminal dc ohm ohms r total"
_OPEN = "voc ocv oc open circuit unloaded no"
_NOT_THE_TE = f"{_OTHER_DEVICES} pv panel cell array solar temp temperature t ac"
_RULES = {
    "temp_module": [
        WordRule(
            _TEMPERATURE,
            "pv module mod back backsheet bom rear modul modulo",
            never=f"{_NOT_THE_RIG} {_TE} hot cold sink heatsink front glass",
            may="panel surface solar",
        )
    ],
    "temp_hot": [
        WordRule(_TEMPERATURE, "hot h", never=f"{_NOT_THE_RIG} cold", may=f"{_TE} side junction")
    ],
    "temp_cold": [
        WordRule(_TEMPERATURE, "cold", never=f"{_NOT_THE_RIG} hot", may=f"{_TE} side junction")
    ],
    "p_dc": [
        WordRule(
            _POWER,
            "dc pv mp mpp",
            never=f"{_OTHER_DEVICES} {_TE} {_IRRADIANCE} ac t temp temperature",
            may=f"{_PV} out output",
        ),
        WordRule("p power", _PV, never=f"{_OTHER_DEVICES} {_TE} {_IRRADIANCE} ac"),
    ],
    "te_voltage": [
        WordRule(_VOLTAGE, _TE, never=_NOT_THE_TE, may=f"{_OF_CIRCUIT} {_OPEN}"),
        WordRule("voc ocv", _TE, never=_NOT_THE_TE, may=f"{_VOLTAGE} {_OF_CIRCUIT}"),
    ],
    "te_current": [WordRule(_CURRENT, _TE, never=f"{_NOT_THE_TE} sc isc short", may=_OF_CIRCUIT)],
    "te_power": [WordRule(_POWER, _TE, never=f"{_NOT_THE_TE} {_IRRADIANCE}", may=_OF_CIRCUIT)],
}
# A logger has a panel of its own, and a PV module an open-circuit voltage and a load.
_VAGUE_RULES = {
    "temp_module": [WordRule(_TEMPERATURE, "panel", may="solar surface")],
    "te_voltage": [
        WordRule("voc ocv", may=f"{_VOLTAGE} string"),
        WordRule(_VOLTAGE, "oc open load", may=f"{_OPEN} {_OF_CIRCUIT}"),
    ],
    "te_current": [WordRule(_CURRENT, "load", may=_OF_CIRCUIT)],
}
_VOCABULARY = vocabulary_of(
    rule for table in (_RULES, _VAGUE_RULES) for rules in table.values() for rule in rules
)
_LOAD = re.compile(r"(?i)(?:\bR_?(?:L|load)? ?= ?)?(\d+(?:[.,]\d+)?)[ _]?(k?)(?:ohms?|[Ω\u2126])")


class MeasuredColumn(NamedTuple):
    name: str
    header: str
    specificity: Specificity | None  # None if the header does not name the quantity
    unit: str = ""
    is_open_circuit: bool = False
    load_ohms: float | None = None


def find_measured_columns(headers: list[str], named: Mapping[str, str]) -> list[MeasuredColumn]:
    """List the columns that the user names and all candidates for the rest, the best first."""
    found = []
    for name, header in named.items():
        if name not in QUANTITIES:
            raise InputError(f"{name!r} is no measured quantity. {suggest(name, QUANTITIES)}")
        same = [each for each in headers if each.strip().casefold() == header.casefold()]
        if header and not same:
            raise InputError(f"There is no column {header!r}. {suggest(header, headers)}")
        if header:
            found.append(_described(name, same[0])._replace(specificity=Specificity.OWN_NAME))
    taken = {column.header for column in found}
    for header in dict.fromkeys(header for header in headers if header not in taken):
        fitting = (_described(name, header) for name in QUANTITIES if name not in named)
        found += [column for column in fitting if column.specificity is not None][:1]
    return sorted(found, key=lambda column: column.specificity or 0)


def _described(name: str, header: str) -> MeasuredColumn:
    load = _LOAD.search(header)
    rest = _LOAD.sub(" ", header)
    words, unit, _, unknown_unit = split_header(rest, partial(is_unit_of, name), _VOCABULARY)
    is_open = bool(words & {"voc", "ocv", "oc", "open", "unloaded"}) or {"no", "load"} <= words
    ohms = float(load[1].replace(",", ".")) * (1000 if load[2] else 1) if load else None
    is_own_name = header.strip().lower() == name
    specificity = Specificity.OWN_NAME if is_own_name else _specificity(name, words)
    return MeasuredColumn(name, header, specificity, unit or unknown_unit, is_open, ohms)


def _specificity(name: str, words: frozenset[str]) -> Specificity | None:
    if any(rule.explains(words) for rule in _RULES[name]):
        return Specificity.SPECIFIC
    if any(rule.explains(words) for rule in _VAGUE_RULES.get(name, ())):
        return Specificity.VAGUE
    if any(rule.fits(words - {HAS_UNIT, "h"}) for rule in _RULES[name]):
        return Specificity.WITH_OTHER_WORDS
    return None

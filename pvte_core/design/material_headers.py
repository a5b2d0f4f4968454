"""Which property of a thermoelectric material a header names, and in which unit."""

import re
import unicodedata
from typing import NamedTuple


class Property(NamedTuple):
    label: str
    names: str  # a pattern for the header's words, without its unit
    units: dict[str, float]  # to SI, by the unit's letters; "" if a header may have no unit
    plausible: tuple[float, float]
    example: str


TEMPERATURE = Property(
    "temperature",
    r"((measurement|measured|mean|average|avg|sample) )?(temperature|temp|t)"
    r"( ?\d| (s|seebeck|alpha|r|rho|sigma|k|kappa|lambda)(?= \())?",
    dict.fromkeys(("", "k", "kelvin", "c", "degc", "oc", "celsius"), 1),
    (100, 2000),
    "T (K)",
)
SEEBECK = Property(
    "Seebeck coefficient",
    "seebeck( coeff?(icient)?)?|thermopower|alpha|s|a",
    {"": 1, "vk": 1, "mvk": 1e-3, "uvk": 1e-6, "vc": 1, "mvc": 1e-3, "uvc": 1e-6},
    (1e-6, 5e-3),
    "S (uV/K)",
)
RESISTIVITY = Property(
    "resistivity",
    "(el(ec(trical)?)? )?resistivity|rho|r",
    {"": 1, "ohmm": 1, "ohmcm": 1e-2, "mohmm": 1e-3, "mohmcm": 1e-5, "uohmm": 1e-6, "uohmcm": 1e-8},
    (1e-8, 0.1),
    "rho (ohm m)",
)
# It needs its unit, since a plausible value in S/cm is one in S/m too.
ELECTRICAL_CONDUCTIVITY = Property(
    "electrical conductivity",
    "(el(ec(trical)?)? )?cond(uctivity)?|sigma|ec|s|c",
    {"sm": 1, "scm": 100, "ksm": 1e3, "kscm": 1e5, "megasm": 1e6},
    (10, 1e8),
    "sigma (S/cm)",
)
THERMAL_CONDUCTIVITY = Property(
    "thermal conductivity",
    "(total )?(therm(al)? )?cond(uctivity)?|(kappa|k|lambda)( ?tot(al)?)?|tc",
    {"": 1, "wmk": 1, "wkm": 1, "wmc": 1, "wcmk": 100, "wkcm": 100, "mwcmk": 0.1, "mwkcm": 0.1},
    (0.05, 200),
    "k (W/m/K)",
)
ZT = Property("ZT", "(figure of merit )?zt|figure of merit", {"": 1}, (0, 10), "ZT")
_PROPERTIES = TEMPERATURE, SEEBECK, RESISTIVITY, THERMAL_CONDUCTIVITY, ELECTRICAL_CONDUCTIVITY, ZT
_GREEK = {"\u03bc": "u", "\u03c9": "ohm", "\u03c1": "rho", "\u03ba": "k", "\u03b1": "alpha"}
_GREEK |= {"\u03c3": "sigma", "\u03bb": "lambda"}
_SIEMENS = {"": "s", "m": "ks", "u": "megas"}  # by the prefix of the ohm that it is the inverse of
_POWER_OF_TEN = re.compile(r"^[\s(x\xd7*]*(?:10\s*(?:\^|\*\*|(?=-))\s*|1e)([-+]?\d\d?)")


class Heading(NamedTuple):
    of: Property
    unit: str  # its letters
    to_si: float | None  # None if the unit is not one of that property

    @property
    def is_celsius(self) -> bool:
        return self.of is TEMPERATURE and self.unit.endswith(("c", "celsius"))


def heading_of(title: str, unit_below: str = "") -> Heading | None:
    """Read a header, and the cell under it if the table has a row of units."""
    title = _plain(title)
    bracketed = re.fullmatch(r"([^(\[]+?)[\s/]*[(\[](.*)[)\]]\s*", title)
    if bracketed:
        readings = [(bracketed[1], bracketed[2])]
    elif unit_below.strip("-[]() "):
        readings = [(title, _plain(unit_below))]
    else:
        readings = []
    readings.append((title, ""))
    readings += [
        (title[: cut.start()], title[cut.end() :]) for cut in re.finditer(r"[\s_/,(\[]", title)
    ]
    if readings[0][1]:  # a stated unit counts, and is never passed over for none
        readings = [reading for reading in readings if reading[1]]
    found = [each for name, unit in readings for each in _headings(name, unit)]
    known = [each for each in found if each.to_si is not None]
    return next(iter(known or found), None)


def _headings(name: str, unit: str) -> list[Heading]:
    words = re.sub(r"[\W_]+", " ", name).strip()
    power = _POWER_OF_TEN.match(unit)
    scale = 10.0 ** int(power[1]) if power else 1.0
    letters = _letters(unit[power.end() :] if power else unit)
    found = []
    for each in _PROPERTIES:
        # A name such as T_S is only one before its unit. Without, S could be the unit.
        if re.fullmatch(rf"(?:{each.names})(?: \()?", f"{words} (" if unit else words):
            to_si = each.units.get(letters)
            found.append(Heading(each, letters, None if to_si is None else scale * to_si))
    return found


def _plain(text: str) -> str:
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text.replace("MS", "megaS").replace("\xc2", ""))
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
    return text.translate(str.maketrans(_GREEK)).replace("\u2013", "-").strip()


def _letters(unit: str) -> str:
    unit = re.sub(r"micro[\s-]*", "u", re.sub(r"milli[\s-]*", "m", unit)).replace("ohms", "ohm")
    inverse = re.search(r"^\W*1\s*/\W*([mu]?)ohm|^\W*([mu]?)ohm(?=.*-1)", unit)
    if inverse:
        unit = _SIEMENS[inverse[1] or inverse[2] or ""] + unit[inverse.end() :]
    return re.sub(r"-1|per|deg(?!c$)|[\W_]", "", unit)

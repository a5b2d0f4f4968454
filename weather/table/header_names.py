"""Find which variable a header names, with its unit and its height."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from weather.model.options import VARIABLES
from weather.table.header_words import HAS_UNIT, HeaderWords, split_header
from weather.table.units import FOOT, is_unit
from weather.table.variable_words import RULES, STRICT_RULES, VAGUE_RULES, VOCABULARY
from weather.table.zone_names import OFFSET, ZONE_NAME

_SENSOR = r"\d*(vent|corr?|heat|platform|tracker|calc|s?band)*"  # MIDC's remarks
# Patterns for a header's letters and digits, without its unit. The earlier the better.
_NAMES = {
    "ghi": "ghi|globalhorizontal(irradiance|irradiation|radiation)?|globhor|shortwaveradiation"
    "|allskysfcswdwn|gh|ghor|globalradiation|globalirradiance"
    "|shortwaveradiationinstant|swdown|global"
    rf"|global(horiz|psp|spp|cmp?\d+|li200){_SENSOR}|(radiation|irradiance)(surface|ghi)|swgdn"
    r"|ssrd|radiac(ao|ion)global|globalstrahlung|ghi(irradiance)?\d?",
    "dni": "dni|directnormal(irradiance|irradiation|radiation)?|allskysfcswdni|gbn|dn|bn|bni"
    rf"|beamnor|directnormalirradianceinstant|direct(normal|nip|chp){_SENSOR}",
    "bhi": "bhi|beamhor|bh|gbh",
    "dhi": "dhi|diffusehorizontal(irradiance|irradiation|radiation)?|diffhor|diffuseradiation"
    "|allskysfcswdiff|gdh|df|dh|dif|diffuse|diffuseirradiance|diffuseradiationinstant"
    rf"|diffuse(horiz|psp|cmp?\d+|848){_SENSOR}",
    "poa_global": "poaglobal|poa|poairradiance|irradiancepoa|planeofarray(irradiance)?"
    r"|gpoa|gti|globinc|gi|globaltiltedirradiance|gtifixedtilt|gpi|poa(irradiance)?\d",
    "poa_direct": "poadirect|gbi",
    "poa_sky_diffuse": "poaskydiffuse|gdi",
    "poa_ground_diffuse": "poagrounddiffuse|gri",
    "temp_air": "tempair|airtemp(erature)?|ambienttemp(erature)?|tempamb(ient)?|tamb|tair"
    "|temperature2m|t2m|drybulb(temp|temperature)?|tdry|airtc|ta"
    r"|airtf?|(air|ambient)temp(erature)?\d+m?|temperatureambient|(tower|deck)drybulbtemp"
    "|temperaturadoarbulboseco(horaria)?|lufttemperatur|out(side|door)temp(erature)?",
    "wind_speed": "windspeed|windvel(ocity)?|wspd|ws|wind|vwind|ff|windspd|windspeedaverage"
    r"|averagewindspeed|(ws|si)10|windspeed\d|ventovelocidade(horaria)?|windgeschwindigkeit",
    "wind_east": "u100?|100?u",
    "wind_north": "v100?|100?v",
    "ghi_infrared": "ghiinfrared|irh|allskysfclwdwn|lwd|lwdown"
    "|(sky|horizontal)?infrared(radiation)?|longwave(radiation|down)?|strd",
    "temp_dew": "tempdew|dew(point)?(temp|temperature)?(2m)?|tdew|t2mdew|d2m|td"
    "|temperaturadopontodeorvalho",
    "relative_humidity": "rel(ative)?hum(idity)?(2m)?|rh(2m|um)?|humidity|towerrh"
    "|umidaderelativadoar(horaria)?",
    "cloud_cover": "opaque(sky|cloud)cover|opqcld|(total)?(cloud|sky)(cover|amount|fraction)"
    "|totcld|cloudamt|tcc|cldtot|clouds?|cloudiness",
    "date": "date|datum|fecha|localdate|yyyymmdd|data",
    "time": "(local|utc)?(datetime|timestamp|time|dateandtime)(stamp|utc|local|lst|gmt)?"
    "|(time|period|interval|hour)(start|end|ending|beginning)|(start|end)time|timeofday|zeit"
    "|validtime|utcmeasuredon|measuredon|timestamp(start|end)|hhmm|hrmn|hourminute|hora(utc)?"
    "|uhrzeit|(observation|time)(period|interval)|start|from|[ecmph]st|akst|cet|utc|gmt"
    "|(created|recorded|logged|received)(at|on)?|epoch|unix(time|timestamp)?",
    "year": "year|yr|yyyy",
    "month": "month|mo|mon",
    "day": "day|dy|dom",
    "day_of_year": "doy|dayofyear|julianday|jday|yday",
    "hour": "hour|hr|hh",
    "minute": "minute|min",
    "elapsed": "seconds|secs?|millis(econds)?|ms|micros|minutes|hours"
    "|(time)?elapsed(time|seconds)?|(up|run)time",
    "latitude": "latitude|lat",
    "longitude": "longitude|lon|lng",
    "altitude": "altitude|elevation",
}
# These leave the plane or the object open, so the data must bear the guess out.
_VAGUE_NAMES = {
    "ghi": "solarradiation|solarirradiance|irradiance|radiation|slr(k?w|[km]j)|solarrad"
    "|radiac(ao|ion)",
    "dni": "beam",
    "temp_air": "temperature|temp|temperatura|temperatur",
}
_RANKED = {
    variable: re.compile(
        "|".join(f"(?P<n{n}>{each})" for n, each in enumerate(re.split(r"\|(?![^(]*\))", names)))
    )
    for variable, names in _NAMES.items()
}

_SAME_UNITS = {"temp_dew": "temp_air", "cloud_cover": "relative_humidity"}
_SAME_UNITS |= dict.fromkeys(("dni", "dhi", "bhi", "poa_global"), "ghi")
_QUALIFIER = re.compile(
    r"(?i)[\d.]+ ?m|air|ambient|avg|mean|poa|panel|module|cell|gust|max|min|std|dir(ection)?"
)
# PVDAQ's channel numbers, and how a Campbell logger averaged.
_SUFFIX = re.compile(r"(?i)(__\d+|_o_\d+|_avg|_tot|_smp|_s_wvt|_wvc\(1\))$")


class Specificity(IntEnum):
    """How surely a header names its variable. The lowest is preferred."""

    OWN_NAME = 0  # or the user has named the column
    SPECIFIC = 1
    WITH_OTHER_WORDS = 2
    VAGUE = 3


class HeaderMatch(NamedTuple):
    specificity: Specificity
    order: float = inf  # among the usual names of its variable
    unit: str = ""
    height: float | None = None  # m

    @property
    def rank(self) -> tuple[float, Specificity]:
        """Headers of one rank are equally good. Wind is wanted at 10 m."""
        return abs((self.height or 10) - 10), self.specificity


@lru_cache(4096)
def variables_in(title: str) -> dict[str, HeaderMatch]:
    """Return the variables that a header may name."""
    if not re.match(r"[^\W\d_]|#|100?[uv]$|\d+ ?m\b", title) or len(title) > 120:
        return {}
    found = {}
    for variable in _NAMES:
        matches = (_by_name(title, variable), _by_words(title, variable))
        if known := [match for match in matches if match]:
            best = min(known, key=lambda match: match[:2])
            found[variable] = best._replace(unit=best.unit or known[-1].unit)
    return found


def _by_name(title: str, variable: str) -> HeaderMatch | None:
    words, unit = split_unit(title, variable)
    if variable == "time" and len(words) > 1 and ZONE_NAME.fullmatch(words[-1]):
        words = words[:-1]
    letters = re.sub(r"[^a-z0-9.]", "", unicodedata.normalize("NFKD", "".join(words)))
    height = None
    if variable == "wind_speed" and (stated := re.search(r"(\d+(?:\.\d+)?)(m|ft)$", letters)):
        letters = letters[: stated.start()]
        height = float(stated[1]) * (FOOT if stated[2] == "ft" else 1)
    elif variable in ("wind_east", "wind_north"):
        height = 100 if "100" in letters else 10
    elif variable == "elapsed" and re.match(r"t\b|t_m?s$", title) and is_unit("time", unit):
        letters = "runtime"
    letters = letters.replace(".", "")
    if match := _RANKED[variable].fullmatch(letters):
        order = int(str(match.lastgroup)[1:])
        is_own = letters == variable.replace("_", "")
        specificity = Specificity.OWN_NAME if is_own else Specificity.SPECIFIC
        return HeaderMatch(specificity, order, unit, height)
    is_vague = variable in _VAGUE_NAMES and re.fullmatch(_VAGUE_NAMES[variable], letters)
    # A remark in brackets, such as a logger's label, may say that it is something else.
    if is_vague and not VAGUE_RULES[variable].forbids(_header_words(title, variable).words):
        return HeaderMatch(Specificity.VAGUE, 0, unit)
    return None


def _by_words(title: str, variable: str) -> HeaderMatch | None:
    rules, strict_rules = RULES.get(variable, []), STRICT_RULES.get(variable, [])
    if not (rules or strict_rules):
        return None
    words, unit, height, unknown_unit = _header_words(title, _SAME_UNITS.get(variable, variable))
    if unknown_unit:
        return None
    if any(rule.explains(words) for rule in rules + strict_rules):
        specificity = Specificity.SPECIFIC
    elif any(rule.fits(words - {HAS_UNIT}) for rule in rules):
        specificity = Specificity.WITH_OTHER_WORDS
    elif variable in VAGUE_RULES and VAGUE_RULES[variable].explains(words):
        specificity = Specificity.VAGUE
    else:
        return None
    if variable != "wind_speed":
        return HeaderMatch(specificity, inf, unit)
    on_mast = re.search(r"(?<![\d.])([2-9]\d|1\d0)(?![\d.])", _SUFFIX.sub("", title))  # as in WS80
    return HeaderMatch(specificity, inf, unit, height or (float(on_mast[1]) if on_mast else None))


@lru_cache(64)
def _header_words(title: str, variable: str) -> HeaderWords:
    return split_header(title, partial(is_unit, variable), VOCABULARY)


def unit_in(title: str, variable: str) -> str:
    """Return the unit that a header states for a variable, known or not."""
    return _header_words(title, variable).unit or split_unit(title, variable)[1]


def split_unit(title: str, variable: str) -> tuple[list[str], str]:
    """Return a header's words, and its unit: in brackets, or else its last words."""
    words, unit = _words_and_brackets(title)
    measured_in = "time" if variable == "elapsed" else variable
    if measured_in in (*VARIABLES, "time") and len(words) > 1 and not is_unit(measured_in, unit):
        endings = ((i, " ".join(words[i:])) for i in range(1, len(words)))
        for start, ending in endings:
            if not ending.isdigit() and is_unit(measured_in, ending):
                words, unit = words[: start - (words[start - 1] == "in")], ending
                break
    return [word for word in words if word not in ("avg", "mean", "at")], unit


@lru_cache(64)
def _words_and_brackets(title: str) -> tuple[list[str], str]:
    # The brackets of PVGIS's G(h), and those around an abbreviation, hold no unit.
    title = re.sub(r"(?i)(?<=[gbdr])\(([hni])\)| ?\((?:GHI|DNI|DHI|DIF)\)", r"\1", title)
    title = _SUFFIX.sub("", OFFSET.sub("", title))
    bracketed = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", title)
    name, unit = (bracketed[1], bracketed[2]) if bracketed else (title, "")
    if _QUALIFIER.fullmatch(unit):
        name, unit = f"{name} {unit}", ""
    return re.findall(r"[^\s_,:#]+", name.lower()), unit


def may_be_wind_speed(title: str) -> bool:
    is_wind = re.search(r"(?i)w[i]?nd(?!ow)|(?<![a-z])(ws|vento?(?!/)\b|viento)|anemo", title)
    unit = unit_in(title, "wind_speed")
    is_a_speed = is_unit("wind_speed", unit) and not is_unit("time", unit.replace("/", "x"))
    return bool(is_wind or is_a_speed) and not re.search(r"(?i)dir|chill", title)

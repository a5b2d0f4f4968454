"""Split a header into its words, unit and height, and match the words in any order."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from weather.table.units import FOOT

HAS_UNIT = "<unit>"  # stands among the words, since "Ambient (°C)" names a temperature too
# Words that say how or with what a quantity was measured, and not which quantity it is.
_NEUTRAL = (
    "avg ave average mean smp tot wvt wvc inst instant value val reading sensor probe measured "
    "meas ch channel of the at on deg degrees dht bme bmp sht ds pt rtd ntc thermocouple  "
    "thermistor ina"
)
_NEVER = (
    "max maximum min minimum hi high low peak std stdev sd dev flag qc quality status source "
    "uncert uncertainty error err type count counts raw adc setpoint set limit threshold delta "
    "difference ratio index factor coefficient"
)
_LOGGER_REMARKS = re.compile(r"(?i)(?:LGR |SEN )?S/N:? *\w+|__\d+$|(?<=ds18)b20")
_HEIGHT = re.compile(r"(?i)(?<![\d.])(\d+(?:\.\d+)?) ?(m|ft)(?![a-z/²^\d])")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_MOST_UNIT_WORDS = 4


class HeaderWords(NamedTuple):
    words: frozenset[str]  # in lower case, without the neutral ones
    unit: str
    height: float | None  # m
    unknown_unit: str  # what stands in brackets, where that is no known unit or word


class WordRule:
    """A header fits if it has a word of each group in `needs`, and none of `never`."""

    def __init__(self, *needs: str, never: str = "", may: str = "") -> None:
        self._needs = [frozenset(group.split()) for group in needs]
        self._expected = frozenset(may.split()).union(*self._needs, [HAS_UNIT])
        self._never = frozenset(f"{never} {_NEVER}".split()) - self._expected
        self.vocabulary = self._expected | self._never

    def forbids(self, words: frozenset[str]) -> bool:
        return not self._never.isdisjoint(words)

    def fits(self, words: frozenset[str]) -> bool:
        return all(words & group for group in self._needs) and not self.forbids(words)

    def explains(self, words: frozenset[str]) -> bool:
        """Tell whether the header fits, with no word left over."""
        return self.fits(words) and words <= self._expected


def vocabulary_of(rules: Iterable[WordRule]) -> frozenset[str]:
    return frozenset(_NEUTRAL.split()).union(*(rule.vocabulary for rule in rules))


def split_header(
    title: str, is_unit: Callable[[str], bool], vocabulary: frozenset[str] = frozenset()
) -> HeaderWords:
    """Split a header. Words that are glued together come apart if `vocabulary` has them all."""
    title = re.sub(r"(?i)[(\[]([^()]*)LBL:([^()]*)[)\]]", r" \1 \2", _LOGGER_REMARKS.sub("", title))
    title = re.sub(r"(?<=\dm)(?=[A-Z])", " ", title)  # as in Wind10mKMH
    height = None
    if stated := _HEIGHT.search(title):
        height = float(stated[1]) * (FOOT if stated[2].lower() == "ft" else 1)
        title = title.replace(stated[0], " ")
    name, unit = _without_unit(title, is_unit)
    if not unit:
        name, unit = _without_joined_unit(title, is_unit, vocabulary)
    words = _words(name, vocabulary)
    remarks = [] if unit else _BRACKETS.findall(name)
    unknown = (
        text for text in remarks if re.search(r"[^\d\s,]", text) and not _is_known(text, vocabulary)
    )
    words = words - set(_NEUTRAL.split()) | ({HAS_UNIT} if unit else set())
    return HeaderWords(frozenset(words), unit, height, next(unknown, ""))


def _without_unit(title: str, is_unit: Callable[[str], bool]) -> tuple[str, str]:
    """Take the unit from brackets, or else from the last words that make one."""
    for brackets in _BRACKETS.finditer(title):
        if is_unit(brackets[1]):
            return title.replace(brackets[0], " "), brackets[1].strip()
    parts = re.findall(r"[^\s_,;:()\[\]]+", re.sub(r"(?<=\w)(?=[°℃℉])|/(?=[°℃℉])", " ", title))
    for end in range(len(parts), 1, -1):
        for start in range(max(1, end - _MOST_UNIT_WORDS), end):
            unit = " ".join(parts[start:end])
            if not unit.isdigit() and is_unit(unit):
                before = parts[: start - (parts[start - 1].lower() == "in")]
                return " ".join([*before, *parts[end:]]), unit
    return title, ""


def _without_joined_unit(
    title: str, is_unit: Callable[[str], bool], vocabulary: frozenset[str]
) -> tuple[str, str]:
    """Take out a unit that follows known words with no space, as in WindSpeedMPH."""
    for part in re.findall(r"[^\s_,;:()\[\]]+", _BRACKETS.sub(" ", title)):
        for before, unit, after in _cuts(part, vocabulary):
            if is_unit(unit):
                return title.replace(part, f"{before} {after}", 1), unit
    return title, ""


@lru_cache(256)
def _cuts(part: str, vocabulary: frozenset[str]) -> list[tuple[str, str, str]]:
    """List the ways to cut it into known words, something else, and perhaps more known words."""

    def is_known(text: str) -> bool:
        return _words(text, vocabulary) <= vocabulary

    if is_known(part):  # or TempDiff would be a "TempDif" in °F
        return []
    starts = [start for start in range(len(part) - 1, 1, -1) if is_known(part[:start])]
    ends = [
        end for end in range(len(part), min(starts, default=len(part)), -1) if is_known(part[end:])
    ]
    return [
        (part[:start], part[start:end], part[end:])
        for end in ends
        for start in reversed(starts)
        # One letter after a short name, as in Tac, is as likely a part of that name.
        if start < end and part[start].isalpha() and max(start, end - start) > 2
        if end == len(part) or end - start > 2 or part[end].isupper()
    ]


def _is_known(text: str, vocabulary: frozenset[str]) -> bool:
    words = _words(text, vocabulary)
    return bool(words) and words <= vocabulary and len(text.strip()) > 2


def _words(text: str, vocabulary: frozenset[str]) -> set[str]:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words: set[str] = set()
    for run in re.findall("[A-Za-z]+", plain):
        by_case = [word.lower() for word in _WORD.findall(run)]
        if vocabulary.issuperset(by_case) and run.lower() not in vocabulary:
            words.update(by_case)
        else:
            words.update(_unglued(run.lower(), vocabulary) or by_case)
    return words


def _unglued(word: str, vocabulary: frozenset[str], most_parts: int = 3) -> list[str]:
    if word in vocabulary:
        return [word]
    for cut in range(len(word) - 1, 0, -1) if most_parts > 1 else ():
        if word[:cut] in vocabulary and (rest := _unglued(word[cut:], vocabulary, most_parts - 1)):
            return [word[:cut], *rest]
    return []

"""Messages in the page's own words, and the field beside which each belongs."""

import re
from collections.abc import Iterable

from pvte.explore.fields import QUOTE, every_field
from pvte_common.errors import InputError, RefusalError

_AGAINST = '"Judge against"'
_OF_SETTINGS = {"weather": "place", "against": "against", "temp_dew": "site.columns.temp_dew"}
_REWORDED = {
    r"with --against DESIGN or a study's `against`": f"under {_AGAINST}",
    r"--against DESIGN": _AGAINST,
    r"(?<=in US dollars: )price\b": "economics.price",
    r"--latitude and --longitude": "its latitude and longitude",
    r"Run the design with system.size_kw or system.size_m2 set": "Give system.size_kw",
    r"A weather file needs a column temp_dew or .*--temp-dew\)\.": (
        "Choose a column of the dew point or the relative humidity, or other weather."
    ),
    r"--column dni= --column dhi=": "--column dni='none', and --column dhi='none'",
    r"economics\.quotes\.(?:[\w-]+)(?: = [\d.e+]+)?": QUOTE,
    r"(?:(?<=\. )|^)[^.`]*`pvte [^`]*`[^.]*\. ?": "",  # a sentence about a command
}
_FLAG = re.compile(
    r"--(?:(?P<table>column|unit) (?P<variable>\w+)|(?P<name>[a-z-]+))"
    r"(?:[ =](?:[A-Z][A-Z-]+\b|(?P<value>'[^']*'|[-+]?\d(?:[\w:.-]*\w)?|\w+/\w+|(?<==)\w+"
    r"|[a-z, ]+ or [a-z]+(?= \())))?"
)
_IN_A_STUDY = re.compile(r" \([^()]* in a study\)")
_KEY = re.compile(
    r"\b(?P<key>[a-z]+(?:[._][a-z0-9]+)+)\b"
    r"(?: ?= ?(?:(?P<number>-?\d+(?:\.\d+)?(?:e-?\d+)?)(?: (?:°C|m²|m|K|W|kW)(?![\w/]))?"
    r"|(?P<word>[a-z_]+)))?"
)


def for_the_page(message: object) -> str:
    """Name fields where a message names flags and keys, and give numbers the fields' units."""
    text = str(message)
    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    text = _IN_A_STUDY.sub("", _FLAG.sub(_flag_in_words, text))
    return _KEY.sub(_key_in_words, text).strip()


def _key_of_flag(found: re.Match[str]) -> str:
    if found["table"]:
        return f"site.{found['table']}s.{found['variable']}"
    return f"site.{found['name'].replace('-', '_')}"


def _flag_in_words(found: re.Match[str]) -> str:
    field = every_field().get(_key_of_flag(found))
    if not field:
        return found[0]
    return f"{found['value']} in " * bool(found["value"]) + f'the field "{field.name}"'


def _key_in_words(found: re.Match[str]) -> str:
    keys = (prefix + found["key"] for prefix in ("", "site.", "economics."))
    field = next((every_field()[key] for key in keys if key in every_field()), None)
    if not field:
        return found[0]
    value = float(found["number"]) if found["number"] else found["word"]
    return f'"{field.name}"' + ("" if value is None else f" = {field.in_words(value)}")


def field_of_setting(setting: str | None) -> str | None:
    if not setting:
        return None
    if setting.startswith("economics.quotes"):
        return QUOTE
    keys = (key for key in (setting, f"site.{setting}") if key in every_field())
    return _OF_SETTINGS.get(setting) or next(keys, None)


def field_of(error: InputError, typed: Iterable[str], otherwise: str) -> str:
    """Return the field that settles an error. Of several, it is the one that was changed last."""
    if isinstance(error, RefusalError) and (key := field_of_setting(error.doubt.setting)):
        return key
    text = str(error)
    keys = [
        *map(_key_of_flag, _FLAG.finditer(text)),
        *(each["key"] for each in _KEY.finditer(text)),
    ]
    keys.append(f"site.{text.partition(' = ')[0]}")
    named = [key for key in keys if key in every_field()]
    changed = [key for key in typed if key in named]
    return next(iter([*changed[-1:], *named]), otherwise)

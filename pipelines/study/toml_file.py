"""Read a user's TOML file, within limits that keep the rest of pvte safe, and write values."""

import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pvte_common.code_page import require_western
from pvte_common.errors import InputError, about
from pvte_common.text import read_text

MAX_DEPTH = 20  # of tables and lists; a study needs 5
MAX_DIGITS = 100
MAX_NAME_CHARACTERS = 255  # that of a file, after which a site may be named
MAX_TEXT_CHARACTERS = 10_000
_DEEP_KEY = re.compile(
    rf"""(?m)^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+') *+\. *+){{{MAX_DEPTH}}}"""
)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if _DEEP_KEY.search(text):  # the parser's time grows with the square of a key's depth
        raise _too_deep(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _not_toml(path, text, str(error)) from None
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError:  # Python refuses to convert thousands of digits
        raise _too_many_digits(path) from None
    _require_limits(path, values)
    require_western(path, json.dumps(values, ensure_ascii=False, default=str))
    return values


def as_toml(value: Any) -> str:
    """Write a value for TOML, which spells text, numbers, flags and lists as JSON does."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{as_toml(key)} = {as_toml(each)}" for key, each in value.items())
        return f"{{ {pairs} }}"
    return json.dumps(value, ensure_ascii=False)


def require_short_names(names: Iterable[str]) -> None:
    for name in names:
        if len(name) > MAX_NAME_CHARACTERS:
            raise InputError(
                f"The name that starts {name[:20]!r} has {len(name):,} characters, and the limit "
                f"is {MAX_NAME_CHARACTERS}. Shorten it."
            )


def _require_limits(path: Path, value: Any, depth: int = 0) -> None:
    if depth > MAX_DEPTH:
        raise _too_deep(path)
    if isinstance(value, int) and abs(value) >= 10**MAX_DIGITS:
        raise _too_many_digits(path)
    if isinstance(value, str) and len(value) > MAX_TEXT_CHARACTERS:
        raise InputError(
            f"{path}: The text that starts {value[:20]!r} is longer than the limit of "
            f"{MAX_TEXT_CHARACTERS:,} characters. Shorten it."
        )
    if isinstance(value, dict):
        with about(path):
            require_short_names(value)
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _require_limits(path, inner, depth + 1)


def _too_deep(path: Path) -> InputError:
    return InputError(
        f"{path}: Its keys or brackets are nested deeper than the limit of {MAX_DEPTH}. "
        "`pvte init` writes an example."
    )


def _too_many_digits(path: Path) -> InputError:
    return InputError(f"{path}: A number has more than {MAX_DIGITS} digits. Shorten it.")


def _not_toml(path: Path, text: str, complaint: str) -> InputError:
    if path.suffix.lower() != ".toml":
        return InputError(
            f"{path}: It is not a study file. If it is weather, give it as --weather."
        )
    lines, position = text.rstrip().split("\n"), re.search(r"at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    require_western(path, line := lines[number - 1].strip())
    advice = "Text needs straight quotes, numbers a decimal point, and paths forward slashes."
    if re.search("twice|overwrite", complaint):
        advice = "Give each key and each table once."
    return InputError(
        f"{path}: It is not valid TOML at line {number} ({line[:80]}). "
        f"{advice} `pvte init` writes an example."
    )

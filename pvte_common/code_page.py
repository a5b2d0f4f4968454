"""Check that text in a legacy code page was rightly decoded as Windows-1252."""

import re
import warnings
from pathlib import Path

from pvte_common.errors import InputError
from pvte_common.text import is_legacy

_VOWEL = "aeiouyáéíóú"
# Where Western languages put each letter. Another code page's letters mostly fall elsewhere.
_WESTERN = re.compile(
    "[áâäçéëíîóôöúüßåàêšž]"
    rf"|(?<=[a-z])è(?![{_VOWEL}])|(?<=[a-z])(?<![aeo])[ìòù]\b|où\b|(?<=[aeiou])ï"
    rf"|(?<=[{_VOWEL}])ñ(?=[{_VOWEL}])|ã[oe]|õe|(?<![a-z][bdfhkmpstvz])ø(?![aeiáí])|ø\b"
    r"|(?<![aeiou])æ(?=[a-zø])|(?<=[a-z])û(?=[a-z])|œ(?=[ui])|(?<=[a-z])ø(?=[b-df-hj-np-z])"
    r"|[°²µ©®±§€\u2013\u2014\u2018\u2019“”„…«»·]|(?<=m)³|º(?=[cf]\b)|(?<=\d)[ºª]|(?<![a-z])[£\xd7](?![a-z])",
    re.I,
)
_OTHER_SCRIPT = re.compile(r"[À-ÿ]{4}|(?<![^\W\d_])(?!où|çà)[À-ÿ]{2,3}(?![^\W\d_])")
_DEPENDS_ON_PAGE = re.compile("(?i)[àãåæèêìïñòõøùûœ]")


def require_western(path: Path, used: str) -> None:
    """Refuse a file that is not Unicode if `used`, the part of it that counts, looks garbled."""
    if used.isascii() or not is_legacy(path.read_bytes()):
        return
    words = [word for word in re.split(r"[\s\"',:/\\{}\[\]]+", used) if not word.isascii()]
    for word in words:
        if _OTHER_SCRIPT.search(word) or not _WESTERN.sub("", word).isascii():
            raise InputError(
                f"{path} is not UTF-8, and its code page cannot be told: as Windows-1252 it has "
                f"{word!r}. Save it as UTF-8."
            )
    if doubtful := [word for word in dict.fromkeys(words) if _DEPENDS_ON_PAGE.search(word)]:
        warnings.warn(
            f"{path} is read as Windows-1252, which gives {', '.join(doubtful[:5])}. If that is "
            "misspelt, save it as UTF-8.",
            stacklevel=2,
        )

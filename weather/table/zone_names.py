"""Recognise the time zones that timestamps, headers and comments name."""

import re
from datetime import tzinfo

import numpy as np

from weather.model.options import fixed_offset, parse_timezone

_STANDARD: dict[str, tuple[float, ...]] = {  # hours ahead of UTC; the longitude picks among several
    **dict.fromkeys(("UTC", "UT", "GMT", "WET"), (0,)),
    **dict.fromkeys(("CET", "MEZ", "WAT"), (1,)),
    **dict.fromkeys(("EET", "SAST"), (2,)),
    **dict.fromkeys(("MSK", "EAT"), (3,)),
    **dict.fromkeys(("AWST", "HKT", "SGT"), (8,)),
    **dict.fromkeys(("JST", "KST"), (9,)),
    **{"HST": (-10,), "AKST": (-9,), "PST": (-8, 8), "MST": (-7,), "CST": (-6, 8, 9.5)},
    **{"EST": (-5, 10), "AST": (-4, 3), "BRT": (-3,), "GST": (4,), "PKT": (5,)},
    **{"IST": (5.5, 2, 1), "ACST": (9.5,), "AEST": (10,), "NZST": (12,)},
}
SUMMER = {"BST": "GMT", "WEST": "WET", "CEST": "CET", "MESZ": "MEZ", "EEST": "EET", "IDT": "IST"}
SUMMER |= {f"{n}DT": f"{n}ST" for n in ("AK", "P", "M", "C", "E", "A", "AC", "AE", "NZ")}
_REGIONS = "Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc"
OFFSET = re.compile(r"(?i)(?:UTC?|GMT) ?[-+] ?\d\d?(?:\.\d+|:?\d\d)?")
ZONE_NAME = re.compile(
    rf"(?i)(?<![a-z])(?:(?:{_REGIONS})/[\w/+-]+|{'|'.join([*_STANDARD, *SUMMER])})(?![a-z])"
)


def zone_in(text: str) -> str | None:
    """Return the first time zone that a text names."""
    name = next((m for m in ZONE_NAME.finditer(text) if m[0] not in ("West", "Wet")), None)
    offset = OFFSET.match(text, name.start()) if name else None
    found = offset or name
    return found[0] if found and resolve_zone(found[0], np.nan) else None


def resolve_zone(name: str, longitude: float) -> tzinfo | None:
    short = name.upper()
    if offsets := _STANDARD.get(SUMMER.get(short, short)):
        hours = min(offsets, key=lambda hours: abs(hours - longitude / 15))  # the first, for NaN
        return fixed_offset(hours + (short in SUMMER))
    try:
        return parse_timezone(re.sub(r"(?i)^(UTC?|GMT)| ", "", name))
    except ValueError:
        return None

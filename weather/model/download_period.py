"""Parse the period of real years to download."""

import re
from datetime import UTC, date, datetime

from pvte_common.errors import InputError

LAST = "last"
FIRST_YEAR = 2001  # of NASA POWER's hourly data


def today() -> date:
    return datetime.now(UTC).date()


def parse_years(years: str | int) -> range | None:
    """Parse a year or a span of years. None stands for the latest twelve whole months."""
    text = str(years).strip().lower()
    if text == LAST:
        return None
    span = re.fullmatch(r"(\d{4})(?: ?[-\u2013:] ?(\d{4}))?", text)
    if not span or not FIRST_YEAR <= int(span[1]) <= int(span[2] or span[1]) <= today().year:
        raise InputError(
            f"Give years as a year or a span from {FIRST_YEAR} to {today().year}, such as "
            f'"2015-2024", or as "last" for the latest twelve whole months, not as {years!r}.'
        )
    return range(int(span[1]), int(span[2] or span[1]) + 1)

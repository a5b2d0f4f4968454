"""Read the `.dat` files of Meteonorm and PV*SOL: a site, then 8760 rows without timestamps."""

import re

import pandas as pd

from pvte_common.errors import InputError
from weather.document import Document, RawWeather
from weather.model.options import fixed_offset
from weather.model.weather import TYPICAL_YEAR

NAME = "meteonorm"
_NUMBER = r" *(-?[\d.]+) *,"
_SITE = re.compile(rf"\s*\"?[^\n]*\n{_NUMBER * 4} *(-?\d+)[ \t]*(?:,[^\n]*)?\n")
_ROW = re.compile(r"^ *(\S+)[\t ]+(\S+)[\t ]+(\S+)[\t ]+(\S+)[\t ]*$", re.M)
_COLUMNS = {"gh": "ghi", "dh": "dhi", "ta": "temp_air", "ff": "wind_speed"}
_COLUMNS |= {"rh": "relative_humidity"}
_WITHOUT_HEADER = ("gh", "dh", "ta", "ff")


def matches(document: Document) -> bool:
    site = _SITE.match(document.text[:500])
    return bool(site and _ROW.search(document.text[site.end() : 2000]))


def read(document: Document) -> RawWeather:
    site = _SITE.match(document.text)
    assert site
    latitude, west, altitude, hours_west, minutes = map(float, site.groups())
    rows = _ROW.findall(document.text[site.end() :].replace(",", "."))
    has_header = {cell.lower() for cell in rows[0]} <= _COLUMNS.keys()
    names = [_COLUMNS[cell.lower()] for cell in (rows.pop(0) if has_header else _WITHOUT_HEADER)]
    if len(rows) != 8760:  # without timestamps, one lost row would shift all that follow
        raise InputError(f"The file has {len(rows)} whole rows and needs 8760. Export it again.")
    hour_ends = pd.date_range(
        f"{TYPICAL_YEAR}-01-01 01:00", periods=8760, freq="h", tz=fixed_offset(-hours_west)
    )
    data = pd.DataFrame(rows, hour_ends + pd.Timedelta(minutes=minutes), names)
    raw = RawWeather(data, "middle", latitude, -west, altitude, local_standard_time=True)
    if "relative_humidity" in names:
        raw.format = "pvsol"
        if all(re.search(r"\.[0-5]\d$", angle) for angle in site.groups()[:2]):
            document.notes.assumed.append(
                "The coordinates are read as decimal degrees. Some PV*SOL files give minutes after "
                "the point; if this one does, give --latitude and --longitude."
            )
    return raw

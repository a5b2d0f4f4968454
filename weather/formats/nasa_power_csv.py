"""Read NASA POWER's hourly CSV, which pvlib can download but not open as a file."""

import re

from pvte_common.errors import InputError
from weather.document import Document, RawWeather
from weather.model.options import fixed_offset
from weather.table.table_reader import read_table

NAME = "nasa-power"
_NUMBER = r"[\s,]*(-?[\d.]+)"


def matches(document: Document) -> bool:
    return document.row_starting("-BEGIN HEADER-") is not None


def read(document: Document) -> RawWeather:
    header, _, body = document.table.partition("-END HEADER-")
    place = re.search(rf"latitude{_NUMBER}[\s,]*longitude{_NUMBER}", header, re.I)
    if not place:
        raise InputError("The header gives no single location. Download a point, not a region.")
    height = re.search(rf"={_NUMBER} meters", header)
    # The units stand in the header's list of parameters: put each beside its column's name.
    units = dict(re.findall(r"^\"?([A-Z0-9_]+)[ ,].*\(([^()]+)\)[\s\",]*$", header, re.M))
    names, rows = body.lstrip(",\n").split("\n", 1)
    titles = [f"{name} ({units[name]})" if name in units else name for name in names.split(",")]
    raw = read_table(document, f"{','.join(titles)}\n{rows}")

    raw.latitude, raw.longitude = float(place[1]), float(place[2])
    raw.altitude = float(height[1]) if height else None
    in_utc = re.search(r"\bin UTC\b", header)  # otherwise in the zone of 15° around the site
    raw.data = raw.data.tz_localize(fixed_offset(0 if in_utc else round(raw.longitude / 15)))
    raw.stamp = "start"
    if code := re.search(rf"missing source data[^:\n]*:{_NUMBER}", header):
        raw.missing = {name: [float(code[1])] for name in raw.data}
    return raw

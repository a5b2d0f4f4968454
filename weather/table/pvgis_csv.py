"""Read the CSV layout that PVGIS's typical years and hourly series share.

pvlib's readers are not used for it, because they depend on the exact lines of its header.
"""

import re

from weather.document import Document, RawWeather
from weather.table.preamble import Preamble
from weather.table.table_reader import read_table

PLACE = "latitude", "longitude", "elevation"
HORIZON_NOTE = "PVGIS includes the shade of the terrain's horizon, unless it was asked not to."


def is_pvgis_csv(document: Document) -> bool:
    has_site = document.row_starting("Latitude (decimal") is not None
    return has_site and bool(
        document.row_starting("time") and re.search(r"\n\d{8}:", document.table)
    )


def read_pvgis_csv(document: Document) -> tuple[RawWeather, Preamble]:
    header = next(
        i for i, row in enumerate(document.head) if re.fullmatch(r"(?i)time(\(utc\))?", row[0])
    )
    rows = re.findall(r"(?m)^\d{8}:.*\n", document.table)  # a legend follows them
    raw = read_table(document, ",".join(document.head[header]) + "\n" + "".join(rows))
    preamble = Preamble(document.head[:header], [])
    raw.locate(map(preamble.value, PLACE))
    raw.stamp, raw.zone = "middle", "UTC"
    return raw, preamble

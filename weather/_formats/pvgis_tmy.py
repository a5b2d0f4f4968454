"""PVGIS typical years, as CSV or JSON."""

import io

import pandas as pd
from pvlib.iotools import read_pvgis_tmy

from weather._file.document import Document, Raw

NAME = "pvgis-tmy"


def matches(document: Document) -> bool:
    if document.is_json:
        return '"months_selected"' in document.text
    return document.row_starting("Latitude (decimal") == 0 and bool(document.row_starting("month"))


def read(document: Document) -> Raw:
    if document.is_json:
        data, meta = read_pvgis_tmy(io.StringIO(document.text), "json")
        place = meta["inputs"]["location"]
        offset_hours = place.get("irradiance_time_offset", 0)
    else:
        text = "\n".join(line.rstrip(",") for line in document.table.split("\n"))
        data, meta = read_pvgis_tmy(io.BytesIO(text.encode()), "csv")
        place = meta["inputs"]
        offset_hours = place.get("irradiance time offset", 0)
    data.index += pd.Timedelta(hours=offset_hours)  # pvlib reports it without applying it
    data = data.rename(columns={"IR(h)": "ghi_infrared"})
    return Raw(data, "middle", place["latitude"], place["longitude"], place["elevation"])

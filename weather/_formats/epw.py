"""EnergyPlus weather, including the EPW files that PVGIS writes."""

import io
import re

import pandas as pd
from pvlib.iotools import read_epw

from weather._file.document import Document, Raw

NAME = "epw"
_FIELDS = 35
_DATA_ROW = re.compile(r"\d{1,4},\d\d?,\d\d?,\d\d?,")


def matches(document: Document) -> bool:
    return any(row[0].upper() == "LOCATION" and len(row) > 9 for row in document.head[:3]) and (
        document.row_starting("DATA PERIODS", "DESIGN CONDITIONS") is not None
    )


def read(document: Document) -> Raw:
    location = next(row for row in document.head if row[0].upper() == "LOCATION")
    numbers = [cell for cell in location if cell][-4:]  # a place's name may hold commas
    rows = [line.split(",") for line in document.table.split("\n") if _DATA_ROW.match(line)]
    # pvlib needs eight header lines and exactly 35 fields. A cut row has no wind, field 22.
    lines = [",".join(["LOCATION", *"-----", *numbers]), *["-"] * 6, "," * (_FIELDS - 1)]
    lines += [",".join((row + [""] * _FIELDS)[:_FIELDS]) for row in rows if len(row) > 22]
    data, meta = read_epw(io.StringIO("\n".join(lines)))

    per_hour = int(data.groupby(level=0)["minute"].nunique().median())
    position = (data["minute"].to_numpy() - 30 / per_hour) if per_hour > 1 else 30
    data.index += pd.to_timedelta(position, unit="min")
    offset = re.search(r"Irradiance Time Offset \(h\): ?(-?[\d.]+)", document.text[:5000])
    if offset or "ECMWF/ERA" in location:
        # PVGIS writes UTC whatever the header says, and its offset counts from the hour's end.
        minutes = 30 + 60 * float(offset[1]) if offset else -30
        data.index = data.index.tz_localize(None).tz_localize("UTC") + pd.Timedelta(minutes=minutes)
        document.notes.assumed.append("PVGIS wrote this file, so its rows are in UTC.")
    opaque, total = (data[f"{kind}_sky_cover"] for kind in ("opaque", "total"))
    data["cloud_cover"] = opaque if opaque.nunique() > 1 else total
    place = meta["latitude"], meta["longitude"], meta["altitude"]
    return Raw(data, "middle", *place, units={"cloud_cover": "tenths"})

"""PVGIS hourly series, as CSV or JSON. They give the light on one plane."""

import io
import re

from pvlib.iotools import read_pvgis_hourly

from weather._file.document import Document, Raw

NAME = "pvgis-series"
_PARTS = ["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"]


def matches(document: Document) -> bool:
    if document.is_json:
        return '"mounting_system"' in document.text
    return document.row_starting("Latitude (decimal") == 0 and not document.row_starting("month")


def read(document: Document) -> Raw:
    if document.is_json:
        data, meta = read_pvgis_hourly(io.StringIO(document.text), "json")
        place = meta["inputs"]["location"]
        slope = str(
            meta["inputs"]["mounting_system"].get("fixed", {}).get("slope", {}).get("value")
        )
    else:
        lines = [line.rstrip(",").replace(":,", ":") for line in document.table.split("\n")]
        head = lines[: (document.row_starting("time") or 0) + 1]
        rows = [line for line in lines if re.match(r"\d{8}:", line)]
        head = [line for line in head if ":" in line or line.startswith("time,")]
        data, meta = read_pvgis_hourly(io.StringIO("\n".join([*head, *rows, "", ""])), "csv")
        place = meta["inputs"]
        slope = place.get("Slope", "")
    tilt = float(number[0]) if (number := re.match(r"[\d.]+", slope)) else None
    if "poa_direct" in data:
        data["poa_global"] = data[_PARTS].sum(axis="columns", skipna=False)
    if tilt == 0:
        data = data.rename(columns={"poa_global": "ghi", "poa_sky_diffuse": "dhi"})
    coordinates = place["latitude"], place["longitude"], place["elevation"]
    return Raw(data, "middle", *coordinates, plane_tilt=tilt or None)

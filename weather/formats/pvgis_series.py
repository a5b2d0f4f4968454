"""Read PVGIS hourly series, as CSV or JSON, which give the irradiance on one plane."""

import io

from pvlib.iotools import read_pvgis_hourly

from weather.document import Document, RawWeather, number
from weather.model.options import POA_COMPONENTS
from weather.table.pvgis_csv import HORIZON_NOTE, PLACE, is_pvgis_csv, read_pvgis_csv
from weather.table.timestamp_parsing import to_numbers

NAME = "pvgis-series"


def matches(document: Document) -> bool:
    if document.is_json:
        return '"mounting_system"' in document.text
    return is_pvgis_csv(document) and not document.row_starting("month")


def read(document: Document) -> RawWeather:
    if document.is_json:
        data, meta = read_pvgis_hourly(io.StringIO(document.text), "json")
        place = meta["inputs"]["location"]
        raw = RawWeather(data, "middle", *map(place.get, PLACE))
        kind, angles = next(iter((meta["inputs"]["mounting_system"] or {"fixed": {}}).items()))
        tilt, from_south = (
            number(angles.get(key, {}).get("value")) for key in ("slope", "azimuth")
        )
    else:
        raw, preamble = read_pvgis_csv(document)
        tilt, from_south = preamble.value("slope"), preamble.value("azimuth")
        # An angle that the mount changes is written as a dash.
        turns = [bool(preamble.find(rf"{key}[:;\s]*-(?!\d)")) for key in ("slope", "azimuth")]
        if all(turns) or preamble.find("(two|2)[- ]axis"):
            kind = "two_axis"
        else:
            kind = "other" if any(turns) or preamble.find("axis") else "fixed"
    if kind == "fixed" and tilt == 0:
        if "poa_direct" in raw.data:
            parts = raw.data[list(POA_COMPONENTS)].apply(to_numbers)
            raw.data["poa_global"] = parts.sum(axis="columns", skipna=False)
        raw.data = raw.data.rename(columns={"poa_global": "ghi", "poa_sky_diffuse": "dhi"})
    elif kind == "fixed":
        raw.plane_tilt = tilt
        raw.plane_azimuth = None if from_south is None else (from_south + 180) % 360
    else:
        raw.plane_tracking = "two_axis" if kind == "two_axis" else "other"
    document.notes.assumed.append(HORIZON_NOTE)
    return raw

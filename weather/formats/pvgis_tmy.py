"""Read PVGIS typical years, as CSV or JSON."""

import io

import pandas as pd
from pvlib.iotools import read_pvgis_tmy

from weather.checks.pvgis_era5 import HALF_HOUR, at_half_past_if_era5, is_on_the_hour
from weather.document import Document, RawWeather
from weather.table.pvgis_csv import HORIZON_NOTE, PLACE, is_pvgis_csv, read_pvgis_csv

NAME = "pvgis-tmy"


def matches(document: Document) -> bool:
    if document.is_json:
        return '"months_selected"' in document.text
    return is_pvgis_csv(document) and bool(document.row_starting("month"))


def read(document: Document) -> RawWeather:
    if document.is_json:
        raw = read_json(document.text)
    else:
        raw, preamble = read_pvgis_csv(document)
        raw.data.index += pd.Timedelta(hours=preamble.value("irradiance time offset") or 0)
    raw.data = at_half_past_if_era5(raw.data, raw.latitude, raw.longitude, document.notes)
    document.notes.assumed.append(HORIZON_NOTE)
    return raw


def read_json(text: str) -> RawWeather:
    data, meta = read_pvgis_tmy(io.StringIO(text), "json")
    place = meta["inputs"]["location"]
    data.index += pd.Timedelta(hours=place.get("irradiance_time_offset") or 0)  # pvlib does not
    database = meta["inputs"].get("meteo_data", {}).get("radiation_db", "")
    if "ERA5" in str(database) and is_on_the_hour(data):
        data.index += HALF_HOUR
    data = data.rename(columns={"IR(h)": "ghi_infrared"})
    return RawWeather(data, "middle", *map(place.get, PLACE))

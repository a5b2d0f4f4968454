"""Read the CAMS Radiation Service's CSV, to which the user must add an air temperature."""

import csv
import io

from pvlib.iotools import read_cams

from pvte_common.errors import InputError
from weather.document import Document, RawWeather
from weather.table.table_reader import read_frame

NAME = "cams"


def matches(document: Document) -> bool:
    return any(row[0] == "# Observation period" for row in document.head)


def read(document: Document) -> RawWeather:
    rows = csv.reader(io.StringIO(document.table))
    data, meta = read_cams(io.StringIO("\n".join(";".join(row).rstrip(";") for row in rows)))
    if "solar time" in meta.get("Time reference", "").lower():
        raise InputError("The timestamps are in true solar time. Download it in universal time.")
    raw = read_frame(document, data.drop(columns="Observation period"))
    raw.locate(map(meta.get, ("latitude", "longitude", "altitude")))
    raw.stamp = "start"
    return raw

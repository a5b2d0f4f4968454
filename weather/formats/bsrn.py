"""Read the station-to-archive files of the Baseline Surface Radiation Network (BSRN)."""

import io
import re

import pandas as pd
from pvlib.iotools import read_bsrn

from pvte_common.errors import InputError
from weather.document import Document, RawWeather

NAME = "bsrn"
_START = r"\*[CU]0001"


def matches(document: Document) -> bool:
    return bool(re.match(_START, document.text))


def read(document: Document) -> RawWeather:
    # BSRN issues a file for each month, and pvlib reads only one of those that were joined.
    texts = re.split(f"(?m)^(?={_START})", document.text)[1:]
    months = [read_bsrn(io.StringIO(text)) for text in texts]
    if any(data.empty for data, _ in months):
        raise InputError(
            "The file lacks BSRN's record 0100, of the basic measurements. Download it again."
        )
    if len({meta["station identification number"] for _, meta in months}) > 1:
        raise InputError("The file joins the months of several BSRN stations. Keep one station.")
    data = pd.concat(data for data, _ in months).rename(columns={"lwd": "ghi_infrared"})
    meta = months[0][1]
    return RawWeather(data, "start", meta["latitude"], meta["longitude"], meta["altitude"])

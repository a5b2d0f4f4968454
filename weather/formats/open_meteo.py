"""Read Open-Meteo's hourly or 15-minute data, as CSV or JSON."""

import json
import re

import pandas as pd

from pvte_common.errors import InputError
from weather.document import Document, RawWeather, number
from weather.table.table_reader import read_frame, read_table

NAME = "open-meteo"


def matches(document: Document) -> bool:
    if document.is_json:
        return '"utc_offset_seconds"' in document.text
    return "utc_offset_seconds" in map(str.lower, document.head[0])


def read(document: Document) -> RawWeather:
    if document.is_json:
        site = json.loads(document.text)
        site = site[0] if isinstance(site, list) and len(site) == 1 else site
        if isinstance(site, list) or not site.keys() & {"hourly", "minutely_15"}:
            raise InputError("Give the hourly or 15-minute values of one place.")
        part = "hourly" if "hourly" in site else "minutely_15"
        units = site.get(f"{part}_units", {})
        columns = {f"{name} ({units.get(name, '')})": site[part][name] for name in site[part]}
        raw = read_frame(document, pd.DataFrame(columns))
    else:
        site = dict(zip(map(str.lower, document.head[0]), document.head[1], strict=False))
        # The current, hourly and daily values each have a header of their own.
        sections = re.split(r"(?im)^(?=(?:.*,)?time(?:,|$))", document.table)
        raw = read_table(document, max(sections, key=len))
    if (seconds := number(site.get("utc_offset_seconds"))) is not None:
        raw.zone = f"{seconds / 3600:g}"
    raw.drop_unasked_poa(document.options)
    if raw.guessed.pop("dni", None):  # its direct_radiation is on the horizontal
        raw.data = raw.data.rename(columns={"dni": "bhi"})
        raw.units["bhi"] = raw.units.pop("dni", "W/m2")
    # Irradiance is the mean of the step before its timestamp, unless it is the instant's.
    instant = "shortwave_radiation_instant" in document.text[:5000]
    averaged = re.search(r"shortwave_radiation(?!_instant)", document.text[:5000])
    raw.stamp = "middle" if instant and not averaged else "end"
    raw.locate(map(site.get, ("latitude", "longitude", "elevation")))
    return raw

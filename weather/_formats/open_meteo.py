"""Open-Meteo's hourly or 15-minute data, as CSV or JSON."""

import json
import re

import pandas as pd

from weather._file.document import Document, Raw
from weather._model.options import fixed_offset
from weather._table.columns import read_frame, read_table

NAME = "open-meteo"


def matches(document: Document) -> bool:
    if document.is_json:
        return '"utc_offset_seconds"' in document.text
    return "utc_offset_seconds" in map(str.lower, document.head[0])


def read(document: Document) -> Raw:
    if document.is_json:
        site = json.loads(document.text)
        site = site[0] if isinstance(site, list) and len(site) == 1 else site
        part = "hourly" if "hourly" in site else "minutely_15"
        units = site[f"{part}_units"]
        frame = pd.DataFrame(
            {f"{name} ({units.get(name, '')})": site[part][name] for name in site[part]}
        )
        raw = read_frame(document, frame)
    else:
        site = dict(zip(map(str.lower, document.head[0]), document.head[1], strict=False))
        # The current, hourly and daily values each have a header of their own.
        sections = re.split(r"(?im)^(?=(?:.*,)?time(?:,|$))", document.table)
        raw = read_table(document, max(sections, key=len))
    if raw.data.index.tz is None:
        raw.data = raw.data.tz_localize(fixed_offset(float(site["utc_offset_seconds"]) / 3600))
    if "ghi" in raw.data:
        raw.data = raw.data.drop(columns="poa_global", errors="ignore")
    # Radiation is the mean of the step before its stamp, unless it is the instant's.
    instant = "shortwave_radiation_instant" in document.text[:5000]
    averaged = re.search(r"shortwave_radiation(?!_instant)", document.text[:5000])
    raw.stamp = "middle" if instant and not averaged else "end"
    raw.latitude, raw.longitude = float(site["latitude"]), float(site["longitude"])
    raw.altitude = float(site.get("elevation") or 0)
    return raw

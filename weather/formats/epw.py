"""Read EnergyPlus weather (EPW) files, including those that PVGIS writes."""

import io
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib.iotools import read_epw

from weather.checks.pvgis_era5 import at_half_past_if_era5
from weather.document import Document, RawWeather, number
from weather.table.pvgis_csv import HORIZON_NOTE

NAME = "epw"
_FIELDS = 35
_DATA_ROW = re.compile(r"\d{1,4},\d\d?,\d\d?,\d\d?,")


def matches(document: Document) -> bool:
    return any(row[0].upper() == "LOCATION" and len(row) > 7 for row in document.head[:3]) and (
        document.row_starting("DATA PERIODS", "DESIGN CONDITIONS") is not None
    )


def read(document: Document) -> RawWeather:
    location = next(row for row in document.head if row[0].upper() == "LOCATION")
    latitude, longitude, hours, altitude = _site(location)
    rows = [line.split(",") for line in document.table.split("\n") if _DATA_ROW.match(line)]
    # pvlib needs eight header lines and exactly 35 fields. A cut row has no wind, field 22.
    lines = [f"LOCATION,-,-,-,-,-,0,0,{hours or 0},0", *["-"] * 6, "," * (_FIELDS - 1)]
    lines += [",".join((row + [""] * _FIELDS)[:_FIELDS]) for row in rows if len(row) > 22]
    data = read_epw(io.StringIO("\n".join(lines)))[0]

    periods = document.row_starting("DATA PERIODS")
    stated = number([*document.head[periods], "", ""][2]) if periods else None
    data.index += pd.to_timedelta(_minutes_to_middle(data["minute"], stated), unit="min")
    if hours is None:
        data = data.tz_localize(None)
    offset = re.search(r"Irradiance Time Offset \(h\): ?(-?[\d.]+)", document.text[:5000])
    if offset or "ECMWF/ERA" in location:
        # PVGIS writes UTC whatever the header says, and its offset counts from the hour's end.
        minutes = 30 + 60 * float(offset[1]) if offset else -30
        data.index = data.index.tz_localize(None).tz_localize("UTC") + pd.Timedelta(minutes=minutes)
        data = at_half_past_if_era5(data, latitude, longitude, document.notes)
        document.notes.assumed.append("PVGIS wrote this file, so its timestamps are in UTC.")
        document.notes.assumed.append(HORIZON_NOTE)
    opaque, total = (data[f"{kind}_sky_cover"] for kind in ("opaque", "total"))
    data["cloud_cover"] = opaque if opaque.nunique() > 1 else total
    place, units = (latitude, longitude, altitude), {"cloud_cover": "tenths"}
    return RawWeather(data, "middle", *place, units=units, local_standard_time=True)


def _site(location: list[str]) -> list[float | None]:
    """Find latitude, longitude, zone and altitude: from field 7, or later if a name has commas."""
    numbers = [*map(number, location), *[None] * 8]
    for start in (6, 7, 8, 9, 5):
        latitude, longitude, hours, _ = site = numbers[start : start + 4]
        if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 180:
            continue
        if not hours or (abs(hours) <= 14 and abs((hours - longitude / 15 + 12) % 24 - 12) < 4):
            return site
    return numbers[6:10]


def _minutes_to_middle(minute: pd.Series, stated_per_hour: float | None) -> NDArray[np.float64]:
    """Return each record's middle, whether its minute is a start, a middle, an end or constant."""
    hours = minute.groupby(level=0)
    per_hour, order = int(hours.nunique().median()), hours.cumcount().to_numpy()
    if per_hour == 1:
        if stated_per_hour and stated_per_hour == hours.size().median():
            return np.asarray((order + 0.5) * 60 / stated_per_hour)
        return np.full(len(order), 30.0)  # hourly rows, some of which may be repeated
    step, minutes = 60 / per_hour, minute.to_numpy(float)
    if (minutes == 0).any() and np.median(order[minutes == 0]) == per_hour - 1:
        minutes = np.where(minutes == 0, 60, minutes)
    # Where each hour starts with minute 0 but the file does not, that minute ends the hour before.
    are_ends = (minutes == 60).any() or (minutes[0] == step and minutes[-1] == 0)
    return np.asarray((np.ceil(minutes / step) - 0.5 if are_ends else minutes // step + 0.5) * step)

"""Find the time zone of a file's timestamps, and the site's standard time."""

import re
from datetime import UTC, tzinfo
from functools import cache
from importlib.resources import files
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pvte_common.doubts import noted
from pvte_common.errors import refuse
from weather.checks.solar_geometry import Array
from weather.checks.solar_timing import STEPS_TO_MIDDLE, timing_error
from weather.checks.time_grid import find_step, in_standard_time, standard_offset
from weather.document import Document, RawWeather
from weather.irradiance.sun import Place
from weather.model.labels import flag
from weather.model.options import ReadOptions, fixed_offset, parse_timezone
from weather.model.weather import ReadingNotes
from weather.table.zone_names import resolve_zone

_QUARTER_HOUR_ZONES = 5.75, 8.75, 12.75  # Nepal, Eucla and the Chatham Islands
_NEAREST = 3  # a site near a border may belong to any of the nearest zones


def on_standard_clock(
    data: pd.DataFrame, raw: RawWeather, document: Document, place: Place
) -> pd.DataFrame:
    """Put the rows on a fixed offset from UTC, without daylight saving."""
    options, notes = document.options, document.notes
    setting = parse_timezone(options.timezone) if options.timezone else None
    stated = data.index.tz or (raw.zone and resolve_zone(raw.zone, place.longitude))
    zone = cast(tzinfo, stated) or _unstated_zone(data, raw, setting, place, notes)
    data, offset = in_standard_time(data, zone, notes), standard_offset(zone)
    is_fixed_by_file = zone.utcoffset(None) is not None and not raw.local_standard_time
    is_summer = is_fixed_by_file and may_be_summer_time(data.index, offset, place)
    if setting and stated:
        given = standard_offset(setting)
        in_force = data.index[len(data) // 2].tz_convert(setting).utcoffset() / pd.Timedelta("1h")
        if given < offset and (in_force == offset or (is_summer and given == offset - 1)):
            notes.assumed.append(
                f"The timestamps are in {zone}, which is summer time. Standard time is "
                f"{fixed_offset(given)}, by the timezone setting."
            )
            return data.tz_convert(fixed_offset(given))
        # The setting still names the local time of a file in UTC.
        finding = (
            f"The timestamps are in {zone}, as the file says, whatever the timezone setting. To "
            f"move them, use {flag('--time-shift MINUTES')}."
        )
        if given in (offset, local_offset(zone, options, place.longitude)):
            notes.assumed.append(finding)
        else:
            notes.doubts.append(noted("unused_setting", finding, "timezone"))
    elif is_summer and not (setting or document.is_log):
        notes.doubts.append(
            noted(
                "summer_offset",
                f"The offset {zone} is assumed to be standard time, but it may be summer time. If "
                "so, results by hour of the day are an hour late: give the time zone by name, "
                f"such as {flag('--timezone Europe/Paris')}.",
                "timezone",
            )
        )
    return data


def _unstated_zone(
    data: pd.DataFrame, raw: RawWeather, setting: tzinfo | None, place: Place, notes: ReadingNotes
) -> tzinfo:
    usual = resolve_zone(raw.usual_zone, place.longitude) if raw.usual_zone else None
    if setting:
        # A header may well name the summer time of the zone that is set.
        offsets = {pd.Timestamp(2020, month, 15, tz=setting).utcoffset() for month in (1, 7)}
        if usual and pd.Timedelta(hours=standard_offset(usual)) not in offsets:
            notes.doubts.append(
                noted(
                    "zone_overruled",
                    f"The file names {usual}, but the timezone setting ({setting}) is used.",
                    "timezone",
                )
            )
        return fixed_offset(standard_offset(setting)) if raw.local_standard_time else setting
    if usual:
        notes.assumed.append(f"The timestamps are in {usual}, as the file implies.")
        return usual
    if not raw.local_standard_time:
        problem = (
            f"The timestamps have no time zone. Give {flag('--timezone')}: an offset such as +2, "
            "or a name such as Europe/Paris if the clock changes for daylight saving."
        )
        refuse("no_time_zone", problem, "timezone")
    if np.isnan(place.longitude):
        return UTC
    to_middle = find_step(data.index) * STEPS_TO_MIDDLE[raw.stamp or "middle"]
    as_utc = data.set_axis(data.index.tz_localize(UTC) + to_middle)
    minutes = timing_error(as_utc, place.latitude, place.longitude)
    hours = round(place.longitude / 15) if minutes is None else -minutes / 60
    zone = fixed_offset(_nearest_zone(hours))
    basis = "the longitude" if minutes is None else "the sun's position"
    notes.assumed.append(f"The timestamps are in local standard time, which by {basis} is {zone}.")
    return zone


def _nearest_zone(hours: float) -> float:
    """Zones that are no whole hour from UTC are rare, so they need the better evidence."""
    whole = round(hours)
    rare = min((round(2 * hours) / 2, *_QUARTER_HOUR_ZONES), key=lambda zone: abs(zone - hours))
    return rare if abs(rare - hours) + 0.1 <= abs(whole - hours) else whole


def local_offset(file_zone: tzinfo, options: ReadOptions, longitude: float) -> float:
    """Return the site's standard time in hours ahead of UTC, also for a file that is in UTC."""
    zones = [file_zone, *([parse_timezone(options.timezone)] if options.timezone else [])]
    solar = float(np.nan_to_num(longitude)) / 15
    offsets = (standard_offset(zone) for zone in zones)
    local = (hours for hours in offsets if hours and abs((hours - solar + 12) % 24 - 12) < 3.5)
    return next(local, float(round(solar)))


def may_be_summer_time(moments: pd.DatetimeIndex, offset: float, place: Place) -> bool:
    """Tell whether a zone near the site kept this offset [h] as summer time in all the period."""
    if not offset or np.isnan(place.latitude):
        return False
    names, latitudes, longitudes = _reference_cities()
    east = ((longitudes - place.longitude + 180) % 360 - 180) * np.cos(np.radians(place.latitude))
    distances = np.hypot(latitudes - place.latitude, east)
    sample = moments[np.linspace(0, len(moments) - 1, 12).astype(int)]
    for city in np.argsort(distances)[:_NEAREST]:
        if distances[city] > 2 * distances.min() + 1:
            break
        zone = ZoneInfo(names[city])
        in_force = {moment.utcoffset() / pd.Timedelta("1h") for moment in sample.tz_convert(zone)}
        if in_force == {offset} and offset > standard_offset(zone, sample[0].year):
            return True
    return False


@cache
def _reference_cities() -> tuple[list[str], Array, Array]:
    """Return the name of each zone, and the latitude and the longitude [°] of its main city."""
    text = (files("tzdata.zoneinfo") / "zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", text)

    def degrees(whole: str, minutes: str) -> float:
        return int(whole) + int(whole[0] + minutes) / 60

    latitudes = np.array([degrees(*row[:2]) for row in rows])
    return [row[4] for row in rows], latitudes, np.array([degrees(*row[2:4]) for row in rows])

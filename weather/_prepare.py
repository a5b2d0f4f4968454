"""From a reader's raw values to checked `Weather`, with a note of each assumption."""

from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import validate
from weather import _clock, _quality, _sun
from weather._options import VARIABLES, ReadOptions, fixed_offset, parse_timezone
from weather._raw import Raw
from weather._weather import Notes, Weather

_NO_LOCATION = (
    "The weather has no coordinates. Give --latitude and --longitude (the same keys in a study)."
)
_STEPS_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}
_PLAINLY_OFF_MINUTES = 20


class _Place(NamedTuple):
    latitude: float
    longitude: float
    altitude: float


def prepare(
    raw: Raw, options: ReadOptions, notes: Notes, name: str, origin: str, need_location: bool
) -> Weather:
    place = _place(raw, options, notes, need_location)
    data = _numbers_with_stamps(raw, options, notes)
    zone = data.index.tz or _zone(data, raw, options, place, notes)
    data = _clock.in_standard_time(data, zone, notes)
    step = _clock.find_step(data.index)
    stamp = options.stamp or raw.stamp
    data.index += step * _STEPS_TO_MIDDLE[stamp or "middle"] + pd.Timedelta(
        minutes=options.time_shift
    )
    data = _clock.as_one_year_if_typical(data, step, notes)
    data = _clock.on_regular_grid(data, step, notes)
    data = _quality.in_physical_units(data, raw.units | options.units, step, notes)
    data = _with_required_variables(data, options.wind_height or raw.wind_height, options, notes)
    data = _quality.with_rows_for_short_gaps(data, step)
    if not np.isnan(place.latitude):
        data.index += _check_timing(data, place, None if stamp else step, notes)
        data = data.join(_sun.sun_position(data.index, *place))
        data = _with_components(data, notes)
    weather = Weather(
        _quality.fill_gaps(data, step, notes),
        *place,
        step_minutes=step.total_seconds() / 60,
        utc_offset_hours=_local_offset(data.index.tz, options, place.longitude),
        format=name,
        source="file",
        origin=origin,
        notes=notes,
        plane_tilt=raw.plane_tilt,
    )
    calendar = weather.calendar
    for year, hours in zip(
        calendar.years[calendar.partial], calendar.hours[calendar.partial], strict=True
    ):
        notes.warnings.append(
            f"{year} is partial, with {hours:g} hours: its sums are not a year's."
        )
    return weather


def _place(raw: Raw, options: ReadOptions, notes: Notes, need_location: bool) -> _Place:
    stated = {name: getattr(raw, name) for name in _Place._fields}
    given = {name: value for name in stated if (value := getattr(options, name)) is not None}
    place = validate(ReadOptions, stated | given)
    if place.latitude is not None and place.longitude is not None:
        return _Place(place.latitude, place.longitude, place.altitude or 0.0)
    if need_location:
        raise InputError(_NO_LOCATION)
    notes.warnings.append(f"{_NO_LOCATION} A run needs them, and so does the check of the timing.")
    return _Place(np.nan, np.nan, 0.0)


def _numbers_with_stamps(raw: Raw, options: ReadOptions, notes: Notes) -> pd.DataFrame:
    wanted = [name for name in VARIABLES if name in raw.data and options.columns.get(name) != ""]
    data = raw.data[wanted].apply(pd.to_numeric, errors="coerce").astype(float)
    for name in wanted:
        text = raw.data[name][data[name].isna()].dropna()
        if len(text) > 0.2 * len(data) and text.nunique() > 3:
            raise InputError(f"{name} holds text such as {text.iloc[0]!r}. Give plain numbers.")
    readable = (data.index.year >= 1800) & (data.index.year <= 2200)
    if not readable.any():
        raise InputError("It has no row with a date. Save or download it again.")
    if not readable.all():
        notes.repaired.append(f"Dropped {(~readable).sum()} rows without a readable time.")
    return data[readable].set_axis(data.index[readable].round("s").as_unit("us").rename("time"))


def _zone(
    data: pd.DataFrame, raw: Raw, options: ReadOptions, place: _Place, notes: Notes
) -> tzinfo:
    """The zone of naive stamps."""
    if options.timezone:
        zone = parse_timezone(options.timezone)
        return fixed_offset(_clock.standard_offset(zone)) if raw.local_standard_time else zone
    if not raw.local_standard_time:
        raise InputError(
            "Its stamps have no time zone. Give --timezone (timezone in a study): an offset such "
            "as +2, or a name such as Europe/Paris if the clock changes for daylight saving."
        )
    if np.isnan(place.longitude):
        return UTC
    to_middle = _clock.find_step(data.index) * _STEPS_TO_MIDDLE[raw.stamp or "middle"]
    as_utc = data.set_axis(data.index.tz_localize(UTC) + to_middle)
    minutes = _sun.timing_error(as_utc, place.latitude, place.longitude)
    zone = fixed_offset(
        round(place.longitude / 15) if minutes is None else round(-minutes / 30) / 2
    )
    notes.assumed.append(f"Its stamps are in standard time, which by the sun is {zone}.")
    return zone


def _local_offset(file_zone: tzinfo, options: ReadOptions, longitude: float) -> float:
    """The site's standard time, also for a file that is in UTC."""
    zones = [file_zone, *([parse_timezone(options.timezone)] if options.timezone else [])]
    solar = float(np.nan_to_num(longitude)) / 15
    offsets = (_clock.standard_offset(zone) for zone in zones)
    local = (hours for hours in offsets if hours and abs((hours - solar + 12) % 24 - 12) < 3.5)
    return next(local, float(round(solar)))


def _with_required_variables(
    data: pd.DataFrame, wind_height: float | None, options: ReadOptions, notes: Notes
) -> pd.DataFrame:
    has_light = "ghi" in data or "poa_global" in data or {"dni", "dhi"} <= set(data)
    for is_there, name, meaning in (
        (has_light, "ghi", "irradiance"),
        ("temp_air" in data, "temp_air", "air temperature"),
    ):
        if not is_there:
            raise InputError(
                f"It has no {meaning} ({name}). Add it, or name its column with "
                f"--column {name}=HEADER (columns.{name} in a study)."
            )
    if "ghi" not in data and not {"dni", "dhi"} <= set(data):
        data = data.drop(columns=["dni", "dhi"], errors="ignore")
    if "ghi_infrared" in data:
        notes.assumed.append("The sky's temperature comes from the file's infrared radiation.")
    if "poa_global" in data:
        notes.assumed.append(
            "Its plane-of-array irradiance is used as it is, whatever a fixed mount's tilt."
        )
    if "wind_speed" not in data:
        notes.warnings.append(
            f"It has no wind speed, so {options.default_wind_speed:g} m/s is assumed. "
            "Change that with --default-wind-speed (default_wind_speed in a study)."
        )
        return data.assign(wind_speed=options.default_wind_speed)
    if wind_height in (None, 10):
        return data
    notes.assumed.append(f"Wind at {wind_height:g} m is converted to 10 m by the log law.")
    return data.assign(wind_speed=_quality.wind_at_10m(data["wind_speed"], wind_height))


def _check_timing(
    data: pd.DataFrame, place: _Place, step_to_place: pd.Timedelta | None, notes: Notes
) -> pd.Timedelta:
    """Warn of a clock that is off. Given a step, also find where in it the stamps lie."""
    error, minutes = _sun.timing_error(data, place.latitude, place.longitude), 0.0
    if step_to_place is not None:
        shifts = {k: v * step_to_place.total_seconds() / 60 for k, v in _STEPS_TO_MIDDLE.items()}
        stamp = min(shifts, key=lambda name: abs(shifts[name] - (error or 0)))
        minutes = shifts[stamp]
        unsure = error is None and shifts["start"] >= 15
        (notes.warnings if unsure else notes.assumed).append(
            f"Each stamp is taken as the {stamp} of its interval, "
            f"{'for want of evidence' if error is None else 'which fits the sun best'}. "
            "Set --stamp start, middle or end (stamp in a study) to say otherwise."
        )
    tolerance = _PLAINLY_OFF_MINUTES * (1 if "ghi" in data else 2)
    if error is not None and abs(off := error - minutes) > tolerance:
        notes.warnings.append(
            f"The timing is off against the sun by about {abs(off):.0f} minutes. Check the time "
            f"zone and the longitude, or add --time-shift={off:.0f} (time_shift in a study)."
        )
    return pd.Timedelta(minutes=minutes)


def _with_components(data: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    known = [name for name in ("ghi", "dni", "dhi") if name in data]
    if len(known) == 1:
        notes.assumed.append("GHI is split into beam and diffuse by Erbs' model.")
    elif len(known) == 2:
        notes.assumed.append(f"The third component follows from {' and '.join(known)}.")
    completed = _sun.complete_components(data) if known else data
    if derived := (data[known].isna() & completed[known].notna()).any(axis="columns").sum():
        notes.repaired.append(f"Derived a missing component from the others in {derived} steps.")
    return completed

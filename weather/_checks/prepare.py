"""From a reader's raw values to checked `Weather`, with a note of each assumption."""

from datetime import UTC

import numpy as np
import pandas as pd

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import validate
from weather._checks import clock, quality
from weather._checks.plausibility import doubts
from weather._checks.sky import with_sky
from weather._checks.timing import STEPS_TO_MIDDLE, check_timing, local_offset, zone_of
from weather._file.document import FILLED, MEASURED, Raw
from weather._light import sun
from weather._light.sun import Place
from weather._model.options import MAIN, VARIABLES, ReadOptions
from weather._model.weather import Notes, Weather

_NO_LOCATION = (
    "The weather has no coordinates. Give --latitude and --longitude (the same keys in a study)."
)


def prepare(
    raw: Raw,
    options: ReadOptions,
    notes: Notes,
    name: str,
    origin: str,
    need_location: bool,
    is_log: bool,
) -> tuple[Weather, pd.DataFrame]:
    """The weather, and beside it a log's own columns and which rows were filled."""
    data = _numbers_with_stamps(raw, options, notes)
    needs_no_sun = is_log and "poa_global" in data
    place = _place(raw, options, notes, need_location or (is_log and not needs_no_sun), is_log)
    if needs_no_sun and np.isnan(place.latitude) and not (data.index.tz or options.timezone):
        data = data.tz_localize(UTC)
        notes.assumed.append("Its stamps have no time zone, and are taken as UTC.")
    data = clock.in_standard_time(data, zone_of(data, raw, options, place, notes), notes)
    step = clock.find_step(data.index)
    stamp = options.stamp or raw.stamp
    data.index += step * STEPS_TO_MIDDLE[stamp or "middle"]
    data.index += pd.Timedelta(minutes=options.time_shift)
    if step >= clock.SHORTEST_STEP:
        data = clock.as_one_year_if_typical(data, step, notes)
        data = clock.on_regular_grid(data, step, notes)
    units = raw.units | options.units
    data = quality.in_physical_units(data, units, step, notes)
    data = _with_required_variables(data, options.wind_height or raw.wind_height, options, notes)
    data = with_sky(data, units, notes)
    if step < clock.SHORTEST_STEP:
        notes.repaired.append(f"Steps of {step.total_seconds():g} s are averaged to one minute.")
        data, step, stamp = clock.by_minute(data), clock.SHORTEST_STEP, "middle"
    data = quality.with_rows_for_short_gaps(data, step)
    if not np.isnan(place.latitude):
        data.index += check_timing(data, place, None if stamp else step, notes)
        data = data.join(sun.sun_position(data.index, *place))
        data = _with_components(data, notes)
        notes.warnings += doubts(data, step / pd.Timedelta(hours=1))
    data = quality.fill_gaps(data, step, notes)
    beside = [FILLED, *(MEASURED + name for name in raw.measured)]
    weather = Weather(
        data.drop(columns=beside),
        *place,
        step_minutes=step.total_seconds() / 60,
        utc_offset_hours=local_offset(data.index.tz, options, place.longitude),
        format=name,
        source="file",
        origin=origin,
        notes=notes,
        plane_tilt=raw.plane_tilt,
    )
    years, hours, partial, *_ = weather.calendar
    notes.warnings += [
        f"{year} is partial, with {length:g} hours: its sums are not a year's."
        for year, length in zip(years[partial], hours[partial], strict=True)
    ]
    return weather, data[beside]


def _place(
    raw: Raw, options: ReadOptions, notes: Notes, need_location: bool, is_log: bool
) -> Place:
    stated = {name: getattr(raw, name) for name in Place._fields}
    given = {name: value for name in stated if (value := getattr(options, name)) is not None}
    place = validate(ReadOptions, stated | given)
    if place.latitude is not None and place.longitude is not None:
        return Place(place.latitude, place.longitude, place.altitude or 0.0)
    if need_location:
        raise InputError(_NO_LOCATION)
    if not is_log:
        notes.warnings.append(
            f"{_NO_LOCATION} A run needs them, and so does the check of the timing."
        )
    return Place(np.nan, np.nan, 0.0)


def _numbers_with_stamps(raw: Raw, options: ReadOptions, notes: Notes) -> pd.DataFrame:
    wanted = [name for name in VARIABLES if name in raw.data and options.columns.get(name) != ""]
    wanted += [MEASURED + name for name in raw.measured]
    data = raw.data[wanted].apply(pd.to_numeric, errors="coerce").astype(float)
    for name in data.columns.intersection(MAIN):
        text = raw.data[name][data[name].isna()].dropna()
        if len(text) > 0.2 * len(data) and text.nunique() > 3:
            raise InputError(f"{name} holds text such as {text.iloc[0]!r}. Give plain numbers.")
    readable = (data.index.year >= 1800) & (data.index.year <= 2200)
    if not readable.any():
        raise InputError("It has no row with a date. Save or download it again.")
    if not readable.all():
        notes.repaired.append(f"Dropped {(~readable).sum()} rows without a readable time.")
    return data[readable].set_axis(data.index[readable].round("s").as_unit("us").rename("time"))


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
    return data.assign(wind_speed=quality.wind_at_10m(data["wind_speed"], wind_height))


def _with_components(data: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    known = [name for name in ("ghi", "dni", "dhi") if name in data]
    if len(known) == 1:
        notes.assumed.append("GHI is split into beam and diffuse by Erbs' model.")
    elif len(known) == 2:
        notes.assumed.append(f"The third component follows from {' and '.join(known)}.")
    if len(known) == 3:  # light that is neither beam nor diffuse: the zeros stand for missing
        unfilled = (data["ghi"] > 20) & (data["dni"] == 0) & (data["dhi"] == 0)
        data = data.assign(dni=data["dni"].mask(unfilled), dhi=data["dhi"].mask(unfilled))
    completed = sun.complete_components(data) if known else data
    if derived := (data[known].isna() & completed[known].notna()).any(axis="columns").sum():
        notes.repaired.append(f"Derived a missing component from the others in {derived} steps.")
    return completed

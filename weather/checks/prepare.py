"""Turn a reader's raw values into checked `Weather`, with a note of each assumption."""

from datetime import UTC

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected, noted, refused
from pvte_common.errors import InputError, RefusalError
from pvte_common.parameters import validate
from pvte_common.wording import counted
from weather.checks import (
    climate_limits,
    daily_irradiation,
    gaps,
    irradiance_components,
    time_grid,
    value_ranges,
)
from weather.checks import solar_timing as timing
from weather.checks.clock import set_by_the_sun
from weather.checks.dew_and_cloud import with_dew_and_cloud
from weather.checks.refusals import with_final_outcomes
from weather.checks.sibling_units import units_of_siblings
from weather.checks.stuck_sensors import without_stuck_readings
from weather.checks.time_zone import local_offset, on_standard_clock
from weather.checks.vague_irradiance import settle_vague_irradiance
from weather.checks.whole_years import as_whole_years
from weather.checks.wind import with_stated_wind_in_gaps, with_wind
from weather.document import HAS_ERROR_CODE, IS_FILLED, MEASURED_PREFIX, Document, RawWeather
from weather.irradiance.mount_irradiance import STATE_THE_PLANE
from weather.irradiance.plane import Plane
from weather.irradiance.sun import Place, altitude_at, sun_position
from weather.model.labels import LABELS, encoding_hint, flag
from weather.model.options import (
    IRRADIANCES,
    MAIN_VARIABLES,
    POA_COMPONENTS,
    VARIABLES,
    ReadOptions,
)
from weather.model.weather import ReadingNotes, Weather

_HOUR = pd.Timedelta(hours=1)
_NO_LOCATION = (
    "The weather has no coordinates. Give --latitude and --longitude (the same keys in a study)."
)
_SUFFICIENT_IRRADIANCE = (
    {"ghi"},
    {"poa_global"},
    {"dni", "dhi"},
    {"bhi", "dhi"},
    {*POA_COMPONENTS},
)


def prepare(
    raw: RawWeather, document: Document, origin: str, need_location: bool
) -> tuple[Weather, pd.DataFrame]:
    """Return the weather, and beside it a log's own columns and the flags of its rows."""
    options, notes = document.options, document.notes
    data = _numbers_with_timestamps(raw, options, notes)
    _require_irradiance_and_temperature(data, raw.headers)
    place = _place(raw, document, need_location)
    has_zone = data.index.tz or options.timezone or raw.zone or raw.usual_zone
    if document.is_log and np.isnan(place.latitude) and not has_zone:
        data = data.tz_localize(UTC)
        notes.assumed.append("The timestamps have no time zone, and are taken as UTC.")

    data, step, averaging_step = _on_time_grid(data, raw, document, place)
    units, position = raw.units | options.units, options.stamp or raw.stamp
    if raw.headers:
        units |= units_of_siblings(data, units, step / _HOUR, notes)
    data = value_ranges.in_physical_units(data, units, raw, step, place, notes)
    _require_irradiance_and_temperature(data, raw.headers)
    renaming = settle_vague_irradiance(data, raw, options, place, notes)
    data = data.drop(columns=[old for old, new in renaming.items() if not new])
    data = data.rename(columns=renaming)
    units = {renaming.get(name) or name: unit for name, unit in units.items()}
    _note_unused_settings({*raw.data, *data}, raw, document)
    data = irradiance_components.with_usable_irradiance(data, notes)
    if not document.is_log:  # a rig's lamp or chamber may well be steady
        for name in data.columns.intersection(["temp_air", *IRRADIANCES]):
            data = without_stuck_readings(data, name, step / _HOUR, notes)
    data = with_dew_and_cloud(with_wind(data, raw, document, step / _HOUR), units, notes)
    plane = _plane(raw, options, data)
    if averaging_step:
        data = time_grid.averaged(data, step, averaging_step, notes)
        step, position = averaging_step, "middle"
    data = gaps.with_rows_for_short_gaps(data, step)
    if np.isnan(place.latitude):
        data = value_ranges.without_negative_irradiance(data, notes)
    else:
        data = _with_sun(data, raw, document, place, plane, step, position is not None)
        climate_limits.check_irradiance(data, units, step / _HOUR, document)
    climate_limits.check_temperature(
        data["temp_air"], units.get("temp_air"), place.latitude, step / _HOUR, document
    )

    utc_offset = local_offset(data.index.tz, options, place.longitude)
    data = data.drop(columns=list(POA_COMPONENTS), errors="ignore")
    data = gaps.with_short_gaps_filled(data, step, document)
    data = with_stated_wind_in_gaps(data, step / _HOUR, document)
    if not document.is_log:  # a log's scores need no year, and only measured weather
        data = as_whole_years(data, step, place, utc_offset, notes)
    table = gaps.complete_rows(data)
    beside = [IS_FILLED, HAS_ERROR_CODE, *(MEASURED_PREFIX + name for name in raw.measured)]
    weather = Weather(
        table.drop(columns=beside, errors="ignore"),
        *place,
        step.total_seconds() / 60,
        utc_offset,
        str(raw.format),
        "file",
        origin,
        notes,
        *(plane if "poa_global" in table else Plane()),
        absent_nights=gaps.absent_nights(table, step, place, utc_offset),
    )
    if "ghi_infrared" in table:
        notes.assumed.append("The sky temperature comes from the file's infrared irradiance.")
    if not document.is_log:  # a log is scored row by row, on its own sensor
        _note_use_of_poa(weather)
        notes.doubts += gaps.coverage_doubts(weather, data.index)
    notes.doubts = with_final_outcomes(weather, document.is_log)
    return weather, table.filter(beside)


def _with_sun(
    data: pd.DataFrame,
    raw: RawWeather,
    document: Document,
    place: Place,
    plane: Plane,
    step: pd.Timedelta,
    knows_position: bool,
) -> pd.DataFrame:
    """Set the clock, then add the sun's position and the irradiance components."""
    notes, step_hours = document.notes, step / _HOUR
    data, fits_the_sun = set_by_the_sun(data, raw, document, place, step, knows_position)
    data = data.join(sun_position(data.index, *place))
    data = value_ranges.without_negative_irradiance(data, notes)
    data = daily_irradiation.without_dark_days(data, place, step_hours, notes)
    data = daily_irradiation.without_too_bright_days(data, place, step_hours, document)
    has_all_three = {"ghi", "dni", "dhi"} <= set(data)
    data = irradiance_components.with_components(data, plane, place.latitude, notes)
    if has_all_three and fits_the_sun:  # or it is the clock, and not DNI or DHI, that is wrong
        data = irradiance_components.with_closure(data, step_hours, notes)
    if fits_the_sun:
        daily_irradiation.note_days_that_do_not_add_up(data, place, step_hours, notes)
    return data


def _require_irradiance_and_temperature(data: pd.DataFrame, headers: list[str]) -> None:
    if not any(names <= set(data) for names in _SUFFICIENT_IRRADIANCE):
        raise InputError(
            "The file has no irradiance. Add GHI, or name its column with "
            f"{flag('--column ghi=HEADER')}. Irradiance in the module's own plane is poa_global."
            f"{encoding_hint(headers)}"
        )
    if "temp_air" not in data:
        raise InputError(
            "The file has no air temperature. Add it, or name its column with "
            f"{flag('--column temp_air=HEADER')}.{encoding_hint(headers)}"
        )


def _place(raw: RawWeather, document: Document, need_location: bool) -> Place:
    stated = {name: getattr(raw, name) for name in Place._fields}
    given = document.options.model_dump(include=set(stated), exclude_none=True)
    place = validate(ReadOptions, stated | given)
    if place.latitude is not None and place.longitude is not None:
        altitude = place.altitude
        if altitude is None:
            altitude = altitude_at(place.latitude, place.longitude)
            document.notes.assumed.append(f"The altitude is {altitude:g} m, from pvlib's map.")
        return Place(place.latitude, place.longitude, altitude)
    if document.is_log:
        has_poa = "poa_global" in raw.data and "poa_global" not in raw.guessed
        if not has_poa and (title := raw.guessed.get("ghi")):
            raise InputError(
                f"{_NO_LOCATION} Or, if {title!r} is measured in the module's own plane, give "
                f"--column poa_global={title!r}."
            )
        need_location = not has_poa
    no_location = refused("no_coordinates", _NO_LOCATION, "latitude")
    if need_location:
        raise RefusalError(no_location)
    if not document.is_log:
        document.notes.doubts.append(no_location)
    return Place(np.nan, np.nan, place.altitude or 0.0)


def _plane(raw: RawWeather, options: ReadOptions, data: pd.DataFrame) -> Plane:
    has_horizontal = "ghi" in data or {"dni", "dhi"} <= set(data)
    is_stated = (options.plane_tilt, options.plane_azimuth, options.plane_tracking) != (None,) * 3
    if has_horizontal and not is_stated:
        return Plane()  # one model for every tilt, so that they can be compared
    usual_tracking = raw.plane_tracking if options.plane_tilt is None else "fixed"
    tracking = options.plane_tracking or usual_tracking
    tilt = raw.plane_tilt if options.plane_tilt is None else options.plane_tilt
    azimuth = raw.plane_azimuth if options.plane_azimuth is None else options.plane_azimuth
    if options.plane_azimuth is not None and tilt is None and tracking == "fixed":
        raise InputError(f"plane_azimuth needs {flag('--plane-tilt')} too.")
    return Plane(tilt if tracking == "fixed" else None, azimuth, tracking)


def _numbers_with_timestamps(
    raw: RawWeather, options: ReadOptions, notes: ReadingNotes
) -> pd.DataFrame:
    wanted = [name for name in VARIABLES if name in raw.data and options.columns.get(name) != ""]
    wanted += [MEASURED_PREFIX + name for name in raw.measured]
    data = raw.data[wanted].apply(pd.to_numeric, errors="coerce").astype(float)
    for name in data.columns.intersection(MAIN_VARIABLES):
        if not data[name].hasnans:
            continue
        text = raw.data[name][data[name].isna()].dropna()
        if len(text) > 0.2 * len(data) and text.nunique() > 3:
            raise InputError(
                f"The {LABELS[name]} column holds text such as {text.iloc[0]!r}. Give numbers."
            )
        if len(spelt := text[text.astype(str).str.contains(r"\d")]):
            notes.doubts.append(
                corrected(
                    "unreadable_numbers",
                    f"The {LABELS[name]} is no plain number, such as {spelt.iloc[0]!r}, in "
                    f"{counted(len(spelt), 'row')}, and counts as missing there.",
                    rows=len(spelt),
                )
            )
    year = data.index.year
    readable = (year >= 1800) & (year <= 2200)
    if not readable.any():
        raise InputError("The file has no row with a date. Save or download it again.")
    if dropped := (~readable).sum():
        notes.repaired.append(f"Dropped {counted(dropped, 'row')} without a readable timestamp.")
    return data[readable].set_axis(_in_whole_seconds(data.index[readable]).rename("time"))


def _in_whole_seconds(moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
    if moments.tz is None:
        return moments.round("s").as_unit("us")
    # pandas rounds by the wall clock, which is ambiguous when the clocks go back.
    return moments.tz_convert(UTC).round("s").as_unit("us").tz_convert(moments.tz)


def _on_time_grid(
    data: pd.DataFrame, raw: RawWeather, document: Document, place: Place
) -> tuple[pd.DataFrame, pd.Timedelta, pd.Timedelta | None]:
    """Index the rows by the middles of their steps, in standard time, and return that step.

    Rows that keep to no regular step stay where they are, and come with a step to average them to.
    """
    options, notes = document.options, document.notes
    data = on_standard_clock(data, raw, document, place)
    step = time_grid.find_step(data.index)
    if raw.interval_minutes and pd.Timedelta(minutes=raw.interval_minutes) != step:
        notes.doubts.append(
            corrected(
                "step_of_header",
                f"The header states steps of {raw.interval_minutes:g} minutes, but each row is "
                f"taken to cover the {step.total_seconds() / 60:g} minutes between the timestamps.",
                step_minutes=step.total_seconds() / 60,
            )
        )
    data.index += step * timing.STEPS_TO_MIDDLE[options.stamp or raw.stamp or "middle"]
    data.index += pd.Timedelta(minutes=options.time_shift or 0)
    if time_grid.is_usable_step(step):
        data = time_grid.as_one_year_if_typical(data, step, notes)
        if (regular := time_grid.on_regular_grid(data, step, notes)) is not None:
            return regular, step, None
    data = data.sort_index(kind="stable")
    return data, step, time_grid.step_to_average_to(data.index)


def _note_unused_settings(variables: set[str], raw: RawWeather, document: Document) -> None:
    options = document.options
    absent = options.units.keys() - variables - {"time"}
    unused = {f"units.{name}": "no such column is used" for name in sorted(absent)}
    if not raw.headers:
        keys = [f"columns.{name}" for name, title in options.columns.items() if title]
        keys += options.model_dump(include={"date_order", "start"}, exclude_none=True)
        unused |= dict.fromkeys(keys, "the file's format decides")
    if not {"poa_global", *POA_COMPONENTS} & variables:
        of_plane = {f"plane_{name}" for name in Plane._fields}
        stated = options.model_dump(include=of_plane, exclude_none=True)
        unused |= dict.fromkeys(stated, "the file has no plane-of-array irradiance")
    for key, why in unused.items():
        document.notes.doubts.append(noted("unused_setting", f"{key} has no effect: {why}.", key))


def _note_use_of_poa(weather: Weather) -> None:
    if "poa_global" not in weather.table:
        return
    if (plane := Plane.of(weather)).is_stated:
        where = plane.described(weather.latitude)
        note = f"The plane-of-array irradiance is that on {where}, and serves only that mount."
    elif "ghi" in weather.table:
        note = "The plane-of-array irradiance is not used unless you state its plane: GHI is."
    else:
        note = f"A run needs the plane of the plane-of-array irradiance. {STATE_THE_PLANE}."
    weather.notes.assumed.append(note)

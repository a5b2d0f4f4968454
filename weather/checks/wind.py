"""The wind speed at 10 m: from the file, converted from another height, or stated."""

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected, noted, refused
from pvte_common.wording import first_few
from weather.checks import climate_limits
from weather.checks.refusals import is_a_sample
from weather.checks.stuck_sensors import without_stuck_readings
from weather.document import Document, RawWeather
from weather.model.labels import flag
from weather.model.options import ReadOptions
from weather.table.header_names import may_be_wind_speed

_ROUGHNESS_LENGTH = 0.03  # m, of open grassland
_USUAL_WIND = 2.0  # m/s


def with_wind(
    data: pd.DataFrame, raw: RawWeather, document: Document, step_hours: float
) -> pd.DataFrame:
    options, notes = document.options, document.notes
    cause = _why_no_wind(data, raw, options, step_hours)
    if cause:
        data = data.drop(columns="wind_speed", errors="ignore")
        return _with_constant_wind(data, cause, step_hours, document)
    data = without_stuck_readings(data, "wind_speed", step_hours, notes)
    wind, height = data["wind_speed"], options.wind_height or raw.wind_height
    climate_limits.check_wind(wind, raw, height, step_hours, document)
    if height is None and document.is_log:
        notes.assumed.append(
            "The wind speed is taken as measured at 10 m. If the anemometer is lower, give "
            "--wind-height: it changes the modelled temperatures, and what a fit finds."
        )
    if height is None or height == 10:
        return data
    notes.assumed.append(
        f"The wind speed at {height:g} m, with a mean of {wind.mean():.2f} m/s, is converted to "
        "10 m by the logarithmic wind profile."
    )
    at_10_m = wind * np.log(10 / _ROUGHNESS_LENGTH) / np.log(height / _ROUGHNESS_LENGTH)
    return data.assign(wind_speed=at_10_m)


def with_stated_wind_in_gaps(
    data: pd.DataFrame, step_hours: float, document: Document
) -> pd.DataFrame:
    """Let `default_wind_speed` stand in where an anemometer gave nothing."""
    speed, doubts = document.options.default_wind_speed, document.notes.doubts
    if speed is None or any(doubt.kind == "constant_wind" for doubt in doubts):
        return data
    hours = data["wind_speed"].isna().sum() * step_hours
    if hours:
        text = f"A wind speed of {speed:g} m/s is assumed for {hours:g} hours that have none."
        doubts.append(corrected("stated_wind", text, "default_wind_speed", hours=hours))
    else:
        text = "default_wind_speed has no effect: the file's own wind is used."
        doubts.append(noted("unused_setting", text, "default_wind_speed"))
    return data.fillna({"wind_speed": speed})


def _with_constant_wind(
    data: pd.DataFrame, cause: str, step_hours: float, document: Document
) -> pd.DataFrame:
    speed, doubts = document.options.default_wind_speed, document.notes.doubts
    setting, usage = "default_wind_speed", flag("--default-wind-speed")
    if document.options.wind_height:
        text = "wind_height has no effect: the assumed wind is that at 10 m."
        doubts.append(noted("unused_setting", text, "wind_height"))
    if speed is not None:
        text = f"{cause} A wind speed of {speed:g} m/s is assumed, as you state."
        doubts.append(noted("constant_wind", text, setting, wind_speed_m_s=speed))
    elif document.is_log or is_a_sample(data, step_hours):  # neither gives a verdict
        speed = _USUAL_WIND
        text = f"{cause} A wind speed of {speed:g} m/s is assumed; change it with {usage}."
        doubts.append(noted("constant_wind", text, setting, wind_speed_m_s=speed))
    else:
        text = (
            f"{cause} What a heat sink or a TE layer adds depends on the wind, so give the site's "
            f"mean wind speed at 10 m, in m/s, with {usage}."
        )
        doubts.append(refused("no_wind", text, setting))
        return data
    return data.assign(wind_speed=speed)


def _why_no_wind(
    data: pd.DataFrame, raw: RawWeather, options: ReadOptions, step_hours: float
) -> str:
    if "wind_speed" in data:
        is_dead = data["wind_speed"].max() == 0 and len(data) * step_hours >= 24
        return "The wind speed is zero throughout, as from a dead sensor." if is_dead else ""
    if options.columns.get("wind_speed") == "":
        return "The file's wind speed is left out, as you asked."
    if "wind_speed" in raw.data:
        return "The column of wind speed holds no usable value."
    if alike := [repr(title) for title in raw.headers if may_be_wind_speed(title)]:
        return (
            f"The wind speed may be in {first_few(alike, 4, 'or')}, which is used only if named "
            f"with {flag('--column wind_speed=HEADER')}."
        )
    return "The file has no wind speed."

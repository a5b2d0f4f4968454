"""Check a file's timestamps against the sun's position."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pvte_common.doubts import noted
from weather.checks.solar_geometry import Array, SunPath
from weather.irradiance.sun import Place
from weather.model.labels import flag
from weather.model.weather import ReadingNotes

STEPS_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}
PLAINLY_OFF_MINUTES = 20
_FEWEST_DAYS_TO_OVERRULE = 10
_POLAR_LATITUDE = 85  # °; nearer to a pole the sun's elevation hardly tells the time of day
TWILIGHT_W_M2 = 50
_LEAST_DAILY_CYCLE = 0.08  # 0 is irradiance that is the same at all hours, 1 a flash at noon


def shift_to_middle(
    error: float | None, step: pd.Timedelta, place: Place, notes: ReadingNotes
) -> float:
    """Find where in its interval a timestamp lies, and return the minutes to the middle."""
    shifts = {name: share * step.total_seconds() / 60 for name, share in STEPS_TO_MIDDLE.items()}
    position = min(shifts, key=lambda name: abs(shifts[name] - (error or 0)))
    if error is None:
        finding = "Each timestamp is taken as the middle of its interval; the data do not show it."
    else:
        finding = f"Each timestamp is taken as the {position} of its interval, which fits the sun."
    finding += f" To say otherwise, give {flag('--stamp start, middle or end')}."
    if error is None and shifts["start"] >= 15 and abs(place.latitude) < _POLAR_LATITUDE:
        notes.doubts.append(noted("stamp_unknown", finding, "stamp"))
    else:
        notes.assumed.append(finding)
    return float(shifts[position])


def differs_by_season(data: pd.DataFrame, place: Place) -> bool:
    """Tell whether summer and winter are an hour apart against the sun."""
    month = data.index.month
    seasons = (data[month.isin(months)] for months in ((12, 1, 2), (6, 7, 8)))
    first, second = (timing_error(rows, place.latitude, place.longitude) for rows in seasons)
    return first is not None and second is not None and 45 < abs(first - second) < 75


def twilight(data: pd.DataFrame) -> pd.DataFrame:
    """Return GHI cut off at a level that clouds, mountains and a tilt hardly affect."""
    return data[["ghi"]].clip(upper=TWILIGHT_W_M2)


def bears_out(second_error: float | None, error: float, usual: float) -> bool:
    """Tell whether a second measure of the timing plainly sides with `error` against `usual`."""
    return second_error is not None and abs(second_error - error) < 0.4 * abs(error - usual)


def contrary_error_of_ghi(data: pd.DataFrame, place: Place, error: float | None) -> float | None:
    """Return GHI's own timing error, if it is plainly not the `error` of all three components.

    A DNI that was computed with the sun at the wrong time fits that time perfectly. Clouds or
    mountains can make GHI lopsided too, so its twilight must bear it out.
    """
    has_all_three = {"ghi", "dni", "dhi"} <= set(data)
    is_long = data.index[-1] - data.index[0] >= pd.Timedelta(days=_FEWEST_DAYS_TO_OVERRULE)
    if error is None or not (has_all_three and is_long):
        return None
    ghi = data[["ghi"]]
    own = timing_error(ghi, place.latitude, place.longitude)
    if own is None or abs(own - error) <= PLAINLY_OFF_MINUTES:
        return None
    of_twilight = timing_error(twilight(ghi), place.latitude, place.longitude)
    if of_twilight is None or abs(of_twilight - own) > abs(of_twilight - error):
        return None
    return own


def timing_error(data: pd.DataFrame, latitude: float, longitude: float) -> float | None:
    """Return the minutes to add to the timestamps to fit the sun, or None if nothing shows it."""
    return error_against(SunPath.at(data.index, latitude, longitude), as_arrays(data))


def as_arrays(data: pd.DataFrame) -> dict[str, Array]:
    names = (name for name in ("ghi", "dni", "dhi", "poa_global") if name in data)
    return {name: data[name].to_numpy() for name in names}


def error_against(sun: SunPath, data: Mapping[str, Array]) -> float | None:
    if abs(sun.latitude) >= np.radians(_POLAR_LATITUDE):
        return None
    hour_angle, (level, swing) = sun.hour_angle, sun.zenith_terms

    if {"ghi", "dni", "dhi"} <= set(data):
        # GHI = DNI cos z + DHI is linear in the cosine and the sine of the error.
        dni, beam = data["dni"], data["ghi"] - np.maximum(data["dhi"], 0)
        if (sunny := (dni > 100) & (beam > 20)).sum() >= 24:
            terms = dni * swing * [np.cos(hour_angle), -np.sin(hour_angle)]
            cosine, sine = np.linalg.lstsq(terms.T[sunny], (beam - dni * level)[sunny])[0]
            return float(np.degrees(np.arctan2(sine, cosine)) * 4)
    # Otherwise a clear day is symmetric about noon. A tilted plane's is only in its twilight.
    if "ghi" in data:
        irradiance = data["ghi"]
    else:
        irradiance = np.minimum(
            data["poa_global" if "poa_global" in data else "dni"], TWILIGHT_W_M2
        )
    known = ~np.isnan(irradiance)
    irradiance = np.maximum(irradiance[known], 0)
    day = np.unique(sun.solar_hours[known] // 24, return_inverse=True)[1]
    weight, angle = np.sqrt(irradiance), hour_angle[known]
    lit = np.bincount(day, irradiance > 0)
    usable = (lit >= 3) & (lit >= 0.5 * lit.max(initial=0))
    if usable.sum() < 5:
        return None
    height = np.maximum(level + swing * np.cos(hour_angle), 0)[known]
    summed = irradiance, height, weight, weight * np.cos(angle), weight * np.sin(angle)
    total, top, weights, cosines, sines = (np.bincount(day, each)[usable] for each in summed)
    clearness = total / np.maximum(top, 1e-6)
    clearest = clearness >= np.quantile(clearness, 0.7)
    noon = (cosines + 1j * sines)[clearest]
    if abs(noon.sum()) < _LEAST_DAILY_CYCLE * weights[clearest].sum():
        return None
    centre = np.angle(noon.sum())
    return float(-np.degrees(centre + np.median(np.angle(noon * np.exp(-1j * centre)))) * 4)

"""Tell from the sun's path whether an irradiance is on the horizontal plane.

The clear hours of a series follow the clear-sky curve of the sensor's own plane, and cloudy hours
lie below it. Each plane is scored by the likelihood of the series under that picture.
"""

from typing import Literal

import numpy as np
import pandas as pd
from pvlib import irradiance as pvlib_irradiance

from weather.checks.clock_changes import clock_changes
from weather.checks.solar_geometry import Array, SunPath
from weather.checks.solar_timing import TWILIGHT_W_M2, timing_error
from weather.irradiance.sun import Place

SensorPlane = Literal["horizontal", "probably horizontal", "not horizontal", "unclear"]

_MOST_HOURS, _FEWEST_HOURS = 400, 5
_LOWEST_SUN = 0.15  # cos(zenith); a lower sun is too often behind something
_TRANSMITTANCES = np.array([0.62, 0.7, 0.77])  # of a hazy, a usual and a very clear sky
_GAINS = np.array([0.94, 1.0, 1.05])  # for calibration and altitude
_SCATTER, _CLEAR_SHARE, _OUTLIERS = 0.05, 0.4, 0.001
_SOLAR_CONSTANT = 1361  # W/m²
_HIGHEST_CLEARNESS, _GAIN_PER_M = 0.83, 1.5e-5  # of a level sensor, and its rise with altitude
_CIRCUMSOLAR = 0.5  # of a clear sky's diffuse irradiance
_DAY_AT_MEAN_DISTANCE = 94
_TILTS, _TURNS = np.radians([20, 35, 55, 90]), np.radians([-90, -45, 0, 45, 90])
# How much better a tilted plane must fit, in log-likelihood so much for each hour, plus a margin.
_SURE, _SUSPECT = (0.25, 12.0), (0.1, 5.0)


def global_plane(irradiance: pd.Series, place: Place) -> SensorPlane:
    """Judge whether a global irradiance [W/m²] comes from a level sensor."""
    (values,), sun, heights = _sunlit_hours(place, irradiance)
    if len(values) < _FEWEST_HOURS:
        return "unclear"
    tilt, turn = (grid.ravel() for grid in np.meshgrid(_TILTS, _TURNS))
    equator = -1 if place.latitude >= 0 else 1
    normals = np.sin(tilt) * [np.sin(turn), equator * np.cos(turn), 1 / np.tan(tilt)]
    tilted = max(
        _best_fit(values, sun.cos_zenith, normals.T @ sun.direction, np.cos(tilt)[:, None]),
        _best_fit(values, sun.cos_zenith, *_trackers(sun)),
    )
    level = max(_best_fit(values, height, height[None], np.ones((1, 1))) for height in heights)
    lead = tilted - level
    if lead > _SURE[0] * len(values) + _SURE[1]:
        return "not horizontal"
    # Near an equinox a tilt changes only the height of the daily curve, and not its shape.
    highest = heights.max(axis=0)
    ceiling = _SOLAR_CONSTANT * highest * (_HIGHEST_CLEARNESS + _GAIN_PER_M * place.altitude)
    is_too_bright = (values > ceiling).sum() >= max(2, 0.04 * len(values))
    if is_too_bright or lead > _SUSPECT[0] * len(values) + _SUSPECT[1]:
        return "unclear"
    beam, diffuse = _clear_sky(sun.cos_zenith, _TRANSMITTANCES[0])
    is_clear = values > 0.85 * (beam * sun.cos_zenith + diffuse)
    return "horizontal" if is_clear.sum() >= _FEWEST_HOURS else "unclear"


def beam_plane(beam: pd.Series, daylight: pd.Series, place: Place) -> SensorPlane:
    """Judge whether a beam [W/m²] is on the horizontal. `daylight` is named "ghi" or "dhi".

    Under a low sun DNI is several times the horizontal beam. So it may exceed what a clear sky can
    give on the horizontal, or else only one of the two readings fits Erbs' diffuse fraction.
    """
    (other, values), sun, heights = _sunlit_hours(place, daylight, beam)
    highest = heights.max(axis=0)
    share = values / (_clear_sky(highest, _TRANSMITTANCES[-1])[0] * highest)
    if (share > 1.3).sum() >= max(2, 0.01 * len(share)):
        return "not horizontal"
    height, is_low = sun.cos_zenith, sun.cos_zenith < 0.7
    if (is_low & (share > 0.2)).sum() < _FEWEST_HOURS:
        return "unclear"
    zenith = np.degrees(np.arccos(height))

    def misfit(on_horizontal: Array) -> float:
        ghi = other if daylight.name == "ghi" else other + on_horizontal
        dhi = pvlib_irradiance.erbs(ghi, zenith, _DAY_AT_MEAN_DISTANCE)["dhi"]
        return float(np.abs(ghi - on_horizontal - dhi)[is_low].sum())

    as_horizontal, as_normal = misfit(values), misfit(values * height)
    if as_horizontal < 1.2 * as_normal:
        return "horizontal" if as_horizontal < 0.8 * as_normal else "probably horizontal"
    return "not horizontal" if as_horizontal > 1.8 * as_normal else "unclear"


def _sunlit_hours(
    place: Place, daylight: pd.Series, *others: pd.Series
) -> tuple[list[Array], SunPath, Array]:
    """Return a sample of hourly means, their sun, and cos(zenith) for each likely clock error.

    The means are scaled to the Earth's mean distance from the sun.
    """
    light = daylight.to_frame("poa_global")
    changes, _ = clock_changes(light, place)  # summer time would pass for a turned plane
    moments = daylight.index + pd.to_timedelta(changes, unit="min")
    error = timing_error(light.set_axis(moments), place.latitude, place.longitude)
    sun = SunPath.at(moments, place.latitude, place.longitude).later(error or 0)
    nearness = pvlib_irradiance.get_extra_radiation(np.arange(367), solar_constant=1)
    columns = [
        each.to_numpy() / nearness[daylight.index.day_of_year] for each in (daylight, *others)
    ]
    is_lit = (sun.cos_zenith > _LOWEST_SUN) & (columns[0] > 5) & ~np.isnan(columns[-1])
    day = sun.solar_hours // 24
    is_lit &= ~np.isin(day, day[(sun.cos_zenith < -0.2) & (columns[0] > TWILIGHT_W_M2)])  # stuck
    # Means of an hour, since a cloud's edge can briefly lift the irradiance above a clear sky's.
    hour = np.unique(sun.solar_hours[is_lit] // 1, return_inverse=True)[1]
    sample = slice(None, None, 1 + hour.max(initial=0) // _MOST_HOURS)
    *means, solar_hours, declination = (
        (np.bincount(hour, each[is_lit]) / np.bincount(hour))[sample]
        for each in (*columns, sun.solar_hours, sun.declination)
    )
    shifts = [-30.0, 0.0, 30.0] if error is None else [-12, 0, 12, float(np.clip(-error, -60, 60))]
    sun = SunPath(solar_hours, declination, sun.latitude)
    return means, sun, np.array([sun.later(minutes).cos_zenith for minutes in shifts])


def _trackers(sun: SunPath) -> tuple[Array, Array]:
    """Return the cosines of incidence and of tilt, for a one-axis and a two-axis tracker."""
    east, _, up = sun.direction
    one_axis = np.hypot(east, up)
    return np.array([one_axis, np.ones_like(up)]), np.array([up / one_axis, up])


def _clear_sky(cos_zenith: Array, transmittance: Array | float) -> tuple[Array, Array]:
    """Return DNI by Meinel's law, and as DHI a part of what the beam has lost."""
    height = np.maximum(cos_zenith, 0.05)
    passed = transmittance ** (height**-0.678)
    return _SOLAR_CONSTANT * passed, 0.3 * _SOLAR_CONSTANT * (1 - passed) * height


def _best_fit(values: Array, cos_zenith: Array, cos_incidence: Array, cos_tilt: Array) -> float:
    """Return the highest log-likelihood among some planes (rows), clear skies and gains."""
    beam, diffuse = _clear_sky(cos_zenith, _TRANSMITTANCES[:, None, None])
    tilt = np.degrees(np.arccos(np.clip(cos_tilt, 0, 1)))
    ground = pvlib_irradiance.get_ground_diffuse(tilt, beam * cos_zenith + diffuse)
    around_sun = _CIRCUMSOLAR * diffuse / np.maximum(cos_zenith, _LOWEST_SUN)
    sky = pvlib_irradiance.isotropic(tilt, (1 - _CIRCUMSOLAR) * diffuse)
    clear = (beam + around_sun) * np.maximum(cos_incidence, 0) + sky + ground
    clear = clear * _GAINS[:, None, None, None]
    scatter = _SCATTER * clear + 10
    excess = (values - clear) / scatter
    if_clear = np.exp(-0.5 * excess**2) / (2.5 * scatter)
    if_cloudy = (excess < 0) / clear
    likelihood = _CLEAR_SHARE * if_clear + (1 - _CLEAR_SHARE) * if_cloudy + _OUTLIERS / 1000
    return float(np.log(likelihood).sum(axis=-1).max())

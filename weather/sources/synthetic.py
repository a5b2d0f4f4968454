"""Make a year of hourly weather from twelve monthly means, as docs/weather.md describes."""

from dataclasses import replace
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import atmosphere, irradiance
from scipy.optimize import brentq
from scipy.special import ndtr

from pvte_common.errors import InputError
from weather.irradiance.sun import altitude_at, complete_components, sun_position
from weather.model.options import Climate, fixed_offset
from weather.model.weather import (
    OWN_MEANS,
    TYPICAL_YEAR,
    UNCERTAINTY_OF_AN_ESTIMATE,
    ReadingNotes,
    Weather,
)
from weather.sources.bundled_sites import bundled_site

Array = NDArray[np.float64]
_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH_OF_DAY = np.repeat(np.arange(12), _DAYS)
_MONTH_OF_HOUR = np.repeat(_MONTH_OF_DAY, 24)


def bundled_year(name: str) -> Weather:
    """Return the synthetic year of a site whose monthly climate ships with pvte.

    Parameters
    ----------
    name : {"beirut", "khouribga", "madinah"}
        The site, in any letter case.

    Returns
    -------
    Weather
        8760 hourly rows in the site's standard time, dated 1990.

    Examples
    --------
    >>> from pvte import bundled_year
    >>> round(bundled_year("beirut").summary()["ghi_kwh_m2"])
    1890
    """
    site = bundled_site(name)
    place = site.latitude, site.longitude, site.altitude, site.utc_offset_hours
    year = synthetic_year(site.climate, *place)
    return replace(year, origin=site.origin, irradiation_uncertainty=site.irradiation_uncertainty)


def synthetic_year(
    climate: Climate,
    latitude: float,
    longitude: float,
    altitude: float | None = None,
    utc_offset_hours: float | None = None,
) -> Weather:
    """Make an hourly year with clear and cloudy days that has a climate's monthly means.

    The same climate and seed always give the same year.

    Parameters
    ----------
    climate : Climate
        The monthly means.
    latitude, longitude : float
        In degrees north and east.
    altitude : float, optional
        In m above sea level. By default it is read from pvlib's map.
    utc_offset_hours : float, optional
        Offset of the site's standard time from UTC, in hours. By default it follows the longitude.

    Returns
    -------
    Weather
        8760 hourly rows in the site's standard time, dated 1990.

    Raises
    ------
    InputError
        If a month has more irradiation than a cloudless month at that latitude.

    Examples
    --------
    5 kWh/m² on each of 365 days:

    >>> from pvte import Climate, synthetic_year
    >>> climate = Climate(ghi_kwh_m2_day=[5] * 12, temp_mean_c=[25] * 12, wind_10m_m_s=[3] * 12)
    >>> round(synthetic_year(climate, latitude=10, longitude=0).summary()["ghi_kwh_m2"])
    1825
    """
    offset = float(round(longitude / 15) if utc_offset_hours is None else utc_offset_hours)
    start = f"{TYPICAL_YEAR}-01-01 00:30"
    moments = pd.date_range(start, periods=8760, freq="h", tz=fixed_offset(offset), name="time")
    altitude = altitude_at(latitude, longitude) if altitude is None else altitude
    table = sun_position(moments, latitude, longitude, altitude)
    solar_hour = (moments.hour.to_numpy() + 0.5 + longitude / 15 - offset) % 24
    cos_zenith = np.maximum(np.cos(np.radians(table["apparent_zenith"].to_numpy())), 0)
    extraterrestrial = irradiance.get_extra_radiation(moments.day_of_year.to_numpy()) * cos_zenith
    cloudless = extraterrestrial * _highest_clearness(table["apparent_zenith"].to_numpy())

    random = np.random.default_rng(climate.seed)
    monthly_clearness = _monthly_clearness(climate, extraterrestrial, cloudless)
    daily_clearness = _daily_clearness(monthly_clearness, random)
    ghi = _hourly_ghi(daily_clearness, extraterrestrial, cos_zenith, random)
    table["ghi"] = _with_means(ghi, np.array(climate.ghi_kwh_m2_day) / 0.024, cloudless)
    if climate.dhi_kwh_m2_day:
        erbs = complete_components(table)["dhi"].to_numpy()
        means = np.array(climate.dhi_kwh_m2_day) / 0.024
        table["dhi"] = _with_means(erbs, means, table["ghi"].to_numpy())
    sunniness = daily_clearness / monthly_clearness[_MONTH_OF_DAY]
    table = complete_components(table).assign(
        temp_air=_temperature(climate, sunniness, solar_hour, random),
        wind_speed=_wind(climate, solar_hour, random),
    )
    if climate.temp_dew_c:
        table["temp_dew"] = _dew_point(climate.temp_dew_c, table["temp_air"].to_numpy(), random)
    notes = ReadingNotes(assumed=["The weather is synthetic: it is made from monthly means."])
    place = float(latitude), float(longitude), float(altitude)
    year = Weather(table.round(3), *place, 60.0, offset, "synthetic", "synthetic", OWN_MEANS, notes)
    if not climate.estimated:
        return year
    notes.assumed.append("The monthly irradiation is itself an estimate.")
    return replace(
        year,
        source="synthetic (irradiation estimated)",
        irradiation_uncertainty=UNCERTAINTY_OF_AN_ESTIMATE,
    )


def _monthly_mean(hourly: Array) -> Array:
    return np.asarray(np.bincount(_MONTH_OF_HOUR, hourly) / (24 * _DAYS))


def _with_means(hourly: Array, means: Array, ceiling: Array | float = np.inf) -> Array:
    """Scale each month to its mean, and go on scaling where the ceiling has cut some off."""
    for _ in range(30):
        scale = means / np.maximum(_monthly_mean(hourly), 1e-9)
        hourly = np.minimum(hourly * scale[_MONTH_OF_HOUR], ceiling)
    return hourly


def _persistent_noise(count: int, correlation: float, random: np.random.Generator) -> Array:
    """Draw standard normal values, each correlated with the one before."""
    shocks = random.standard_normal(count) * np.sqrt(1 - correlation**2)
    return np.array(list(accumulate(shocks.tolist(), lambda last, new: correlation * last + new)))


def _highest_clearness(zenith: Array) -> Array:
    """Return a cloudless sky's clearness index: 0.85 overhead, less by Perez's air-mass factor."""
    airmass = atmosphere.get_relative_airmass(np.minimum(zenith, 90))
    return np.asarray(0.85 * (1.031 * np.exp(-1.4 / (0.9 + 9.4 / airmass)) + 0.1))


def _monthly_clearness(climate: Climate, extraterrestrial: Array, cloudless: Array) -> Array:
    most = _monthly_mean(cloudless) * 0.024  # kWh/m² a day
    for month, (ghi, top) in enumerate(zip(climate.ghi_kwh_m2_day, most, strict=True), 1):
        if ghi > top + 0.05:  # the allowance is for polar twilight
            raise InputError(
                f"ghi_kwh_m2_day = {ghi:g} in month {month} is more than a cloudless month gives "
                f"here ({top:.1f}). Check the latitude's sign, and start with January."
            )
    available = np.maximum(_monthly_mean(extraterrestrial) * 0.024, 1e-9)
    return np.clip(climate.ghi_kwh_m2_day / available, 0.1, 0.85)


def _daily_clearness(monthly: Array, random: np.random.Generator) -> Array:
    """Give each month Bendt's distribution of daily clearness, ordered in spells of weather."""
    order = _persistent_noise(365, 0.3, random)
    daily = np.empty(365)
    for month, mean in enumerate(monthly):
        highest = max(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.03)
        days = np.flatnonzero(month == _MONTH_OF_DAY)
        daily[days[np.argsort(order[days])]] = _bendt_quantiles(mean, highest, len(days))
    return daily


def _bendt_quantiles(mean: float, highest: float, count: int, lowest: float = 0.05) -> Array:
    shares = (np.arange(count) + 0.5) / count

    def quantiles(steepness: float) -> Array:
        rise: Array = np.log1p(shares * np.expm1(steepness * (highest - lowest)))
        return lowest + rise / steepness

    return quantiles(brentq(lambda steepness: quantiles(steepness).mean() - mean, -200, 201))


def _hourly_ghi(
    daily: Array, extraterrestrial: Array, cos_zenith: Array, random: np.random.Generator
) -> Array:
    """Draw hourly GHI by Aguiar and Collares-Pereira's TAG model, scaled to each day's total."""
    kt = np.repeat(daily, 24)
    base = -0.19 + 1.12 * kt + 0.24 * np.exp(-8 * kt)
    extinction = (0.19 + 2.27 * kt**2 - 2.51 * kt**3) / np.maximum(cos_zenith, 0.01)
    usual = base + (0.32 - 1.6 * (kt - 0.5) ** 2) * np.exp(-extinction)
    growth = (3 * (kt - 0.45) ** 2 + 16 * kt**5) * (1 - cos_zenith)
    spread = 0.14 * np.exp(-20 * (kt - 0.35) ** 2 + growth)
    clearness = np.clip(usual + spread * _persistent_noise(8760, 0.38, random), 0.01, 0.85)
    ghi = (clearness * extraterrestrial).reshape(365, 24)
    wanted = daily * extraterrestrial.reshape(365, 24).sum(axis=1)
    return np.asarray((ghi * (wanted / np.maximum(ghi.sum(axis=1), 1e-9))[:, None]).ravel())


def _temperature(
    climate: Climate, sunniness: Array, solar_hour: Array, random: np.random.Generator
) -> Array:
    """Draw air temperatures: Erbs' daily course, wider on sunny days, plus warm and cold spells."""
    angle = 2 * np.pi * (solar_hour - 1) / 24
    harmonics = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))
    course = sum(size * np.cos(n * angle - lag) for n, (size, lag) in enumerate(harmonics, 1))
    swing = np.array(climate.temp_daily_range_k)[_MONTH_OF_DAY] * (1 + sunniness) / 2
    day = np.arange(8760) / 24
    season = np.interp(day, np.cumsum(_DAYS) - _DAYS / 2, climate.temp_mean_c, period=365)
    spells = np.interp(day, np.arange(365) + 0.5, 2.0 * _persistent_noise(365, 0.7, random))
    temp_air = season + spells + np.repeat(swing, 24) * course
    return np.asarray(temp_air + (climate.temp_mean_c - _monthly_mean(temp_air))[_MONTH_OF_HOUR])


def _dew_point(means: tuple[float, ...], temp_air: Array, random: np.random.Generator) -> Array:
    """Draw dew points that hold through each day, but never pass the air's temperature."""
    season = np.interp(np.arange(365) + 0.5, np.cumsum(_DAYS) - _DAYS / 2, means, period=365)
    # Real years at Beirut and Riyadh scatter by 2.2 and 3.7 K, with a correlation of 0.5 and 0.7.
    daily = np.repeat(season + 3.0 * _persistent_noise(365, 0.6, random), 24)
    for _ in range(30):
        daily += (means - _monthly_mean(np.minimum(daily, temp_air)))[_MONTH_OF_HOUR]
    return np.asarray(np.minimum(daily, temp_air))


def _wind(climate: Climate, solar_hour: Array, random: np.random.Generator) -> Array:
    """Draw Rayleigh-distributed wind speeds that persist for hours and peak in the afternoon."""
    rayleigh = np.sqrt(-np.log(ndtr(_persistent_noise(8760, 0.85, random))))
    course = 1 + 0.25 * np.cos(2 * np.pi * (solar_hour - 15) / 24)
    return _with_means(rayleigh * course, np.array(climate.wind_10m_m_s))

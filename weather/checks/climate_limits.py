"""Catch wrong units by comparing with a clear sky and with real climates."""

import numpy as np
import pandas as pd
from pvlib.clearsky import haurwitz

from pvte_common.doubts import noted, refused
from weather.document import Document, RawWeather
from weather.model.labels import LABELS
from weather.table.units import unit_advice, unit_remedy

# These limits are generous judgements, not records: they are there to catch a wrong unit.
_WINDY, _IMPOSSIBLE_WIND = 10.0, 25.0  # m/s, as a mean of days
_RARE_ON_LAND = 7.0  # m/s at 10 m, as a mean of a week or more
NEAR_A_CLEAR_SKY = 0.8, 1.4  # the highest irradiance of some days, as a share of it
_LATITUDES = (0, 20, 30, 40, 50, 60, 70, 90)
_WARMEST_SUMMER = (40, 45, 45, 42, 35, 30, 25, 10)  # °C, as a mean of days
_WARMEST_WINTER = (40, 36, 30, 23, 18, 14, 10, 2)
_DAYS_TO_BE_SURE = 30  # of which some hours are bright in any climate
_DAYS_OF_A_SEASON = 120  # which may be dull or stormy throughout


def check_irradiance(
    table: pd.DataFrame, units: dict[str, str], step_hours: float, document: Document
) -> None:
    """Refuse irradiance that never nears a clear sky's, unless the period may have been dull."""
    high_sun = table[table["apparent_zenith"] < 75]
    days = high_sun.index.normalize().nunique()
    clear = haurwitz(high_sun["apparent_zenith"])["ghi"]
    for name in table.columns.intersection(["ghi", "poa_global"]) if days >= 2 else ():
        best = (high_sun[name] / clear).quantile(0.99)
        is_long = days >= _DAYS_TO_BE_SURE
        if not 0 < best < (0.65 if is_long and name == "ghi" else 0.5):
            continue
        advice = unit_advice(name, best, units.get(name, "W/m2"), step_hours, _is_near_a_clear_sky)
        problem = (
            f"At its highest, the {LABELS[name]} is {100 * best:.0f} % of a clear sky's. {advice} "
            "If the unit is right, the period was overcast or the sensor shaded."
        )
        is_sure = days >= (_DAYS_TO_BE_SURE if best < 0.5 else _DAYS_OF_A_SEASON)
        outcome = refused if is_sure and name not in document.options.units else noted
        document.notes.doubts.append(
            outcome("dim_irradiance", problem, f"units.{name}", share_of_clear_sky=best)
        )


def _is_near_a_clear_sky(share: float) -> bool:
    return NEAR_A_CLEAR_SKY[0] < share < NEAR_A_CLEAR_SKY[1]


def check_wind(
    wind: pd.Series, raw: RawWeather, height: float | None, step_hours: float, document: Document
) -> None:
    """Refuse a table's mean wind speed that is more likely in another unit than true."""
    mean, days = wind.mean(), wind.count() * step_hours / 24
    unit = (raw.units | document.options.units).get("wind_speed")
    is_table = raw.format == "table"  # a named format fixes its unit
    is_unlabelled = is_table and not unit
    if mean > (_WINDY if days >= 2 else _IMPOSSIBLE_WIND):
        advice = unit_advice(
            "wind_speed", mean, unit or "m/s", step_hours, lambda speed: 1.5 < speed < 7
        )
        problem = (
            f"The mean wind speed of {mean:.1f} m/s is more than almost any site has. {advice}"
        )
    elif is_unlabelled and mean > _RARE_ON_LAND and days >= 7 and (height or 10) <= 10:
        problem = (
            f"The wind speed has no unit, and in m/s its mean of {mean:.1f} is rare on land. "
            f"{unit_remedy('wind_speed')}"
        )
    else:
        return
    is_sure = (
        mean > _IMPOSSIBLE_WIND
        or (is_unlabelled and mean > _WINDY and days >= 7)
        or (is_table and days > _DAYS_OF_A_SEASON)
    )
    outcome = refused if is_sure and "wind_speed" not in document.options.units else noted
    document.notes.doubts.append(outcome("high_wind", problem, "units.wind_speed", mean_m_s=mean))


def check_temperature(
    air: pd.Series, unit: str | None, latitude: float, step_hours: float, document: Document
) -> None:
    """Refuse a month that is too warm for its latitude, as in °F."""
    month = air.index.month.to_numpy()
    counts = np.bincount(month, air.notna(), 13)
    means = np.bincount(month, air.fillna(0), 13) / np.maximum(counts, 1)
    latitude = float(np.nan_to_num(latitude, nan=20))
    summer, winter = (
        np.interp(abs(latitude), _LATITUDES, t) for t in (_WARMEST_SUMMER, _WARMEST_WINTER)
    )
    season = np.cos(np.pi / 6 * (np.arange(13) - (7 if latitude >= 0 else 1)))
    limits = winter + (summer - winter) * np.minimum(0.75 * (1 + season), 1)
    excess = np.where(counts * step_hours >= 48, means - limits, -np.inf)
    if excess[worst := int(excess.argmax())] > 0:
        advice = unit_advice(
            "temp_air", means[worst], unit or "°C", step_hours, lambda c: -30 < c < limits[worst]
        )
        problem = (
            f"A mean air temperature of {means[worst]:.1f} °C in month {worst} is too warm for the "
            f"latitude. Check that the column holds the air temperature. {advice}"
        )
        outcome = noted if "temp_air" in document.options.units else refused
        document.notes.doubts.append(
            outcome("warm_month", problem, "units.temp_air", mean_c=means[worst], month=worst)
        )

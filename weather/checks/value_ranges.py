"""Convert each variable to its unit, and blank error codes and impossible values."""

import numpy as np
import pandas as pd
from pvlib.clearsky import haurwitz

from pvte_common.doubts import corrected
from pvte_common.errors import refuse
from pvte_common.wording import counted, first_few
from weather.checks.climate_limits import NEAR_A_CLEAR_SKY
from weather.checks.solar_geometry import SunPath
from weather.document import HAS_ERROR_CODE, MEASURED_PREFIX, MEASURED_TEMPERATURE, RawWeather
from weather.irradiance.sun import Place
from weather.model.labels import LABELS
from weather.model.options import IRRADIANCES
from weather.model.weather import ReadingNotes
from weather.table.units import convert, is_energy, is_in_tenths, is_unit, unit_advice

_STUCK = pd.Timedelta(hours=3)
_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_DS18B20_CODES = [-127, 85]  # °C
_SMALL_MISSING_CODES = [99, 99.9, 999, 999.9]  # real values for irradiance
_RANGES = dict.fromkeys(IRRADIANCES, (-50, 1800, "W/m²")) | {
    "temp_air": (-85, 60, "°C"),
    "wind_speed": (0, 60, "m/s"),
    "ghi_infrared": (40, 700, "W/m²"),
}
_USUAL_HIGHS = {"temp_air": (-10, 48), "wind_speed": (3, 22), "dni": (650, 1100)}
_LOWEST_WIND_OFFSET = -0.5  # m/s
_LOWEST_OFFSET = -4  # W/m², of a pyranometer in the dark (the BSRN's physical limit)
_NINES = (-99999, -9999.9, -9999, -999.9, -999, -99.9, -99, 9999, 99999)
_MISSING_CODES = (*_NINES, -9900, -7999, -6999)  # TMY3's, and two of Campbell's loggers
_DS18B20_AFTER_RESET = 85  # °C
# °C. An unplugged DS18B20, an open RTD or thermocouple and a full register read beyond these.
_COLDEST, _HOTTEST = -100, 600
_LARGEST_JUMP_K = 5


def in_physical_units(
    data: pd.DataFrame,
    units: dict[str, str],
    raw: RawWeather,
    step: pd.Timedelta,
    place: Place,
    notes: ReadingNotes,
) -> pd.DataFrame:
    """Convert each variable, and blank its missing-value codes and impossible values."""
    checked = _measured_without_codes(data, raw, notes)
    for name, values in data.drop(columns=list(checked), errors="ignore").items():
        # A dew point without a unit has that of the air temperature.
        unit = units.get(name) or units.get("temp_air" if name == "temp_dew" else name, "")
        is_code = is_missing_code(values, unit, raw.missing.get(name, []))
        if name not in _RANGES:
            checked[name] = values.mask(is_code)
            continue
        low, high, usual_unit = _RANGES[name]
        unit = unit or usual_unit
        if is_energy(unit):
            values = _per_step(values.mask(is_code), step, notes)
        converted = convert(values, name, unit, step / _HOUR)
        if name == "wind_speed":
            converted = _without_offset(converted, notes)
        impossible = ~converted.between(low, high) & values.notna()
        if name not in IRRADIANCES:
            is_code |= impossible & values.isin(_SMALL_MISSING_CODES)
            if name == "temp_air" and impossible.any():
                is_code |= impossible & converted.round(2).isin(_DS18B20_CODES)
        elif (nines := values == 999).any():  # a real value, but not for hours on end
            is_code |= nines & (nines.groupby((~nines).cumsum()).transform("sum") * step > _STUCK)
        usable = converted.mask(is_code | impossible)
        if name != "ghi_infrared":  # many files fill it with zeros
            _require_plausible(name, converted[~is_code].dropna(), unit, step, place)
            for count, cause in (
                (is_code.sum(), "a missing-value or error code"),
                ((impossible & ~is_code).sum(), f"outside {low} to {high} {usual_unit}"),
            ):
                if count and usable.notna().any():
                    notes.repaired.append(
                        f"The {LABELS[name]} is {cause} in {counted(count, 'row')}, and counts as "
                        "missing there."
                    )
        if usable.notna().any():
            checked[name] = usable
    return pd.DataFrame(checked, index=data.index)


def _without_offset(wind: pd.Series, notes: ReadingNotes) -> pd.Series:
    is_offset = wind.between(_LOWEST_WIND_OFFSET, 0, inclusive="left")
    if is_offset.any():
        notes.repaired.append(
            f"The wind speed is just below zero in {counted(is_offset.sum(), 'row')}, as from a "
            "sensor's offset, and counts as calm there."
        )
    return wind.mask(is_offset, 0.0)


def _measured_without_codes(
    data: pd.DataFrame, raw: RawWeather, notes: ReadingNotes
) -> dict[str, pd.Series]:
    """Return a log's own columns, and which rows had a code. This must precede any averaging."""
    checked: dict[str, pd.Series] = {}
    for name, (title, unit) in raw.measured.items():
        values = data[name := MEASURED_PREFIX + name]
        own_codes = raw.missing.get(name, [])
        is_code = is_missing_code(values, "", own_codes)
        if name.startswith(MEASURED_TEMPERATURE):
            is_code |= is_thermometer_code(values, unit)
        else:  # -99 may be a true voltage in mV
            is_code = stands_out(values, is_code, values.abs() / 4) | np.isinf(values)
            is_code |= values.isin(own_codes)
        if is_code.any():
            codes = first_few((f"{code:g}" for code in values[is_code].unique()), 4, "or")
            notes.repaired.append(
                f"{title!r} holds a sensor's error code ({codes}) in "
                f"{counted(is_code.sum(), 'row')}, and counts as missing there."
            )
        checked[name] = values.mask(is_code)
        checked[HAS_ERROR_CODE] = np.maximum(checked.get(HAS_ERROR_CODE, 0.0), is_code * 1.0)
    return checked


def _per_step(energy: pd.Series, step: pd.Timedelta, notes: ReadingNotes) -> pd.Series:
    """Undo an energy that accumulates over each day, as in ERA5-Land."""
    gain = energy.diff().where(energy.index.to_series().diff() == step)
    time_of_day = energy.index - energy.index.normalize()
    falls = time_of_day[gain < -1e-3 * energy.max()]
    stands = ((gain.abs() <= 1e-6 * energy) & (energy > 0)).sum()  # as it does at night
    never_dark = len(falls) > 1 and energy.min() > 0  # as the infrared
    if falls.nunique() > 1 or not (gain > 0).any() or not (stands > 1 or never_dark):
        return energy
    notes.assumed.append(
        f"The {LABELS[energy.name]} accumulates over each day, so its increments are used."
    )
    restarts = time_of_day == (falls[0] if len(falls) else step / 2)
    return gain.mask(restarts | (energy == 0), energy)


def _require_plausible(
    name: str, values: pd.Series, unit: str, step: pd.Timedelta, place: Place
) -> None:
    """Refuse a column that is in another unit than it was taken to be."""
    low, high, usual_unit = _RANGES[name]
    outside = ((values < low) | (values > high)).sum()
    too_dim = name in ("ghi", "poa_global") and 0 < values.max() < 6 and len(values) * step >= _DAY
    if outside > max(0.02 * len(values), 2) or too_dim:
        least, most = _USUAL_HIGHS.get(name) or _highs_of_a_clear_sky(name, values.index, place)
        advice = unit_advice(
            name, values.quantile(0.99), unit, step / _HOUR, lambda value: least < value < most
        )
        problem = (
            f"The {LABELS[name]} runs from {values.min():g} to {values.max():g} {usual_unit}, "
            f"which is not plausible. {advice}"
        )
        refuse("impossible_values", problem, f"units.{name}")


def _highs_of_a_clear_sky(
    name: str, moments: pd.DatetimeIndex, place: Place
) -> tuple[float, float]:
    """Return the range of an irradiance's highest values. It is NaN where the sun cannot tell."""
    if name == "poa_global":
        return 750, 1300
    if name != "ghi":
        return np.nan, np.nan
    cos_zenith = SunPath.at(moments, place.latitude, place.longitude).cos_zenith
    clear = haurwitz(pd.Series(np.degrees(np.arccos(cos_zenith))))["ghi"].quantile(0.99)
    return NEAR_A_CLEAR_SKY[0] * clear, NEAR_A_CLEAR_SKY[1] * clear


def without_negative_irradiance(data: pd.DataFrame, notes: ReadingNotes) -> pd.DataFrame:
    """Clip a pyranometer's night-time offset. A negative value that repeats by day is a code."""
    clipped = {}
    is_day = data["apparent_zenith"] < 80 if "apparent_zenith" in data else False
    for name, values in data.filter(IRRADIANCES).items():
        if not values.min() < 0:
            continue
        suspect = values[(values < _LOWEST_OFFSET) & is_day]
        if name != "dni" and len(suspect) > 1 and (suspect == suspect.iloc[0]).all():
            code = suspect.iloc[0]
            notes.doubts.append(
                corrected(
                    "daylight_code",
                    f"The {LABELS[name]} is {code:g} W/m² in daylight, which is taken as missing.",
                    code_w_m2=code,
                )
            )
            values = values.mask(values == code)
        clipped[name] = values.clip(lower=0)
    return data.assign(**clipped)


def is_missing_code(values: pd.Series, unit: str, own_codes: list[float]) -> pd.Series:
    """Mark the usual missing-value codes and a file's own. In tenths, -99 is a true -9.9."""
    usual = [code for code in _MISSING_CODES if code != -99 or not is_in_tenths(unit)]
    is_code = np.isin(values.to_numpy(), [*usual, *own_codes, np.inf, -np.inf])
    return pd.Series(is_code, values.index)


def is_thermometer_code(values: pd.Series, unit: str) -> pd.Series:
    """Mark what a digital thermometer writes when it fails, such as a DS18B20's -127 and 85."""
    celsius = convert(values, "temp_air", unit) if is_unit("temp_air", unit) else values
    impossible = (celsius <= _COLDEST) | (celsius > _HOTTEST)
    after_reset = (celsius - _DS18B20_AFTER_RESET).abs() < 1e-3
    return impossible | stands_out(celsius.mask(impossible), after_reset, _LARGEST_JUMP_K)


def stands_out(values: pd.Series, suspect: pd.Series, margin: float | pd.Series) -> pd.Series:
    """Mark the suspect values that do not lie between their neighbours, as a true one would."""
    if not suspect.any():
        return suspect
    others = values.mask(suspect)
    before, after = others.ffill(), others.bfill()
    fits = values.between(np.fmin(before, after) - margin, np.fmax(before, after) + margin)
    return suspect & ~fits

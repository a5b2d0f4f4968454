"""Recognise the numbers that files and sensors write in place of a reading."""

import numpy as np
import pandas as pd

from weather.table.units import convert, is_in_tenths, is_unit

_NINES = (-99999, -9999.9, -9999, -999.9, -999, -99.9, -99, 9999, 99999)
_MISSING_CODES = (*_NINES, -9900, -7999, -6999)  # TMY3's, and two of Campbell's loggers
_DS18B20_AFTER_RESET = 85  # °C
# °C. An unplugged DS18B20, an open RTD or thermocouple and a full register read beyond these.
_COLDEST, _HOTTEST = -100, 600
_LARGEST_JUMP_K = 5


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

"""Units, physical ranges and gaps."""

import numpy as np
import pandas as pd

from _pvte_shared.errors import InputError
from weather._file.document import FILLED
from weather._model.options import IRRADIANCES
from weather._model.weather import Notes
from weather._table.units import convert, unit_remedy

LONGEST_FILLED_GAP = pd.Timedelta(hours=3)
_STUCK = pd.Timedelta(hours=3)
ROUGHNESS_LENGTH = 0.03  # m, of open grassland
_MISSING_CODES = [-99999, -9999, -9900, -999.9, -999, -99.9, -99, -7999, 9999, 99999]
_SMALL_MISSING_CODES = [99, 99.9, 999, 999.9]  # real values for irradiance
_RANGES = dict.fromkeys(IRRADIANCES, (-50, 1800, "W/m²")) | {
    "temp_air": (-85, 60, "°C"),
    "wind_speed": (0, 60, "m/s"),
    "ghi_infrared": (40, 700, "W/m²"),
}


def in_physical_units(
    data: pd.DataFrame, units: dict[str, str], step: pd.Timedelta, notes: Notes
) -> pd.DataFrame:
    """Convert each variable, and blank its missing-value codes and impossible values."""
    checked = {}
    for name, values in data.items():
        if name not in _RANGES:
            checked[name] = values.mask(values.isin(_MISSING_CODES) | np.isinf(values))
            continue
        low, high, unit = _RANGES[name]
        is_code = values.isin(_MISSING_CODES)
        converted = convert(values, name, units.get(name, unit), step / pd.Timedelta(hours=1))
        impossible = ~converted.between(low, high) & values.notna()
        if name not in IRRADIANCES:
            is_code |= impossible & values.isin(_SMALL_MISSING_CODES)
        elif (nines := values == 999).any():  # a real value, but not for hours on end
            is_code |= nines & (nines.groupby((~nines).cumsum()).transform("sum") * step > _STUCK)
        usable = converted.mask(is_code | impossible)
        if name != "ghi_infrared":  # many files fill it with zeros
            _require_plausible(name, converted[~is_code].dropna(), step)
            for count, kind in (
                (is_code.sum(), "missing-value codes"),
                ((impossible & ~is_code).sum(), f"values outside {low} to {high} {unit}"),
            ):
                if count and usable.notna().any():
                    notes.repaired.append(f"{name}: {count} {kind} count as missing.")
        if usable.notna().any():
            checked[name] = usable.clip(lower=0) if name in IRRADIANCES else usable
    return pd.DataFrame(checked, index=data.index)


def _require_plausible(name: str, values: pd.Series, step: pd.Timedelta) -> None:
    """Refuse a column that is in another unit than it was taken to be."""
    low, high, unit = _RANGES[name]
    outside = ((values < low) | (values > high)).sum()
    too_dim = name in ("ghi", "poa_global") and 0 < values.max() < 6
    if outside > max(0.02 * len(values), 2) or (
        too_dim and len(values) * step >= pd.Timedelta("1D")
    ):
        guess = ""
        if name == "temp_air":
            guess = " It looks like kelvin." if values.min() > 180 else " Is it °F, or tenths?"
        raise InputError(
            f"{name} runs from {values.min():g} to {values.max():g}, which cannot be {unit}."
            f"{guess} {unit_remedy(name)}"
        )


def wind_at_10m(wind_speed: pd.Series, height: float) -> pd.Series:
    """The logarithmic wind profile."""
    return wind_speed * np.log(10 / ROUGHNESS_LENGTH) / np.log(height / ROUGHNESS_LENGTH)


def with_rows_for_short_gaps(data: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    absent = ((data.index[1:] - data.index[:-1]) // step - 1).to_numpy()
    counts = np.where(absent <= LONGEST_FILLED_GAP // step, absent, 0)
    if not counts.any():
        return data
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts) + 1
    return data.reindex(data.index.union(data.index[:-1].repeat(counts) + within * step))


def fill_gaps(data: pd.DataFrame, step: pd.Timedelta, notes: Notes) -> pd.DataFrame:
    """Interpolate over short gaps, and leave long ones out."""
    required = data.columns.intersection([*IRRADIANCES, "temp_air", "wind_speed"])
    holes = data[required].isna().any(axis="columns")
    if holes.any():
        dark = data["apparent_zenith"] > 90 if "apparent_zenith" in data else holes & False
        data = data.assign(**{name: _filled(data[name], dark, step) for name in required})
    complete = data[required].notna().all(axis="columns")
    if filled := (holes & complete).sum():
        notes.repaired.append(f"Filled {filled} steps in gaps of up to 3 hours.")
    if not complete.any():
        raise InputError("No row has both irradiance and temperature. Check the file's columns.")
    kept = data.assign(**{FILLED: holes})[complete]
    hours = ((data.index[-1] - data.index[0]) // step + 1 - len(kept)) * step / pd.Timedelta("1h")
    if hours:
        edges = pd.Series([data.index[0] - step])
        starts = pd.concat([edges, kept.index.to_series()], ignore_index=True)
        lengths = starts.diff().shift(-1).fillna(data.index[-1] + step - kept.index[-1])
        notes.warnings.append(
            f"{hours:g} hours are missing in gaps too long to fill, and are left out. "
            f"The longest gap starts at {starts[lengths.idxmax()] + step:%Y-%m-%d %H:%M}."
        )
    return kept


def _filled(values: pd.Series, dark: pd.Series, step: pd.Timedelta) -> pd.Series:
    known_at = values.index.to_series().where(values.notna())
    short = known_at.bfill() - known_at.ffill() <= LONGEST_FILLED_GAP + step
    filled = values.interpolate(method="time").where(short)
    if values.name not in IRRADIANCES:
        return filled
    # Some loggers write no irradiance at night: a gap that is dark throughout is no gap.
    all_dark = (dark | values.notna()).groupby(values.notna().cumsum()).transform("all")
    return filled.mask(values.isna() & dark & (short | all_dark), 0.0)

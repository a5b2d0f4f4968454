"""Derive the dew point and the cloud cover, and leave either out if it is implausible."""

import pandas as pd
from pvlib.atmosphere import tdew_from_rh

from weather.model.labels import LABELS
from weather.model.options import SKY_VARIABLES
from weather.model.weather import ReadingNotes
from weather.table.units import convert, is_unit

_FEWEST_ROWS = 24 * 28  # a value that never changes in so many is a filler
_ABOVE_AIR_K = 3  # that two sensors may show in fog


def with_dew_and_cloud(
    data: pd.DataFrame, units: dict[str, str], notes: ReadingNotes
) -> pd.DataFrame:
    """Give `temp_dew` [°C] and `cloud_cover` [0 to 1] where the raw values allow."""
    raw = {name: data[name] for name in SKY_VARIABLES if name in data and _is_measured(data[name])}
    found, air = {}, data["temp_air"]
    if "temp_dew" in raw:
        unit = units.get("temp_dew") or units.get("temp_air", "°C")
        dew = _converted(raw["temp_dew"], "temp_dew", unit)
        found["temp_dew"] = _mostly_within(dew, -90, air + _ABOVE_AIR_K).clip(upper=air)
    if "relative_humidity" in raw:
        humidity = raw["relative_humidity"]
        unit = units.get("relative_humidity") or ("1" if humidity.median() <= 1 else "%")
        share = _mostly_within(_converted(humidity, "relative_humidity", unit), 0.005, 1.1)
        derived = tdew_from_rh(air, 100 * share.clip(upper=1))
        found["temp_dew"] = found.get("temp_dew", derived).fillna(derived)
    if "cloud_cover" in raw:
        unit = units.get("cloud_cover") or _cloud_unit(raw["cloud_cover"])
        cover = _converted(raw["cloud_cover"], "cloud_cover", unit)
        found["cloud_cover"] = _mostly_within(cover, 0, 9 / 8).clip(upper=1)  # 9 oktas is fog
    for name, values in found.items():
        if values.isna().all():
            notes.repaired.append(f"The {LABELS[name]} is left out: its values fit no known unit.")
    usable = {name: values for name, values in found.items() if values.notna().any()}
    return data.drop(columns=list(SKY_VARIABLES), errors="ignore").assign(**usable)


def _is_measured(values: pd.Series) -> bool:
    is_constant = values.min() == values.max()
    is_filler = len(values) >= _FEWEST_ROWS or values.max() in (0, 99, 99.9, 999)
    return bool(values.notna().any()) and not (is_constant and is_filler)


def _converted(values: pd.Series, name: str, unit: str) -> pd.Series:
    return convert(values, name, unit) if is_unit(name, unit) else values * float("nan")


def _mostly_within(values: pd.Series, low: float, high: float | pd.Series) -> pd.Series:
    """Blank what is outside, and all of it if so much is outside that the unit must be wrong."""
    outside = (values < low) | (values > high)
    without_codes = values[outside & (values != values[outside].mode().max())]
    return values.mask(outside | (len(without_codes) > 0.1 * values.count()))


def _cloud_unit(values: pd.Series) -> str:
    """Infer the scale of cloud cover from its largest value, which is an overcast sky."""
    ordinary = values[values.between(0, 100) & (values != 99)].max()
    if ordinary > 10:
        return "%"
    return "1" if ordinary <= 1 else {8: "oktas", 9: "oktas", 10: "tenths"}.get(ordinary, "")

"""Try the unit that is stated for one irradiance on those that have none."""

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected
from weather.model.labels import LABELS, flag
from weather.model.options import IRRADIANCES
from weather.model.weather import ReadingNotes
from weather.table.units import convert, is_unit

_MOST_DIFFUSE_SHARE = 1.15  # DHI is part of GHI, but two sensors never quite agree
# A year's bright hours, in W/m². Only their ratios count, so a dull month has much the same.
_USUAL_HIGHS = {"dhi": 380.0, "poa_sky_diffuse": 380.0, "poa_ground_diffuse": 15.0, "bhi": 750.0}
_USUAL_HIGH = 900.0


def units_of_siblings(
    data: pd.DataFrame, units: dict[str, str], step_hours: float, notes: ReadingNotes
) -> dict[str, str]:
    """Return that unit for each irradiance that fits the stated one better in it than in W/m²."""
    present = [name for name in IRRADIANCES if name in data]
    stated = [name for name in present if is_unit(name, units.get(name, ""))]
    if not stated:
        return {}
    model = stated[0]
    unit = units[model]
    factor = convert(pd.Series([1.0]), model, unit, step_hours)[0]
    if np.isclose(factor, 1):
        return {}
    found = {}
    for name in (name for name in present if not units.get(name)):
        known = {model: factor * _usable(data[model])}
        as_sibling = _misfit(known | {name: factor * _usable(data[name])})
        as_w_m2 = _misfit(known | {name: _usable(data[name])})
        if as_sibling <= as_w_m2:
            found[name] = unit
        notes.doubts.append(
            corrected(
                "sibling_unit",
                f"The {LABELS[name]} has no unit, and is taken in {found.get(name, 'W/m²')}, in "
                f"which it best fits the {LABELS[model]}. Confirm or change that with "
                f"{flag(f'--unit {name}=UNIT')}.",
                f"units.{name}",
            )
        )
    return found


def _usable(values: pd.Series) -> pd.Series:
    return values.where((values >= 0) & ~values.isin([999, 9999, 99999]))


def _misfit(pair: dict[str, pd.Series]) -> float:
    """Return by what factor, as its logarithm, two irradiances in W/m² are out of proportion."""
    if pair.keys() == {"ghi", "dhi"}:
        is_lit = pair["ghi"] > 0.05 * pair["ghi"].quantile(0.99)
        if (pair["dhi"] / pair["ghi"])[is_lit].quantile(0.9) > _MOST_DIFFUSE_SHARE:
            return np.inf
    first, second = (
        values.quantile(0.99) / _USUAL_HIGHS.get(name, _USUAL_HIGH) for name, values in pair.items()
    )
    return float(np.nan_to_num(abs(np.log(first / second)), posinf=0.0))

"""Choose one column for each measured quantity, and name those that were passed over."""

import numpy as np
import pandas as pd

from _pvte_shared.errors import InputError
from _pvte_shared.wording import listed
from pipelines._rig.measured_headers import MeasuredColumn
from pipelines._rig.measured_quantities import QUANTITIES, in_own_unit, is_unit_of
from pipelines._simulate.sums import Array
from weather._interface.log_columns import Specificity, rise_with_irradiance

Series = dict[MeasuredColumn, Array]
_LEAST_RISE_OF_MODULE = 0.006  # K above the air for each W/m²; a bare module has about 0.03
_AGREE_WITHIN_K, _AGREE_WITHIN = 0.5, 0.02


def converted(columns: dict[MeasuredColumn, pd.Series], area: float) -> Series:
    """Convert each column to its quantity's unit. A doubtful one in an unknown unit is dropped."""
    series = {}
    for column, values in columns.items():
        if not column.unit or is_unit_of(column.name, column.unit):
            series[column] = in_own_unit(column.name, values, column.unit, area)
        elif not any(other.name == column.name for other in series):
            raise InputError(
                f"The unit {column.unit!r} of {column.header!r} is not known. Give {column.name} "
                f"in {QUANTITIES[column.name].unit}, or leave it out with "
                f"--measured {column.name}=."
            )
    return series


def choose_columns(
    series: Series, air: pd.Series, irradiance: Array, assumed: list[str], warnings: list[str]
) -> Series:
    """Keep the best column of each quantity. `series` is ordered by the headers' specificity."""
    chosen = {}
    for name in QUANTITIES:
        columns = [column for column in series if column.name == name]
        if not columns:
            continue
        flat = set()
        if name == "temp_module":
            sun = pd.Series(irradiance, air.index)
            rises = {each: rise_with_irradiance(series[each] - air, sun) for each in columns}
            flat = {column for column in columns if rises[column] < _LEAST_RISE_OF_MODULE}
        # A loaded voltage goes before an open-circuit one, which may be a brief sample.
        merits = {
            c: (np.isnan(series[c]).all(), c.is_open_circuit, c.specificity, c in flat)
            for c in columns
        }
        best, *others = sorted(columns, key=merits.__getitem__)
        chosen[best] = series[best]
        remedy = f"--measured {name}=HEADER"
        has_rival = best.specificity is not Specificity.OWN_NAME and not flat.issuperset(others)
        if best in flat and (has_rival or best.specificity is Specificity.VAGUE):
            warnings.append(
                f"{best.header!r} is taken as the module's temperature, but it hardly rises above "
                "the air's with the irradiance, so it may be the logger's own. Name or confirm the "
                f"column with {remedy}, or leave it out with --measured {name}=."
            )
        if not others:
            continue
        headers = listed(repr(column.header) for column in others)
        if any(merits[each] == merits[best] and _differ(series, best, each) for each in others):
            warnings.append(
                f"{name} is taken from {best.header!r}, but it could as well be in {headers}, with "
                f"other values. Choose with {remedy}."
            )
        else:
            assumed.append(
                f"{name} is taken from {best.header!r}, and not from {headers}. Choose another "
                f"with {remedy}."
            )
    return chosen


def _differ(series: Series, one: MeasuredColumn, other: MeasuredColumn) -> bool:
    is_temperature = QUANTITIES[one.name].unit == "°C"
    size = pd.Series(series[one]).abs().mean()
    allowed = _AGREE_WITHIN_K if is_temperature else _AGREE_WITHIN * size
    return not pd.Series(series[one] - series[other]).abs().mean() <= allowed

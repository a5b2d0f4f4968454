"""Choose one column for each measured quantity, and name those that were passed over."""

import numpy as np
import pandas as pd

from pipelines.rig.excluded_rows import LEAST_IRRADIANCE_W_M2, Rows
from pipelines.rig.measured_headers import MeasuredColumn
from pipelines.rig.measured_quantities import QUANTITIES, in_own_unit, is_unit_of
from pipelines.simulation.sums import Array
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError, refuse
from pvte_common.wording import listed
from weather.table.header_names import Specificity
from weather.table.module_or_air_temperature import rise_with_irradiance

Series = dict[MeasuredColumn, Array]
_LEAST_RISE_OF_MODULE = 0.006  # K above the air for each W/m²; a bare module has about 0.03
# Two columns agree within the first of each pair, and must be chosen between beyond the second.
_DIFFERENCES_K = 0.5, 2.0  # places on one module differ by as much as the second
_DIFFERENCES_PERCENT = 2.0, 2.0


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
    series: Series, air: pd.Series, irradiance: Array, assumed: list[str], doubts: list[Doubt]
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
            text = (
                f"{best.header!r} hardly rises above the air's temperature with the irradiance, so "
                "it may be the logger's own and not the module's. Name or confirm the module's "
                f"column with {remedy}, or leave it out with --measured {name}=."
            )
            refuse("logger_temperature", text, f"measured.{name}", rise_k_per_w_m2=rises[best])
        if not others:
            continue
        headers = listed(repr(column.header) for column in others)
        equals = [column for column in others if merits[column] == merits[best]]
        doubt = _about_equals(series, best, equals, irradiance > LEAST_IRRADIANCE_W_M2)
        if doubt:
            doubts.append(doubt)
        else:
            assumed.append(
                f"{name} is taken from {best.header!r}, and not from {headers}. Choose another "
                f"with {remedy}."
            )
    return chosen


def _about_equals(
    series: Series, best: MeasuredColumn, equals: list[MeasuredColumn], is_sunlit: Rows
) -> Doubt | None:
    """Note that equally good columns differ a little, and refuse if they differ more."""
    own = pd.Series(series[best][is_sunlit])
    if not equals or own.isna().all():
        return None
    difference = pd.Series([(own - series[c][is_sunlit]).abs().mean() for c in equals]).max()
    unit, (agreeing, tolerated) = "K", _DIFFERENCES_K
    if QUANTITIES[best.name].unit != "°C":
        unit, (agreeing, tolerated) = "%", _DIFFERENCES_PERCENT
        difference = 100 * difference / max(own.abs().mean(), 1e-12)
    if not difference > agreeing:
        return None
    headers, setting = listed(repr(column.header) for column in equals), f"measured.{best.name}"
    numbers = {"difference_k" if unit == "K" else "difference_percent": difference}
    text = (
        f"{best.name} may be in {best.header!r}, but it could as well be in {headers}. In sunlight "
        f"they differ by {difference:.1f} {unit} on average."
    )
    remedy = f"--measured {best.name}=HEADER"
    if difference > tolerated:
        refuse("equal_columns", f"{text} Choose with {remedy}.", setting, **numbers)
    text += f" {best.header!r} is used. Choose another with {remedy}."
    return noted("equal_columns", text, setting, **numbers)

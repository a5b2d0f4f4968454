"""The reasons for which a row of a log is not scored."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pipelines.simulation.sums import Array
from pvte_common.wording import counted

Rows = NDArray[np.bool_]
LEAST_IRRADIANCE_W_M2 = 50.0
_REASONS = {
    "unusable": "the timestamp or the weather is unusable, or several rows were averaged into one",
    "filled": "the weather was missing and is interpolated",
    "dim": f"the plane-of-array irradiance is {LEAST_IRRADIANCE_W_M2:g} W/m² or less",
    "error_code": "a sensor wrote an error code",
    "empty": "nothing was measured",
    "too_cold": "the module is over 10 K below the air",
    "too_hot": "the module is hotter than the irradiance can make it",
    "snow": "the module seems to be under snow",
}


def reasons_to_exclude(
    measured: Mapping[str, Array],
    model: Mapping[str, Array],
    air: Array,
    irradiance: Array,
    is_filled: Rows,
    has_error_code: Rows,
) -> dict[str, Rows]:
    """Return the rows that each reason excludes. The first reason that applies is counted."""
    is_empty: Rows = np.logical_and.reduce([np.isnan(values) for values in measured.values()])
    reasons = {
        "filled": is_filled,
        "dim": irradiance <= LEAST_IRRADIANCE_W_M2,
        "error_code": is_empty & has_error_code,
        "empty": is_empty,
    }
    if "temp_module" in measured:
        # A cooled or concentrating design may rightly be beyond the limits of a bare module.
        found, expected = (
            _implausible(each["temp_module"] - air, irradiance, air) for each in (measured, model)
        )
        reasons |= {reason: found[reason] & ~expected[reason] for reason in found}
    return reasons


def _implausible(rise: Array, irradiance: Array, air: Array) -> dict[str, Rows]:
    is_cold_in_sun = (irradiance > 200) & (air < 5) & (rise < 0.005 * irradiance)
    return {
        "too_cold": rise < -10,
        "too_hot": rise > 15 + 0.045 * irradiance,
        "snow": is_cold_in_sun,
    }


def exclusion_sentences(left_out: Mapping[str, int]) -> list[str]:
    return [
        f"Not scored: {counted(count, 'row')} where {_REASONS[reason]}."
        for reason, count in left_out.items()
    ]

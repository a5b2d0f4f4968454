"""The reasons for which a row of a log is not scored."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pipelines.simulation.sums import Array
from pvte_common.wording import counted

Rows = NDArray[np.bool_]
LEAST_IRRADIANCE_W_M2 = 50.0
# The reasons are keys of the JSON output, so they stay as they were released.
UNUSABLE = "the time or the weather is unusable, or they were averaged"
_FILLED = "the weather was missing, and filled in"
_DIM = f"the light is {LEAST_IRRADIANCE_W_M2:g} W/m² or less"
_TOO_HOT = "the module is hotter than the light can make it"
_PRINTED_AS = {
    UNUSABLE: "the timestamp or the weather is unusable, or several rows were averaged into one",
    _FILLED: "the weather was missing and is interpolated",
    _DIM: f"the plane-of-array irradiance is {LEAST_IRRADIANCE_W_M2:g} W/m² or less",
    _TOO_HOT: "the module is hotter than the irradiance can make it",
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
        _FILLED: is_filled,
        _DIM: irradiance <= LEAST_IRRADIANCE_W_M2,
        "a sensor wrote an error code": is_empty & has_error_code,
        "nothing was measured": is_empty,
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
        "the module is over 10 K below the air": rise < -10,
        _TOO_HOT: rise > 15 + 0.045 * irradiance,
        "the module seems to be under snow": is_cold_in_sun,
    }


def exclusion_sentences(left_out: Mapping[str, int]) -> list[str]:
    return [
        f"Not scored: {counted(count, 'row')} where {_PRINTED_AS.get(reason, reason)}."
        for reason, count in left_out.items()
    ]

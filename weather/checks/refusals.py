"""Decide which of the checks' refusals stand, and raise the first."""

from dataclasses import replace

import pandas as pd

from pvte_common.doubts import Doubt
from pvte_common.errors import RefusalError
from weather.model.weather import Weather

# A few weeks often cannot show what a column holds, and they give no verdict.
_NOT_FOR_A_SAMPLE = {"open_column", "sunlit_air_sensor"}
# A rig may stand indoors under a lamp, and a log is scored against its own measurements.
_NOT_FOR_A_LOG = {*_NOT_FOR_A_SAMPLE, "warm_month"}
_MOST_HOURS_OF_A_SAMPLE = 31 * 24
# With the sun in the wrong place, sound columns look wrong too.
_RANKS = {"wrong_latitude": -2, "wrong_clock": -1}


def is_a_sample(table: pd.DataFrame, step_hours: float) -> bool:
    """Tell whether there is a month of weather at most."""
    return len(table) * step_hours <= _MOST_HOURS_OF_A_SAMPLE


def with_final_outcomes(weather: Weather, is_log: bool) -> list[Doubt]:
    """Return the weather's doubts, with a note in place of each refusal that does not apply."""
    doubts = sorted(weather.notes.doubts, key=lambda doubt: _RANKS.get(doubt.kind, 0))
    if any(doubt.kind == "dim_irradiance" for doubt in doubts):  # it fits no plane's clear sky
        doubts = [doubt for doubt in doubts if doubt.kind != "contradicted_header"]
    only_noted: set[str] = set()
    if is_log:
        only_noted = _NOT_FOR_A_LOG
    elif is_a_sample(weather.table, weather.step_minutes / 60):
        only_noted = _NOT_FOR_A_SAMPLE
    return [replace(each, outcome="noted") if each.kind in only_noted else each for each in doubts]


def require_no_refusal(weather: Weather) -> None:
    for doubt in weather.notes.doubts:
        if doubt.outcome == "refused":
            raise RefusalError(replace(doubt, text=f"{weather.origin}: {doubt.text}"))

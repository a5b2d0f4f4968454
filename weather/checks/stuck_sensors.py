"""Blank the readings of a sensor that died or stuck, and so repeats one value for days."""

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected
from pvte_common.wording import counted
from weather.checks.solar_timing import TWILIGHT_W_M2
from weather.model.labels import LABELS
from weather.model.options import IRRADIANCES
from weather.model.weather import ReadingNotes

_STEADIEST_AIR_HOURS = 72
_STEADIEST_SUN_HOURS = 24
_FEWEST_LIVE_HOURS = 48


def without_stuck_readings(
    data: pd.DataFrame, name: str, step_hours: float, notes: ReadingNotes
) -> pd.DataFrame:
    """Blank the long runs of one value in a column, unless it was filled with constants."""
    values = data[name].to_numpy()
    run = np.cumsum(np.r_[False, values[1:] != values[:-1]])
    run_hours = np.bincount(run)[run] * step_hours
    if name in IRRADIANCES:  # darkness may last, so only the sun's position tells if it is false
        is_stuck = (run_hours >= _STEADIEST_SUN_HOURS) & (values > TWILIGHT_W_M2)
    else:
        is_stuck = run_hours >= _STEADIEST_AIR_HOURS
    if not is_stuck.any() or data[name][~is_stuck].count() * step_hours < _FEWEST_LIVE_HOURS:
        return data
    days = round(is_stuck.sum() * step_hours / 24)
    first = int(is_stuck.argmax())
    text = (
        f"The {LABELS[name]} does not change for {counted(days, 'day')}, first from "
        f"{data.index[first]:%Y-%m-%d}, as from a dead or stuck sensor. It counts as missing there."
    )
    notes.doubts.append(corrected("stuck_sensor", text, days=days))
    return data.assign(**{name: data[name].mask(is_stuck)})

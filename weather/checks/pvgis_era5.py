"""Move PVGIS's typical years from ERA5 to half past the hour, where their GHI belongs.

This is inferred from real files. PVGIS's own documentation does not say it.
"""

import pandas as pd

from weather.checks.solar_timing import timing_error
from weather.model.weather import ReadingNotes
from weather.table.timestamp_parsing import to_numbers

HALF_HOUR = pd.Timedelta(minutes=30)


def is_on_the_hour(data: pd.DataFrame) -> bool:
    moments = data.index.dropna()
    return bool(len(moments)) and not moments.minute.to_numpy().any()


def at_half_past_if_era5(
    data: pd.DataFrame, latitude: float | None, longitude: float | None, notes: ReadingNotes
) -> pd.DataFrame:
    """Go by GHI's symmetry about noon, for rows in UTC that do not name their database."""
    if latitude is None or longitude is None or "ghi" not in data or not is_on_the_hour(data):
        return data
    ghi = to_numbers(data["ghi"][data.index.notna()]).to_frame("ghi")
    minutes = timing_error(ghi, latitude, longitude)
    if minutes is None or not 18 < minutes < 45:  # a satellite's image is some 10 minutes late
        return data
    notes.assumed.append("GHI fits the sun at half past the hour, as in PVGIS's years from ERA5.")
    return data.set_axis(data.index + HALF_HOUR)

"""What lets the months of a growing record be stored once, and be found again by a later run."""

import hashlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pipelines.simulation.cases import Case, in_weather, short_hash
from pipelines.simulation.columns import MONTH_PREFIX
from pvte_core import Design
from pvte_core.design.case_identity import identity
from weather import Weather
from weather.model.options import VARIABLES

# The cloud of a whole day, and stored heat, reach across a month's edge.
_MARGIN = pd.Timedelta(days=1)


class _Months(NamedTuple):
    digests: list[str]  # of each month's weather, in the order of `monthly`
    of_step: NDArray[np.intp]


def series_id(weather: Weather, design: Design) -> str | None:
    """Identify a design in real weather of one place and source, whatever its period."""
    if not weather.is_dated:
        return None
    place = weather.source, weather.latitude, weather.longitude, weather.altitude
    plane = weather.plane_tilt, weather.plane_azimuth, weather.plane_tracking
    return short_hash(repr((place, plane)), identity(in_weather(design, weather)))


def month_ids(weather: Weather, design: Design) -> list[str]:
    """Identify a design in each month of real weather, by that month's values."""
    series = series_id(weather, design)
    if series is None:
        return []
    return [MONTH_PREFIX + short_hash(series, digest) for digest in _months_of(weather).digests]


@lru_cache(2)
def _months_of(weather: Weather) -> _Months:
    calendar, table = weather.calendar, weather.table.filter(VARIABLES)
    months, of_step = np.unique(12 * calendar.calendar_year + calendar.month, return_inverse=True)
    seconds, values = table.index.as_unit("s").asi8, np.round(table.to_numpy(), 4)
    digests = []
    for month in range(len(months)):
        own = table.index[of_step == month]
        near = slice(*table.index.searchsorted([own[0] - _MARGIN, own[-1] + _MARGIN]))
        digest = hashlib.sha256(
            repr((list(table), own[0], own[-1], weather.utc_offset_hours)).encode()
        )
        digest.update(seconds[near].tobytes() + np.nan_to_num(values[near], nan=-999).tobytes())
        digests.append(digest.hexdigest())
    return _Months(digests, of_step)


def under_month_ids(
    hourly: pa.Table, weather: Weather, cases: list[Case], wanted: frozenset[str]
) -> pa.Table:
    """Give hourly rows the ids of their months in place of their case's, and keep those wanted."""
    ids = np.array([month_ids(weather, case.design) for case in cases], dtype=object)
    positions = {case.case_id: position for position, case in enumerate(cases)}
    case = hourly["case_id"].to_pandas().map(positions).to_numpy(np.intp)
    moments = weather.table.index.tz_convert(None).as_unit("us").to_numpy()
    month = _months_of(weather).of_step[np.searchsorted(moments, hourly["time"].to_numpy())]
    is_wanted = np.isin(ids, list(wanted)).ravel() & ~pd.Index(ids.ravel()).duplicated()
    row_ids = (case * ids.shape[1] + month).astype(np.int32)
    column = pa.DictionaryArray.from_arrays(row_ids, pa.array(ids.ravel(), pa.string())).cast(
        pa.string()
    )
    return hourly.set_column(hourly.schema.get_field_index("case_id"), "case_id", column).filter(
        is_wanted[row_ids]
    )

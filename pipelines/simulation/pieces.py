"""Cut a long record of weather into pieces, so that solving it takes no more memory than one."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvte_core import Design
from weather import Weather

_MOST_STEPS_UNCUT = 270_000  # thirty years of hours
_STEPS_IN_PIECE = 65_536
_STEPS_IN_BLOCK = 32  # the solver settles so many together, and they should stay the same ones
# Cloud cover and a frozen PCM are judged by the day, and a module forgets its start within hours.
_MARGIN = pd.Timedelta(days=2)
_LEAD_OF_PCM = pd.Timedelta(days=60)
_YEAR = pd.Timedelta(days=366)


@dataclass(frozen=True, eq=False, kw_only=True)
class Piece(Weather):
    """Some steps of a long record, between margins that are solved with them but not counted."""

    record: Weather
    first_step: int  # in the record
    counted: slice

    @cached_property
    def calendar(self) -> Any:
        """The record's years, and the place of each step in them. A margin is in none."""
        whole = self.record.calendar
        own = slice(self.first_step, self.first_step + len(self.table))
        year_index = np.full(len(self.table), -1)
        year_index[self.counted] = whole.year_index[own][self.counted]
        of_steps = "month", "local_hour", "calendar_year", "in_partial_month", "day"
        return whole._replace(
            year_index=year_index, **{n: getattr(whole, n)[own] for n in of_steps}
        )

    def without_margins(self) -> Weather:
        return replace(self.record, table=self.table.iloc[self.counted])


def is_long(weather: Weather) -> bool:
    return len(weather.table) > _MOST_STEPS_UNCUT and not isinstance(weather, Piece)


def counted_steps(weather: Weather) -> slice:
    return weather.counted if isinstance(weather, Piece) else slice(0, len(weather.table))


def pieces_of(record: Weather, design: Design) -> Iterator[Piece]:
    moments = record.table.index
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    lead = _LEAD_OF_PCM if design.pcm.is_present else _MARGIN
    for start in range(0, len(moments), _STEPS_IN_PIECE):
        stop = min(start + _STEPS_IN_PIECE, len(moments))
        first = int(moments.searchsorted(moments[start] - lead))
        first -= first % _STEPS_IN_BLOCK
        until = moments[stop - 1] + _MARGIN
        if design.pcm.is_present and first == 0:  # a PCM starts as the first year leaves it
            until = max(until, moments[0] + _YEAR)
        values["table"] = record.table.iloc[first : moments.searchsorted(until)]
        counted = slice(start - first, stop - first)
        yield Piece(**values, record=record, first_step=first, counted=counted)

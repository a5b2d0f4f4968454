"""Cases, their identity, and their batches."""

import hashlib
from typing import NamedTuple

from pvte_core import Design
from pvte_core._interface.designs import MODEL_VERSION
from weather import Weather

_LABELS = {"pv": {"cell"}, "te": {"material"}}  # names for values that are hashed themselves
_CASES_IN_BATCH = 250
_HOURLY_ROWS_IN_BATCH = 200_000


class Case(NamedTuple):
    case_id: str
    design_name: str
    variant: str  # the swept values, or ""
    design: Design


class Batch(NamedTuple):
    """Cases of one site that are solved in one task and stored in one set of files."""

    site: str
    weather: Weather
    cases: list[Case]
    hourly: bool


def short_hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:20]


def case_id(weather: Weather, design: Design) -> str:
    return short_hash(str(MODEL_VERSION), weather.digest, design.model_dump_json(exclude=_LABELS))


def batch_size(weather: Weather, hourly: bool, cases_in_run: int) -> int:
    """Large enough to make few files and tasks, and small enough for memory and for every core."""
    steps_in_batch = _HOURLY_ROWS_IN_BATCH if hourly else _CASES_IN_BATCH * 8760
    fitting = steps_in_batch // max(len(weather.table), 8760)
    return max(1, min(fitting, max(25, cases_in_run // 8)))

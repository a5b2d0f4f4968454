"""Cases, their identity, and their batches."""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from pipelines._study.economics import Economics
from pipelines._study.questions import Threshold
from pipelines._study.study import Search
from pvte_core import Design
from pvte_core._interface.designs import MODEL_VERSION
from weather import Weather

_LABELS = {
    "pv": {"cell"},
    "te": {"material", "module"},
}  # names for values that are hashed themselves
_CASES_IN_BATCH = 250
_HOURLY_ROWS_IN_BATCH = 200_000


class Label(NamedTuple):
    """How a case stands in the record of a run."""

    case_id: str | None  # None if it failed before it had one
    design: str
    variant: str


class Case(NamedTuple):
    case_id: str
    design_name: str
    variant: str  # the swept values, or ""
    design: Design

    @property
    def label(self) -> Label:
        return Label(self.case_id, self.design_name, self.variant)


class Quest(NamedTuple):
    """A search that makes its own cases, by varying one design."""

    design_name: str
    design: Design
    question: Search | Threshold
    economics: Economics
    is_twin: bool  # another search of the study makes the same cases
    fixed: Mapping[str, float] = {}  # where on a frontier it is
    heading: dict[str, Any] = {}  # noqa: RUF012 (what its rows of answers start with)

    def case_id(self, batch: "Batch", design: Design) -> str:
        identity = case_id(batch.weather, design)
        return twin_id(identity, batch.site, self.design_name) if self.is_twin else identity


class Batch:
    """Cases of one site that are solved in one task and stored in one set of files.

    It is no tuple or dataclass, because Prefect would search each design in it for futures.
    """

    def __init__(
        self,
        site: str,
        weather: Weather,
        cases: list[Case],
        hourly: bool,
        quest: Quest | None = None,
    ) -> None:
        self.site, self.weather, self.cases = site, weather, cases
        self.hourly, self.quest = hourly, quest


def short_hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:20]


def case_id(weather: Weather, design: Design) -> str:
    return short_hash(str(MODEL_VERSION), weather.digest, design.model_dump_json(exclude=_LABELS))


def twin_id(identity: str, site: str, design_name: str) -> str:
    return short_hash(identity, site, design_name)


def batch_size(weather: Weather, hourly: bool, cases_in_run: int) -> int:
    """Large enough to make few files and tasks, and small enough for memory and for every core."""
    steps_in_batch = _HOURLY_ROWS_IN_BATCH if hourly else _CASES_IN_BATCH * 8760
    fitting = steps_in_batch // max(len(weather.table), 8760)
    return max(1, min(fitting, max(25, cases_in_run // 8)))

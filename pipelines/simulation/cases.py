"""Cases, their identity, and their batches."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from pipelines.study.analysis_settings import Search, Threshold
from pipelines.study.economics import Economics
from pipelines.study.plan import Plan, variant_of
from pipelines.study.sweep import variant_label
from pvte_common.doubts import Doubt, refused
from pvte_common.errors import InputError
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.case_identity import identity
from pvte_core.design.sinks.wet_back import lack_of_humidity
from weather import Weather
from weather.irradiance.mount_irradiance import has_beam

_CASES_IN_BATCH = 250
_HOURLY_ROWS_IN_BATCH = 200_000


class CaseLabel(NamedTuple):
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
    def label(self) -> CaseLabel:
        return CaseLabel(self.case_id, self.design_name, self.variant)


class SearchTask(NamedTuple):
    """A search that makes its own cases, by varying one design."""

    design_name: str
    design: Design
    settings: Search | Threshold
    economics: Economics
    is_twin: bool  # another search of the study makes the same cases
    fixed: Mapping[str, float] = {}  # where on a frontier it is
    heading: dict[str, Any] = {}  # noqa: RUF012 (what its rows of `thresholds` start with)

    def case_id(self, batch: "Batch", design: Design) -> str:
        shared = case_id(batch.weather, design)
        return twin_id(shared, batch.site, self.design_name) if self.is_twin else shared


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
        search: SearchTask | None = None,
        months: frozenset[str] | None = None,
        is_earlier: bool = False,
    ) -> None:
        self.site, self.weather, self.cases = site, weather, cases
        self.hourly, self.search = hourly, search
        self.months = months  # of a growing record: those whose hourly rows the store lacks
        self.is_earlier = is_earlier  # its designs are those of the run that a rerun repeats


def short_hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:20]


def case_id(weather: Weather, design: Design) -> str:
    values = identity(in_weather(design, weather))
    return short_hash(weather.digest, repr(weather.irradiation_uncertainty), values)


class Identities:
    """Gives each case its id. Names are no part of it, but equal designs of one study get two."""

    def __init__(self, study: Plan, owners: dict[str, tuple[str, ...]]) -> None:
        self._study = study
        self._owners = owners  # by id: the site and the design that had it first

    def of(self, site: str, weather: Weather, name: str, design: Design) -> str:
        shared = case_id(weather, design)
        owner = self._owners.setdefault(shared, (site, name))
        is_twin = owner != (site, name) and self._study.lists(*owner)
        return twin_id(shared, site, name) if is_twin else shared


def cases_of(
    study: Plan,
    site: str,
    weather: Weather,
    identities: Identities,
    on_refusal: Callable[[CaseLabel, InputError], object],
) -> Iterator[Case]:
    """Yield a site's case of each design and variant. Two spellings of one value give one."""
    seen = set()
    unserved = left_out(study, weather)
    for name, changes in study.variants():
        if name in unserved:
            continue
        variant = variant_label(changes)
        try:
            design = variant_of(study.designs[name], changes)
        except InputError as error:
            on_refusal(CaseLabel(None, name, variant), error)
            continue
        identity = identities.of(site, weather, name, design)
        if identity not in seen:
            seen.add(identity)
            yield Case(identity, name, variant, design)


def lack_in_weather(design: Design, weather: Weather) -> Doubt | None:
    """Say what a design needs that the weather does not have."""
    if design.optics.concentration > 1 and not has_beam(weather):
        text = (
            "A concentrator needs the direct irradiance, and this weather has only "
            "plane-of-array irradiance. Use weather with GHI."
        )
        return refused("no_beam", text, "weather")
    if design.sink.evaporates:
        dew = weather.table.get("temp_dew")
        return lack_of_humidity(None if dew is None else dew.to_numpy())
    return None


def left_out(study: Plan, weather: Weather) -> dict[str, Doubt]:
    """Return the designs that nobody asked for and the weather cannot serve, with the reasons."""
    if not study.has_default_designs:
        return {}
    lacks = {name: lack_in_weather(design, weather) for name, design in study.designs.items()}
    return {name: lack for name, lack in lacks.items() if lack and name != study.against}


def in_weather(design: Design, weather: Weather) -> Design:
    """Give a design its thermal mass if the weather's steps are short, unless that is set."""
    return derived.in_steps_of(design, 60 * weather.step_minutes)


def twin_id(shared_id: str, site: str, design_name: str) -> str:
    """Return an id of its own for a case that equals another of the same study."""
    return short_hash(shared_id, site, design_name)


def batch_size(weather: Weather, hourly: bool, cases_in_run: int) -> int:
    """Choose a size that makes few files and tasks, fits in memory, and leaves no core idle."""
    steps_in_batch = _HOURLY_ROWS_IN_BATCH if hourly else _CASES_IN_BATCH * 8760
    fitting = steps_in_batch // max(len(weather.table), 8760)
    return max(1, min(fitting, max(25, cases_in_run // 8)))

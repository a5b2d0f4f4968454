"""Carry out a study: ingest each site, solve what the store lacks, and record every case."""

import uuid
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from _pvte_shared.errors import InputError
from pipelines._cases import Batch, Case, batch_size, case_id, short_hash
from pipelines._engine import Engine, Pending
from pipelines._parquet import encode
from pipelines._schemas import CASE_TABLES, schema
from pipelines._solve import solve
from pipelines._store import Store
from pipelines._study import Study, variant_of
from pipelines._sweep import variant_label, variants
from pipelines._tables import Aggregated, aggregate
from pvte_core._design import Design
from pvte_core._time_constant import time_constant
from weather._pvgis import DownloadError
from weather._weather import Weather

if TYPE_CHECKING:
    from pipelines._optimize import Optimum

Progress = Callable[[str, int, int], None]  # the site, the cases done, and all the cases
Row = dict[str, Any]
_ROWS_IN_RECORD = 5000


@dataclass
class Run:
    """What a run did. Its tables are in the folder `out`."""

    run_id: str
    out: Path
    computed: int = 0
    reused: int = 0
    failed: int = 0
    failures: list[str] = field(default_factory=list)  # the first reason for each site and design
    warnings: list[str] = field(default_factory=list)
    optima: list["Optimum"] = field(default_factory=list)

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The run's rows of `annual`."""
        from pipelines._query import query

        return query("SELECT * FROM annual", self.out, run=self.run_id)


class Execution:
    def __init__(
        self, study: Study, out: Path, command: str, force: bool, progress: Progress | None
    ) -> None:
        self.study, self.force, self.store = study, force, Store(out)
        now = datetime.now(UTC)
        self.run = Run(f"{now:%Y%m%d-%H%M%S-%f}-{uuid.uuid4().hex[:4]}", out)
        self._shared = {"run_id": self.run.run_id, "started_at": now, "command": command}
        self._shared["study"] = study.path
        self.progress = progress or (lambda site, done, total: None)
        self._site_names = {*study.sites, *study.other_names[0]}
        self._design_names = {*study.designs, *study.other_names[1]}
        self._unrecorded: list[Row] = []
        self._failing: set[tuple[str, str]] = set()

    def __call__(self, engine: Engine) -> Run:
        self.store.begin(self.run.run_id, self.study.model_dump_json(exclude_none=True))
        waiting: deque[tuple[Any, Pending]] = deque()
        for job in self.jobs(engine):
            waiting.append(job)
            while len(waiting) > 2 * engine.width:  # enough to keep all busy, and memory flat
                self.collect(*waiting.popleft())
        while waiting:
            self.collect(*waiting.popleft())
        self._commit({})
        self.run.warnings[:0] = self.store.warnings
        return self.run

    def jobs(self, engine: Engine) -> Iterator[tuple[Any, Pending]]:
        """Start the work piece by piece, as it is asked for."""
        for site, weather in self.weathers(engine):
            for batch in self._batches(site, weather):
                yield batch, engine.start(site, batch, solve, aggregate)

    def collect(self, batch: Any, pending: Pending) -> None:
        try:
            result: Aggregated = pending.result()
        except Exception as error:  # such as a worker lost for good: the other batches go on
            reason = f"{type(error).__name__}: {error}"
            result = Aggregated({}, {case.case_id: reason for case in batch.cases})
        self.keep(batch, result)

    def weathers(self, engine: Engine) -> Iterator[tuple[str, Weather]]:
        for name, site in self.study.sites.items():
            try:
                weather = engine.ingest(name, site)
            except (InputError, DownloadError, OSError) as error:
                self.run.failures.append(f"{name}: {error}")
                for design_name, design in self.study.designs.items():
                    self._failing.add((name, design_name))
                    for changes in variants(design, self.study.sweep):
                        row = {
                            "site": name,
                            "design": design_name,
                            "variant": variant_label(changes),
                        }
                        self.record(row, "failed", str(error))
                continue
            warnings = [*weather.notes.warnings, *steady_state_warnings(weather, self.study)]
            self.run.warnings += [f"{name}: {warning}" for warning in warnings]
            yield name, weather

    def keep(self, batch: Batch, result: Aggregated) -> None:
        """Store a batch's files together with their record."""
        for case in batch.cases:
            row, lacking = _row(batch.site, batch.weather, case), self._lacks(case)
            if case.case_id in result.failures:
                self.record(row, "failed", result.failures[case.case_id])
            elif not lacking:
                self.record(
                    row, "computed" if self.force else "reused", "forced" if self.force else None
                )
            else:
                is_new = len(lacking) >= len(CASE_TABLES) - (not batch.hourly)
                self.record(
                    row, "computed", None if is_new else f"missing from {', '.join(lacking)}"
                )
        self._commit(result.files)

    def identify(self, site: str, weather: Weather, name: str, design: Design) -> str:
        """A name is no part of a case, but twins within one study each get rows of their own."""
        identity = case_id(weather, design)
        owner = self.store.names.setdefault(identity, (site, name))
        in_study = owner[0] in self._site_names and owner[1] in self._design_names
        return short_hash(identity, site, name) if in_study and owner != (site, name) else identity

    def _lacks(self, case: Case) -> list[str]:
        return self.store.lacks(case.case_id, self.study.writes_hourly)

    def _batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        hourly, cases, seen = self.study.writes_hourly, [], set()
        for name, base in self.study.designs.items():
            for changes in variants(base, self.study.sweep):
                label = variant_label(changes)
                try:
                    design = variant_of(base, changes)
                except InputError as error:
                    self.record(
                        {"site": site, "design": name, "variant": label}, "failed", str(error)
                    )
                    continue
                case = Case(self.identify(site, weather, name, design), name, label, design)
                if case.case_id in seen:  # two spellings of one value
                    continue
                seen.add(case.case_id)
                if not self.force and not self._lacks(case):
                    self.record(_row(site, weather, case), "reused", None)
                    continue
                cases.append(case)
                if len(cases) == batch_size(weather, hourly):
                    yield Batch(site, weather, cases, hourly)
                    cases = []
                if len(self._unrecorded) > _ROWS_IN_RECORD:
                    self._commit({})
        if cases:
            yield Batch(site, weather, cases, hourly)

    def record(self, row: Row, status: str, reason: str | None) -> None:
        run, subject = self.run, (row["site"], row["design"])
        self._unrecorded.append(self._shared | row | {"status": status, "reason": reason})
        setattr(run, status, getattr(run, status) + 1)
        if status == "failed" and subject not in self._failing:
            self._failing.add(subject)
            run.failures.append(f"{', '.join(subject)} {row['variant']}".strip() + f": {reason}")
        self.report_progress(row["site"])

    def report_progress(self, site: str) -> None:
        done = self.run.computed + self.run.reused + self.run.failed
        self.progress(site, done, self._total)

    @cached_property
    def _total(self) -> int:
        return len(self.study.sites) * self.study.cases_per_site

    def _commit(self, files: dict[str, bytes]) -> None:
        if self._unrecorded:
            record = pa.Table.from_pylist(self._unrecorded, schema("runs"))
            self.store.commit(files | {"runs": encode(record, {})}, replace=self.force)
            self._unrecorded = []


def _row(site: str, weather: Weather, case: Case) -> Row:
    names = {"site": site, "design": case.design_name, "variant": case.variant}
    return names | {"case_id": case.case_id, "weather_source": weather.source}


def steady_state_warnings(weather: Weather, study: Study) -> Iterator[str]:
    """After three time constants a module is within 5 % of its steady state."""
    if weather.step_minutes >= 60:
        return
    wind_speed = float(weather.table["wind_speed"].mean())
    for name, design in study.designs.items():
        minutes = time_constant(design, wind_speed) / 60
        if weather.step_minutes < 3 * minutes:
            yield (
                f"The step of {weather.step_minutes:g} minutes is too short for {name}, whose "
                f"thermal time constant is {minutes:.1f} minutes: steady state no longer holds, "
                f"and peaks are overstated. Average it to {3 * minutes:.0f} minutes or more."
            )

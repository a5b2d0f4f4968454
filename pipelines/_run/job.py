"""Carry out a study: ingest each site, solve what the store lacks, and record every case."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from _pvte_shared.errors import InputError
from pipelines._run.direct import Engine, Pending
from pipelines._run.outcome import Run
from pipelines._run.record import Ledger, Progress, Status
from pipelines._simulate.cases import Batch, Case, batch_size, case_id, short_hash
from pipelines._simulate.solve import solve
from pipelines._simulate.steadiness import steady_state_warnings
from pipelines._simulate.tables import Aggregated, aggregate
from pipelines._store.schemas import CASE_TABLES
from pipelines._store.store import Store
from pipelines._study.study import Study, variant_of
from pipelines._study.sweep import variant_label, variants
from pvte_core import Design
from weather import DownloadError, Weather


class Execution:
    """One run. Calling it with an engine does the work."""

    def __init__(
        self, study: Study, out: Path, command: str, force: bool, progress: Progress | None = None
    ) -> None:
        self.study, self.force, self.store = study, force, Store(out)
        self.ledger = Ledger(self.store, study, command, progress)
        self.run = self.ledger.run
        self._site_names = {*study.sites, *study.other_sites}
        self._design_names = {*study.designs, *study.other_designs}

    def __call__(self, engine: Engine) -> Run:
        self.store.begin(self.run.run_id, self.study.model_dump_json(exclude_none=True))
        waiting: deque[tuple[Any, Pending]] = deque()
        for job in self.jobs(engine):
            waiting.append(job)
            while len(waiting) > 2 * engine.width:  # enough to keep all busy, and memory flat
                self.collect(*waiting.popleft())
        while waiting:
            self.collect(*waiting.popleft())
        self.ledger.commit()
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
                cases = [(design, variant_label(changes)) for design, changes in self._variants()]
                self.ledger.add_failed_site(name, cases, str(error))
                continue
            wind_speed = float(weather.table["wind_speed"].mean())
            unsteady = steady_state_warnings(weather.step_minutes, wind_speed, self.study.designs)
            self.run.warnings += [
                f"{name}: {text}" for text in (*weather.notes.warnings, *unsteady)
            ]
            yield name, weather

    def keep(self, batch: Batch, result: Aggregated) -> None:
        """Store a batch's files together with their record."""
        for case in batch.cases:
            self._record(batch.site, batch.weather, case, *self._fate(case, result))
        self.ledger.commit(result.files, replace=self.force)

    def identify(self, site: str, weather: Weather, name: str, design: Design) -> str:
        """A name is no part of a case, but twins within one study each get rows of their own."""
        identity = case_id(weather, design)
        owner = self.store.names.setdefault(identity, (site, name))
        in_study = owner[0] in self._site_names and owner[1] in self._design_names
        return short_hash(identity, site, name) if in_study and owner != (site, name) else identity

    def _variants(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, design in self.study.designs.items():
            yield from ((name, changes) for changes in variants(design, self.study.sweep))

    def _batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        hourly, cases, seen = self.study.writes_hourly, [], set()
        size = batch_size(weather, hourly, len(self.study.sites) * self.study.cases_per_site)
        for name, changes in self._variants():
            label = variant_label(changes)
            try:
                design = variant_of(self.study.designs[name], changes)
            except InputError as error:
                self.ledger.add(site, name, label, "failed", str(error))
                continue
            case = Case(self.identify(site, weather, name, design), name, label, design)
            if case.case_id in seen:  # two spellings of one value
                continue
            seen.add(case.case_id)
            if self.force or self.store.lacks(case.case_id, hourly):
                cases.append(case)
            else:
                self._record(site, weather, case, "reused", None)
            if len(cases) == size:
                yield Batch(site, weather, cases, hourly)
                cases = []
            if self.ledger.is_full:
                self.ledger.commit()
        if cases:
            yield Batch(site, weather, cases, hourly)

    def _fate(self, case: Case, result: Aggregated) -> tuple[Status, str | None]:
        if case.case_id in result.failures:
            return "failed", result.failures[case.case_id]
        lacking = self.store.lacks(case.case_id, self.study.writes_hourly)
        if not lacking:  # forced, or another run has stored it meanwhile
            return ("computed", "forced") if self.force else ("reused", None)
        is_new = set(lacking) >= set(CASE_TABLES) - {"hourly"}
        return "computed", None if is_new else f"missing from {', '.join(lacking)}"

    def _record(
        self, site: str, weather: Weather, case: Case, status: Status, reason: str | None
    ) -> None:
        identity = {"case_id": case.case_id, "weather_source": weather.source}
        self.ledger.add(site, case.design_name, case.variant, status, reason, **identity)

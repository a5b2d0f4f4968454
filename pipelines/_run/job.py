"""One run of a study: which batches are to be computed, and what becomes of their rows."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from _pvte_shared.errors import InputError, RunError
from pipelines._run.doubts import Doubts
from pipelines._run.progress import report_progress
from pipelines._run.record import Record, Status
from pipelines._simulate.cases import Batch, Case, Label, Quest, batch_size, case_id, twin_id
from pipelines._simulate.steadiness import steady_state_warnings
from pipelines._simulate.tables import Aggregated
from pipelines._store.folder import require_writable
from pipelines._store.schemas import CASE_TABLES
from pipelines._store.store import Store
from pipelines._study.site import Site
from pipelines._study.study import Search, Study, variant_of
from pipelines._study.sweep import variant_label, variants
from pvte_core import Design
from weather import DownloadError, Weather

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
Ingest = Callable[[str, Site], Weather]
Then = Callable[["Job", Aggregated], None]


class Future(Protocol):
    def result(self) -> Any: ...


class Job:
    def __init__(self, study: Study, out: Path, command: str, force: bool = False) -> None:
        require_writable(out)
        self.study, self._force, self._store = study, force, Store(out)
        self._record = Record(self._store, study, command)
        self.run = self._record.run
        self._under_way: deque[tuple[Batch, Future, Then]] = deque()
        self._most_under_way, self._doubts = 0, Doubts(study.designs)

    @contextmanager
    def started(self, workers: int) -> Iterator[None]:
        """Open the store, and at the end wait for whatever is still under way."""
        self._most_under_way = 2 * workers  # enough to keep all busy, and memory flat
        with self._record.opened():
            yield
            while self._under_way:
                self._collect()
        self.run.warnings[:0] = [*self._store.warnings, *self._doubts.sentences(self.run)]

    def batches(self, ingest: Ingest) -> Iterator[Batch]:
        """Each site's cases that the store lacks, or its searches, as they are asked for."""
        for name, site in self.study.sites.items():
            try:
                weather = ingest(name, site)
            except (InputError, DownloadError, OSError) as error:
                labels = [Label(None, each, variant_label(keys)) for each, keys in self._variants()]
                self._record.add_failed_site(name, labels, str(error))
                self._report(name)
                continue
            wind_speed = float(weather.table["wind_speed"].mean())
            unsteady = steady_state_warnings(weather.step_minutes, wind_speed, self.study.designs)
            self.run.warnings += [
                f"{name}: {text}" for text in (*weather.notes.warnings, *unsteady)
            ]
            if self.study.search:
                yield from self._searches(name, weather, self.study.search)
            else:
                yield from self._new_cases(name, weather)

    def when_ready(self, batch: Batch, rows: Future, then: Then) -> None:
        """Hand a batch's rows on once they are computed. Waits while many are under way."""
        self._under_way.append((batch, rows, then))
        while len(self._under_way) > self._most_under_way:
            self._collect()

    def store(self, rows: Aggregated) -> None:
        """Commit a batch's files together with their record."""
        if rows.optimum:
            self.run.optima.append(rows.optimum)
        for label in rows.labels:
            self._record.add(rows.site, label, *self._fate(label, rows), rows.weather_source)
            self._report(rows.site)
        self._record.commit(rows.files, replace=self._force)

    def _collect(self) -> None:
        batch, future, then = self._under_way.popleft()
        try:
            rows = future.result()
        except (InputError, RunError) as error:
            rows = Aggregated.failed(batch, str(error))
        except Exception as error:  # such as a worker lost for good: the other batches go on
            rows = Aggregated.failed(batch, f"{type(error).__name__}: {error}")
        then(self, rows)

    def _report(self, site: str) -> None:
        run, sites = self.run, len(self.study.sites)
        done = len(run.optima) if self.study.search else run.computed + run.reused
        report_progress(site, done + run.failed, sites * self.study.cases_per_site)

    def _variants(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, design in self.study.designs.items():
            yield from ((name, changes) for changes in variants(design, self.study.sweep))

    def _new_cases(self, site: str, weather: Weather) -> Iterator[Batch]:
        hourly, cases, seen = self.study.writes_hourly, [], set()
        size = batch_size(weather, hourly, len(self.study.sites) * self.study.cases_per_site)
        for name, changes in self._variants():
            variant = variant_label(changes)
            try:
                design = variant_of(self.study.designs[name], changes)
            except InputError as error:
                self._record.add(site, Label(None, name, variant), "failed", str(error))
                continue
            case = Case(self._identify(site, weather, name, design), name, variant, design)
            if case.case_id in seen:  # two spellings of one value
                continue
            seen.add(case.case_id)
            self._doubts.consider(name, design)
            if self._force or self._store.lacks(case.case_id, hourly):
                cases.append(case)
            else:
                self._record.add(site, case.label, "reused", None, weather.source)
                self._report(site)
            if len(cases) == size:
                yield Batch(site, weather, cases, hourly)
                cases = []
            if self._record.is_full:
                self._record.commit()
        if cases:
            yield Batch(site, weather, cases, hourly)

    def _searches(self, site: str, weather: Weather, search: Search) -> Iterator[Batch]:
        for name, design in self.study.designs.items():
            bounds = search.bounds_of(design)
            corner = variant_of(design, {key: low for key, (low, _) in bounds.items()})
            is_twin = self._identify(site, weather, name, corner) != case_id(weather, corner)
            quest = Quest(name, design, search, self.study.economics, is_twin)
            yield Batch(site, weather, [], hourly=False, quest=quest)

    def _identify(self, site: str, weather: Weather, name: str, design: Design) -> str:
        """A name is no part of a case, but twins within one study each get rows of their own."""
        identity = case_id(weather, design)
        owner = self._store.names.setdefault(identity, (site, name))
        is_twin = owner != (site, name) and self.study.lists(*owner)
        return twin_id(identity, site, name) if is_twin else identity

    def _fate(self, label: Label, rows: Aggregated) -> tuple[Status, str | None]:
        if label.case_id is None or label.case_id in rows.failures:
            return "failed", rows.failures[label.case_id]
        lacking = self._store.lacks(label.case_id, self.study.writes_hourly)
        if not lacking:  # forced, or another run has stored it meanwhile
            return ("computed", "forced") if self._force else ("reused", None)
        is_new = set(lacking) >= set(CASE_TABLES) - {"hourly"}
        return "computed", None if is_new else f"missing from {', '.join(lacking)}"

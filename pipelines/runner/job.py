"""One run of a study: which batches are to be computed, and what becomes of their rows."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from threading import Event
from typing import Any, Protocol

from pipelines.runner.earlier_designs import EarlierDesigns
from pipelines.runner.interrupts import Interrupts
from pipelines.runner.progress import report_progress
from pipelines.runner.run_record import RunRecord, Status
from pipelines.simulation.cases import (
    Batch,
    Case,
    CaseLabel,
    Identities,
    batch_size,
    cases_of,
)
from pipelines.simulation.columns import CASE_TABLES
from pipelines.simulation.month_ids import month_ids
from pipelines.simulation.site_doubts import site_doubts
from pipelines.store.batch_files import BatchTables
from pipelines.store.folder import require_writable
from pipelines.store.parquet import encode_rows
from pipelines.store.store import Store
from pipelines.study.plan import Plan
from pipelines.study.site import Site
from pipelines.study.sweep import variant_label
from pvte_common.errors import InputError, RunError
from weather import DownloadError, Weather
from weather.sources.services import SERVICES

Ingest = Callable[[str, Site], Weather]
Then = Callable[["Job", BatchTables], None]
_CTRL_C_LATENCY_S = 0.1


class Future(Protocol):
    def result(self) -> Any: ...

    def add_done_callback(self, callback: Callable[[Any], None], /) -> None: ...


class Job:
    """A run of a study's designs and their sweep. Each analysis derives from it."""

    def __init__(self, study: Plan, out: Path, command: str, force: bool = False) -> None:
        require_writable(out)
        self.study = study
        self._part = study  # the one whose batches are being made
        self._force = force
        self._store = Store(out)
        self._identities = Identities(study, self._store.names)
        self._record = RunRecord(self._store, study, command)
        self.run = self._record.run
        self._under_way: deque[tuple[Batch, Future, Then]] = deque()
        self._most_under_way = 0
        self._interrupts = Interrupts()
        self._earlier = EarlierDesigns(out, study.repeats, self.run.run_id)
        self._total = self._cases_in_run()

    @contextmanager
    def started(self, workers: int) -> Iterator[None]:
        """Open the store, and at the end wait for whatever is still under way."""
        self._most_under_way = 2 * workers  # enough to keep all busy, and memory flat
        with self._interrupts.held_back(), self._record.opened():
            yield
            while self._under_way:
                self._collect()
            self._finish()
        self.run.incidents += self._store.warnings

    def batches(self, ingest: Ingest) -> Iterator[Batch]:
        """Yield each site's cases that the store lacks, or its searches, as they are asked for."""
        for part in self.study.each_part:
            self._part = part
            for name, site in part.sites.items():
                weather = self._read_weather(ingest, name, site)
                if weather:
                    yield from self._site_batches(name, weather)
                    yield from self._earlier.batches(name, weather, part)

    def _read_weather(self, ingest: Ingest, name: str, site: Site) -> Weather | None:
        """Return a site's weather and record its doubts, or else record its cases as failed."""
        self._interrupts.check()
        # Only a download can take so long that Ctrl-C should not wait for it.
        is_download = site.weather in SERVICES
        try:
            with self._interrupts.let_through() if is_download else nullcontext():
                weather = ingest(name, site)
            doubts = site_doubts(self._part, name, weather)
        except (InputError, DownloadError, OSError) as error:
            labels = [CaseLabel(None, d, variant_label(keys)) for d, keys in self._part.variants()]
            self._record.add_failed_site(name, labels, str(error))
            self._report(name)
            return None
        for design, own in doubts.items():
            self._record.add_doubts(name, design, own)
        return weather

    def when_ready(self, batch: Batch, rows: Future, then: Then) -> None:
        """Hand a batch's rows on once they are computed. Waits while many are under way."""
        self._under_way.append((batch, rows, then))
        while len(self._under_way) > self._most_under_way:
            self._collect()

    def store(self, rows: BatchTables) -> None:
        """Commit a batch's files together with their record."""
        if rows.is_earlier:
            self._store_analysis(
                "earlier_designs", [row | {"run_id": self.run.run_id} for row in rows.earlier]
            )
            return
        for label in rows.labels:
            status, reason = self._status(label, rows)
            self._record.add(rows.site, label, status, reason, rows.weather_source)
            self._report(rows.site)
        self._record.commit(rows.files, replace=self._force)

    def _collect(self) -> None:
        batch, future, then = self._under_way.popleft()
        is_done = Event()
        future.add_done_callback(lambda _: is_done.set())
        self._interrupts.check()
        while not is_done.wait(_CTRL_C_LATENCY_S):
            self._interrupts.check()
        try:
            rows = future.result()
        except (InputError, RunError) as error:
            rows = BatchTables.failed(batch, str(error))
        except Exception as error:  # such as a worker lost for good: the other batches go on
            rows = BatchTables.failed(batch, f"{type(error).__name__}: {error}")
        then(self, rows)

    def _site_batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        def refuse(label: CaseLabel, error: InputError) -> None:
            self._record.add(site, label, "failed", str(error))

        cases = cases_of(self._part, site, weather, self._identities, refuse)
        return self._lacking(site, weather, cases)

    def _finish(self) -> None:
        """Do what is left once every batch is stored."""

    def _cases_in_run(self) -> int:
        return self.study.case_count

    def _progress(self) -> tuple[int, int]:
        return self.run.computed + self.run.reused + self.run.failed, self._total

    def _report(self, site: str) -> None:
        report_progress(site, *self._progress())

    def _heading(self, site: str, weather: Weather, name: str) -> dict[str, Any]:
        """Return the first columns of an analysis's rows. Their case is the design as it stands."""
        return {
            "run_id": self.run.run_id,
            "case_id": self._identities.of(site, weather, name, self.study.designs[name]),
            "site": site,
            "design": name,
            "weather_source": weather.source,
            "partial": bool(weather.calendar.partial.all()),
        }

    def _store_analysis(self, table: str, rows: list[dict[str, Any]]) -> None:
        if rows:
            self._store.commit({table: encode_rows(table, rows)})

    def _lacking(self, site: str, weather: Weather, wanted: Iterable[Case]) -> Iterator[Batch]:
        """Yield batches of the cases that the store lacks, and record the others as reused."""
        hourly = self._part.writes_hourly
        is_growing = hourly and weather.is_dated and self._part.sites[site].keeps_growing
        cases = []
        months: set[str] = set()
        size = batch_size(weather, hourly, self._total)
        for case in wanted:
            self._interrupts.check()
            own = self._lacking_months(weather, case) if is_growing else []
            if self._force or own or self._store.lacks(case.case_id, hourly and not is_growing):
                cases.append(case)
                months.update(own)
            else:
                self._record.add(site, case.label, "reused", None, weather.source)
                self._report(site)
            if len(cases) == size:
                yield Batch(
                    site, weather, cases, hourly, months=frozenset(months) if is_growing else None
                )
                cases, months = [], set()
            if self._record.is_full:
                self._record.commit()
        if cases:
            yield Batch(
                site, weather, cases, hourly, months=frozenset(months) if is_growing else None
            )

    def _lacking_months(self, weather: Weather, case: Case) -> list[str]:
        """List the months of a growing record whose hourly rows are to be stored."""
        if not self._store.lacks_in(case.case_id, ["hourly"]):  # it has them all, in one piece
            return []
        months = month_ids(weather, case.design)
        return [each for each in months if self._force or self._store.lacks_in(each, ["hourly"])]

    def _status(self, label: CaseLabel, rows: BatchTables) -> tuple[Status, str | None]:
        if label.case_id is None or label.case_id in rows.failures:
            return "failed", rows.failures[label.case_id]
        lacking = self._store.lacks(label.case_id, "hourly" in rows.files)
        if not lacking:  # forced, or another run has stored it meanwhile
            return ("computed", "forced") if self._force else ("reused", None)
        is_new = set(lacking) >= set(CASE_TABLES) - {"hourly"}
        return "computed", None if is_new else f"missing from {', '.join(lacking)}"

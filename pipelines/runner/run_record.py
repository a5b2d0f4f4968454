"""The record of a run: its rows of `runs`, and its counts."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, Literal

from pipelines.results import Run
from pipelines.simulation.cases import CaseLabel
from pipelines.store.folder import ID_TIME
from pipelines.store.parquet import encode_rows
from pipelines.store.store import Store
from pipelines.store.stored_studies import study_text
from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt, doubts_as_json, doubts_from_json

Status = Literal["computed", "reused", "failed"]
_MOST_WAITING_ROWS = 5000


class RunRecord:
    """Rows wait here, and are stored in one commit with the files that they describe."""

    def __init__(self, store: Store, study: Plan, command: str) -> None:
        now = datetime.now(UTC)
        self.run = Run(f"{now:{ID_TIME}}-{uuid.uuid4().hex[:4]}", store.folder)
        self._shared = {"run_id": self.run.run_id, "started_at": now}
        self._shared |= {"command": command, "study": study.path}
        self._store, self._study = store, study
        self._rows: list[dict[str, Any]] = []
        self._reported: set[tuple[str, str]] = set()
        self._doubts: dict[tuple[str, str], str] = {}  # as JSON, by site and design

    def add_doubts(self, site: str, design: str, doubts: list[Doubt]) -> None:
        """Keep doubts with the run, as a stored case may have come from another file."""
        earlier = doubts_from_json(self._doubts.get((site, design), "[]"))
        self._doubts[site, design] = doubts_as_json([*earlier, *doubts])

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Open the store. Everything that a run stores is stored within this."""
        with self._store.running(self.run.run_id, study_text(self._store.folder, self._study)):
            yield
            self.commit()

    def add(
        self,
        site: str,
        label: CaseLabel,
        status: Status,
        reason: str | None = None,
        weather_source: str | None = None,
    ) -> None:
        row = self._shared | label._asdict() | {"site": site, "weather_source": weather_source}
        doubts = self._doubts.get((site, label.design))
        self._rows.append(row | {"status": status, "reason": reason, "doubts": doubts})
        setattr(self.run, status, getattr(self.run, status) + 1)
        if status == "failed" and (site, label.design) not in self._reported:
            self._reported.add((site, label.design))
            case = f"{site}, {label.design} {label.variant}".strip()
            self.run.failures.append(f"{case}: {reason}")

    def add_failed_site(self, site: str, labels: list[CaseLabel], reason: str) -> None:
        """Record one message for a site, and a row for each of its designs and variants."""
        self.run.failures.append(f"{site}: {reason}")
        self._reported |= {(site, label.design) for label in labels}
        for label in labels:
            self.add(site, label, "failed", reason)

    def refuse(self, site: str | None, reason: str) -> None:
        """Record a run that could not start. It has no design, and no stored study."""
        with self._store.running(self.run.run_id, None):
            self._rows = [self._shared | {"site": site, "status": "failed", "reason": reason}]
            self.commit()

    @property
    def is_full(self) -> bool:
        return len(self._rows) > _MOST_WAITING_ROWS

    def commit(self, files: dict[str, bytes] | None = None, replace: bool = False) -> None:
        if self._rows:
            self._store.commit((files or {}) | {"runs": encode_rows("runs", self._rows)}, replace)
            self._rows = []

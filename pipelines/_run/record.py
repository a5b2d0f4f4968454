"""The record of a run: its rows of `runs`, its counts and its progress."""

import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, Literal

import pyarrow as pa

from pipelines._run.outcome import Run
from pipelines._store.parquet import encode
from pipelines._store.schemas import schema
from pipelines._store.store import Store
from pipelines._study.study import Study

Progress = Callable[[str, int, int], None]  # the site, how much is done, and how much there is
Status = Literal["computed", "reused", "failed"]
_MOST_WAITING_ROWS = 5000


class Ledger:
    """Rows wait here, and are stored in one commit with the files that they describe."""

    def __init__(self, store: Store, study: Study, command: str, progress: Progress | None) -> None:
        now = datetime.now(UTC)
        self.run = Run(f"{now:%Y%m%d-%H%M%S-%f}-{uuid.uuid4().hex[:4]}", store.folder)
        self._shared = {"run_id": self.run.run_id, "started_at": now}
        self._shared |= {"command": command, "study": study.path}
        self._store, self._progress = store, progress
        self._total = len(study.sites) * study.cases_per_site
        self._rows: list[dict[str, Any]] = []
        self._reported: set[tuple[str, str]] = set()

    def add(
        self,
        site: str,
        design: str,
        variant: str,
        status: Status,
        reason: str | None = None,
        **identity: str,
    ) -> None:
        """`identity` is the `case_id` and the `weather_source`, if the case got as far as that."""
        names = {"site": site, "design": design, "variant": variant}
        self._rows.append(self._shared | names | identity | {"status": status, "reason": reason})
        setattr(self.run, status, getattr(self.run, status) + 1)
        if status == "failed" and (site, design) not in self._reported:
            self._reported.add((site, design))
            self.run.failures.append(f"{site}, {design} {variant}".strip() + f": {reason}")
        if self._progress:
            self._progress(site, self.run.computed + self.run.reused + self.run.failed, self._total)

    def add_failed_site(self, site: str, cases: list[tuple[str, str]], reason: str) -> None:
        """One message for the site, and a row for each of its designs and variants."""
        self.run.failures.append(f"{site}: {reason}")
        self._reported |= {(site, design) for design, _ in cases}
        for design, variant in cases:
            self.add(site, design, variant, "failed", reason)

    @property
    def is_full(self) -> bool:
        return len(self._rows) > _MOST_WAITING_ROWS

    def commit(self, files: dict[str, bytes] | None = None, replace: bool = False) -> None:
        if self._rows:
            record = encode(pa.Table.from_pylist(self._rows, schema("runs")), {})
            self._store.commit((files or {}) | {"runs": record}, replace)
            self._rows = []

"""The kind of job that a study needs, and the two whose batches make their own cases."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pipelines.runner.job import Job
from pipelines.simulation.cases import Batch, SearchTask, case_id, short_hash
from pipelines.store.batch_files import BatchTables
from pipelines.store.sql import plain_records, select
from pipelines.study.analysis_settings import Search, Threshold
from pipelines.study.bounds import Bounds
from pipelines.study.economics import values_in_use
from pipelines.study.plan import Plan, variant_of
from pvte_core import Design
from pvte_core.physics.constants import MODEL_VERSION
from weather import Weather


class SearchJob(Job):
    """A search for each site and design. Its progress counts searches."""

    _searches_done = 0

    def store(self, rows: BatchTables) -> None:
        self._searches_done += rows.is_search
        if rows.optimum:
            self.run.optima.append(rows.optimum)
        super().store(rows)
        self._store_analysis("thresholds", rows.thresholds)

    def _progress(self) -> tuple[int, int]:
        return self._searches_done, len(self.study.sites) * len(self.study.designs)

    def _site_batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        search = self.study.search
        assert search
        for name, design in self.study.designs.items():
            corner = {key: low for key, (low, _) in search.bounds_of(design).items()}
            task = self._task(site, weather, name, variant_of(design, corner), search)
            yield Batch(site, weather, [], hourly=False, search=task)

    def _task(
        self, site: str, weather: Weather, name: str, probe: Design, settings: Search | Threshold
    ) -> SearchTask:
        """Describe one search. `probe` is a design by which its twins are recognised."""
        is_twin = self._identities.of(site, weather, name, probe) != case_id(weather, probe)
        prices = self.study.prices_of_trials(name)
        return SearchTask(name, self.study.designs[name], settings, prices, is_twin)


class ThresholdJob(SearchJob):
    """A search for each design and each point of a frontier, unless the store has its result."""

    def _progress(self) -> tuple[int, int]:
        done, designs = super()._progress()
        return done, designs * len(self._places)

    @cached_property
    def _places(self) -> list[Mapping[str, float]]:
        """The second key's value at each point of the frontier."""
        settings = self.study.threshold
        assert settings
        _, *others = settings.bounds.items()
        shares = np.linspace(0, 1, settings.points)
        return [
            {key: float(f"{Bounds(*ends).at(x):.6g}")} for key, ends in others for x in shares
        ] or [{}]

    @cached_property
    def _known(self) -> dict[str, list[dict[str, Any]]]:
        """The stored results by `question_id`."""
        if self._force:
            return {}
        sql = "FROM thresholds QUALIFY run_id = max(run_id) OVER (PARTITION BY question_id)"
        by_id = select(sql, self.run.out).groupby("question_id")
        return {str(analysis_id): plain_records(rows) for analysis_id, rows in by_id}

    def _site_batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        settings = self.study.threshold
        assert settings
        yield from Job._site_batches(self, site, weather)
        key, ends = next(iter(settings.bounds.items()))
        asked = key, ends, settings.criterion, settings.optimize_legs, MODEL_VERSION
        economics = self.study.economics  # a price of heat also makes a cold inlet valid
        is_priced = settings.criterion == "pays" or economics.heat_price > 0
        for name, design in self.study.designs.items():
            prices = repr(values_in_use(self.study.prices_of_trials(name))) if is_priced else ""
            for place in self._places:
                analysis_id = short_hash(case_id(weather, design), repr((asked, place)), prices)
                heading = self._heading(site, weather, name) | {"question_id": analysis_id}
                if known := self._known.get(analysis_id):
                    self._store_analysis("thresholds", [row | heading for row in known])
                    self._searches_done += 1
                    continue
                task = self._task(site, weather, name, design, settings)
                task = task._replace(fixed=place, heading=heading)
                yield Batch(site, weather, [], hourly=False, search=task)


def job_for(study: Plan, out: Path, command: str, force: bool = False) -> Job:
    if study.uncertainty:
        from pipelines.runner.uncertainty_job import UncertaintyJob  # SciPy is slow to import

        return UncertaintyJob(study, out, command, force)
    kind = ThresholdJob if study.threshold else SearchJob if study.search else Job
    return kind(study, out, command, force)

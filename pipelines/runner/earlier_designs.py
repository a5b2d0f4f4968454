"""A rerun also solves the earlier designs in its own weather, wherever that has changed."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from pipelines.comparison.comparison import Comparison
from pipelines.simulation.cases import Batch, Case, batch_size
from pipelines.store.selection import repeated
from pipelines.store.stored_cases import StoredCases
from pipelines.study.plan import Plan
from pipelines.study.sweep import variant_label
from weather import Weather


class EarlierDesigns:
    def __init__(self, folder: Path, repeats: str | None, run_id: str) -> None:
        self._folder, self._repeats, self._run_id = folder, repeats, run_id

    @cached_property
    def _old(self) -> Comparison:
        return Comparison(
            StoredCases(self._folder, repeated(self._folder, str(self._repeats), self._run_id))
        )

    def batches(self, site: str, weather: Weather, study: Plan) -> Iterator[Batch]:
        """Yield the cases that `old_against_new` sets beside a site's new ones, under their ids."""
        if not (self._repeats and self._old.sites):
            return
        old = self._old.cases
        old = old[(old["site"] == site) & old["design"].isin(list(study.designs))]
        # What an older pvte computed differs by its model too, which no solution here tells apart.
        old = old[(old["weather_hash"] != weather.digest) & ~old["is_outdated"]]
        if old.empty:
            return
        variants = {variant_label(changes) for _, changes in study.variants()}
        old = old[old["is_best"] | old["variant"].isin(variants)]
        designs = self._old.source.designs(old["case_id"])
        cases = [
            Case(row.case_id, row.design, row.variant, designs[row.case_id])
            for row in old.itertuples()
        ]
        size = batch_size(weather, False, len(cases))
        for start in range(0, len(cases), size):
            yield Batch(site, weather, cases[start : start + size], hourly=False, is_earlier=True)

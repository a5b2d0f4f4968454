"""A run whose cases are samples of uncertain inputs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from pipelines.analyses.sampling import Sample, draw, possible_years, summarise, swings, tornado
from pipelines.comparison.mean_years import mean_years, year_columns
from pipelines.money.useful_heat import all_with_heat_sold
from pipelines.runner.job import Job
from pipelines.simulation.cases import Batch, Case, CaseLabel, short_hash
from pipelines.store.selection import Selection
from pipelines.store.stored_cases import StoredCases
from pipelines.study.analysis_settings import YEAR, applied
from pipelines.study.analysis_studies import inputs_of
from pipelines.study.plan import variant_of
from pipelines.study.sweep import SAMPLE, variant_label
from pvte_common.doubts import at_site, noted
from pvte_common.errors import InputError
from weather import Weather


class _Drawn(NamedTuple):
    heading: dict[str, Any]
    inputs: dict[str, str]
    samples: list[Sample]
    swings: list[Sample]


class UncertaintyJob(Job):
    """The samples are ordinary cases, so an interrupted run resumes. The results come last."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._drawn: list[_Drawn] = []

    def _cases_in_run(self) -> int:
        settings = self.study.uncertainty
        assert settings
        inputs = (len(inputs_of(settings, design)) for design in self.study.designs.values())
        of_site = sum(2 + settings.samples * (count + 2) + 2 * count for count in inputs)
        return len(self.study.sites) * of_site

    def _site_batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        settings = self.study.uncertainty
        assert settings
        years = [weather]
        if settings.with_defaults or YEAR in settings.inputs:
            years = possible_years(self.study.sites[site], weather)
            if len(years) == 1:
                text = "Its weather is one year, so the spread between years is left out."
                for name in self.study.designs:
                    self._record.add_doubts(site, name, at_site(site, [noted("one_year", text)]))
        yield from super()._site_batches(site, weather)
        for name, design in self.study.designs.items():
            inputs = inputs_of(settings, design, weather.irradiation_uncertainty)
            samples = draw(inputs, settings.samples, settings.seed, len(years))
            heading = self._heading(site, weather, name)
            heading["question_id"] = short_hash(heading["case_id"], settings.model_dump_json())
            drawn = _Drawn(heading, inputs, samples, swings(inputs, len(years)))
            self._drawn.append(drawn)
            for place, year in enumerate(years):
                of_year = [sample for sample in (*samples, *drawn.swings) if sample.year == place]
                yield from self._lacking(site, year, self._cases_of(site, year, name, of_year))

    def _cases_of(
        self, site: str, weather: Weather, name: str, samples: list[Sample]
    ) -> Iterator[Case]:
        design = self.study.designs[name]
        prices = self.study.prices_of_trials(name)
        seen = set()  # samples that differ only in their prices are one case
        for sample in samples:
            label = f"{SAMPLE} {variant_label(sample.values)}"
            try:
                variant, sample.prices = applied(design, prices, sample.values)
                sample.case_id = self._identities.of(site, weather, name, variant_of(variant, {}))
            except InputError as error:
                self._record.add(site, CaseLabel(None, name, label), "failed", str(error))
                continue
            if sample.case_id not in seen:
                seen.add(sample.case_id)
                yield Case(sample.case_id, name, label, variant)

    def _finish(self) -> None:
        self._record.commit()
        if not self._drawn:
            return
        source = StoredCases(self.run.out, Selection(self.run.run_id))
        cases = mean_years(year_columns(source.years(with_trials=True)))
        rows = pd.DataFrame(all_with_heat_sold(cases, self.study.economics))
        stored = set(rows["case_id"])
        for heading, inputs, samples, one_by_one in self._drawn:
            if lost := sum(sample.case_id not in stored for sample in (*samples, *one_by_one)):
                self.run.failures.append(
                    f"{heading['site']}, {heading['design']}: {lost} of {len(samples)} samples "
                    "failed, and the rest would give a biased result. Narrow the distributions."
                )
            else:
                row = (
                    heading
                    | summarise(inputs, samples, rows)
                    | {"tornado": tornado(one_by_one, rows)}
                )
                self._store_analysis("uncertainties", [row])

"""A run whose cases are samples of uncertain inputs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from _pvte_shared.errors import InputError
from pipelines._analysis.compare import every_case
from pipelines._analysis.uncertainty import Sample, draw, summarise
from pipelines._run.job import Job
from pipelines._simulate.cases import Batch, Case, Label, short_hash
from pipelines._simulate.years import possible_years
from pipelines._study.asking import inputs_of
from pipelines._study.questions import YEAR, applied
from pipelines._study.study import variant_of
from pipelines._study.sweep import SAMPLE, variant_label
from pvte_core import Design
from weather import Weather


class _Drawn(NamedTuple):
    heading: dict[str, Any]
    inputs: dict[str, str]
    samples: list[Sample]


class SamplesJob(Job):
    """The samples are ordinary cases, so an interrupted run resumes. The answers come last."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._drawn: list[_Drawn] = []

    def _cases_in_run(self) -> int:
        question = self.study.uncertainty
        assert question
        inputs = (len(inputs_of(question, design)) for design in self.study.designs.values())
        return len(self.study.sites) * sum(1 + question.samples * (count + 2) for count in inputs)

    def _site_batches(self, site: str, weather: Weather) -> Iterator[Batch]:
        question = self.study.uncertainty
        assert question
        yield from self._new_cases(site, weather)
        years = [weather]
        if question.with_defaults or YEAR in question.inputs:
            years = possible_years(site, self.study.sites[site], weather)
            if len(years) == 1:
                self.run.warnings.append(
                    f"{site}: Its weather is one year, so the years' spread is left out."
                )
        for name, design in self.study.designs.items():
            inputs = inputs_of(question, design)
            samples = draw(inputs, question.samples, question.seed, len(years))
            heading = self._heading(site, weather, name)
            heading["question_id"] = short_hash(heading["case_id"], question.model_dump_json())
            self._drawn.append(_Drawn(heading, inputs, samples))
            for place, year in enumerate(years):
                of_year = [sample for sample in samples if sample.year == place]
                yield from self._lacking(
                    site, year, self._cases_of(site, year, name, design, of_year)
                )

    def _cases_of(
        self, site: str, weather: Weather, name: str, design: Design, samples: list[Sample]
    ) -> Iterator[Case]:
        for sample in samples:
            label = f"{SAMPLE} {variant_label(sample.values)}"
            try:
                variant, sample.prices = applied(design, self.study.economics, sample.values)
                sample.case_id = self._identify(site, weather, name, variant_of(variant, {}))
            except InputError as error:
                self._record.add(site, Label(None, name, label), "failed", str(error))
            else:
                yield Case(sample.case_id, name, label, variant)

    def _finish(self) -> None:
        self._record.commit()
        if not self._drawn:
            return
        rows = every_case(self.run.out, self.run.run_id)
        stored = set(rows["case_id"])
        for heading, inputs, samples in self._drawn:
            if lost := sum(sample.case_id not in stored for sample in samples):
                self.run.failures.append(
                    f"{heading['site']}, {heading['design']}: {lost} of {len(samples)} samples "
                    "failed, and the rest would give a biased answer. Narrow the distributions."
                )
            else:
                self._answer("uncertainties", [heading | summarise(inputs, samples, rows)])

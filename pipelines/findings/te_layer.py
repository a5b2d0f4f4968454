"""What the TE layers of a comparison do to the energy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pipelines.findings.finding import Finding, Groups, named
from pvte_common.number_formats import Span, compared_with, span

_RIVAL = "PV with the heat sink only"


@dataclass(frozen=True)
class NetGain:
    kwh_m2_aperture: Span
    share: Span | None  # of the yield of PV with the heat sink only, if that has any

    def __str__(self) -> str:
        if self.share:
            return compared_with(self.share, _RIVAL)
        return f"{span(self.kwh_m2_aperture, '.3g')} kWh/m² a year"


@dataclass(frozen=True)
class NoLayerGains(Finding):
    beats_reference: bool  # some hybrid does, through its heat sink

    def _sentences(self) -> Iterator[str]:
        yield "Adding a thermoelectric (TE) layer gives no net gain."
        if self.beats_reference:
            yield "Any gain is the heat sink's."


@dataclass(frozen=True)
class LayerEffect(Finding):
    effect: Literal["adds", "negligible", "generator_loses", "cooler_loses"]
    cases: Groups
    gain: NetGain
    at_best_current: Span | None = None  # a cooler's gain as a fraction, were it run for most power

    def _sentences(self) -> Iterator[str]:
        names = named(self.cases)
        claim = {
            "adds": f"The TE layer of {names} adds energy",
            "negligible": f"The TE layer of {names} adds almost nothing",
            "generator_loses": f"The thermoelectric generator (TEG) in {names} loses energy",
            "cooler_loses": f"The thermoelectric cooler (TEC) in {names} loses energy",
        }[self.effect]
        yield f"{claim}: {self.gain}."
        if self.at_best_current:
            at_best = compared_with(self.at_best_current, _RIVAL)
            yield f"At each hour's best current, cooling or generating, it would give {at_best}."


@dataclass(frozen=True)
class ReferenceYieldsMore(Finding):
    """Their TE layers gain, and yet their heat sinks or optics lose more."""

    cases: Groups

    def _sentences(self) -> Iterator[str]:
        yield f"The reference PV module still yields more than {named(self.cases)}."


@dataclass(frozen=True)
class OpticsGain(Finding):
    cases: Groups
    part: Literal["cover", "splitter"]

    def _sentences(self) -> Iterator[str]:
        yield (
            f"The {self.part} of {named(self.cases)} raises the yield by itself, so {_RIVAL} has "
            "it too, and the TE layer is not credited with that gain."
        )


@dataclass(frozen=True)
class SweepOutcome(Finding):
    design: str
    sites: int
    cases: int
    gaining: int
    losing: int
    gain: NetGain | None  # of those that gain
    loss: NetGain | None

    def _sentences(self) -> Iterator[str]:
        counted = f"variants of {self.design}"
        if self.sites > 1:
            counted = f"cases of {self.design} at {self.sites} sites"
        if not self.gaining:
            yield f"None of the {self.cases} {counted} gains: {self.loss}."
        else:
            yield f"{self.gaining} of {self.cases} {counted} gain energy: {self.gain}."
            if self.losing:
                yield f"The TE layer loses energy in {self.losing}: {self.loss}."
        invalid = self.cases - self.gaining - self.losing
        if invalid:
            yield f"Those that are not valid, {invalid} in all, do not count as gaining."


@dataclass(frozen=True)
class BestLayerPrice(Finding):
    """The TE layer that could cost the most and still pay. Money is for each m² of cell."""

    site: str
    design: str  # with its variant's values
    break_even_per_m2: float
    capex_per_m2: float
    currency: str

    def _sentences(self) -> Iterator[str]:
        yield (
            f"The TE layer that is worth most, that of {self.design} at {self.site}, breaks even "
            f"at a CAPEX of {self.break_even_per_m2:.2f} {self.currency}/m² of cell, and it costs "
            f"{self.capex_per_m2:.0f} {self.currency}/m²."
        )

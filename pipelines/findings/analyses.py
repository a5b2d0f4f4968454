"""What an optimisation, a threshold or an uncertainty analysis found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pipelines.findings.finding import NEGLIGIBLE, Finding
from pipelines.study.analysis_settings import ZT
from pvte_common.number_formats import (
    Span,
    against_flat_silicon,
    energy,
    percent,
    rounded,
    some_names,
)
from pvte_common.wording import listed

CLAIMS = {  # by criterion: who does what
    "gain": ("TE layer", "gains energy"),
    "pays": ("TE layer", "has a positive NPV"),
    "silicon": ("design", "yields more than flat silicon on the same mount"),
}


@dataclass(frozen=True)
class OfCase(Finding):
    site: str
    design: str

    def __str__(self) -> str:
        return f"{self.design} at {self.site}: {super().__str__()}"


@dataclass(frozen=True)
class NoValidCase(OfCase):
    reason: str

    def _sentences(self) -> Iterator[str]:
        yield "No case is valid, so there is no conclusion."
        yield self.reason


@dataclass(frozen=True)
class UncheckedAnalysis(OfCase):
    run_id: str

    def _sentences(self) -> Iterator[str]:
        yield "An older pvte stored this analysis without checking that its cases are valid."
        yield f"`pvte rerun {self.run_id}` repeats it."


@dataclass(frozen=True)
class BestTrial(OfCase):
    objective: str
    has_layer: bool
    no_layer_is_best: bool
    te_gain_kwh_m2: float
    gain_over_sink: float | None
    gain_over_flat_silicon: float | None
    mount: str
    lcoe_over_flat_silicon: float | None  # a ratio
    on_bounds: dict[str, str]
    limited_by: str | None
    reservation: str | None

    def _sentences(self) -> Iterator[str]:
        if self.has_layer:
            yield self._about_layer()
        if self.gain_over_flat_silicon is not None:
            over = Span.of(self.gain_over_flat_silicon)
            yield f"The best trial {against_flat_silicon(over, self.mount)}."
        if self.lcoe_over_flat_silicon:
            ratio = rounded(self.lcoe_over_flat_silicon, ".2g")
            yield f"Its LCOE is {ratio} times that of flat silicon on its cheaper mount."
        ends = [f"the {side} bound of {key}" for key, side in self.on_bounds.items()]
        place = f"on {' and '.join(ends)}" if ends else "within the bounds"
        yield f"The best trial lies {place}."
        if self.reservation:
            yield f"No trial can be recommended. {self.reservation}"
        elif self.limited_by:
            yield f"Other trials would do better, but are ruled out. {self.limited_by}"

    def _about_layer(self) -> str:
        if self.no_layer_is_best:
            merits = {"cost": "has an LCOE at least as low", "npv": "has an NPV at least as high"}
            why = merits.get(self.objective, "yields no less")
            return f"The best design has no TE layer at all: PV with the heat sink only {why}."
        if self.gain_over_sink is None:
            return f"The best TE layer adds {energy(self.te_gain_kwh_m2)} kWh/m² of cell a year."
        gain = f"{percent(self.gain_over_sink)} % against PV with the heat sink only"
        if self.gain_over_sink < NEGLIGIBLE:
            return f"Even the best TE layer adds almost nothing: {gain}."
        return f"The best TE layer adds energy: {gain}."


@dataclass(frozen=True)
class Crossing:
    """Where in its range a parameter meets the criterion."""

    holds: Literal["above", "below", "everywhere", "nowhere"]
    value: float | None
    low: float
    high: float
    beats_reference: bool
    other_value: float | None  # of the second parameter, on a frontier


@dataclass(frozen=True)
class Threshold(OfCase):
    key: str
    other_key: str | None
    criterion: str
    crossings: tuple[Crossing, ...]  # of a frontier, its two ends
    zt_by_cell: dict[str, float | None]  # the ZT that a type of cell needs; None is out of range
    zt_above_by_cell: dict[str, float]  # where only a lower bound of that is known
    highest_value: float
    gain_over_flat_silicon: Span | None  # at the threshold if there is one, or else at best
    mount: str | None
    legs_optimized: bool
    reservation: str | None

    def _sentences(self) -> Iterator[str]:
        if self.zt_by_cell or self.zt_above_by_cell:
            yield from self._by_cell()
        else:
            yield from map(self._about, self.crossings)
        if self.gain_over_flat_silicon:
            is_found = any(each.value is not None for each in self.crossings)
            where = "There" if is_found or any(self.zt_by_cell.values()) else "At best"
            against = against_flat_silicon(self.gain_over_flat_silicon, self.mount)
            yield f"{where} the design {against}."
        if self.legs_optimized:
            yield "The legs have their best length and fill factor at each value."
        if self.reservation:
            yield f"Not every value can be recommended. {self.reservation}"

    def _by_cell(self) -> Iterator[str]:
        subject, does = CLAIMS[self.criterion]
        needs = [f"{zt:.2g} with {cell}" for cell, zt in self.zt_by_cell.items() if zt]
        never = [cell for cell, zt in self.zt_by_cell.items() if not zt]
        if needs:
            yield f"The {subject} {does} once the ZT is about {some_names(needs, 'cells')}."
        for bound in dict.fromkeys(self.zt_above_by_cell.values()):
            alike = [cell for cell, zt in self.zt_above_by_cell.items() if zt == bound]
            yield f"It takes a ZT of more than {bound:.2g} with {listed(alike, 'or')}."
        if never:
            verb = {"gain": "gains energy", "pays": "pays", "silicon": "beats flat silicon"}
            cells = listed(never, "or")
            yield f"No ZT up to {self.highest_value:g} {verb[self.criterion]} with {cells}."

    def _about(self, crossing: Crossing) -> str:
        clause = self._where_it_holds(crossing)
        if self.other_key:
            return f"At {self.other_key} = {crossing.other_value:.3g} {clause}."
        return f"{clause[0].upper()}{clause[1:]}."

    def _where_it_holds(self, crossing: Crossing) -> str:
        claim = " ".join(["the", *CLAIMS[self.criterion]])
        key = "the material's ZT" if self.key == ZT else self.key
        if crossing.value is None:
            values = f"value of {key} from {crossing.low:g} to {crossing.high:g}"
            if crossing.holds == "everywhere":
                return f"{claim} at every {values}"
            return f"there is no {values} at which {claim}"
        claim = f"{claim} only with {key} {crossing.holds} {crossing.value:.3g}"
        if crossing.beats_reference:
            return claim
        return f"{claim}, where the reference PV module yields more"


@dataclass(frozen=True)
class BestMaterial(Finding):
    """It follows a frontier of ZT against the cell."""

    material: str
    zt: float

    def _sentences(self) -> Iterator[str]:
        yield "Only the temperature coefficient of each type of PV cell is counted."
        yield f"The best bundled material, {self.material}, has a ZT of {self.zt:.1f} at 25 °C."


@dataclass(frozen=True)
class Uncertainty(OfCase):
    """`answer` and the probabilities are None for a design with no TE layer."""

    answer: Literal["yes", "silicon", "no", "gains_only", "uncertain", "unpriced"] | None
    samples: int
    probability_of_gain: float | None
    probability_of_paying: float | None
    gain_drivers: dict[str, float]  # shares of the variance
    gain_over_flat_silicon: float | None
    mount: str | None
    ac_p50: float
    ac_p90: float
    ac_drivers: dict[str, float]
    invalid_share: float
    reservation: str | None

    def _sentences(self) -> Iterator[str]:
        if self.answer:
            yield {
                "yes": "The TE layer is worth building.",
                "silicon": "The TE layer pays on this design, but flat silicon yields more.",
                "no": "The TE layer is not worth building.",
                "gains_only": "The TE layer may gain energy, but it does not pay for itself.",
                "uncertain": "Whether the TE layer is worth building is uncertain.",
                "unpriced": "The TE layer may gain energy, but it has no price.",
            }[self.answer]
            gains = probability(self.probability_of_gain or 0, self.samples)
            yield f"The probability that it gains energy is {gains}."
        if self.probability_of_paying is not None:
            pays = probability(self.probability_of_paying, self.samples)
            yield f"The probability that its net present value (NPV) is positive is {pays}."
        if self.gain_drivers:
            yield f"The net TE gain depends most on {_drivers(self.gain_drivers)}."
        if self.gain_over_flat_silicon is not None:
            against = against_flat_silicon(Span.of(self.gain_over_flat_silicon), self.mount)
            yield f"In the median sample the design {against}."
        p50 = energy(self.ac_p50)
        yield f"The AC energy has a P50 of {p50} and a P90 of {energy(self.ac_p90)} kWh/m²."
        if self.ac_drivers:
            yield f"That depends most on {_drivers(self.ac_drivers)}."
        if self.invalid_share:
            share = max(100 * self.invalid_share, 1)
            yield f"{share:.0f} % of the samples are not valid, and count as failures."
        elif self.reservation:
            yield "Some samples cannot be recommended."
        if self.reservation:
            yield self.reservation


def probability(share: float, samples: int) -> str:
    """Write a probability, no more certain than so many samples can make it."""
    least = max(1, math.ceil(300 / (2 * samples)))  # per cent, by the rule of three
    if share == 0:
        return f"under {least} %"
    if share == 1:
        return f"over {100 - least} %"
    return f"{min(max(100 * share, 1), 99):.0f} %"


def _drivers(shares: dict[str, float]) -> str:
    return listed(f"{key} ({100 * share:.0f} %)" for key, share in shares.items())

"""Which build is best, and which cases cannot count."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pipelines.findings.finding import Finding, Groups, named
from pvte_common.number_formats import (
    MOUNTS,
    Span,
    against_flat_silicon,
    compared_with,
    some_names,
    span,
)


@dataclass(frozen=True)
class Build:
    """A design, or one of the simpler builds that it is measured against."""

    kind: Literal["reference", "sink_only", "hybrid", "flat_silicon"]
    design: str = ""  # with the values of its variant that matter to this build
    is_the_design: bool = True
    mount: str = "fixed"  # of flat silicon

    def __str__(self) -> str:
        if self.kind == "flat_silicon":
            return f"flat silicon on a {MOUNTS[self.mount]}"
        if self.kind == "hybrid":
            return f"the hybrid {self.design}"
        if self.kind == "sink_only":
            without_layer = f"PV with the heat sink of {self.design} and no TE layer"
            return self.design if self.is_the_design else without_layer
        if self.is_the_design:
            return f"the reference PV module, {self.design}"
        return f"the PV module of {self.design} with no TE layer or heat sink"


@dataclass(frozen=True)
class Winner(Finding):
    build: Build
    sites: tuple[str, ...]
    is_everywhere: bool

    @property
    def _places(self) -> str:
        return "every site" if self.is_everywhere else some_names(self.sites, "sites")


@dataclass(frozen=True)
class MostEnergy(Winner):
    kwh_m2_aperture: Span
    over_reference: Span | None  # a fraction
    extra_kwh_cost: Span | None  # of its last part
    price: float | None
    currency: str
    is_quoted: bool = False

    def _sentences(self) -> Iterator[str]:
        yield (
            f"The most DC energy per m² at {self._places} comes from {self.build}: "
            f"{span(self.kwh_m2_aperture, '.3g')} kWh/m² a year."
        )
        if self.over_reference:
            yield f"It is {compared_with(self.over_reference, 'the reference PV module')}."
        if self.extra_kwh_cost:
            part = "TE layer" if self.build.kind == "hybrid" else "heat sink"
            basis = " at its share of the quote" if self.is_quoted else ""
            yield (
                f"Each extra kWh from its {part} costs {span(self.extra_kwh_cost, '.2g')} "
                f"{self.currency}{basis}, and is worth {self.price:g} {self.currency}."
            )


@dataclass(frozen=True)
class LowestLcoe(Winner):
    lcoe: Span
    currency: str

    def _sentences(self) -> Iterator[str]:
        yield (
            f"For the cheapest energy at {self._places}, build {self.build}: its levelised cost "
            f"of energy (LCOE) is {span(self.lcoe, '.2g')} {self.currency}/kWh."
        )


@dataclass(frozen=True)
class HighestNpv(Winner):
    """Where heat earns money, a net cost for each kWh of electricity would rank the wrong way."""

    npv_per_m2: Span
    currency: str
    has_demand: bool

    def _sentences(self) -> Iterator[str]:
        earns = "Heat earns money, so" if self.has_demand else "If all the heat is used and paid,"
        yield (
            f"{earns} the builds are ranked by NPV. At {self._places} the whole "
            f"plant's is highest for {self.build}: {span(self.npv_per_m2, '.3g')} "
            f"{self.currency}/m²."
        )


@dataclass(frozen=True)
class OtherWinners(Finding):
    by: Literal["energy", "money"]
    sites: tuple[str, ...]

    def _sentences(self) -> Iterator[str]:
        best = "gives the most energy" if self.by == "energy" else "is the best buy"
        yield f"At {some_names(self.sites, 'sites')} another option {best}."
        yield "`pvte compare --format csv` has every case."


@dataclass(frozen=True)
class NothingToBuild(Finding):
    has_valid_case: bool

    def _sentences(self) -> Iterator[str]:
        if self.has_valid_case:
            yield "No case can be recommended."
        else:
            yield "No case is valid, so none is ranked, priced or recommended."


@dataclass(frozen=True)
class AgainstSilicon(Finding):
    cases: Groups
    gain: Span  # DC energy, as a fraction
    mount: str | None  # on which both stand; None if it differs between the cases
    lcoe: Span | None
    silicon_lcoe: Span | None
    silicon_mount: str | None  # on which flat silicon is cheapest
    currency: str

    def _sentences(self) -> Iterator[str]:
        yield about_silicon_energy(self)
        if self.lcoe and self.silicon_lcoe:
            mount = MOUNTS.get(self.silicon_mount or "")
            where = f"on a {mount}" if mount else "on its cheaper mount"
            yield (
                f"Its LCOE is {span(self.lcoe, '.2g')} {self.currency}/kWh, and that of flat "
                f"silicon {where} is {span(self.silicon_lcoe, '.2g')} {self.currency}/kWh."
            )


def about_silicon_energy(found: AgainstSilicon) -> str:
    subject = "The design" if len(found.cases) == 1 else "Each of"
    return f"{subject} {named(found.cases)} {against_flat_silicon(found.gain, found.mount)}."


@dataclass(frozen=True)
class Exclusion(Finding):
    """It explains the marks * and ? in the tables."""

    cases: Groups
    is_valid: bool
    reason: str

    def _sentences(self) -> Iterator[str]:
        mark = "? Not recommended" if self.is_valid else "* Not valid, so not ranked or priced"
        yield f"{mark}: {named(self.cases)}."
        yield self.reason


@dataclass(frozen=True)
class AssumedSink(Finding):
    cases: Groups

    def _sentences(self) -> Iterator[str]:
        yield f"The heat sink of {named(self.cases)} is only an assumed factor."

"""How the sites differ, and where their heat goes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipelines.findings.finding import Finding, Groups, named
from pvte_common.number_formats import Span, change, some_names, span
from pvte_common.wording import listed

PART_NAMES = {
    "irradiation": "irradiation",
    "reflection_low_light": "reflection and low light",
    "temperature": "cell temperature",
    "addon": "the add-on",
}


@dataclass(frozen=True)
class SiteRanking(Finding):
    """Sites are level if they differ by less than their weather's uncertainty."""

    design: str
    best: tuple[str, ...]
    best_kwh_m2_aperture: Span
    others: tuple[str, ...]
    others_kwh_m2_aperture: Span | None

    def _sentences(self) -> Iterator[str]:
        yield about_best_sites(self)
        if self.others_kwh_m2_aperture:
            kwh = span(self.others_kwh_m2_aperture, ".0f")
            yield f"The yield is lower at {some_names(self.others, 'sites')}: {kwh} kWh/m²."


def about_best_sites(ranking: SiteRanking) -> str:
    names = some_names(ranking.best, "sites")
    kwh = span(ranking.best_kwh_m2_aperture, ".0f")
    if len(ranking.best) == 1:
        return f"The best site for {ranking.design} is {names}, with {kwh} kWh/m²."
    return (
        f"For {ranking.design}, {names} are level at {kwh} kWh/m², within their weather's "
        "uncertainty."
    )


@dataclass(frozen=True)
class SiteDifference(Finding):
    """DC energies are in kWh/m² of aperture, and the parts add up to the difference."""

    design: str
    site: str
    against_site: str
    difference: float
    parts: dict[str, float]

    def _sentences(self) -> Iterator[str]:
        more = "more" if self.difference >= 0 else "less"
        parts = [
            f"{change(kwh)} from {PART_NAMES[name]}" for name, kwh in self.parts.items() if kwh
        ]
        text = (
            f"At {self.site}, {self.design} yields {abs(self.difference):.1f} kWh/m² {more} than "
            f"at {self.against_site}"
        )
        yield f"{text}: {listed(parts)}." if parts else f"{text}."


@dataclass(frozen=True)
class DominantLoss(Finding):
    design: str
    loss: str
    sites: tuple[str, ...]
    is_everywhere: bool
    share: Span | None  # of the heat lost in sunlit hours

    def _sentences(self) -> Iterator[str]:
        return about_dominant_losses([self])


def about_dominant_losses(losses: Sequence[DominantLoss]) -> Iterator[str]:
    """Give one design's dominant losses in one sentence."""
    clauses = []
    for each in losses:
        path = "its sink" if each.loss == "sink" else each.loss.replace("_", " ")
        where = "" if each.is_everywhere else f" at {some_names(each.sites, 'sites')}"
        size = f" ({span(each.share, lambda part: f'{100 * part:.0f}')} %)" if each.share else ""
        clauses.append(path + where + size)
    if clauses:
        yield f"The largest heat loss of {losses[0].design} is {', and '.join(clauses)}."


@dataclass(frozen=True)
class AnnualYield(Finding):
    """The answer where no design has an add-on."""

    design: str
    sites: tuple[str, ...]
    ac_kwh_m2_aperture: Span
    specific_yield_kwh_kwp: Span | None
    has_others: bool = False

    def _sentences(self) -> Iterator[str]:
        text = f"The design {self.design} yields {span(self.ac_kwh_m2_aperture, '.3g')} kWh/m² AC"
        if self.specific_yield_kwh_kwp:
            text += f" ({span(self.specific_yield_kwh_kwp, '.0f')} kWh/kWp)"
        yield f"{text} a year at {some_names(self.sites, 'sites')}."
        yield "No design has a heat sink or a TE layer, so there is no add-on to judge."
        if self.has_others:
            yield "--against DESIGN sets the designs against one of them."


@dataclass(frozen=True)
class Facing(Finding):
    """An azimuth that was set. PVGIS and PVsyst count theirs from the south."""

    cases: Groups
    azimuth: float
    facing: str

    def _sentences(self) -> Iterator[str]:
        yield f"The modules of {named(self.cases)} are facing {self.facing} ({self.azimuth:g}°)."


@dataclass(frozen=True)
class WeatherOrigin(Finding):
    synthetic: tuple[str, ...]
    estimated: tuple[str, ...]
    is_all_synthetic: bool

    def _sentences(self) -> Iterator[str]:
        whose = "" if self.is_all_synthetic else f" of {some_names(self.synthetic, 'sites')}"
        yield f"The weather{whose} is synthetic, made from monthly means."
        if self.estimated:
            yield f"The irradiation of {some_names(self.estimated, 'sites')} is an estimate."

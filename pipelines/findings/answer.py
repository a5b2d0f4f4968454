"""The answer over a whole comparison."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.findings.finding import Finding, Groups, named
from pvte_common.number_formats import some_names


@dataclass(frozen=True)
class Answer(Finding):
    """The verdicts of several sites or designs, in short."""

    sites: tuple[str, ...]  # those with a priced add-on
    worth_it: Groups
    sink_only: Groups  # the heat sink pays, and better without the TE layer
    silicon: Groups
    unproven: Groups
    if_heat_used: Groups
    unpriced: Groups
    other_variants: Groups = ()  # worth it, although their design's best variant is not

    def _sentences(self) -> Iterator[str]:
        if self.unpriced:
            yield f"The add-on of {named(self.unpriced)} has no price, and so no verdict."
        if not self.sites:
            if not self.unpriced:
                yield "No add-on can be judged, since none is valid beside a simpler build."
            return
        if self.worth_it:
            yield f"The add-on is worth buying for {named(self.worth_it)}."
        if self.sink_only:
            yield f"The heat sink of {named(self.sink_only)} is worth buying, but not the TE layer."
        if self.other_variants:
            names = named(self.other_variants)
            yield f"The add-on is worth buying for {names}, which the table does not show."
        if self.if_heat_used:
            yield (
                f"The add-on of {named(self.if_heat_used)} pays only if enough of its heat is "
                "used: give economics.heat_demand."
            )
        if not (self.worth_it or self.sink_only or self.other_variants or self.if_heat_used):
            places = some_names(self.sites, "sites", "or")
            yield f"No {'other ' if self.unpriced else ''}add-on is worth buying at {places}."
        if self.silicon:
            yield f"The add-on of {named(self.silicon)} pays, but flat silicon pays more."
        if self.unproven:
            yield f"The add-on of {named(self.unproven)} would pay, but cannot be recommended."


@dataclass(frozen=True)
class AnswerAgainst(Finding):
    """The verdicts of several sites or designs against one design, in short."""

    against: str
    sites: tuple[str, ...]
    by_answer: dict[str, Groups]

    def _sentences(self) -> Iterator[str]:
        claims = {
            "yes": "Buy {} in place of {}.",
            "sink_only": "Do not buy {} in place of {}, unless the TE layer is left out.",
            "if_cheaper": "Whether {} beats {} depends on a price that is not known: give a quote.",
            "if_heat_used": "Only if enough of its heat is used does {} beat {}.",
            "silicon": "Although {} would beat {}, flat silicon pays more.",
            "unproven": "Although {} would beat {}, that cannot be recommended.",
            "unpriced": "There is no verdict on {} against {}, as a price is in doubt.",
        }
        found = [answer for answer in claims if answer in self.by_answer]
        for answer in found:
            yield claims[answer].format(named(self.by_answer[answer]), self.against)
        if "no" in self.by_answer:
            places = some_names(self.sites, "sites", "or")
            other = "other " if found else ""
            yield f"No {other}design is a better buy than {self.against} at {places}."
        elif not found:
            yield f"No design can be judged against {self.against}, as the two are not both valid."

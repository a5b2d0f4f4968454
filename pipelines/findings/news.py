"""What a site's last run has brought."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.findings.finding import Finding
from pvte_common.number_formats import Span, change, compared_with, energy
from pvte_common.wording import counted, listed

_MOST_MONTHS_TOLD = 6
_AS_USUAL = 0.0005


@dataclass(frozen=True)
class Month:
    """DC energies are in kWh/m² of cell. Without the same month of another year, three are None."""

    year: int
    month: int
    net_kwh_m2: float
    typical_net_kwh_m2: float | None
    from_irradiation: float | None
    from_temperature: float | None

    @property
    def name(self) -> str:
        return f"{MONTH_NAMES[self.month - 1]} {self.year}"

    def in_words(self, design: str) -> str:
        text = f"In {self.name}, {design} yielded {energy(self.net_kwh_m2)} kWh/m²"
        if not self.typical_net_kwh_m2:
            return f"{text}; no other year has that month yet."
        difference = (self.net_kwh_m2 - self.typical_net_kwh_m2) / abs(self.typical_net_kwh_m2)
        if abs(difference) < _AS_USUAL:
            return f"{text}, as usual."
        return (
            f"{text}, {compared_with(Span.of(difference), 'usual')}: "
            f"{change(round(self.from_irradiation or 0, 2))} from irradiation and "
            f"{change(round(self.from_temperature or 0, 2))} from temperature."
        )


MONTH_NAMES = """January February March April May June July August September October November
    December""".split()  # noqa: SIM905 (the module calendar would follow the locale)


@dataclass(frozen=True)
class News(Finding):
    """The months that one run brought to a site, and the verdicts that it changed."""

    site: str
    design: str  # whose yield is told
    months: tuple[Month, ...]  # the whole months that arrived
    revised: tuple[Month, ...]  # earlier ones, whose weather the source has corrected
    latest: Month | None  # None unless the weather has a whole month of real dates
    is_first: bool  # no earlier run has the site
    changed_designs: tuple[str, ...]
    changed_verdicts: dict[str, tuple[str | None, str | None]]  # before and now, by design

    def _sentences(self) -> Iterator[str]:
        yield from self._about_weather()
        if self.changed_designs:
            yield f"The parameters of {listed(self.changed_designs)} have changed."
        for design, answers in self.changed_verdicts.items():
            before, now = (f'"{answer}"' if answer else "none" for answer in answers)
            yield f"The verdict on {design} has changed from {before} to {now}."
        if not (self.changed_verdicts or self.is_first):
            yield "No verdict has changed."

    def _about_weather(self) -> Iterator[str]:
        months = self.months
        if months:
            count = counted(len(months), "whole month" if self.is_first else "new month")
            period = (
                listed(each.name for each in months)
                if len(months) <= 2
                else f"{months[0].name} to {months[-1].name}"
            )
            opening = "the history starts with" if self.is_first else "the weather has"
            yield f"At {self.site}, {opening} {count}: {period}."
            told = months[-1:] if self.is_first else months[-_MOST_MONTHS_TOLD:]
            yield from (each.in_words(self.design) for each in told)
        elif self.latest:
            yield f"At {self.site}, no new month has arrived since {self.latest.name}."
        else:
            yield f"At {self.site}, nothing is new: its weather has no whole month of real dates."
        if self.revised:
            names = [each.name for each in self.revised]
            which = (
                listed(names) if len(names) <= _MOST_MONTHS_TOLD else counted(len(names), "month")
            )
            yield f"The weather of {which} has been revised."

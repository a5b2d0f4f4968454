"""What perfect cooling would be worth: a yardstick for any cooler, and for any claim."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pipelines.findings.finding import Finding
from pvte_common.number_formats import Span, span, total
from pvte_common.wording import listed

_MOST_SITES_NAMED = 4


@dataclass(frozen=True)
class Ceiling(Finding):
    """The reference PV module with its cells never warmer than the air. Each figure is by site."""

    design: str | None  # whose module it is, where the designs have several
    sites: tuple[str, ...]
    gains: tuple[float, ...]  # of the first year's AC energy, as fractions
    break_even_per_m2: tuple[float, ...] | None  # of aperture; None if a price is in doubt
    currency: str

    def _sentences(self) -> Iterator[str]:
        module = f" of the module of {self.design}" if self.design else ""
        gains = self._by_site(self.gains, lambda gain: f"{100 * gain:.1f}")
        is_named = len(self.sites) <= _MOST_SITES_NAMED
        places = listed(self.sites) if is_named else f"{len(self.sites)} sites"
        text = (
            f"Perfect cooling{module}, to the air's temperature, would gain {gains} % at {places}"
        )
        if self.break_even_per_m2:
            prices = self._by_site(self.break_even_per_m2, total)
            text += f", and pay if under {prices} {self.currency}/m²"
        yield f"{text}."

    def _by_site(self, values: tuple[float, ...], write: Callable[[float], str]) -> str:
        if len(values) > _MOST_SITES_NAMED:
            return span(Span.of(values), write)
        return listed(map(write, values))

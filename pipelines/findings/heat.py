"""What water recovers, and whether a phase-change layer freezes again."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.findings.finding import Finding
from pvte_common.number_formats import Span, span, total


@dataclass(frozen=True)
class RecoveredHeat(Finding):
    """Heat is in kWh/m² of aperture a year, over the design's sites."""

    design: str
    heat: Span
    temp_outlet_mean_c: Span | None
    useful_heat: Span
    heat_temperature: float
    heat_price: float
    heat_demand: float | None  # kWh a day

    def _sentences(self) -> Iterator[str]:
        text = f"The water of {self.design} takes up {span(self.heat, total)} kWh/m² a year"
        if self.temp_outlet_mean_c:
            text += f", and leaves at {span(self.temp_outlet_mean_c, '.0f')} °C on average"
        yield f"{text}."
        useful = f"Of that heat, {span(self.useful_heat, total)} kWh/m²"
        warm = f"{self.heat_temperature:g} °C"
        if self.heat_price and self.heat_demand is not None:
            demand = f"{self.heat_demand:g} kWh a day"
            yield f"{useful} reach {warm} and meet the demand of {demand}, and so earn money."
        elif self.heat_price:
            yield f"{useful} reach economics.heat_temperature, {warm}, and earn money if used."
        else:
            yield f"{useful} reach {warm}. None earns money until economics.heat_price is set."


@dataclass(frozen=True)
class PcmStaysLiquid(Finding):
    design: str
    days: Span

    def _sentences(self) -> Iterator[str]:
        yield (
            f"The PCM of {self.design} fails to freeze again on {span(self.days, '.0f')} days a "
            "year, so it starts those days with less capacity."
        )

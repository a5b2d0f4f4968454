"""One solved case's mean year, for a search that must judge it before it is stored."""

from typing import Any

from pipelines._analysis.money import appraise
from pipelines._simulate.solve import SolvedCase
from pipelines._study.economics import Economics
from pvte_core._interface.designs import implied
from weather import Weather


def years_in(weather: Weather) -> float:
    calendar = weather.calendar
    return float(calendar.hours.sum() / 8760 if calendar.partial.any() else len(calendar.years))


def money_of(solved: SolvedCase, weather: Weather, prices: Economics) -> dict[str, float]:
    design, years = solved.case.design, years_in(weather)
    sums = {name: total / years for name, total in solved.totals.items()}
    case: dict[str, Any] = design.parameters() | implied.parts(design) | sums
    case["can_be_built"] = not design.sink.ideal and design.te.model in implied.BUILDABLE_LAYERS
    return {name: float(value) for name, value in appraise(case, prices).items()}

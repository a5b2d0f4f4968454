"""Cases that a search makes and judges before they are stored."""

from typing import Any, NamedTuple

from pipelines.money.useful_heat import with_heat_sold
from pipelines.simulation.batch_solver import SolvedCase, Solver
from pipelines.simulation.cases import Batch, Case, SearchTask
from pipelines.simulation.validity import Validity
from pipelines.study.economics import Economics
from pvte_common.errors import InputError
from pvte_core import Design


class Trial(NamedTuple):
    solved: SolvedCase
    figures: dict[str, Any]  # its mean year

    @property
    def validity(self) -> Validity:
        return Validity(self.figures["valid"], self.figures["exclusions"])

    @property
    def te_gain_kwh_m2(self) -> float:
        return float(self.figures["net_kwh_m2"] - self.figures["sink_only_kwh_m2"])


class Trials:
    def __init__(self, batch: Batch, task: SearchTask) -> None:
        self._batch, self._task, self._solver = batch, task, Solver(batch.weather)

    def solve(self, design: Design, label: str, prices: Economics | None = None) -> Trial:
        case = Case(self._task.case_id(self._batch, design), self._task.design_name, label, design)
        solved = self._solver.solve(case, hourly=False)
        figures = solved.annual_figures(self._batch.weather)
        return Trial(solved, with_heat_sold(figures, prices or self._task.economics))


def require_priceable(batch: Batch, task: SearchTask) -> None:
    """Refuse a search for money in which no trial could be priced."""
    if batch.weather.calendar.partial.all():
        raise InputError("Costs need a whole year of weather, and this has only a part. Give one.")
    if reason := task.design.te.why_unbuildable() or task.design.sink.why_unbuildable():
        raise InputError(f"{reason} So it cannot be priced. Choose another design.")

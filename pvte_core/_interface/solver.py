"""Solving many designs in one weather, as plain arrays."""

from pvte_core._physics.compiled import cached
from pvte_core._results.columns import Columns, dominant_codes, solve_columns
from pvte_core._results.exergy import EXERGY_TERMS
from pvte_core._results.ranges import ranges
from pvte_core._results.solve import TILT_WITHOUT_SITE
from pvte_core._solver.assembly import sideways_resistance, stack_of
from pvte_core._solver.problem import Problem
from pvte_core._solver.steps import Conditions, steps_of

__all__ = [
    "EXERGY_TERMS",
    "TILT_WITHOUT_SITE",
    "Columns",
    "Conditions",
    "Problem",
    "cached",
    "dominant_codes",
    "ranges",
    "sideways_resistance",
    "solve_columns",
    "stack_of",
    "steps_of",
]

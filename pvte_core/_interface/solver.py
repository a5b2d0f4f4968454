"""Solving many designs in one weather, as plain arrays."""

from pvte_core._physics.compiled import cached
from pvte_core._results.columns import Columns, dominant_codes, solve_columns
from pvte_core._results.exergy import EXERGY_TERMS
from pvte_core._solver.problem import Conditions, Problem, stack_of, steps_of

__all__ = [
    "EXERGY_TERMS",
    "Columns",
    "Conditions",
    "Problem",
    "cached",
    "dominant_codes",
    "solve_columns",
    "stack_of",
    "steps_of",
]

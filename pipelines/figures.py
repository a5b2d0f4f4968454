"""The report's figures. All but `stack` take a `Results`, and each returns a Matplotlib figure."""

from pipelines._report.charts import (
    cell_temperatures,
    energy_split,
    exergy_split,
    gains,
    monthly_yield,
    yields,
)
from pipelines._report.decisions import chances, fitted_rig, frontier, years
from pipelines._report.maps import (
    loss_calendar,
    loss_overview,
    loss_positions,
    loss_regimes,
    te_calendar,
)
from pipelines._report.stack import stack
from pipelines._report.sweeps import sweep

__all__ = [
    "cell_temperatures",
    "chances",
    "energy_split",
    "exergy_split",
    "fitted_rig",
    "frontier",
    "gains",
    "loss_calendar",
    "loss_overview",
    "loss_positions",
    "loss_regimes",
    "monthly_yield",
    "stack",
    "sweep",
    "te_calendar",
    "years",
    "yields",
]

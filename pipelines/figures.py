"""The figures of a run, or of a design. Each function returns a Matplotlib figure.

This list is also that of the kinds which `plot` draws.
"""

from pipelines.charts.analysis_charts import chances, fitted_rig, frontier, years
from pipelines.charts.climate_chart import climates
from pipelines.charts.day_chart import day
from pipelines.charts.energy_charts import (
    cell_temperatures,
    energy_split,
    exergy_split,
    gains,
    monthly_yield,
    yields,
)
from pipelines.charts.loss_diagram_chart import losses
from pipelines.charts.loss_maps import loss_calendar, loss_overview, loss_regimes, te_calendar
from pipelines.charts.position_map import loss_positions
from pipelines.charts.stack_drawing import stack
from pipelines.charts.sweep_chart import sweep
from pipelines.charts.verdict_charts import add_ons, waterfall

__all__ = [
    "add_ons",
    "cell_temperatures",
    "chances",
    "climates",
    "day",
    "energy_split",
    "exergy_split",
    "fitted_rig",
    "frontier",
    "gains",
    "loss_calendar",
    "loss_overview",
    "loss_positions",
    "loss_regimes",
    "losses",
    "monthly_yield",
    "stack",
    "sweep",
    "te_calendar",
    "waterfall",
    "years",
    "yields",
]

"""The report's figures. Each takes a `pipelines.Results` and returns a Matplotlib figure."""

from pipelines._report.charts import (
    cell_temperatures,
    energy_split,
    exergy_split,
    gains,
    monthly_yield,
    yields,
)
from pipelines._report.maps import (
    loss_calendar,
    loss_overview,
    loss_positions,
    loss_regimes,
    te_calendar,
)
from pipelines._report.sweeps import sweep

__all__ = [
    "cell_temperatures",
    "energy_split",
    "exergy_split",
    "gains",
    "loss_calendar",
    "loss_overview",
    "loss_positions",
    "loss_regimes",
    "monthly_yield",
    "sweep",
    "te_calendar",
    "yields",
]

from .analysis_charts import chances as chances
from .analysis_charts import fitted_rig as fitted_rig
from .analysis_charts import frontier as frontier
from .analysis_charts import years as years
from .climate_chart import climates as climates
from .cooling_chart import cooling as cooling
from .day_chart import day as day
from .energy_charts import cell_temperatures as cell_temperatures
from .energy_charts import energy_split as energy_split
from .energy_charts import exergy_split as exergy_split
from .energy_charts import gains as gains
from .energy_charts import monthly_gain as monthly_gain
from .energy_charts import monthly_yield as monthly_yield
from .energy_charts import yields as yields
from .history_chart import history as history
from .loss_diagram_chart import losses as losses
from .loss_maps import loss_calendar as loss_calendar
from .loss_maps import loss_overview as loss_overview
from .loss_maps import loss_regimes as loss_regimes
from .loss_maps import te_calendar as te_calendar
from .position_map import loss_positions as loss_positions
from .stack_drawing import stack as stack
from .sweep_chart import sweep as sweep
from .tornado_chart import tornado as tornado
from .verdict_charts import add_ons as add_ons
from .verdict_charts import waterfall as waterfall

__all__: list[str]

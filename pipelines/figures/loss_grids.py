"""The cells of the dominant-loss maps and their colours, for a figure and for a page."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array
from numpy.typing import ArrayLike, NDArray

from pipelines.comparison.comparison import Comparison
from pipelines.figures import style
from pipelines.findings.news import MONTH_NAMES
from pipelines.simulation.sums import IRRADIANCE_BIN, WIND_EDGES
from pvte_core.physics.constants import LOSSES, MECHANISMS
from pvte_core.results.dominant_loss import dominant_codes

Grid = NDArray[np.float64]
COLOURS = [*(style.MECHANISM_COLOURS[name] for name in MECHANISMS), style.UNSPLIT]  # -1 is last
LOSS_COLUMNS = [f"{name}_kwh_m2" for name in LOSSES]
SHARES_IN_A_KEY = 0.4, 0.6, 0.8
_FAINTEST, _FULLEST = 1 / 3, 0.8  # the dominant loss's share of the heat
_IRRADIANCES = np.arange(0, 1400, IRRADIANCE_BIN)


class MapAxis(NamedTuple):
    column: str
    bins: NDArray[Any]  # from the top, or from the left
    title: str
    ticks: dict[float, str]  # for a figure
    short_names: list[str]  # of each bin
    names: list[str]


AXES = {  # down, and across
    "loss_calendar": (
        MapAxis(
            "month",
            np.arange(1, 13),
            "Month",
            {0.5: "Jan", 3.5: "Apr", 6.5: "Jul", 9.5: "Oct"},
            [name[:3] for name in MONTH_NAMES],
            MONTH_NAMES,
        ),
        MapAxis(
            "hour",
            np.arange(24),
            "Local standard time (h)",
            {6: "6", 12: "12", 18: "18"},
            ["" if hour % 3 else str(hour) for hour in range(24)],
            [f"{hour} to {hour + 1} h" for hour in range(24)],
        ),
    ),
    "loss_regimes": (
        MapAxis(
            "wind_speed_min_m_s",
            WIND_EDGES[-2::-1],
            "Wind speed (m/s)",
            {8: "0", 6: "2", 4: "4", 2: "8"},
            [f"{low:g}" for low in WIND_EDGES[-2::-1]],
            [
                f"{low:g} to {high:g} m/s" if high < WIND_EDGES[-1] else f"Over {low:g} m/s"
                for low, high in pairwise(WIND_EDGES)
            ][::-1],
        ),
        MapAxis(
            "irradiance_min_w_m2",
            _IRRADIANCES,
            "POA irradiance (W/m²)",
            {0: "0", 2: "400", 4: "800", 6: "1200"},
            [f"{low:g}" for low in _IRRADIANCES],
            [f"{low:g} to {low + IRRADIANCE_BIN:g} W/m²" for low in _IRRADIANCES],
        ),
    ),
}


def map_rows(found: Comparison, table: str, site: str, design: str) -> pd.DataFrame:
    found.require(designs=design)
    rows = found.rows_of(table, site)
    return rows[rows["design"] == design]


def losses_on_grid(rows: pd.DataFrame, table: str) -> tuple[Grid, Grid]:
    """Return each cell's position in `MECHANISMS`, or -1 if not split; and each one's share."""
    sums = rows.groupby([axis.column for axis in AXES[table]])[LOSS_COLUMNS].sum(min_count=1)
    front, rear, others = np.split(sums.to_numpy().T, [3, 6])
    by_mechanism = np.maximum(np.nan_to_num(np.r_[front + rear, others]), 0)
    shares = by_mechanism / np.maximum(by_mechanism.sum(axis=0), 1e-300)
    layers = pd.DataFrame(np.c_[dominant_codes(sums, "kwh_m2"), shares.T], sums.index)
    grids = on_grid(layers, table)
    return grids[0], grids[1:]


def dominant_on_grid(rows: pd.DataFrame, table: str) -> Grid:
    """Return two grids: the dominant loss, and its share."""
    codes, shares = losses_on_grid(rows, table)
    return np.array([codes, shares.max(axis=0)])


def on_grid(values: pd.DataFrame, table: str) -> Grid:
    """Return a grid for each column."""
    down, across = (axis.bins for axis in AXES[table])
    full = values.reindex(pd.MultiIndex.from_product([down, across]))
    return np.asarray(full, dtype=float).T.reshape(-1, len(down), len(across))


def mechanism_name(code: int) -> str:
    return style.MECHANISM_NAMES[MECHANISMS[code]] if code >= 0 else "Not split by this model"


def colours_of(codes: ArrayLike, shares: ArrayLike) -> Any:
    """Return red, green and blue. White is mixed in here, since SVG drops an array of opacities."""
    codes = np.asarray(codes, dtype=float)
    hues = to_rgba_array(COLOURS)[np.nan_to_num(codes).astype(int), :3]
    fullness = np.interp(np.nan_to_num(shares), [_FAINTEST, _FULLEST], [0.2, 1])
    fullness = np.select([np.isnan(codes), codes < 0], [0, 1], fullness)
    return 1 - fullness[..., None] * (1 - hues)

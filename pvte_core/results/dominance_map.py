"""Which loss dominates where, without weather (after Mejdal 2025, Table 3)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvte_core.design.design import Design
from pvte_core.design.presets import load_design
from pvte_core.physics.constants import LOSSES
from pvte_core.results.solve import solve


def dominance_map(
    design: Design | str,
    irradiance: ArrayLike = (200, 400, 600, 800, 1000),
    wind_speed: ArrayLike = (0, 1, 2, 4, 8),
    temp_air: ArrayLike = (0, 20, 40),
    concentration: ArrayLike | None = None,
    temp_dew: float | None = None,
) -> pd.DataFrame:
    """Find the dominant heat loss at every combination of some conditions.

    Parameters
    ----------
    design : Design or str
        A design, or a preset's name.
    irradiance, wind_speed, temp_air : array_like, optional
        The values to combine, in W/m², m/s at 10 m, and °C.
    concentration : array_like, optional
        Concentrations to combine with those. The default is the design's.
    temp_dew : float, optional
        The dew point, in °C, which a wet back needs. Air that is colder is saturated.

    Returns
    -------
    pandas.DataFrame
        A row for each combination, with the cell temperature, `dominant_loss`, and each loss as
        a share of all the heat. A model that cannot split its losses gives null shares.

    Examples
    --------
    >>> import pvte
    >>> rows = pvte.dominance_map("pv", irradiance=1000, wind_speed=[1, 8], temp_air=25)
    >>> list(rows["dominant_loss"])
    ['radiation', 'forced_convection']
    """
    design = load_design(design)
    axes = {"irradiance_w_m2": irradiance, "wind_speed_m_s": wind_speed, "temp_air_c": temp_air}
    values = [np.atleast_1d(np.asarray(axis, dtype=float)) for axis in axes.values()]
    grid = pd.MultiIndex.from_product(values, names=list(axes)).to_frame(index=False)
    concentration = design.optics.concentration if concentration is None else concentration
    maps = []
    for suns in np.atleast_1d(concentration).astype(float).tolist():
        variant = load_design(design, {"optics.concentration": suns, "thermal.transient": False})
        steps = _steady_states(variant, grid, temp_dew)
        heat = steps["loss_w_m2"] - steps["loss_electronics_w_m2"]
        shares = {f"{name}_share": steps[f"{name}_w_m2"] / heat for name in LOSSES}
        results = steps[["temp_cell_c", "loss_w_m2", "dominant_loss"]].assign(**shares)
        maps.append(grid.assign(concentration=suns).join(results))
    return pd.concat(maps, ignore_index=True)


def _steady_states(design: Design, grid: pd.DataFrame, temp_dew: float | None) -> pd.DataFrame:
    def solved(rows: pd.DataFrame) -> pd.DataFrame:
        irradiance, air, wind = rows[
            ["irradiance_w_m2", "temp_air_c", "wind_speed_m_s"]
        ].T.to_numpy()
        dew = None if temp_dew is None else np.minimum(temp_dew, air)
        return solve(design, irradiance, air, wind, temp_dew=dew)

    if not design.pcm.is_present:
        return solved(grid)
    # A PCM would carry heat from one point to the next, but a single step is a steady state.
    return pd.concat([solved(grid.loc[[row]]) for row in grid.index], ignore_index=True)

"""A published figure beside pvte's, and operating points of the papers' designs."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvte_core import load_design, solve

CELLS = ("CIGS", "c-Si", "a-Si", "CdTe")
_KEYS = {
    "suns": "optics.concentration",
    "sink": "sink.effectiveness",
    "z": "te.figure_of_merit",
    "h": "surfaces.coefficient",
    "carnot": "te.carnot_efficiency",
    "setpoint": "te.setpoint",
    "cell": "pv.cell",
    "model": "te.model",
}


def steps(
    preset: str,
    irradiance: ArrayLike = 1000,
    air: ArrayLike = 20,
    wind: ArrayLike = 0,
    **changes: Any,
) -> pd.DataFrame:
    design = load_design(preset, {_KEYS[name]: value for name, value in changes.items()})
    solved = solve(design, irradiance, air, wind, exergy=True)
    return solved.assign(
        efficiency_percent=100 * solved["pv_w_m2"] / solved["absorbed_w_m2"],
        te_percent=100 * solved["te_w_m2"] / solved["net_w_m2"],
    )


def point(preset: str, *weather: float, **changes: Any) -> Any:
    """Solve one step. The arguments are those of `steps`."""
    return steps(preset, *weather, **changes).iloc[0]


def along(
    name: str, values: ArrayLike, preset: str, *weather: float, **changes: Any
) -> pd.DataFrame:
    """Return one row for each value of a design's key."""
    values = np.asarray(values, dtype=float)
    rows = [steps(preset, *weather, **changes | {name: value}) for value in values]
    return pd.concat(rows).set_axis(values)


def cooled(cell: str, setpoints_k: ArrayLike) -> pd.DataFrame:
    """Solve Monedero's module in the weather of its Table 1, by setpoint."""
    celsius = np.asarray(setpoints_k) - 273.15
    rows = along("setpoint", celsius, "monedero-tec", 700, 19.85, 2, cell=cell)
    return rows.set_axis(celsius + 273.15)


AGREES = "agrees"


class Claim(NamedTuple):
    claim: str
    stated: float | str
    ours: float
    tolerance: float
    corrected: float | None = None  # what `ours` is held to, if that is not `stated`
    reason: str = AGREES

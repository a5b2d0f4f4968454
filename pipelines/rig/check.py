"""`check`, which scores a design against what a logger measured."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.rig.excluded_rows import LEAST_IRRADIANCE_W_M2
from pipelines.rig.measured_quantities import Scores
from pipelines.rig.rig_log import LogRequest, RigLog
from pipelines.rig.rig_results import Check
from pipelines.study.run_options import PathLike
from pipelines.study.single_design import only_design
from pvte_core import Design
from pvte_core.design.design_doubts import design_doubts
from weather.sources.weather_files import Source

_BINS = {
    "wind_speed": ([0, 1, 2, 4, np.inf], "m/s"),
    "poa_global": ([LEAST_IRRADIANCE_W_M2, 200, 400, 600, 800, np.inf], "W/m²"),
}


def check(
    log: Source,
    study: PathLike | None = None,
    *,
    design: str | None = None,
    measured: Mapping[str, str] | None = None,
    measured_shift: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    weather_options: Mapping[str, Any] | None = None,
) -> Check:
    """Run a design in the weather of a logger's file, and score it on the measured columns.

    Parameters
    ----------
    log : str, path or pandas.DataFrame
        A table of weather, as `read_weather` takes, with measured columns beside it.
    study : str or path, optional
        A study file that holds the design.
    design : str, optional
        A preset, or a design of the study. By default the study's only design, or else "pv".
    measured : mapping, optional
        Headers by quantity, such as ``{"temp_module": "T3"}``, where they are not found. The
        quantities are `temp_module`, `temp_hot` and `temp_cold` (°C), `p_dc` and `te_power` (W),
        `te_voltage` (V) and `te_current` (A). A unit in the header is converted.
    measured_shift : mapping, optional
        Minutes to add to a quantity's timestamps, where its clock differs from the weather's, such
        as ``{"temp_module": -60}``. By default the offset is found from the values.
    overrides : mapping, optional
        Design parameters by dotted key, such as ``{"mount.tilt": 30}``.
    weather_options : mapping, optional
        The options of `read_weather`, for the log.

    Returns
    -------
    Check
        The RMSE and the bias of each quantity, with the doubts and the series.

    Raises
    ------
    RefusalError
        If the scores would rest on a guess. Its `doubt` names the setting that settles it.

    Examples
    --------
    A thermometer that reads 1 K more than the model:

    >>> import pvte
    >>> log = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]][:72]
    >>> log = log.rename(columns={"ghi": "poa_global"})
    >>> solved = pvte.solve("pv", log["poa_global"], log["temp_air"], log["wind_speed"])
    >>> log["T_module"] = solved["temp_back_c"] + 1
    >>> round(pvte.check(log).scores["temp_module"]["bias"], 1)
    -1.0
    """
    name, chosen = only_design(study, design, overrides)
    request = LogRequest(log, study, design, measured, measured_shift, overrides, weather_options)
    rig = RigLog(request, name, chosen)
    rig.withhold_off_scale(chosen, rig.suspects(chosen))
    return Check(**scored(rig, chosen))


def scored(rig: RigLog, design: Design, rows: NDArray[np.bool_] | bool = True) -> dict[str, Any]:
    """Score some of the rows, and return the fields of a `Check`."""
    ours, series = rig.model(design), rig.weather.table[["temp_air", "wind_speed"]].copy()
    series["poa_global"] = rig.irradiance
    for name, values in rig.measured.items():
        series[name], series[f"{name}_model"] = np.where(rows, values, np.nan), ours[name]
    errors = {name: series[f"{name}_model"] - series[name] for name in rig.measured}
    errors = {name: error for name, error in errors.items() if error.notna().any()}
    by_wind, by_light = (
        {name: _binned(error, series[column], *bins) for name, error in errors.items()}
        for column, bins in _BINS.items()
    )
    return {
        "design": design,
        "scores": {name: _score(error) for name, error in errors.items()},
        "by_wind": by_wind,
        "by_light": by_light,
        "left_out": rig.left_out,
        "doubts": [*rig.doubts, *rig.off_scale(design).values(), *design_doubts(design)],
        "assumed": rig.assumed,
        "series": series,
    }


def _score(errors: pd.Series) -> dict[str, Any]:
    rmse = float((errors**2).mean() ** 0.5)
    return {"rmse": rmse, "bias": float(errors.mean()), "rows": int(errors.count())}


def _binned(errors: pd.Series, by: pd.Series, edges: list[float], unit: str) -> Scores:
    names = [f"{low:g} to {high:g} {unit}" for low, high in pairwise(edges[:-1])]
    bins = pd.cut(by, edges, right=False, labels=[*names, f"over {edges[-2]:g} {unit}"])
    return {str(name): _score(part) for name, part in errors.groupby(bins) if part.count()}

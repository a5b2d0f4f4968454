"""`solve`: weather in, a table out."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pvte_common.errors import InputError
from pvte_common.parameters import unit_hint
from pvte_core.design.derived import has_thermal_mass, in_steps_of, suns
from pvte_core.design.design import Design
from pvte_core.design.presets import load_design
from pvte_core.physics.constants import FACE_LOSSES, MECHANISMS
from pvte_core.physics.stack_parameters import Array
from pvte_core.results.combined_stacks import solve_columns
from pvte_core.results.dominant_loss import dominant_codes
from pvte_core.results.step_columns import Columns, te_figures, thermal_efficiency
from pvte_core.solver.step_inputs import Conditions, steps_of

TILT_WITHOUT_SITE = 30.0  # °
_MECHANISM_TYPE = pd.CategoricalDtype(MECHANISMS)
_RANGES = {
    "irradiance": (-50, 1e6, "W/m²"),  # a sensor reads a little below zero at night
    "temp_air": (-100, 100, "°C"),
    "wind_speed": (0, 120, "m/s"),
    "diffuse": (-50, 2000, "W/m²"),
    "tilt": (0, 90, "°"),
    "sky_infrared": (1, 1000, "W/m²"),
    "temp_dew": (-100, 60, "°C"),
    "cloud_cover": (0, 1, "(1 is overcast)"),
    "altitude": (-500, 9000, "m"),
}
_DEW_ABOVE_AIR_K = 0.5  # that rounding and two sensors can give in fog


def solve(
    design: Design | str,
    irradiance: ArrayLike,
    temp_air: ArrayLike,
    wind_speed: ArrayLike,
    *,
    diffuse: ArrayLike = 0.0,
    tilt: ArrayLike | None = None,
    sky_infrared: ArrayLike | None = None,
    exergy: bool = False,
    temp_dew: ArrayLike | None = None,
    cloud_cover: ArrayLike | None = None,
    altitude: float = 0.0,
) -> pd.DataFrame:
    """Solve a design's temperatures, electricity and heat losses at each step of some weather.

    Each step is a steady state, unless the design has a phase-change layer or its thermal mass is
    on. By default that is so for Series whose times are less than 30 minutes apart.

    Parameters
    ----------
    design : Design or str
        From `load_design`, or a preset's name.
    irradiance : array_like
        Effective plane-of-array irradiance, in W/m². A concentrator treats it as beam.
    temp_air : array_like
        Air temperature, in °C.
    wind_speed : array_like
        Wind speed at 10 m, in m/s.
    diffuse : array_like, default 0
        Further irradiance, which a concentrator does not multiply, in W/m².
    tilt : array_like, optional
        Tilt, in degrees. The default is the design's, or 30 if that follows the latitude.
    sky_infrared : array_like, optional
        Downwelling infrared irradiance, in W/m². Where it is NaN, the sky is estimated.
    exergy : bool, default False
        Whether to add the terms of the exergy balance.
    temp_dew, cloud_cover : array_like, optional
        Dew point, in °C, and cloud cover, from 0 to 1, for that estimate. Either may hold NaN.
        A wet back needs the dew point.
    altitude : float, default 0
        Above sea level, in m. Thin air cools less.

    Returns
    -------
    pandas.DataFrame
        A row for each step, per m² of cell, on the index of any Series given. Each column's name
        ends in its unit. A step with NaN in its weather is a row of NaN. Thermal mass needs a
        Series with a time index.

    Raises
    ------
    InputError
        For weather out of its physical range.
    ConvergenceError
        For a step without a steady state.

    Examples
    --------
    >>> import pvte
    >>> steps = pvte.solve("teg", irradiance=[400, 1000], temp_air=25, wind_speed=2)
    >>> steps[["temp_cell_c", "pv_w_m2", "te_w_m2"]].round(1)
       temp_cell_c  pv_w_m2  te_w_m2
    0         30.5     78.5      0.1
    1         40.3    189.3      0.5
    """
    design = load_design(design)
    if tilt is None:
        tilt = TILT_WITHOUT_SITE if design.mount.tilt is None else design.mount.tilt
    given = dict(zip(_RANGES, (irradiance, temp_air, wind_speed, diffuse, tilt), strict=False))
    of_sky = {"sky_infrared": sky_infrared, "temp_dew": temp_dew, "cloud_cover": cloud_cover}
    given |= {name: value for name, value in of_sky.items() if value is not None}
    values = {name: _checked(name, value) for name, value in given.items()}
    index = _shared_index(given, values)
    design = in_steps_of(design, _usual_step_s(index))
    _require_dew_below_air(values)

    known = np.ones(len(index), dtype=bool)
    optional = of_sky.keys() - ({"temp_dew"} if design.sink.evaporates else set())
    for name in values.keys() - optional:
        known &= ~np.isnan(values[name])
    keep = slice(None) if known.all() else known
    rows = {name: row[keep] if len(row) == len(index) else row for name, row in values.items()}
    for name in ("irradiance", "temp_air", "wind_speed"):
        if len(values[name]) != len(index):
            rows[name] = np.repeat(values[name], known.sum())
    conditions = Conditions(
        beam=np.maximum(rows["irradiance"], 0),
        diffuse=np.maximum(rows["diffuse"], 0),
        temp_air=rows["temp_air"],
        wind_speed=rows["wind_speed"],
        tilt=rows["tilt"],
        **{name: rows.get(name) for name in of_sky},
        seconds=_seconds(index)[keep] if has_thermal_mass(design) else None,
        altitude=_one_altitude(altitude),
    )
    arriving = suns(design) * (conditions.beam + conditions.diffuse)
    sunlight = arriving if exergy else None
    labels = index if known.all() else index[known]
    columns = solve_columns(design, partial(steps_of, conditions=conditions), labels, sunlight)
    columns |= te_figures(columns["te_w_m2"], columns["te_heat_w_m2"])
    columns["thermal_efficiency"] = thermal_efficiency(columns["heat_recovered_w_m2"], arriving)
    return _as_frame(columns, known, index)


def _checked(name: str, value: Any) -> Array:
    low, high, unit = _RANGES[name]
    try:
        value = value.values if isinstance(value, pd.Series) else value
        array = np.array(value, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in {unit}.") from None
    if array.ndim > 1:
        raise InputError(f"{name} has {array.ndim} dimensions: flatten it to one.")
    if (outside := (array < low) | (array > high)).any():
        wrong = array[outside][0]
        remedy = f"give {low:g} to {high:g} {unit}.{unit_hint(wrong, low, high, unit)}"
        raise InputError(f"{name} = {wrong:g} is out of range: {remedy}")
    return array


def _one_altitude(altitude: Any) -> float:
    metres = _checked("altitude", altitude)
    if len(metres) != 1 or np.isnan(metres[0]):
        raise InputError("altitude must be one number, in m.")
    return float(metres[0])


def _require_dew_below_air(values: dict[str, Array]) -> None:
    dew, air = np.broadcast_arrays(values.get("temp_dew", np.nan), values["temp_air"])
    above = np.flatnonzero(dew > air + _DEW_ABOVE_AIR_K)
    if len(above):
        raise InputError(
            f"temp_dew = {dew[above[0]]:g} °C is above temp_air = {air[above[0]]:g} °C, which no "
            "dew point can be. Give it in °C, and not as a relative humidity."
        )


def _shared_index(given: dict[str, Any], values: dict[str, Array]) -> pd.Index:
    indexes = [value.index for value in given.values() if isinstance(value, pd.Series)]
    lengths = {len(row) for row in values.values() if len(row) != 1} | set(map(len, indexes))
    if len(lengths) > 1:
        sizes = ", ".join(f"{name} has {len(row)}" for name, row in values.items() if len(row) != 1)
        raise InputError(f"Give the same number of steps for each input: {sizes}.")
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise InputError("The Series have different indexes: align them first.")
    return indexes[0] if indexes else pd.RangeIndex(lengths.pop() if lengths else 1)


def _usual_step_s(index: pd.Index) -> float:
    """Return infinity for steps that are no series in time."""
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) or len(index) < 2:
        return np.inf
    pauses = np.diff(index.asi8)  # in the index's own unit
    if pauses.min() <= 0:
        return np.inf
    return float(np.median(pauses) * (np.timedelta64(1, index.unit) / np.timedelta64(1, "s")))


def _seconds(index: pd.Index) -> Array:
    if len(index) < 2:
        return np.zeros(len(index))
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        raise InputError(
            "thermal.transient or a phase-change layer needs the time of each step: give the "
            "weather as pandas Series with a DatetimeIndex."
        )
    seconds: Array = (index - index[0]).total_seconds().to_numpy()
    if not (np.diff(seconds) > 0).all():
        raise InputError("thermal.transient needs rising times: sort the index and drop repeats.")
    return seconds


def _as_frame(columns: Columns, known: NDArray[np.bool_], index: pd.Index) -> pd.DataFrame:
    codes = dominant_codes(columns, "w_m2")
    data: dict[str, Any] = {}
    seen: set[int] = set()
    for name, values in columns.items():
        data[name] = _spread(values.copy() if id(values) in seen else values, known, np.nan)
        seen.add(id(values))
        if values.dtype == bool:
            data[name] = pd.arrays.BooleanArray(_spread(values, known, False), ~known)
        if name == f"{FACE_LOSSES[-1]}_w_m2":
            codes = _spread(codes, known, -1)
            data["dominant_loss"] = pd.Categorical.from_codes(codes, dtype=_MECHANISM_TYPE)
    return pd.DataFrame(data, index, copy=False)


def _spread(solved: NDArray[Any], known: NDArray[np.bool_], missing: Any) -> NDArray[Any]:
    if len(solved) == len(known):
        return solved
    column = np.full(len(known), missing, np.result_type(solved, missing))
    column[known] = solved
    return column

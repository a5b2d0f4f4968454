"""Cases by year and as their mean years. Columns are plain arrays, which is quick for few rows."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.simulation.heat import HeatCurve
from pipelines.simulation.sums import Array, Indices, year_weights
from pvte_core.physics.constants import MECHANISMS
from pvte_core.results.step_columns import Columns

LOSSES = [f"{mechanism}_kwh_m2" for mechanism in MECHANISMS]
_CASE = "site", "design", "variant", "case_id"
_MEANS = """temp_air_mean_c wind_speed_mean_m_s te_share performance_ratio te_efficiency cop
    te_delta_t_mean_k thermal_efficiency temp_outlet_mean_c temp_cell_98_c temp_cell_mean_c
    pv_efficiency""".split()  # noqa: SIM905
_COUNTS = (
    "hours",
    "hours_out_of_range",
    "hours_setpoint_missed",
    "pcm_days_unfrozen",
    "te_hours_delivering",
    "te_hours_at_night",
)
_CURVES = "heat_by_temperature", "sink_only_heat_by_temperature"
_HIGHEST = "temp_cell_max_c", "temp_absorber_max_c"
_ENDINGS_OF_SUMS = "kwh_m2", "kwh_m2_aperture", "kwh_kwp", "l_m2", "ageing_hours"


def year_columns(
    stored: Columns, sites: Sequence[str] = (), designs: Sequence[str] = ()
) -> Columns:
    """Sort a source's years by case, with some names first, and add what follows from each row."""
    keys = [
        stored["year"],
        _positions(stored["case_id"]),
        _positions(stored["variant"]),
        _positions(stored["design"], designs),
        _positions(stored["site"], sites),
    ]
    years = taken(stored, np.lexsort(keys))
    model = years["te.model"]
    for name in _CURVES:
        by_month = years.pop(name.replace("temperature", "month"))
        texts = [months or year for months, year in zip(by_month, years[name], strict=True)]
        years[name] = _objects([text and HeatCurve.from_json(text) for text in texts])
    stated = years["validity_if_heat_used"]
    years["validity_if_heat_used"] = _objects([text and json.loads(text) for text in stated])
    bills = [json.loads(text or "{}") for text in years.pop("bills")]
    for item in set().union(*bills):
        years[item] = np.array([bill.get(item, 0.0) for bill in bills])
    return years | {
        "radiation_kwh_m2": _both_faces(years, "radiation"),
        "forced_convection_kwh_m2": _both_faces(years, "forced"),
        "natural_convection_kwh_m2": _both_faces(years, "natural"),
        "sink_kwh_m2": years["loss_sink_kwh_m2"],
        "evaporation_kwh_m2": years["loss_evaporation_kwh_m2"],
        "has_layer": (model != "none") & (model != "pads"),
        "upper_bound": years["sink.ideal"] | (model == "carnot") | (model == "efficiency_curve"),
    }


def taken(columns: Columns, rows: NDArray[Any]) -> Columns:
    """Select rows by their positions, or by a mask."""
    return {name: values[rows] for name, values in columns.items()}


def group_numbers(columns: Columns, keys: Sequence[str] = _CASE) -> Indices:
    """Number the groups of adjacent rows that have the same keys, from 0."""
    is_first = np.zeros(len(columns[keys[0]]), dtype=bool)
    for key in keys:
        is_first[1:] |= columns[key][1:] != columns[key][:-1]
    return np.cumsum(is_first)


def mean_years(years: Columns) -> Columns:
    """Return each case's annual figures, given its years one after another."""
    case = group_numbers(years)
    if len(case) == 0:
        return years
    starts = np.flatnonzero(np.diff(case, prepend=-1))
    weights = year_weights(years["partial"], case)
    hours = weights * years["hours"]
    shares = hours / np.add.reduceat(hours, starts)[case]
    counted = np.flatnonzero(weights > 0)
    cases = taken(years, counted[np.unique(case[counted], return_index=True)[1]])
    sums = [name for name in years if name.endswith(_ENDINGS_OF_SUMS)]
    cases |= _weighted(years, [*sums, *_COUNTS], weights, starts)
    cases |= _weighted(years, _MEANS, shares, starts)
    cases |= {name: np.fmax.reduceat(years[name], starts) for name in _HIGHEST}
    cases["hours_over_limit"] = np.add.reduceat(years["hours_over_limit"], starts)
    for name in _CURVES:
        for position in np.flatnonzero(pd.notna(cases[name])):
            own = slice(starts[position], np.searchsorted(case, position, "right"))
            cases[name][position] = HeatCurve.weighted(years[name][own], weights[own])
    largest = np.nan_to_num([cases[name] for name in LOSSES], nan=-np.inf).argmax(axis=0)
    mechanism = np.array(MECHANISMS, dtype=object)[largest]
    mechanism[pd.isna(cases["dominant_loss"])] = None
    ageing_factor = cases["ageing_hours"] / cases["plain_pv_ageing_hours"]
    return cases | {"dominant_loss": mechanism, "ageing_factor": ageing_factor}


def spread_of_years(years: Columns) -> Columns:
    """Return each case's count of whole years, and the range of two of its figures over them."""
    case = group_numbers(years)
    starts = np.flatnonzero(np.diff(case, prepend=-1))
    is_whole = ~years["partial"]
    count = np.add.reduceat(is_whole.astype(np.int64), starts)
    columns = {"whole_years": count}
    for pattern, name in (
        ("net_{}_kwh_m2_aperture", "net_kwh_m2_aperture"),
        ("te_gain_{}_kwh_m2", "te_gain_kwh_m2"),
    ):
        values = np.where(is_whole, years[name], np.nan)
        total = np.add.reduceat(np.nan_to_num(values), starts)
        columns[pattern.format("mean")] = total / np.where(count > 0, count, np.nan)
        columns[pattern.format("min")] = np.fmin.reduceat(values, starts)
        columns[pattern.format("max")] = np.fmax.reduceat(values, starts)
    return columns


def _weighted(years: Columns, names: list[str], weights: Array, starts: Indices) -> Columns:
    """Add up each case's years. A figure stays null only if all the counted years lack it."""
    values = np.array([years[name] for name in names], dtype=float)
    is_known = ~np.isnan(values) & (weights > 0)
    totals = np.add.reduceat(np.where(is_known, values * weights, 0.0), starts, axis=1)
    totals[~np.logical_or.reduceat(is_known, starts, axis=1)] = np.nan
    return dict(zip(names, totals, strict=True))


def _objects(values: list[Any]) -> NDArray[Any]:
    return np.fromiter(values, dtype=object, count=len(values))


def _both_faces(years: Columns, path: str) -> Array:
    return np.asarray(years[f"loss_front_{path}_kwh_m2"] + years[f"loss_rear_{path}_kwh_m2"])


def _positions(names: NDArray[Any], first: Sequence[str] = ()) -> Indices:
    ordered = dict.fromkeys([*first, *sorted(set(names))])
    position = {name: place for place, name in enumerate(ordered)}
    return np.array([position[name] for name in names], dtype=np.intp)

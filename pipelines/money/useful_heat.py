"""The heat that earns money, and what follows from that for a case's validity."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipelines.money.capex import array_m2
from pipelines.simulation.heat import MONTHS
from pipelines.simulation.validity import VALIDITY_COLUMNS
from pipelines.study.economics import Economics
from pvte_core.results.step_columns import Columns

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LEAST_USED = 0.5  # of the heat; with less, the supply of water is mostly free cooling
_MOSTLY_THROWN_AWAY = (
    "The water comes in at sink.inlet_temperature, and most of its heat leaves below "
    "economics.heat_temperature, so it mainly cools the module for free."
)
_LEAST_BACK_LOSS = 0.2  # W/m²/K: 200 mm of mineral wool, with no loss at the edges
_PERFECTLY_INSULATED = (
    f"Its heat yield assumes a sink.back_loss below {_LEAST_BACK_LOSS:g} W/m²/K, which no "
    "collector's insulation reaches. Set the value of its test sheet, or about 1."
)


def useful_heat(case: Mapping[str, Any], prices: Economics, of_sink_only: bool = False) -> Any:
    """Return the heat that leaves warm enough and meets a demand, in kWh/m² of aperture.

    In each month it is at most `heat_demand`. Without one, all that is warm enough counts.
    """
    total = case["sink_only_heat_kwh_m2" if of_sink_only else "heat_recovered_kwh_m2"]
    curves = np.ravel(case[f"{'sink_only_' if of_sink_only else ''}heat_by_temperature"])
    heat = np.array(np.nan_to_num(total), dtype=float, ndmin=1)  # an older case has no curve
    with_curve = np.flatnonzero(pd.notna(curves))
    if len(with_curve):
        cell_m2 = np.ravel(array_m2(case) / case["optics.concentration"])
        is_capped = np.ravel(has_demand(case, prices))
    for position in with_curve:
        months = curves[position].above(prices.heat_temperature)
        if is_capped[position]:
            months = np.minimum(months, prices.heat_demand * _DAYS / cell_m2[position])
        heat[position] = months.sum()
    return heat.reshape(np.shape(total)) / case["optics.concentration"]


def has_demand(case: Mapping[str, Any], prices: Economics) -> Any:
    """Tell whether a case's heat is set against a stated demand, month by month."""
    area_m2 = array_m2(case)
    if prices.heat_demand is None:
        return np.zeros(np.shape(area_m2), dtype=bool)
    curves = np.ravel(case["heat_by_temperature"])
    has_months = [curve is not None and len(curve.kwh_m2) == MONTHS for curve in curves]
    return np.array(has_months, dtype=bool).reshape(np.shape(area_m2)) & ~np.isnan(area_m2)


def layer_heat(case: Mapping[str, Any], prices: Economics) -> Any:
    """Return the useful heat that the TE layer adds or takes, in kWh/m² of aperture.

    It can add only what it consumes. Any more is from insulating the water, as a blanket would.
    """
    change = useful_heat(case, prices) - useful_heat(case, prices, of_sink_only=True)
    return np.minimum(change, case["te_consumed_kwh_m2"] / case["optics.concentration"])


def with_heat_sold(case: Mapping[str, Any], prices: Economics) -> dict[str, Any]:
    """Return one case, with the validity that it has where its heat has a price."""
    if not prices.heat_price:
        return dict(case)
    changed = {**case, **(case["validity_if_heat_used"] or {})}
    reservations = dict(_reservations(case, prices))
    if changed["valid"] and reservations:
        reasons = filter(None, (changed["exclusion_reason"], *reservations.values()))
        changed["exclusion_reason"] = " ".join(reasons)
        changed["exclusions"] = {**changed.get("exclusions", {}), **reservations}
        changed["recommendable"] = False
        changed["sink_only_recommendable"] = False
    return changed


def _reservations(case: Mapping[str, Any], prices: Economics) -> Iterator[tuple[str, str]]:
    heat = case["heat_recovered_kwh_m2"] / case["optics.concentration"]
    warm = useful_heat(case, prices.model_copy(update={"heat_demand": None}))
    if case["validity_if_heat_used"] and warm < _LEAST_USED * heat:
        yield "heat_thrown_away", _MOSTLY_THROWN_AWAY
    back_loss = np.nan_to_num(case.get("sink.back_loss", 0.0))  # an older case lost nothing
    if warm > 0 and back_loss < _LEAST_BACK_LOSS:
        yield "sink.back_loss", _PERFECTLY_INSULATED


def all_with_heat_sold(cases: Columns, prices: Economics) -> Columns:
    if not prices.heat_price:
        return cases
    validity = {name: cases[name].copy() for name in VALIDITY_COLUMNS}
    for position in np.flatnonzero(pd.notna(cases["heat_recovered_kwh_m2"])):
        case = with_heat_sold({name: values[position] for name, values in cases.items()}, prices)
        for name, values in validity.items():
            values[position] = case[name]
    return cases | validity

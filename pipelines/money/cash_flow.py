"""The one cash-flow model. CAPEX is paid at the start, and all else at the end of each year.

Money is for each m² of aperture. What is not valid gets no price.
"""

from typing import Any, NamedTuple

import numpy as np

from pipelines.money.capex import (
    FLAT_SILICON_W_M2,
    Case,
    addon_capex,
    cost_of,
    inverter,
    plant_capex,
    share,
    tracker,
)
from pipelines.money.useful_heat import layer_heat, useful_heat
from pipelines.simulation.columns import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import Economics, is_given, price_of


class Investment(NamedTuple):
    capex: Any
    ac_kwh: Any  # in the first year
    heat_kwh: Any


def appraise(case: Case, prices: Economics) -> dict[str, Any]:
    """Return the money columns of `compare`."""
    concentration = case["optics.concentration"]
    heat = useful_heat(case, prices)
    sink_heat = useful_heat(case, prices, of_sink_only=True)
    plant = plant_capex(case, prices)
    addon = addon_capex(case, prices)
    reference = Investment(plant, case[f"{REFERENCE}ac_kwh_m2_aperture"], 0.0)
    sink_only = Investment(plant + addon.sink, case[f"{SINK_ONLY}ac_kwh_m2_aperture"], sink_heat)
    hybrid = Investment(plant + addon.both, case["ac_kwh_m2_aperture"], heat)

    columns: dict[str, Any] = {}
    for prefix, build in ((REFERENCE, reference), (SINK_ONLY, sink_only), (HYBRID, hybrid)):
        for name, value in appraisal(build, prices).items():
            columns[prefix + name] = _if(case[f"{prefix}valid"], value)

    # A part has a price only between two valid builds.
    has_sink_price = case["plain_pv_valid"] & case["sink_only_valid"]
    has_layer_price = case["sink_only_valid"] & case["valid"]
    has_addon_price = case["plain_pv_valid"] & case["valid"]
    heat_sink = _difference(sink_only, reference, addon.sink)
    te_layer = Investment(addon.layer, hybrid.ac_kwh - sink_only.ac_kwh, layer_heat(case, prices))
    both = _difference(hybrid, reference, addon.both)
    for part, extra, has_price in (
        ("sink", heat_sink, has_sink_price),
        ("layer", te_layer, has_layer_price),
        ("addon", both, has_addon_price),
    ):
        found = appraisal(extra, prices)
        columns[f"{part}_cost_per_extra_kwh"] = _if(has_price, found["cost_per_kwh"])
        columns[f"{part}_npv_per_m2"] = _if(has_price, found["npv_per_m2"])
    return columns | {
        "addon_capital_per_m2": _if(has_addon_price, both.capex),
        "addon_break_even_per_m2": _if(has_addon_price, break_even_capex(both, prices)),
        # These two are for each m² of cell, as a TE layer is sold.
        "break_even_per_m2": _if(
            has_layer_price, break_even_capex(te_layer, prices) * concentration
        ),
        "layer_capital_per_m2": _if(case["valid"], addon.layer * concentration),
        **_flat_silicon(case, prices),
    }


def addon_ac_kwh(case: Case) -> Any:
    """Return the AC energy beyond the reference PV module's, or NaN unless both are valid.

    A module that could not run, as under a concentrator, would flatter any add-on.
    """
    extra_kwh = case["ac_kwh_m2_aperture"] - case[f"{REFERENCE}ac_kwh_m2_aperture"]
    return _if(case["plain_pv_valid"] & case["valid"], extra_kwh)


def _difference(build: Investment, simpler: Investment, capex: Any) -> Investment:
    return Investment(capex, build.ac_kwh - simpler.ac_kwh, build.heat_kwh - simpler.heat_kwh)


def appraisal(investment: Investment, prices: Economics) -> dict[str, Any]:
    """Return CAPEX, O&M, LCOE, NPV and payback time. NaN stands for "never"."""
    capex, ac_kwh, heat_kwh = investment
    price = price_of(prices, "price")
    yearly_cost = prices.upkeep * capex - prices.heat_price * heat_kwh
    cost = capex + yearly_cost * annuity_factor(prices)
    energy = ac_kwh * annuity_factor(prices, prices.degradation)
    return {
        "capital_per_m2": capex,
        "running_cost_per_m2": prices.upkeep * capex,
        "cost_per_kwh": share(cost, energy),
        "npv_per_m2": price * energy - cost,
        "payback_years": share(capex, price * ac_kwh - yearly_cost),
    }


def annuity_factor(prices: Economics, degradation: float = 0.0) -> float:
    """Return the present value of one unit at each year's end, less `degradation` each year."""
    ratio = (1 - degradation) / (1 + prices.discount_rate)
    years = prices.life if ratio == 1 else (1 - ratio**prices.life) / (1 - ratio)
    return float(years / (1 + prices.discount_rate))


def break_even_capex(investment: Investment, prices: Economics) -> Any:
    """Return the CAPEX at which an investment's NPV is zero."""
    if_free = appraisal(investment._replace(capex=0.0), prices)["npv_per_m2"]
    return if_free / -appraisal(Investment(1.0, 0.0, 0.0), prices)["npv_per_m2"]


def _flat_silicon(case: Case, prices: Economics) -> dict[str, Any]:
    """Price flat silicon on the design's own mount, or on a fixed one if that has a lower LCOE.

    A stated `module_price` counts only if the design's cell is silicon.
    """
    module: Any = price_of(prices, "module_price")
    if is_given(prices, "module_price"):
        usual = price_of(prices.model_copy(update={"module_price": None}), "module_price")
        module = np.where(case["cell_technology"] == "silicon", module, usual)
    capex = module + cost_of({"plant_price": 1.0} | inverter(FLAT_SILICON_W_M2, case), prices)
    own_ac = case[f"{FLAT_SILICON}ac_kwh_m2_aperture"]
    fixed_ac = case["fixed_silicon_ac_kwh_m2_aperture"]
    tracked_capex = capex + cost_of(tracker(case), prices)
    is_fixed = capex * own_ac <= tracked_capex * fixed_ac
    chosen = Investment(
        np.where(is_fixed, capex, tracked_capex), np.where(is_fixed, fixed_ac, own_ac), 0.0
    )
    found = appraisal(chosen, prices) | {"priced_ac_kwh_m2_aperture": chosen.ac_kwh}
    del found["running_cost_per_m2"]
    is_compared = case["valid"] & ~np.isnan(own_ac)
    return {FLAT_SILICON + name: _if(is_compared, value) for name, value in found.items()}


def gain_over_flat_silicon(case: Case) -> Any:
    """Return the DC energy against a flat silicon module of the same aperture, as a fraction."""
    own = case["net_kwh_m2"] / case["optics.concentration"]
    return share(own, case[f"{FLAT_SILICON}kwh_m2_aperture"]) - 1


def _if(is_valid: Any, value: Any) -> Any:
    return np.where(is_valid, value, np.nan)

"""The money columns of a case, for each m² of aperture. What is not valid gets no price."""

from typing import Any

import numpy as np

from pipelines.money.builds import (
    AGAINST,
    Builds,
    area_ratio,
    builds_of,
    degradation,
    has_against,
    is_against,
    perfect_cooling,
    rival_is_valid,
)
from pipelines.money.capex import FLAT_SILICON_W_M2, Case, cost_of, inverter, share, tracker
from pipelines.money.cash_flow import (
    Investment,
    appraisal,
    break_even_capex,
    break_even_water_price,
    lifetime_cost,
    npv,
)
from pipelines.simulation.columns import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import Economics, is_given, price_of


def appraise(case: Case, prices: Economics) -> dict[str, Any]:
    """Return the money of each build, and of each part between two builds."""
    return _of_builds(case, prices, builds_of(case, prices))


def appraise_in_full(case: Case, prices: Economics) -> dict[str, Any]:
    """Add the lifetime figures and the ceiling, which no search needs."""
    builds = builds_of(case, prices)
    return _of_builds(case, prices, builds) | _over_the_life(case, prices, builds)


def _of_builds(case: Case, prices: Economics, builds: Builds) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for prefix, build in (
        (REFERENCE, builds.reference),
        (SINK_ONLY, builds.sink_only),
        (HYBRID, builds.hybrid),
    ):
        for name, value in appraisal(builds.with_plant(build), prices).items():
            columns[prefix + name] = _if(case[f"{prefix}valid"], value)

    # A part has a price only between two valid builds.
    has_sink_price = case["plain_pv_valid"] & case["sink_only_valid"]
    has_layer_price = case["sink_only_valid"] & case["valid"]
    has_addon_price = rival_is_valid(case) & case["valid"]
    addon = builds.addon
    for part, extra, has_price in (
        ("sink", builds.sink_only.less(builds.reference), has_sink_price),
        ("layer", builds.te_layer, has_layer_price),
        ("addon", addon, has_addon_price),
    ):
        found = appraisal(extra, prices)
        columns[f"{part}_cost_per_extra_kwh"] = _if(has_price, found["cost_per_kwh"])
        columns[f"{part}_npv_per_m2"] = _if(has_price, found["npv_per_m2"])
    concentration = case["optics.concentration"]
    return columns | {
        "addon_capital_per_m2": _if(has_addon_price, addon.capex),
        "addon_break_even_per_m2": _if(has_addon_price, break_even_capex(addon, prices)),
        # These two are for each m² of cell, as a TE layer is sold.
        "break_even_per_m2": _if(
            has_layer_price, break_even_capex(builds.te_layer, prices) * concentration
        ),
        "layer_capital_per_m2": _if(case["valid"], builds.te_layer.capex * concentration),
        **_flat_silicon(case, prices),
    }


def _over_the_life(case: Case, prices: Economics, builds: Builds) -> dict[str, Any]:
    addon, ceiling = builds.addon, perfect_cooling(case, prices, builds.reference)
    of_addon = {
        "addon_ageing_npv_per_m2": price_of(prices, "price") * addon.spared_kwh,
        "addon_lifetime_gain": share(addon.lifetime_kwh, builds.rival.lifetime_kwh),
        "addon_lifetime_cost_per_m2": lifetime_cost(addon, prices),
        "addon_break_even_water_price": break_even_water_price(addon, prices),
    }
    of_ceiling = {
        "ceiling_break_even_per_m2": break_even_capex(ceiling, prices),
        "ceiling_lifetime_gain": share(ceiling.lifetime_kwh, builds.reference.lifetime_kwh),
    }
    has_rival, sink_alone = rival_is_valid(case), builds.sink_only.less(builds.rival)
    return {
        "degradation": _if(case["valid"], degradation(case, prices)),
        "sink_alone_npv_per_m2": _if(has_rival & case["sink_only_valid"], npv(sink_alone, prices)),
        **{name: _if(has_rival & case["valid"], value) for name, value in of_addon.items()},
        **{name: _if(has_ceiling(case), value) for name, value in of_ceiling.items()},
    }


def has_ceiling(case: Case) -> Any:
    return case["plain_pv_valid"] & (case["plain_pv_kwh_m2"] > 0)


def addon_ac_kwh(case: Case) -> Any:
    """Return the AC energy beyond its rival's, or NaN unless both are valid.

    A module that could not run, as under a concentrator, would flatter any add-on.
    """
    rival = case[f"{REFERENCE}ac_kwh_m2_aperture"]
    if has_against(case):
        other = area_ratio(case) * case[f"{AGAINST}ac_kwh_m2_aperture"]
        rival = np.where(is_against(case), other, rival)
    return _if(rival_is_valid(case) & case["valid"], case["ac_kwh_m2_aperture"] - rival)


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
        np.where(is_fixed, capex, tracked_capex), np.where(is_fixed, fixed_ac, own_ac)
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

"""The one cash-flow model. CAPEX is paid at the start, and all else at the end of each year.

Money is for each m² of aperture. A case is any mapping with a mean year's columns of `annual` and
`cases`: a DataFrame, or one case's values. What is not valid gets no price.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipelines._study.economics import MODULE_PRICES, Economics

Case = Mapping[str, Any]
REFERENCE, SINK_ONLY, HYBRID = "plain_pv_", "sink_only_", ""  # the prefixes of their columns
FLAT_SILICON = "flat_silicon_"
_FLAT_SILICON_W_M2 = 200.0
_NO_ENERGY = 1e-9


class Investment(NamedTuple):
    capex: Any
    ac_kwh: Any  # in the first year
    heat_kwh: Any


def appraise(case: Case, prices: Economics) -> dict[str, Any]:
    """Return the money columns of `compare`."""
    concentration = case["optics.concentration"]
    heat, sink_heat = (
        np.nan_to_num(case[f"{name}_kwh_m2"]) / concentration
        for name in ("heat_recovered", "sink_only_heat")
    )
    reference_ac, sink_ac, ac = (
        case[f"{p}ac_kwh_m2_aperture"] for p in (REFERENCE, SINK_ONLY, HYBRID)
    )
    plant = _plant_capex(case, prices)
    sink, layer = (capex(case, prices) / concentration for capex in (_sink_capex, _layer_capex))
    te_layer = Investment(layer, ac - sink_ac, heat - sink_heat)
    columns: dict[str, Any] = {}
    for prefix, build in {
        REFERENCE: Investment(plant, reference_ac, 0.0),
        SINK_ONLY: Investment(plant + sink, sink_ac, sink_heat),
        HYBRID: Investment(plant + sink + layer, ac, heat),
    }.items():
        for name, value in appraisal(build, prices).items():
            columns[prefix + name] = _if(case[f"{prefix}valid"], value)
    heat_sink = Investment(sink, sink_ac - reference_ac, sink_heat)
    for part, extra, is_valid in (
        ("sink", heat_sink, case["plain_pv_valid"] & case["sink_only_valid"]),
        ("layer", te_layer, case["valid"]),
    ):
        found = appraisal(extra, prices)
        columns[f"{part}_cost_per_extra_kwh"] = _if(is_valid, found["cost_per_kwh"])
        columns[f"{part}_npv_per_m2"] = _if(is_valid, found["npv_per_m2"])
    silicon = appraisal(_flat_silicon(case, prices), prices)
    is_compared = case["valid"] & ~np.isnan(case[f"{FLAT_SILICON}ac_kwh_m2_aperture"])
    for name in ("capital_per_m2", "cost_per_kwh", "npv_per_m2", "payback_years"):
        columns[FLAT_SILICON + name] = _if(is_compared, silicon[name])
    # These two are for each m² of cell, as a TE layer is sold.
    break_even = break_even_capex(te_layer, prices) * concentration
    columns["break_even_per_m2"] = _if(case["valid"], break_even)
    return columns | {"layer_capital_per_m2": _if(case["valid"], layer * concentration)}


def appraisal(investment: Investment, prices: Economics) -> dict[str, Any]:
    """Return CAPEX, O&M, LCOE, NPV and payback time. NaN stands for "never"."""
    capex, ac_kwh, heat_kwh = investment
    yearly_cost = prices.upkeep * capex - prices.heat_price * heat_kwh
    cost = capex + yearly_cost * prices.annuity_factor()
    energy = ac_kwh * prices.annuity_factor(prices.degradation)
    return {
        "capital_per_m2": capex,
        "running_cost_per_m2": prices.upkeep * capex,
        "cost_per_kwh": share(cost, energy),
        "npv_per_m2": prices.price * energy - cost,
        "payback_years": share(capex, prices.price * ac_kwh - yearly_cost),
    }


def break_even_capex(investment: Investment, prices: Economics) -> Any:
    """Return the CAPEX at which an investment's NPV is zero."""
    if_free = appraisal(investment._replace(capex=0.0), prices)["npv_per_m2"]
    return if_free / -appraisal(Investment(1.0, 0.0, 0.0), prices)["npv_per_m2"]


def _plant_capex(case: Case, prices: Economics) -> Any:
    concentration, tracking = case["optics.concentration"], case["mount.tracking"]
    technology = case["cell_technology"]
    module = sum(
        (usual if prices.module_price is None else prices.module_price) * (technology == kind)
        for kind, usual in MODULE_PRICES.items()
    )
    # A cover or an absorber that serves a TE layer is priced with that layer.
    optics = _cover_and_absorber(case, prices) * (case["layer_area_share"] == 0)
    inverter = _inverter(case["plain_pv_rated_w_m2"], case, prices)
    return (
        prices.plant_price
        + prices.one_axis_price * (tracking == "one_axis")
        + prices.two_axis_price * (tracking == "two_axis")
        + prices.optics_price * (concentration > 1)
        + (module + optics + inverter) / concentration
    )


def _flat_silicon(case: Case, prices: Economics) -> Investment:
    """Price a flat silicon module. A stated `module_price` counts only if the cell is silicon."""
    module: Any = MODULE_PRICES["silicon"]
    if prices.module_price is not None:
        module = np.where(case["cell_technology"] == "silicon", prices.module_price, module)
    capex = prices.plant_price + module + _inverter(_FLAT_SILICON_W_M2, case, prices)
    return Investment(capex, case[f"{FLAT_SILICON}ac_kwh_m2_aperture"], 0.0)


def _inverter(rated_w_m2: Any, case: Case, prices: Economics) -> Any:
    return prices.inverter_price * rated_w_m2 / 1000 / case["system.dc_ac_ratio"]


def _sink_capex(case: Case, prices: Economics) -> Any:
    has_drive = case["sink_power_kwh_m2"] > 0
    return prices.sink_price * case["sink_mass_kg_m2"] + prices.drive_price * has_drive


def _cover_and_absorber(case: Case, prices: Economics) -> Any:
    cover = prices.cover_price * case["cover_area_share"]
    return cover + prices.absorber_price * case["absorber_area_share"]


def _layer_capex(case: Case, prices: Economics) -> Any:
    legs_kg, modules = case["leg_mass_kg_m2"], case["bought_modules_per_m2"]
    area, has_splitter = case["layer_area_share"], pd.notna(case["splitter.cutoff"])
    second_drive = prices.drive_price * area * (case["sink_power_kwh_m2"] > 0)
    return (
        prices.leg_price * legs_kg
        + prices.plate_price * area * (legs_kg > 0)
        + prices.te_module_price * modules
        + prices.converter_price * (legs_kg + modules > 0)
        + prices.sink_price * case["layer_aluminium_kg_m2"]
        + _cover_and_absorber(case, prices) * (area > 0)
        + (prices.splitter_price + second_drive) * has_splitter
        + _inverter(case["rated_w_m2"] - case["plain_pv_rated_w_m2"], case, prices)
    )


def gain_over_flat_silicon(case: Case) -> Any:
    """Return the DC energy against a flat silicon module of the same aperture, as a fraction."""
    own = case["net_kwh_m2"] / case["optics.concentration"]
    return share(own, case[f"{FLAT_SILICON}kwh_m2_aperture"]) - 1


def share(part: Any, whole: Any) -> Any:
    """Divide, where there is a positive whole to take a share of."""
    return part / np.where(whole > _NO_ENERGY, whole, np.nan)


def or_none(value: Any) -> float | None:
    return None if np.isnan(value) else float(value)


def _if(is_valid: Any, value: Any) -> Any:
    return np.where(is_valid, value, np.nan)

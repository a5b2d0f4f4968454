"""What the plain module, the sink alone and the hybrid cost and earn, per m² of aperture.

A case is any mapping with its columns of `annual` and `cases`: a DataFrame, or one case's values.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pipelines._study.economics import Economics

Case = Mapping[str, Any]
BUILDS = {
    "plain_pv_": "plain",
    "sink_only_": "sink alone",
    "": "hybrid",
}  # by their columns' prefix


class Build(NamedTuple):
    capital: Any
    ac_kwh: Any  # in the first year
    heat_kwh: Any


def builds(case: Case, prices: Economics) -> dict[str, Build]:
    """By the prefixes of `BUILDS`."""
    suns, tracking = case["optics.concentration"], case["mount.tracking"]
    tracker = prices.one_axis_price * (tracking == "one_axis")
    tracker = tracker + prices.two_axis_price * (tracking == "two_axis")
    inverter = prices.inverter_price * case["rated_w_m2"] / 1000 / case["system.dc_ac_ratio"]
    plain = prices.plant_price + tracker + prices.optics_price * (suns > 1)
    plain = plain + (prices.module_price + inverter) / suns
    sink = prices.sink_price * case["sink_mass_kg_m2"]
    sink = sink + prices.drive_price * (case["sink_power_kwh_m2"] > 0)
    legs, modules = case["leg_mass_kg_m2"], case["bought_modules_per_m2"]
    layer = (
        prices.leg_price * legs + prices.plate_price * (legs > 0) + prices.te_module_price * modules
    )
    layer = layer + prices.converter_price * (legs + modules > 0)
    layer = layer + prices.sink_price * case["layer_aluminium_kg_m2"]
    # An ideal sink and the papers' one-node converters have no parts to price.
    unknown = np.where(case["can_be_built"], 0.0, np.nan)
    heat, sink_heat = (
        np.nan_to_num(case[f"{n}_kwh_m2"]) / suns for n in ("heat_recovered", "sink_only_heat")
    )
    return {
        "plain_pv_": Build(plain, case["plain_pv_ac_kwh_m2_aperture"], 0.0),
        "sink_only_": Build(
            plain + sink / suns + unknown, case["sink_only_ac_kwh_m2_aperture"], sink_heat
        ),
        "": Build(plain + (sink + layer) / suns + unknown, case["ac_kwh_m2_aperture"], heat),
    }


def appraise(case: Case, prices: Economics) -> dict[str, Any]:
    """The money columns of `compare`, for a whole year's yields."""
    found = builds(case, prices)
    columns: dict[str, Any] = {}
    for prefix, build in found.items():
        columns |= {prefix + name: value for name, value in appraisal(build, prices).items()}
    plain, sink_only, hybrid = found.values()
    for part, (base, more) in {"sink": (plain, sink_only), "layer": (sink_only, hybrid)}.items():
        extra = appraisal(Build(*(b - a for a, b in zip(base, more, strict=True))), prices)
        columns[f"{part}_cost_per_extra_kwh"] = extra["cost_per_kwh"]
        columns[f"{part}_npv_per_m2"] = extra["npv_per_m2"]
    return columns


def appraisal(build: Build, prices: Economics) -> dict[str, Any]:
    """Capital is paid at the start, and all else at the end of each year. NaN stands for never."""
    running = prices.upkeep * build.capital
    yearly_cost = running - prices.heat_price * build.heat_kwh
    cost = build.capital + yearly_cost * prices.present_years()
    energy = build.ac_kwh * prices.present_years(prices.degradation)
    return {
        "capital_per_m2": build.capital,
        "running_cost_per_m2": running,
        "cost_per_kwh": _over(cost, energy),
        "npv_per_m2": prices.price * energy - cost,
        "payback_years": _over(build.capital, prices.price * build.ac_kwh - yearly_cost),
    }


def _over(part: Any, whole: Any) -> Any:
    return part / np.where(whole > 1e-9, whole, np.nan)

"""The one cash-flow model. CAPEX is paid at the start, and all else at the end of each year.

Money is for each m² of aperture. A case is any mapping with a mean year's columns of `annual` and
`cases`: a DataFrame, or one case's values. What is not valid gets no price, and a figure that
needs a price which is not known in the currency is NaN.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipelines.money.bills import FLAT_SILICON_W_M2, array_m2
from pipelines.money.useful_heat import layer_heat, useful_heat
from pipelines.simulation.columns import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import MODULE_PRICES, Economics, is_given, price_of

Case = Mapping[str, Any]
Bill = dict[str, Any]  # by the key of a price: how much is bought for each m² of aperture
_NO_ENERGY = 1e-9


class Investment(NamedTuple):
    capex: Any
    ac_kwh: Any  # in the first year
    heat_kwh: Any


class _AddOn(NamedTuple):
    """The CAPEX of an add-on. Under a quote, that of its two parts need not add up to it."""

    sink: Any
    layer: Any
    both: Any


def appraise(case: Case, prices: Economics) -> dict[str, Any]:
    """Return the money columns of `compare`."""
    concentration = case["optics.concentration"]
    heat = useful_heat(case, prices)
    sink_heat = useful_heat(case, prices, of_sink_only=True)
    plant = _module_capex(case, prices) + cost_of(_plant_bill(case), prices)
    addon = _addon_capex(case, prices)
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


def cost_of(bill: Bill, prices: Economics) -> Any:
    """Add a bill up. A price that is not known matters only where something is bought at it."""
    costs = (np.where(amount, price_of(prices, key) * amount, 0.0) for key, amount in bill.items())
    return sum(costs)


def prices_in_use(case: Case) -> list[str]:
    """List the keys of the prices on which the money of some cases rests."""
    bills = _plant_bill(case), *addon_bills(case)
    bought = [key for bill in bills for key, amount in bill.items() if np.any(amount)]
    has_cell = np.any(case["cell_technology"] != "none")
    return list(dict.fromkeys(["price", *(["module_price"] if has_cell else []), *bought]))


def _module_capex(case: Case, prices: Economics) -> Any:
    technology = case["cell_technology"]
    of_kinds = (
        np.where(technology == kind, price_of(prices, "module_price", kind), 0.0)
        for kind in MODULE_PRICES
    )
    return sum(of_kinds) / case["optics.concentration"]


def _plant_bill(case: Case) -> Bill:
    concentration = case["optics.concentration"]
    # A cover or an absorber that serves a TE layer is priced with that layer.
    optics = _times(_cover_and_absorber(case), case["layer_area_share"] == 0)
    of_cell = optics | _inverter(case["plain_pv_rated_w_m2"], case)
    of_aperture = {"plant_price": 1.0, "optics_price": concentration > 1}
    return _times(of_cell, 1 / concentration) | of_aperture | _tracker(case)


def _tracker(case: Case) -> Bill:
    return {f"{kind}_price": case["mount.tracking"] == kind for kind in ("one_axis", "two_axis")}


def _inverter(rated_w_m2: Any, case: Case) -> Bill:
    return {"inverter_price": rated_w_m2 / 1000 / case["system.dc_ac_ratio"]}


def _flat_silicon(case: Case, prices: Economics) -> dict[str, Any]:
    """Price flat silicon on the design's own mount, or on a fixed one if that has a lower LCOE.

    A stated `module_price` counts only if the design's cell is silicon.
    """
    module: Any = price_of(prices, "module_price")
    if is_given(prices, "module_price"):
        usual = price_of(prices.model_copy(update={"module_price": None}), "module_price")
        module = np.where(case["cell_technology"] == "silicon", module, usual)
    capex = module + cost_of({"plant_price": 1.0} | _inverter(FLAT_SILICON_W_M2, case), prices)
    own_ac = case[f"{FLAT_SILICON}ac_kwh_m2_aperture"]
    fixed_ac = case["fixed_silicon_ac_kwh_m2_aperture"]
    tracked_capex = capex + cost_of(_tracker(case), prices)
    is_fixed = capex * own_ac <= tracked_capex * fixed_ac
    chosen = Investment(
        np.where(is_fixed, capex, tracked_capex), np.where(is_fixed, fixed_ac, own_ac), 0.0
    )
    found = appraisal(chosen, prices) | {"priced_ac_kwh_m2_aperture": chosen.ac_kwh}
    del found["running_cost_per_m2"]
    is_compared = case["valid"] & ~np.isnan(own_ac)
    return {FLAT_SILICON + name: _if(is_compared, value) for name, value in found.items()}


def _addon_capex(case: Case, prices: Economics) -> _AddOn:
    """Price the parts, or take a quote.

    Of a quote, neither part is made cheap by the other's discount. The sink alone costs what its
    parts do, but no more than the quote. The TE layer costs the rest, but at least its share by
    the prices of the parts. Where the module cannot do without its sink, the TE layer is the whole
    add-on, and so takes the whole quote.
    """
    sink, layer = (cost_of(bill, prices) for bill in addon_bills(case))
    quote = np.asarray(case.get("addon_quote", prices.addon_quote), dtype=float) / array_m2(case)
    has_layer = case["layer_area_share"] > 0
    is_only_layer = has_layer & np.logical_not(case["plain_pv_valid"])
    quoted = _AddOn(
        sink=np.select([is_only_layer, has_layer], [sink, np.minimum(sink, quote)], quote),
        layer=np.select(
            [is_only_layer, has_layer],
            [quote, np.maximum(quote - sink, quote * share(layer, sink + layer))],
        ),
        both=np.where(is_only_layer, sink + quote, quote),
    )
    is_quoted = ~np.isnan(quote) & (has_layer | has_sink(case))
    of_parts = _AddOn(sink, layer, sink + layer)
    return _AddOn(*(np.where(is_quoted, *both) for both in zip(quoted, of_parts, strict=True)))


def has_sink(case: Case) -> Any:
    """Tell whether PV with the heat sink only is another build than the reference PV module."""
    differs = abs(case["sink_only_kwh_m2"] - case["plain_pv_kwh_m2"]) > _NO_ENERGY
    return differs | (case["sink_mass_kg_m2"] + case["pcm_mass_kg_m2"] > 0)


def addon_bills(case: Case) -> tuple[Bill, Bill]:
    """Return the bill of the heat sink, and that of the TE layer."""
    has_splitter = pd.notna(case["splitter.cutoff"])
    # Where PV with the heat sink only gains from the cover or splitter, it also pays for it.
    optics = _times(_cover_and_absorber(case), np.logical_not(has_splitter))
    moved = _times(optics | {"splitter_price": has_splitter}, case["sink_only_has_optics"])
    sink = _added(_sink_bill(case), moved)
    layer = _added(_layer_bill(case), _times(moved, -1))
    per_aperture = 1 / case["optics.concentration"]
    return _times(sink, per_aperture), _times(layer, per_aperture)


def _sink_bill(case: Case) -> Bill:
    return _cover(case, case["glazing_area_share"]) | {
        "sink_price": case["sink_mass_kg_m2"],
        "drive_price": case["sink_power_kwh_m2"] > 0,
        "cooler_price": case["cooler_w_k_m2"],
        "pcm_price": case["pcm_mass_kg_m2"],
        "pcm_container_price": case["pcm_area_share"],
        "heat_pipe_price": case["heat_pipe_area_share"] * case["sink_keeps_spreader"],
    }


def _cover(case: Case, area: Any) -> Bill:
    is_pane = case["cover.model"] == "air"
    return {"glazing_price": area * is_pane, "cover_price": area * np.logical_not(is_pane)}


def _cover_and_absorber(case: Case) -> Bill:
    return _cover(case, case["cover_area_share"]) | {"absorber_price": case["absorber_area_share"]}


def _layer_bill(case: Case) -> Bill:
    legs_kg, modules = case["leg_mass_kg_m2"], case["bought_modules_per_m2"]
    area, has_splitter = case["layer_area_share"], pd.notna(case["splitter.cutoff"])
    return {
        "leg_price": legs_kg,
        "plate_price": area * (legs_kg > 0),
        "te_module_price": modules,
        "converter_price": legs_kg + modules > 0,
        "sink_price": case["layer_aluminium_kg_m2"],
        "heat_pipe_price": np.where(case["sink_keeps_spreader"], 0, case["heat_pipe_area_share"]),
        "splitter_price": has_splitter,
        "drive_price": area * has_splitter * (case["sink_power_kwh_m2"] > 0),
        **_times(_cover_and_absorber(case), area > 0),
        **_inverter(case["rated_w_m2"] - case["plain_pv_rated_w_m2"], case),
    }


def _times(bill: Bill, factor: Any) -> Bill:
    return {key: np.multiply(amount, factor, dtype=float) for key, amount in bill.items()}


def _added(bill: Bill, other: Bill) -> Bill:
    return {key: np.add(bill.get(key, 0.0), other.get(key, 0.0)) for key in bill | other}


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

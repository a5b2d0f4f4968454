"""What a case costs to build, for each m² of aperture. It prices bills, and knows no part.

A case is any mapping with a mean year's columns of `annual` and `cases`: a DataFrame, or one case's
values. A figure that needs a price which is not known in the currency is NaN.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pipelines.study.economics import MODULE_PRICES, PRICE_KEYS, Economics, price_of
from pvte_core.design.bills import combined, scaled

Case = Mapping[str, Any]
Bill = dict[str, Any]  # by the key of a price: how much is bought
FLAT_SILICON_W_M2 = 200.0
_NO_ENERGY = 1e-9


class AddOnCapex(NamedTuple):
    """The CAPEX of an add-on. Under a quote, that of its two parts need not add up to it."""

    sink: Any
    layer: Any
    both: Any


def array_m2(case: Case) -> Any:
    """Return the aperture of the whole array, or NaN if it has no stated size.

    A size in kWp is that of the reference PV module, so that no add-on changes the area. A design
    with no cell takes the place of that much flat silicon.
    """
    stated_m2 = np.asarray(case["system.size_m2"], dtype=float)
    stated_w = 1000 * np.asarray(case["system.size_kw"], dtype=float)
    rated_w_m2 = case["plain_pv_rated_w_m2"] / case["optics.concentration"]
    of_rating = stated_w / np.where(rated_w_m2 > 0, rated_w_m2, FLAT_SILICON_W_M2)
    return np.where(np.isnan(stated_m2), of_rating, stated_m2)


def cost_of(bill: Bill, prices: Economics) -> Any:
    """Add a bill up. A price that is not known matters only where something is bought at it."""
    costs = (np.where(amount, price_of(prices, key) * amount, 0.0) for key, amount in bill.items())
    return sum(costs)


def prices_in_use(case: Case) -> list[str]:
    """List the keys of the prices on which the money of some cases rests."""
    bills = _plant_bill(case), *addon_bills(case)
    bought = [key for bill in bills for key, amount in bill.items() if np.any(amount)]
    if np.any(np.nan_to_num(case["water_l_m2"])):
        bought.append("water_price")
    has_cell = np.any(case["cell_technology"] != "none")
    return list(dict.fromkeys(["price", *(["module_price"] if has_cell else []), *bought]))


def plant_capex(case: Case, prices: Economics) -> Any:
    return _cost_of_modules(_modules(case), prices) + cost_of(_plant_bill(case), prices)


def extra_plant_capex(case: Case, other: Case, others_area: Any, prices: Economics) -> Any:
    """Price only what two plants differ in, so that no other price has to be known."""
    modules = combined(_modules(case), scaled(_modules(other), -others_area))
    parts = combined(_plant_bill(case), scaled(_plant_bill(other), -others_area))
    return _cost_of_modules(modules, prices) + cost_of(parts, prices)


def _modules(case: Case) -> Bill:
    """Return the area of each kind of cell."""
    technology, concentration = case["cell_technology"], case["optics.concentration"]
    return {kind: (technology == kind) / concentration for kind in MODULE_PRICES}


def _cost_of_modules(areas: Bill, prices: Economics) -> Any:
    return sum(
        np.where(m2, price_of(prices, "module_price", kind) * m2, 0.0) for kind, m2 in areas.items()
    )


def _plant_bill(case: Case) -> Bill:
    concentration = case["optics.concentration"]
    of_cell = _bill_of("plant", case) | inverter(case["plain_pv_rated_w_m2"], case)
    of_aperture = {"plant_price": 1.0, "optics_price": concentration > 1}
    return scaled(of_cell, 1 / concentration) | of_aperture | tracker(case)


def tracker(case: Case) -> Bill:
    return {f"{kind}_price": case["mount.tracking"] == kind for kind in ("one_axis", "two_axis")}


def inverter(rated_w_m2: Any, case: Case) -> Bill:
    return {"inverter_price": rated_w_m2 / 1000 / case["system.dc_ac_ratio"]}


def addon_capex(case: Case, prices: Economics) -> AddOnCapex:
    """Price the parts, or take a quote.

    Of a quote, neither part is made cheap by the other's discount. The sink alone costs what its
    parts do, but no more than the quote. The TE layer costs the rest, but at least its share by
    the prices of the parts. Where the module cannot do without its sink, the TE layer is the whole
    add-on, and so takes the whole quote.
    """
    sink, layer = (cost_of(bill, prices) for bill in addon_bills(case))
    quote = _quote_per_m2(case, prices)
    has_layer = case["layer_area_share"] > 0
    is_only_layer = has_layer & np.logical_not(case["plain_pv_valid"])
    quoted = AddOnCapex(
        sink=np.select([is_only_layer, has_layer], [sink, np.minimum(sink, quote)], quote),
        layer=np.select(
            [is_only_layer, has_layer],
            [quote, np.maximum(quote - sink, quote * share(layer, sink + layer))],
        ),
        both=np.where(is_only_layer, sink + quote, quote),
    )
    is_quoted = ~np.isnan(quote) & (has_layer | has_sink(case))
    of_parts = AddOnCapex(sink, layer, sink + layer)
    return AddOnCapex(*(np.where(is_quoted, *both) for both in zip(quoted, of_parts, strict=True)))


def module_quote(case: Case, prices: Economics) -> Any:
    """Return the quote of a design with no add-on, which is for what sets its module apart."""
    has_addon = (case["layer_area_share"] > 0) | has_sink(case)
    return np.where(has_addon, np.nan, _quote_per_m2(case, prices))


def _quote_per_m2(case: Case, prices: Economics) -> Any:
    return np.asarray(case.get("addon_quote", prices.addon_quote), dtype=float) / array_m2(case)


def has_sink(case: Case) -> Any:
    """Tell whether PV with the heat sink only is another build than the reference PV module."""
    differs = abs(case["sink_only_kwh_m2"] - case["plain_pv_kwh_m2"]) > _NO_ENERGY
    return differs | (sum(_bill_of("sink", case).values()) > 0)


def addon_bills(case: Case) -> tuple[Bill, Bill]:
    """Return the bill of the heat sink, and that of the TE layer."""
    optics, is_the_sinks = _bill_of("optics", case), case["sink_only_has_optics"]
    more_inverter = inverter(case["rated_w_m2"] - case["plain_pv_rated_w_m2"], case)
    sink = combined(_bill_of("sink", case), scaled(optics, is_the_sinks))
    layer = _bill_of("layer", case) | more_inverter
    layer = combined(layer, scaled(optics, np.logical_not(is_the_sinks)))
    per_aperture = 1 / case["optics.concentration"]
    return scaled(sink, per_aperture), scaled(layer, per_aperture)


def _bill_of(part: str, case: Case) -> Bill:
    """Return one of a design's `Bills`, for each m² of cell."""
    return {key: case[f"{part}:{key}"] for key in PRICE_KEYS if f"{part}:{key}" in case}


def share(part: Any, whole: Any) -> Any:
    """Divide, where there is a positive whole to take a share of."""
    return part / np.where(whole > _NO_ENERGY, whole, np.nan)


def or_none(value: Any) -> float | None:
    return None if np.isnan(value) else float(value)

"""The one cash-flow model. CAPEX is paid at the start, and all else at the end of each year.

Money is for each m² of aperture.
"""

from typing import Any, NamedTuple

import numpy as np

from pipelines.money.capex import cost_of, share
from pipelines.study.economics import Economics, price_of


class Investment(NamedTuple):
    """Its energy and water are those of the first year."""

    capex: Any
    ac_kwh: Any
    heat_kwh: Any = 0.0
    water_m3: Any = 0.0
    # What it yields over its life by ageing more slowly than `economics.degradation`, discounted.
    spared_kwh: Any = 0.0
    lifetime_kwh: Any = 0.0  # all that it yields, not discounted

    def less(self, other: "Investment") -> "Investment":
        return Investment(*(own - others for own, others in zip(self, other, strict=True)))

    def times(self, factor: Any) -> "Investment":
        return Investment(*(factor * each for each in self))


def either(condition: Any, one: Investment, other: Investment) -> Investment:
    return Investment(*(np.where(condition, *both) for both in zip(one, other, strict=True)))


def appraisal(investment: Investment, prices: Economics) -> dict[str, Any]:
    """Return CAPEX, running cost, LCOE, NPV and payback time. NaN stands for "never"."""
    price = price_of(prices, "price")
    running_cost = _running_cost(investment, prices)
    yearly_cost = running_cost - prices.heat_price * investment.heat_kwh
    cost = _net_cost(investment, prices)
    energy = discounted_kwh(investment, prices)
    return {
        "capital_per_m2": investment.capex,
        "running_cost_per_m2": running_cost,
        "cost_per_kwh": share(cost, energy),
        "npv_per_m2": price * energy - cost,
        "payback_years": share(investment.capex, price * investment.ac_kwh - yearly_cost),
    }


def _running_cost(investment: Investment, prices: Economics) -> Any:
    return prices.upkeep * investment.capex + water_cost(investment, prices)


def water_cost(investment: Investment, prices: Economics) -> Any:
    if not np.any(investment.water_m3):
        return 0.0
    return cost_of({"water_price": investment.water_m3}, prices)


def lifetime_cost(investment: Investment, prices: Economics) -> Any:
    """Return the present value of its CAPEX, upkeep and water."""
    return investment.capex + _running_cost(investment, prices) * annuity_factor(prices)


def discounted_kwh(investment: Investment, prices: Economics) -> Any:
    return investment.ac_kwh * annuity_factor(prices, prices.degradation) + investment.spared_kwh


def annuity_factor(prices: Economics, degradation: Any = 0.0) -> Any:
    """Return the present value of one unit at each year's end, less `degradation` each year."""
    growth = 1 + prices.discount_rate
    return sum_of_years((1 - degradation) / growth, prices.life) / growth


def sum_of_years(ratio: Any, life: float) -> Any:
    """Add up a yearly amount that starts at 1, and is multiplied by `ratio` each year."""
    is_level = ratio == 1
    return (1 - ratio**life) / (1 - ratio + is_level) + is_level * life


def npv(investment: Investment, prices: Economics) -> Any:
    return price_of(prices, "price") * discounted_kwh(investment, prices) - _net_cost(
        investment, prices
    )


def _net_cost(investment: Investment, prices: Economics) -> Any:
    heat = prices.heat_price * investment.heat_kwh * annuity_factor(prices)
    return lifetime_cost(investment, prices) - heat


def break_even_capex(investment: Investment, prices: Economics) -> Any:
    """Return the CAPEX at which an investment's NPV is zero."""
    if_free = npv(investment._replace(capex=0.0), prices)
    return if_free / (1 + prices.upkeep * annuity_factor(prices))


def break_even_water_price(investment: Investment, prices: Economics) -> Any:
    """Return the price of one m³ at which an investment's NPV is zero, or NaN if it uses none."""
    with_free_water = npv(investment._replace(water_m3=0.0), prices)
    return share(with_free_water, investment.water_m3 * annuity_factor(prices))

"""The checks of prices that need a design's bill of materials."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pipelines.money.capex import Case, addon_bills, array_m2, cost_of, prices_in_use
from pipelines.simulation.ratings import parts_and_ratings
from pipelines.study.economics import Economics, price_of, quote_of
from pipelines.study.plan import Plan
from pipelines.study.quotes import price_doubts
from pvte_common.doubts import Doubt, refused
from pvte_common.errors import raise_refusals
from pvte_common.number_formats import total
from pvte_common.wording import listed
from pvte_core import Design

_LEAST_SHARE_OF_PARTS = 0.02


def require_sound_prices(study: Plan) -> None:
    """Refuse a quote that is a slip, and a search for money that could price no trial."""
    pays = study.threshold and study.threshold.criterion == "pays"
    for part in study.each_part:
        raise_refusals(_low_quotes(part.economics, part.designs))
        if pays or study.objective in ("cost", "npv"):
            for design in part.designs.values():
                raise_refusals(unconverted_prices(_as_case(design), part.economics))


def price_refusals(
    prices: Economics, designs: Mapping[str, Design], against: str | None
) -> Iterator[Doubt]:
    yield from price_doubts(prices, designs, against)
    yield from _low_quotes(prices, designs)


def unconverted_prices(cases: Case, prices: Economics) -> Iterator[Doubt]:
    keys = [key for key in prices_in_use(cases) if math.isnan(price_of(prices, key))]
    if keys:
        text = (
            f"These prices are still the defaults in US dollars: {listed(keys)}. No money rests on "
            f"them until you give economics.exchange_rate, the {prices.currency} for one USD, or "
            f"each of them in {prices.currency}."
        )
        yield refused("unconverted_prices", text, "economics.exchange_rate")


def _low_quotes(prices: Economics, designs: Mapping[str, Design]) -> Iterator[Doubt]:
    """3.200 for 3,200, or watts for kWp, would turn any verdict. A gift, at 0, is no slip."""
    for name, design in designs.items():
        quote = quote_of(prices, name)
        if not quote:
            continue
        case = _as_case(design)
        area_m2 = float(array_m2(case))
        of_parts = area_m2 * float(sum(cost_of(bill, prices) for bill in addon_bills(case)))
        if quote < _LEAST_SHARE_OF_PARTS * of_parts:
            text = (
                f"The quote of {quote:g} {prices.currency} is a tiny part of the {total(of_parts)} "
                f"that the add-on's parts would cost on {total(area_m2)} m². Correct it or the "
                "array's size, or give the parts' own prices in its place."
            )
            numbers = {"quote": quote, "parts": of_parts, "area_m2": area_m2}
            doubt = refused("low_quote", text, "economics.addon_quote", **numbers)
            yield replace(doubt, designs=(name,))


def _as_case(design: Design) -> dict[str, Any]:
    """Describe a design before it is solved, when nothing is known of its rivals."""
    unsolved = {"sink_only_has_optics": False, "water_l_m2": float(design.sink.evaporates)}
    return design.parameters() | parts_and_ratings(design) | unsolved

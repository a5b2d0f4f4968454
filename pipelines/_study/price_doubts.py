"""Prices on which no verdict may rest. A doubt that names no design is about all of them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from _pvte_shared.doubts import Doubt, refused
from _pvte_shared.errors import suggest
from pipelines._study.economics import Economics, price_of, quote_of
from pipelines._study.quotes import has_addon, has_size, quoted_hardware
from pvte_core import Design

_LIKE_THE_DOLLAR = "USD", "EUR", "GBP", "CHF", "CAD", "AUD", "$", "US$", "€", "£"
_HIGHEST_TARIFF = 2.0  # USD/kWh
_SET_A_SIZE = "Run the design with system.size_kw or system.size_m2 set."


def price_doubts(prices: Economics, designs: Mapping[str, Design]) -> Iterator[Doubt]:
    yield from _tariff_slips(prices)
    quoted = {
        name: design
        for name, design in designs.items()
        if quote_of(prices, name) is not None and has_addon(design)
    }
    unsized = tuple(name for name, design in quoted.items() if not has_size(design))
    if unsized:
        yield replace(quote_without_size(), designs=unsized)
    sharing = {name: design for name, design in quoted.items() if name not in dict(prices.quotes)}
    hardware = [quoted_hardware(design) for design in sharing.values()]
    if any(each != hardware[0] for each in hardware):
        text = (
            "One quote cannot price different add-ons. Give each design its own, as in "
            f"economics.quotes.{next(iter(sharing))} = {prices.addon_quote:g}. A design with no "
            "quote is priced by its parts."
        )
        yield replace(refused("shared_quote", text, "economics.quotes"), designs=tuple(sharing))
    if prices.heat_price and prices.heat_demand is not None:
        heating = {name: each for name, each in designs.items() if each.sink.recovers_heat}
        unsized = tuple(name for name, design in heating.items() if not has_size(design))
        if unsized:
            text = (
                f"economics.heat_demand is for a whole array, whose size is missing. {_SET_A_SIZE}"
            )
            yield replace(refused("needs_size", text, "system.size_kw"), designs=unsized)


def quote_without_size() -> Doubt:
    text = f"A quote is a price for the whole array, whose size is missing. {_SET_A_SIZE}"
    return refused("needs_size", text, "system.size_kw")


def stray_quotes(prices: Economics, designs: Collection[str]) -> Iterator[Doubt]:
    for name, _ in prices.quotes:
        if name not in designs:
            text = f"There is a quote for {name!r}, but no such design. {suggest(name, designs)}"
            yield refused("stray_quote", text, f"economics.quotes.{name}")


def _tariff_slips(prices: Economics) -> Iterator[Doubt]:
    """Cents for dollars, or rupees with no currency named, would turn any verdict."""
    is_like_the_dollar = prices.currency.upper() in _LIKE_THE_DOLLAR
    insists = prices.currency.upper() == "USD" and prices.exchange_rate == 1
    if insists or not (prices.exchange_rate or is_like_the_dollar):
        return
    for key in ("price", "heat_price"):
        price = price_of(prices, key)
        if price > _HIGHEST_TARIFF * (prices.exchange_rate or 1):
            text = (
                f"economics.{key} is {price:g} {prices.currency} for one kWh, far above any "
                f"tariff. For {price:g} cents, give {price / 100:g}. For another currency, give "
                "economics.currency and economics.exchange_rate. If so many dollars are meant, "
                "state economics.exchange_rate = 1."
            )
            yield refused("tariff_slip", text, f"economics.{key}", price_per_kwh=price)

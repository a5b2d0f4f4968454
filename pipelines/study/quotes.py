"""What a vendor's quote is a price for, and the prices on which no verdict may rest."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pipelines.study.economics import Economics, price_of, quote_of
from pvte_common.doubts import Doubt, refused
from pvte_common.errors import suggest
from pvte_core import Design, baselines
from pvte_core.design.case_identity import used_values

_HARDWARE = (
    *("te.", "sink.", "pcm.", "cover.", "splitter.", "absorber."),
    # These set the area that the add-on has to cover.
    *("system.size_", "pv.area", "pv.efficiency", "pv.cell", "pv.rated_power"),
    *("optics.concentration", "optics.efficiency"),
)
_HOW_IT_IS_RUN = {
    *("te.control", "te.setpoint", "te.current", "te.current_density", "te.load_resistance"),
    *("te.max_power", "te.max_power_share", "te.spreading", "te.leg_profile"),
    *("sink.flow", "sink.inlet_temperature", "sink.pump_control"),
    *("sink.wind_share", "sink.curve_wind_share", "sink.wet_above", "sink.bleed_share"),
}


def hardware_keys(keys: Iterable[str]) -> list[str]:
    """Pick the keys that make an add-on another, or of another size."""
    return [key for key in keys if key.startswith(_HARDWARE) and key not in _HOW_IT_IS_RUN]


def quoted_hardware(design: Design) -> dict[str, Any]:
    values = used_values(design)
    return {key: values[key] for key in hardware_keys(values)}


def has_addon(design: Design) -> bool:
    reference, _ = baselines(design)
    return design != reference


def has_size(design: Design) -> bool:
    return bool(design.system.size_kw or design.system.size_m2)


_LIKE_THE_DOLLAR = "USD", "EUR", "GBP", "CHF", "CAD", "AUD", "$", "US$", "€", "£"
_HIGHEST_TARIFF = 2.0  # USD/kWh
_SET_A_SIZE = "Run the design with system.size_kw or system.size_m2 set."


def quote_taken(prices: Economics, name: str, design: Design, against: str | None) -> float | None:
    """Return a design's quote. One with no add-on takes a quote only beside another design."""
    quote = quote_of(prices, name)
    if quote is None or has_addon(design):
        return quote
    return quote if against and (name != against or name in dict(prices.quotes)) else None


def idle_quotes(
    prices: Economics, designs: Mapping[str, Design], has_others: bool = False
) -> Iterator[Doubt]:
    """Refuse a quote for a design that has no add-on, where nothing is set against another."""
    idle = [name for name, _ in prices.quotes if name in designs and not has_addon(designs[name])]
    if prices.addon_quote is not None and not (has_others or any(map(has_addon, designs.values()))):
        idle = list(designs)
    if idle:
        text = (
            f"The quote has nothing to be set against, as {idle[0]} has no heat sink or TE layer. "
            "Name the design that it would replace, with --against DESIGN or a study's `against`."
        )
        yield refused("idle_quote", text, "against")


def price_doubts(
    prices: Economics, designs: Mapping[str, Design], against: str | None = None
) -> Iterator[Doubt]:
    yield from _tariff_slips(prices)
    quoted = {
        name: design
        for name, design in designs.items()
        if quote_taken(prices, name, design, against) is not None
    }
    unsized = tuple(name for name, design in quoted.items() if not has_size(design))
    if unsized:
        yield replace(quote_without_size(), designs=unsized)
    sharing = {name: design for name, design in quoted.items() if name not in dict(prices.quotes)}
    hardware = [quoted_hardware(each) if has_addon(each) else each for each in sharing.values()]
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

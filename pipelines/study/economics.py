"""Prices and the other terms of the cash flow. The defaults are in US dollars."""

import math
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from pvte_common.errors import InputError, about, refuse
from pvte_common.parameters import Parameters, explained, quantity, validate
from pvte_common.wording import listed

# For each m² of cell, by `pv.technology`. `SOURCES` says where each comes from.
MODULE_PRICES = {
    "silicon": 30.0,
    "a-si": 30.0,
    "cdte": 53.0,
    "cigs": 64.0,
    "perovskite": 50.0,
    "iii-v": 18_500.0,
}
# A default that is not listed here is assumed.
SOURCES = {
    "degradation": "The median of Jordan and Kurtz (2013)",
    "module_price": (
        "Silicon, 30: 0.15 USD/W, within OPIS's 0.088 to 0.285 for 2025. CdTe, 53; CIGS, 64; "
        "III-V, 18,500: the 0.28, 0.48 and 77 USD/W for 2020 of NREL's benchmark (Smith and "
        "others 2021), at the bundled cells' efficiencies. Perovskite, 50: within the 10 to 100 "
        "EUR/m² of McGovern and others (2023). a-Si, 30: assumed"
    ),
    "plant_price": (
        "Assumed. With module and inverter it gives 800 USD/kW; IRENA's mean for 2024 is 691"
    ),
    "one_axis_price": (
        "100 USD/kW, near the Danish Energy Agency's 79 EUR/kW for 2025 (in euros of 2020)"
    ),
}
_DOLLARS = "USD", "$", "US$"


def _price(default: float | None, unit: str, description: str) -> Any:
    return quantity(default, 0, 1e9, unit, description)


class Economics(Parameters):
    """Prices and the other terms of the cash flow, by keyword. The manual lists them all.

    Parameters
    ----------
    price : float, default 0.10
        Of electricity, per kWh.
    life : float, default 25
        In years.
    discount_rate : float, default 0.05
        Per year, as a fraction.
    addon_quote : float, optional
        A vendor's installed price of the add-on for the whole array.
    quotes : mapping, optional
        Quotes by the name of their design. Each takes the place of `addon_quote`.
    currency : str, default "USD"
        That of every price which is given.
    exchange_rate : float, optional
        Units of `currency` for one US dollar. It converts the default prices, which are in dollars.
    heat_price, heat_demand : float, optional
        The price of recovered heat per kWh, and the kWh a day that the array's owner can use.
    water_price : float, default 1.5
        Of the water that a wet back uses, per m³.

    Examples
    --------
    >>> import pvte
    >>> print(pvte.Economics(price=0.2, life=20))  # doctest: +ELLIPSIS
    0.2 USD/kWh over 20 years, with a discount rate of 5 % and yearly upkeep of 1.5 % ...
    """

    def __init__(self, **values: Any) -> None:
        with explained(Economics):
            super().__init__(**values)

    currency: str = Field(
        default="USD", min_length=1, max_length=12, description="Currency of the prices given"
    )
    exchange_rate: float | None = quantity(
        None, 1e-6, 1e9, "per USD", "Units of the currency for one USD, for the default prices"
    )
    price: float = quantity(0.10, 0, 1e6, "per kWh", "Price of electricity")
    life: float = quantity(25.0, 1, 100, "years", "Life of the plant")
    discount_rate: float = quantity(0.05, 0, 1, "per year", "Discount rate")
    heat_price: float = quantity(0.0, 0, 1e6, "per kWh", "Price of the heat that water recovers")
    heat_demand: float | None = quantity(
        None, 0, 1e9, "kWh a day", "Heat that the owner of the whole array can use"
    )
    degradation: float = quantity(
        0.005, 0, 0.2, "per year", "Degradation of the build that an add-on is set against"
    )
    upkeep: float = quantity(0.015, 0, 1, "per year", "O&M cost, as a share of the CAPEX")
    module_price: float | None = _price(
        None, "per m²", "Price of the PV module for each m² of cell; auto follows pv.technology"
    )
    plant_price: float = _price(
        110.0, "per m²", "Mounting, wiring, land and labour for each m² of aperture"
    )
    inverter_price: float = _price(120.0, "per kW", "Price of the inverter for each kW of AC")
    one_axis_price: float = _price(20.0, "per m²", "Extra for a one-axis tracker, by aperture")
    two_axis_price: float = _price(80.0, "per m²", "Extra for a two-axis tracker, by aperture")
    optics_price: float = _price(50.0, "per m²", "Price of a concentrator's optics, by aperture")
    sink_price: float = _price(6.0, "per kg", "Price of the aluminium of a heat sink or spreader")
    drive_price: float = _price(20.0, "per m²", "Fans, or a pump and pipes, for each m² of cell")
    cooler_price: float = _price(
        0.5,
        "per W/K",
        "A water loop's dry cooler, by its rated heat over its approach",
    )
    leg_price: float = _price(110.0, "per kg", "Price of thermoelectric legs")
    plate_price: float = _price(170.0, "per m²", "The legs' two ceramic plates and their assembly")
    te_module_price: float = _price(10.0, "each", "Price of a commercial TE module")
    converter_price: float = _price(
        10.0, "per m²", "The TE layer's converter and wiring, for each m² of cell"
    )
    cover_price: float = _price(60.0, "per m²", "Price of an evacuated cover")
    splitter_price: float = _price(300.0, "per m²", "A spectrum splitter, for each m² of cell")
    absorber_price: float = _price(30.0, "per m²", "Price of a selective absorber")
    heat_temperature: float = quantity(
        40.0, 0, 100, "°C", "Lowest outlet temperature at which the water's heat earns money"
    )
    pcm_price: float = _price(5.0, "per kg", "Price of a phase-change material (PCM)")
    pcm_container_price: float = _price(30.0, "per m²", "Price of the PCM's container")
    glazing_price: float = _price(30.0, "per m²", "Price of a pane over an air gap")
    heat_pipe_price: float = _price(150.0, "per m²", "Extra for a spreader that is a heat pipe")
    wick_price: float = _price(10.0, "per m²", "Price of a wet back's wick and drip line")
    water_price: float = _price(1.5, "per m³", "Price of the water that a wet back uses")
    addon_quote: float | None = quantity(
        None,
        0,
        1e12,
        "in all",
        "A vendor's installed price of the add-on for the whole array; auto prices its parts",
    )
    # As pairs, since prices must be hashable.
    quotes: tuple[tuple[str, float], ...] = Field(
        default=(), description="The quote for the design NAME, in place of addon_quote"
    )

    @field_validator("quotes", mode="before")
    @classmethod
    def _as_pairs(cls, given: Any) -> tuple[tuple[str, float], ...]:
        if isinstance(given, tuple):  # another Economics' own
            return given
        if not isinstance(given, Mapping):
            raise InputError("Give a price for each design by its name, as in quotes.offer = 2500.")
        pairs = []
        for design, quote in sorted(given.items()):
            with about(design):
                price = Economics(addon_quote=quote).addon_quote
            if price is not None:  # "auto" takes a quote back
                pairs.append((design, price))
        return tuple(pairs)

    @field_serializer("quotes")
    def _as_mapping(self, pairs: tuple[tuple[str, float], ...]) -> dict[str, float]:
        return dict(pairs)

    @model_validator(mode="after")
    def _converts_another_currency(self) -> Self:
        if self.exchange_rate not in (None, 1) and self.currency.upper() in _DOLLARS:
            raise ValueError("exchange_rate converts USD to another currency. Give currency too")
        return self

    def __str__(self) -> str:
        text = (
            f"{tariff_in_words(self)} over {self.life:g} years, with a discount rate of "
            f"{100 * self.discount_rate:g} % and yearly upkeep of {100 * self.upkeep:g} % of the "
            f"capital cost, and a degradation of {100 * self.degradation:g} % a year that each "
            "build's cell temperature raises or lowers"
        )
        if self.exchange_rate not in (None, 1):
            return f"{text}, at {self.exchange_rate:g} {self.currency} for one USD"
        return text


SINGLE_VALUES = {key: field for key, field in Economics.model_fields.items() if key != "quotes"}
PRICE_KEYS = tuple(key for key in SINGLE_VALUES if key.endswith("price"))
Prices = Economics | Mapping[str, Any] | None  # all of them, or some to change by key


def units_per_dollar(prices: Economics) -> float:
    """Return the exchange rate, or NaN if it is not known."""
    if prices.currency.upper() in _DOLLARS:
        return 1.0
    return prices.exchange_rate or math.nan


def is_given(prices: Economics, key: str) -> bool:
    return key in prices.model_fields_set and getattr(prices, key) is not None


def price_of(prices: Economics, key: str, technology: str = "silicon") -> float:
    """Return a price in the currency. A default is NaN until there is a rate to convert it."""
    if is_given(prices, key):
        return float(getattr(prices, key))
    in_dollars = MODULE_PRICES[technology] if key == "module_price" else getattr(prices, key)
    return float(in_dollars and in_dollars * units_per_dollar(prices))


def tariff_in_words(prices: Economics) -> str:
    price = price_of(prices, "price")
    return "an unknown tariff" if math.isnan(price) else f"{price:g} {prices.currency}/kWh"


def given_values(prices: Economics) -> dict[str, Any]:
    """Return what the user chose. A price that is missing here is a default, in dollars."""
    return prices.model_dump(exclude_unset=True)


def values_in_use(prices: Economics) -> dict[str, Any]:
    """Return every value, with the prices in the currency, and None for one that is not known."""
    values = prices.model_dump()
    for key in PRICE_KEYS:
        if values[key] is not None:
            price = price_of(prices, key)
            values[key] = None if math.isnan(price) else price
    return values


def changed_prices(prices: Economics, changes: Prices) -> Economics:
    """Change prices by key. "auto" takes a value back."""
    if isinstance(changes, Economics):
        return changes
    if not changes:
        return prices
    if not isinstance(changes, Mapping):
        raise InputError(
            f"economics takes an Economics or prices by key, not a {type(changes).__name__}."
        )
    typed = {key: value for key, value in changes.items() if value is not None}
    values = given_values(prices)
    if typed.get("addon_quote", "auto") != "auto":  # or each design's own would overrule it
        values.pop("quotes", None)
    if _is_another_currency(prices, typed):
        values = _converted(values, prices, typed)
    for key, value in typed.items():
        if key.startswith("quotes."):
            quote = None if value == "auto" else value
            values["quotes"] = {**values.get("quotes", {}), key.removeprefix("quotes."): quote}
        elif value == "auto" and key in Economics.model_fields:
            values.pop(key, None)
        else:
            values[key] = value
    return validate(Economics, values)


def _is_another_currency(prices: Economics, typed: Mapping[str, Any]) -> bool:
    """Prices that name no currency are in whichever is named later."""
    if not is_given(prices, "currency") or typed.get("currency", "auto") == "auto":
        return False
    both = {prices.currency.upper(), str(typed["currency"]).upper()}
    return len(both) > 1 and not both <= set(_DOLLARS)


def _converted(values: dict[str, Any], old: Economics, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Bring the amounts that are not typed again into the currency that is."""
    new = changed_prices(
        Economics(), {key: typed.get(key) for key in ("currency", "exchange_rate")}
    )
    kept = [key for key in (*PRICE_KEYS, "addon_quote") if key not in typed]
    amounts = {key: values[key] for key in kept if values.get(key)}
    quotes = values.get("quotes", {}) if "quotes" not in typed else {}
    quotes = {name: quote for name, quote in quotes.items() if f"quotes.{name}" not in typed}
    factor = units_per_dollar(new) / units_per_dollar(old)
    if math.isnan(factor) and (amounts or quotes):
        keys = listed([*amounts, *(f"quotes.{name}" for name in quotes)])
        text = f"These were given in {old.currency}: {keys}. Give them again in {new.currency}"
        has_old_rate = not math.isnan(units_per_dollar(old))
        text += ", or give economics.exchange_rate." if has_old_rate else "."
        refuse("mixed_currencies", text, "economics.exchange_rate")
    converted = {key: value for key, value in values.items() if key != "exchange_rate"}
    converted |= {key: factor * amount for key, amount in amounts.items()}
    return converted | {"quotes": {name: factor * quote for name, quote in quotes.items()}}


def quote_of(prices: Economics, design: str) -> float | None:
    return dict(prices.quotes).get(design, prices.addon_quote)


def with_quote(prices: Economics, quote: float | None) -> Economics:
    """Return the prices of one design, which has that quote or none."""
    return prices.model_copy(update={"addon_quote": quote, "quotes": ()})

"""Prices, in any one currency. Every default is assumed, as a rough figure in US dollars."""

from collections.abc import Mapping
from typing import Any

from _pvte_shared.parameters import Parameters, quantity, validate


def _price(default: float, unit: str, description: str) -> Any:
    return quantity(default, 0, 1e9, unit, description)


class Economics(Parameters):
    price: float = quantity(0.10, 0, 1e6, "per kWh", "Price of electricity")
    life: float = quantity(25.0, 1, 100, "years", "Life of the plant")
    discount_rate: float = quantity(0.05, 0, 1, "per year", "0.05 is 5 %")
    heat_price: float = quantity(0.0, 0, 1e6, "per kWh", "Of the heat that water recovers")
    degradation: float = quantity(0.005, 0, 0.2, "per year", "Of all electricity")
    upkeep: float = quantity(0.015, 0, 1, "per year", "Running cost, as a share of the capital")
    module_price: float = _price(30.0, "per m²", "Of the PV module")
    plant_price: float = _price(110.0, "per m²", "Of aperture: mounting, wiring, land and labour")
    inverter_price: float = _price(120.0, "per kW", "Of AC")
    one_axis_price: float = _price(20.0, "per m²", "Of aperture: more for such a tracker")
    two_axis_price: float = _price(80.0, "per m²", "Of aperture: more for such a tracker")
    optics_price: float = _price(50.0, "per m²", "Of a concentrator's aperture")
    sink_price: float = _price(6.0, "per kg", "Of worked aluminium: a sink or a spreader")
    drive_price: float = _price(20.0, "per m²", "Of cell: a sink's fans, or its pump and pipes")
    leg_price: float = _price(110.0, "per kg", "Of thermoelectric legs")
    plate_price: float = _price(
        170.0, "per m²", "Of cell: the legs' two plates, and their assembly"
    )
    te_module_price: float = _price(3.0, "each", "Of a bought module")
    converter_price: float = _price(10.0, "per m²", "Of cell: the layer's converter and wiring")

    def present_years(self, fading: float = 0.0) -> float:
        """The present value of one at the end of each year, less `fading` from year to year."""
        ratio = (1 - fading) / (1 + self.discount_rate)
        years = self.life if ratio == 1 else (1 - ratio**self.life) / (1 - ratio)
        return float(years / (1 + self.discount_rate))

    @property
    def worth_of_yearly_kwh(self) -> float:
        return self.price * self.present_years()

    def changed(self, values: Mapping[str, Any] | None) -> "Economics":
        given = {key: value for key, value in (values or {}).items() if value is not None}
        return validate(Economics, self.model_dump() | given)

    def __str__(self) -> str:
        percent = 100 * self.discount_rate
        return f"{self.price:g} per kWh over {self.life:g} years, discounted by {percent:g}%"

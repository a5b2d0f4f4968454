"""A design's bills of materials: each part's own, sorted by the build that first needs it."""

from typing import Any, NamedTuple

from pvte_core.design import derived
from pvte_core.design.component import Bill
from pvte_core.design.design import Design
from pvte_core.design.receiver_parts import absorber_part, cell_part


class Bills(NamedTuple):
    plant: Bill  # what the reference PV module has beyond any plant's own parts
    sink: Bill
    layer: Bill
    optics: Bill  # the TE layer's too, unless PV with the heat sink only gains from them

    def total(self, price: str) -> float:
        return sum(bill.get(price, 0.0) for bill in self)


def bills_of(design: Design) -> Bills:
    cell, absorber = cell_part(design), absorber_part(design)
    carrier, ratio = (absorber, design.absorber.area_ratio) if absorber else (design, 1.0)
    sink = combined(
        cell.sink.bill(derived.sink_placement(cell), derived.rated_heat_w_m2(design)),
        scaled(design.pcm.bill(), derived.pcm_area_share(design)),
    )
    converts = carrier.te.bill(carrier.pv.area)
    layer = scaled(converts, ratio) | {"converter_price": bool(converts)}
    if sink_keeps_spreader(design):
        sink = combined(sink, design.te.spreader_bill())
    else:
        layer = combined(layer, scaled(carrier.te.spreader_bill(), ratio))

    front: Bill = {"absorber_price": (ratio if absorber else 0.0) + (not design.pv.efficiency)}
    if derived.has_glazing(design):
        sink = combined(sink, design.cover.bill())
    else:
        front |= scaled(design.cover.bill(), ratio)
    if not design.te.converts:
        return Bills(front, sink, layer, {})
    if not absorber:
        return Bills({}, sink, layer, front)
    second_sink = absorber.sink.bill(derived.sink_placement(absorber), 0.0)
    layer = combined(layer, front, scaled(second_sink, ratio))
    return Bills({}, sink, layer, design.splitter.bill())


def sink_keeps_spreader(design: Design) -> bool:
    """Separate sinks still need their spreader when the TE modules go."""
    return design.splitter.cutoff is None and derived.sink_placement(design).covered < 1


def scaled(bill: Bill, factor: Any) -> Bill:
    """Multiply each amount. This and `combined` also serve arrays, with a value for each case."""
    return {price: amount * factor for price, amount in bill.items()}


def combined(*bills: Bill) -> Bill:
    prices = dict.fromkeys(price for bill in bills for price in bill)
    return {price: sum(bill.get(price, 0.0) for bill in bills) for price in prices}

"""The heat sinks: one file for each value of `sink.model`. Register a new one in `Sink`."""

from typing import get_args

from pvte_core.design.sinks.convection_factor import FactorSink
from pvte_core.design.sinks.heat_sink import HeatSink
from pvte_core.design.sinks.plate_fins import Fins
from pvte_core.design.sinks.rated_resistance import RatedSink
from pvte_core.design.sinks.resistance_curve import CurveSink
from pvte_core.design.sinks.water_cooled import WaterPlate
from pvte_core.design.sinks.wet_back import WetBack

Sink = FactorSink | RatedSink | Fins | WaterPlate | CurveSink | WetBack


def sink_class(model: str) -> type[HeatSink]:
    kinds: tuple[type[HeatSink], ...] = get_args(Sink)
    return next(kind for kind in kinds if kind.model_fields["model"].default == model)

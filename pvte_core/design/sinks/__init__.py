"""The heat sinks: one file for each value of `sink.model`. Register a new one in `Sink`."""

from pvte_core.design.sinks.convection_factor import FactorSink
from pvte_core.design.sinks.plate_fins import Fins
from pvte_core.design.sinks.rated_resistance import RatedSink
from pvte_core.design.sinks.resistance_curve import CurveSink
from pvte_core.design.sinks.water_cooled import WaterPlate

Sink = FactorSink | RatedSink | Fins | WaterPlate | CurveSink

"""What sits behind the cell: one file for each value of `te.model`. Register a new one here."""

from pvte_core.design.devices.carnot_engine import CarnotEngine
from pvte_core.design.devices.commercial_cooler import CommercialCooler
from pvte_core.design.devices.commercial_generator import CommercialGenerator
from pvte_core.design.devices.efficiency_curve import EfficiencyCurve
from pvte_core.design.devices.leg_array import Legs
from pvte_core.design.devices.module_footprint import DirectSinks
from pvte_core.design.devices.rated_cooler import RatedCooler
from pvte_core.design.devices.te_device import NoLayer

AnyDevice = (
    NoLayer
    | Legs
    | DirectSinks
    | CommercialGenerator
    | CommercialCooler
    | RatedCooler
    | CarnotEngine
    | EfficiencyCurve
)

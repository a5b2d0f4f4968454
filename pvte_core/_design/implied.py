"""What a design's keys imply: areas, masses, the sink's own power, and doubts."""

from pvte_core._design.converters import Legs, Peltier
from pvte_core._design.design import Design
from pvte_core._design.modules import Bought, Pads, Patches
from pvte_core._design.sinks import Fins, RatedSink, WaterPlate
from pvte_core._physics.constants import ALUMINIUM_DENSITY

NO_LAYER = ("none", "pads")  # values of te.model
BUILDABLE_LAYERS = (*NO_LAYER, "legs", "generator", "module")
# Assumed. A finned sink of 1 K/W in still air weighs about half a kilogram.
_KG_OF_ONE_KELVIN_PER_WATT = 0.5
_LARGEST_PANEL_M2, _ODD_SHARE, _COLD_WATER_C = 20.0, 5.0, 10.0
_NEARLY_ALL = 0.95  # of the area
_LEG_DENSITY = 7700.0  # kg/m³, of Bi2Te3
_FIN_THICKNESS = 0.001  # m, of the fins that a bare factor is taken to stand for


def has_layer(design: Design) -> bool:
    return design.te.model not in NO_LAYER


def modules_per_m2(design: Design) -> float:
    return design.te.per_m2(design.pv.area) if isinstance(design.te, Patches) else 0.0


def coverage(design: Design) -> float:
    """The share of the back that modules cover. Legs have plates over all of it."""
    te = design.te
    return min(modules_per_m2(design) * te.size**2, 1.0) if isinstance(te, Patches) else 1.0


def sink_area(design: Design) -> float:
    """The share of the back that the sink covers. The rest is bare."""
    te = design.te
    is_open = isinstance(te, Pads) or (isinstance(te, Peltier) and te.gap == "open")
    return coverage(design) if is_open else 1.0


def sink_mass_kg_m2(design: Design) -> float:
    sink = design.sink
    if isinstance(sink, RatedSink):
        estimate = _KG_OF_ONE_KELVIN_PER_WATT / sink.thermal_resistance
        return (estimate if sink.mass is None else sink.mass) / design.pv.area
    if isinstance(sink, Fins):
        return sink.mass_kg_m2 * sink_area(design)
    if isinstance(sink, WaterPlate):
        return sink.plate_mass * sink_area(design)
    added_surface = max(sink.effectiveness - 1, 0) * sink_area(design)
    return added_surface / 2 * _FIN_THICKNESS * ALUMINIUM_DENSITY


def leg_volume_m3_m2(design: Design) -> float:
    te = design.te
    return te.fill_factor * te.leg_length if isinstance(te, Legs) else 0.0


def suns(design: Design) -> float:
    """The sunlight for each m² of cell, over the weather's on the plane."""
    return design.optics.concentration * (1 + design.optics.irradiance_bias)


def rated_w_m2(design: Design) -> float:
    """The cell's DC under 1000 W/m² on the aperture, at its rated efficiency."""
    return 1000 * design.optics.concentration * design.optics.efficiency * design.pv.efficiency


def parts(design: Design) -> dict[str, float]:
    """What has to be bought, for each m² of cell."""
    te = design.te
    spreader = te.spreader.thickness * ALUMINIUM_DENSITY if isinstance(te, Patches) else 0.0
    sink_keeps_spreader = sink_area(design) < 1
    return {
        "rated_w_m2": rated_w_m2(design),
        "sink_mass_kg_m2": sink_mass_kg_m2(design) + sink_keeps_spreader * spreader,
        "layer_aluminium_kg_m2": (not sink_keeps_spreader) * spreader,
        "leg_mass_kg_m2": leg_volume_m3_m2(design) * _LEG_DENSITY,
        "bought_modules_per_m2": modules_per_m2(design) if isinstance(te, Bought) else 0.0,
    }


def cautions(design: Design) -> list[str]:
    """What a user should know before trusting the design's results."""
    te, said = design.te, odd_figures(design)
    covered = te.fill_factor if isinstance(te, Legs) else coverage(design)
    if isinstance(te, Peltier) and te.gap == "none" and covered < _NEARLY_ALL:
        built = "air" if isinstance(te, Legs) else "open (a sink on each) or air (one for all)"
        said.append(
            "With te.gap = none no heat passes beside the legs or modules, as in no real device. "
            f"Set te.gap = {built}."
        )
    return said


def odd_figures(design: Design) -> list[str]:
    te, sink, area = design.te, design.sink, design.pv.area
    said = list(te.cautions()) if isinstance(te, Bought) else []
    if area > _LARGEST_PANEL_M2 and 0 < modules_per_m2(design) < 1:
        said.append(f"There is under one module for each m²: is pv.area = {area:g} in m²?")
    if isinstance(te, Peltier) and (share := te.max_power_share or 0) >= _ODD_SHARE:
        said.append(f"te.max_power_share = {share:g} is that many times the cell's power, not %.")
    if (
        isinstance(sink, WaterPlate)
        and sink.inlet_temperature is not None
        and sink.inlet_temperature < _COLD_WATER_C
    ):
        said.append(
            f"The water comes in at {sink.inlet_temperature:g} °C in all weather. Nothing is "
            "counted for keeping it so cold, and its heat is of little use."
        )
    return said

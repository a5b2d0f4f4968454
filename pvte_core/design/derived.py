"""Quantities that follow from a design's parameters."""

from pvte_core.design.catalogue import technology_of
from pvte_core.design.design import Correlations, Design
from pvte_core.design.receiver_parts import cell_part
from pvte_core.design.sinks.heat_sink import Placement

# The share of an open rack's rear loss that each mount leaves.
_EXPOSURE = {"open_rack": 1.0, "close_roof": 0.35, "insulated": 0.0}
_STEADY_FROM_S = 1800.0  # over three time constants of a module, even on a close roof


def sink_placement(design: Design) -> Placement:
    te, area, surfaces = design.te, design.pv.area, design.surfaces
    length, has_bypass = area**0.5, True
    if isinstance(surfaces, Correlations):
        length, has_bypass = surfaces.length, surfaces.fin_convection == "bypass"
    return Placement(
        panel_area=area,
        covered=te.coverage(area) if te.own_sink_size else 1.0,
        length=te.own_sink_size or length,
        has_bypass=has_bypass,
        is_per_module=bool(te.own_sink_size),
        exposure=_EXPOSURE[design.mount.rear],
    )


def sink_mass_kg_m2(design: Design) -> float:
    return design.sink.mass_per_m2(sink_placement(design))


def has_thermal_mass(design: Design) -> bool:
    return bool(design.thermal.transient) or design.pcm.is_present


def in_steps_of(design: Design, step_s: float) -> Design:
    """Settle a `thermal.transient` that is "auto", for weather with steps of that length."""
    if design.thermal.transient is not None:
        return design
    has_mass = design.thermal.added_capacity or any(layer.thickness for _, layer in design.layers)
    is_on = step_s < _STEADY_FROM_S and bool(has_mass) and not design.te.is_one_node
    thermal = design.thermal.model_copy(update={"transient": is_on})
    return design.model_copy(update={"thermal": thermal})


def rated_heat_w_m2(design: Design) -> float:
    """Return the heat that one m² of cell has to lose, with 1000 W/m² on the aperture."""
    optics = design.optics
    to_heat = optics.glass_absorptance + optics.cell_absorptance - design.pv.efficiency
    return 1000 * optics.concentration * optics.efficiency * to_heat


def usual_dew_point_c(design: Design, temp_air_c: float) -> float | None:
    """Return a dew point of about 50 % humidity, for a wet back at a point that has no weather."""
    return temp_air_c - 11 if design.sink.evaporates else None


def has_glazing(design: Design) -> bool:
    """Tell whether the cover belongs to the heat sink, as a collector's pane does.

    An evacuated cover over a TE layer is there for that layer's sake, so its loss is the layer's.
    """
    is_for_heat = design.sink.recovers_heat and not design.splitter.cutoff
    if design.cover.model == "air":
        return is_for_heat or not design.te.converts
    return design.cover.is_present and is_for_heat and not design.te.converts


def pcm_area_share(design: Design) -> float:
    """Return the share of the back that a phase-change layer covers, or would."""
    return sink_placement(design).covered if design.pcm.position == "behind_te" else 1.0


def spreading_resistance(design: Design) -> float:
    """Return the resistance from the back of the laminate sideways to the TE modules [m²K/W]."""
    sheet_conductance = sum(layer.conductivity * layer.thickness for _, layer in design.layers)
    return design.te.spreading_resistance(design.pv.area, sheet_conductance)


def suns(design: Design) -> float:
    """Return the sunlight for each m² of cell, over the weather's plane-of-array irradiance."""
    return design.optics.concentration * (1 + design.optics.irradiance_bias)


def has_cover_or_splitter(design: Design) -> bool:
    return design.cover.is_present or design.splitter.cutoff is not None


def optical_efficiency(design: Design) -> float:
    """Return the share of the sunlight that reaches one stack, through its optics and cover."""
    cover = design.cover
    return design.optics.efficiency * (cover.transmittance if cover.is_present else 1.0)


def pv_rating_w_m2(design: Design) -> float:
    """Return the DC rating of one m² of cell, with 1000 W/m² on the aperture."""
    cell = cell_part(design)
    return 1000 * cell.optics.concentration * optical_efficiency(cell) * cell.pv.efficiency


def cell_technology(design: Design) -> str:
    if not design.pv.efficiency:
        return "none"
    return design.pv.technology or technology_of(design.pv.cell)


def validity_ranges(design: Design) -> list[str]:
    """Name the ranges that the design's models have, each to follow the word "outside"."""
    ranges = [design.sink.range_of_validity(sink_placement(design)), design.te.range_of_validity()]
    if (highest := highest_irradiance(design)) is not None:
        ranges.append(f"the cell's efficiency curve (up to {highest:g} W/m²)")
    return [text for text in ranges if text]


def highest_irradiance(design: Design) -> float | None:
    """Return the limit [W/m²] of the cell's efficiency curve, if it has one."""
    cell = design.pv
    # A curve for one sun is measured up to about 1.1 suns.
    return 1.5 * cell.rated_irradiance if cell.low_light_loss or cell.series_loss else None

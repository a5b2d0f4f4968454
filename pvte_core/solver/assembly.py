"""From a design with no splitter to the `Stack` that the compiled code reads."""

from pvte_core.design import derived
from pvte_core.design.design import Combined, Design
from pvte_core.design.receiver_parts import cell_absorptance
from pvte_core.physics.stack_parameters import Capacities, CoverGap, Rear, Stack, Surfaces


def stack_of(design: Design) -> Stack:
    layers, te, area = design.layers, design.te, design.pv.area
    rear_layers = (layers.cell, layers.rear_encapsulant, layers.backsheet)
    # Only the TE device's own footprint conducts through its joints.
    hot_joint, cold_joint = (joint / te.coverage(area) for joint in te.joint_resistances())
    return Stack(
        glass_absorptance=design.optics.glass_absorptance,
        cell_absorptance=cell_absorptance(design),
        temperature_coefficient=design.pv.temperature_coefficient,
        front_resistance=layers.glass.resistance + layers.front_encapsulant.resistance,
        back_resistance=sum(layer.resistance for layer in rear_layers),
        hot_resistance=derived.spreading_resistance(design) + hot_joint,
        cold_resistance=cold_joint,
        surfaces=_surfaces(design),
        cover=_cover_gap(design),
        rear=_rear(design),
        has_legs=te.has_junctions,
        legs=te.leg_layer(area),
        gap=te.gap_beside(area),
        control=te.current_control(),
        is_transient=derived.has_thermal_mass(design),
        capacities=capacities(design) if derived.has_thermal_mass(design) else Capacities(),
        pcm=design.pcm.slab(derived.pcm_area_share(design)),
    )


def _surfaces(design: Design) -> Surfaces:
    surfaces = design.surfaces
    if isinstance(surfaces, Combined):
        return Surfaces()
    ground = surfaces.ground_emissivity
    front = design.cover.emissivity if design.cover.is_present else surfaces.front_emissivity
    return Surfaces(
        natural_convection=True,
        mix_by_cubes=surfaces.mixing == "cubes",
        length=surfaces.length,
        radiates_from_cell=surfaces.front_radiates_from == "cell",
        front_sky_emissivity=front,
        front_ground_emissivity=front if ground is None else ground,
        rear_sky_emissivity=surfaces.rear_emissivity,
        rear_ground_emissivity=surfaces.rear_emissivity if ground is None else ground,
    )


def _cover_gap(design: Design) -> CoverGap:
    cover = design.cover
    if isinstance(design.surfaces, Combined) or not cover.is_present:
        return CoverGap()
    front = design.surfaces.front_emissivity
    emissivity = front * cover.emissivity / (front + cover.emissivity - front * cover.emissivity)
    air_thickness = cover.gap if cover.model == "air" else 0.0
    return CoverGap(True, emissivity, cover.conductance, air_thickness)


def _rear(design: Design) -> Rear:
    place = derived.sink_placement(design)
    covered = place.exposure * place.covered
    return design.sink.rear(place, covered)._replace(bare_area=place.exposure - covered)


def capacities(design: Design) -> Capacities:
    """Share each part's heat capacity between the nodes on its two sides."""
    sheet = {name: layer.thickness * layer.heat_capacity for name, layer in design.layers}
    front = sheet["glass"] + sheet["front_encapsulant"]
    rear = sheet["rear_encapsulant"] + sheet["backsheet"]
    at_back, at_sink = design.te.heat_capacities(design.pv.area)
    sink = design.sink.heat_capacity(derived.sink_placement(design))
    # Behind a phase-change layer, the back is that layer's outer face and no part of the laminate.
    is_parted = design.pcm.is_present and design.pcm.position == "behind_cell"
    of_back = 0.0 if is_parted else rear / 2
    return Capacities(
        front=front / 2,
        cell=front / 2 + sheet["cell"] + rear - of_back + design.thermal.added_capacity,
        back=of_back + at_back,
        rear=0.0 if design.sink.ideal else at_sink + sink,
    )

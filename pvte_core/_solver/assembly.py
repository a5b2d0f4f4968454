"""From a design to the `Stack` that the compiled code reads."""

from typing import cast

from pvte_core._design import implied
from pvte_core._design.converters import Legs, Peltier
from pvte_core._design.design import Combined, Design
from pvte_core._design.modules import Bought, Pads, Patches
from pvte_core._design.sinks import FactorSink, Fins, WaterPlate
from pvte_core._physics.constants import ALUMINIUM_SPECIFIC_HEAT, WATER_SPECIFIC_HEAT, ZERO_CELSIUS
from pvte_core._physics.fins import FinShape
from pvte_core._physics.gap import Gap
from pvte_core._physics.hardware import spreading_resistance
from pvte_core._physics.legs import LegLayer, Polynomial
from pvte_core._physics.stack import Capacities, Control, Rear, Stack, Surfaces

# The share of an open rack's rear loss that each mount leaves.
EXPOSURE = {"open_rack": 1.0, "close_roof": 0.35, "insulated": 0.0}
_LEG_CAPACITY, _MODULE_CAPACITY = 1.2e6, 2.2e6  # J/m³/K, of Bi2Te3 and of a whole module
_WATER_IN_PLATE = 1.0  # kg/m², assumed
_NO_CAP = 1e12
_ONE = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_NO_LEGS = LegLayer(1.0, 0.0, 0.0, _ONE, _ONE, _ONE, 0.0, 1.0, False, False, 0.0, 0.0)


def stack_of(design: Design) -> Stack:
    layers, te = design.layers, design.te
    rear_layers = (layers.cell, layers.rear_encapsulant, layers.backsheet)
    plate = te.ceramic.resistance if isinstance(te, Peltier) else 0.0
    joint = te.thermal_contact_resistance if isinstance(te, Peltier | Pads) else 0.0
    one_side = (plate + joint) / implied.coverage(design)  # only their own footprint conducts
    return Stack(
        glass_absorptance=design.optics.glass_absorptance,
        cell_absorptance=design.optics.cell_absorptance,
        temperature_coefficient=design.pv.temperature_coefficient,
        front_resistance=layers.glass.resistance + layers.front_encapsulant.resistance,
        back_resistance=sum(layer.resistance for layer in rear_layers),
        hot_resistance=sideways_resistance(design) + one_side,
        cold_resistance=one_side if isinstance(te, Peltier) else 0.0,
        surfaces=_surfaces(design),
        rear=_rear(design),
        has_legs=isinstance(te, Peltier),
        legs=leg_layer(design),
        gap=_gap(design),
        control=_control(te) if isinstance(te, Peltier) else Control(),
        is_transient=design.thermal.transient,
        capacities=capacities(design) if design.thermal.transient else Capacities(),
    )


def sideways_resistance(design: Design) -> float:
    """From the back of the laminate to the modules' places, through any spreader [m²K/W]."""
    te = design.te
    if not isinstance(te, Patches):
        return 0.0
    through = te.spreader.resistance / implied.coverage(design)
    sheets = (*(layer for _, layer in design.layers), te.spreader)
    along = sum(sheet.conductivity * sheet.thickness for sheet in sheets)
    if not (te.spreading and along):  # a model without layers has one temperature
        return through
    area_each = 1 / implied.modules_per_m2(design)
    return through + spreading_resistance(area_each, implied.coverage(design), along)


def leg_layer(design: Design) -> LegLayer:
    te = design.te
    if isinstance(te, Legs):
        fit, length, fill = te.properties, te.leg_length, te.fill_factor
        contacts, follows_profile, load = 2 * te.electrical_contact_resistance, te.leg_profile, 0.0
        resistivity, conductivity = fit.resistivity, fit.conductivity
    elif isinstance(te, Bought):  # each module is one leg of its own size
        fit, length, fill, face = te.fit, te.height, implied.coverage(design), te.size**2
        contacts, follows_profile, load = 0.0, False, (te.load_resistance or 0.0) * face
        resistivity = tuple(c * face / length for c in fit.resistivity)
        conductivity = tuple(c * length / face for c in fit.conductivity)
    else:
        return _NO_LEGS
    return LegLayer(
        length=length,
        fill_factor=fill,
        contact_resistance=contacts,
        seebeck=_padded(tuple(c * te.zt_factor**0.5 for c in fit.seebeck)),
        resistivity=_padded(resistivity),
        conductivity=_padded(conductivity),
        temp_min=fit.temp_min,
        temp_max=fit.temp_max,
        follows_profile=follows_profile,
        has_load=te.control in ("matched_load", "load"),
        load_ratio=float(te.control == "matched_load"),
        load_resistance=load if te.control == "load" else 0.0,
    )


def _padded(coefficients: tuple[float, ...]) -> Polynomial:
    return cast(Polynomial, coefficients + (0.0,) * (len(_ONE) - len(coefficients)))


def _gap(design: Design) -> Gap:
    te = design.te
    if not isinstance(te, Legs | Bought) or te.gap in ("none", "open"):
        return Gap()
    covered, thickness = (
        (te.fill_factor, te.leg_length)
        if isinstance(te, Legs)
        else (implied.coverage(design), te.height)
    )
    return Gap(
        air_per_length=(1 - covered) / thickness if te.gap == "air" else 0.0,
        emissivity=(1 - covered) * te.gap_emissivity / (2 - te.gap_emissivity),
        between_modules=isinstance(te, Bought),
    )


def _control(te: Peltier) -> Control:
    can_draw = te.control in ("current", "setpoint", "best_power")
    return Control(
        holds_setpoint=te.control == "setpoint",
        seeks_best_power=te.control == "best_power",
        is_capped=can_draw and (te.max_power, te.max_power_share) != (None, None),
        setpoint=te.setpoint + ZERO_CELSIUS,
        converter_efficiency=te.converter_efficiency,
        max_power=_NO_CAP if te.max_power is None else te.max_power,
        max_share=-1.0 if te.max_power_share is None else te.max_power_share,
    )


def _surfaces(design: Design) -> Surfaces:
    surfaces = design.surfaces
    if isinstance(surfaces, Combined):
        return Surfaces()
    ground = surfaces.ground_emissivity
    return Surfaces(
        natural_convection=True,
        mix_by_cubes=surfaces.mixing == "cubes",
        length=surfaces.length,
        radiates_from_cell=surfaces.front_radiates_from == "cell",
        front_sky_emissivity=surfaces.front_emissivity,
        front_ground_emissivity=surfaces.front_emissivity if ground is None else ground,
        rear_sky_emissivity=surfaces.rear_emissivity,
        rear_ground_emissivity=surfaces.rear_emissivity if ground is None else ground,
    )


def _rear(design: Design) -> Rear:
    sink, exposure = design.sink, EXPOSURE[design.mount.rear]
    covered = exposure * implied.sink_area(design)
    rear = Rear(bare_area=exposure - covered)
    if isinstance(sink, Fins):
        shape = FinShape(sink.fin_height, sink.fin_thickness, sink.fin_gap, sink.fin_length)
        return rear._replace(envelope_area=covered, finned_area=covered, fins=shape)
    if isinstance(sink, FactorSink):
        flat_area = covered * sink.effectiveness
        return rear._replace(envelope_area=covered, flat_area=flat_area, is_held=sink.ideal)
    return rear


def capacities(design: Design) -> Capacities:
    """Each part's heat capacity is shared between the nodes on its two sides."""
    sheet = {name: layer.thickness * layer.heat_capacity for name, layer in design.layers}
    front = sheet["glass"] + sheet["front_encapsulant"]
    rear = sheet["rear_encapsulant"] + sheet["backsheet"]
    te, layer, spreader = design.te, _LEG_CAPACITY * implied.leg_volume_m3_m2(design), 0.0
    if isinstance(te, Peltier):
        layer += 2 * te.ceramic.thickness * te.ceramic.heat_capacity * implied.coverage(design)
    if isinstance(te, Bought):
        layer += _MODULE_CAPACITY * te.height * implied.coverage(design)
    if isinstance(te, Patches):
        spreader = te.spreader.thickness * te.spreader.heat_capacity
    sink = ALUMINIUM_SPECIFIC_HEAT * implied.sink_mass_kg_m2(design)
    if isinstance(design.sink, WaterPlate):
        sink += WATER_SPECIFIC_HEAT * _WATER_IN_PLATE * implied.sink_area(design)
    return Capacities(
        front=front / 2,
        cell=front / 2 + sheet["cell"] + rear / 2 + design.thermal.added_capacity,
        back=rear / 2 + spreader + layer / 2,
        rear=0.0 if design.sink.ideal else layer / 2 + sink,
    )

"""A design's parameters as the compiled code reads them. Nothing here imports Numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Steps = dict[str, Array]  # the fields of `Step`, each with a value for every step or one for all
Polynomial = tuple[float, float, float, float, float, float]  # in kelvin, lowest power first
_ONE = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Surfaces(NamedTuple):
    """The two faces. The defaults leave only the forced term, for a combined coefficient."""

    natural_convection: bool = False
    mix_by_cubes: bool = False
    length: float = 1.0  # m
    radiates_from_cell: bool = False
    front_sky_emissivity: float = 0.0
    front_ground_emissivity: float = 0.0
    rear_sky_emissivity: float = 0.0
    rear_ground_emissivity: float = 0.0


class FinShape(NamedTuple):
    """The dimensions of plate fins [m]."""

    height: float = 1.0
    thickness: float = 1.0
    gap: float = 1.0
    length: float = 1.0  # along the flow


class Rear(NamedTuple):
    """The rear's areas, for each m² of cell. A rated or a water sink has none: see `Step`."""

    bare_area: float = 0.0  # of the back, between the TE modules
    envelope_area: float = 0.0  # of the sink, which radiates as a plain rear does
    flat_area: float = 0.0  # that convects as a plain rear does
    finned_area: float = 0.0
    wet_area: float = 0.0  # of which `Step.wet_share` evaporates
    fins: FinShape = FinShape()
    wetted_base: float = 0.0  # m of each channel's floor that `flat_area` does not count
    is_held: bool = False  # at `temp_sink`, whatever heat reaches it
    only_takes_heat: bool = False  # the water stops where it would warm the rear
    insulation_conductance: float = 0.0  # W/m²/K, from behind a water plate to the air


class LegLayer(NamedTuple):
    """Thermoelectric legs and their electrical load. The defaults stand for no legs."""

    length: float = 1.0  # m
    fill_factor: float = 0.0
    contact_resistance: float = 0.0  # ohm m², both ends together
    seebeck: Polynomial = _ONE  # V/K
    resistivity: Polynomial = _ONE  # ohm m
    conductivity: Polynomial = _ONE  # W/m/K
    temp_min: float = 0.0
    temp_max: float = 1.0
    follows_profile: bool = False  # see `profile_factor`
    has_load: bool = False  # the legs drive their own current, through the next two
    load_ratio: float = 0.0  # of their own resistance
    load_resistance: float = 0.0  # ohm m²


class Gap(NamedTuple):
    """The space beside the legs or the TE modules."""

    air_per_length: float = 0.0  # 1/m: the share of the area that is air, over its thickness
    emissivity: float = 0.0  # the share of the area, times e / (2 - e) of two parallel plates
    between_modules: bool = False  # it joins the laminate to the sink, and not the two junctions


class CoverGap(NamedTuple):
    """The space under a cover. With a cover, `Surfaces` has the cover's emissivity."""

    is_present: bool = False
    emissivity: float = 0.0  # of the front and the cover together, as two parallel plates
    conductance: float = 0.0  # W/m²/K
    air_thickness: float = 0.0  # m; 0 is a vacuum


MOST_VOLUMES = 40  # of a phase-change layer


class PcmSlab(NamedTuple):
    """A phase-change layer, as equal volumes through its thickness. With none there is no layer."""

    volumes: int = 0
    is_behind_te: bool = False  # or else behind the laminate
    volume_mass: float = 0.0  # kg for each m² of cell
    volume_resistance: float = 0.0  # m²K/W
    melt_start: float = 0.0  # K
    melt_end: float = 1.0
    latent_heat: float = 0.0  # J/kg
    specific_heat: float = 1.0  # J/kg/K


class Control(NamedTuple):
    """How a driven current is chosen. With none of the three flags it is the step's."""

    holds_setpoint: bool = False
    seeks_best_power: bool = False
    is_capped: bool = False
    setpoint: float = 0.0  # K
    converter_efficiency: float = 1.0
    max_power: float = 0.0  # W/m², consumed through the converter
    max_share: float = 0.0  # of the cell's power; negative for no such cap


class Capacities(NamedTuple):
    """The nodes' heat capacities [J/m²/K]. The TE layer's is shared by the back and the rear."""

    front: float = 0.0
    cell: float = 0.0
    back: float = 0.0
    rear: float = 0.0


class Stack(NamedTuple):
    """The whole design."""

    glass_absorptance: float
    cell_absorptance: float
    temperature_coefficient: float  # 1/K
    front_resistance: float  # R1, m²K/W
    back_resistance: float  # R2
    hot_resistance: float  # R3
    cold_resistance: float  # R4
    surfaces: Surfaces
    cover: CoverGap
    rear: Rear
    has_legs: bool
    legs: LegLayer
    gap: Gap
    control: Control
    is_transient: bool
    capacities: Capacities
    pcm: PcmSlab

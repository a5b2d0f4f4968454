"""How a design's light is shared out: above and below the band gap, and by a splitter.

A split receiver has two parts that exchange no heat. Each is written as a design of its own, with
the share of the light that it gets in its optical efficiency.
"""

from typing import Any, TypeVar

from pvte_common.parameters import Parameters
from pvte_core.design.cover_and_splitter import Cover, Splitter
from pvte_core.design.design import Design, Layers, with_resolved_sink
from pvte_core.design.devices.te_device import NoLayer
from pvte_core.design.layer import Layer
from pvte_core.physics.spectrum import energy_below, gap_wavelength, usable_photons_below

Section = TypeVar("Section", bound=Parameters)
NO_COVER, NO_SPLITTER = Cover(), Splitter()
_ALUMINIUM_SHEET = Layers(
    glass=Layer(),
    front_encapsulant=Layer(),
    cell=Layer(thickness=5e-4, conductivity=200, heat_capacity=2.43e6),
    rear_encapsulant=Layer(),
    backsheet=Layer(),
)


def _with(section: Section, **values: Any) -> Section:
    return section.model_copy(update=values)


def cell_absorptance(design: Design, up_to_nm: float = float("inf")) -> float:
    """Return the share that the cell absorbs of the wavelengths that reach it."""
    optics, is_direct = design.optics, design.optics.concentration > 1
    if optics.sub_gap_absorptance is None or design.pv.band_gap is None:
        return optics.cell_absorptance
    above_gap = energy_below(gap_wavelength(design.pv.band_gap), is_direct)
    sub_gap = max(1 - above_gap / energy_below(up_to_nm, is_direct), 0.0)
    return (1 - sub_gap) * optics.cell_absorptance + sub_gap * optics.sub_gap_absorptance


def cell_part(design: Design) -> Design:
    """Return the part with the cell. Without a splitter that is the whole design."""
    cell, cutoff, is_direct = design.pv, design.splitter.cutoff, design.optics.concentration > 1
    if cutoff is None or cell.band_gap is None:
        return design
    energy = energy_below(cutoff, is_direct)
    photons = usable_photons_below(cutoff, cell.band_gap, is_direct)
    passed = design.splitter.efficiency * energy
    optics = _with(
        design.optics,
        efficiency=design.optics.efficiency * passed,
        cell_absorptance=cell_absorptance(design, cutoff),
        sub_gap_absorptance=None,
    )
    # Scaled alike, the efficiency follows the unsplit irradiance as it did.
    cell = _with(
        cell,
        efficiency=cell.efficiency * photons / energy,
        rated_irradiance=cell.rated_irradiance * passed,
    )
    design = with_resolved_sink(design)  # the cell's sink is of the same kind as the absorber's
    return _with(design, optics=optics, pv=cell, te=NoLayer(), cover=NO_COVER, splitter=NO_SPLITTER)


def absorber_part(design: Design) -> Design | None:
    """Return the part behind a splitter, whose results are for each m² of absorber."""
    if (cutoff := design.splitter.cutoff) is None:
        return None
    absorber, is_direct = design.absorber, design.optics.concentration > 1
    passed = design.splitter.efficiency * (1 - energy_below(cutoff, is_direct))
    optics = _with(
        design.optics,
        efficiency=design.optics.efficiency * passed / absorber.area_ratio,
        glass_absorptance=0.0,
        cell_absorptance=absorber.absorptance,
        sub_gap_absorptance=None,
    )
    no_cell = dict.fromkeys(("efficiency", "low_light_loss", "series_loss"), 0.0)
    area = design.pv.area * absorber.area_ratio
    return _with(
        design,
        optics=optics,
        pv=_with(design.pv, **no_cell, area=area, max_temperature=absorber.max_temperature),
        layers=_ALUMINIUM_SHEET,
        surfaces=_with(design.surfaces, front_emissivity=absorber.emissivity),
        thermal=_with(design.thermal, added_capacity=0.0),
        splitter=NO_SPLITTER,
    )

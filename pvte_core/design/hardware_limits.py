"""Whether a design could be built. A parameter's range is wider, so that one can ask "what if"."""

from collections.abc import Iterator
from functools import cache
from operator import attrgetter
from typing import Any

from pvte_core.design.derived import cell_technology
from pvte_core.design.design import Design
from pvte_core.design.receiver_parts import cell_absorptance
from pvte_core.design.unused_keys import is_used

# The lowest and highest values that real hardware reaches. docs/decisions.md gives their basis.
DEMONSTRATED = {
    "mount.albedo": (0, 0.9),
    "optics.irradiance_bias": (-0.15, 0.15),
    "optics.sub_gap_absorptance": (0, 0.98),
    "cover.transmittance": (0, 0.97),
    "cover.emissivity": (0.02, 0.98),
    "splitter.efficiency": (0, 0.97),
    "absorber.absorptance": (0, 0.98),
    "absorber.emissivity": (0.03, 1),
    "absorber.area_ratio": (0.1, 100),
    "absorber.max_temperature": (0, 750),
    "pv.temperature_coefficient": (-1, -0.0005),
    "pv.activation_energy": (0, 1.2),
    "layers.glass.conductivity": (0, 2),
    "layers.front_encapsulant.conductivity": (0, 2),
    "layers.cell.thickness": (0, 0.001),
    "layers.cell.conductivity": (0, 200),
    "layers.rear_encapsulant.conductivity": (0, 10),
    "layers.backsheet.conductivity": (0, 400),
    "pcm.thickness": (0, 0.1),
    "pcm.latent_heat": (0, 2.6e5),
    "pcm.specific_heat": (0, 4000),
    "pcm.density": (0, 1700),
    "pcm.conductivity": (0, 10),
    "surfaces.height": (0, 20),
    "surfaces.front_emissivity": (0.02, 0.98),
    "surfaces.rear_emissivity": (0.02, 0.98),
    "surfaces.ground_emissivity": (0.02, 0.98),
}
_HIGHEST_ZT = 3.1  # SnSe at 783 K (Zhou and others 2021)
# The record cell converts 47.6 % of the irradiance (Fraunhofer ISE, 2022), and absorbs some 0.87.
_MOST_OF_ABSORBED = 0.55
_BEST_BUT_III_V = 0.35  # the efficiency of perovskite on silicon
_BEST_CONCENTRATOR = 0.95  # the optical efficiency of one silvered mirror
_MOST_LATENT_HEAT_J_M3 = 3.5e8  # a quarter above the best bundled salt hydrate
_NARROWEST_MELTING_K = 1.0
_NEARLY_ALL = 0.95  # of the area
_LONGEST_ASPECT = 16  # a panel's area over the square of its length along the wind


def why_unbuildable(design: Design) -> str | None:
    """Say why a design is no hardware."""
    return design.te.why_unbuildable() or design.sink.why_unbuildable()


def beyond_demonstrated(design: Design) -> Iterator[tuple[str, str]]:
    """Yield a key and a sentence for each value that no known hardware reaches."""
    yield from _outside_known_ranges(design)
    aperture_m2 = design.pv.area * design.optics.concentration
    yield from design.sink.beyond_demonstrated(aperture_m2)
    yield from design.te.beyond_demonstrated(aperture_m2)
    yield from _of_pcm(design)
    yield from _of_te_layer(design)
    yield from _of_module(design)


def _outside_known_ranges(design: Design) -> Iterator[tuple[str, str]]:
    for key, value_in, low, high in _limits(type(design.te), type(design.sink)):
        try:
            value = value_in(design)
        except AttributeError:  # the design's model of its surfaces lacks the key
            continue
        if value is not None and not low <= value <= high:
            has_no_cell = key == "pv.temperature_coefficient" and not design.pv.efficiency
            if has_no_cell or not is_used(key, design.parameters()):
                continue
            side = f"below {low:g}" if value < low else f"above {high:g}"
            yield key, f"{key} is {side}, which no known hardware reaches."


def _of_pcm(design: Design) -> Iterator[tuple[str, str]]:
    pcm = design.pcm
    if pcm.is_present and pcm.latent_heat * pcm.density > _MOST_LATENT_HEAT_J_M3:
        yield "pcm", "No known PCM stores so much by volume: see pcm.latent_heat and pcm.density."
    if pcm.is_present and pcm.melt_end - pcm.melt_start < _NARROWEST_MELTING_K:
        text = "No bundled PCM melts as sharply as from pcm.melt_start to pcm.melt_end."
        yield "pcm.melt_end", text


def _of_te_layer(design: Design) -> Iterator[tuple[str, str]]:
    te = design.te
    if te.figure_of_merit_zt() > _HIGHEST_ZT:
        yield "te.zt", f"ZT is above {_HIGHEST_ZT:g}, which no known material reaches."
    has_no_leak = getattr(te, "gap", None) == "none"
    if has_no_leak and te.leg_layer(design.pv.area).fill_factor < _NEARLY_ALL:
        text = "With te.gap = none no heat passes beside the legs or modules, as in no real device."
        yield "te.gap", text


def _of_module(design: Design) -> Iterator[tuple[str, str]]:
    efficiency = design.pv.efficiency
    if efficiency > _MOST_OF_ABSORBED * cell_absorptance(design):
        yield "pv.efficiency", "The cell converts more of what it absorbs than any known cell does."
    if efficiency > _BEST_BUT_III_V and cell_technology(design) != "iii-v":
        text = f"Only III-V cells have an efficiency above {_BEST_BUT_III_V:g}; see pv.technology."
        yield "pv.technology", text
    if design.optics.concentration > 1 and design.optics.efficiency > _BEST_CONCENTRATOR:
        text = f"No known concentrator has an optics.efficiency above {_BEST_CONCENTRATOR:g}."
        yield "optics.efficiency", text
    length = getattr(design.surfaces, "length", design.pv.area**0.5)
    if design.pv.area > _LONGEST_ASPECT * length**2:
        yield "surfaces.length", "surfaces.length is too short for a panel of pv.area."


@cache
def _limits(te: Any, sink: Any) -> list[tuple[str, Any, float, float]]:
    ranges = DEMONSTRATED | {f"te.{key}": ends for key, ends in te.demonstrated.items()}
    ranges |= {f"sink.{key}": ends for key, ends in sink.demonstrated.items()}
    return [(key, attrgetter(key), low, high) for key, (low, high) in ranges.items()]

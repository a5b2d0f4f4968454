"""A design in one sentence, for a reader who does not know its name."""

from collections.abc import Iterator

from _pvte_shared.wording import listed
from pipelines._findings.number_formats import MOUNTS
from pvte_core import Design
from pvte_core._interface.designs import derived

_CELLS = {"a-si": "a-Si", "cdte": "CdTe", "cigs": "CIGS", "iii-v": "III-V"}
COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_REARS = {
    "open_rack": "on an open rack",
    "close_roof": "close to a roof",
    "insulated": "with an insulated back",
}


def compass_point(azimuth: float) -> str:
    return COMPASS[round(azimuth / 45) % 8]


def in_words(design: Design, usual_module: str = "") -> str:
    """Describe a design, leaving out its module and mount if they are the `usual_module`."""
    parts = list(_add_ons(design))
    add_ons = f"with {listed(parts)}" if parts else "with no add-on"
    module = module_in_words(design)
    return f"{add_ons}." if module == usual_module else f"{module}, {add_ons}."


def module_in_words(design: Design) -> str:
    return f"{_module(design)} {_mount(design)}"


def _module(design: Design) -> str:
    technology = derived.cell_technology(design)
    if technology == "none":
        return "an absorber with no PV cell"
    module = (
        f"a PV module ({_CELLS.get(technology, technology)}, {100 * design.pv.efficiency:.3g} %)"
    )
    if design.optics.concentration > 1:
        return f"{module} under {design.optics.concentration:.3g} suns"
    return module


def _mount(design: Design) -> str:
    mount = design.mount
    if mount.tracking != "fixed":
        return f"on a {MOUNTS[mount.tracking]}"
    tilt = "" if mount.tilt is None else f" at {mount.tilt:.3g}°"
    facing = "" if mount.azimuth is None else f" facing {compass_point(mount.azimuth)}"
    return _REARS[mount.rear] + tilt + facing


def _add_ons(design: Design) -> Iterator[str]:
    if design.te.converts:
        control = getattr(design.te, "control", "")
        if control in ("setpoint", "current") or design.te.model == "rated_cooler":
            yield "a thermoelectric cooler (TEC)"
        elif control == "best_power":
            yield "a thermoelectric layer that cools or generates"
        else:
            yield "a thermoelectric generator (TEG)"
    if design.splitter.cutoff:
        yield "a spectrum splitter"
    if design.cover.is_present:
        yield "glazing" if design.cover.model == "air" else "an evacuated cover"
    pcm = design.pcm
    if pcm.is_present:
        melting_c = (pcm.melt_start + pcm.melt_end) / 2
        yield f"{1000 * pcm.thickness:.3g} mm of phase-change material (PCM, {melting_c:.0f} °C)"
    sink = design.sink.in_words()
    if sink:
        yield sink

"""Designs and their parameters as people speak of them: in a sentence, in mm and in %."""

import re
from textwrap import fill
from typing import NamedTuple

from pydantic.fields import FieldInfo

from pipelines.study.analysis_settings import BIAS, YEAR, ZT, unit_of
from pipelines.study.economics import SINGLE_VALUES
from pvte_common.number_formats import MOUNTS
from pvte_common.parameters import described, limits
from pvte_common.wording import listed
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.overrides import DESIGN_FIELDS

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
    sections = design.te, design.splitter, design.cover, design.pcm, design.sink
    parts = [words for section in sections if (words := section.in_words())]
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


_FRACTIONS = re.compile(r"te_share|\w+_share|\w*efficiency|gain_(over|at)_\w+")
_OWN_WORDS = {
    ZT: "The material's ZT at 25 °C",
    YEAR: "The year's weather",
    BIAS: "Error of the irradiance",
}
_LONGEST_IN_MM = 2.0  # m


class Unit(NamedTuple):
    name: str
    per_si_unit: float = 1.0


def unit_of_field(field: FieldInfo) -> Unit:
    unit = described(field, "unit")
    if not described(field, "range"):
        return Unit(unit)
    low, high = limits(field)
    if unit == "m" and high <= _LONGEST_IN_MM:
        return Unit("mm", 1000)
    if unit == "1/K" and high <= 0:
        return Unit("%/K", 100)
    if unit in ("", "per year") and low >= -1 and high <= 1:
        return Unit(f"% {unit}".strip(), 100)
    return Unit("kWp" if unit == "kW" else unit)


def is_fraction(column: str) -> bool:
    """Tell whether a column of results is best read in %."""
    return bool(_FRACTIONS.fullmatch(column))


def input_in_words(key: str) -> str:
    """Name a parameter, a price or a property of the weather that an analysis can vary."""
    if key in _OWN_WORDS:
        return _OWN_WORDS[key]
    field = DESIGN_FIELDS.get(key) or SINGLE_VALUES[key.removeprefix("economics.")]
    return re.split("[;:]", field.description or key)[0]


def axis_unit(key: str) -> Unit:
    if key == BIAS:
        return Unit("%", 100)
    return unit_of_field(DESIGN_FIELDS[key]) if key in DESIGN_FIELDS else Unit(unit_of(key))


def axis_title(key: str) -> str:
    """Name a parameter on an axis, by its meaning and then its key and `axis_unit`."""
    if key == ZT:
        return input_in_words(key)
    meaning = fill(input_in_words(key), 48)
    unit = axis_unit(key).name
    return f"{meaning}\n{key} ({unit})" if unit else f"{meaning}\n{key}"

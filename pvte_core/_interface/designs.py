"""A design's keys, and the names of its results."""

from pvte_core._design.catalogue import bundled_materials
from pvte_core._design.design import Mount
from pvte_core._design.presets import DESIGN_FIELDS, keys_of, read_preset
from pvte_core._physics.constants import LOSSES, MECHANISMS, MODEL_VERSION

__all__ = [
    "DESIGN_FIELDS",
    "LOSSES",
    "MECHANISMS",
    "MODEL_VERSION",
    "Mount",
    "bundled_materials",
    "keys_of",
    "read_preset",
]

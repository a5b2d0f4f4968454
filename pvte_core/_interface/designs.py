"""A design's keys, what they imply, and the names of its results."""

from pvte_core._design import implied
from pvte_core._design.catalogue import bundled_materials, catalogue
from pvte_core._design.design import Mount
from pvte_core._design.idle import idle_keys, idle_values
from pvte_core._design.modules import Bought
from pvte_core._design.presets import (
    DESIGN_FIELDS,
    at_best_current,
    changed_design,
    keys_of,
    models_with,
    read_preset,
)
from pvte_core._physics.constants import LOSSES, MECHANISMS, MODEL_VERSION, RATING_TEMPERATURE

__all__ = [
    "DESIGN_FIELDS",
    "LOSSES",
    "MECHANISMS",
    "MODEL_VERSION",
    "RATING_TEMPERATURE",
    "Bought",
    "Mount",
    "at_best_current",
    "bundled_materials",
    "catalogue",
    "changed_design",
    "idle_keys",
    "idle_values",
    "implied",
    "keys_of",
    "models_with",
    "read_preset",
]

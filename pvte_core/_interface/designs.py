"""A design's parameters, what follows from them, and the names of its results."""

from pvte_core._design import derived
from pvte_core._design.case_identity import identity, used_values
from pvte_core._design.catalogue import bundled_materials, catalogue
from pvte_core._design.design import Mount
from pvte_core._design.design_doubts import design_doubts
from pvte_core._design.hardware_limits import beyond_demonstrated, why_unbuildable
from pvte_core._design.overrides import (
    DESIGN_FIELDS,
    changed_design,
    keys_of,
    keys_of_models,
    keys_reset_by,
    models_of,
    models_with,
    with_typed_values,
)
from pvte_core._design.presets import (
    at_best_current,
    flat_silicon,
    on_a_fixed_mount,
    read_preset,
    under_optics_only,
    without_te_layer,
)
from pvte_core._design.receiver_parts import absorber_part, cell_part
from pvte_core._design.unused_keys import (
    changed_keys,
    implied_control,
    is_used,
    unstated_control_doubts,
    unused_key_doubts,
)
from pvte_core._physics.constants import LOSSES, MECHANISMS, MODEL_VERSION, RATING_TEMPERATURE

"""What makes two designs the same case."""

import json
from typing import Any

from pvte_core.design.catalogue import bundled_materials
from pvte_core.design.design import Design
from pvte_core.design.unused_keys import is_used
from pvte_core.physics.constants import MODEL_VERSION


def used_values(design: Design) -> dict[str, Any]:
    """Return the values on which a design's results depend. One that is "auto" is left out."""
    values = design.parameters()
    return {
        key: value for key, value in values.items() if value is not None and is_used(key, values)
    }


def identity(design: Design) -> str:
    """Return a text that two designs share only if they give the same results.

    No default enters it, so a change of one can never make a case stand for another.
    """
    values = used_values(design)
    if values.get("te.material") in bundled_materials():  # its properties say the same
        del values["te.material"]
    if design.te.model == "legs":
        values["te.fit"] = design.te.fit
    return json.dumps([MODEL_VERSION, values], sort_keys=True)

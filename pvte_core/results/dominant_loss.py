"""Which mechanism takes the most heat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvte_core.physics.compiled import cached
from pvte_core.physics.constants import LOSSES
from pvte_core.physics.stack_parameters import Array

_NO_LOSS = 1e-6  # W/m² or kWh/m²; less is the solver's rounding, as on an overcast night


def dominant_codes(columns: Any, unit: str) -> NDArray[np.int8]:
    """Return the largest of `LOSSES` over both faces, as its position in `MECHANISMS`, or -1.

    `columns` has each loss under a name that ends in `unit`.
    """
    return _dominant(*(np.asarray(columns[f"{loss}_{unit}"]) for loss in LOSSES))


@cached
def _dominant(
    front_radiation: Array,
    front_forced: Array,
    front_natural: Array,
    rear_radiation: Array,
    rear_forced: Array,
    rear_natural: Array,
    sink: Array,
    evaporation: Array,
) -> NDArray[np.int8]:
    codes = np.empty(len(sink), np.int8)
    for i in range(len(codes)):
        radiation = front_radiation[i] + rear_radiation[i]
        forced, natural = front_forced[i] + rear_forced[i], front_natural[i] + rear_natural[i]
        largest = 0 if radiation >= max(forced, natural) else 1 if forced >= natural else 2
        codes[i] = largest if abs(radiation) + abs(forced) + abs(natural) > _NO_LOSS else -1
        if sink[i] > max(radiation, forced, natural, 0.0) and codes[i] >= 0:
            codes[i] = 3
        if evaporation[i] > max(radiation, forced, natural, sink[i], _NO_LOSS):
            codes[i] = 4
    return codes

"""The results of a whole design: of its one stack, or of the two behind a splitter."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pvte_core.design.design import Design
from pvte_core.design.receiver_parts import absorber_part, cell_part
from pvte_core.physics.stack_parameters import Array, Steps
from pvte_core.results.step_columns import Columns, stack_columns

_OF_THE_CELL = ("temp_cell_c", "temp_back_c", "cell_over_limit")


def solve_columns(
    design: Design,
    steps_for: Callable[[Design], Steps],
    labels: Sequence[Any],
    sunlight: Array | None = None,
) -> Columns:
    """Solve a design for each m² of its cell. `steps_for` gives a stack's `steps_of`.

    `labels` name the steps in an error. Given the `sunlight` [W/m² of cell] on the aperture, the
    exergy balance is added.
    """
    cell, absorber = cell_part(design), absorber_part(design)
    columns = stack_columns(cell, steps_for(cell), labels, sunlight)
    if absorber is None:
        return columns
    counted_once = None if sunlight is None else 0 * sunlight
    other = stack_columns(absorber, steps_for(absorber), labels, counted_once)
    columns["te_heat_w_m2"] = np.zeros(len(labels))
    whole = other | {name: columns[name] for name in _OF_THE_CELL}
    for name in (name for name in columns if name.endswith(("_w_m2", "_kg_m2_h"))):
        whole[name] = columns[name] + design.absorber.area_ratio * other[name]
    if design.sink.recovers_heat:  # the two streams mix
        flows = ~np.isnan(columns["temp_outlet_c"]), ~np.isnan(other["temp_outlet_c"])
        shares = flows[0] * 1.0, flows[1] * design.absorber.area_ratio
        mixed = shares[0] * np.nan_to_num(columns["temp_outlet_c"])
        mixed += shares[1] * np.nan_to_num(other["temp_outlet_c"])
        whole["temp_outlet_c"] = mixed / np.where(flows[0] | flows[1], sum(shares), np.nan)
    return whole | {
        "temp_absorber_c": other["temp_cell_c"],
        "te_over_limit": other["te_over_limit"] | other["cell_over_limit"],
        "out_of_range": other["out_of_range"] | columns["out_of_range"],
    }

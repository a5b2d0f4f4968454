"""How fast a module follows the weather, and so whether steady state holds."""

import math

from pvte_core._design.converters import Peltier
from pvte_core._design.design import Design
from pvte_core._design.layer import effective_conductivity
from pvte_core._design.presets import baselines, changed_design, load_design
from pvte_core._physics.wave import ThermalWave
from pvte_core._results.solve import solve
from pvte_core._solver.assembly import capacities

_SLOW_PERIOD = 1e6  # s; a wave this slow trails its heating by the time constant


def time_constant(design: Design, wind_speed: float = 2.0) -> float:
    """The delay [s] with which the cell follows the light, at a wind speed [m/s].

    The laminate, the layer and the sink are one slab for `ThermalWave`, cooled as strongly as the
    open-circuit design is near 800 W/m² and 20 °C. A model without layers borrows those of `pv`.
    """
    passive = changed_design(design, {"thermal.transient": False})
    if isinstance(design.te, Peltier):
        passive = changed_design(passive, {"te.control": "open_circuit"})
    else:
        passive = baselines(passive)[1]
    has_layers = any(layer.thickness for _, layer in design.layers)
    laminate = design.layers if has_layers else load_design("pv").layers
    layers = [layer for _, layer in laminate]
    thickness = sum(layer.thickness for layer in layers)
    capacity = sum(capacities(passive.model_copy(update={"layers": laminate})))  # J/m²/K

    change = solve(passive, [780, 820], 20, wind_speed)[["loss_w_m2", "temp_cell_c"]].diff().iloc[1]
    conductivity = effective_conductivity(layers)
    wave = ThermalWave.model_construct(
        thickness=thickness,
        conductivity=conductivity,
        diffusivity=conductivity * thickness / capacity,
        loss_coefficient=change["loss_w_m2"] / max(change["temp_cell_c"], 1e-9),
        period=_SLOW_PERIOD,
    )
    return math.radians(wave.lag(0)) * _SLOW_PERIOD / (2 * math.pi)

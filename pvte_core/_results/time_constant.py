"""How fast a module follows the weather, and so whether steady state holds."""

import math

from pvte_core._design.design import Design, effective_conductivity
from pvte_core._design.presets import baselines, load_design
from pvte_core._physics.wave import ThermalWave
from pvte_core._results.solve import solve
from pvte_core._solver.problem import legs_of

_SLOW_PERIOD = 1e6  # s; a wave this slow trails its heating by the time constant


def time_constant(design: Design, wind_speed: float = 2.0) -> float:
    """The delay [s] with which the cell follows the light, at a wind speed [m/s].

    The laminate and the legs are one slab for `ThermalWave`, cooled as strongly as the open-circuit
    design is near 800 W/m² and 20 °C. A model without layers borrows those of `pv`. A heat sink's
    own mass is not known and would add to the delay.
    """
    laminate = design if any(layer.thickness for _, layer in design.layers) else load_design("pv")
    layers = [layer for _, layer in laminate.layers]
    thickness = sum(layer.thickness for layer in layers)
    capacity = sum(layer.thickness * layer.heat_capacity for layer in layers)  # J/m²/K
    passive = baselines(design)[1]
    if legs := legs_of(design):
        capacity += 1.2e6 * legs.fill_factor * legs.leg_length  # Bi2Te3, J/m³/K
        capacity += 2 * legs.ceramic.thickness * legs.ceramic.heat_capacity
        open_circuit = legs.model_copy(update={"control": "current", "current_density": 0.0})
        passive = design.model_copy(update={"te": open_circuit})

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

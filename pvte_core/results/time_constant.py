"""How fast a module follows the weather, and so whether steady state holds."""

import math

from pvte_core.design.derived import usual_dew_point_c
from pvte_core.design.design import Design
from pvte_core.design.layer import effective_conductivity
from pvte_core.design.overrides import changed_design
from pvte_core.design.presets import baselines, load_design
from pvte_core.design.receiver_parts import cell_part
from pvte_core.physics.thermal_wave import ThermalWave
from pvte_core.results.solve import solve
from pvte_core.solver.assembly import capacities

_SLOW_PERIOD = 1e6  # s; a wave this slow trails its heating by the time constant


def time_constant(design: Design | str, wind_speed: float = 2.0) -> float:
    """Return the delay with which the cell's temperature follows the irradiance.

    The laminate, the TE layer and the sink are one slab for `ThermalWave`, cooled as strongly as
    the open-circuit design is near 800 W/m² and 20 °C. A model without layers borrows `pv`'s.

    Parameters
    ----------
    design : Design or str
        A design, or a preset's name.
    wind_speed : float, default 2
        At 10 m, in m/s.

    Returns
    -------
    float
        The thermal time constant, in s.

    Examples
    --------
    >>> import pvte
    >>> round(pvte.time_constant("pv") / 60)  # minutes
    7
    """
    design = changed_design(load_design(design), {"thermal.transient": False, "pcm.thickness": 0})
    passive = design = cell_part(design)
    if design.te.has_junctions:
        passive = changed_design(passive, {"te.control": "open_circuit"})
    else:
        passive = baselines(passive)[1]
    has_layers = any(layer.thickness for _, layer in design.layers)
    laminate = design.layers if has_layers else load_design("pv").layers
    layers = [layer for _, layer in laminate]
    thickness = sum(layer.thickness for layer in layers)
    capacity = sum(capacities(passive.model_copy(update={"layers": laminate})))  # J/m²/K

    dew_c = usual_dew_point_c(design, 20)
    steps = solve(passive, [780, 820], 20, wind_speed, temp_dew=dew_c)
    change = steps[["loss_w_m2", "temp_cell_c"]].diff().iloc[1]
    conductivity = effective_conductivity(layers)
    wave = ThermalWave.model_construct(
        thickness=thickness,
        conductivity=conductivity,
        diffusivity=conductivity * thickness / capacity,
        loss_coefficient=change["loss_w_m2"] / max(change["temp_cell_c"], 1e-9),
        period=_SLOW_PERIOD,
    )
    return math.radians(wave.lag(0)) * _SLOW_PERIOD / (2 * math.pi)

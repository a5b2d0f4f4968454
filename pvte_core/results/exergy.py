"""The exergy balance (Monedero 2018, Eqs. 40-49), with the air as the dead state."""

import numpy as np

from pvte_core.physics.compiled import cached
from pvte_core.physics.constants import SUN_TEMPERATURE
from pvte_core.physics.stack_parameters import Array
from pvte_core.solver.step_block import Flows

EXERGY_TERMS = ("input", "optical", "conversion", "surfaces", "te", "output", "heat")


def exergy_columns(
    flows: Flows,
    temp_source: Array,
    sunlight: Array,
    absorbed: Array,
    delivered: Array,
    sink_power: Array,
    loss: Array,
    temp_air: Array,
) -> dict[str, Array]:
    """Return each of `EXERGY_TERMS` [W/m²] but the water's. The first is the sum of the others.

    The TE layer takes its heat at `temp_source`, and its term includes its converter. That of the
    surfaces includes a fan or a pump, and the heat that is stored.
    """
    names = EXERGY_TERMS[:-1]
    terms = np.empty((len(names), len(loss)))
    through_surfaces = loss + flows.stored - sink_power - (flows.te - delivered)
    temperatures = temp_air, flows.temp_cell, flows.temp_cold, temp_source
    heats = sunlight, absorbed, through_surfaces, flows.heat_in, flows.heat_out
    fill_terms(terms, temperatures, heats, (flows.pv, delivered, sink_power))
    return {f"exergy_{name}_w_m2": row for name, row in zip(names, terms, strict=True)}


def exergy_of_water(heat: Array, inlet: Array, outlet: Array, temp_air: Array) -> Array:
    """Return the exergy [W/m²] that water gains, between two temperatures [K]."""
    rise = np.nan_to_num(outlet - inlet) / inlet
    safe_rise = np.where(rise == 0, 1.0, rise)
    log_mean = inlet * np.where(rise == 0, 1.0, safe_rise / np.log1p(safe_rise))
    return np.asarray(heat * (1 - temp_air / log_mean))


@cached
def fill_terms(
    terms: Array,
    temperatures: tuple[Array, ...],
    heats: tuple[Array, ...],
    powers: tuple[Array, ...],
) -> None:
    temp_air, temp_cell, temp_cold, temp_source = temperatures
    sunlight, absorbed, through_surfaces, heat_in, heat_out = heats
    pv, te, sink_power = powers
    for i in range(len(pv)):
        ratio = temp_air[i] / SUN_TEMPERATURE
        petela = 1 - 4 / 3 * ratio + ratio**4 / 3
        at_cell = 1 - temp_air[i] / temp_cell[i]
        at_cold = 1 - temp_air[i] / temp_cold[i]
        at_source = 1 - temp_air[i] / temp_source[i]
        terms[0, i] = sunlight[i] * petela
        terms[1, i] = (sunlight[i] - absorbed[i]) * petela
        terms[2, i] = absorbed[i] * petela - pv[i] - (absorbed[i] - pv[i]) * at_cell
        terms[3, i] = (through_surfaces[i] - heat_out[i]) * at_cell + sink_power[i]
        terms[3, i] += heat_in[i] * (at_cell - at_source) + heat_out[i] * at_cold
        terms[4, i] = heat_in[i] * at_source - te[i] - heat_out[i] * at_cold
        terms[5, i] = pv[i] + te[i] - sink_power[i]

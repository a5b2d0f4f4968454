"""A phase-change material's enthalpy [J/kg], counted from the solid at the start of melting."""

from typing import NamedTuple

from pvte_core.physics.compiled import compiled
from pvte_core.physics.stack_parameters import PcmSlab


class Phase(NamedTuple):
    """The enthalpy of the solid, the melting or the liquid material, as a line in temperature."""

    at_melt_start: float  # J/kg
    specific_heat: float  # J/kg/K, with any latent heat


@compiled
def enthalpy_when_melted(pcm: PcmSlab) -> float:
    return pcm.specific_heat * (pcm.melt_end - pcm.melt_start) + pcm.latent_heat


@compiled
def phase_at(pcm: PcmSlab, enthalpy: float) -> Phase:
    melted = enthalpy_when_melted(pcm)
    if enthalpy <= 0:
        return Phase(0.0, pcm.specific_heat)
    if enthalpy < melted:
        return Phase(0.0, melted / (pcm.melt_end - pcm.melt_start))
    return Phase(pcm.latent_heat, pcm.specific_heat)


@compiled
def enthalpy_in(pcm: PcmSlab, phase: Phase, temp: float) -> float:
    return phase.at_melt_start + phase.specific_heat * (temp - pcm.melt_start)


@compiled
def liquid_fraction(pcm: PcmSlab, enthalpy: float) -> float:
    return min(max(enthalpy / enthalpy_when_melted(pcm), 0.0), 1.0)

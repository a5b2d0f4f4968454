"""The section `pcm`: a layer of phase-change material, which counts as part of the heat sink."""

from math import ceil
from typing import Literal, Self

from pydantic import Field, model_validator

from pvte_common.parameters import Parameters, quantity
from pvte_core.design.component import Bill
from pvte_core.physics.constants import ALUMINIUM_CONDUCTIVITY, ALUMINIUM_DENSITY, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import MOST_VOLUMES, PcmSlab

_VOLUME_THICKNESS = 0.003  # m; ten such volumes come within 0.1 K of eighty
_FEWEST_VOLUMES = 10
_NARROWEST_RANGE = 0.01  # K
_BEST_PLAIN_CONDUCTIVITY = 0.5  # W/m/K, of a salt hydrate


class PhaseChangeLayer(Parameters):
    """Its default figures are those of the paraffin RT35HC."""

    thickness: float = quantity(0.0, 0, 0.5, "m", "Thickness of the phase-change layer; 0 is none")
    material: str | None = Field(
        default=None, description="A bundled phase-change material (PCM); sets its figures"
    )
    melt_start: float = quantity(
        33.9, -30, 300, "°C", "Temperature at which the PCM starts to melt"
    )
    melt_end: float = quantity(36.4, -30, 300, "°C", "Temperature at which the PCM is all liquid")
    melting_point: float | None = quantity(
        None, -25, 295, "°C", "Middle of the melting range; setting it moves both ends"
    )
    latent_heat: float = quantity(216e3, 0, 2e6, "J/kg", "Latent heat of the PCM")
    specific_heat: float = quantity(2000.0, 100, 1e4, "J/kg/K", "Specific heat of both phases")
    density: float = quantity(825.0, 100, 2e4, "kg/m³", "Density of both phases")
    conductivity: float = quantity(
        0.2, 0.01, 400, "W/m/K", "Conductivity of the layer, with any fins or foam in it"
    )
    position: Literal["behind_cell", "behind_te"] = Field(
        default="behind_cell", description="Whether the PCM lies before or behind the TE layer"
    )

    @model_validator(mode="after")
    def _melts_as_it_warms(self) -> Self:
        if self.melt_end < self.melt_start + _NARROWEST_RANGE - 1e-9:
            raise ValueError(
                f"pcm.melt_end = {self.melt_end:g} must be at least {_NARROWEST_RANGE:g} K above "
                f"pcm.melt_start = {self.melt_start:g}. Correct one, or move both with "
                "pcm.melting_point"
            )
        if 0 < self.thickness < 1e-5:
            raise ValueError("pcm.thickness is under 0.01 mm. Give 0 for no layer, or more, in m")
        if 0 < self.latent_heat < 1000:
            raise ValueError(
                f"pcm.latent_heat is in J/kg, so for {self.latent_heat:g} kJ/kg write "
                f"{1000 * self.latent_heat:g}"
            )
        return self

    @property
    def is_present(self) -> bool:
        return self.thickness > 0

    @property
    def mass_kg_m2(self) -> float:
        return self.thickness * self.density

    def in_words(self) -> str | None:
        melting_c = (self.melt_start + self.melt_end) / 2
        text = f"{1000 * self.thickness:.3g} mm of phase-change material (PCM, {melting_c:.0f} °C)"
        return text if self.is_present else None

    def bill(self) -> Bill:
        """Its aluminium is the least mass of straight fins that gives its conductivity."""
        added = max(self.conductivity - _BEST_PLAIN_CONDUCTIVITY, 0.0)
        return {
            "pcm_price": self.mass_kg_m2,
            "pcm_container_price": self.is_present,
            "sink_price": added / ALUMINIUM_CONDUCTIVITY * self.thickness * ALUMINIUM_DENSITY,
        }

    def slab(self, area_share: float) -> PcmSlab:
        """Return it for the solver, where it covers that share of the back."""
        if not self.is_present:
            return PcmSlab()
        wanted = ceil(self.thickness / _VOLUME_THICKNESS - 1e-9)
        volumes = min(max(wanted, _FEWEST_VOLUMES), MOST_VOLUMES)
        return PcmSlab(
            volumes=volumes,
            is_behind_te=self.position == "behind_te",
            volume_mass=self.mass_kg_m2 * area_share / volumes,
            volume_resistance=self.thickness / (self.conductivity * area_share * volumes),
            melt_start=self.melt_start + ZERO_CELSIUS,
            melt_end=self.melt_end + ZERO_CELSIUS,
            latent_heat=self.latent_heat,
            specific_heat=self.specific_heat,
        )


NO_PCM = PhaseChangeLayer()

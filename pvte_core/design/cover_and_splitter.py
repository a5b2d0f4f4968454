"""The sections of a design that keep its heat in, or send part of its light to an absorber."""

from typing import Literal

from pydantic import Field

from pvte_common.parameters import Parameters, quantity
from pvte_core.design.component import Bill


class Cover(Parameters):
    """It lies over the cell, or over the absorber where there is a splitter."""

    model: Literal["none", "vacuum", "air"] = Field(
        default="none", description="Whether a pane lies over the front, and what is under it"
    )
    transmittance: float = quantity(
        0.94, 0.01, 1, "", "Share of the irradiance that the cover passes; it reflects the rest"
    )
    emissivity: float = quantity(0.9, 0.01, 1, "", "Emissivity of both faces of the cover")
    conductance: float = quantity(
        0.0, 0, 100, "W/m²/K", "Conductance of the cover's supports and leftover gas"
    )
    gap: float = quantity(0.025, 0.002, 0.2, "m", "Thickness of the air under the pane")

    @property
    def is_present(self) -> bool:
        return self.model != "none"

    def in_words(self) -> str | None:
        return {"air": "glazing", "vacuum": "an evacuated cover"}.get(self.model)

    def bill(self) -> Bill:
        return {"glazing_price": self.model == "air", "cover_price": self.model == "vacuum"}


class Splitter(Parameters):
    cutoff: float | None = quantity(
        None,
        300,
        4000,
        "nm",
        "Longest wavelength that a splitter sends to the cell; auto is no splitter",
    )
    efficiency: float = quantity(0.95, 0.01, 1, "", "Optical efficiency of the splitter")

    def in_words(self) -> str | None:
        return "a spectrum splitter" if self.cutoff else None

    def bill(self) -> Bill:
        return {"splitter_price": self.cutoff is not None}


class Absorber(Parameters):
    """What receives the wavelengths beyond `splitter.cutoff`, and carries the TE layer."""

    absorptance: float = quantity(0.95, 0.01, 1, "", "Solar absorptance of the absorber")
    emissivity: float = quantity(0.1, 0, 1, "", "Emissivity of the absorber's front")
    area_ratio: float = quantity(1.0, 1e-3, 100, "", "The absorber's area over the cell's")
    max_temperature: float = quantity(400.0, 0, 1500, "°C", "Temperature limit of the absorber")

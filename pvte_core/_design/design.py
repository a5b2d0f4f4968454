"""A design: every parameter of a module, its mount and its optics.

Units are SI, with temperatures in °C and angles in degrees.
"""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from _pvte_shared.parameters import Parameters, flatten, quantity
from pvte_core._design.converters import Converter, Layer, NoLayer, Peltier

__all__ = ["Design", "Layer", "effective_conductivity"]

ForcedConvection = Literal["flat_plate", "mcadams", "sharples_windward", "sharples_leeward"]
_TRACKING_SYNONYMS = {"single_axis": "one_axis", "dual_axis": "two_axis"}


class Mount(Parameters):
    tilt: float | None = quantity(
        None, 0, 90, "°", "Tilt of a fixed mount; auto is the latitude, or 30° at a point"
    )
    azimuth: float | None = quantity(
        None, 0, 360, "°", "Facing, or a tracker's axis, east of north; auto is the equator"
    )
    tracking: Literal["fixed", "one_axis", "two_axis"] = Field(
        default="fixed", description="fixed, one_axis (horizontal) or two_axis"
    )
    max_angle: float = quantity(60.0, 0, 90, "°", "Furthest turn of a one-axis tracker")
    albedo: float = quantity(0.25, 0, 1, "", "Reflectance of the ground")

    @field_validator("tracking", mode="before")
    @classmethod
    def _usual_spellings(cls, value: Any) -> str:
        name = str(value).lower().replace("-", "_")
        return _TRACKING_SYNONYMS.get(name, name)


class Optics(Parameters):
    concentration: float = quantity(1.0, 1, 1000, "", "Aperture area over cell area")
    efficiency: float = quantity(1.0, 0.01, 1, "", "Share of the light that reaches the receiver")
    glass_absorptance: float = quantity(0.0, 0, 1, "", "Share of that which the glass absorbs")
    cell_absorptance: float = quantity(1.0, 0.01, 1, "", "Share of that which the cell absorbs")


class Cell(Parameters):
    cell: str | None = Field(
        default=None, description="c-Si, CIGS, a-Si, CdTe or a CEC module; sets the next two"
    )
    efficiency: float = quantity(..., 0, 0.6, "", "Efficiency at 25 °C")
    temperature_coefficient: float = quantity(
        ..., -0.02, 0, "1/K", "Relative change of the efficiency with temperature"
    )
    max_temperature: float = quantity(85.0, 0, 1000, "°C", "Hotter steps are flagged")


class Layers(Parameters):
    """The laminate from front to rear. A layer of no thickness is absent."""

    glass: Layer = Layer()
    front_encapsulant: Layer = Layer()
    cell: Layer = Layer()
    rear_encapsulant: Layer = Layer()
    backsheet: Layer = Layer()


class Correlations(Parameters):
    """Radiation, forced and natural convection, each from its own correlation."""

    model: Literal["correlations"] = "correlations"
    length: float = quantity(1.3, 0.01, 10, "m", "Characteristic length of the module")
    front_forced: ForcedConvection = Field(
        default="flat_plate", description="Wind correlation of the front"
    )
    rear_forced: ForcedConvection = Field(
        default="flat_plate", description="Wind correlation of the rear"
    )
    mixing: Literal["sum", "cubes"] = Field(
        default="cubes", description="How forced and natural convection combine: sum or cubes"
    )
    front_emissivity: float = quantity(0.9, 0, 1, "", "Emissivity of the front")
    rear_emissivity: float = quantity(0.85, 0, 1, "", "Emissivity of the rear")
    ground_emissivity: float | None = quantity(
        None, 0, 1, "", "Emissivity of both faces towards the ground; auto is each face's own"
    )
    front_radiates_from: Literal["glass", "cell"] = Field(
        default="glass", description="The node that radiates to the front: glass or cell"
    )
    sky: Literal["infrared", "swinbank", "air"] = Field(
        default="infrared",
        description="infrared (the weather's, else Swinbank's), swinbank, or air temperature",
    )


class Combined(Parameters):
    """One coefficient for all the loss of a face."""

    model: Literal["combined"] = Field(default="combined", description="correlations or combined")
    coefficient: float = quantity(22.0, 0, 1000, "W/m²/K", "Combined loss coefficient of a face")


class Sink(Parameters):
    effectiveness: float = quantity(1.0, 0.1, 1000, "", "Multiplies the rear convection")
    ideal: bool = Field(default=False, description="Hold the rear at sink.temperature")
    temperature: float | None = quantity(
        None, -50, 100, "°C", "Temperature of an ideal sink; auto is the air's"
    )


class Design(Parameters):
    """A validated, frozen set of parameters. Make one with `load_design`."""

    mount: Mount = Mount()
    optics: Optics = Optics()
    pv: Cell
    layers: Layers = Layers()
    surfaces: Correlations | Combined = Field(default=Correlations(), discriminator="model")
    te: Converter = Field(default=NoLayer(), discriminator="model")
    sink: Sink = Sink()

    def parameters(self) -> dict[str, Any]:
        """Every value under its dotted key, such as `te.leg_length`."""
        return flatten(self.model_dump(exclude={"te": {"fit"}}))

    @model_validator(mode="after")
    def _conserves_light(self) -> Self:
        if self.optics.glass_absorptance + self.optics.cell_absorptance > 1 + 1e-12:
            raise ValueError(
                "optics.glass_absorptance and optics.cell_absorptance add up to more than 1: "
                "lower one"
            )
        if self.pv.efficiency >= self.optics.cell_absorptance:
            raise ValueError("pv.efficiency must be below optics.cell_absorptance: lower it")
        return self

    @model_validator(mode="after")
    def _can_lose_heat(self) -> Self:
        if self.insulated and not self.sink.ideal:
            raise ValueError("With surfaces.coefficient = 0 no heat can leave: raise it")
        if self.sink.temperature is not None and not self.sink.ideal:
            raise ValueError("sink.temperature needs sink.ideal = true")
        one_node = not isinstance(self.te, NoLayer | Peltier)
        if one_node and any(layer.thickness for _, layer in self.layers):
            raise ValueError(
                f"te.model = {self.te.model} has one temperature and no layers: "
                "start from its preset, and leave every layer's thickness at 0"
            )
        return self

    @property
    def insulated(self) -> bool:
        """Whether the faces lose no heat at all."""
        return isinstance(self.surfaces, Combined) and self.surfaces.coefficient == 0


def effective_conductivity(layers: Iterable[Layer]) -> float:
    """Conductivity [W/m/K] of the one slab that equals layers in series (Nuwayhid 2024, Eq. 5)."""
    stack = list(layers)
    return sum(layer.thickness for layer in stack) / sum(layer.resistance for layer in stack)

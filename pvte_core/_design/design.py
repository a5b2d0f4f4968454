"""A design: every parameter of a module, its mount and its optics.

Units are SI, with temperatures in °C and angles in degrees.
"""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from _pvte_shared.parameters import Parameters, flatten, quantity
from pvte_core._design.converters import (
    CarnotEngine,
    EfficiencyCurve,
    Legs,
    NoLayer,
    Peltier,
    RatedCooler,
)
from pvte_core._design.layer import Layer
from pvte_core._design.modules import Generator, Module, Pads, Patches
from pvte_core._design.sinks import FactorSink, Fins, Sink

Converter = (
    NoLayer | Legs | Pads | Generator | Module | RatedCooler | CarnotEngine | EfficiencyCurve
)
ForcedConvection = Literal[
    "flat_plate", "turbulent_plate", "mcadams", "sharples_windward", "sharples_leeward"
]
_SYNONYMS = {"single_axis": "one_axis", "dual_axis": "two_axis", "insulated_back": "insulated"}
_SYNONYMS |= {"open": "open_rack", "rack": "open_rack", "roof": "close_roof"}
_SYNONYMS |= {"close": "close_roof", "close_mount": "close_roof"}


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
    backtrack: bool = Field(default=False, description="One-axis rows turn back to avoid shade")
    ground_coverage: float = quantity(0.35, 0.01, 1, "", "Their width over their spacing")
    albedo: float = quantity(0.25, 0, 1, "", "Reflectance of the ground")
    rear: Literal["open_rack", "close_roof", "insulated"] = Field(
        default="open_rack", description="What is behind: open_rack, close_roof or insulated"
    )

    @field_validator("tracking", "rear", mode="before")
    @classmethod
    def _usual_spellings(cls, value: Any) -> str:
        name = str(value).lower().replace("-", "_").replace(" ", "_")
        return _SYNONYMS.get(name, name)


class Optics(Parameters):
    concentration: float = quantity(1.0, 1, 1000, "", "Aperture area over cell area")
    efficiency: float = quantity(1.0, 0.01, 1, "", "Share of the light that reaches the receiver")
    glass_absorptance: float = quantity(0.0, 0, 1, "", "Share of that which the glass absorbs")
    cell_absorptance: float = quantity(1.0, 0.01, 1, "", "Share of that which the cell absorbs")
    irradiance_bias: float = quantity(
        0.0, -0.5, 0.5, "", "Share by which the true light exceeds the weather's"
    )


class Cell(Parameters):
    cell: str | None = Field(
        default=None, description="A bundled cell or a CEC module; sets its figures"
    )
    efficiency: float = quantity(..., 0, 0.6, "", "Efficiency at 25 °C")
    temperature_coefficient: float = quantity(
        ..., -0.02, 0, "1/K", "Relative change of the efficiency with temperature"
    )
    max_temperature: float = quantity(85.0, 0, 1000, "°C", "Hotter steps are flagged")
    area: float = quantity(1.0, 1e-6, 1e4, "m²", "Of one panel, for counts and for sinks in K/W")
    low_light_loss: float = quantity(
        0.0, 0, 0.2, "", "Share of the efficiency lost at a fifth of pv.rated_irradiance"
    )
    series_loss: float = quantity(
        0.0, 0, 0.2, "", "Share lost in series resistance as rated; it grows with the light"
    )
    rated_irradiance: float = quantity(1000.0, 100, 2e6, "W/m²", "At which pv.efficiency holds")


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
    height: float | None = quantity(
        None, 0.1, 100, "m", "Of the module, for its wind; auto takes the wind of 10 m as it is"
    )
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
    sky: Literal["weather", "infrared", "swinbank", "air"] = Field(
        default="infrared",
        description="weather (infrared, else dew point and cloud), infrared, swinbank or air",
    )


class Combined(Parameters):
    """One coefficient for all the loss of a face."""

    model: Literal["combined"] = Field(default="combined", description="correlations or combined")
    coefficient: float = quantity(22.0, 0, 1000, "W/m²/K", "Combined loss coefficient of a face")


class Thermal(Parameters):
    transient: bool = Field(default=False, description="Step through time, with thermal mass")
    added_capacity: float = quantity(
        0.0, 0, 1e6, "J/m²/K", "Of a frame or rack, beside the layers'"
    )


class System(Parameters):
    """From DC to AC. The defaults are those of PVWatts, and no DC result depends on them."""

    losses: float = quantity(
        0.14, 0, 0.9, "", "Share of the DC lost to soiling, wiring and the like"
    )
    inverter_efficiency: float = quantity(0.96, 0.5, 1, "", "Nominal, for PVWatts' curve")
    dc_ac_ratio: float = quantity(1.2, 0.2, 5, "", "The array's DC rating over the inverter's AC")
    size_kw: float | None = quantity(None, 1e-3, 1e7, "kW", "The array's DC rating")
    size_m2: float | None = quantity(None, 1e-2, 1e8, "m²", "Or else its aperture")

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.size_kw and self.size_m2:
            raise ValueError("Give system.size_kw or system.size_m2, not both")
        return self


class Design(Parameters):
    """A validated, frozen set of parameters. Make one with `load_design`."""

    mount: Mount = Mount()
    optics: Optics = Optics()
    pv: Cell
    layers: Layers = Layers()
    surfaces: Correlations | Combined = Field(default=Correlations(), discriminator="model")
    te: Converter = Field(default=NoLayer(), discriminator="model")
    sink: Sink = Field(default=FactorSink(), discriminator="model")
    thermal: Thermal = Thermal()
    system: System = System()

    @field_validator("sink", mode="before")
    @classmethod
    def _is_a_factor_unless_it_says(cls, sink: Any) -> Any:
        return {"model": "factor"} | sink if isinstance(sink, dict) else sink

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
        sink = self.sink
        needs_air = isinstance(sink, Fins) or getattr(sink, "effectiveness", 1) != 1
        if self.mount.rear == "insulated" and needs_air:
            raise ValueError(
                "With mount.rear = insulated no air reaches this sink: choose close_roof, or "
                "sink.model = water or resistance"
            )
        return self

    @model_validator(mode="after")
    def _has_the_parts_for_its_model(self) -> Self:
        has_layers = any(layer.thickness for _, layer in self.layers)
        if not isinstance(self.te, NoLayer | Pads | Peltier):
            if has_layers:
                raise ValueError(
                    f"te.model = {self.te.model} has one temperature and no layers: "
                    "start from its preset, and leave every layer's thickness at 0"
                )
            if self.thermal.transient or not isinstance(self.sink, FactorSink):
                raise ValueError(
                    f"te.model = {self.te.model} is a paper's steady model: leave "
                    "thermal.transient off, and sink.model at factor"
                )
        if self.thermal.transient and not (has_layers or self.thermal.added_capacity):
            raise ValueError(
                "thermal.transient needs a mass: give layers or thermal.added_capacity"
            )
        return self

    @model_validator(mode="after")
    def _has_room_for_its_modules(self) -> Self:
        te, area = self.te, self.pv.area
        if isinstance(te, Patches) and te.per_m2(area) * te.size**2 > 1 + 1e-9:
            if not te.modules:
                raise ValueError(f"te.modules_per_m2 is too high: {te.size**-2:g} fit on one m²")
            raise ValueError(
                f"te.modules = {te.modules} do not fit: {int(area / te.size**2 + 1e-9)} of "
                f"te.size = {te.size:g} m cover pv.area = {area:g} m². Lower the count, or give "
                "the panel's area"
            )
        return self

    @property
    def insulated(self) -> bool:
        """Whether the faces lose no heat at all."""
        return isinstance(self.surfaces, Combined) and self.surfaces.coefficient == 0

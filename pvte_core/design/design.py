"""A design: every parameter of a PV module, its mount, its optics, its TE layer and its sink.

Units are SI, with temperatures in °C and angles in degrees.
"""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pvte_common.parameters import Parameters, flatten, quantity
from pvte_core.design.cover_and_splitter import Absorber, Cover, Splitter
from pvte_core.design.devices import AnyDevice
from pvte_core.design.devices.module_footprint import ModuleFootprint
from pvte_core.design.devices.te_device import NoLayer
from pvte_core.design.layer import Layer
from pvte_core.design.phase_change_layer import NO_PCM, PhaseChangeLayer
from pvte_core.design.sinks import Sink
from pvte_core.design.sinks.convection_factor import FactorSink
from pvte_core.physics.spectrum import energy_below, gap_wavelength

ForcedConvection = Literal[
    "flat_plate", "turbulent_plate", "mcadams", "sharples_windward", "sharples_leeward"
]
_SYNONYMS = {"single_axis": "one_axis", "dual_axis": "two_axis", "insulated_back": "insulated"}
_SYNONYMS |= {"open": "open_rack", "rack": "open_rack", "roof": "close_roof"}
_SYNONYMS |= {"close": "close_roof", "close_mount": "close_roof"}


class Mount(Parameters):
    tilt: float | None = quantity(
        None, 0, 90, "°", "Tilt of a fixed mount; auto is the latitude, or 30° without a site"
    )
    azimuth: float | None = quantity(
        None, 0, 360, "°", "Azimuth, or a tracker's axis, with 180 as south; auto faces the equator"
    )
    tracking: Literal["fixed", "one_axis", "two_axis"] = Field(
        default="fixed", description="The tracker, if any; one axis is horizontal"
    )
    max_angle: float = quantity(60.0, 0, 90, "°", "Rotation limit of a one-axis tracker")
    backtrack: bool = Field(default=False, description="Whether one-axis rows backtrack")
    ground_coverage: float = quantity(
        0.35, 0.01, 1, "", "Ground coverage ratio of one-axis rows: their width over their pitch"
    )
    albedo: float = quantity(0.25, 0, 1, "", "Albedo of the ground")
    rear: Literal["open_rack", "close_roof", "insulated"] = Field(
        default="open_rack", description="What lies behind the module"
    )
    row_shading: bool = Field(
        default=True, description="Whether one-axis rows shade each other; false is a lone row"
    )

    @field_validator("tracking", "rear", mode="before")
    @classmethod
    def _usual_spellings(cls, value: Any) -> str:
        name = str(value).lower().replace("-", "_").replace(" ", "_")
        return _SYNONYMS.get(name, name)


class Optics(Parameters):
    concentration: float = quantity(1.0, 1, 1000, "", "Concentration: aperture area over cell area")
    efficiency: float = quantity(
        1.0, 0.01, 1, "", "Optical efficiency: the share of the irradiance that reaches the module"
    )
    glass_absorptance: float = quantity(
        0.02, 0, 1, "", "Share of the irradiance on the module that the glass absorbs"
    )
    # Assumed: the glass passes 0.95, and the cell takes 0.9 of that.
    cell_absorptance: float = quantity(
        0.855, 0.01, 1, "", "Share of the irradiance on the module that the cell absorbs"
    )
    irradiance_bias: float = quantity(
        0.0, -0.5, 0.5, "", "Share by which the true irradiance exceeds the weather's"
    )
    sub_gap_absorptance: float | None = quantity(
        None,
        0,
        1,
        "",
        "The cell's absorptance below its band gap; auto is cell_absorptance",
    )


class Cell(Parameters):
    cell: str | None = Field(
        default=None, description="A bundled cell or a module of the CEC library; sets its figures"
    )
    efficiency: float = quantity(0.2, 0, 0.6, "", "Efficiency at standard test conditions (STC)")
    temperature_coefficient: float = quantity(
        -0.0035, -0.02, 0, "1/K", "Temperature coefficient of power"
    )
    max_temperature: float = quantity(85.0, 0, 1000, "°C", "Temperature limit of the cell")
    area: float = quantity(
        1.0, 1e-6, 1e4, "m²", "Area of one panel, for totals, module counts and sinks in K/W"
    )
    low_light_loss: float = quantity(
        0.0, 0, 0.2, "", "Share of the efficiency that is lost at a fifth of pv.rated_irradiance"
    )
    series_loss: float = quantity(
        0.0, 0, 0.2, "", "Share that is lost in series resistance at pv.rated_irradiance"
    )
    rated_irradiance: float = quantity(
        1000.0, 100, 2e6, "W/m²", "Irradiance at which pv.efficiency holds"
    )
    rated_power: float | None = quantity(
        None, 1e-6, 1e7, "W", "Nameplate power of one panel at STC; with pv.area it sets efficiency"
    )
    technology: Literal["silicon", "a-si", "cdte", "cigs", "perovskite", "iii-v"] | None = Field(
        default=None, description="Chooses the module's price; auto is pv.cell's, or silicon"
    )
    band_gap: float | None = quantity(1.12, 0.35, 4, "eV", "Band gap of the cell, or its lowest")
    activation_energy: float = quantity(
        0.4, 0, 2, "eV", "Activation energy of ageing; with 0, heat does not age the module"
    )


class Layers(Parameters):
    """The laminate from front to rear. A layer of no thickness is absent.

    The sheets are those of Mejdal and others (2025), Table 1, with the heat capacities of Nuwayhid
    and others (2024), Table 1.
    """

    glass: Layer = Layer(thickness=0.003, conductivity=0.9, heat_capacity=1.5e6)
    front_encapsulant: Layer = Layer(thickness=0.0005, conductivity=0.35, heat_capacity=2.0e6)
    cell: Layer = Layer(thickness=0.0004, conductivity=148, heat_capacity=1.58e6)
    rear_encapsulant: Layer = Layer(thickness=0.0005, conductivity=0.35, heat_capacity=2.0e6)
    backsheet: Layer = Layer(thickness=0.0001, conductivity=0.2, heat_capacity=1.5e6)


class Correlations(Parameters):
    """Radiation, forced and natural convection, each from its own correlation."""

    model: Literal["correlations"] = "correlations"
    length: float = quantity(1.3, 0.01, 10, "m", "Length of the module along the air flow")
    # Fitted to five field sets, and the only constant that is: see docs/validation.md.
    height: float | None = quantity(
        1.2, 0.1, 100, "m", "Height at which the wind is taken; auto keeps the weather's 10 m"
    )
    front_forced: ForcedConvection = Field(
        default="turbulent_plate", description="Forced convection correlation of the front"
    )
    rear_forced: ForcedConvection = Field(
        default="turbulent_plate", description="Forced convection correlation of the rear"
    )
    mixing: Literal["sum", "cubes"] = Field(
        default="cubes", description="How forced and natural convection combine"
    )
    front_emissivity: float = quantity(0.9, 0, 1, "", "Emissivity of the front")
    rear_emissivity: float = quantity(0.85, 0, 1, "", "Emissivity of the rear")
    ground_emissivity: float | None = quantity(
        None, 0, 1, "", "Emissivity of both faces towards the ground; auto is each face's own"
    )
    front_radiates_from: Literal["glass", "cell"] = Field(
        default="glass", description="The layer whose temperature the front radiates at"
    )
    sky: Literal["weather", "infrared", "swinbank", "air"] = Field(
        default="weather", description="Model of the sky temperature"
    )
    pressure: Literal["site", "sea_level"] = Field(
        default="site", description="The air pressure that convection follows"
    )
    fin_convection: Literal["channel", "bypass"] = Field(
        default="bypass", description="Model of fins; bypass lets the air warm up and flow around"
    )


class Combined(Parameters):
    """One coefficient for all the heat loss of a face."""

    model: Literal["combined"] = "combined"
    coefficient: float = quantity(22.0, 0, 1000, "W/m²/K", "Heat loss coefficient of each face")


class Thermal(Parameters):
    transient: bool | None = Field(
        default=None,
        description="Whether thermal mass delays temperatures; auto is on in steps under 30 min",
    )
    # The default brings a plain module to the 11 kJ/m²/K of Fuentes' model.
    added_capacity: float = quantity(
        3700.0, 0, 1e6, "J/m²/K", "Heat capacity of a frame or rack, added to the layers'"
    )


class System(Parameters):
    """From DC to AC. The defaults are those of PVWatts, and no DC result depends on them."""

    losses: float = quantity(
        0.14, 0, 0.9, "", "System losses: the share of DC lost to soiling, wiring and mismatch"
    )
    inverter_efficiency: float = quantity(0.96, 0.5, 1, "", "Nominal efficiency of the inverter")
    dc_ac_ratio: float = quantity(1.2, 0.2, 5, "", "The array's DC rating over the inverter's AC")
    size_kw: float | None = quantity(None, 1e-3, 1e7, "kW", "DC rating of the whole array")
    size_m2: float | None = quantity(None, 1e-2, 1e8, "m²", "Aperture area of the whole array")

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.size_kw and self.size_m2:
            raise ValueError("Give system.size_kw or system.size_m2, not both")
        return self


class Design(Parameters):
    """A validated, frozen set of parameters. Make one with `load_design`.

    Each attribute is a section of parameters, which the manual lists with their units. Their
    defaults are the preset `pv`.

    Parameters
    ----------
    mount, optics, pv, layers, surfaces : section
        The PV module, how it is mounted, and how its faces lose heat.
    te, sink : section
        The thermoelectric (TE) layer and the heat sink behind it.
    thermal, system : section
        Thermal mass, and the losses from DC to AC.
    cover, splitter, absorber : section
        A cover, and a spectrum splitter with the absorber behind it.
    pcm : section
        A layer of phase-change material.

    Examples
    --------
    >>> import pvte
    >>> pvte.load_design("teg").te.leg_length  # m
    0.003
    """

    mount: Mount = Mount()
    optics: Optics = Optics()
    pv: Cell = Cell()
    layers: Layers = Layers()
    surfaces: Correlations | Combined = Field(default=Correlations(), discriminator="model")
    te: AnyDevice = Field(default=NoLayer(), discriminator="model")
    sink: Sink = Field(default=FactorSink(), discriminator="model")
    thermal: Thermal = Thermal()
    system: System = System()
    cover: Cover = Cover()
    splitter: Splitter = Splitter()
    absorber: Absorber = Absorber()
    pcm: PhaseChangeLayer = NO_PCM

    @field_validator("sink", mode="before")
    @classmethod
    def _with_default_model(cls, sink: Any) -> Any:
        if not isinstance(sink, dict):
            return sink
        return {"model": "factor"} | sink

    def parameters(self) -> dict[str, Any]:
        """Return every value under its dotted key.

        Returns
        -------
        dict
            Values in SI units, with °C and degrees. None stands for "auto", except that
            ``sink.plate_coefficient`` is always the number in use.

        Examples
        --------
        >>> import pvte
        >>> pvte.load_design("teg").parameters()["te.fill_factor"]
        0.2
        """
        return flatten(with_resolved_sink(self).model_dump(exclude={"te": {"fit"}}))

    @property
    def insulated(self) -> bool:
        """Whether the faces lose no heat at all."""
        return isinstance(self.surfaces, Combined) and self.surfaces.coefficient == 0

    @model_validator(mode="after")
    def _absorbs_no_more_than_arrives(self) -> Self:
        for name in ("cell_absorptance", "sub_gap_absorptance"):
            if self.optics.glass_absorptance + (getattr(self.optics, name) or 0) > 1 + 1e-12:
                raise ValueError(
                    f"optics.glass_absorptance and optics.{name} add up to more than 1. "
                    "Lower one of them"
                )
        if self.pv.efficiency >= self.optics.cell_absorptance:
            raise ValueError("pv.efficiency must be below optics.cell_absorptance. Lower it")
        return self

    @model_validator(mode="after")
    def _can_lose_heat(self) -> Self:
        if self.insulated and not self.sink.ideal:
            raise ValueError("With surfaces.coefficient = 0 no heat can leave. Raise it")
        return self

    @model_validator(mode="after")
    def _has_the_parts_for_its_model(self) -> Self:
        has_layers = any(layer.thickness for _, layer in self.layers)
        if self.te.is_one_node and has_layers:
            raise ValueError(
                f"te.model = {self.te.model} has one temperature and no layers. "
                "Start from its preset, and leave every layer's thickness at 0"
            )
        if self.te.is_one_node and (self.thermal.transient or self.sink.model != "factor"):
            raise ValueError(
                f"te.model = {self.te.model} is a paper's steady-state model. Leave "
                "thermal.transient off, and sink.model at factor"
            )
        if self.te.is_one_node and self.pcm.is_present:
            raise ValueError(
                f"te.model = {self.te.model} is a paper's steady-state model, and takes no "
                "phase-change layer. Start from the design pv-pcm"
            )
        if self.sink.evaporates and isinstance(self.surfaces, Combined):
            raise ValueError(
                "A wet back needs the rear's convection apart from its radiation, which this "
                "paper's model lacks. Start from the design pv-wet"
            )
        if self.splitter.cutoff and self.pcm.is_present:
            raise ValueError("A split receiver takes no phase-change layer. Set pcm.thickness = 0")
        if (
            self.thermal.transient
            and not self.pcm.is_present
            and not (has_layers or self.thermal.added_capacity)
        ):
            raise ValueError(
                "thermal.transient needs a mass. Give layers or thermal.added_capacity"
            )
        if isinstance(self.te, ModuleFootprint):
            ratio = self.absorber.area_ratio if self.splitter.cutoff else 1.0
            self.te.require_room(ratio * self.pv.area)
        return self

    @model_validator(mode="after")
    def _absorbs_enough_above_the_gap(self) -> Self:
        optics, cell = self.optics, self.pv
        if optics.sub_gap_absorptance is None and not self.splitter.cutoff:
            return self
        if cell.band_gap is None:
            key = "splitter.cutoff" if self.splitter.cutoff else "optics.sub_gap_absorptance"
            raise ValueError(f"{key} needs the cell's band gap. Set pv.band_gap, in eV")
        above_gap = energy_below(gap_wavelength(cell.band_gap), optics.concentration > 1)
        if cell.efficiency >= (absorbed := optics.cell_absorptance * above_gap):
            raise ValueError(
                f"Above pv.band_gap = {cell.band_gap:g} eV the cell absorbs only {absorbed:.2g} of "
                "the irradiance, which is less than pv.efficiency. Lower one of the two"
            )
        return self

    @model_validator(mode="after")
    def _has_what_a_cover_or_splitter_needs(self) -> Self:
        if not (self.splitter.cutoff or self.cover.is_present):
            return self
        part = "A splitter" if self.splitter.cutoff else "A cover"
        if self.te.is_one_node or isinstance(self.surfaces, Combined):
            raise ValueError(
                f"{part} needs a front with an emissivity and a temperature of its own, which this "
                "paper's model lacks. Start from the design teg"
            )
        if self.cover.is_present and self.surfaces.front_radiates_from == "cell":
            raise ValueError("A cover needs surfaces.front_radiates_from = glass. Set that")
        if self.splitter.cutoff and not self.te.converts:
            raise ValueError("A splitter needs a TE layer on its absorber. Start from teg")
        if self.splitter.cutoff and getattr(self.te, "control", "") in ("setpoint", "current"):
            raise ValueError(
                "Behind a splitter the TE layer is not on the cell, so it cannot cool it. Set "
                "te.control = matched_load"
            )
        return self


def with_resolved_sink(design: Design) -> Design:
    """Return the design with the numbers that its sink uses, which then outlast its TE device."""
    sink = design.sink.resolved(is_per_module=bool(design.te.own_sink_size))
    if sink is design.sink:
        return design
    return design.model_copy(update={"sink": sink})

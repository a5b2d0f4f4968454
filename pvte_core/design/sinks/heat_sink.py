"""What the rest of pvte asks of a heat sink."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pvte_core.design.component import Bill, Component
from pvte_core.physics.constants import ALUMINIUM_SPECIFIC_HEAT
from pvte_core.physics.stack_parameters import Array, Rear, Steps

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows

Flags = NDArray[np.bool_]


class Placement(NamedTuple):
    """Where a sink sits on the PV module."""

    panel_area: float  # m²
    covered: float  # the share of the back that the sink covers; the rest is bare
    length: float  # m, of one unbroken sink
    has_bypass: bool  # see `surfaces.fin_convection`
    is_per_module: bool  # each TE module has a sink of its own
    exposure: float  # the share of an open rack's loss to the air that the mount leaves


class Surroundings(NamedTuple):
    """The weather at a sink. Each array has a value for every step, or one for all."""

    is_lit: Flags
    temp_air: Array  # K
    wind_speed: Array  # m/s, at 10 m
    tilt: Array  # °
    heat_load: Array  # W/m² of cell: what the module absorbs, less its power at 25 °C
    pressure_ratio: float  # the air's pressure over that at sea level
    temp_dew_c: Array | None  # NaN where it is not known

    @property
    def derating(self) -> float:
        """What thin air leaves of a conductance that is rated at sea level, as in laminar flow."""
        return float(self.pressure_ratio**0.5)


class SinkInputs(NamedTuple):
    """What a sink gives the solver. Each array has a value for every step, or one for all.

    A field that is left out is zero, except for `temp_sink`, which is then the air's.
    """

    sink_conductance: Array | None = None  # W/m²/K, from the rear to `temp_sink`
    temp_sink: Array | None = None  # K
    sink_power: Array | None = None  # W/m², of its fan or pump
    fin_speed: Array | None = None  # m/s of sea-level air, in the channel model of fins
    fin_nusselt: Array | None = None  # of forced flow, in their bypass model
    fin_buoyancy: Array | None = None  # over that of upright fins at sea level
    sink_wind_speed: Array | None = None  # m/s, at which a curve was read
    wet_share: Array | None = None  # of the rear
    humidity: Array | None = None  # kg of water for each kg of air


class HeatSink(Component):
    """A sink must give its mass and its `step_inputs`. All else is optional.

    Its `bill` prices it by that mass, and adds a fan or a pump if it `has_drive`.
    """

    label: ClassVar[str] = "Heat sink"  # in the drawing of the stack
    short_name: ClassVar[str] = "heat sink"  # in a verdict
    has_own_loss: ClassVar[bool] = False  # its heat is `loss_sink`, and not the rear face's
    recovers_heat: ClassVar[bool] = False
    evaporates: ClassVar[bool] = False  # it needs a dew point, and uses water up

    @property
    def needs_air(self) -> bool:
        """Whether an insulated back would stop it."""
        return False

    @property
    def has_drive(self) -> bool:
        return False

    def in_words(self) -> str | None:
        return "a heat sink"

    def bill(self, place: Placement, rated_heat: float) -> Bill:
        """Return what it is made of, where it has to shed `rated_heat` [W/m² of cell]."""
        return {"sink_price": self.mass_per_m2(place), "drive_price": self.has_drive}

    def mass_per_m2(self, place: Placement) -> float:
        """Return its aluminium [kg for each m² of cell]."""
        raise NotImplementedError

    def step_inputs(self, place: Placement, weather: Surroundings) -> SinkInputs:
        """Return how it cools, and what it consumes, in each step's weather."""
        raise NotImplementedError

    def resolved(self, is_per_module: bool) -> Self:
        """Return it with a number for each value whose "auto" depends on the TE device."""
        return self

    def rear(self, place: Placement, exposed_area: float) -> Rear:
        """Return the surfaces that it shows to the air, on `exposed_area` of each m² of cell."""
        return Rear()

    def operate(self, problem: "Problem", solve: Callable[["Problem"], "Flows"]) -> "Flows":
        """Solve the stack under its own control. `solve` runs the TE device under that one's."""
        return solve(problem)

    def drive_power(self, steps: Steps, flows: "Flows") -> Array:
        """Return what its fan or pump consumes in each step [W/m²]."""
        return steps["sink_power"] + np.zeros(len(flows.pv))

    def own_columns(self, steps: Steps, flows: "Flows") -> dict[str, Array]:
        """Return the columns of `solve` that only some sinks have."""
        return {}

    def summed(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        """Return what is to be added up over each month, in thousands of its unit times hours."""
        return {}

    def heat_capacity(self, place: Placement) -> float:
        """Return its heat capacity [J/K for each m² of cell]."""
        return ALUMINIUM_SPECIFIC_HEAT * self.mass_per_m2(place)

    def out_of_range(self, place: Placement, steps: Steps, flows: "Flows") -> Flags | bool:
        """Flag the steps that leave `range_of_validity`."""
        return False

    def range_of_validity(self, place: Placement) -> str | None:
        """Name its model's range, to follow the word "outside"."""
        return None

    @property
    def supply_temperature_c(self) -> float | None:
        """The temperature of a coolant that something outside the design has to keep."""
        return None


class RealSink(HeatSink):
    """Any sink but the factor, which alone can be `ideal`. A new sink derives from this."""

    ideal: ClassVar[bool] = False

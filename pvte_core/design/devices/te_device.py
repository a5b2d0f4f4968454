"""What the rest of pvte asks of a TE device. The defaults describe having none."""

from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from pvte_common.parameters import quantity
from pvte_core.design.component import Bill, Component
from pvte_core.physics.stack_parameters import Array, Control, Gap, LegLayer

if TYPE_CHECKING:
    from pvte_core.solver.problem import Problem
    from pvte_core.solver.step_block import Flows


THERMAL_CONTACT_RESISTANCE = quantity(
    0.0, 0, 0.01, "m²K/W", "Thermal contact resistance of each face, for the area of its plate"
)


class Device(Component):
    """In every method, `area` is the PV panel's [m²]."""

    converts: ClassVar[bool] = False  # it is a TE layer, which generates or consumes electricity
    has_junctions: ClassVar[bool] = False  # the compiled solver finds its two temperatures
    is_one_node: ClassVar[bool] = False  # a paper's model, which has no layers and no real sink
    is_upper_bound: ClassVar[bool] = False

    @property
    def own_sink_size(self) -> float | None:
        """The side [m] of each TE module's own sink, or None if one sink covers the whole back."""
        return None

    @property
    def temperature_limit_c(self) -> float:
        return np.inf

    def coverage(self, area: float) -> float:
        """Return the share of the back that it covers."""
        return 1.0

    def in_words(self) -> str | None:
        return "a thermoelectric generator (TEG)" if self.converts else None

    def bill(self, area: float) -> Bill:
        """Return what its thermoelectric part is made of."""
        return {}

    def spreader_bill(self) -> Bill:
        """Return what leads the heat sideways to it, which a heat sink alone may need too."""
        return {}

    def spreading_resistance(self, area: float, sheet_conductance: float) -> float:
        """Return the resistance [m²K/W] sideways to it, through a laminate's conductance [W/K]."""
        return 0.0

    def joint_resistances(self) -> tuple[float, float]:
        """Return the resistances [m²K/W of its own footprint] on its hot and its cold side."""
        return 0.0, 0.0

    def leg_layer(self, area: float) -> LegLayer:
        return LegLayer()

    def gap_beside(self, area: float) -> Gap:
        return Gap()

    def current_control(self) -> Control:
        return Control()

    def heat_capacities(self, area: float) -> tuple[float, float]:
        """Return the heat capacities [J/m²/K] that it adds to the back and to the sink."""
        return 0.0, 0.0

    def operate(self, problem: "Problem") -> "Flows":
        """Return the state of every step."""
        return problem.solved()

    def own_columns(self, flows: "Flows", temp_air: Array) -> dict[str, Array]:
        """Return the columns of `solve` that only some devices have."""
        return {}

    def removed(self, keeps_sinks: bool) -> "Device":
        """Return what is left in its place on PV with the heat sink only."""
        return NoLayer()

    def out_of_range(self, flows: "Flows") -> NDArray[np.bool_] | bool:
        """Flag the steps that leave `range_of_validity`."""
        return False

    def range_of_validity(self) -> str | None:
        """Name its model's range, to follow the word "outside"."""
        return None

    def figure_of_merit_zt(self) -> float:
        """Return ZT at 25 °C, or as near to that as its material is known."""
        return 0.0

    def datasheet(self) -> dict[str, float]:
        """Return the properties of one TE module that its datasheet implies."""
        return {}


class NoLayer(Device):
    model: Literal["none"] = "none"


class OneNodeDevice(Device):
    """A paper's simplified converter, which is solved around the stack and not within it."""

    converts: ClassVar = True
    is_one_node: ClassVar = True

    def why_unbuildable(self) -> str:
        if self.is_upper_bound:
            return "This model is a theoretical upper bound, not hardware."
        return "This is a paper's simplified model, with no parts that could be bought."

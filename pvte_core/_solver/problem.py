"""From a design and its weather to the compiled solver, and back."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from pvte_core._design.converters import Legs, Module
from pvte_core._design.design import Combined, Design
from pvte_core._physics import surroundings
from pvte_core._physics.constants import ZERO_CELSIUS
from pvte_core._physics.legs import LegLayer, Polynomial
from pvte_core._physics.stack import Stack, Step
from pvte_core._physics.surroundings import Array
from pvte_core._solver.block import Flows
from pvte_core._solver.kernel import run_kernel

Index = NDArray[np.intp]
_ONE = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_NO_LEGS = LegLayer(1.0, 0.0, 0.0, _ONE, _ONE, _ONE, 0.0, 1.0, False)


class Conditions(NamedTuple):
    """Weather at the module. Each array has a value for every step, or one for all."""

    beam: Array  # W/m², which a concentrator multiplies; always one for every step
    diffuse: Array  # W/m²
    temp_air: Array  # °C; always one for every step
    wind_speed: Array  # m/s; always one for every step
    tilt: Array  # °
    sky_infrared: Array | None = None  # W/m², NaN where unknown


class Problem(NamedTuple):
    """A stack and its steps, by the names of `Step`'s fields."""

    stack: Stack
    steps: dict[str, Array]

    def take(self, index: Index) -> "Problem":
        steps = {name: row[index] if len(row) > 1 else row for name, row in self.steps.items()}
        return Problem(self.stack, steps | {"light": self.steps["light"][index]})

    def at_current(self, current_density: Array) -> Flows:
        stack = self.stack._replace(legs=self.stack.legs._replace(matched_load=False))
        return Problem(stack, self.steps | {"current_density": current_density}).settled()

    def settled(self) -> Flows:
        return self.held_at(np.empty(0))

    def held_at(self, temperature: Array) -> Flows:
        """The flows with the whole stack at a temperature [K], balanced or not."""
        return run_kernel(self.stack, [self.steps[name] for name in Step._fields], temperature)


def legs_of(design: Design) -> Legs | None:
    if isinstance(design.te, Module):
        return design.te.as_legs()
    return design.te if isinstance(design.te, Legs) else None


def steps_of(design: Design, conditions: Conditions) -> dict[str, Array]:
    """The steps of a `Problem`. They do not depend on the thermoelectric layer."""
    optics, surfaces, sink = design.optics, design.surfaces, design.sink
    temp_air = conditions.temp_air + ZERO_CELSIUS
    angle = surroundings.angle_from_vertical(conditions.tilt)
    steps = {
        "light": optics.efficiency * (optics.concentration * conditions.beam + conditions.diffuse),
        "temp_air": temp_air,
        "temp_sky": temp_air,
        "temp_sink": temp_air,
        "sky_view": surroundings.sky_view(conditions.tilt),
        "cos_angle": np.cos(angle),
        "critical_rayleigh": surroundings.critical_rayleigh(angle),
        "current_density": np.zeros(1),
    }
    if sink.temperature is not None:
        steps["temp_sink"] = np.array([sink.temperature + ZERO_CELSIUS])
    if isinstance(surfaces, Combined):
        steps["front_forced"] = steps["rear_forced"] = np.array([surfaces.coefficient])
        return steps

    forced = {
        name: surroundings.FORCED_CONVECTION[name](conditions.wind_speed, temp_air, surfaces.length)
        for name in {surfaces.front_forced, surfaces.rear_forced}
    }
    steps["front_forced"] = forced[surfaces.front_forced]
    steps["rear_forced"] = forced[surfaces.rear_forced]
    if surfaces.sky != "air":
        steps["temp_sky"] = surroundings.sky_temperature(temp_air)
    if surfaces.sky == "infrared" and conditions.sky_infrared is not None:
        measured = surroundings.radiant_temperature(conditions.sky_infrared)
        steps["temp_sky"] = np.where(np.isnan(measured), steps["temp_sky"], measured)
    return steps


def stack_of(design: Design) -> Stack:
    layers, surfaces, legs = design.layers, design.surfaces, legs_of(design)
    plate = legs.ceramic.resistance + legs.thermal_contact_resistance if legs else 0.0
    rear_layers = (layers.cell, layers.rear_encapsulant, layers.backsheet)
    stack = Stack(
        glass_absorptance=design.optics.glass_absorptance,
        cell_absorptance=design.optics.cell_absorptance,
        efficiency=design.pv.efficiency,
        temperature_coefficient=design.pv.temperature_coefficient,
        front_resistance=layers.glass.resistance + layers.front_encapsulant.resistance,
        hot_resistance=sum(layer.resistance for layer in rear_layers) + plate,
        cold_resistance=plate,
        sink_effectiveness=design.sink.effectiveness,
        ideal_sink=design.sink.ideal,
        has_legs=legs is not None,
        legs=leg_layer(legs) if legs else _NO_LEGS,
    )
    if isinstance(surfaces, Combined):
        return stack
    ground = surfaces.ground_emissivity
    return stack._replace(
        natural_convection=True,
        mix_by_cubes=surfaces.mixing == "cubes",
        length=surfaces.length,
        radiates_from_cell=surfaces.front_radiates_from == "cell",
        front_sky_emissivity=surfaces.front_emissivity,
        front_ground_emissivity=surfaces.front_emissivity if ground is None else ground,
        rear_sky_emissivity=surfaces.rear_emissivity,
        rear_ground_emissivity=surfaces.rear_emissivity if ground is None else ground,
    )


def leg_layer(legs: Legs) -> LegLayer:
    fit = legs.properties
    return LegLayer(
        length=legs.leg_length,
        fill_factor=legs.fill_factor,
        contact_resistance=2 * legs.electrical_contact_resistance,
        seebeck=_padded(fit.seebeck),
        resistivity=_padded(fit.resistivity),
        conductivity=_padded(fit.conductivity),
        temp_min=fit.temp_min,
        temp_max=fit.temp_max,
        matched_load=legs.control == "matched_load",
    )


def _padded(coefficients: tuple[float, ...]) -> Polynomial:
    return cast(Polynomial, coefficients + (0.0,) * (len(_ONE) - len(coefficients)))

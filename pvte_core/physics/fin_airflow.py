"""Forced air flow between plate fins: its pressure drop, its bypass and its heat transfer.

Reynolds and Nusselt numbers are on the gap between two fins. `path` [m] is how far the air travels
between the fins. It is at least `fins.length`, after which the boundary layers start again.
"""

import numpy as np

from pvte_core.physics.constants import AIR_DENSITY, AIR_VISCOSITY, PRANDTL
from pvte_core.physics.stack_parameters import Array, FinShape

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 1e4  # Reynolds numbers on the hydraulic diameter
_TABULATED_REYNOLDS = np.geomspace(1e-6, 1e7, 1300)


def _diameter(fins: FinShape) -> float:
    return 2 * fins.gap * fins.height / (fins.gap + fins.height)


def laminar_heads(fins: FinShape, reynolds: Array, path: float) -> Array:
    """Return the pressure drop in velocity heads: developing friction, entry and exit."""
    diameter = _diameter(fins)
    on_diameter = reynolds * diameter / fins.gap
    aspect = min(fins.gap, fins.height) / max(fins.gap, fins.height)
    developed = 24 - 32.527 * aspect + 46.721 * aspect**2 - 40.829 * aspect**3  # f Re
    developed += 22.954 * aspect**4 - 6.089 * aspect**5
    fanning = np.sqrt(3.44**2 * on_diameter * diameter / fins.length + developed**2) / on_diameter
    blocked = 1 - (fins.gap / (fins.gap + fins.thickness)) ** 2
    return np.asarray(4 * fanning * path / diameter + 0.42 * blocked + blocked**2)


def _turbulence(fins: FinShape, reynolds: Array) -> tuple[Array, Array, Array]:
    """Return the turbulent flow's weight, its Darcy factor (Petukhov) and its Nu (Gnielinski)."""
    diameter = _diameter(fins)
    on_diameter = np.maximum(reynolds * diameter / fins.gap, LAMINAR_UP_TO)
    weight = np.interp(on_diameter, [LAMINAR_UP_TO, TURBULENT_FROM], [0, 1])
    darcy = (0.790 * np.log(on_diameter) - 1.64) ** -2
    nusselt = darcy / 8 * (on_diameter - 1000) * PRANDTL
    nusselt /= 1 + 12.7 * np.sqrt(darcy / 8) * (PRANDTL ** (2 / 3) - 1)
    return weight, darcy, nusselt * fins.gap / diameter


def pressure_heads(fins: FinShape, reynolds: Array, path: float) -> Array:
    """Return the velocity heads that drive air through the fins, with the one that it leaves at."""
    weight, darcy, _ = _turbulence(fins, reynolds)
    laminar = laminar_heads(fins, reynolds, path)
    turbulent = laminar_heads(fins, reynolds, 0.0) + darcy * path / _diameter(fins)
    return 1 + laminar + weight * np.maximum(turbulent - laminar, 0)


def reynolds_after_bypass(fins: FinShape, approaching: Array, path: float) -> Array:
    """Return the Reynolds number between the fins from that of the wind that approaches them.

    Only the wind's own velocity head drives air through, and the rest flows around them.
    """
    between = _TABULATED_REYNOLDS
    return np.interp(approaching, between * np.sqrt(pressure_heads(fins, between, path)), between)


def forced_nusselt(fins: FinShape, reynolds: Array, path: float) -> Array:
    """Return Nu on the fins' rise above the incoming air, which warms along the whole path.

    Laminar flow follows Teertstra and others. In any flow Nu stays below `saturated`, at which
    the air leaves as warm as the fins.
    """
    saturated = reynolds * fins.gap / path * PRANDTL / 2
    channel = reynolds * fins.gap / fins.length
    developing = 0.664 * PRANDTL ** (1 / 3) * np.sqrt(channel + 3.65 * np.sqrt(channel))
    laminar = (saturated**-3 + developing**-3) ** (-1 / 3)
    weight, _, on_local_air = _turbulence(fins, reynolds)
    turbulent = -saturated * np.expm1(-on_local_air / saturated)
    return np.asarray(laminar + weight * np.maximum(turbulent - laminar, 0))


def gap_reynolds(fins: FinShape, speed: Array, temp_air: Array | float = 300.0) -> Array:
    """Return the Reynolds number of air at a speed [m/s] and a temperature [K]."""
    return np.asarray(speed * fins.gap / (AIR_VISCOSITY * (temp_air / 300) ** 1.75))


def air_flow(fins: FinShape, speed: Array, path: float) -> Array:
    """Return the flow [m³/s] through all the channels on one m² of base."""
    return speed * fins.gap * fins.height / ((fins.gap + fins.thickness) * path)


def air_power(fins: FinShape, speed: Array, path: float, heads: Array) -> Array:
    """Return the power [W for each m² of base] that moves air against some velocity heads."""
    return air_flow(fins, speed, path) * heads * AIR_DENSITY * speed**2 / 2

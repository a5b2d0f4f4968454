"""Properties of air at sea level, at a temperature [K].

Thin air has the same conductivity, and a kinematic viscosity that is higher by p0 / p. So a
Reynolds number falls with p / p0, and a Rayleigh number with its square.
"""

from math import sqrt

from pvte_core.physics.compiled import compiled, power
from pvte_core.physics.constants import AIR_VISCOSITY


@compiled
def air_conductivity(temp: float) -> float:
    """Return the thermal conductivity [W/m/K]."""
    return 0.02624 * power(temp / 300, 0.8646)


@compiled
def air_viscosity_squared(temp: float) -> float:
    """Return the square of the kinematic viscosity [m²/s], which goes as T^1.75."""
    ratio = temp / 300
    return AIR_VISCOSITY**2 * ratio**3 * sqrt(ratio)

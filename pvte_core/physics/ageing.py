"""How fast heat ages a module."""

import numpy as np

from pvte_core.physics.constants import BOLTZMANN, RATING_TEMPERATURE, ZERO_CELSIUS
from pvte_core.physics.stack_parameters import Array


def arrhenius(temp_cell_c: Array, activation_energy: float) -> Array:
    """Return the rate of ageing over that at 25 °C, for an activation energy in eV."""
    kelvin = activation_energy / BOLTZMANN
    return np.exp(kelvin / RATING_TEMPERATURE - kelvin / (temp_cell_c + ZERO_CELSIUS))

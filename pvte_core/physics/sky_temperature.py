"""The sky's radiant temperature [K], from the air's [K] and what else the weather tells."""

import numpy as np

from pvte_core.physics.constants import STEFAN_BOLTZMANN
from pvte_core.physics.stack_parameters import Array

USUAL_CLOUD_COVER = 0.32  # the weight that Fuentes' model gives to the air's temperature


def swinbank(temp_air: Array) -> Array:
    """Return the temperature of a clear sky (Swinbank, as in Mejdal 2025, Eq. 7)."""
    return 0.0552 * temp_air * np.sqrt(temp_air)


def berdahl_martin(temp_dew_c: Array) -> Array:
    """Return a clear sky's emissivity at a dew point [°C], held level below its minimum."""
    hundreds = np.clip(temp_dew_c, -38, 35) / 100
    return np.asarray(0.711 + 0.56 * hundreds + 0.73 * hundreds**2)


def from_weather(temp_air: Array, temp_dew_c: Array | None, cloud_cover: Array | None) -> Array:
    """Return the temperature of a clear sky with black cloud in it (Crawford and Duchon)."""
    clear = 0.0552**4 * temp_air**2  # Swinbank's, as an emissivity
    if temp_dew_c is not None:
        clear = np.where(np.isnan(temp_dew_c), clear, berdahl_martin(temp_dew_c))
    cloud = np.array(USUAL_CLOUD_COVER)
    if cloud_cover is not None:
        cloud = np.where(np.isnan(cloud_cover), cloud, cloud_cover)
    return np.asarray(temp_air * np.sqrt(np.sqrt(cloud + (1 - cloud) * np.minimum(clear, 1))))


def radiant_temperature(infrared: Array) -> Array:
    """Return the temperature of the black body that gives an infrared flux [W/m²]."""
    return np.sqrt(np.sqrt(infrared / STEFAN_BOLTZMANN))

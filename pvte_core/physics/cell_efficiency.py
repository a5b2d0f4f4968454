"""How a cell's efficiency depends on the irradiance."""

import numpy as np

from pvte_core.physics.stack_parameters import Array


def relative_efficiency(share_of_rated: Array, low_light_loss: float, series_loss: float) -> Array:
    """Return the efficiency at 25 °C over the rated one, by pvlib's ADR model.

    The model's diode term is set to give `low_light_loss` at a fifth of the rated irradiance.
    """
    from pvlib.pvarray import pvefficiency_adr

    voltage_at_a_fifth = (1 - low_light_loss + series_loss / 5) / (1 + series_loss)
    dark = max(np.log10(1 / 5) / max(1 - voltage_at_a_fifth, 1e-9), -250)
    relative = pvefficiency_adr(1000 * share_of_rated, 25, 1, dark, 0, series_loss, 0)
    return np.asarray(np.maximum(relative, 0))

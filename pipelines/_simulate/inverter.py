"""The system losses and the inverter, by the PVWatts model."""

import numpy as np
from pvlib.inverter import pvwatts

from pipelines._simulate.ratings import rated_w_m2
from pipelines._simulate.sums import Array
from pvte_core import Design


def ac_power(design: Design, net_dc: Array) -> Array:
    """Turn DC into AC, both in W/m² of cell. Consumption beyond the PV power is bought in full."""
    system = design.system
    inverter_ac = max(rated_w_m2(design), 1e-9) / system.dc_ac_ratio
    # Next to nothing gives no AC either, and spares pvlib its slow division around zeros.
    reaching = np.maximum(net_dc, 1e-30) * (1 - system.losses)
    sold = pvwatts(reaching, inverter_ac / system.inverter_efficiency, system.inverter_efficiency)
    return np.asarray(sold + np.minimum(net_dc, 0))

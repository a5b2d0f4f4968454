"""The system losses and the inverter, by the PVWatts model."""

import numpy as np
from pvlib.inverter import pvwatts

from pipelines._simulate.ratings import rated_w_m2
from pipelines._simulate.sums import Array
from pvte_core import Design
from pvte_core._interface.solver import Columns


def ac_power(design: Design, steps: Columns) -> Array:
    """Return the AC power [W/m² of cell]. What a cooler, fan or pump consumes counts in full."""
    system = design.system
    generated = steps["pv_w_m2"] + np.maximum(steps["te_w_m2"], 0)
    consumed = generated - steps["net_w_m2"]
    inverter_ac = max(rated_w_m2(design), 1e-9) / system.dc_ac_ratio
    # Next to nothing gives no AC either, and spares pvlib its slow division around zeros.
    reaching = np.maximum(generated, 1e-30) * (1 - system.losses)
    sold = pvwatts(reaching, inverter_ac / system.inverter_efficiency, system.inverter_efficiency)
    return np.asarray(sold - consumed)

"""The area of a whole array."""

from collections.abc import Mapping
from typing import Any

import numpy as np

FLAT_SILICON_W_M2 = 200.0


def array_m2(case: Mapping[str, Any]) -> Any:
    """Return the aperture of the whole array, or NaN if it has no stated size.

    A size in kWp is that of the reference PV module, so that no add-on changes the area. A design
    with no cell takes the place of that much flat silicon.
    """
    stated_m2 = np.asarray(case["system.size_m2"], dtype=float)
    stated_w = 1000 * np.asarray(case["system.size_kw"], dtype=float)
    rated_w_m2 = case["plain_pv_rated_w_m2"] / case["optics.concentration"]
    of_rating = stated_w / np.where(rated_w_m2 > 0, rated_w_m2, FLAT_SILICON_W_M2)
    return np.where(np.isnan(stated_m2), of_rating, stated_m2)

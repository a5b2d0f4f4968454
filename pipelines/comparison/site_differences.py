"""Why a design yields more at one site than at another, in parts that add up."""

import numpy as np

from pipelines.comparison.waterfall import without_rounding_noise
from pipelines.money.capex import share
from pvte_core.results.step_columns import Columns

PARTS = "irradiation", "reflection_low_light", "temperature", "addon"
COLUMNS = ["difference_kwh_m2_aperture", *(f"difference_{part}_kwh_m2_aperture" for part in PARTS)]


def site_differences(cases: Columns) -> Columns:
    """Set each design's best, valid case at a site against that at the first site which has one.

    The reference module's yield is the irradiation, times what the cell would make of it at 25 °C,
    times the share of that which its temperature leaves. These are changed in that order.
    """
    count = len(cases["site"])
    first_of: dict[tuple[str, float], int] = {}
    base = np.full(count, -1)
    for row in np.flatnonzero(cases["is_best"] & cases["valid"]).tolist():
        # With another cell or concentration, a difference would not be the site's.
        module = cases["design"][row], cases["plain_pv_rated_w_m2"][row]
        first = first_of.setdefault(module, row)
        if first != row:
            base[row] = first

    concentration = cases["optics.concentration"]
    irradiation = cases["poa_kwh_m2"]
    at_25_c = cases["plain_pv_at_25_c_kwh_m2"] / concentration
    reference = cases["plain_pv_kwh_m2"] / concentration
    net = cases["net_kwh_m2_aperture"]
    kept_when_warm = np.nan_to_num(share(reference, at_25_c))[base]
    with_own_irradiation = reference[base] * share(irradiation, irradiation[base])
    with_own_light = at_25_c * kept_when_warm
    values = [
        net - net[base],
        with_own_irradiation - reference[base],
        with_own_light - with_own_irradiation,
        reference - with_own_light,
        (net - reference) - (net - reference)[base],
    ]
    is_known = (base >= 0) & ~np.isnan(at_25_c + at_25_c[base])
    against = cases["site"][base].copy()
    against[~is_known] = None
    parts = {
        name: np.where(is_known, without_rounding_noise(kwh), np.nan)
        for name, kwh in zip(COLUMNS, values, strict=True)
    }
    return {"against_site": against, **parts}

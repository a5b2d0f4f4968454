"""The parameters that a design's results rest on, with "auto" resolved."""

from typing import Any

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.case_identity import used_values
from pvte_core.design.overrides import DESIGN_FIELDS
from pvte_core.design.unused_keys import is_used

_ANEMOMETER_HEIGHT_M = 10.0


def parameters_in_use(found: Comparison) -> pd.DataFrame:
    """Return a row for each site and design's best variant. Null is a key that it does not use."""
    cases = found.best[["site", "design", "case_id"]].merge(found.rows_of("cases"))
    designs = found.source.designs(cases["case_id"])
    rows = pd.DataFrame(
        [_values(designs[case.case_id], case) for case in cases.itertuples()], dtype=object
    )
    rows = rows[[key for key in DESIGN_FIELDS if key in rows]]
    return rows.set_axis(pd.MultiIndex.from_frame(cases[["site", "design"]]))


def _values(design: Design, case: Any) -> dict[str, Any]:
    # Before format 5 the angles were not stored, and nearly always followed the latitude.
    automatic = {
        "mount.tilt": abs(case.latitude) if pd.isna(case.tilt_deg) else case.tilt_deg,
        "mount.azimuth": 180.0 * (case.latitude >= 0)
        if pd.isna(case.azimuth_deg)
        else case.azimuth_deg,
        "pv.technology": derived.cell_technology(design),
        "surfaces.height": _ANEMOMETER_HEIGHT_M,
        "sink.mass": derived.sink_mass_kg_m2(design) * design.pv.area,
    }
    every = design.parameters()
    values = {
        key: value for key, value in automatic.items() if key in every and is_used(key, every)
    }
    values |= used_values(design)
    absent = tuple(
        key.removesuffix("thickness")
        for key in values
        if key.endswith(".thickness") and not values[key]
    )
    return {key: value for key, value in values.items() if not key.startswith(absent)}

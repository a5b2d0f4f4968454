"""One operating point, beside its two baselines."""

import math
from typing import Any

import pandas as pd

from _pvte_shared.errors import InputError
from pipelines._analysis.verdict import HEAVY_LOSS, NEGLIGIBLE
from pvte_core import Design, baselines, solve
from pvte_core._interface.designs import Bought, at_best_current, implied
from pvte_core._interface.solver import ranges, sideways_resistance


def operating_point(
    design: Design, irradiance: float, temp_air: float, wind_speed: float
) -> dict[str, Any]:
    """`solve`'s columns as plain values, with the baselines and a verdict."""
    weather = irradiance, temp_air, wind_speed
    if any(map(math.isnan, weather)):
        raise InputError("Give a number for each of --irradiance, --temp-air and --wind-speed.")
    [row] = solve(design, *weather, exergy=True).to_dict("records")
    values = {name: None if pd.isna(value) else value for name, value in row.items()}
    plain, sink_only = (
        float(solve(each, *weather)["net_w_m2"].iloc[0]) for each in baselines(design)
    )
    cooler = at_best_current(design)
    at_best = float(solve(cooler, *weather)["net_w_m2"].iloc[0]) if cooler else None
    gain = row["net_w_m2"] - sink_only
    return values | {
        "plain_pv_w_m2": plain,
        "sink_only_w_m2": sink_only,
        "te_gain_w_m2": gain,
        "best_current_w_m2": at_best,
        **hardware(design),
        "cooling_pays": gain > 0 if row["te_w_m2"] < 0 else None,
        "verdict": _verdict(design, row, sink_only, at_best),
    }


def hardware(design: Design) -> dict[str, float]:
    """What the design's figures imply, where it has such parts."""
    found: dict[str, float] = {}
    if isinstance(design.te, Bought):
        one = design.te.properties
        found |= {
            f"module_{name}": value for name, value in (one._asdict() | {"zt": one.zt}).items()
        }
        found["module_coverage"] = implied.coverage(design)
        found["spreading_m2_k_w"] = sideways_resistance(design)
    if mass := implied.sink_mass_kg_m2(design):
        found["sink_mass_kg_m2"] = mass
    return found


def _verdict(design: Design, row: dict[str, Any], sink_only: float, at_best: float | None) -> str:
    gain = row["net_w_m2"] - sink_only
    if not implied.has_layer(design):
        sentence = "This design has no thermoelectric layer."
    elif row["te_w_m2"] < 0:
        sentence = (
            f"Cooling {'pays' if gain > 0 else 'does not pay'}: "
            f"it draws {-row['te_w_m2']:.1f} W/m² and changes the cell's output by "
            f"{gain - row['te_w_m2']:+.1f} W/m² against the sink alone."
        )
        if at_best is not None and gain < -HEAVY_LOSS * sink_only:
            sentence += (
                f" At its best current its net gain would be {at_best - sink_only:+.2f} W/m²."
            )
    else:
        effect = "adds almost nothing" if gain < NEGLIGIBLE * sink_only else "adds power"
        sentence = (
            f"The layer {effect if gain >= 0 else 'costs power'}: {gain:+.3f} W/m² against the "
            "same module and sink without it."
        )
    if design.sink.ideal or design.te.model in ("carnot", "efficiency_curve"):
        sentence += " This model is an upper bound that no real device reaches."
    if row["cell_over_limit"] or row["te_over_limit"]:
        sentence += " It runs beyond its temperature limit."
    if row["out_of_range"]:
        sentence += f" It lies beyond {' or '.join(ranges(design))}."
    return sentence + (" The setpoint is out of reach." if row["setpoint_missed"] else "")

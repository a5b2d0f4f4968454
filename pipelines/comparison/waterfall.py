"""The steps of DC energy from a simpler build to the design, which add up exactly."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipelines.money.builds import against_case, area_ratio
from pvte_core.results.step_columns import Columns


def from_rival(case: Mapping[str, Any]) -> Columns:
    """Return one case's steps from what it is judged against, or NaN if they would mislead."""
    if case["rival"] == "sink_only":
        return from_sink_only(case)
    steps, other = from_reference(case), against_case(case)
    if case["rival"] != "design" or other is None:
        return steps
    if not (case["plain_pv_valid"] and other["plain_pv_valid"]):
        return {"module": np.array(np.nan)}
    own = {"module": case["plain_pv_kwh_m2_aperture"]} | steps
    others = {"module": other["plain_pv_kwh_m2_aperture"]} | from_reference(other)
    scale = area_ratio(case)
    return {name: without_rounding_noise(own[name] - scale * others[name]) for name in own}


def from_reference(case: Mapping[str, Any]) -> Columns:
    """Return each step from the reference PV module, in kWh/m² of aperture."""
    steps = {
        "optics": case["optics_only_kwh_m2"] - case["plain_pv_kwh_m2"],
        "sink": case["pv_without_layer_kwh_m2"] - case["optics_only_kwh_m2"],
        **_of_te_layer(case),
        "fans_and_pumps": -np.nan_to_num(case["sink_power_kwh_m2"]),
    }
    return _per_aperture(steps, case)


def from_sink_only(case: Mapping[str, Any]) -> Columns:
    """Return each step from PV with the heat sink only, in kWh/m² of aperture."""
    drive_without_layer = case["pv_without_layer_kwh_m2"] - case["without_layer_kwh_m2"]
    steps = {
        "optics": case["without_layer_kwh_m2"] - case["sink_only_kwh_m2"],
        "sink": np.zeros_like(drive_without_layer),
        **_of_te_layer(case),
        "fans_and_pumps": drive_without_layer - np.nan_to_num(case["sink_power_kwh_m2"]),
    }
    return _per_aperture(steps, case)


def _of_te_layer(case: Mapping[str, Any]) -> Columns:
    output = case["te_generated_kwh_m2"] - case["te_consumed_kwh_m2"]
    pv = case["net_kwh_m2"] - output + np.nan_to_num(case["sink_power_kwh_m2"])
    return {"te_effect": pv - case["pv_without_layer_kwh_m2"], "te_output": output}


def _per_aperture(steps: Columns, case: Mapping[str, Any]) -> Columns:
    concentration = case["optics.concentration"]
    return {name: without_rounding_noise(kwh) / concentration for name, kwh in steps.items()}


def without_rounding_noise(kwh: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.float64]:
    """Make a difference of two equal sums zero, and never the -0.0 that would print its sign."""
    return np.where(np.abs(kwh) < 1e-10, 0.0, kwh)

"""The steps from plane-of-array irradiation to AC energy, which add up exactly."""

from itertools import pairwise

from pvte_core._interface.solver import Columns


def loss_steps(sums: Columns, design: Columns) -> Columns:
    """Return the columns of `loss_diagram` from a year's sums and its design's values.

    Each step is the change from one level to the next, so a loss is negative.
    """
    concentration = design["optics.concentration"]
    generated = sums["pv_kwh_m2"] + sums["te_generated_kwh_m2"]
    levels = {  # for each m² of cell
        "irradiation": sums["poa_kwh_m2"] * design["suns"],
        "shading": sums["after_shading_kwh_m2"] * design["suns"],
        "reflection": sums["effective_kwh_m2"] * design["suns"],
        "optics": sums["receiver_kwh_m2"],
        "conversion": sums["receiver_kwh_m2"] * design["pv.efficiency"],
        "low_light": sums["pv_at_25_c_kwh_m2"],
        "temperature": sums["pv_kwh_m2"],
        "te_layer": sums["pv_kwh_m2"] + sums["te_kwh_m2"],
        "fans_and_pumps": sums["net_kwh_m2"],
        "system": sums["net_kwh_m2"] - generated * design["system.losses"],
        "inverter": sums["ac_kwh_m2_aperture"] * concentration,
    }
    changes = {"irradiation": levels["irradiation"]}
    changes |= {step: levels[step] - levels[before] for before, step in pairwise(levels)}
    return {f"{step}_kwh_m2_aperture": kwh / concentration for step, kwh in changes.items()}

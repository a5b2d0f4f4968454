"""A design's DC ratings and its bills: the columns of `cases` by which it is priced."""

import json
from functools import lru_cache, partial

import numpy as np

from pvte_core import Design, baselines
from pvte_core.design import derived
from pvte_core.design.bills import Bills, bills_of, sink_keeps_spreader
from pvte_core.results.combined_stacks import solve_columns
from pvte_core.solver.step_inputs import Conditions, steps_of

_RATING_CONDITIONS = Conditions(
    beam=np.array([1000.0]),
    diffuse=np.zeros(1),
    temp_air=np.array([25.0]),
    wind_speed=np.ones(1),
    tilt=np.array([30.0]),
    seconds=np.zeros(1),
)


def rated_w_m2(design: Design) -> float:
    """Return the DC rating of one m² of cell, which also sizes the inverter.

    A TE layer counts only where it is a main source: with no cell, a cover or a splitter.
    """
    is_main_source = not design.pv.efficiency or derived.has_cover_or_splitter(design)
    of_layer = _te_rating_w_m2(design) if is_main_source and design.te.converts else 0.0
    return derived.pv_rating_w_m2(design) + of_layer


@lru_cache(1000)
def _te_rating_w_m2(design: Design) -> float:
    """Return its steady output at 1000 W/m², in air at 25 °C and 1 m/s of wind."""
    steady = design.model_copy(update={"thermal": type(design.thermal)()})
    dew_c = derived.usual_dew_point_c(design, 25)
    conditions = _RATING_CONDITIONS._replace(temp_dew=None if dew_c is None else np.array([dew_c]))
    steps_for = partial(steps_of, conditions=conditions)
    return max(float(solve_columns(steady, steps_for, ["of the rating"])["te_w_m2"][0]), 0.0)


def parts_and_ratings(design: Design) -> dict[str, float | str]:
    """Return the columns of `cases` by which a design and its baselines are priced.

    `bills` is JSON, whose amounts stand beside it too, each under a name such as "sink:pcm_price".
    """
    is_plain = design.pv.efficiency and not derived.has_cover_or_splitter(design)
    reference = design if is_plain else baselines(design)[0]  # a baseline is slow to make
    ratings = {"rated_w_m2": rated_w_m2(design), "plain_pv_rated_w_m2": rated_w_m2(reference)}
    bills = bills_of(design)
    amounts = {
        f"{part}:{price}": float(amount)
        for part, bill in bills._asdict().items()
        for price, amount in bill.items()
        if amount
    }
    of_cell = {"cell_technology": derived.cell_technology(design), "bills": json.dumps(amounts)}
    return of_cell | ratings | amounts | _main_amounts(design, bills)


def _main_amounts(design: Design, bills: Bills) -> dict[str, float]:
    """Return the amounts that have columns of their own."""
    has_glazing = derived.has_glazing(design)
    layer_area = design.absorber.area_ratio if design.splitter.cutoff else 1.0
    return {
        "sink_mass_kg_m2": bills.sink.get("sink_price", 0.0),
        "layer_aluminium_kg_m2": bills.layer.get("sink_price", 0.0),
        "leg_mass_kg_m2": bills.total("leg_price"),
        "bought_modules_per_m2": bills.total("te_module_price"),
        "pcm_mass_kg_m2": bills.total("pcm_price"),
        "pcm_area_share": bills.total("pcm_container_price"),
        "heat_pipe_area_share": bills.total("heat_pipe_price"),
        "absorber_area_share": bills.total("absorber_price"),
        "cover_area_share": bills.total("glazing_price") + bills.total("cover_price") - has_glazing,
        "glazing_area_share": float(has_glazing),
        "layer_area_share": layer_area * design.te.converts,
        "sink_keeps_spreader": sink_keeps_spreader(design),
    }

"""What cases from an earlier release lack, as far as their stored values can tell it."""

import json
import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.simulation.ratings import parts_and_ratings
from pipelines.simulation.validity import (
    OF_A_PARTIAL_YEAR,
    VALIDITY_COLUMNS,
    Evidence,
    Overheating,
    judge,
    validity_columns,
)
from pipelines.store.older_designs import stored_design
from pvte_common.doubts import Doubt, noted
from pvte_common.wording import listed
from pvte_core import baselines
from pvte_core.physics.constants import MODEL_VERSION
from weather.model.weather import UNCERTAINTY_OF_AN_ESTIMATE, USUAL_UNCERTAINTY
from weather.sources.bundled_sites import is_superseded

_FLAGS = [name for name in VALIDITY_COLUMNS if name.endswith(("valid", "recommendable"))]
_OF_THE_PARTS = """bills cell_technology rated_w_m2 plain_pv_rated_w_m2 sink_mass_kg_m2
    pcm_mass_kg_m2 layer_area_share cover_area_share glazing_area_share""".split()  # noqa: SIM905
_USUAL_AIR_ABOVE_MEAN_K = 15.0  # the warmest sunlit hour of a year, where it was not stored


def completed(years: pd.DataFrame) -> pd.DataFrame:
    """Fill in the validity and the levels of the waterfall, and mark what is outdated."""
    rows = years.astype(
        dict.fromkeys([*_FLAGS, "exclusion_reason", "cell_technology", "bills"], object)
    ).copy()  # in one piece, or pandas warns of each column that is added
    rows["is_outdated"] = rows["model_version"] < MODEL_VERSION
    _add_bills(rows)
    is_before_format_4 = rows["plain_pv_at_25_c_kwh_m2"].isna()
    for _, case in rows[rows["valid"].isna() & rows["older_design"].notna()].groupby("case_id"):
        found = _judged(case)
        rows.loc[case.index, list(found)] = list(found.values())
        if found["valid"]:
            of_part = [OF_A_PARTIAL_YEAR[name] for name in VALIDITY_COLUMNS]
            rows.loc[case.index[case["partial"]], VALIDITY_COLUMNS] = of_part
    for name in (*_FLAGS, "sink_only_has_optics", "sink.ideal"):
        rows[name] = rows[name].astype(object).eq(True)
    rows["loss_evaporation_kwh_m2"] = rows["loss_evaporation_kwh_m2"].fillna(
        0 * rows["loss_front_forced_kwh_m2"]
    )
    if is_before_format_4.any():
        rows = rows.fillna(_stand_ins(rows))
    return rows.drop(columns=["older_design", "older_weather", "model_version"])


def _add_bills(rows: pd.DataFrame) -> None:
    """Before format 5 no bills were stored, but they follow from the design."""
    texts = rows["older_design"].dropna()
    parts = {text: parts_and_ratings(stored_design(text)) for text in set(texts)}
    for name in _OF_THE_PARTS if parts else ():
        rows[name] = rows[name].fillna(texts.map({text: parts[text][name] for text in parts}))


def _stand_ins(rows: pd.DataFrame) -> dict[str, Any]:
    has_no_optics = ~(rows["cover_area_share"] > 0) & rows["splitter.cutoff"].isna()
    pv_on_sink = rows["sink_only_kwh_m2"] + rows["sink_power_kwh_m2"].fillna(0)
    is_estimate = rows["weather_source"].str.contains("estimated")
    uncertainty = is_estimate.map({True: UNCERTAINTY_OF_AN_ESTIMATE, False: USUAL_UNCERTAINTY})
    return {
        "optics_only_kwh_m2": rows["plain_pv_kwh_m2"].where(has_no_optics),
        "without_layer_kwh_m2": rows["sink_only_kwh_m2"].where(has_no_optics),
        "pv_without_layer_kwh_m2": pv_on_sink.where(has_no_optics),
        # Flat silicon was then always on a fixed mount.
        "fixed_silicon_ac_kwh_m2_aperture": rows["flat_silicon_ac_kwh_m2_aperture"],
        "irradiation_uncertainty": uncertainty,
    }


def _judged(years: pd.DataFrame) -> dict[str, object]:
    """Judge a case from before validity was stored."""
    design = stored_design(years["older_design"].iloc[0])
    hours = years["hours_over_limit"].sum() / max((~years["partial"]).sum(), 1)
    hottest_c = years["temp_cell_max_c"].max()
    evidence = Evidence(
        has_whole_year=not years["partial"].all(),
        hours_out_of_range=years["hours_out_of_range"].sum(),
        sunlit_hours=years["hours"].sum() / 2,
        temp_air_max_c=years["temp_air_mean_c"].max() + _USUAL_AIR_ABOVE_MEAN_K,
    )
    if hottest_c > design.pv.max_temperature:
        evidence = evidence._replace(cell=Overheating(hours, hottest_c))
    else:
        evidence = evidence._replace(te_layer=Overheating(hours))
    # The baselines' temperatures were not stored. An uncooled concentrator is taken to overheat.
    uncooled = evidence._replace(hours_out_of_range=0)
    if design.optics.concentration > 1:
        uncooled = uncooled._replace(cell=Overheating(math.inf))
    reference, sink_only = baselines(design)
    validity = validity_columns(
        judge(design, evidence), judge(reference, uncooled), judge(sink_only, evidence)
    )
    judged = [name for name in VALIDITY_COLUMNS if not name.endswith("hours_over_limit")]
    return {name: validity[name] for name in judged}


def corrected_climates(years: pd.DataFrame) -> Iterator[Doubt]:
    """Note cases that were computed on a bundled climate which has since been corrected."""
    older = years.dropna(subset="older_weather").drop_duplicates(["site", "older_weather"])
    is_stale = [is_superseded(json.loads(record)) for record in older["older_weather"]]
    sites = sorted(set(older.loc[is_stale, "site"]))
    if sites:
        yield noted(
            "earlier_climate",
            f"The cases of {listed(sites)} rest on an earlier bundled climate, which has been "
            "corrected. `pvte rerun current` computes them on today's.",
        )

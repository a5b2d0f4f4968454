"""A run's stored cases with their validity, by year and as their mean years."""

import pandas as pd

from pipelines._simulate.mean_year import year_weights
from pipelines._simulate.ratings import parts_and_ratings
from pipelines._simulate.validity import OF_A_PARTIAL_YEAR, Evidence, judge, validity_columns
from pipelines._store.query import query
from pipelines._study.run_options import PathLike
from pipelines._study.sweep import TRIAL_OR_SAMPLE
from pvte_core import baselines
from pvte_core._interface.designs import MECHANISMS, stored_design

CASE = ["site", "design", "variant", "case_id"]
VALIDITY = list(OF_A_PARTIAL_YEAR)
_SUMS = """hours ghi_kwh_m2 poa_kwh_m2 net_kwh_m2_aperture net_kwh_m2 te_generated_kwh_m2
    te_consumed_kwh_m2 te_gain_kwh_m2 hours_out_of_range sink_power_kwh_m2 heat_recovered_kwh_m2
    ac_kwh_m2_aperture plain_pv_ac_kwh_m2_aperture sink_only_ac_kwh_m2_aperture
    specific_yield_kwh_kwp te_heat_kwh_m2 plain_pv_kwh_m2 sink_only_kwh_m2 sink_only_heat_kwh_m2
    best_current_kwh_m2 loss_kwh_m2 flat_silicon_kwh_m2_aperture
    flat_silicon_ac_kwh_m2_aperture""".split()  # noqa: SIM905
_MEANS = """temp_air_mean_c wind_speed_mean_m_s te_share performance_ratio te_efficiency cop
    te_delta_t_mean_k""".split()  # noqa: SIM905
# What `cases` knows of a design's prices and size.
OF_DESIGN = """optics.concentration mount.tracking system.dc_ac_ratio system.size_m2 system.size_kw
    pv.area sink.effectiveness rated_w_m2 cell_technology layer_aluminium_kg_m2
    leg_mass_kg_m2 bought_modules_per_m2 plain_pv_rated_w_m2 layer_area_share cover_area_share
    absorber_area_share splitter.cutoff""".split()  # noqa: SIM905
LOSSES = [f"{mechanism}_kwh_m2" for mechanism in MECHANISMS]
_YEARS = f"""
    SELECT site, design, variant, year, partial, a.weather_source, {", ".join(_SUMS + _MEANS)},
        loss_front_radiation_kwh_m2 + loss_rear_radiation_kwh_m2 AS radiation_kwh_m2,
        loss_front_forced_kwh_m2 + loss_rear_forced_kwh_m2 AS forced_convection_kwh_m2,
        loss_front_natural_kwh_m2 + loss_rear_natural_kwh_m2 AS natural_convection_kwh_m2,
        loss_sink_kwh_m2 AS sink_kwh_m2, dominant_loss, temp_cell_max_c, temp_absorber_max_c,
        hours_over_limit, sink_mass_kg_m2,
        coalesce("te.model" NOT IN ('none', 'pads'), true) AS has_layer,
        coalesce("sink.ideal" OR "te.model" IN ('carnot', 'efficiency_curve'), false)
            AS upper_bound,
        case_id, run_id, {", ".join(f'"{name}"' for name in VALIDITY + OF_DESIGN)},
        if(valid IS NULL, design_json, NULL) AS unjudged_design
    FROM annual a
    LEFT JOIN cases c USING (case_id, site, design, variant)
    JOIN (SELECT DISTINCT site, design, run_id FROM runs) USING (site, design)"""
_USUAL_AIR_ABOVE_MEAN_K = 15.0  # the warmest sunlit hour of a year, where it was not stored


def stored_years(out: PathLike, run: str, with_trials: bool = False) -> pd.DataFrame:
    """Return a row for each case and year, on request with an analysis's trials or samples."""
    only_designs = f" WHERE NOT regexp_matches(variant, '{TRIAL_OR_SAMPLE}')"
    rows = query(_YEARS if with_trials else _YEARS + only_designs, out, run)
    rows = rows.astype(dict.fromkeys([*VALIDITY, "cell_technology"], object))
    rows["is_older"] = rows["valid"].isna()
    for _, case in rows[rows["unjudged_design"].notna()].groupby("case_id"):
        found = _judge_older_case(case)
        rows.loc[case.index, list(found)] = list(found.values())
        if found["valid"]:
            rows.loc[case.index[case["partial"]], VALIDITY] = list(OF_A_PARTIAL_YEAR.values())
    flags = {name: rows[name].eq(True) for name in VALIDITY if name != "exclusion_reason"}
    return rows.drop(columns="unjudged_design").assign(**flags)


def _judge_older_case(years: pd.DataFrame) -> dict[str, object]:
    """Judge a case from before validity was stored, by what its rows do tell."""
    design = stored_design(years["unjudged_design"].iloc[0])
    evidence = Evidence(
        has_whole_year=not years["partial"].all(),
        hours_over_limit=years["hours_over_limit"].sum(),
        hours_out_of_range=years["hours_out_of_range"].sum(),
        sunlit_hours=years["hours"].sum() / 2,
        temp_air_max_c=years["temp_air_mean_c"].max() + _USUAL_AIR_ABOVE_MEAN_K,
    )
    reference, sink_only = baselines(design)
    # The baselines' temperatures were not stored. An uncooled concentrator is taken to overheat.
    uncooled = evidence._replace(
        hours_over_limit=evidence.hours_over_limit + design.optics.concentration - 1,
        hours_out_of_range=0,
    )
    return validity_columns(
        judge(design, evidence), judge(reference, uncooled), judge(sink_only, evidence)
    ) | parts_and_ratings(design)


def mean_years(years: pd.DataFrame) -> pd.DataFrame:
    """Return each case's annual figures, in the order of its first year."""
    case = years.groupby(CASE, sort=False).ngroup()
    weights = pd.Series(year_weights(years["partial"], case), years.index)
    hours, is_counted = weights * years["hours"], weights > 0
    shares = hours / hours.groupby(case).transform("sum")
    weighted = pd.concat(
        [years[_SUMS + LOSSES].mul(weights, axis=0), years[_MEANS].mul(shares, axis=0)], axis=1
    )
    means = weighted[is_counted].groupby(case).sum(min_count=1)
    first = years[is_counted & ~case.where(is_counted).duplicated()]
    hottest = dict.fromkeys(["temp_cell_max_c", "temp_absorber_max_c"], "max")
    of_all = years.groupby(case).agg(hottest | {"hours_over_limit": "sum"})
    cases = first.set_index(case[first.index]).sort_index().assign(**means, **of_all)
    largest = cases[LOSSES].fillna(-1e300).idxmax(axis="columns").str.removesuffix("_kwh_m2")
    cases["dominant_loss"] = largest.where(cases["dominant_loss"].notna())
    return cases.drop(columns="year").reset_index(drop=True)

"""Every figure of a comparison: for each case's mean year, and for each of its years."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipelines.comparison import waterfall
from pipelines.comparison.against import unpriced_differences, with_rival_years, with_rivals
from pipelines.comparison.case_prices import at_own_prices
from pipelines.comparison.mean_years import (
    LOSSES,
    group_numbers,
    mean_years,
    spread_of_years,
    taken,
)
from pipelines.comparison.site_differences import site_differences
from pipelines.comparison.verdicts import verdict_columns
from pipelines.money.appraisal import (
    addon_ac_kwh,
    appraise_in_full,
    gain_over_flat_silicon,
    has_ceiling,
)
from pipelines.money.builds import against_case, area_ratio, is_against
from pipelines.money.capex import Case, array_m2, share
from pipelines.money.ranking import best_position, score, site_ranks
from pipelines.money.useful_heat import all_with_heat_sold, useful_heat
from pipelines.study.economics import Economics
from pipelines.study.plan import Plan
from pvte_core.results.step_columns import Columns

_SAME_MODULE = 1e-3  # the night sky can leave two mounts of one module a little apart


def case_figures(years: Columns, sets: list[Economics], studies: Mapping[str, Plan]) -> Columns:
    cases = mean_years(years)
    cases["is_best"] = _is_best(cases, studies)
    cases = with_rivals(at_own_prices(cases, sets, _with_shares))
    cases |= unpriced_differences(cases, studies)
    cases = at_own_prices(cases, sets, _with_money)
    cases["site_rank"] = _site_ranks(cases)
    cases |= spread_of_years(years)
    cases["flat_silicon_mount"] = _flat_silicon_mount(cases)
    cases |= site_differences(cases)
    return _with_totals(cases)


def year_figures(years: Columns, cases: Columns, sets: list[Economics]) -> Columns:
    """Give each year its own energies, and each whole one the money of its case's mean year."""
    own = _with_gains(with_rival_years(at_own_prices(years, sets, _with_shares), cases))
    of_case = taken(cases, group_numbers(years))
    for name in appraise_in_full(taken(cases, np.arange(0)), sets[0]):
        of_case[name] = np.where(years["partial"], np.nan, of_case[name])
    return _with_totals(of_case | own)


def _with_gains(rows: Columns) -> Columns:
    """Add the AC energy of the add-on and of perfect cooling, and the one's share of the other."""
    extra_kwh, ceiling_kwh = addon_ac_kwh(rows), _ceiling_ac_kwh(rows)
    of_rival = ceiling_kwh
    other = against_case(rows)
    if other is not None:
        # With another cell, or other light on it, the gain is no longer that of cooling.
        is_cooling = np.isclose(
            rows["plain_pv_at_air_kwh_m2"], other["plain_pv_at_air_kwh_m2"], rtol=_SAME_MODULE
        )
        is_cooling &= np.isclose(area_ratio(rows), 1)
        of_other = np.where(is_cooling, _ceiling_ac_kwh(other), np.nan)
        of_rival = np.where(is_against(rows), of_other, ceiling_kwh)
    return rows | {
        "addon_ac_kwh_m2": extra_kwh,
        "ceiling_ac_kwh_m2": ceiling_kwh,
        "ceiling_gain": share(ceiling_kwh, rows["plain_pv_ac_kwh_m2_aperture"]),
        "rival_ceiling_ac_kwh_m2": of_rival,
        "ceiling_share": share(extra_kwh, of_rival),
    }


def _ceiling_ac_kwh(rows: Case) -> Any:
    gain = rows["plain_pv_at_air_ac_kwh_m2_aperture"] - rows["plain_pv_ac_kwh_m2_aperture"]
    return np.where(has_ceiling(rows), gain, np.nan)


def _with_money(cases: Columns, prices: Economics) -> Columns:
    cases = _with_gains(cases)
    for name, values in appraise_in_full(cases, prices).items():
        cases[name] = np.where(cases["is_unpriced"], np.nan, values)
    cases["break_even_per_m2"] = np.where(cases["has_layer"], cases["break_even_per_m2"], np.nan)
    return cases | verdict_columns(cases, prices)


def _with_shares(rows: Columns, prices: Economics) -> Columns:
    reference = rows["plain_pv_kwh_m2"]
    sink_only = rows["sink_only_kwh_m2"]
    gain_kwh_m2 = waterfall.without_rounding_noise(rows["net_kwh_m2"] - reference)
    has_water = ~np.isnan(rows["heat_recovered_kwh_m2"])
    columns = {
        "useful_heat_kwh_m2_aperture": np.where(has_water, useful_heat(rows, prices), np.nan),
        "plain_gain_kwh_m2": gain_kwh_m2,
        "gain_over_plain": share(gain_kwh_m2, reference),
        "gain_over_sink": share(rows["te_gain_kwh_m2"], sink_only),
        "gain_over_flat_silicon": gain_over_flat_silicon(rows),
        "gain_at_best_current": share(rows["best_current_kwh_m2"], sink_only) - 1,
        "plain_pv_kwh_m2_aperture": reference / rows["optics.concentration"],
        "sink_only_kwh_m2_aperture": sink_only / rows["optics.concentration"],
        "te_gain_kwh_m2_aperture": rows["te_gain_kwh_m2"] / rows["optics.concentration"],
    }
    for name in LOSSES:
        columns[name.replace("kwh_m2", "share")] = share(rows[name], rows["loss_kwh_m2"])
    for step, kwh in waterfall.from_reference(rows).items():
        columns[f"step_{step}_kwh_m2_aperture"] = kwh
    return all_with_heat_sold(rows | columns, prices)


def _is_best(cases: Columns, studies: Mapping[str, Plan]) -> np.typing.NDArray[np.bool_]:
    """Mark each site and design's best variant, by the objective and prices of its own run."""
    group = group_numbers(cases, ("site", "design"))
    sizes = np.bincount(group)
    is_best = sizes[group] == 1
    ends = np.cumsum(sizes)
    for end, size in zip(ends[sizes > 1], sizes[sizes > 1], strict=True):
        variants = taken(cases, np.arange(end - size, end))
        study = studies[variants["run_id"][0]]
        del variants["addon_quote"]  # so that the run's own counts
        site, design = variants["site"][0], variants["design"][0]
        prices = study.part_with(site, design).prices_of_trials(design)
        scores = score(all_with_heat_sold(variants, prices), study.objective, prices)
        is_best[end - size + best_position(scores, variants["case_id"])] = True
    return np.asarray(is_best)


def _site_ranks(cases: Columns) -> np.typing.NDArray[np.float64]:
    ranks = np.full(len(cases["site"]), np.nan)
    is_ranked = cases["is_best"] & cases["valid"]
    for design in set(cases["design"][is_ranked]):
        rows = is_ranked & (cases["design"] == design)
        yields = cases["net_kwh_m2_aperture"][rows]
        ranks[rows] = site_ranks(yields, cases["irradiation_uncertainty"][rows])
    return ranks


def _flat_silicon_mount(cases: Columns) -> np.typing.NDArray[np.object_]:
    priced_ac = cases["flat_silicon_priced_ac_kwh_m2_aperture"]
    mount = cases["mount.tracking"].copy()
    mount[priced_ac == cases["fixed_silicon_ac_kwh_m2_aperture"]] = "fixed"
    mount[np.isnan(priced_ac)] = None
    return mount


def _with_totals(rows: Columns) -> Columns:
    """Add the totals of an array of a stated size, and of a panel of a stated area."""
    concentration = rows["optics.concentration"]
    apertures = {
        "array": array_m2(rows),
        "panel": np.where(rows["pv.area"] == 1, np.nan, rows["pv.area"] * concentration),
    }
    per_aperture = {
        "m2": 1.0,
        "rated_w": rows["rated_w_m2"] / concentration,
        "dc_kwh": rows["net_kwh_m2_aperture"],
        "te_kwh": (rows["te_generated_kwh_m2"] - rows["te_consumed_kwh_m2"]) / concentration,
        "ac_kwh": rows["ac_kwh_m2_aperture"],
        "te_gain_kwh": rows["te_gain_kwh_m2_aperture"],
        "capital": rows["capital_per_m2"],
        "npv": rows["npv_per_m2"],
        "addon_ac_kwh": rows["addon_ac_kwh_m2"],
        "addon_capital": rows["addon_capital_per_m2"],
        "addon_npv": rows["addon_npv_per_m2"],
    }
    totals = {
        f"{whole}_{name}": m2 * each
        for whole, m2 in apertures.items()
        for name, each in per_aperture.items()
    }
    return rows | totals

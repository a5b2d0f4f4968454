"""Whether each design's add-on, its heat sink and TE layer together, is worth its price."""

import math
from typing import Any

import numpy as np

from pipelines.comparison import waterfall
from pipelines.comparison.mean_years import taken
from pipelines.findings.design_words import compass_point
from pipelines.findings.verdict import AddOn, Verdict
from pipelines.money import cash_flow
from pipelines.money.builds import (
    AGAINST,
    area_ratio,
    builds_of,
    is_against,
    relative_ageing,
    rival_is_valid,
)
from pipelines.money.capex import Case, has_sink, or_none, share
from pipelines.money.cash_flow import (
    Investment,
    annuity_factor,
    break_even_capex,
    break_even_water_price,
    discounted_kwh,
    water_cost,
)
from pipelines.money.useful_heat import has_demand, useful_heat
from pipelines.study.economics import Economics, price_of
from pvte_core.results.step_columns import Columns

ASSUMED_SINK = "Its heat sink is only an assumed factor, sink.effectiveness, and no real part."
_OUTDATED = "An older pvte computed it, with models that have since been corrected."
_NO_ENERGY = dict.fromkeys(
    (
        "rival_ac_kwh",
        "extra_ac_kwh",
        "extra_share",
        "extra_heat_kwh",
        "water_m3",
        "ageing_factor",
        "ceiling_ac_kwh",
        "ceiling_share",
    )
)
_NO_MONEY = dict.fromkeys(
    (
        "yearly_value",
        "extra_capex",
        "npv",
        "break_even_capex",
        "sink_npv",
        "heat_needed_kwh",
        "lifetime_value",
        "ageing_npv",
        "water_cost",
        "break_even_water_price",
    )
)
_LEAST_NPV = 1e-9  # two names for one build differ by rounding


def verdict_columns(case: Columns, prices: Economics) -> Columns:
    """Return each case's `verdict`, and the `rival` that it is judged against."""
    has_layer = case["has_layer"]
    is_set_against = is_against(case)
    needs_sink = case["valid"] & ~case["plain_pv_valid"]
    rival = np.select(
        [is_set_against, case["cell_technology"] == "none", needs_sink],
        ["design", "nothing", "sink_only"],
        "reference",
    )
    npv = np.select(
        [rival == "nothing", rival == "sink_only"],
        [case["npv_per_m2"], case["layer_npv_per_m2"]],
        case["addon_npv_per_m2"],
    )
    pays = npv > _LEAST_NPV
    # Where the TE layer does not pay and the whole does, a cover over water has earned it as heat.
    is_collector = (case["cover_area_share"] > 0) & (case["heat_recovered_kwh_m2"] > 0)
    layer_loses = has_layer & (case["layer_npv_per_m2"] <= 0)
    only_sink = layer_loses & sink_alone_pays(case)
    best_npv = np.where(only_sink, case["sink_only_npv_per_m2"], case["npv_per_m2"])
    earns_heat = prices.heat_price * useful_heat(case, prices) > 0
    is_proven = only_sink | (case["recommendable"] & ~has_assumed_sink(case))
    # A whole that pays is weighed against its own parts, and against flat silicon.
    lacks_price = has_layer & np.isnan(case["layer_npv_per_m2"]) & case["sink_only_valid"]
    has_silicon = ~np.isnan(case["flat_silicon_ac_kwh_m2_aperture"])
    lacks_price |= has_silicon & np.isnan(case["flat_silicon_npv_per_m2"])
    lacks_baseline = (rival == "sink_only") & ~(has_layer & case["sink_only_valid"])
    is_outdated = case["is_outdated"] | case.get(f"{AGAINST}is_outdated", False)
    rules = {  # the first that holds decides
        "": np.where(
            is_set_against, case["design"] == case["against"], ~has_layer & ~has_sink(case)
        ),
        "invalid": ~case["valid"],
        "needed": np.where(is_set_against, ~rival_is_valid(case), lacks_baseline),
        "unpriced": np.isnan(npv) | (pays & lacks_price),
        "no": ~pays & ~only_sink,
        "unproven": ~is_proven | is_outdated,
        "silicon": case["flat_silicon_npv_per_m2"] > best_npv,
        "if_heat_used": earns_heat & ~has_demand(case, prices),
        "if_cheaper": case["unpriced_keys"].astype(bool) & ~_is_quoted(case),
        "sink_only": only_sink | (layer_loses & is_collector),
    }
    verdict = np.select(list(rules.values()), list(rules), "yes").astype(object)
    verdict[verdict == ""] = None
    return {"verdict": verdict, "rival": rival.astype(object)}


def _is_quoted(case: Case) -> Any:
    quotes = case["addon_quote"], case.get(f"{AGAINST}addon_quote", np.nan)
    return ~(np.isnan(quotes[0]) & np.isnan(quotes[1]))


def has_assumed_sink(case: Any) -> Any:
    return case["sink.effectiveness"] > 1


def sink_alone_pays(case: Any) -> Any:
    is_real = case["sink_only_recommendable"] & ~has_assumed_sink(case)
    return has_sink(case) & is_real & (case["sink_alone_npv_per_m2"] > _LEAST_NPV)


def verdicts(cases: Columns, price_sets: list[Economics]) -> list[Verdict]:
    """Return a verdict for the best variant of each site and design that has an add-on."""
    judged = taken(cases, cases["is_best"] & cases["verdict"].astype(bool))
    rows = [dict(zip(judged, values, strict=True)) for values in zip(*judged.values(), strict=True)]
    return [_verdict(case, price_sets[case["price_set"]]) for case in rows]


def _verdict(case: Case, prices: Economics) -> Verdict:
    area_m2 = or_none(case["array_m2"])
    figures: dict[str, Any] = {**_NO_ENERGY, **_NO_MONEY, "steps_kwh": {}}
    if case["verdict"] not in ("invalid", "needed"):
        extra = _what_is_judged(case, prices)
        figures |= _energy(case, prices, area_m2 or 1.0, extra)
        if case["verdict"] != "unpriced":
            figures |= _money(case, prices, area_m2 or 1.0, extra)
    reasons = [case["exclusion_reason"]]
    if has_assumed_sink(case):
        reasons.append(ASSUMED_SINK)
    is_outdated = case["is_outdated"] or case.get(f"{AGAINST}is_outdated")
    if is_outdated and case["verdict"] == "unproven":
        reasons.append(_OUTDATED)
    has_cell = case["rival"] != "nothing"
    azimuth = case["mount.azimuth"]
    is_turned = case["mount.tracking"] == "fixed" and not math.isnan(azimuth)
    return Verdict(
        site=case["site"],
        design=case["design"],
        variant=case["variant"],
        facing=compass_point(azimuth) if is_turned else None,
        answer=case["verdict"],
        rival=case["rival"],
        against=case["against"],
        unpriced_keys=() if _is_quoted(case) else case["unpriced_keys"],
        addon=_addon(case),
        area_m2=area_m2,
        rival_area_m2=or_none(case["array_m2"] * area_ratio(case)),
        size_kw=or_none(case["system.size_kw"]) if has_cell else None,
        currency=prices.currency,
        is_quoted=has_cell and bool(area_m2) and not math.isnan(case["addon_quote"]),
        reason=" ".join(filter(None, reasons)) or None,
        rival_overheats=bool(case["recommendable"] and not case["plain_pv_recommendable"]),
        hours_over_limit=or_none(case["cell_hours_over_limit"]),
        rival_hours_over_limit=or_none(case["plain_pv_cell_hours_over_limit"]),
        hours_setpoint_missed=float(np.nan_to_num(case["hours_setpoint_missed"])),
        **figures,
    )


def _what_is_judged(case: Case, prices: Economics) -> Investment:
    builds = builds_of(case, prices)
    if case["rival"] == "nothing":
        return builds.with_plant(builds.hybrid)
    return builds.te_layer if case["rival"] == "sink_only" else builds.addon


def _energy(case: Case, prices: Economics, area_m2: float, extra: Investment) -> dict[str, Any]:
    rival_ac = case["ac_kwh_m2_aperture"] - extra.ac_kwh
    steps = waterfall.from_rival(case)
    steps["system"] = waterfall.without_rounding_noise(extra.ac_kwh - sum(steps.values()))
    steps_kwh = {name: float(area_m2 * kwh) for name, kwh in steps.items()}
    return {
        "rival_ac_kwh": float(area_m2 * rival_ac),
        "extra_ac_kwh": float(area_m2 * extra.ac_kwh),
        "extra_share": or_none(share(extra.ac_kwh, rival_ac)),
        "extra_heat_kwh": float(area_m2 * extra.heat_kwh) if prices.heat_price else 0.0,
        "water_m3": float(area_m2 * extra.water_m3),
        "ageing_factor": float(relative_ageing(case)),
        "ceiling_ac_kwh": or_none(area_m2 * case["rival_ceiling_ac_kwh_m2"]),
        "ceiling_share": or_none(case["ceiling_share"]),
        "steps_kwh": {} if math.isnan(steps_kwh["system"]) else steps_kwh,
    }


def _money(case: Case, prices: Economics, area_m2: float, extra: Investment) -> dict[str, Any]:
    whole = extra.times(area_m2)
    price = price_of(prices, "price")
    break_even = float(break_even_capex(whole, prices))
    npv = float(cash_flow.npv(whole, prices))
    sink_npv = None
    if case["has_layer"] and sink_alone_pays(case):
        sink_npv = float(area_m2 * case["sink_alone_npv_per_m2"])
    money = {
        "yearly_value": float(price * whole.ac_kwh + prices.heat_price * whole.heat_kwh),
        "lifetime_value": float(price * discounted_kwh(whole, prices)),
        "ageing_npv": float(price * whole.spared_kwh),
        "extra_capex": float(whole.capex),
        "npv": npv,
        # Another design can make up for less energy by costing less.
        "break_even_capex": break_even if break_even > 0 or case["against"] else None,
        "sink_npv": sink_npv,
        "water_cost": float(water_cost(whole, prices)),
        "break_even_water_price": or_none(break_even_water_price(whole, prices)),
    }
    if case["verdict"] != "if_heat_used":
        return money
    heat_kwh = whole.heat_kwh
    if sink_npv is not None and sink_npv >= npv:
        npv = sink_npv
        heat_kwh = area_m2 * useful_heat(case, prices, of_sink_only=True)
    spare_kwh = npv / (prices.heat_price * annuity_factor(prices))
    return money | {"heat_needed_kwh": max(float(heat_kwh - spare_kwh), 0.0)}


def _addon(case: Case) -> AddOn:
    layer = None
    if case["has_layer"]:
        consumes = case["te_consumed_kwh_m2"] > case["te_generated_kwh_m2"]
        layer = "TEC" if consumes or case["te.control"] == "setpoint" else "TEG"
    optics = None
    if layer and not math.isnan(case["splitter.cutoff"]):
        optics = "splitter"
    elif layer and case["cover_area_share"] > 0:
        optics = "cover"
    elif case["glazing_area_share"] > 0:
        optics = "glazing"
    has_pcm = bool(case["pcm_mass_kg_m2"] > 0)
    is_bare = case["sink.effectiveness"] == 1 and not case["sink.ideal"]
    sink = None
    if has_sink(case) and not (is_bare and (has_pcm or optics == "glazing")):
        sink = case["sink.model"] or "factor"
    is_in_sink_only = optics == "glazing" or case["sink_only_has_optics"]
    if case["rival"] == "sink_only" and is_in_sink_only:
        optics = None  # the rival has it too, so it is not what is judged
    return AddOn(layer, sink, optics, has_pcm)

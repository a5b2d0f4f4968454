"""A case's builds as investments: the design, its two baselines, and what it is set against."""

from typing import Any, NamedTuple

import numpy as np

from pipelines.money.capex import (
    Case,
    addon_capex,
    array_m2,
    extra_plant_capex,
    module_quote,
    plant_capex,
)
from pipelines.money.cash_flow import Investment, annuity_factor, either, sum_of_years
from pipelines.money.useful_heat import layer_heat, useful_heat
from pipelines.simulation.columns import HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import Economics

# A case that is set against another design has that design's columns too, under this prefix.
AGAINST = "against:"
AT_AIR = "plain_pv_at_air_"


class Builds(NamedTuple):
    """Each build's CAPEX is what it costs beyond `plant_capex`, whose price may not be known."""

    plant_capex: Any
    reference: Investment
    sink_only: Investment
    hybrid: Investment
    te_layer: Investment  # its own part of the hybrid
    rival: Investment  # the design that it is set against, or else the reference PV module

    @property
    def addon(self) -> Investment:
        return self.hybrid.less(self.rival)

    def with_plant(self, build: Investment) -> Investment:
        return build._replace(capex=self.plant_capex + build.capex)


def builds_of(case: Case, prices: Economics) -> Builds:
    own = _own_builds(case, prices)
    other = against_case(case)
    if other is None:
        return own
    others, scale = _own_builds(other, prices), area_ratio(case)
    # A quote for a module takes the place of whatever the two plants' parts would differ by.
    own_quote, others_quote = module_quote(case, prices), module_quote(other, prices)
    is_quoted = is_against(case) & ~(np.isnan(own_quote) & np.isnan(others_quote))
    own_quote, others_quote = np.nan_to_num(own_quote), np.nan_to_num(others_quote)
    extra_plant = np.where(
        is_quoted, own_quote - scale * others_quote, extra_plant_capex(case, other, scale, prices)
    )
    # Its ageing sets the pace, so it has `economics.degradation`.
    lifetime_kwh = others.hybrid.ac_kwh * sum_of_years(1 - prices.degradation, prices.life)
    rival = others.hybrid._replace(spared_kwh=0.0, lifetime_kwh=lifetime_kwh).times(scale)
    rival = rival._replace(capex=rival.capex - extra_plant)
    return own._replace(
        plant_capex=np.where(is_quoted, scale * others.plant_capex + own_quote, own.plant_capex),
        rival=either(is_against(case), rival, own.reference),
    )


def _own_builds(case: Case, prices: Economics) -> Builds:
    addon = addon_capex(case, prices)
    reference = _build(case, prices, REFERENCE)
    sink_only = _build(case, prices, SINK_ONLY)._replace(
        capex=addon.sink, heat_kwh=useful_heat(case, prices, of_sink_only=True)
    )
    hybrid = _build(case, prices, HYBRID)._replace(
        capex=addon.both, heat_kwh=useful_heat(case, prices)
    )
    te_layer = hybrid.less(sink_only)._replace(capex=addon.layer, heat_kwh=layer_heat(case, prices))
    return Builds(plant_capex(case, prices), reference, sink_only, hybrid, te_layer, reference)


def _build(case: Case, prices: Economics, prefix: str) -> Investment:
    ac_kwh = case[f"{prefix}ac_kwh_m2_aperture"]
    litres = np.fmax(case.get(f"{prefix}water_l_m2", 0.0), 0.0)  # an older case has NaN
    rate = degradation(case, prices, prefix)
    return Investment(
        capex=0.0,
        ac_kwh=ac_kwh,
        water_m3=litres / 1000 / case["optics.concentration"],
        spared_kwh=ac_kwh
        * (annuity_factor(prices, rate) - annuity_factor(prices, prices.degradation)),
        lifetime_kwh=ac_kwh * sum_of_years(1 - rate, prices.life),
    )


def perfect_cooling(case: Case, prices: Economics, reference: Investment) -> Investment:
    """Return what the reference PV module gains if its cell is never warmer than the air."""
    return _build(case, prices, AT_AIR).less(reference)


def degradation(case: Case, prices: Economics, prefix: str = HYBRID) -> Any:
    """Return a build's yearly degradation. What it is set against has `economics.degradation`."""
    return np.minimum(prices.degradation * relative_ageing(case, prefix), 1.0)


def relative_ageing(case: Case, prefix: str = HYBRID) -> Any:
    """Return a build's ageing over its rival's. It is 1 with no cell, and in an older case."""
    rival: Any = case["ageing_hours"]
    rival = np.where(case["sink_only_valid"], case["sink_only_ageing_hours"], rival)
    rival = np.where(case["plain_pv_valid"], case["plain_pv_ageing_hours"], rival)
    if has_against(case):
        rival = np.where(is_against(case), _ageing_hours_of_other(case), rival)
    ratio = case[f"{prefix}ageing_hours"] / rival
    return np.where(np.isnan(ratio), 1.0, ratio)


def _ageing_hours_of_other(case: Case) -> Any:
    """Take the other design's temperatures at the case's own activation energy."""
    own_ev, others_ev = case["pv.activation_energy"], case[f"{AGAINST}pv.activation_energy"]
    others_rate = case[f"{AGAINST}ageing_hours"] / case[f"{AGAINST}hours"]
    exponent = own_ev / np.where(others_ev > 0, others_ev, 1.0)
    return np.where(others_ev > 0, case["hours"] * others_rate**exponent, np.nan)


def has_against(case: Case) -> bool:
    return f"{AGAINST}case_id" in case


def is_against(case: Case) -> Any:
    """Tell which cases are set against another design."""
    return np.asarray(case.get("against"), dtype=object).astype(bool)


def against_case(case: Case) -> Case | None:
    if not has_against(case):
        return None
    return {name.removeprefix(AGAINST): case[name] for name in case if name.startswith(AGAINST)}


def area_ratio(case: Case) -> Any:
    """Return the other array's aperture over the case's own, or 1 unless both have a size."""
    other = against_case(case)
    return 1.0 if other is None else np.nan_to_num(array_m2(other) / array_m2(case), nan=1.0)


def rival_is_valid(case: Case) -> Any:
    if not has_against(case):
        return case["plain_pv_valid"]
    return np.where(is_against(case), case[f"{AGAINST}valid"], case["plain_pv_valid"])

"""What to build for the most energy and for the money, among the recommendable builds."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.comparison.verdicts import has_assumed_sink
from pipelines.findings import what_to_build as findings
from pipelines.findings.finding import Finding, design_label
from pipelines.money.capex import has_sink, share
from pipelines.simulation.columns import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY
from pipelines.study.economics import Economics, price_of
from pvte_common.number_formats import Span

_MOST_WINNERS = 3
_NAMES = ["site", "design", "variant"]


def what_to_build(valid: pd.DataFrame, prices: Economics) -> Iterator[Finding]:
    builds = _builds(valid)
    if builds.empty:
        yield findings.NothingToBuild(has_valid_case=True)
        return
    if not builds.duplicated("site").any():  # there is nothing to choose between
        return
    yield from _most_energy(builds, prices)
    earns_heat = prices.heat_price > 0 and (valid["heat_recovered_kwh_m2"] > 0).any()
    yield from _best_buy(builds.dropna(subset="npv"), prices, by_npv=bool(earns_heat))


def _most_energy(builds: pd.DataFrame, prices: Economics) -> Iterator[Finding]:
    winners, other_sites = _winners(builds, -builds["kwh"].round(6), "mount")
    for build, rows in winners:
        over_reference = Span.if_known(rows["over_reference"])
        extra_cost = Span.if_known(rows["extra_cost"])
        is_priced = rows["npv"].notna().all()
        yield findings.MostEnergy(
            build,
            *_places(rows, builds),
            kwh_m2_aperture=Span.of(rows["kwh"]),
            over_reference=over_reference if rows["over_reference"].any() else None,
            extra_kwh_cost=extra_cost if is_priced and extra_cost and extra_cost.low > 0 else None,
            price=price_of(prices, "price") if is_priced else None,
            currency=prices.currency,
            is_quoted=bool(rows["shares_a_quote"].eq(True).any()),
        )
    if other_sites:
        yield findings.OtherWinners("energy", other_sites)


def _best_buy(builds: pd.DataFrame, prices: Economics, by_npv: bool) -> Iterator[Finding]:
    currency = prices.currency
    if not by_npv:
        builds = builds.dropna(subset="lcoe")
    scores = -builds["npv"] if by_npv else builds["lcoe"]
    winners, other_sites = _winners(builds, scores.round(9), "priced_mount")
    for build, rows in winners:
        if by_npv:
            npv, has_demand = Span.of(rows["npv"]), prices.heat_demand is not None
            yield findings.HighestNpv(build, *_places(rows, builds), npv, currency, has_demand)
        else:
            yield findings.LowestLcoe(
                build, *_places(rows, builds), Span.of(rows["lcoe"]), currency
            )
    if other_sites:
        yield findings.OtherWinners("money", other_sites)


def _builds(valid: pd.DataFrame) -> pd.DataFrame:
    """List what could be built: each design, and its simpler rivals. Of equals, the simplest."""
    site_order = {site: place for place, site in enumerate(valid["site"].unique())}
    valid = valid.sort_values("has_layer", kind="stable")
    has_layer = valid["has_layer"]
    on_sink = has_sink(valid)
    is_real = ~has_assumed_sink(valid)
    reference = _build(valid, "reference", REFERENCE, is_the_design=~on_sink & ~has_layer)
    sink_only = _build(valid, "sink_only", SINK_ONLY, is_the_design=~has_layer)
    sink_only["extra_cost"] = valid["sink_cost_per_extra_kwh"]
    hybrid = _build(valid, "hybrid", HYBRID, is_the_design=True)
    hybrid["extra_cost"] = valid["layer_cost_per_extra_kwh"]
    shares_a_quote = has_layer & on_sink & (valid["addon_quote"] * valid["array_m2"]).notna()
    sink_only["shares_a_quote"] = shares_a_quote
    hybrid["shares_a_quote"] = shares_a_quote
    silicon = valid[_NAMES].assign(
        kind="flat_silicon",
        kwh=valid[f"{FLAT_SILICON}kwh_m2_aperture"],
        lcoe=valid[f"{FLAT_SILICON}cost_per_kwh"],
        npv=valid[f"{FLAT_SILICON}npv_per_m2"],
        mount=valid["mount.tracking"],
        priced_mount=valid[f"{FLAT_SILICON}mount"],
    )
    is_too_hot = valid["cell_hours_over_limit"] > 0
    builds = [
        # Where an add-on is forgiven a little overheating, so is the module without it.
        reference[valid["plain_pv_recommendable"] | (valid["recommendable"] & is_too_hot)],
        sink_only[on_sink & is_real & valid["sink_only_recommendable"]],
        hybrid[has_layer & is_real & valid["recommendable"]],
        silicon.dropna(subset="kwh"),
    ]
    return pd.concat(builds).sort_values(
        "site", key=lambda sites: sites.map(site_order), kind="stable", ignore_index=True
    )


def _build(valid: pd.DataFrame, kind: str, prefix: str, is_the_design: Any) -> pd.DataFrame:
    kwh = valid[f"{prefix or 'net_'}kwh_m2_aperture"]
    reference = valid["plain_pv_kwh_m2_aperture"]
    return valid[_NAMES].assign(
        kind=kind,
        is_the_design=is_the_design,
        kwh=kwh,
        lcoe=valid[f"{prefix}cost_per_kwh"],
        npv=valid[f"{prefix}npv_per_m2"],
        over_reference=share(kwh - reference, reference).where(valid["plain_pv_valid"]),
    )


def _winners(
    builds: pd.DataFrame, scores: pd.Series, mount_column: str
) -> tuple[list[tuple[findings.Build, pd.DataFrame]], tuple[str, ...]]:
    """Return the builds with the lowest score at the most sites, and the sites of the rest."""
    positions: dict[findings.Build, list[int]] = {}
    for position in scores.groupby(builds["site"], sort=False).idxmin():
        positions.setdefault(_named(builds.loc[position], mount_column), []).append(position)
    ranked = sorted(positions, key=lambda build: -len(positions[build]))
    winners = [(build, builds.loc[positions[build]]) for build in ranked]
    other_sites = tuple(site for _, rows in winners[_MOST_WINNERS:] for site in rows["site"])
    return winners[:_MOST_WINNERS], other_sites


def _named(row: pd.Series, mount_column: str) -> findings.Build:
    if row["kind"] == "flat_silicon":
        return findings.Build("flat_silicon", mount=row[mount_column])
    left_out = {"hybrid": (), "sink_only": ("te.",), "reference": ("te.", "sink.")}[row["kind"]]
    label = design_label(row["design"], row["variant"], *left_out)
    return findings.Build(row["kind"], label, bool(row["is_the_design"]))


def _places(rows: pd.DataFrame, everywhere: pd.DataFrame) -> tuple[tuple[str, ...], bool]:
    return tuple(rows["site"]), 1 < len(rows) == everywhere["site"].nunique()

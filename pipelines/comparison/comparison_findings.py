"""Everything that a comparison shows, as findings, with the answer first."""

import math
from collections.abc import Iterator

import pandas as pd

from pipelines.comparison import analysis_findings
from pipelines.comparison.comparison import Comparison
from pipelines.comparison.layer_findings import best_layer_price, layer_findings
from pipelines.comparison.recommendation import what_to_build
from pipelines.comparison.site_differences import PARTS
from pipelines.comparison.verdicts import has_assumed_sink
from pipelines.findings import sites
from pipelines.findings.answer import Answer, AnswerAgainst
from pipelines.findings.ceiling import Ceiling
from pipelines.findings.design_words import compass_point
from pipelines.findings.finding import Finding, Group, Groups, design_label, groups_of
from pipelines.findings.heat import PcmStaysLiquid, RecoveredHeat
from pipelines.findings.what_to_build import AgainstSilicon, AssumedSink, Exclusion, NothingToBuild
from pipelines.study.economics import Economics
from pvte_common.number_formats import Span

_MOST_DESIGNS = 6
_MOST_SITES = 6
_MOST_CEILINGS = 3


def findings_of(found: Comparison) -> list[Finding]:
    """The first is the answer. With just one verdict, it is that verdict."""
    cases = found.cases
    best = found.best
    valid = cases[cases["valid"]]
    valid_best = best[best["valid"]]
    findings = [*_answer(found, valid_best), *found.verdicts]
    findings += layer_findings(cases)
    findings += _ceilings(best)
    for own, prices in found.by_prices(valid):
        own_best = own[own["is_best"]]
        findings += best_layer_price(own, prices.currency)
        findings += _against_silicon(own_best, prices.currency)
        findings += what_to_build(own, prices)
        findings += _heat(own_best, prices)
    if len(valid_best):
        findings += _sites(valid_best)
    findings += _exclusions(best)
    findings += _facing(best)
    return [*findings, *weather_origin(best)]


def findings_of_analyses(found: Comparison) -> list[Finding]:
    """Return what any run has found of these cases' uncertainty and thresholds."""
    mounts = dict(zip(found.best["design"], found.best["mount.tracking"], strict=True))
    return [
        *analysis_findings.of_uncertainties(found.analyses("uncertainties"), mounts),
        *analysis_findings.of_thresholds(found.analyses("thresholds"), mounts),
    ]


def _answer(found: Comparison, valid: pd.DataFrame) -> Iterator[Finding]:
    other_variants = _other_variants_that_pay(found.cases)
    if len(found.verdicts) == 1 and not other_variants:
        return
    if valid.empty:
        yield NothingToBuild(has_valid_case=False)
    elif not found.verdicts:
        rows = _first_design(valid)
        yield sites.AnnualYield(
            design=rows["design"].iloc[0],
            sites=tuple(rows["site"]),
            ac_kwh_m2_aperture=Span.of(rows["ac_kwh_m2_aperture"]),
            specific_yield_kwh_kwp=Span.if_known(rows["specific_yield_kwh_kwp"]),
            has_others=valid["design"].nunique() > 1,
        )
    elif all(each.against for each in found.verdicts):
        best = found.best
        for against, rows in best[best["verdict"].notna()].groupby("against", sort=False):
            by_answer = {
                str(answer): groups_of(own, best) for answer, own in rows.groupby("verdict")
            }
            if other_variants:
                by_answer["yes"] = by_answer.get("yes", ()) + other_variants
            yield AnswerAgainst(str(against), tuple(rows["site"].unique()), by_answer)
    else:
        best = found.best
        verdict = best["verdict"]
        yield Answer(
            sites=tuple(dict.fromkeys(v.site for v in found.verdicts if v.npv is not None)),
            worth_it=groups_of(best[verdict == "yes"], best),
            sink_only=groups_of(best[verdict == "sink_only"], best),
            silicon=groups_of(best[verdict == "silicon"], best),
            unproven=groups_of(best[verdict == "unproven"], best),
            if_heat_used=groups_of(best[verdict == "if_heat_used"], best),
            unpriced=groups_of(best[verdict.isin(["unpriced", "if_cheaper"])], best),
            other_variants=other_variants,
        )


def _other_variants_that_pay(cases: pd.DataFrame) -> Groups:
    """A sweep's best variant has the most energy, and a smaller one may pay where that does not."""
    paying = cases[cases["verdict"] == "yes"]
    groups = []
    for (site, design), rows in paying.groupby(["site", "design"], sort=False):
        if not rows["is_best"].any():
            variant = rows.loc[rows["npv_per_m2"].idxmax(), "variant"]
            groups.append(Group(design_label(design, variant), (site,), is_everywhere=False))
    return tuple(groups)


def _ceilings(best: pd.DataFrame) -> Iterator[Finding]:
    """Give the ceiling of each module and mount once, under the first design that has it."""
    rows = best.dropna(subset="ceiling_gain")
    # A PCM's reference module has thermal mass, which moves its ceiling by a few per cent.
    shown: dict[str, list[float]] = {}
    is_new = []
    for site, kwh in zip(rows["site"], rows["ceiling_ac_kwh_m2"], strict=True):
        earlier = shown.setdefault(site, [])
        is_new.append(not any(math.isclose(kwh, each, rel_tol=0.05) for each in earlier))
        earlier.append(kwh)
    rows = rows.loc[is_new]
    modules = list(rows.groupby(["design", "currency"], sort=False))
    for (design, currency), own in modules[:_MOST_CEILINGS]:
        prices = own["ceiling_break_even_per_m2"]
        yield Ceiling(
            design=design if rows["design"].nunique() > 1 else None,
            sites=tuple(own["site"]),
            gains=tuple(own["ceiling_gain"]),
            break_even_per_m2=tuple(prices) if prices.notna().all() else None,
            currency=currency,
        )


def _against_silicon(best: pd.DataFrame, currency: str) -> Iterator[Finding]:
    """Compare each concentrator, and each other cell, with the module that it has to beat."""
    rivals = best[best["gain_over_flat_silicon"].notna()]
    names = list(rivals["design"].unique())
    groups = [[name] for name in names]
    if len(names) > _MOST_DESIGNS:
        groups[_MOST_DESIGNS - 1 :] = [names[_MOST_DESIGNS - 1 :]]
    for group in groups:
        rows = rivals[rivals["design"].isin(group)]
        is_priced = len(group) == 1 and (rows["cost_per_kwh"] > 0).all()
        own, fixed = (rows[f"{kind}_silicon_ac_kwh_m2_aperture"] for kind in ("flat", "fixed"))
        if ((own == fixed) & (rows["mount.tracking"] != "fixed")).any():
            continue  # silicon on a fixed mount is no rival for a tracker
        yield AgainstSilicon(
            cases=groups_of(rows, best),
            gain=Span.of(rows["gain_over_flat_silicon"]),
            mount=_only(rows["mount.tracking"]),
            lcoe=Span.of(rows["cost_per_kwh"]) if is_priced else None,
            silicon_lcoe=Span.if_known(rows["flat_silicon_cost_per_kwh"]),
            silicon_mount=_only(rows["flat_silicon_mount"]),
            currency=currency,
        )


def _heat(best: pd.DataFrame, prices: Economics) -> Iterator[Finding]:
    for design, rows in best[best["heat_recovered_kwh_m2"].notna()].groupby("design", sort=False):
        yield RecoveredHeat(
            design=str(design),
            heat=Span.of(rows["heat_recovered_kwh_m2"] / rows["optics.concentration"]),
            temp_outlet_mean_c=Span.if_known(rows["temp_outlet_mean_c"]),
            useful_heat=Span.of(rows["useful_heat_kwh_m2_aperture"]),
            heat_temperature=prices.heat_temperature,
            heat_price=prices.heat_price,
            heat_demand=prices.heat_demand,
        )
    for design, rows in best[best["pcm_days_unfrozen"].notna()].groupby("design", sort=False):
        if rows["pcm_days_unfrozen"].max() >= 1:
            yield PcmStaysLiquid(str(design), Span.of(rows["pcm_days_unfrozen"]))


def _only(values: pd.Series) -> str | None:
    return str(values.iloc[0]) if values.nunique() == 1 else None


def _first_design(valid: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the first of the designs that are valid at the most sites."""
    return valid[valid["design"] == valid["design"].value_counts(sort=False).idxmax()]


def _sites(best: pd.DataFrame) -> Iterator[Finding]:
    rows = _first_design(best)
    design = rows["design"].iloc[0]
    if len(rows) > 1:
        leaders = rows[rows["site_rank"] == 1]
        others = rows[rows["site_rank"] > 1]
        yield sites.SiteRanking(
            design=design,
            best=tuple(leaders["site"]),
            best_kwh_m2_aperture=Span.of(leaders["net_kwh_m2_aperture"]),
            others=tuple(others["site"]),
            others_kwh_m2_aperture=Span.if_known(others["net_kwh_m2_aperture"]),
        )
    if len(rows) <= _MOST_SITES:
        for row in rows[rows["against_site"].notna()].to_dict("records"):
            parts = {part: row[f"difference_{part}_kwh_m2_aperture"] for part in PARTS}
            difference = row["difference_kwh_m2_aperture"]
            yield sites.SiteDifference(design, row["site"], row["against_site"], difference, parts)
    for loss, own in rows.groupby("dominant_loss", sort=False):
        shares = own[f"{loss}_share"]
        share = Span.if_known(shares.where(shares.between(0, 1)))
        yield sites.DominantLoss(
            design, str(loss), tuple(own["site"]), len(own) == len(rows), share
        )


def _exclusions(best: pd.DataFrame) -> Iterator[Finding]:
    excluded = best[~best["recommendable"]]
    for (is_valid, reason), rows in excluded.groupby(["valid", "exclusion_reason"], sort=False):
        yield Exclusion(groups_of(rows, best), bool(is_valid), reason)
    assumed = best[has_assumed_sink(best)]
    if len(assumed):
        yield AssumedSink(groups_of(assumed, best))


def _facing(best: pd.DataFrame) -> Iterator[Finding]:
    for azimuth, rows in best[best["mount.tracking"] == "fixed"].groupby("mount.azimuth"):
        yield sites.Facing(groups_of(rows, best), float(azimuth), compass_point(azimuth))


def weather_origin(rows: pd.DataFrame) -> Iterator[Finding]:
    sources = dict(zip(rows["site"], rows["weather_source"], strict=True))
    synthetic = tuple(site for site, source in sources.items() if "synthetic" in source)
    estimated = tuple(site for site, source in sources.items() if "estimated" in source)
    if synthetic:
        yield sites.WeatherOrigin(synthetic, estimated, len(synthetic) == len(sources))

"""The few findings that answer a comparison, as the terminal, a notebook and the report open."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipelines.findings import heat, sites, te_layer, what_to_build
from pipelines.findings.ceiling import Ceiling
from pipelines.findings.finding import Finding
from pipelines.findings.verdict import Verdict, waterfall_rows
from pvte_common.number_formats import alike

_MOST_IN_FULL = 2
_ESSENTIAL = (
    Ceiling,
    te_layer.NoLayerGains,
    te_layer.OpticsGain,
    te_layer.SweepOutcome,
    what_to_build.HighestNpv,
    heat.RecoveredHeat,
    heat.PcmStaysLiquid,
)
CAVEATS = what_to_build.Exclusion, what_to_build.AssumedSink, sites.Facing, sites.WeatherOrigin


def in_full(findings: Sequence[Finding]) -> list[Verdict]:
    """Return the verdicts if they are so few that each can be given with its waterfall."""
    verdicts = [each for each in findings if isinstance(each, Verdict)]
    return verdicts if len(verdicts) <= _MOST_IN_FULL else []


def essentials(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield what follows the answer and its table. A verdict in full has said most of it."""
    has_waterfall = bool(in_full(findings))
    for each in findings[1:]:
        if isinstance(each, what_to_build.AgainstSilicon):
            yield what_to_build.about_silicon_energy(each)
        elif isinstance(each, sites.SiteRanking):
            yield sites.about_best_sites(each)
        elif isinstance(each, te_layer.LayerEffect) and each.effect in ("adds", "negligible"):
            yield str(each)
        elif (isinstance(each, te_layer.NoLayerGains) and has_waterfall) or (
            isinstance(each, heat.RecoveredHeat) and not (each.heat_price or has_waterfall)
        ):
            continue
        elif isinstance(each, _ESSENTIAL):
            yield str(each)
    yield from sites.about_dominant_losses(
        [each for each in findings if isinstance(each, sites.DominantLoss)]
    )


class AboutSites(NamedTuple):
    design: str  # by which they are ranked
    ranking: str
    reasons: list[str]
    layers: list[str]
    losses: list[str]


def about_sites(findings: Sequence[Finding]) -> AboutSites | None:
    """Return which site is best and why, what the TE layers add, and which loss dominates."""
    ranking = next((each for each in findings if isinstance(each, sites.SiteRanking)), None)
    if not ranking:
        return None
    losses = [each for each in findings if isinstance(each, sites.DominantLoss)]
    return AboutSites(
        design=ranking.design,
        ranking=sites.about_best_sites(ranking),
        reasons=[str(each) for each in findings if isinstance(each, sites.SiteDifference)],
        layers=[str(each) for each in findings if isinstance(each, te_layer.LayerEffect)],
        losses=list(sites.about_dominant_losses(losses)),
    )


def caveats(findings: Sequence[Finding]) -> list[str]:
    """Return what qualifies the table, but for what a verdict in full has said."""
    said = {verdict.design for verdict in in_full(findings)}

    def is_said(finding: Finding) -> bool:
        groups = getattr(finding, "cases", ())
        return bool(groups) and all(group.design in said for group in groups)

    return [str(each) for each in findings if isinstance(each, CAVEATS) and not is_said(each)]


def waterfall_lines(verdict: Verdict) -> list[str]:
    """Write a waterfall as aligned lines."""
    rows = waterfall_rows(verdict)
    if not rows or verdict.extra_ac_kwh is None:
        return []
    rows.append(("Net change in AC energy", verdict.extra_ac_kwh, ""))
    numbers = alike([kwh for _, kwh, _ in rows])
    name_width = max(len(name) for name, _, _ in rows)
    number_width = max(map(len, numbers))
    return [
        f"  {name:<{name_width}}  {number:>{number_width}} kWh   {why}".rstrip()
        for (name, _, why), number in zip(rows, numbers, strict=True)
    ]

"""The findings about a comparison's TE layers. A case counts if it and its rival are valid."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.findings import te_layer
from pipelines.findings.finding import NEGLIGIBLE, Finding, design_label, groups_of
from pvte_common.number_formats import Span

_LEAST_PRICE_PER_M2 = 0.005  # less would be printed as zero


def _hybrids(cases: pd.DataFrame) -> pd.DataFrame:
    return cases[cases["valid"] & cases["sink_only_valid"] & cases["has_layer"]]


def layer_findings(cases: pd.DataFrame) -> Iterator[Finding]:
    hybrids = _hybrids(cases)
    if hybrids.empty:
        return
    if not (hybrids["te_gain_kwh_m2"] > 0).any():
        beats_reference = (hybrids["plain_gain_kwh_m2"] > 0) & hybrids["plain_pv_valid"]
        yield te_layer.NoLayerGains(bool(beats_reference.any()))
    for name, variants in hybrids[hybrids["variant"] != ""].groupby("design", sort=False):
        yield _sweep(str(name), variants, cases[cases["design"] == name])
    yield from _effects(hybrids[hybrids["variant"] == ""])
    yield from _optics(hybrids[hybrids["is_best"]])


def best_layer_price(cases: pd.DataFrame, currency: str) -> Iterator[Finding]:
    hybrids = _hybrids(cases).dropna(subset="layer_capital_per_m2")
    priced = hybrids[
        hybrids["recommendable"] & (hybrids["break_even_per_m2"] >= _LEAST_PRICE_PER_M2)
    ]
    if len(priced):
        best = priced.loc[priced["break_even_per_m2"].idxmax()]
        yield te_layer.BestLayerPrice(
            site=best["site"],
            design=design_label(best["design"], best["variant"]),
            break_even_per_m2=float(best["break_even_per_m2"]),
            capex_per_m2=float(best["layer_capital_per_m2"]),
            currency=currency,
        )


def _effects(cases: pd.DataFrame) -> Iterator[Finding]:
    gains = cases["te_gain_kwh_m2"] > 0
    is_negligible = cases["gain_over_sink"] < NEGLIGIBLE
    cools = (cases["te_consumed_kwh_m2"] > 0) | cases["best_current_kwh_m2"].notna()
    effects: dict[Any, pd.Series] = {
        "adds": gains & ~is_negligible,
        "negligible": gains & is_negligible,
        "generator_loses": ~gains & ~cools,
        "cooler_loses": ~gains & cools,
    }
    for effect, has_it in effects.items():
        if not has_it.any():
            continue
        rows = cases[has_it]
        at_best_current = None
        if effect == "cooler_loses" and rows["gain_over_sink"].min() < -NEGLIGIBLE:
            at_best_current = Span.if_known(rows["gain_at_best_current"].dropna())
        yield te_layer.LayerEffect(effect, groups_of(rows, cases), _net_gain(rows), at_best_current)
    behind = gains & (cases["plain_gain_kwh_m2"] < 0) & cases["plain_pv_valid"]
    if behind.any():
        yield te_layer.ReferenceYieldsMore(groups_of(cases[behind], cases))


def _optics(best: pd.DataFrame) -> Iterator[Finding]:
    has_splitter = best["splitter.cutoff"].notna()
    parts: dict[Any, pd.Series] = {"splitter": has_splitter, "cover": ~has_splitter}
    for part, has_part in parts.items():
        helps = best["sink_only_has_optics"] & has_part
        if helps.any():
            yield te_layer.OpticsGain(groups_of(best[helps], best), part)


def _sweep(name: str, valid: pd.DataFrame, every_case: pd.DataFrame) -> Finding:
    gains = valid["te_gain_kwh_m2"] > 0
    return te_layer.SweepOutcome(
        design=name,
        sites=every_case["site"].nunique(),
        cases=len(every_case),
        gaining=int(gains.sum()),
        losing=int((~gains).sum()),
        gain=_net_gain(valid[gains]) if gains.any() else None,
        loss=None if gains.all() else _net_gain(valid[~gains]),
    )


def _net_gain(rows: pd.DataFrame) -> te_layer.NetGain:
    kwh = Span.of(rows["te_gain_kwh_m2"] / rows["optics.concentration"])
    return te_layer.NetGain(kwh, Span.if_known(rows["gain_over_sink"]))

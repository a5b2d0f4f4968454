"""What to build for the most energy and for the cheapest, among the recommendable cases."""

import re
from collections.abc import Iterator

import pandas as pd

from pipelines._analysis.cash_flow import FLAT_SILICON, HYBRID, REFERENCE, SINK_ONLY, share
from pipelines._analysis.number_formats import compared_with, some_names, span
from pipelines._study.economics import Economics

_MOST_GROUPS = 3
_WHERE_TO_LOOK = "`pvte compare --format csv` has every case."


def what_to_build(valid: pd.DataFrame, prices: Economics) -> Iterator[str]:
    builds, currency = _builds(valid), prices.currency
    if builds.empty:
        yield "No case can be recommended."
        return
    if not builds.duplicated("site").any():
        return
    winners, other_sites = _winners(builds, -builds["kwh"].round(6))
    for name, rows in winners:
        yield (
            f"The most DC energy per m² at {_places(rows, builds)} comes from {name}: "
            f"{span(rows['kwh'], '.3g')} kWh/m² a year."
        )
        first = rows.iloc[0]
        if first["prefix"] == SINK_ONLY and not (first["is_design"] or first["variant"]):
            yield f"That is the net energy of {first['design']} less its net TE gain."
        if rows["over_reference"].notna().all() and rows["over_reference"].any():
            yield f"It is {compared_with(rows['over_reference'], 'the reference PV module')}."
        if rows["extra_cost"].notna().all():
            yield (
                f"Each extra kWh from its {first['part']} costs "
                f"{span(rows['extra_cost'], '.2g')} {currency}, and is worth "
                f"{prices.price:g} {currency}."
            )
        if rows["sink_factor"].notna().all():
            factor = span(rows["sink_factor"], ".3g")
            yield f"That sink is assumed to multiply the rear convection by {factor}."
            yield "Real fins may do less."
    if other_sites:
        yield f"At {other_sites} another option gives the most energy. {_WHERE_TO_LOOK}"
    priced = builds.dropna(subset="lcoe")
    winners, other_sites = _winners(priced, priced["lcoe"].round(9))
    for name, rows in winners:
        yield (
            f"For the cheapest energy at {_places(rows, builds)}, build {name}: its levelised cost "
            f"of energy (LCOE) is {span(rows['lcoe'], '.2g')} {currency}/kWh."
        )
    if other_sites:
        yield f"At {other_sites} another option has the lowest LCOE. {_WHERE_TO_LOOK}"


def _builds(valid: pd.DataFrame) -> pd.DataFrame:
    """List what could be built: each design, and its two baselines. Of equals, the simplest."""
    valid = valid.sort_values("has_layer", kind="stable")
    reference, has_layer = valid["plain_pv_kwh_m2_aperture"], valid["has_layer"]
    has_sink = (valid["sink_only_kwh_m2_aperture"] - reference).abs() > 1e-9
    builds = []
    for prefix, exists, part, extra_cost in (
        (REFERENCE, True, "", float("nan")),
        (SINK_ONLY, has_sink, "heat sink", valid["sink_cost_per_extra_kwh"]),
        (HYBRID, has_layer, "TE layer", valid["layer_cost_per_extra_kwh"]),
    ):
        kwh = valid[f"{prefix or 'net_'}kwh_m2_aperture"]
        rows = valid[["site", "design", "variant"]].assign(
            prefix=prefix,
            is_design={REFERENCE: ~(has_sink | has_layer), SINK_ONLY: ~has_layer}.get(prefix, True),
            part=part,
            kwh=kwh,
            lcoe=valid[f"{prefix}cost_per_kwh"],
            extra_cost=extra_cost,
            over_reference=share(kwh - reference, reference).where(valid["plain_pv_valid"]),
            sink_factor=valid["sink.effectiveness"].where(has_sink & (prefix != REFERENCE)),
        )
        builds.append(rows[exists & valid[f"{prefix}recommendable"]])
    silicon = valid.dropna(subset=f"{FLAT_SILICON}cost_per_kwh")
    builds.append(
        silicon[["site", "design", "variant"]].assign(
            prefix=FLAT_SILICON,
            kwh=silicon[f"{FLAT_SILICON}kwh_m2_aperture"],
            lcoe=silicon[f"{FLAT_SILICON}cost_per_kwh"],
        )
    )
    position = {site: place for place, site in enumerate(valid.sort_index()["site"].unique())}
    return pd.concat(builds).sort_values(
        "site", key=lambda sites: sites.map(position), kind="stable", ignore_index=True
    )


def _winners(builds: pd.DataFrame, scores: pd.Series) -> tuple[list[tuple[str, pd.DataFrame]], str]:
    """Return the builds with the lowest score at the most sites, and name the sites of the rest."""
    best = builds.loc[scores.groupby(builds["site"], sort=False).idxmin()]
    names = pd.Series([_build_name(row) for _, row in best.iterrows()], best.index)
    groups = [(str(name), rows) for name, rows in best.groupby(names, sort=False)]
    groups.sort(key=lambda group: -len(group[1]))
    other_sites = [site for _, rows in groups[_MOST_GROUPS:] for site in rows["site"]]
    return groups[:_MOST_GROUPS], some_names(other_sites, "sites") if other_sites else ""


def _build_name(build: pd.Series) -> str:
    design, variant = build["design"], build["variant"]
    if build["prefix"] == FLAT_SILICON:
        return "a flat silicon module"
    if build["prefix"] == HYBRID:
        return f"the hybrid {design_label(design, variant)}"
    if build["prefix"] == SINK_ONLY:
        name = design_label(design, variant, "te.")
        return name if build["is_design"] else f"PV with the heat sink of {name} and no TE layer"
    name = design_label(design, variant, "te.", "sink.")
    if build["is_design"]:
        return f"the reference PV module, {name}"
    return f"the PV module of {name} with no TE layer or heat sink"


def design_label(design: str, variant: str, *left_out: str) -> str:
    """Name a design with its variant's values, less those whose keys start with `left_out`."""
    values = [each for each in re.split(r" (?=\w+\.[\w.]+=)", variant) if each]
    kept = [each for each in values if not each.startswith(left_out)]
    return f"{design} ({', '.join(kept)})" if kept else design


def _places(rows: pd.DataFrame, everywhere: pd.DataFrame) -> str:
    is_all = 1 < len(rows) == everywhere["site"].nunique()
    return "every site" if is_all else some_names(rows["site"], "sites")

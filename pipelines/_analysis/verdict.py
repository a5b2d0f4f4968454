"""The answer in plain sentences, from the rows of `mean_years`."""

from collections.abc import Iterable, Iterator

import pandas as pd

NEGLIGIBLE = 0.01  # of the yield: less than a yearly figure's own uncertainty
HEAVY_LOSS = 0.01  # of the yield
_MOST_NAMED, _MOST_GROUPS = 5, 3


def what_to_build(rows: pd.DataFrame) -> Iterator[str]:
    """Only whole years of real hardware are ranked."""
    if rows["partial"].all():
        yield "The weather covers only part of a year, so these are not yearly figures."
    builds = _builds(rows[~rows["partial"] & ~rows["upper_bound"]])
    if builds["name"].nunique() < 2:
        return
    best = builds.loc[builds.groupby("site", sort=False)["kwh"].idxmax()]
    for name, part in _largest_groups(best):
        sentence = f"Most energy at {_places(part, builds)}: {name}, "
        sentence += f"{_span(part['kwh'], '.0f')} kWh/m² a year"
        if part["over_plain"].any():
            uncooled = ", uncooled under the same concentrator" * bool(part["concentrates"].any())
            sentence += f" ({percents(part['over_plain'])} on the plain module{uncooled})"
        if len(extra := part["extra"].dropna()):
            sentence += (
                f". Each extra kWh from that {part['part'].iloc[0]} costs {_span(extra, '.2g')}"
            )
        yield f"{sentence}." + " It runs too hot at times." * bool(part["too_hot"].any())
    if (priced := builds.dropna(subset="cost")).empty:
        return
    cheapest = priced.loc[priced.groupby("site", sort=False)["cost"].idxmin()]
    for name, part in _largest_groups(cheapest):
        sentence = f"Cheapest energy at {_places(part, builds)}: {name}, "
        yield f"{sentence}{_span(part['cost'], '.2g')} per kWh."


def _builds(rows: pd.DataFrame) -> pd.DataFrame:
    """Each design's plain module, its sink alone and itself. Of equals, the simpler comes first."""
    found = []
    for row in rows.sort_values("has_layer", kind="stable").itertuples():
        plain, sink_only = row.plain_pv_kwh_m2_aperture, row.sink_only_kwh_m2_aperture
        has_sink = abs(sink_only - plain) > 1e-9
        is_plain = not (has_sink or row.has_layer)
        name = f"the plain module {'' if is_plain else 'of '}{row.design}"
        kinds = [("plain", name, plain, row.plain_pv_cost_per_kwh, None)]
        if has_sink:
            name = (
                f"the heat sink of {row.design} without its layer" if row.has_layer else row.design
            )
            kinds.append(
                ("sink", name, sink_only, row.sink_only_cost_per_kwh, row.sink_cost_per_extra_kwh)
            )
        if row.has_layer:
            own = row.net_kwh_m2_aperture, row.cost_per_kwh, row.layer_cost_per_extra_kwh
            kinds.append(("layer", f"the hybrid {row.design}", *own))
        for part, name, kwh, cost, extra in kinds:
            is_itself = part == kinds[-1][0]
            found.append(
                (
                    row.site,
                    part,
                    name,
                    round(kwh, 6),
                    cost,
                    extra,
                    kwh / (plain or 1) - 1,
                    is_itself and row.hours_over_limit > 0,
                    row.net_kwh_m2 != row.net_kwh_m2_aperture,
                )
            )
    columns = [
        "site",
        "part",
        "name",
        "kwh",
        "cost",
        "extra",
        "over_plain",
        "too_hot",
        "concentrates",
    ]
    builds = pd.DataFrame(found, columns=columns).astype({"cost": float, "extra": float})
    place = {site: position for position, site in enumerate(rows["site"].unique())}
    return builds.round({"cost": 9}).sort_values(
        "site", key=lambda sites: sites.map(place), kind="stable"
    )


def _largest_groups(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    groups = [(str(name), part) for name, part in rows.groupby("name", sort=False)]
    return sorted(groups, key=lambda group: -len(group[1]))[:_MOST_GROUPS]


def _places(part: pd.DataFrame, everywhere: pd.DataFrame) -> str:
    return (
        "every site"
        if 1 < len(part) == everywhere["site"].nunique()
        else listed(part["site"], "sites")
    )


def about_layers(rows: pd.DataFrame) -> Iterator[str]:
    """A sentence for each finding. Without whole years, the hours there are must do."""
    rows = rows if rows["partial"].all() else rows[~rows["partial"]]
    hybrids = rows[rows["has_layer"]]
    findings = {name: _finding(part) for name, part in hybrids.groupby("design", sort=False)}
    for finding, part in hybrids.groupby(hybrids["design"].map(findings), sort=False):
        own, at_best = part["gain_over_sink"].fillna(0), part["gain_at_best_current"].dropna()
        sentence = f"{listed(part['design'], 'designs')}: {finding}, "
        sentence += f"{percents(own)} of the sink alone's yield"
        if own.min() < -HEAVY_LOSS and len(at_best):
            sentence += f"; at its best current the same hardware would give {percents(at_best)}"
        if len(worse := part["gain_over_plain"][(own > 0) & (part["gain_over_plain"] < 0)]):
            sentence += f"; but the plain module yields more ({percents(worse)} on it)"
        yield f"{sentence}."


def _finding(rows: pd.DataFrame) -> str:
    own = rows["gain_over_sink"].fillna(0)
    if own.max() < 0:
        cools = rows["te_consumed_kwh_m2"].any() or rows["gain_at_best_current"].notna().any()
        finding = "cooling does not pay" if cools else "the layer costs more than it makes"
    elif own.max() < NEGLIGIBLE:
        finding = "the layer adds almost nothing"
    else:
        finding = "the layer adds energy" + " in some cases only" * bool(own.min() < NEGLIGIBLE)
    return finding + " (an upper bound)" * bool(rows["upper_bound"].any())


def worth(rows: pd.DataFrame, economics: str) -> list[str]:
    """Of the rows of `compare`, where some layer is worth anything."""
    priced = rows[~rows["upper_bound"] & (rows["break_even_per_m2"] > 0)]
    if priced.empty:
        return []
    best = priced.loc[priced["break_even_per_m2"].idxmax()]
    return [
        f"At {economics}, the best layer ({best['design']} at {best['site']}) breaks even only if "
        f"it costs less than {best['break_even_per_m2']:.2f} per m²."
    ]


def weather_cautions(rows: pd.DataFrame) -> list[str]:
    sites = rows.drop_duplicates("site").set_index("site")["weather_source"]
    synthetic, estimated = (
        sites.index[sites.str.contains(word)] for word in ("synthetic", "estimated")
    )
    if synthetic.empty:
        return []
    sentence = "The weather" + f" of {listed(synthetic, 'sites')}" * (len(synthetic) < len(sites))
    sentence += " is synthetic, from monthly means"
    if len(estimated):
        sentence += f", and the irradiation of {listed(estimated, 'sites')} is an estimate"
    return [f"{sentence}."]


def listed(names: Iterable[str], plural: str) -> str:
    *most, last = unique = list(dict.fromkeys(names))
    if len(unique) > _MOST_NAMED:
        return f"{len(unique)} {plural}"
    return f"{', '.join(most)} and {last}" if most else last


def percent(fraction: float) -> str:
    """With its sign, and no more digits than the model earns."""
    size = abs(100 * fraction)
    return f"{100 * fraction:+.{0 if size >= 9.95 else 1 if size >= 0.095 else 2}f}"


def percents(fractions: pd.Series) -> str:
    return " to ".join(dict.fromkeys(map(percent, (fractions.min(), fractions.max())))) + " %"


def energy(kwh: float) -> str:
    return f"{kwh:.0f}" if abs(kwh) >= 99.5 else f"{kwh:.3g}"


def _span(values: pd.Series, layout: str) -> str:
    ends = (f"{float(format(end, layout)):g}" for end in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))

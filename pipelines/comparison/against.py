"""Which case each is set against, where a study or its reader names a design for that."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pipelines.comparison.mean_years import group_numbers, taken
from pipelines.findings.finding import variant_values
from pipelines.money.builds import AGAINST, has_against
from pipelines.simulation.sums import Indices
from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt, refused
from pvte_core import Design
from pvte_core.design.case_identity import used_values
from pvte_core.design.derived import cell_technology
from pvte_core.results.step_columns import Columns

# Keys whose change has a price among the parts, or costs nothing.
_PRICED = (
    *("te.", "sink.", "pcm.", "cover.", "splitter.", "absorber.", "thermal."),
    *("mount.tilt", "mount.azimuth", "mount.tracking", "mount.max_angle", "mount.backtrack"),
    *("mount.ground_coverage", "mount.row_shading", "optics.concentration"),
    *("system.size_", "system.dc_ac_ratio", "pv.area", "pv.band_gap", "surfaces.fin_convection"),
)


def with_rivals(cases: Columns) -> Columns:
    """Add the columns of the case that each is set `against`.

    That is the named design's variant with the same swept values, or else its best, at the same
    site and in the same weather. Without one, the rival counts as not valid.
    """
    if not cases["against"].any():
        return cases
    rows = _rival_rows(cases)
    rivals = taken(cases, np.where(rows < 0, np.arange(len(rows)), rows))
    rivals["valid"] = rivals["valid"] & (rows >= 0)
    del rivals["against"]
    has_other_prices = rivals["currency"] != cases["currency"]
    has_foreign_quote = has_other_prices & ~np.isnan(rivals["addon_quote"])
    return (
        cases
        | {AGAINST + name: values for name, values in rivals.items()}
        | {
            "rival_row": rows,
            "is_unpriced": cases["is_unpriced"] | rivals["is_unpriced"] | has_foreign_quote,
        }
    )


def _rival_rows(cases: Columns) -> Indices:
    by_variant: dict[tuple[object, ...], int] = {}
    best: dict[tuple[str, str, str], int] = {}
    places = list(zip(cases["site"], cases["weather_hash"], strict=True))
    for row in np.flatnonzero(
        np.isin(cases["design"], list(set(cases["against"]) - {None}))
    ).tolist():
        design = *places[row], cases["design"][row]
        by_variant[*design, *variant_values(cases["variant"][row]).items()] = row
        if cases["is_best"][row]:
            best[design] = row
    rows = np.full(len(places), -1)
    for row, (place, against) in enumerate(zip(places, cases["against"], strict=True)):
        design = *place, against
        if design in best:
            swept = variant_values(cases["variant"][best[design]])
            own = variant_values(cases["variant"][row])
            same = {key: own.get(key, value) for key, value in swept.items()}
            rows[row] = by_variant.get((*design, *same.items()), best[design])
    return rows


def with_rival_years(years: Columns, cases: Columns) -> Columns:
    """Give each year the columns of its rival in that same year."""
    if not has_against(cases):
        return years
    case = group_numbers(years)
    position = {key: row for row, key in enumerate(zip(case, years["year"], strict=True))}
    keys = zip(cases["rival_row"][case], years["year"], strict=True)
    rows = np.array([position.get(key, -1) for key in keys], dtype=np.intp)
    rivals = taken(years, rows)
    rivals["valid"] = cases[f"{AGAINST}valid"][case] & (rows >= 0)
    return years | {AGAINST + name: values for name, values in rivals.items()}


def missing_rivals(best: Columns) -> Iterator[Doubt]:
    if not has_against(best):
        return
    for row in np.flatnonzero(best["against"].astype(bool) & (best["rival_row"] < 0)):
        text = (
            f"There is no case of {best['against'][row]} in the same weather to set it against. "
            "Run the two designs together."
        )
        doubt = refused("missing_rival", text, "against")
        yield replace(doubt, sites=(best["site"][row],), designs=(best["design"][row],))


def unpriced_differences(cases: Columns, studies: Mapping[str, Plan]) -> Columns:
    """List for each case the keys that set it apart from its rival, and that no part prices."""
    found: dict[tuple[Design | None, Design | None], tuple[str, ...]] = {}
    keys = np.fromiter([()] * len(cases["site"]), dtype=object)
    for row in np.flatnonzero(cases["against"].astype(bool)):
        site = cases["site"][row]
        own = studies[cases["run_id"][row]].design_at(site, cases["design"][row])
        other = studies[cases[f"{AGAINST}run_id"][row]].design_at(site, cases["against"][row])
        if (own, other) not in found:
            found[own, other] = _unpriced_keys(own, other) if own and other else ()
        keys[row] = found[own, other]
    return {"unpriced_keys": keys}


def _unpriced_keys(design: Design, other: Design) -> tuple[str, ...]:
    priced = list(_PRICED)
    if cell_technology(design) != cell_technology(other):
        priced.append("pv.")
    if design.optics.concentration != other.optics.concentration:
        priced.append("optics.efficiency")
    own, others = used_values(design), used_values(other)
    differing = (key for key in own | others if own.get(key) != others.get(key))
    return tuple(key for key in differing if not key.startswith(tuple(priced)))

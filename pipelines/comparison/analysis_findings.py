"""The findings of an optimisation, a threshold or an uncertainty analysis."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipelines.findings import analyses
from pipelines.findings.finding import Finding
from pipelines.findings.optimum import Optimum
from pipelines.money.capex import or_none
from pipelines.study.analysis_settings import ZT
from pipelines.study.plan import Plan
from pvte_common.number_formats import Span
from pvte_core import load_design
from pvte_core.design.catalogue import bundled_materials, catalogue
from pvte_core.physics.constants import RATING_TEMPERATURE

Mounts = Mapping[str, str]  # each design's `mount.tracking`
_MOST_DRIVERS = 3
_LEAST_SHARE = 0.05
_SURE = 0.9
_CELLS_NAMED = "PERC", "HJT", "perovskite", "a-Si"


def mounts_in(study: Plan) -> Mounts:
    return {name: design.mount.tracking for name, design in study.designs.items()}


def of_optima(optima: Iterable[Optimum], study: Plan) -> Iterator[Finding]:
    for best in optima:
        if not best.valid:
            yield analyses.NoValidCase(best.site, best.design, str(best.exclusion_reason))
            continue
        design = study.designs[best.design]
        lcoe_ratio = None
        if best.cost_per_kwh and best.flat_silicon_cost_per_kwh and study.objective != "npv":
            lcoe_ratio = best.cost_per_kwh / best.flat_silicon_cost_per_kwh
        yield analyses.BestTrial(
            site=best.site,
            design=best.design,
            objective=study.objective,
            has_layer=design.te.converts,
            no_layer_is_best=best.no_layer_is_best,
            te_gain_kwh_m2=best.te_gain_kwh_m2,
            gain_over_sink=or_none(best.gain_over_sink),
            gain_over_flat_silicon=best.gain_over_flat_silicon,
            mount=design.mount.tracking,
            lcoe_over_flat_silicon=lcoe_ratio if lcoe_ratio and lcoe_ratio > 0 else None,
            on_bounds=best.on_bounds,
            limited_by=best.limited_by,
            reservation=None if best.recommendable else best.exclusion_reason,
        )


def of_thresholds(rows: pd.DataFrame, mounts: Mounts) -> Iterator[Finding]:
    """Tell the frontier of ZT against the cell by its cells, and any other by its two ends."""
    asked = ["site", "design", "key", "other_key", "criterion", "legs_optimized"]
    has_frontier = False
    for _, part in rows.groupby(asked, sort=False, dropna=False):
        first = next(part.itertuples())
        if part["valid"].isna().all():
            yield analyses.UncheckedAnalysis(first.site, first.design, first.run_id)
        elif not part["valid"].eq(True).any():
            yield analyses.NoValidCase(first.site, first.design, first.exclusion_reason)
        else:
            found = _threshold(part, mounts)
            has_frontier = has_frontier or bool(found.zt_by_cell or found.zt_above_by_cell)
            yield found
    if has_frontier:
        materials = bundled_values(ZT)
        best = max(materials, key=materials.__getitem__)
        yield analyses.BestMaterial(best, materials[best])


def _threshold(rows: pd.DataFrame, mounts: Mounts) -> analyses.Threshold:
    first = next(rows.itertuples())
    valid = list(rows[rows["valid"].eq(True)].itertuples())
    other_key = None if pd.isna(first.other_key) else first.other_key
    if other_key and len(valid) > 2:
        valid = [valid[0], valid[-1]]
    is_by_cell = (first.key, other_key) == (ZT, COEFFICIENT)
    zt_by_cell, zt_above_by_cell = _zt_by_cell(rows) if is_by_cell else ({}, {})
    over_silicon = Span.if_known(rows["gain_over_flat_silicon"].dropna())
    if first.criterion == "silicon" and rows["value"].notna().any():
        over_silicon = None  # it is zero at such a threshold
    return analyses.Threshold(
        site=first.site,
        design=first.design,
        key=first.key,
        other_key=other_key,
        criterion=first.criterion,
        crossings=tuple(map(_crossing, valid)),
        zt_by_cell=zt_by_cell,
        zt_above_by_cell=zt_above_by_cell,
        highest_value=float(rows["high"].min()),
        gain_over_flat_silicon=over_silicon,
        mount=mounts.get(first.design),
        legs_optimized=bool(first.legs_optimized),
        reservation=_reservation(rows, is_frontier=bool(zt_by_cell or zt_above_by_cell)),
    )


def _crossing(row: Any) -> analyses.Crossing:
    beats_reference = bool(pd.notna(row.beats_plain) and row.beats_plain)
    value = or_none(row.value)
    other_value = or_none(row.other_value)
    return analyses.Crossing(row.holds, value, row.low, row.high, beats_reference, other_value)


def _reservation(rows: pd.DataFrame, is_frontier: bool) -> str | None:
    """Say why values were excluded. A frontier of ZT says by itself that it passes what exists."""
    by_kind: dict[str, str] = {}
    for exclusions in rows["exclusions"]:
        for kind, sentence in exclusions.items():
            by_kind.setdefault(kind, sentence)  # the hours of overheating differ in each row
    if is_frontier:
        by_kind.pop(ZT, None)
    return " ".join(by_kind.values()) or None


def _zt_by_cell(rows: pd.DataFrame) -> tuple[dict[str, float | None], dict[str, float]]:
    """Return the ZT that each cell needs, and a lower bound where only that is known."""
    cells = bundled_values(COEFFICIENT)
    high = rows["high"].min()  # a scan ends early where its highest values have no solution
    least = rows[rows["holds"] != "below"].drop_duplicates("other_value")
    across = least["other_value"].to_numpy()
    needed = least["value"].fillna(least["low"].where(least["holds"] == "everywhere", np.inf))
    needed = needed.where(least["valid"].eq(True), np.inf).to_numpy()
    found: dict[str, float | None] = {}
    lower_bounds = {}
    for cell in _CELLS_NAMED:
        below = needed[across <= cells[cell]]
        above = needed[across >= cells[cell]]
        if not (len(below) and len(above)):
            continue
        easier, harder = sorted((float(below[-1]), float(above[0])))
        if easier >= high:
            found[cell] = None
        elif np.isinf(harder):  # the frontier leaves the range somewhere between the two
            lower_bounds[cell] = easier
        else:
            found[cell] = float(np.exp(np.interp(cells[cell], across, np.log(needed))))
    return found, lower_bounds


def of_uncertainties(rows: pd.DataFrame, mounts: Mounts) -> Iterator[Finding]:
    for row in rows.itertuples():
        if pd.isna(row.valid):
            yield analyses.UncheckedAnalysis(row.site, row.design, row.run_id)
        elif not row.valid_share:
            yield analyses.NoValidCase(row.site, row.design, row.exclusion_reason)
        else:
            has_layer = pd.notna(row.probability_of_gain)
            yield analyses.Uncertainty(
                site=row.site,
                design=row.design,
                answer=_is_worth_building(row) if has_layer else None,
                samples=int(row.samples),
                probability_of_gain=or_none(row.probability_of_gain),
                probability_of_paying=or_none(row.probability_of_paying),
                gain_drivers=_drivers(row.sensitivity) if has_layer else {},
                gain_over_flat_silicon=or_none(row.gain_over_flat_silicon),
                mount=mounts.get(row.design),
                ac_p50=row.ac_p50,
                ac_p90=row.ac_p90,
                ac_drivers=_drivers(row.ac_sensitivity),
                invalid_share=1 - row.valid_share,
                reservation=None if row.recommendable else row.exclusion_reason,
            )


def _is_worth_building(row: Any) -> Any:
    gains = row.probability_of_gain
    pays = row.probability_of_paying
    if pd.isna(pays):
        return "no" if gains <= 1 - _SURE else "unpriced"
    if pays >= _SURE and gains >= _SURE and row.recommendable:
        return "silicon" if row.gain_over_flat_silicon < 0 else "yes"
    if pays <= 1 - _SURE:
        return "no" if gains <= 1 - _SURE else "gains_only"
    return "uncertain"


def _drivers(shares: dict[str, float]) -> dict[str, float]:
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_DRIVERS]
    return {key: shares[key] for key in ranked if shares[key] >= _LEAST_SHARE}


COEFFICIENT, Z = "pv.temperature_coefficient", "te.figure_of_merit"


def bundled_values(key: str) -> dict[str, float]:
    """Return the bundled cells' or materials' values of a parameter, if they have any."""
    if key == COEFFICIENT:
        cells = catalogue("cells")  # Monedero's CdTe is no real module
        return {name: c["temperature_coefficient"] for name, c in cells.items() if name != "CdTe"}
    if key not in (ZT, Z):
        return {}
    scale = 1 if key == ZT else 1 / RATING_TEMPERATURE
    return {
        name: scale * load_design("teg", {"te.material": name}).te.figure_of_merit_zt()
        for name, material in bundled_materials().items()
        if "fit" in material or {"p", "n"} <= material.keys()
    }

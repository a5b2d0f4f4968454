"""What an optimisation, a threshold or an uncertainty analysis found, in sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipelines._analysis.conclusions import NEGLIGIBLE
from pipelines._analysis.frontier_points import COEFFICIENT, bundled_values
from pipelines._analysis.number_formats import (
    against_flat_silicon,
    energy,
    percent,
    rounded,
    some_names,
)
from pipelines._analysis.optimum import Optimum
from pipelines._study.analysis_settings import ZT

CRITERIA = {
    "gain": "gains energy",
    "pays": "has a positive NPV",
    "silicon": "makes the design yield more than flat silicon",
}
_MOST_DRIVERS, _LEAST_SHARE, _SURE = 3, 0.05, 0.9
_CELLS_NAMED = "PERC", "HJT", "perovskite", "a-Si"
_NONE_VALID = "No case is valid, so there is no conclusion."


def about_optimum(best: Optimum, objective: str, has_layer: bool) -> str:
    if not best.valid:
        return f"{best.design} at {best.site}: {_NONE_VALID} {best.exclusion_reason}"
    sentences = [f"{best.design} at {best.site}:"]
    if has_layer:
        sentences.append(_about_best_layer(best, objective))
    if (over := best.gain_over_flat_silicon) is not None:
        sentences.append(f"The best trial {against_flat_silicon(over)}.")
        if best.cost_per_kwh and best.flat_silicon_cost_per_kwh:
            ratio = best.cost_per_kwh / best.flat_silicon_cost_per_kwh
            sentences.append(f"Its LCOE is {rounded(ratio, '.2g')} times that module's.")
    if best.on_bounds:
        ends = " and ".join(f"the {side} bound of {key}" for key, side in best.on_bounds.items())
        sentences.append(f"The best trial lies on {ends}.")
    else:
        sentences.append("The best trial lies within the bounds.")
    if not best.recommendable:
        sentences.append(f"No trial can be recommended. {best.exclusion_reason}")
    return " ".join(sentences)


def _about_best_layer(best: Optimum, objective: str) -> str:
    if best.no_layer_is_best:
        why = "has no higher an LCOE" if objective == "cost" else "yields no less"
        return f"The best design has no TE layer at all: PV with the heat sink only {why}."
    if np.isnan(best.gain_over_sink):
        return f"The best TE layer adds {energy(best.te_gain_kwh_m2)} kWh/m² of cell a year."
    gain = f"{percent(best.gain_over_sink)} % against PV with the heat sink only"
    if best.gain_over_sink < NEGLIGIBLE:
        return f"Even the best TE layer adds almost nothing: {gain}."
    return f"The best TE layer adds energy: {gain}."


def about_thresholds(rows: pd.DataFrame) -> Iterator[str]:
    """Tell the frontier of ZT against the cell by its cells, and any other by its two ends."""
    asked = ["site", "design", "key", "other_key", "criterion", "legs_optimized"]
    has_frontier = False
    for _, part in rows.groupby(asked, sort=False, dropna=False):
        first = next(part.itertuples())
        if part["valid"].isna().all():
            yield _unchecked(first)
            continue
        if not (valid := list(part[part["valid"].eq(True)].itertuples())):
            told = f"{_NONE_VALID} {first.exclusion_reason}"
        elif (first.key, first.other_key) == (ZT, COEFFICIENT) and (needs := _zt_by_cell(part)):
            told, has_frontier = needs, True
        elif pd.isna(first.other_key):
            told = " ".join(_threshold(row, "The") for row in valid)
        else:
            ends = valid[0], *valid[1:][-1:]
            told = " ".join(
                _threshold(e, f"At {e.other_key} = {e.other_value:.3g} the") for e in ends
            )
        over, is_found = part["gain_over_flat_silicon"].dropna(), part["value"].notna().any()
        if valid and len(over) and not (is_found and first.criterion == "silicon"):
            where = "There" if is_found else "At best"
            told += f" {where} the design {against_flat_silicon(over)}."
        if valid and first.legs_optimized:
            told += " The legs have their best length and fill factor at each value."
        if valid and (reasons := " ".join(_reservations(part, has_frontier))):
            told += f" Not every value can be recommended. {reasons}"
        yield f"{first.design} at {first.site}: {told}"
    if has_frontier:
        materials = bundled_values(ZT)
        best = max(materials, key=materials.__getitem__)
        yield (
            "Only the temperature coefficient of each type of PV cell is counted. The best bundled "
            f"material, {best}, has a ZT of {materials[best]:.1f} at 25 °C."
        )


def _reservations(rows: pd.DataFrame, is_frontier: bool) -> Iterator[str]:
    """List why values were excluded. A frontier of ZT says by itself that it passes what exists."""
    sentences = rows["exclusion_reason"].dropna().map(lambda text: text.split(". ")).explode()
    reasons = (f"{sentence.rstrip('.')}." for sentence in sentences)
    return (r for r in dict.fromkeys(reasons) if not (is_frontier and r.startswith("ZT")))


def _threshold(row: Any, opening: str) -> str:
    claim = f"{opening} TE layer {CRITERIA[row.criterion]}"
    key = "the material's ZT" if row.key == ZT else row.key
    if pd.isna(row.value):
        any_or_no = "every" if row.holds == "everywhere" else "no"
        return f"{claim} at {any_or_no} value of {key} from {row.low:g} to {row.high:g}."
    claim = f"{claim} only with {key} {row.holds} {row.value:.3g}"
    return (
        f"{claim}." if row.beats_plain else f"{claim}, where the reference PV module yields more."
    )


def _zt_by_cell(rows: pd.DataFrame) -> str:
    cells = bundled_values(COEFFICIENT)
    high = rows["high"].min()  # a scan ends early where its highest values have no solution
    least = rows[rows["holds"] != "below"].drop_duplicates("other_value")
    across = least["other_value"]
    needed = least["value"].fillna(least["low"].where(least["holds"] == "everywhere", np.inf))
    needed = needed.where(least["valid"].eq(True), np.inf)
    needs = []
    for cell in (cell for cell in _CELLS_NAMED if across.min() <= cells[cell] <= across.max()):
        with np.errstate(invalid="ignore"):
            zt = np.exp(np.interp(cells[cell], across, np.log(needed)))
        needs.append(f"{zt:.2g} with {cell}" if zt < high else f"over {high:g} with {cell}")
    does = CRITERIA[rows["criterion"].iloc[0]]
    return f"The TE layer {does} once its ZT is {some_names(needs, 'cells')}." if needs else ""


def probability(share: float, samples: int) -> str:
    """Write a probability, no more certain than so many samples can make it."""
    least = max(1, -(-300 // (2 * samples)))  # per cent, by the rule of three
    if share in (0, 1):
        return f"over {100 - least} %" if share else f"under {least} %"
    return f"{min(max(100 * share, 1), 99):.0f} %"


def about_uncertainties(rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.itertuples():
        if pd.isna(row.valid):
            yield _unchecked(row)
        elif not row.valid_share:
            yield f"{row.design} at {row.site}: {_NONE_VALID} {row.exclusion_reason}"
        else:
            yield f"{row.design} at {row.site}: {' '.join(_uncertainty(row))}"


def _uncertainty(row: Any) -> Iterator[str]:
    if pd.notna(row.probability_of_gain):
        gains = probability(row.probability_of_gain, row.samples)
        pays = probability(row.probability_of_paying, row.samples)
        yield _is_worth_building(row)
        yield f"The probability that it gains energy is {gains}."
        yield f"The probability that its net present value (NPV) is positive is {pays}."
        if drivers := _drivers(row.sensitivity):
            yield f"The net TE gain depends most on {drivers}."
    if pd.notna(row.gain_over_flat_silicon):
        yield f"In the median sample the design {against_flat_silicon(row.gain_over_flat_silicon)}."
    p50, p90 = energy(row.ac_p50), energy(row.ac_p90)
    yield f"The AC energy has a P50 of {p50} and a P90 of {p90} kWh/m²."
    if drivers := _drivers(row.ac_sensitivity):
        yield f"That depends most on {drivers}."
    if not row.valid:
        yield (
            f"{max(100 * (1 - row.valid_share), 1):.0f} % of the samples are not valid, and count "
            f"as failures. {row.exclusion_reason}"
        )
    elif not row.recommendable:
        yield f"Some samples cannot be recommended. {row.exclusion_reason}"


def _is_worth_building(row: Any) -> str:
    gains, pays = row.probability_of_gain, row.probability_of_paying
    if pays >= _SURE and gains >= _SURE and row.recommendable:
        if row.gain_over_flat_silicon < 0:
            return "The TE layer pays on this design, but flat silicon yields more."
        return "The TE layer is worth building."
    if gains <= 1 - _SURE and pays <= 1 - _SURE:
        return "The TE layer is not worth building."
    if pays <= 1 - _SURE:
        return "The TE layer may gain energy, but it does not pay for itself."
    return "Whether the TE layer is worth building is uncertain."


def _drivers(shares: dict[str, float]) -> str:
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_DRIVERS]
    named = [f"{k} ({100 * shares[k]:.0f} %)" for k in ranked if shares[k] >= _LEAST_SHARE]
    return some_names(named, "inputs") if named else ""


def _unchecked(row: Any) -> str:
    return (
        f"{row.design} at {row.site}: An older pvte stored this analysis without checking that its "
        f"cases are valid. `pvte rerun {row.run_id}` repeats it."
    )

"""Which cases a conclusion may rest on. Every command takes its answer from `judge`.

A case is valid when it covers a whole year, is hardware that needs no outside source of cold, and
stays within its temperature limits, or the cell only just fails to. Only valid cases are ranked,
priced or counted as a success. A valid case is also recommendable unless it passes a limit, or lies
beyond its models or beyond known hardware.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pvte_core import Design
from pvte_core.design.hardware_limits import beyond_demonstrated, why_unbuildable

PARTIAL_YEAR = "The weather covers only part of a year."
MOST_OUT_OF_RANGE = 0.1  # of the sunlit hours
HOURS_IN_A_YEAR = 8760
# Modules on hot roofs do this, and last. Their limit is that of a type test, and no cliff.
_MOST_EXCESS_K = 10.0
_MOST_HOURS_IN_EXCESS = 0.02 * HOURS_IN_A_YEAR
_TRACE_OF_HEAT = 0.005  # of the absorbed sunlight
_HEATED_FOR_FREE = (
    "The water heats the module, and that heat is not paid for. Set sink.pump_control = gain."
)
_COLD_FOR_FREE = (
    "The water comes in colder than the air, so it needs a chiller or another outside source of "
    "cold, whose energy and cost are not counted. If its heat is used, set economics.heat_price."
)
_COOLED_FOR_FREE = (
    "Nothing is counted for cooling the water back to sink.inlet_temperature. If its heat is used, "
    "set economics.heat_price. For a dry cooler, set sink.inlet_temperature = auto."
)
_EXTRAPOLATED = (
    f"Over {100 * MOST_OUT_OF_RANGE:g} % of the sunlit hours lie outside a model's range."
)


class Overheating(NamedTuple):
    """For how long a part is above its limit, and how hot it gets."""

    hours: float  # in a year; infinite stands for "throughout" or "for an unknown time"
    highest_c: float = math.nan


WITHIN_LIMIT = Overheating(0.0)


class Evidence(NamedTuple):
    """What is known of a case over all its weather."""

    has_whole_year: bool
    hours_out_of_range: float
    sunlit_hours: float
    temp_air_max_c: float  # in sunlit hours
    cell: Overheating = WITHIN_LIMIT
    te_layer: Overheating = WITHIN_LIMIT
    absorber: Overheating = WITHIN_LIMIT
    heat_brought_in: float = 0.0  # by water, as a share of the absorbed sunlight
    heat_is_used: bool = False  # cold water is then the demand, and no free cooling


class Validity(NamedTuple):
    valid: bool
    exclusions: Mapping[str, str]  # by kind: why it is not valid, or else not recommendable
    cell: Overheating = WITHIN_LIMIT

    @property
    def recommendable(self) -> bool:
        return self.valid and not self.exclusions

    @property
    def exclusion_reason(self) -> str | None:
        return " ".join(self.exclusions.values()) or None

    def columns(self) -> dict[str, Any]:
        names = "valid", "recommendable", "exclusion_reason"
        return {name: getattr(self, name) for name in names}


def judge(design: Design, evidence: Evidence) -> Validity:
    faults = dict(_faults(design, evidence))
    if faults:
        return Validity(False, faults, evidence.cell)
    return Validity(True, dict(_reservations(design, evidence)), evidence.cell)


def _faults(design: Design, evidence: Evidence) -> Iterator[tuple[str, str]]:
    unbuildable = why_unbuildable(design)
    if unbuildable:
        yield "unbuildable", unbuildable
    supply_c = design.sink.supply_temperature_c
    if supply_c is not None and supply_c < evidence.temp_air_max_c and not evidence.heat_is_used:
        yield "cold_for_free", _COLD_FOR_FREE
    if evidence.heat_brought_in > _TRACE_OF_HEAT:
        yield "heated_for_free", _HEATED_FOR_FREE
    if evidence.cell.hours and not _is_slight(evidence.cell, design):
        yield "hot_cell", _cell_too_hot(design, evidence.cell)
    if evidence.te_layer.hours:
        limit_c = design.te.temperature_limit_c
        yield "hot_te_layer", _too_hot("TE layer", "te", limit_c, evidence.te_layer)
    if evidence.absorber.hours:
        limit_c = design.absorber.max_temperature
        yield "hot_absorber", _too_hot("absorber", "absorber", limit_c, evidence.absorber)
    if not evidence.has_whole_year:
        yield "partial_year", PARTIAL_YEAR


def _reservations(design: Design, evidence: Evidence) -> Iterator[tuple[str, str]]:
    if evidence.cell.hours:
        yield "hot_cell", _cell_too_hot(design, evidence.cell)
    if design.sink.supply_temperature_c is not None and not evidence.heat_is_used:
        yield "cooled_for_free", _COOLED_FOR_FREE
    yield from beyond_demonstrated(design)
    if evidence.hours_out_of_range > MOST_OUT_OF_RANGE * evidence.sunlit_hours:
        yield "out_of_range", _EXTRAPOLATED


def _cell_too_hot(design: Design, cell: Overheating) -> str:
    part = "cell" if design.pv.efficiency else "absorber"
    return _too_hot(part, "pv", design.pv.max_temperature, cell)


def _is_slight(cell: Overheating, design: Design) -> bool:
    excess_k = cell.highest_c - design.pv.max_temperature
    return excess_k <= _MOST_EXCESS_K and cell.hours <= _MOST_HOURS_IN_EXCESS


def _too_hot(part: str, section: str, limit_c: float, found: Overheating) -> str:
    text = f"The {part} exceeds its temperature limit ({section}.max_temperature = {limit_c:g} °C)"
    if math.isfinite(found.hours):
        hours = math.ceil(round(found.hours, 6))
        text += " for 1 hour a year" if hours == 1 else f" for {hours} hours a year"
    if math.isfinite(found.highest_c):
        rounded_up_c = math.ceil(10 * found.highest_c) / 10  # so that it is seen to be over
        text += f", and reaches {rounded_up_c:.1f} °C"
    return f"{text}."


def validity_columns(own: Validity, reference: Validity, sink_only: Validity) -> dict[str, object]:
    """Name the validity of a design and of its two baselines as the table `annual` does."""
    own = _beside(reference, own)
    sink_only = _beside(reference, sink_only)
    return own.columns() | {
        "exclusions": own.exclusions,
        "plain_pv_valid": reference.valid,
        "plain_pv_recommendable": reference.recommendable,
        "sink_only_valid": sink_only.valid,
        "sink_only_recommendable": sink_only.recommendable,
        "cell_hours_over_limit": own.cell.hours,
        "plain_pv_cell_hours_over_limit": reference.cell.hours,
    }


def _beside(reference: Validity, build: Validity) -> Validity:
    """An add-on is not blamed for a heat that it lessens, on a module that may run without it."""
    is_cooler = build.cell.hours <= reference.cell.hours
    is_cooler &= build.cell.highest_c < reference.cell.highest_c
    if not (build.valid and reference.valid and is_cooler):
        return build
    others = {kind: text for kind, text in build.exclusions.items() if kind != "hot_cell"}
    return build._replace(exclusions=others)


_NO_YEAR = Validity(False, {"partial_year": PARTIAL_YEAR}, Overheating(math.nan))
OF_A_PARTIAL_YEAR = validity_columns(_NO_YEAR, _NO_YEAR, _NO_YEAR)  # beside a case's whole years
VALIDITY_COLUMNS = [name for name in OF_A_PARTIAL_YEAR if name != "exclusions"]  # those stored

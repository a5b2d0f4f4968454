"""The view "Vary one": the gain against one parameter, or the NPV against one price."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison
from pipelines.figures.style import label
from pipelines.figures.verdict_charts import npv_against_price
from pipelines.findings.verdict import Verdict
from pipelines.in_memory import evaluate
from pipelines.reports.template import drawn
from pipelines.results import Results
from pipelines.study.economics import values_in_use
from pvte.explore.choices import QUOTE, Choices, Typed, for_the_page
from pvte.explore.fields import Field, every_field
from pvte_common.doubts import labelled
from pvte_common.errors import InputError

_POINTS_OF_A_CURVE = 13
_KELVIN_EITHER_WAY = 25
_TIMES_THE_PRICE = 3
_AGAINST_THE_RIVAL = {  # what stands for the add-on where the reference PV module is no baseline
    "sink_only": {"addon_ac_kwh_m2": "gain", "addon_npv_per_m2": "layer_npv_per_m2"},
    "nothing": {"addon_ac_kwh_m2": "ac_kwh_m2_aperture", "addon_npv_per_m2": "npv_per_m2"},
}
_OF_THE_ARRAY = {
    "addon_ac_kwh_m2": "array_addon_ac_kwh",
    "addon_npv_per_m2": "array_addon_npv",
    "ac_kwh_m2_aperture": "array_ac_kwh",
    "npv_per_m2": "array_npv",
}
GAINS = {
    "addon_ac_kwh_m2": "The add-on's AC energy",
    "addon_npv_per_m2": "The add-on's NPV",
    "gain": "The net TE gain",
}
VARIED_PRICES = (
    QUOTE,
    "economics.price",
    "economics.heat_price",
    "economics.life",
    "economics.discount_rate",
)


def curve(results: Results, choices: Choices, settings: Typed) -> list[Any]:
    key = settings.get("varied", "")
    if key in VARIED_PRICES:
        return _against_a_price(results, choices, every_field()[key])
    if key not in choices.design.keys or not every_field()[key].bounds:
        raise InputError("Choose a parameter of this design.")
    gain = settings["gain"] if settings.get("gain") in GAINS else next(iter(GAINS))
    verdict = _verdict_on(choices.design.base, results)
    if verdict and verdict.rival != "reference":
        gain = _AGAINST_THE_RIVAL[verdict.rival].get(gain, gain)
    return _against_a_parameter(choices, every_field()[key], gain)


def _against_a_parameter(choices: Choices, field: Field, column: str) -> list[Any]:
    design = choices.design.design
    assert design
    present = design.parameters()[field.key]
    alone = {choices.design.base: choices.design.table}
    study = replace(choices.study(), designs=alone, economics=choices.economics)
    swept = evaluate(study=study, sweep={field.key: _around(present, field)})
    if design.system.size_kw or design.system.size_m2:  # as the verdict has it
        column = _OF_THE_ARRAY.get(column, column)
    figure = swept.plot("sweep", column=column)
    warnings = [for_the_page(labelled(doubt)) for doubt in swept.doubts]
    if present is None:
        return [drawn(figure), *warnings]
    _mark(figure, field.in_page_unit(present))
    return [drawn(figure), "The dotted line marks the value in its field.", *warnings]


def _against_a_price(results: Results, choices: Choices, field: Field) -> list[Any]:
    design = choices.design.base
    verdict = _verdict_on(design, results)
    if not verdict or verdict.extra_capex is None:
        raise InputError("This design has no priced add-on, so it has no NPV to draw.")
    if field.key == QUOTE:
        key = f"quotes.{design}"  # so that a pinned design's quote stays its own
        present = verdict.extra_capex
    else:
        key = field.key.removeprefix("economics.")
        present = values_in_use(choices.prices)[key]
    assert field.bounds
    low, high = field.bounds
    high = min(high, _TIMES_THE_PRICE * (present or _usual_value(field, choices)))
    verdicts = {}
    for value in np.linspace(low, high, _POINTS_OF_A_CURVE):
        found = _verdict_on(design, results.repriced({key: float(value)}, is_curve=True))
        assert found
        verdicts[field.in_page_unit(value)] = found
    is_money = field.key.endswith(("quote", "price"))
    unit = f"{label(verdict.currency)} {field.unit.name}" if is_money else field.unit.name
    figure = npv_against_price(results, verdicts, f"{field.label} ({unit})")
    _mark(figure, field.in_page_unit(present))
    return [drawn(figure), "The dotted line marks the value in use."]


def _verdict_on(design: str, results: Comparison) -> Verdict | None:
    return next((each for each in results.verdicts if each.design == design), None)


def _usual_value(field: Field, choices: Choices) -> float:
    """Give the axis a scale where the present value is zero."""
    return float(field.default or choices.prices.price or 1)


def _mark(figure: Figure, position: float) -> None:
    figure.axes[0].axvline(position, color="#777777", linestyle=":")


def _around(value: float | None, field: Field) -> list[float]:
    """Return values on both sides of the present one, within the parameter's range."""
    assert field.bounds
    low, high = field.bounds
    if value is not None and field.unit.name == "°C":
        low = max(low, value - _KELVIN_EITHER_WAY)
        high = min(high, value + _KELVIN_EITHER_WAY)
    elif value and field.unit.name != "°":
        smallest, largest = sorted((value / 4, value * 4))
        low = max(low, smallest)
        high = min(high, largest)
    is_wide = low > 0 and high > 10 * low
    values = (np.geomspace if is_wide else np.linspace)(low, high, _POINTS_OF_A_CURVE)
    return sorted({round(each) if field.is_whole else float(f"{each:.4g}") for each in values})

"""The view "Vary one": a figure of the verdict against one parameter or one price."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pipelines.figures import curve_chart
from pipelines.figures.curve_chart import Point, best_of
from pipelines.figures.style import label, title_for
from pipelines.findings.verdict import Verdict, basis
from pipelines.in_memory import evaluate
from pipelines.money.capex import or_none
from pipelines.reports.template import drawn
from pipelines.results import Results
from pipelines.study.bounds import Bounds
from pipelines.study.economics import values_in_use
from pipelines.study.plan import variant_of
from pipelines.study.quotes import hardware_keys
from pvte.explore.choices import Choices
from pvte.explore.fields import QUOTE, Field, every_field
from pvte_common.doubts import labelled
from pvte_common.errors import InputError, about, raise_refusals
from pvte_common.number_formats import total
from pvte_common.wording import counted, unused_name
from pvte_core import Design
from pvte_core.design.design_doubts import design_doubts

_POINTS = 13
_KELVIN_EITHER_WAY = 15
_USUAL_CELSIUS = 40  # for a temperature that is not set
_TIMES_THE_PRICE = 3
_NO_FIGURE = "It has no such figure against the same baseline."
_QUANTITIES = {
    "extra_ac_kwh": "The add-on's AC energy",
    "npv": "The add-on's NPV",
    "te_gain_kwh_m2_aperture": "The net TE gain, in DC",
    "ac_kwh_m2_aperture": "The whole design's AC energy",
}
VARIED_PRICES = (
    QUOTE,
    *(
        f"economics.{key}"
        for key in ("price", "heat_price", "water_price", "life", "discount_rate")
    ),
)


def quantities_of(design: Design, has_verdict: bool) -> dict[str, str]:
    applies = has_verdict, has_verdict, design.te.converts, True
    return dict(each for each, does in zip(_QUANTITIES.items(), applies, strict=True) if does)


def curve(results: Results, choices: Choices, settings: Mapping[str, str]) -> list[Any]:
    field = every_field().get(settings.get("varied", ""))
    values = choices.design.parameters()
    if not (field and field.bounds and (field.key in VARIED_PRICES or field.key in values)):
        raise InputError("Choose a parameter of this design.")
    name = choices.draft.design
    verdict = next((each for each in results.verdicts if each.design == name), None)
    quantity = "npv" if field.key in VARIED_PRICES else settings.get("gain") or "extra_ac_kwh"
    if quantity not in quantities_of(choices.design, bool(verdict)):
        raise InputError("This design has no such figure. Choose another to show.")
    remarks: list[str] = []
    if field.key in VARIED_PRICES:
        assert verdict
        present = _price_in_use(field, choices, results, verdict)
        usual = (
            field.bounds[0],
            _TIMES_THE_PRICE * (present or field.default or choices.prices.price or 1),
        )
        across = _spread(field, usual, present, settings)
        points = _at_prices(results, verdict, field, across)
    else:
        present = _value_in_use(field.key, values)
        across = _spread(field, _around(present, field), present, settings)
        points, remarks = _of_variants(choices, verdict, field, across, quantity)
    if not points:
        raise InputError(" ".join(["No value in that range gives this figure.", *remarks]))

    unit = results.currency if quantity == "npv" else "kWh a year"
    is_sized = choices.design.system.size_kw or choices.design.system.size_m2
    scope = "on the array" if is_sized else "for each m²"
    if verdict and not field.key.startswith("system.size_"):
        scope = basis(verdict)
    heading = f"{label(name)} at {label(choices.draft.site)}"
    if verdict and verdict.against and quantity in ("extra_ac_kwh", "npv"):
        heading += f", against {label(verdict.against)}"
    x_unit = field.unit.name
    if field.key.endswith(("quote", "price")):
        x_unit = f"{results.currency} {x_unit}"
    figure = curve_chart.curve(
        points,
        None if present is None else field.in_page_unit(present),
        title_for(results, heading),
        label(f"{field.name} ({x_unit})" if x_unit else field.name, 200),
        label(f"{_QUANTITIES[quantity]} {scope} ({unit})", 200),
    )
    return [_about_best(points, f" {x_unit}".rstrip(), str(unit)), drawn(figure), *remarks]


def _about_best(points: list[Point], x_unit: str, y_unit: str) -> str:
    best = best_of(points)
    if len(points) == 1:
        return f"Only one value is possible, and it gives {total(points[0].y, '+')} {y_unit}."
    if not best:
        return f"It is {total(points[0].y, '+')} {y_unit} at every point."
    which = "The best point"
    if not best.is_recommendable:
        which = "No point can be recommended. The highest"
    elif best.y < max(point.y for point in points):
        which += " that can be recommended"
    text = f"{which} is {total(best.y, '+')} {y_unit}, at {best.x:g}{x_unit}."
    text = text.replace("at 1 years", "at 1 year")
    if best in (points[0], points[-1]):
        text += " That is an end of the curve, so it is no optimum."
    return text


def _price_in_use(
    field: Field, choices: Choices, results: Results, verdict: Verdict
) -> float | None:
    if verdict.extra_capex is None:
        raise InputError("This design's add-on has no price, so it has no NPV to draw.")
    if field.key != QUOTE:
        price: float | None = values_in_use(choices.prices)[field.key.removeprefix("economics.")]
        return price
    if (quote := choices.draft.quote_of(verdict.design)) is not None:
        return quote
    if not verdict.against:
        return verdict.extra_capex
    # Against another design, the verdict has only the difference of the two prices.
    case = results.best_at(verdict.site, verdict.design).iloc[0]
    per_m2 = case["capital_per_m2"] - case["plain_pv_capital_per_m2"]
    return or_none(per_m2 * case["array_m2"])


def _at_prices(
    results: Results, verdict: Verdict, field: Field, across: list[float]
) -> list[Point]:
    key = f"quotes.{verdict.design}" if field.key == QUOTE else field.key.removeprefix("economics.")
    points = []
    for value in across:
        verdicts = results.repriced({key: value}, is_curve=True).verdicts
        [own] = (each for each in verdicts if each.design == verdict.design)
        if own.npv is not None:
            points.append(Point(field.in_page_unit(value), own.npv, not own.reason))
    return points


def _of_variants(
    choices: Choices, verdict: Verdict | None, field: Field, across: list[float], quantity: str
) -> tuple[list[Point], list[str]]:
    """Judge each value as a design of its own, so that its figures are those of a verdict."""
    draft, designs, value_of, reasons = choices.draft, {}, {}, []
    for value in across:
        name = unused_name(field.in_words(value), draft.designs)
        try:
            with about(f"At {name}"):
                variant = variant_of(choices.design, {field.key: value})
                raise_refusals(design_doubts(variant))
            designs[name], value_of[name] = variant, value
        except InputError as error:
            reasons.append(str(error))
    if not designs:
        return [], reasons[:1]
    study = choices.study([draft.site], [draft.design])
    prices = {key: value for key, value in draft.prices.values.items() if key != "addon_quote"}
    quotes = {name: draft.quote_of(draft.design) for name in designs}
    against = verdict and verdict.against
    quotes |= {against: draft.quote_of(against)} if against else {}
    remarks = []
    if quantity != "npv" or hardware_keys([field.key]):
        if quantity == "npv" and any(each is not None for each in quotes.values()):
            remarks.append("A quote is for one add-on, so every point is priced by its parts.")
        quotes = {}
    assert isinstance(study.designs, dict)
    study = replace(
        study,
        designs=study.designs | designs,
        economics=prices | {"quotes": quotes},
        against=against or None,
        hourly=False,
    )
    found = evaluate(study=study, designs=list(designs))
    verdicts = {each.design: each for each in found.verdicts}
    if against and any(
        not np.isclose(each.area_m2 or 1, each.rival_area_m2 or 1) for each in found.verdicts
    ):
        remarks.append(
            f"The array's area differs from that of {against}, so the curve compares plants of "
            "different sizes."
        )
    points = []
    for case in found.best[found.best["design"].isin(list(designs))].to_dict("records"):
        name = case["design"]
        height = _figure_of(case, verdicts.get(name), verdict, quantity)
        if height is None:
            why = _NO_FIGURE if case["valid"] else case["exclusion_reason"]
            reasons.append(f"At {name}: {why}")
        else:
            points.append(Point(field.in_page_unit(value_of[name]), height, case["recommendable"]))
    if left_out := len(across) - len(points):
        remarks.append(
            " ".join([f"The curve leaves out {counted(left_out, 'value')}.", *reasons[:1]])
        )
    return sorted(points), [*remarks, *map(labelled, found.doubts[:3])]


def _figure_of(
    case: dict[Any, Any], own: Verdict | None, present: Verdict | None, quantity: str
) -> float | None:
    if not case["valid"]:
        return None
    if quantity in ("extra_ac_kwh", "npv"):
        has_same_rival = own and present and own.rival == present.rival
        return getattr(own, quantity) if has_same_rival else None
    kwh = case[quantity] * np.nan_to_num(case["array_m2"], nan=1.0)
    return None if np.isnan(kwh) else float(kwh)


def _value_in_use(key: str, values: dict[str, Any]) -> float | None:
    if key == "pcm.melting_point":
        return float(values["pcm.melt_start"] + values["pcm.melt_end"]) / 2
    value: float | None = values[key]
    return value


def _around(value: float | None, field: Field) -> tuple[float, float]:
    """Return a usual range on both sides of a value."""
    assert field.bounds
    if field.unit.name == "°C":
        middle = _USUAL_CELSIUS if value is None else round(value)
        return middle - _KELVIN_EITHER_WAY, middle + _KELVIN_EITHER_WAY
    if value and field.unit.name != "°":
        times = 1.5 if field.unit.name.startswith("%") and abs(value) >= 0.15 else 4
        return min(value / times, value * times), max(value / times, value * times)
    if field.slider:
        return field.slider[0] / field.unit.per_si_unit, field.slider[1] / field.unit.per_si_unit
    return field.bounds


def _spread(
    field: Field, usual: tuple[float, float], present: float | None, settings: Mapping[str, str]
) -> list[float]:
    """Return the values to compute: over the user's range or the usual one, and the present one."""
    assert field.bounds
    ends = []
    for name, title, default in zip(("low", "high"), ("From", "To"), usual, strict=True):
        with about(f'"{title}"'):
            typed = field.value_of(settings.get(name, ""))
        ends.append(float(np.clip(default, *field.bounds)) if typed == "auto" else typed)
    low, high = ends
    if low >= high:
        raise InputError(
            f"The range from {field.in_words(low)} to {field.in_words(high)} is empty."
        )
    spaced = (np.geomspace if Bounds(low, high).is_wide else np.linspace)(low, high, _POINTS)
    digits = 3 if high - low > 0.2 * max(abs(low), abs(high)) else 6
    values = [low, high, *(float(f"{each:.{digits}g}") for each in spaced[1:-1])]
    values += [present] if present is not None and low <= present <= high else []
    return sorted({round(each) if field.is_whole else each for each in values})

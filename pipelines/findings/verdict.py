"""Whether an add-on is worth it, for one design and over a whole comparison."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pipelines.findings.finding import Finding, Groups, named
from pvte_common.number_formats import percent, some_names, total
from pvte_common.wording import counted, listed
from pvte_core.design.sinks import sink_class

_RIVALS = {
    "reference": "without the add-on",
    "sink_only": "with the heat sink only",
}


@dataclass(frozen=True)
class AddOn:
    """What a design has beyond its reference PV module."""

    layer: str | None  # "TEG" or "TEC"
    sink: str | None  # its `sink.model`
    optics: str | None  # "cover", "splitter" or "glazing"
    has_pcm: bool = False

    @property
    def sink_parts(self) -> list[str]:
        parts = ["PCM layer"] if self.has_pcm else []
        return [*parts, sink_class(self.sink).short_name] if self.sink else parts

    @property
    def sink_name(self) -> str:
        return listed(self.sink_parts or ["heat sink"])


@dataclass(frozen=True)
class Verdict(Finding):
    """Whether a design's add-on, its heat sink and TE layer together, is worth it at a site.

    Energy is for a year. It and the money are for the whole array where that has a size, and
    otherwise for each m² of aperture.

    Attributes
    ----------
    site, design, variant : str
        Which case it is. Of a sweep, it is the best variant.
    facing : str or None
        The point of the compass that a fixed mount faces, if its azimuth is set.
    answer : str
        "yes" or "no"; "sink_only", for the heat sink without the TE layer; "silicon", where flat
        silicon pays more; "if_heat_used", where no `heat_demand` says that it is; "unproven", which
        pays but cannot be recommended; "unpriced", whose money is withheld; "needed", which has no
        valid simpler build; or "invalid". The last two have no figures.
    rival : {"reference", "sink_only", "nothing"}
        What it is set against: the reference PV module, PV with the heat sink only where that
        module would overheat, or nothing for a design with no cell.
    addon : AddOn
        Its `layer`, `sink` and `optics`, each None if it has none, and `has_pcm`.
    area_m2, size_kw : float or None
        The array's aperture, and its rating if that was given.
    rival_ac_kwh, extra_ac_kwh, extra_heat_kwh : float or None
        The rival's AC energy, and what the design gives beyond it. Only heat that earns counts.
    extra_share : float or None
        That extra AC energy as a fraction of the rival's.
    yearly_value : float or None
        What that extra energy and heat earn in the first year.
    extra_capex, npv : float or None
        The add-on's own CAPEX and NPV, or None if it is not priced.
    break_even_capex : float or None
        What it could cost and still pay, or None if it cannot pay at any price.
    sink_npv : float or None
        The NPV of the heat sink with no TE layer, if that is positive.
    heat_needed_kwh : float or None
        Under "if_heat_used": the heat that must be used in a year for it to pay.
    currency : str
        That of the money.
    is_quoted : bool
        Whether the CAPEX is `economics.addon_quote`.
    reason : str or None
        Why the case is not valid, or cannot be recommended.
    rival_overheats : bool
        Whether the reference PV module passes its temperature limit while the design can be
        recommended.
    hours_over_limit, rival_hours_over_limit : float or None
        The hours in a year for which the design's cell, and the reference PV module's, pass it.
    hours_setpoint_missed : float
        The hours in a year for which a cooler cannot hold the cell at its setpoint.
    steps_kwh : dict
        The waterfall, whose steps add up to `extra_ac_kwh`.

    Examples
    --------
    >>> import pvte
    >>> size = {"system.size_kw": 5}
    >>> [verdict] = pvte.evaluate(["madinah"], ["teg-fins"], overrides=size).verdicts
    >>> verdict.answer, round(verdict.extra_ac_kwh)
    ('no', 52)
    """

    site: str
    design: str
    variant: str
    facing: str | None
    answer: Literal[
        "yes",
        "no",
        "sink_only",
        "silicon",
        "if_heat_used",
        "unproven",
        "unpriced",
        "needed",
        "invalid",
    ]
    rival: Literal["reference", "sink_only", "nothing"]
    addon: AddOn
    area_m2: float | None
    size_kw: float | None
    rival_ac_kwh: float | None
    extra_ac_kwh: float | None
    extra_share: float | None
    extra_heat_kwh: float | None
    yearly_value: float | None
    extra_capex: float | None
    npv: float | None
    break_even_capex: float | None
    sink_npv: float | None
    heat_needed_kwh: float | None
    currency: str
    is_quoted: bool
    reason: str | None
    rival_overheats: bool
    hours_over_limit: float | None
    rival_hours_over_limit: float | None
    hours_setpoint_missed: float
    steps_kwh: dict[str, float]

    def _sentences(self) -> Iterator[str]:
        yield advice(self)
        yield from grounds(self)
        yield from caveats(self)


@dataclass(frozen=True)
class Answer(Finding):
    """The verdicts of several sites or designs, in short."""

    sites: tuple[str, ...]  # those with a priced add-on
    worth_it: Groups
    sink_only: Groups  # the heat sink pays, and better without the TE layer
    silicon: Groups
    unproven: Groups
    if_heat_used: Groups
    unpriced: Groups
    other_variants: Groups = ()  # worth it, although their design's best variant is not

    def _sentences(self) -> Iterator[str]:
        if self.unpriced:
            yield f"The add-on of {named(self.unpriced)} has no price, and so no verdict."
        if not self.sites:
            if not self.unpriced:
                yield "No add-on can be judged, since none is valid beside a simpler build."
            return
        if self.worth_it:
            yield f"The add-on is worth buying for {named(self.worth_it)}."
        if self.sink_only:
            yield f"The heat sink of {named(self.sink_only)} is worth buying, but not the TE layer."
        if self.other_variants:
            names = named(self.other_variants)
            yield f"The add-on is worth buying for {names}, which the table does not show."
        if self.if_heat_used:
            yield (
                f"The add-on of {named(self.if_heat_used)} pays only if enough of its heat is "
                "used: give economics.heat_demand."
            )
        if not (self.worth_it or self.sink_only or self.other_variants or self.if_heat_used):
            places = some_names(self.sites, "sites", "or")
            yield f"No {'other ' if self.unpriced else ''}add-on is worth buying at {places}."
        if self.silicon:
            yield f"The add-on of {named(self.silicon)} pays, but flat silicon pays more."
        if self.unproven:
            yield f"The add-on of {named(self.unproven)} would pay, but cannot be recommended."


def parts_of(verdict: Verdict) -> str:
    """Name what is judged, such as "TEG and fins"."""
    addon = verdict.addon
    parts = [addon.layer, addon.optics]
    if verdict.rival != "sink_only":
        parts += addon.sink_parts
    return listed([part for part in parts if part] or [addon.sink_name])


def _without_layer(verdict: Verdict) -> str:
    """Name the heat sink, and any cover without which it would pay less."""
    addon = verdict.addon
    if addon.optics == "cover" and (verdict.sink_npv or 0) < (verdict.npv or 0):
        return listed([addon.optics, *addon.sink_parts])
    return _sink_alone(verdict)


def _sink_alone(verdict: Verdict) -> str:
    addon = verdict.addon
    if addon.sink == "water" and verdict.extra_heat_kwh and not addon.has_pcm:
        return "collector"
    return listed(["glazing", *addon.sink_parts]) if addon.optics == "glazing" else addon.sink_name


def _is_better_without_layer(verdict: Verdict) -> bool:
    return verdict.sink_npv is not None and verdict.sink_npv >= (verdict.npv or 0)


def advice(verdict: Verdict) -> str:
    """Return the verdict's first sentence."""
    facing = f", facing {verdict.facing}" if verdict.facing else ""
    case = f"{verdict.design} at {verdict.site}{facing}"
    parts = parts_of(verdict)
    layer = verdict.addon.layer
    paying = parts
    if _is_better_without_layer(verdict):
        paying = f"{_sink_alone(verdict)}, but not the {layer},"
    return {
        "yes": f"Buy the {parts} ({case}).",
        "no": f"Do not buy the {parts} ({case}).",
        "sink_only": f"Buy the {_without_layer(verdict)}, but not the {layer} ({case}).",
        "silicon": f"Buy flat silicon, and not the {parts} ({case}).",
        "if_heat_used": f"The {paying} would pay {_condition_on_heat(verdict)} ({case}).",
        "unproven": f"The {paying} would pay, but cannot be recommended ({case}).",
        "unpriced": f"There is no verdict on the {parts} ({case}), as a price is in doubt.",
        "needed": f"There is no verdict on the {parts} ({case}).",
        "invalid": f"There is no verdict on the {parts} ({case}), as the case is not valid.",
    }[verdict.answer]


def _condition_on_heat(verdict: Verdict) -> str:
    if not verdict.heat_needed_kwh:
        return "even if none of the heat is used"
    each = "" if verdict.area_m2 else " for each m²"
    return f"only if at least {total(verdict.heat_needed_kwh)} kWh of heat a year are used{each}"


def grounds(verdict: Verdict) -> Iterator[str]:
    """Yield the sentences with its energy and money."""
    if verdict.answer == "needed":
        yield "The simpler build would exceed its temperature limit, so it is not a valid baseline."
    if verdict.answer == "if_heat_used":
        yield "Give economics.heat_demand for a verdict. These figures take all the heat as used."
    if verdict.extra_ac_kwh is None:
        return
    currency = verdict.currency
    where = basis(verdict)
    subject = "the design" if verdict.rival == "nothing" else "the add-on"
    if verdict.sink_npv is not None and verdict.npv is not None:
        price = " at the price of its parts, or at most the quote" if verdict.is_quoted else ""
        yield (
            f"The {_sink_alone(verdict)} alone would have a net present value (NPV) of "
            f"{total(verdict.sink_npv, '+')} {currency}{price}, and the {verdict.addon.layer} "
            f"changes that by {total(verdict.npv - verdict.sink_npv, '+')} {currency}."
        )
        subject = "the whole add-on"
    energy = f"{where[0].upper()}{where[1:]} {subject} {_energy(verdict, verdict.extra_ac_kwh)}"
    if verdict.npv is None or verdict.extra_capex is None:
        yield f"{energy}."
        return
    if (verdict.yearly_value or 0) > 0:
        together = "together " if verdict.extra_heat_kwh else ""
        energy += f", {together}worth {total(verdict.yearly_value or 0)} {currency} a year,"
    costs = "costs" if verdict.is_quoted else "costs an estimated"
    npv = "a net present value (NPV)" if verdict.sink_npv is None else "an NPV"
    yield (
        f"{energy} and {costs} {total(verdict.extra_capex)} {currency}, {npv} of "
        f"{total(verdict.npv, '+')} {currency}."
    )
    if verdict.break_even_capex is None:
        yield "It cannot pay at any price."
    else:
        pays = "would pay only" if verdict.npv <= 0 else "would still pay"
        yield f"It {pays} at a price of up to {total(verdict.break_even_capex)} {currency}."


def _energy(verdict: Verdict, extra_ac_kwh: float) -> str:
    verb = "gains" if extra_ac_kwh >= 0 else "loses"
    text = f"{verb} {total(abs(extra_ac_kwh))} kWh a year"
    if verdict.extra_share is not None:
        text += f" ({percent(verdict.extra_share)} %)"
    if (verdict.extra_heat_kwh or 0) > 0:
        text += f" and delivers {total(verdict.extra_heat_kwh or 0)} kWh of useful heat"
    return text


def caveats(verdict: Verdict) -> Iterator[str]:
    if verdict.answer == "silicon":
        yield "A flat silicon module of the same aperture has a higher NPV than the whole design."
    if verdict.rival == "sink_only" and verdict.extra_ac_kwh is not None:
        yield (
            "This is against PV with the heat sink only. The reference PV module is not valid, as "
            "it exceeds its temperature limit."
        )
    elif verdict.rival == "reference" and verdict.rival_hours_over_limit:
        own, bare = map(_hours, (verdict.hours_over_limit, verdict.rival_hours_over_limit))
        yield (
            f"The cell is above its temperature limit for {own} a year with the add-on, and for "
            f"{bare} without it."
        )
    if verdict.hours_setpoint_missed and verdict.extra_ac_kwh is not None:
        hours = _hours(verdict.hours_setpoint_missed)
        yield f"The cooler cannot hold the cell at its setpoint for {hours} a year."
    if verdict.reason:
        yield verdict.reason


def _hours(hours: float | None) -> str:
    return counted(math.ceil(round(hours or 0, 6)), "hour")


def basis(verdict: Verdict) -> str:
    if verdict.size_kw:
        return f"on this {verdict.size_kw:g} kWp array"
    return f"on this array of {total(verdict.area_m2)} m²" if verdict.area_m2 else "for each m²"


def rival_name(verdict: Verdict) -> str:
    return _RIVALS[verdict.rival]


def waterfall_rows(verdict: Verdict) -> list[tuple[str, float, str]]:
    """List the steps that are not zero, each with its name, its kWh and what it does."""
    addon = verdict.addon
    layer = addon.layer or "TE layer"
    optics = (addon.optics or "cover").capitalize()
    wording = {  # the name, and what a gain and a loss mean
        "optics": (optics, "helps the cells", "less light, or warmer cells"),
        "sink": (addon.sink_name[0].upper() + addon.sink_name[1:], "cooler cells", "warmer cells"),
        "te_effect": (f"{layer}, effect on the cells", "it cools them", "it warms them"),
        "te_output": (f"{layer}, own power", "generated", "consumed"),
        "fans_and_pumps": ("Fans and pumps", "saved", "consumed"),
        "system": ("System losses and inverter", "from DC to AC", "from DC to AC"),
    }
    rows = []
    for step, kwh in verdict.steps_kwh.items():
        name, as_gain, as_loss = wording[step]
        if kwh:
            rows.append((name, kwh, as_gain if kwh > 0 else as_loss))
    return rows

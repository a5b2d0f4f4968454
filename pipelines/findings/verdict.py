"""Whether an add-on is worth it, for one design at one site."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pipelines.findings.finding import Finding
from pvte_common.number_formats import percent, total
from pvte_common.wording import counted, first_few, listed
from pvte_core.design.sinks import sink_class

_LEAST_AGEING = 0.0005
_MOST_KEYS_NAMED = 4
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
        silicon pays more; "if_heat_used", where no `heat_demand` says that it is; "if_cheaper",
        where a difference from the other design has no price; "unproven", which pays but cannot be
        recommended; "unpriced", whose money is withheld; "needed", which has no valid rival; or
        "invalid". The last two have no figures.
    rival : {"reference", "sink_only", "nothing", "design"}
        What it is set against: the reference PV module, PV with the heat sink only where that
        module would overheat, nothing for a design with no cell, or the design `against`.
    against : str or None
        That design's name. The add-on is then all that the two differ in.
    unpriced_keys : tuple of str
        The parameters in which they differ, and which neither a part nor a quote prices.
    addon : AddOn
        Its `layer`, `sink` and `optics`, each None if it has none, and `has_pcm`.
    area_m2, rival_area_m2, size_kw : float or None
        The array's aperture, the rival's, and the array's rating if that was given.
    rival_ac_kwh, extra_ac_kwh, extra_heat_kwh : float or None
        The rival's AC energy, and what the design gives beyond it. Only heat that earns counts.
    extra_share : float or None
        That extra AC energy as a fraction of the rival's.
    yearly_value : float or None
        What that extra energy and heat earn in the first year.
    lifetime_value, ageing_npv : float or None
        The present value of the extra energy over the plant's life, and the part of it that is
        from ageing more slowly than the rival. That part is negative for warmer cells.
    ageing_factor : float or None
        The design's rate of degradation over the rival's.
    ceiling_ac_kwh, ceiling_share : float or None
        What the reference PV module would gain if its cells were never warmer than the air, and the
        extra AC energy as a fraction of that.
    water_m3, water_cost, break_even_water_price : float or None
        The extra water in a year, its cost, and the price of one m³ at which the NPV is zero.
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
    ('no', 29)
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
        "if_cheaper",
        "unproven",
        "unpriced",
        "needed",
        "invalid",
    ]
    rival: Literal["reference", "sink_only", "nothing", "design"]
    against: str | None
    unpriced_keys: tuple[str, ...]
    addon: AddOn
    area_m2: float | None
    rival_area_m2: float | None
    size_kw: float | None
    rival_ac_kwh: float | None
    extra_ac_kwh: float | None
    extra_share: float | None
    extra_heat_kwh: float | None
    yearly_value: float | None
    lifetime_value: float | None
    ageing_npv: float | None
    ageing_factor: float | None
    ceiling_ac_kwh: float | None
    ceiling_share: float | None
    water_m3: float | None
    water_cost: float | None
    break_even_water_price: float | None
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
    if verdict.against:
        return _advice_against(verdict, f"at {verdict.site}{facing}")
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


def _advice_against(verdict: Verdict, place: str) -> str:
    choice = f"{verdict.design} in place of {verdict.against} ({place})"
    limit = _more_or_less(verdict.break_even_capex or 0, verdict.currency, "at most ", "at least ")
    each = "" if verdict.area_m2 else " for each m²"
    return {
        "yes": f"Buy {choice}.",
        "no": f"Do not buy {choice}.",
        "sink_only": f"Do not buy {choice}, unless its {verdict.addon.layer} is left out.",
        "silicon": f"Buy flat silicon, and not {choice}.",
        "if_heat_used": f"Buying {choice} would pay {_condition_on_heat(verdict)}.",
        "if_cheaper": f"Buy {choice} only if it costs {limit}{each}.",
        "unproven": f"Buying {choice} would pay, but cannot be recommended.",
        "unpriced": f"There is no verdict on {choice}, as a price is in doubt.",
        "needed": f"There is no verdict on {choice}, as {verdict.against} has no valid case.",
        "invalid": f"There is no verdict on {choice}, as the case is not valid.",
    }[verdict.answer]


def _more_or_less(amount: float, currency: str, if_more: str = "", if_less: str = "") -> str:
    money = f"{total(abs(amount))} {currency}"
    return f"{if_more}{money} more" if amount >= 0 else f"{if_less}{money} less"


def _condition_on_heat(verdict: Verdict) -> str:
    if not verdict.heat_needed_kwh:
        return "even if none of the heat is used"
    each = "" if verdict.area_m2 else " for each m²"
    return f"only if at least {total(verdict.heat_needed_kwh)} kWh of heat a year are used{each}"


def grounds(verdict: Verdict) -> Iterator[str]:
    """Yield the sentences with its energy and money."""
    if verdict.answer == "needed" and not verdict.against:
        yield "The simpler build would exceed its temperature limit, so it is not a valid baseline."
    if verdict.answer == "if_heat_used":
        yield "Give economics.heat_demand for a verdict. These figures take all the heat as used."
    if verdict.extra_ac_kwh is None:
        return
    currency = verdict.currency
    where = basis(verdict)
    subject = "the design" if verdict.rival == "nothing" else "the add-on"
    if verdict.against:
        subject = "it"
    elif verdict.sink_npv is not None and verdict.npv is not None:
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
        yield from _about_ceiling(verdict)
        return
    if (verdict.yearly_value or 0) > 0:
        together = "together " if verdict.extra_heat_kwh else ""
        energy += f", {together}worth {total(verdict.yearly_value or 0)} {currency} a year,"
    cost = f"{total(verdict.extra_capex)} {currency}"
    if verdict.against:
        cost = _more_or_less(verdict.extra_capex, currency)
    costs = "costs" if verdict.is_quoted else "costs an estimated"
    npv = "an NPV" if subject == "the whole add-on" else "a net present value (NPV)"
    if verdict.answer == "if_cheaper":
        yield f"{energy.removesuffix(',')}."
    else:
        yield f"{energy} and {costs} {cost}, {npv} of {total(verdict.npv, '+')} {currency}."
        yield from _about_price(verdict, verdict.npv)
    if verdict.against and verdict.answer == "sink_only":
        without = f"{total(verdict.sink_npv or 0, '+')} {currency}"
        yield f"With the {_sink_alone(verdict)} alone, that NPV would be {without}."
    yield from _about_ageing(verdict)
    yield from _about_ceiling(verdict)


def _about_price(verdict: Verdict, npv: float) -> Iterator[str]:
    currency, break_even = verdict.currency, verdict.break_even_capex
    if verdict.break_even_water_price is not None:
        water = f"{total(verdict.water_m3 or 0)} m³ of water a year"
        yield f"That counts {water}, for {total(verdict.water_cost or 0)} {currency}."
        if verdict.break_even_water_price <= 0:
            yield "It would not pay even if the water were free."
        else:
            price = total(verdict.break_even_water_price)
            yield f"The break-even price of water is {price} {currency}/m³."
        if break_even is None:
            return
    pays = "would pay only" if npv <= 0 else "would still pay"
    if break_even is None:
        yield "It cannot pay at any price."
    elif verdict.against:
        yield f"It {pays} if it cost {_more_or_less(break_even, currency, 'up to ', 'at least ')}."
    else:
        yield f"It {pays} at a price of up to {total(break_even)} {currency}."


def _about_ageing(verdict: Verdict) -> Iterator[str]:
    change, worth = (verdict.ageing_factor or 1) - 1, verdict.ageing_npv or 0
    if abs(change) < _LEAST_AGEING or not worth:
        return
    size = percent(change).lstrip("+-")
    ageing = (
        f"Cooler cells age {size} % more slowly"
        if change < 0
        else f"Warmer cells age {size} % faster"
    )
    money = f"{total(abs(worth))} {verdict.currency}"
    whole = verdict.lifetime_value or 0
    if 0 < worth < whole:
        earned = f"{total(whole)} {verdict.currency}"
        yield f"{ageing}, which gives {money} of the {earned} that the gain earns in all."
    else:
        yield f"{ageing}, which {'adds' if worth > 0 else 'costs'} {money} over the plant's life."


def _about_ceiling(verdict: Verdict) -> Iterator[str]:
    share = verdict.ceiling_share or 0
    if not verdict.ceiling_ac_kwh or share <= 0:
        return
    ceiling = f"the {total(verdict.ceiling_ac_kwh)} kWh a year"
    if share > 1:
        yield f"The gain is more than {ceiling} that cooling to the air's temperature would give."
    else:
        size = percent(share).lstrip("+")
        yield f"The gain is {size} % of {ceiling} that perfect cooling would give."


def _energy(verdict: Verdict, extra_ac_kwh: float) -> str:
    verb = "gains" if extra_ac_kwh >= 0 else "loses"
    text = f"{verb} {total(abs(extra_ac_kwh))} kWh a year"
    if verdict.extra_share is not None:
        text += f" ({percent(verdict.extra_share)} %)"
    if (verdict.extra_heat_kwh or 0) > 0:
        text += f" and delivers {total(verdict.extra_heat_kwh or 0)} kWh of useful heat"
    return text


def caveats(verdict: Verdict) -> Iterator[str]:
    if verdict.unpriced_keys and verdict.npv is not None:
        keys = first_few(verdict.unpriced_keys, _MOST_KEYS_NAMED)
        yield f"No part prices the difference in {keys}."
        yield f"Give its price for the whole array as economics.quotes.{verdict.design}."
    area_m2, rival_area_m2 = verdict.area_m2 or 1, verdict.rival_area_m2 or 1
    if not math.isclose(area_m2, rival_area_m2):
        areas = f"{total(area_m2)} m², and that of {verdict.against} is {total(rival_area_m2)} m²"
        yield f"Its aperture is {areas}."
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
    return f"of {verdict.against}" if verdict.against else _RIVALS[verdict.rival]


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
    if verdict.against:  # either of the two may be the one that has the part
        wording = {
            "module": ("Module and mount", "more energy", "less energy"),
            "optics": ("Cover or splitter", "more energy", "less energy"),
            "sink": ("Heat sink", "cooler cells", "warmer cells"),
            "te_effect": ("TE layer, effect on the cells", "cooler cells", "warmer cells"),
            "te_output": ("TE layer, own power", "more energy", "less energy"),
            **{step: wording[step] for step in ("fans_and_pumps", "system")},
        }
    rows = []
    for step, kwh in verdict.steps_kwh.items():
        name, as_gain, as_loss = wording[step]
        if kwh:
            rows.append((name, kwh, as_gain if kwh > 0 else as_loss))
    return rows

"""Changing the designs of the page's study. What is typed stays, or the page says what went."""

from pipelines.study.economics import Economics
from pipelines.study.quotes import quote_taken
from pipelines.study.site import require_short_names
from pvte.explore.draft import (
    Draft,
    DraftDesign,
    SetAside,
    Values,
    is_bundled_material,
)
from pvte.explore.fields import ARRAY_SECTIONS, QUOTE, every_field
from pvte.explore.site_edits import named_file
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError
from pvte_common.wording import first_few, listed, unused_name
from pvte_core import load_design, preset_names
from pvte_core.design.overrides import keys_of, keys_reset_by
from pvte_core.design.unused_keys import is_used

_OF_THE_CELL = {
    *("pv.cell", "pv.efficiency", "pv.rated_power", "pv.temperature_coefficient"),
    *("pv.technology", "pv.band_gap"),
}
_MOST_NAMED = 6


def choose(draft: Draft, name: str, _: Uploads) -> None:
    _require(draft, name)
    draft.design = name
    draft.prices.unread.pop(QUOTE, None)


def set_against(draft: Draft, name: str, _: Uploads) -> None:
    draft.against = _require(draft, name) if name else None


def _require(draft: Draft, name: str) -> str:
    if name not in draft.designs:
        raise InputError("That design is not in the study. Choose another.")
    return name


def set_value(draft: Draft, key: str, text: str, uploads: Uploads) -> str | None:
    own, field = draft.designs[draft.design], every_field()[key]
    typed = {name: value for name, value in (own.idle | own.values).items() if name != key}
    value = own.read(key, text)
    if key in own.unread:
        own.values.pop(key, None)
        return None
    if key == "te.material" and not is_bundled_material(value):
        draft.path_of(value, uploads)
    reset: Values = {}
    if value != "auto":
        reset = {name: typed.pop(name) for name in list(typed) if name in keys_reset_by(key, value)}
        typed[key] = value
    elif (
        field.is_optional
        and draft.nearest_design(draft.design, uploads, typed).parameters().get(key) is not None
    ):
        typed[key] = value
    remarks = [f"That resets {_in_words(reset)}."] if reset else []
    remarks += _settle(draft, draft.design, typed, uploads)
    return " ".join([*remarks, *_settle_derived(draft, uploads)]) or None


def add_material(draft: Draft, token: str, uploads: Uploads) -> str | None:
    file, remark = named_file(draft, token, uploads)
    return " ".join(filter(None, [remark, set_value(draft, "te.material", file, uploads)]))


def _settle(draft: Draft, name: str, typed: Values, uploads: Uploads) -> list[str]:
    """Give a design those values that have an effect, and keep the others for when they do."""
    own = draft.designs[name]
    used = used_keys(draft, name, typed, uploads)
    newly_idle = {key: typed[key] for key in typed if key not in used and key not in own.idle}
    own.values = {key: value for key, value in typed.items() if key in used}
    own.idle = {key: value for key, value in typed.items() if key not in used}
    own.unread = {key: text for key, text in own.unread.items() if key in used}
    subject = "This design" if name == draft.design else name
    text = f"{subject} has no use for {_in_words(newly_idle)}. What you typed is kept."
    return [text] if newly_idle else []


def _settle_derived(draft: Draft, uploads: Uploads) -> list[str]:
    derived = sorted(_derived_designs(draft), key=lambda name: len(draft.lineage(name)))
    remarks = [f"This is the base of {listed(derived)}, which changes with it."] if derived else []
    for name in derived:
        own = draft.designs[name]
        remarks += _settle(draft, name, own.idle | own.values, uploads)
    return remarks


def used_keys(draft: Draft, name: str, typed: Values, uploads: Uploads) -> set[str]:
    """Return the keys that have an effect, even if the typed values make no design."""
    keys = keys_of(draft.nearest_design(name, uploads, {}), typed)
    typed = {key: value for key, value in typed.items() if key in keys}
    values = draft.nearest_design(name, uploads, typed).parameters()
    values |= {key: None if value == "auto" else value for key, value in typed.items()}
    return {key for key in keys if is_used(key, values)}


def change_kind(draft: Draft, kind: str, uploads: Uploads) -> str | None:
    """Keep the array, and set aside what was typed for the add-on until that kind comes back."""
    name, own = draft.design, draft.designs[draft.design]
    _give_each_its_quote(draft, uploads)
    array, remarks = _leave_kind(draft)
    of_its_own = _set_by(kind)
    if newly := {key: array[key] for key in array if key in of_its_own - own.displaced.keys()}:
        remarks.append(f"{kind} replaces your {_in_words(newly)} for as long as it is chosen.")
    own.displaced = {key: array.pop(key) for key in list(array) if key in of_its_own}

    back = own.set_aside.pop(kind, SetAside())
    typed, own.base = array | back.values, kind
    if (
        back.base in draft.designs.keys() - {name, *_derived_designs(draft)}
        and draft.kind_of(back.base) == kind
    ):
        own.base = back.base
        typed = {key: typed[key] for key in typed if typed[key] != back.inherited.get(key)}
    if back.quote is not None:
        draft.quotes[name] = back.quote
    remarks += [*_settle(draft, name, typed, uploads), *_settle_derived(draft, uploads)]
    if own.is_named_by_page:
        _rename(draft, unused_name(kind, draft.designs.keys() - {name}))
    elif name in preset_names() and name != kind:
        remarks.append(f"The design is still called {name}. You can change that under Name.")
    return " ".join(remarks) or None


def _leave_kind(draft: Draft) -> tuple[Values, list[str]]:
    """Set aside what belongs to the design's kind. Return what was typed for its array."""
    name, own = draft.design, draft.designs[draft.design]
    kind, bases = draft.kind_of(name), draft.lineage(name)[:-1]
    inherited = {key: value for base in bases for key, value in draft.designs[base].values.items()}
    typed = own.idle | inherited | own.values
    of_its_own = _set_by(kind)
    array = {
        key: typed.pop(key)
        for key in list(typed)
        if key.startswith(ARRAY_SECTIONS) and key not in of_its_own
    }
    quote = draft.quotes.pop(name, None)
    own.set_aside[kind] = SetAside(
        base=bases[-1] if bases else None,
        values=typed,
        inherited={key: inherited[key] for key in inherited if key not in own.values},
        quote=quote,
    )
    draft.prices.unread.pop(QUOTE, None)
    own.unread = {key: text for key, text in own.unread.items() if key.startswith(ARRAY_SECTIONS)}
    gone = typed | ({} if quote is None else {QUOTE: quote})
    lost = [f"its base, {base}" for base in bases[-1:]] + ([_in_words(gone)] if gone else [])
    text = f"That sets aside {', and '.join(lost)}, until you choose {kind} again."
    return own.displaced | array, [text] if lost else []


def _set_by(kind: str) -> set[str]:
    """Return the keys in which a preset differs from the plain module."""
    plain, values = (load_design(each).parameters() for each in ("pv", kind))
    keys = {key for key, value in values.items() if plain.get(key) != value}
    return keys | _OF_THE_CELL if keys & _OF_THE_CELL else keys


def set_quote(draft: Draft, text: str, uploads: Uploads) -> None:
    _give_each_its_quote(draft, uploads)
    draft.quotes.pop(draft.design, None)
    if (quote := draft.prices.read(QUOTE, text)) != "auto":
        draft.quotes[draft.design] = quote


def _give_each_its_quote(draft: Draft, uploads: Uploads) -> None:
    """Turn the quote that a study gives for all its designs into a quote for each."""
    shared = draft.prices.values.pop("addon_quote", None)
    if shared is None:
        return
    prices = Economics(addon_quote=shared)
    for name in draft.designs:
        if (
            quote_taken(prices, name, draft.nearest_design(name, uploads), draft.against)
            is not None
        ):
            draft.quotes.setdefault(name, shared)


def pin(draft: Draft, _: str, uploads: Uploads) -> str:
    """Leave the design as it is, and go on with a copy that is judged against it."""
    _give_each_its_quote(draft, uploads)
    name, own = draft.design, draft.designs[draft.design]
    kind = draft.kind_of(name)
    copy = unused_name(kind, [*draft.designs, kind])
    draft.designs[copy] = DraftDesign(
        base=own.base or name,
        values=own.values,
        idle=own.idle,
        displaced=own.displaced,
        is_named_by_page=True,
    )
    if name in draft.quotes:
        draft.quotes[copy] = draft.quotes[name]
    draft.design, draft.against = copy, name
    return f"{name} stays as it is. You are now changing {copy}, which is judged against it."


def remove(draft: Draft, _: str, __: Uploads) -> str:
    name = draft.design
    if len(draft.designs) == 1:
        raise InputError("A study needs one design. Change this one instead.")
    if derived := _derived_designs(draft):
        raise InputError(f"This is the base of {listed(derived)}. Remove that first.")
    del draft.designs[name]
    draft.quotes.pop(name, None)
    draft.design = draft.against or ""
    if draft.against == name or len(draft.designs) == 1:
        draft.against = None
    if draft.design not in draft.designs:
        draft.design = next(iter(draft.designs))
    return f"{name} is removed from the study."


def rename(draft: Draft, text: str, _: Uploads) -> None:
    name = text.strip()
    if name == draft.design:
        return
    require_short_names([name])
    if not name or name in draft.designs:
        raise InputError("Give a name that no other design has." if name else "Give it a name.")
    if name in preset_names() and _derived_designs(draft):
        raise InputError(f"{name} is a preset, from which other designs would then start.")
    draft.designs[draft.design].is_named_by_page = False
    _rename(draft, name)


def _rename(draft: Draft, new: str) -> None:
    old = draft.design
    draft.designs[old].base = draft.designs[old].base or old
    for design in draft.designs.values() if old not in preset_names() else ():
        parts: list[DraftDesign | SetAside] = [design, *design.set_aside.values()]
        for part in parts:
            part.base = new if part.base == old else part.base
    draft.designs = {new if name == old else name: each for name, each in draft.designs.items()}
    draft.quotes = {new if name == old else name: each for name, each in draft.quotes.items()}
    draft.against = new if draft.against == old else draft.against
    if draft.others.get("fitted", {}).get("design") == old:
        draft.others["fitted"]["design"] = new
    draft.design = new


def _derived_designs(draft: Draft) -> list[str]:
    return [name for name in draft.designs if draft.design in draft.lineage(name)[:-1]]


def _in_words(values: Values) -> str:
    fields = every_field()
    words = (
        f'"{fields[key].name}" ({fields[key].in_words(value)})' for key, value in values.items()
    )
    return first_few(words, _MOST_NAMED)

"""How a design differs from the one that it is judged against."""

from pipelines.findings.design_words import in_words
from pvte.explore.choices import Choices
from pvte.explore.fields import MAIN_LABELS, QUOTE, every_field
from pvte_core.design.unused_keys import is_used

_MOST_NAMED = 8


def differences(choices: Choices) -> list[str]:
    draft = choices.draft
    if draft.against in (None, draft.design):
        return []
    assert draft.against
    old, new = draft.nearest_design(draft.against, choices.uploads), choices.design
    before, after = old.parameters(), new.parameters()
    before[QUOTE], after[QUOTE] = draft.quote_of(draft.against), draft.quote_of(draft.design)
    is_other_kind = draft.kind_of(draft.against) != draft.kind_of(draft.design)
    keys = [
        key
        for key in dict.fromkeys([*MAIN_LABELS, *every_field()])
        if all(key in values and is_used(key, values) for values in (before, after))
        and before[key] != after[key]
        and not (is_other_kind and key.endswith(".model"))  # the descriptions say so
    ]
    fields = every_field()
    changes = [
        f"{fields[key].name}: {fields[key].in_words(before[key])}, "
        f"now {fields[key].in_words(after[key])}."
        for key in keys
    ]
    if changes[_MOST_NAMED:]:
        changes[_MOST_NAMED:] = [f"{len(changes) - _MOST_NAMED} more differ."]
    if is_other_kind:
        return [
            f"{draft.against} is {in_words(old)}",
            f"{draft.design} is {in_words(new)}",
            *changes,
        ]
    return changes

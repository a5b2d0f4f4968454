"""One change on the page, made to its study."""

from collections.abc import Callable

from pvte.explore import design_edits, site_edits
from pvte.explore.draft import Draft, Part, Remark
from pvte.explore.fields import QUOTE, every_field
from pvte.explore.study_files import open_uploaded_study
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError
from pvte_core.design.overrides import DESIGN_FIELDS

# Each takes the text of its control, and may return what the user should know of the change.
_COMMANDS: dict[str, Callable[[Draft, str, Uploads], str | None]] = {
    "place": site_edits.choose,
    "weather": site_edits.add_file,
    "downloaded": site_edits.add_download,
    "all-sites": site_edits.add_bundled,
    "remove-site": site_edits.remove,
    "chosen": design_edits.choose,
    "design": design_edits.change_kind,
    "name": design_edits.rename,
    "against": design_edits.set_against,
    "pin": design_edits.pin,
    "remove-design": design_edits.remove,
    "material": design_edits.add_material,
    QUOTE: design_edits.set_quote,
    "open": open_uploaded_study,
}


def edited(draft: Draft, key: str, text: str, uploads: Uploads) -> Draft:
    """Return the study after a change. One that is refused leaves it as it was."""
    changed = draft.model_copy(deep=True)
    try:
        remark = _change(changed, key, text, uploads)
    except InputError as error:
        return draft.model_copy(
            update={"remark": Remark(field=key, text=str(error), is_refusal=True)}
        )
    earlier = draft.remark
    # A remark on the first letter stays while the rest is typed.
    is_being_typed = (
        earlier and earlier.field == key and key in every_field() and not every_field()[key].options
    )
    if remark or not is_being_typed:
        changed.remark = Remark(field=key, text=remark) if remark else None
    return changed


def _change(draft: Draft, key: str, text: str, uploads: Uploads) -> str | None:
    if key in _COMMANDS:
        return _COMMANDS[key](draft, text, uploads)
    if key in DESIGN_FIELDS:
        return design_edits.set_value(draft, key, text, uploads)
    section = key.partition(".")[0]
    for each, own in site_edits.with_pair_split(key, text).items():
        if section == "download":
            draft.download[each] = own
        else:
            _set(draft.sites[draft.site] if section == "site" else draft.prices, each, own)
    return None


def _set(part: Part, key: str, text: str) -> None:
    name = key.partition(".")[2]
    part.values.pop(name, None)
    if (value := part.read(key, text)) != "auto":
        part.values[name] = value

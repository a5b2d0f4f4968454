"""Which fields the page shows for some choices, where, and with what in them."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from pipelines.findings.design_words import in_words, module_in_words
from pipelines.study.economics import units_per_dollar, values_in_use
from pipelines.study.quotes import has_addon
from pvte.explore.choices import Choices
from pvte.explore.curves import VARIED_PRICES, quantities_of
from pvte.explore.design_edits import used_keys
from pvte.explore.draft import Draft
from pvte.explore.fields import ARRAY_SECTIONS, MAIN_LABELS, QUOTE, Field, every_field
from pvte.explore.messages import for_the_page
from pvte.explore.site_edits import absent_bundled_sites
from pvte.explore.study_files import names_a_file
from pvte_common.wording import first_few, listed
from pvte_core import Design, load_design, preset_names
from pvte_core.design.overrides import DESIGN_FIELDS
from pvte_core.design.presets import read_preset
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import service_named

_GROUP_TITLES = {
    "system": "The system",
    "pv": "The PV module",
    "mount": "The mount",
    "layers": "The laminate",
    "surfaces": "The surfaces",
    "thermal": "Thermal mass",
    "te": "The thermoelectric (TE) layer",
    "sink": "The heat sink",
    "pcm": "The phase-change layer",
    "optics": "The optics",
    "cover": "The cover",
    "splitter": "The splitter",
    "absorber": "The absorber",
    "economics": "Other prices",
    "site": "More about the file",
}
# These come first only in a preset that has such a part.
_OF_A_PART = {"optics.concentration": 1, "splitter.cutoff": None, "pcm.thickness": 0}
_REAL = "Real parts"
_ASSUMED = "With an assumed heat sink"
_OF_PAPERS = "Models from papers"
# These prices come first only for a heat sink that has such a key.
_OF_A_SINK = {f"economics.heat_{name}": "sink.flow" for name in ("price", "demand", "temperature")}
_OF_A_SINK["economics.water_price"] = "sink.wet_share"
_NAMES = "pv.cell", "te.module", "pcm.material"  # other figures make it no longer that one
_ANALYSES = "sweep", "optimize", "uncertainty"
_MOST_NAMED = 8


class Group(NamedTuple):
    name: str
    title: str
    fields: list[Field]


def groups_of(step: str) -> list[Group]:
    """Return the fields of "place", "download", "array", "addon" or "money", by section."""
    groups: dict[str, Group] = {}
    for key, field in every_field().items():
        section = key.partition(".")[0]
        if step_of(key) == step:
            title = _GROUP_TITLES.get(section, section.capitalize())
            groups.setdefault(section, Group(section, title, [])).fields.append(field)
    order = [*_GROUP_TITLES, *groups]
    return sorted(groups.values(), key=lambda group: order.index(group.name))


def kinds_of_addon() -> dict[str, list[tuple[str, str]]]:
    """List the presets by group, the simplest first, each with its label."""
    usual_module = module_in_words(load_design("pv"))
    groups: dict[str, list[tuple[str, str]]] = {_REAL: [], _ASSUMED: [], _OF_PAPERS: []}
    for name in preset_names():
        preset = read_preset(name)
        design = load_design(name)
        if "rank" not in preset:
            groups[_OF_PAPERS].append((name, name))
            continue
        words = in_words(design, usual_module).removeprefix("with ").removesuffix(".")
        label = f"{words[0].upper()}{words[1:]} ({name})"
        is_assumed = design.parameters().get("sink.effectiveness", 1) > 1
        groups[_ASSUMED if is_assumed else _REAL].append((name, label))
    groups[_REAL].sort(key=lambda option: len(option[1]))
    return groups


def step_of(key: str) -> str:
    section = key.partition(".")[0]
    if key in DESIGN_FIELDS:
        return "array" if section in ARRAY_SECTIONS else "addon"
    return {"site": "place", "download": "download", "economics": "money"}[section]


def form_of(choices: Choices, asked: dict[str, str]) -> dict[str, Any]:
    """Return what the page's script needs to bring the form up to date.

    `asked` has the refusals that withhold some figures, by the field that settles each.
    """
    draft = choices.draft
    errors = asked | choices.errors
    used = used_keys(draft, draft.design, draft.designs[draft.design].values, choices.uploads)
    shown = [key for key in every_field() if key in errors or _is_shown(key, used, draft)]
    main = [key for key in _main_keys(choices, used) if key in shown]
    remark = draft.remark
    return {
        "shown": shown,
        "main": main,
        "values": _values(choices),
        "errors": {key: for_the_page(text) for key, text in errors.items()},
        "remark": remark and remark.model_dump() | {"text": for_the_page(remark.text)},
        "options": _options(draft, shown, main, choices.design),
        "buttons": {
            "all-sites": bool(absent_bundled_sites(draft)),
            "remove-site": draft.site != draft.visited,
            "fetch": bool(service_named(draft.sites[draft.site].values.get("weather"))),
            "designs": len(draft.designs) > 1 or "against" in errors,
        },
        "texts": {"design-about": _about_design(choices), "study-about": _about_study(draft)},
        "has_several_sites": len(draft.sites) > 1,
    }


def _values(choices: Choices) -> dict[str, str]:
    draft = choices.draft
    site, design = draft.sites[draft.site], draft.designs[draft.design]
    given = choices.design.parameters()
    given |= {key: value for key, value in design.values.items() if key not in _NAMES}
    prices = values_in_use(choices.prices) | draft.prices.values
    given |= {f"economics.{key}": value for key, value in prices.items()}
    given |= {f"site.{key}": value for key, value in site.values.items()}
    given[QUOTE] = draft.quote_of(draft.design)
    texts = {key: field.text_of(given.get(key)) for key, field in every_field().items()}
    texts |= site.unread | design.unread | draft.prices.unread | draft.download
    return texts | {
        "place": draft.site,
        "chosen": draft.design,
        "name": draft.design,
        "design": draft.kind_of(draft.design),
        "against": draft.against or "",
    }


def _options(
    draft: Draft, shown: list[str], main: list[str], design: Design
) -> dict[str, list[tuple[str, str]]]:
    """Return the values and the labels of each list that changes."""
    places = [*draft.sites, *absent_bundled_sites(draft)]
    designs = [(name, name) for name in draft.designs]
    values = design.parameters()
    varied = [key for key in shown if key in DESIGN_FIELDS and every_field()[key].bounds]
    # One that is not set has no usual range, unless it is among the first.
    varied = [key for key in varied if key in main or values.get(key) is not None]
    is_judged = has_addon(design) or draft.against not in (None, draft.design)
    varied += [key for key in VARIED_PRICES if key in main and is_judged]
    # The add-on's main parameters come first.
    varied.sort(key=lambda key: (key not in main, step_of(key) != "addon"))
    return {
        "field-place": [(name, _place_label(name, draft)) for name in places],
        "field-chosen": designs,
        "field-against": [("", "Its own module, with no add-on"), *designs],
        "varied": [(key, every_field()[key].name) for key in varied],
        "gain": list(quantities_of(design, is_judged).items()),
    }


def _place_label(name: str, draft: Draft) -> str:
    label = name.capitalize() if name in bundled_sites() else name
    return label if name in draft.sites or len(draft.sites) == 1 else f"{label} (not in the study)"


def _about_design(choices: Choices) -> str:
    """A preset's description holds only until its hardware is changed."""
    draft = choices.draft
    typed = (key for name in draft.lineage(draft.design) for key in draft.designs[name].values)
    if all(key.startswith(("system.", "mount.")) for key in typed):
        return f"{read_preset(draft.kind_of(draft.design))['description']}."
    return f"This is now {in_words(choices.design)}"


def _about_study(draft: Draft) -> str:
    text = (
        f"The study has the {_named('site', draft.sites)}, and the "
        f"{_named('design', draft.designs)}."
    )
    if unused := [f"[{name}]" for name in _ANALYSES if draft.others.get(name)]:
        text += f" The study file keeps its {listed(unused)}, which the page does not run."
    return text


def _named(noun: str, names: Collection[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {first_few(names, _MOST_NAMED)}"


def _is_shown(key: str, used: set[str], draft: Draft) -> bool:
    if key.startswith("site."):
        site = draft.sites[draft.site].values
        return names_a_file(site) or key.removeprefix("site.") in site
    return key not in DESIGN_FIELDS or key in used


def _main_keys(choices: Choices, used: set[str]) -> Iterator[str]:
    preset = load_design(choices.draft.kind_of(choices.draft.design)).parameters()
    for key in MAIN_LABELS:
        if key in _OF_A_PART and preset.get(key) == _OF_A_PART[key]:
            continue
        if key == "economics.exchange_rate" and units_per_dollar(choices.prices) == 1:
            continue
        if key not in _OF_A_SINK or _OF_A_SINK[key] in used:
            yield key

"""Which fields the page shows for some choices, where, and with what in them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pipelines.findings.design_words import in_words, module_in_words
from pipelines.study.economics import units_per_dollar, values_in_use
from pvte.explore.choices import ARRAY_SECTIONS, PINNED, Choices, own_places
from pvte.explore.curves import VARIED_PRICES
from pvte.explore.fields import MAIN_LABELS, Field, every_field
from pvte_core import load_design, preset_names
from pvte_core.design.overrides import DESIGN_FIELDS
from pvte_core.design.presets import read_preset
from weather.sources.bundled_sites import bundled_sites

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
_OF_WATER = "economics.heat_price", "economics.heat_demand", "economics.heat_temperature"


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


def kinds_of_addon() -> dict[str, list[tuple[str, str, str]]]:
    """List the presets by group, the simplest first, each with its label and description."""
    usual_module = module_in_words(load_design("pv"))
    groups: dict[str, list[tuple[str, str, str]]] = {_REAL: [], _ASSUMED: [], _OF_PAPERS: []}
    for name in preset_names():
        preset = read_preset(name)
        design = load_design(name)
        if "rank" not in preset:
            groups[_OF_PAPERS].append((name, name, preset["description"]))
            continue
        words = in_words(design, usual_module).removeprefix("with ").removesuffix(".")
        label = f"{words[0].upper()}{words[1:]} ({name})"
        is_assumed = design.parameters().get("sink.effectiveness", 1) > 1
        groups[_ASSUMED if is_assumed else _REAL].append((name, label, preset["description"]))
    groups[_REAL].sort(key=lambda option: len(option[1]))
    return groups


def step_of(key: str) -> str:
    section = key.partition(".")[0]
    if key in DESIGN_FIELDS:
        return "array" if section in ARRAY_SECTIONS else "addon"
    return {"site": "place", "download": "download", "economics": "money"}[section]


def form_of(choices: Choices) -> dict[str, Any]:
    """Return what the page's script needs to bring the form up to date."""
    chosen = choices.design
    shown = [key for key in every_field() if _is_shown(key, choices)]
    main = [key for key in _main_keys(choices) if key in shown]
    given = chosen.design.parameters() if chosen.design else {}
    prices = values_in_use(choices.prices)
    given |= {f"economics.{key}": value for key, value in prices.items() if key != "quotes"}
    typed_keys = {
        *chosen.overrides,
        *choices.errors,
        *(f"economics.{k}" for k in choices.economics),
    }
    values = {key: every_field()[key].text_of(given[key]) for key in given if key not in typed_keys}
    pinned = choices.designs.get(PINNED)
    return {
        "shown": shown,
        "main": main,
        "values": values,
        "errors": choices.errors,
        "places": dict(_places(choices)),
        "pinned": in_words(pinned.design) if pinned and pinned.design else "",
        "varied": {key: every_field()[key].label for key in _varied_keys(shown, main)},
    }


def _varied_keys(shown: list[str], main: list[str]) -> list[str]:
    """List what "Vary one" offers, with the add-on's main parameters first."""
    keys = [key for key in shown if key in DESIGN_FIELDS and every_field()[key].bounds]
    keys += [key for key in VARIED_PRICES if key in main]
    return sorted(keys, key=lambda key: (key not in main, step_of(key) != "addon"))


def _is_shown(key: str, choices: Choices) -> bool:
    if key in choices.errors:
        return True
    if key.startswith("site."):
        return choices.site.is_file
    return key not in DESIGN_FIELDS or key in choices.design.keys


def _main_keys(choices: Choices) -> Iterator[str]:
    chosen = choices.design
    preset = load_design(chosen.base).parameters() if chosen.base in preset_names() else {}
    for key in MAIN_LABELS:
        if key in _OF_A_PART and preset.get(key) == _OF_A_PART[key]:
            continue
        if key == "economics.exchange_rate" and units_per_dollar(choices.prices) == 1:
            continue
        if key not in _OF_WATER or "sink.flow" in chosen.keys:
            yield key


def _places(choices: Choices) -> Iterator[tuple[str, str]]:
    for name in bundled_sites():
        yield name, name.capitalize()
    for token in filter(choices.uploads.has, own_places(choices.typed)):
        yield token, choices.uploads.find(token).name

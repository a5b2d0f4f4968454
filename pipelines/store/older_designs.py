"""What the designs and studies of earlier formats meant, and what of that is superseded."""

import json
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from pipelines.study.economics import MODULE_PRICES, PRICE_KEYS, Economics
from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt, corrected
from pvte_common.errors import about
from pvte_common.parameters import flatten, nest
from pvte_common.wording import listed, written
from pvte_core import Design
from pvte_core.design.overrides import DESIGN_FIELDS, changed_design, keys_of_models
from pvte_core.design.unused_keys import is_used

# What a key meant in a design that was stored without it, where that is not today's default. A
# study of formats 1 to 4 also left out whatever was "auto".
_MEANT_IF_MISSING = {
    "mount.row_shading": False,
    "pv.band_gap": None,
    "surfaces.height": None,
    "surfaces.fin_convection": "channel",
    "surfaces.pressure": "sea_level",
    "te.gap": "none",
    "te.spreading": False,
    "sink.pump_control": "daylight",
    "sink.back_loss": 0.0,
    "sink.cooler_approach": 0.0,
    "sink.cooler_fan_share": 0.0,
    "thermal.transient": False,
    "thermal.added_capacity": 0.0,
}
# The surfaces of every design of format 1, and later of a design that was made with no preset.
_FIRST_SURFACES = {
    "surfaces.height": None,
    "surfaces.front_forced": "flat_plate",
    "surfaces.rear_forced": "flat_plate",
    "surfaces.sky": "infrared",
}
# A design that was made with no preset had no laminate, and absorbed all the light.
_NO_LAMINATE = {"optics.glass_absorptance": 0.0, "optics.cell_absorptance": 1.0} | {
    f"layers.{layer}.{key}": value
    for layer in ("glass", "front_encapsulant", "cell", "rear_encapsulant", "backsheet")
    for key, value in {"thickness": 0.0, "conductivity": 1.0, "heat_capacity": 1.5e6}.items()
}
_HEIGHT_WITHOUT_THIN_AIR = 0.6  # m, as it was fitted for formats 2 to 4
# Until format 5 the presets too had these, or got them with another TE layer or sink.
_OF_EVERY_PRESET = "te.gap", "sink.back_loss", "thermal.transient"


def stored_design(text: str) -> Design:
    """Return the design of a stored case, as it ran."""
    return Design.model_validate(_as_it_ran(json.loads(text)))


def _as_it_ran(stored: dict[str, Any]) -> dict[str, Any]:
    values = {"sink.model": "factor"} | flatten(stored)
    owned = keys_of_models(values["surfaces.model"], values["te.model"], values["sink.model"])
    missing = {key: meant for key, meant in _MEANT_IF_MISSING.items() if key in owned}
    return nest(missing | values)


def study_as_it_ran(stored: dict[str, Any]) -> dict[str, Any]:
    """Complete a study of formats 1 to 4."""
    values = {key: value for key, value in stored.items() if key != "keeps_auto"}
    values["designs"] = {name: _as_it_ran(each) for name, each in stored["designs"].items()}
    values["sites"] = {name: _given_settings(site) for name, site in stored["sites"].items()}
    values["economics"] = _given_prices(stored.get("economics", {}))
    # The parts of a study then had no prices of their own.
    parts = [part | {"economics": stored["economics"]} for part in stored.get("parts", ())]
    return values | {"parts": [study_as_it_ran(part) for part in parts]}


def _given_settings(site: dict[str, Any]) -> dict[str, Any]:
    """These two were stored whether or not the user had stated them."""
    unstated = {"time_shift": 0.0, "default_wind_speed": 2.0}
    return {key: value for key, value in site.items() if value != unstated.get(key)}


def _given_prices(stored: dict[str, Any]) -> dict[str, Any]:
    """Every price was stored. One that equals its default was not given, and so is in dollars."""
    defaults = {key: Economics.model_fields[key].default for key in PRICE_KEYS}
    if "currency" not in stored:  # before format 3, the default for every kind of cell
        defaults["module_price"] = MODULE_PRICES["silicon"]
    given = {key: value for key, value in stored.items() if value != defaults.get(key)}
    return {"currency": "USD"} | given


def brought_up_to_date(study: Plan, stored: dict[str, Any]) -> Plan:
    """Give a study of formats 1 to 4 today's defaults wherever its user chose nothing."""
    designs = {}
    doubts: list[Doubt] = []
    for name, design in study.designs.items():
        typed = {key.removeprefix(f"{name}: ") for key in study.changes} | study.varied.keys()
        keys = _never_chosen(design, flatten(stored["designs"][name]), typed)
        with about(f"Design {name!r}"):
            today = changed_design(design, {key: _default(key) for key in keys})
            designs[name] = today if stored.get("keeps_auto") else _with_auto_coefficient(today)
        doubts += _about_changes(name, design, today, keys)
    pairs = zip(study.parts, stored.get("parts", ()), strict=True)
    parts = tuple(brought_up_to_date(part, values | {"keeps_auto": True}) for part, values in pairs)
    return study.model_copy(update={"designs": designs, "parts": parts}).with_doubts(doubts)


def _never_chosen(design: Design, stored: dict[str, Any], typed: Collection[str]) -> list[str]:
    values = design.parameters()
    has_first_surfaces = _FIRST_SURFACES.items() <= values.items()
    is_from_pv = values.get("surfaces.front_forced") == "turbulent_plate"
    keys = [key for key, old in _MEANT_IF_MISSING.items() if values.get(key, "") == old]
    if has_first_surfaces:
        laminate = _NO_LAMINATE if _NO_LAMINATE.items() <= values.items() else {}
        keys = list(dict.fromkeys([*keys, *_FIRST_SURFACES, *laminate]))
    elif is_from_pv:  # an earlier default is then a choice, but for what a preset never changed
        keys = [key for key in keys if key not in stored or key in _OF_EVERY_PRESET]
        keys = [key for key in keys if key != "surfaces.height"]
        if values["surfaces.height"] == _HEIGHT_WITHOUT_THIN_AIR:
            keys.append("surfaces.height")
    else:  # a paper's model, which keeps its own choices
        of_paper = "surfaces.height", "surfaces.pressure", "te.gap", "thermal."
        keys = [key for key in keys if not key.startswith(of_paper)]
    return [key for key in keys if key not in typed and key != "pv.band_gap"]


def _default(key: str) -> Any:
    default = Design().parameters().get(key, DESIGN_FIELDS[key].default)
    return "auto" if default is None else default


def _with_auto_coefficient(design: Design) -> Design:
    """Formats 2 and 3 stored a plate coefficient that was "auto" as its number."""
    if design.sink.model != "water":
        return design
    auto = changed_design(design, {"sink.plate_coefficient": "auto"})
    return auto if auto.parameters() == design.parameters() else design


def _about_changes(name: str, old: Design, new: Design, keys: list[str]) -> Iterator[Doubt]:
    before, after = old.parameters(), new.parameters()
    # Thermal mass changes nothing in hourly steps, and in shorter ones the run tells of it.
    shown = [
        key for key in keys if is_used(key, after) and not key.startswith(("thermal.", "layers."))
    ]
    changes = [f"{key} is {written(after[key])} (it was {_as_typed(before[key])})" for key in shown]
    if old.layers != new.layers:
        changes.append("the layers are those of pv (there were none)")
    if changes:
        text = (
            f"Values that the run did not choose follow today's defaults: {listed(changes)}. "
            "To keep an earlier value, set it."
        )
        yield replace(corrected("todays_defaults", text, shown[0]), designs=(name,))


def _as_typed(value: Any) -> str:
    return "auto" if value is None else written(value)

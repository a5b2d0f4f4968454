"""Changing a design key by key, with all that a name or a model implies for the other keys."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, get_args

from pvte_common.errors import InputError, suggest
from pvte_common.parameters import Parameters, flatten, leaf_fields, nest, require_known, validate
from pvte_core.design.catalogue import (
    bundled_materials,
    catalogue,
    cell_values,
    material_values,
    module_values,
    pcm_values,
    technology_of,
)
from pvte_core.design.design import Design
from pvte_core.design.devices.commercial_generator import ELECTRICAL_FIGURES, THERMAL_FIGURES
from pvte_core.design.devices.leg_array import CONSTANT_Z, range_in_celsius
from pvte_core.design.phase_change_layer import PhaseChangeLayer
from pvte_core.design.unused_keys import implied_control

DESIGN_FIELDS = {key: field for key, field in leaf_fields(Design).items() if key != "te.fit"}
_SECTIONS_WITH_MODELS = ("surfaces", "te", "sink")
_NAMEPLATE_ROUNDING = 0.01
_KEEP_A_PCM_ITS_NAME = {"pcm.thickness", "pcm.position", "pcm.conductivity"}
# Setting one key of a group unsets the others, unless they are set too.
_ALTERNATIVES = [
    {"te.modules", "te.modules_per_m2"},
    {"system.size_kw", "system.size_m2"},
    *({f"te.{key}" for key in figures} for figures in (ELECTRICAL_FIGURES, THERMAL_FIGURES)),
]
_RIVALS = [  # given together, these contradict each other
    {"pv.rated_power", "pv.efficiency"},
    {"pcm.melting_point", "pcm.melt_start"},
    {"pcm.melting_point", "pcm.melt_end"},
]


def changed_design(design: Design, overrides: Mapping[str, Any] | None) -> Design:
    """Change a design by dotted keys. The caller looks for the design's doubts."""
    if not overrides:
        return design
    changes = {key: None if v == "auto" else v for key, v in flatten(overrides).items()}
    require_known(changes, DESIGN_FIELDS)
    # A sweep does this thousands of times, so the other sections are passed on as they are.
    touched = {key.partition(".")[0] for key in changes}
    values = _models(design) | flatten(design.model_dump(include=touched))
    changes = _models_named_in(changes) | changes
    keys = _keys(values | changes)
    if key := min(changes.keys() - keys, default=None):
        raise _key_of_another_model(key, values | changes)
    if changes.get("te.model", values["te.model"]) != values["te.model"]:
        # A TE module's own figures do not carry over to another kind.
        values = {k: v for k, v in values.items() if k not in ("te.module", "te.resistance")}
    has_material = "te.material" in values or "te.figure_of_merit" in changes
    if "te.material" in keys and not has_material:
        changes.setdefault("te.material", "bi2te3")
    implied = _implied_by_cell(values, changes) | _implied_by_device(values, changes)
    values |= implied | _implied_by_pcm(values, changes) | changes
    sections = nest({key: value for key, value in values.items() if key in keys})
    changed = validate(Design, vars(design) | {name: sections[name] for name in touched})
    if changed.mount.rear == "insulated" and changed.sink.needs_air:
        raise InputError(
            "With mount.rear = insulated no air reaches this sink. Choose close_roof, or "
            "sink.model = water."
        )
    return changed


def with_typed_values(design: Design, typed: Mapping[str, Any]) -> Design:
    """Change a design by what a user typed, and give it the control that this means."""
    changes = flatten(typed)
    if "te.control" in keys_of(design, changes):
        changes |= implied_control(changes)
    return changed_design(design, changes)


def keys_of(design: Design, overrides: Mapping[str, Any]) -> set[str]:
    """Return the keys that a design has once the overrides have chosen its models."""
    return _keys(_models(design) | _models_named_in(overrides) | dict(overrides))


def keys_reset_by(key: str, value: Any) -> set[str]:
    """Return the keys whose earlier values give way when this one is set."""
    of_name: dict[str, Callable[[str], Mapping[str, Any]]] = {
        "pv.cell": cell_values,
        "te.module": module_values,
        "pcm.material": pcm_values,
    }
    keys = set().union(*(group for group in (*_ALTERNATIVES, *_RIVALS) if key in group))
    if key in of_name and value not in (None, "auto"):
        keys |= set(of_name[key](str(value)))
    if key == "te.material":
        keys |= {"te.figure_of_merit", "te.conductivity", "te.seebeck"}
    return keys - {key, "pcm.conductivity"}


def models_with(key: str) -> str:
    """Name the models that have a key, as in "sink.model = water"."""
    section, _, name = key.partition(".")
    owners = (model for model, kind in models_of(section).items() if name in leaf_fields(kind))
    return f"{section}.model = {' or '.join(owners)}"


def models_of(section: str) -> dict[str, Any]:
    kinds = get_args(Design.model_fields[section].annotation)
    return {kind.model_fields["model"].default: kind for kind in kinds}


def _models_named_in(changes: Mapping[str, Any]) -> dict[str, Any]:
    name = changes.get("te.module")
    return {"te.model": module_values(str(name))["te.model"]} if name not in (None, "auto") else {}


def _models(design: Design) -> dict[str, Any]:
    return {f"{name}.model": getattr(design, name).model for name in _SECTIONS_WITH_MODELS}


def _key_of_another_model(key: str, values: Mapping[str, Any]) -> InputError:
    model = f"{key.partition('.')[0]}.model"
    return InputError(
        f"This design has no {key}: its {model} is {values[model]}. Set {models_with(key)}, or "
        "leave the parameter out. `pvte designs NAME` lists a design's parameters."
    )


def _keys(values: Mapping[str, Any]) -> set[str]:
    return keys_of_models(*(str(values[f"{name}.model"]) for name in _SECTIONS_WITH_MODELS))


@cache
def keys_of_models(*models: str) -> set[str]:
    keys = {key for key in DESIGN_FIELDS if key.split(".")[0] not in _SECTIONS_WITH_MODELS}
    for section, model in zip(_SECTIONS_WITH_MODELS, models, strict=True):
        by_name = models_of(section)
        if model not in by_name:
            raise InputError(f"Unknown {section}.model {model!r}. {suggest(model, by_name)}")
        keys |= {f"{section}.{key}" for key in leaf_fields(by_name[model])}
    return keys


def _implied_by_cell(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return what a named cell or a nameplate stands for. Takes the name out of `changes`."""
    cell = changes.pop("pv.cell", None)
    implied = dict(cell_values(str(cell))) if cell else {}
    if "pv.efficiency" in changes:
        implied["pv.rated_power"] = None
    now = {**values, **implied, **changes}
    if now.get("pv.rated_power") and changes.keys() & {"pv.rated_power", "pv.area"}:
        has_area = now["pv.area"] != 1 or "pv.area" in changes or values["pv.rated_power"]
        changes["pv.efficiency"] = _nameplate_efficiency(now, changes, bool(has_area))
    if now.get("pv.cell") and changes.keys() & {"pv.efficiency", "pv.temperature_coefficient"}:
        # It is no longer that cell, but it is still priced as one of its kind.
        technology = now["pv.technology"] or technology_of(now["pv.cell"])
        implied |= {"pv.cell": None, "pv.technology": technology.replace("silicon", "") or None}
    return implied


def _nameplate_efficiency(
    now: Mapping[str, Any], changes: Mapping[str, Any], has_area: bool
) -> Any:
    given = {key.removeprefix("pv."): value for key, value in now.items() if key[:3] == "pv."}
    cell = validate(Design, {"pv": given}).pv  # so that each is a number within its range
    if not has_area:
        raise InputError("pv.rated_power sets the efficiency only with pv.area. Give that, in m².")
    efficiency = (cell.rated_power or 0) / (1000 * cell.area)
    nameplate = f"pv.rated_power = {cell.rated_power:g} W on pv.area = {cell.area:g} m²"
    if "pv.efficiency" in changes and abs(cell.efficiency / efficiency - 1) > _NAMEPLATE_ROUNDING:
        raise InputError(
            f"pv.efficiency = {cell.efficiency:g} contradicts {nameplate}, which is an efficiency "
            f"of {efficiency:.3g}. Keep one of the two."
        )
    if not 0.005 <= efficiency <= 0.6:
        raise InputError(
            f"{nameplate} is an efficiency of {100 * efficiency:.3g} %, which no panel has. Give "
            "one panel's power in W and its area in m²."
        )
    return efficiency


def _implied_by_device(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return what a named TE module or material stands for. Takes the names out of `changes`."""
    implied: dict[str, Any] = {}
    if name := changes.pop("te.module", None):
        implied |= module_values(str(name))
    if label := name or values.get("te.module"):
        figures = module_values(str(label)).keys() - {"te.model", "te.module"}
        implied |= {"te.module": None} if changes.keys() & figures else {}
    for group in _ALTERNATIVES:
        if any(changes.get(key) is not None for key in group):
            implied |= dict.fromkeys(group - changes.keys())
    return implied | _implied_by_material(values, changes)


def _implied_by_material(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    name = None
    if "te.material" in changes:
        name = str(changes.pop("te.material"))
    elif changes.get("te.figure_of_merit") is not None and values.get("te.material") != CONSTANT_Z:
        name = CONSTANT_Z
    is_file = name is not None and name.lower() not in bundled_materials()
    fitted = values.get("te.material_range")
    wanted = changes.get("te.material_range", fitted)
    if not is_file and wanted != fitted:
        raise InputError("te.material_range is for a table. Give it with te.material = FILE.")
    if name is None:
        return {}
    if not is_file:
        return material_values(name) | {"te.material_range": None}
    return material_values(name, range_in_celsius(wanted))


def _implied_by_pcm(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return what a named PCM or a melting point stands for. Takes the name out of `changes`."""
    name = changes.pop("pcm.material", None)
    implied = pcm_values(str(name)) if name else {}
    if name and _has_foam_or_fins(values):
        del implied["pcm.conductivity"]
    has_ends = bool(changes.keys() & {"pcm.melt_start", "pcm.melt_end"})
    middle = changes.get("pcm.melting_point")
    if middle is not None and has_ends:
        raise InputError("Give pcm.melting_point, or pcm.melt_start and pcm.melt_end, not both.")
    if middle is not None:
        now = {**values, **implied}
        half_range = (now["pcm.melt_end"] - now["pcm.melt_start"]) / 2
        middle = validate(_OnlyPcm, {"pcm": {"melting_point": middle}}).pcm.melting_point
        implied["pcm.melt_start"] = round(middle - half_range, 9)
        implied["pcm.melt_end"] = round(middle + half_range, 9)
    elif has_ends:
        implied["pcm.melting_point"] = None
    # With other figures it is no longer that material. Fins change only its conductivity.
    if {key for key in changes if key.startswith("pcm.")} - _KEEP_A_PCM_ITS_NAME:
        implied["pcm.material"] = None
    return implied


def _has_foam_or_fins(values: Mapping[str, Any]) -> bool:
    """They stay when the material changes. No bundled material conducts so well by itself."""
    bare = (pcm_values(name)["pcm.conductivity"] for name in catalogue("pcm"))
    return bool(values["pcm.conductivity"] > max(bare))


class _OnlyPcm(Parameters):
    pcm: PhaseChangeLayer

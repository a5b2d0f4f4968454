"""Designs by name, changed key by key, and the two baselines of a hybrid."""

import tomllib
import warnings
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, get_args

from _pvte_shared.errors import InputError, suggest
from _pvte_shared.parameters import flatten, leaf_fields, nest, require_known, validate
from pvte_core._design.catalogue import cell_values, material_values, module_values
from pvte_core._design.converters import CONSTANT_Z, NoLayer, Peltier
from pvte_core._design.design import Cell, Design
from pvte_core._design.idle import idle_values
from pvte_core._design.implied import odd_figures
from pvte_core._design.modules import ELECTRICAL_FIGURES, THERMAL_FIGURES, Bought, Pads
from pvte_core._design.sinks import FactorSink
from pvte_core._errors import DesignWarning

DESIGN_FIELDS = {key: field for key, field in leaf_fields(Design).items() if key != "te.fit"}
_PRESETS = files("pvte_data") / "designs"
_BLANK = Design(pv=Cell(efficiency=0, temperature_coefficient=0))
_SECTIONS_WITH_MODELS = ("surfaces", "te", "sink")
_NO_SINK = FactorSink()
_SINK_REPLACED = "sink.effectiveness is a bare factor, and takes the place of sink.model = {}."
# Setting one key of a group unsets the others, unless they are set too.
_ALTERNATIVES = [
    {"te.modules", "te.modules_per_m2"},
    {"system.size_kw", "system.size_m2"},
    *({f"te.{key}" for key in figures} for figures in (ELECTRICAL_FIGURES, THERMAL_FIGURES)),
]


def preset_names() -> list[str]:
    """The names that `load_design` takes, the everyday designs first."""
    names = [path.name[:-5] for path in _PRESETS.iterdir() if path.name.endswith(".toml")]
    return sorted(names, key=lambda name: (read_preset(name).get("rank", 99), name))


@cache
def read_preset(name: str) -> dict[str, Any]:
    return tomllib.loads((_PRESETS / f"{name}.toml").read_text(encoding="utf-8"))


def load_design(base: str | Design, overrides: Mapping[str, Any] | None = None) -> Design:
    """A preset, or another design, with some of its values changed.

    Parameters
    ----------
    base
        A name from `preset_names`, or a design.
    overrides
        Values by dotted key, such as ``{"te.leg_length": 0.002}``. ``"auto"`` unsets one.

    Raises
    ------
    InputError
        For an unknown name or key, or a value out of its range.
    """
    design = changed_design(_preset(base) if isinstance(base, str) else base, overrides)
    for caution in (
        (*odd_figures(design), *idle_values(flatten(overrides), design)) if overrides else ()
    ):
        if isinstance(base, str) or caution not in odd_figures(base):
            warnings.warn(caution, DesignWarning, stacklevel=2)
    return design


def changed_design(design: Design, overrides: Mapping[str, Any] | None) -> Design:
    """As `load_design`, for a caller who reports `cautions` itself."""
    return _changed(design, flatten(overrides)) if overrides else design


def baselines(design: Design) -> tuple[Design, Design]:
    """The plain module, and the module on the same sink without the thermoelectric layer.

    Both keep the design's light. The ceramics and contacts go with the layer. Where each module has
    a sink of its own, those sinks stay in their places, on any spreader and on one of the joints.
    """
    te, sink_only = design.te, design.model_copy(update={"te": NoLayer()})
    if design.insulated:  # without its sink such a module could lose no heat
        return sink_only, sink_only
    plain = sink_only.model_copy(update={"sink": _NO_SINK})
    if isinstance(te, Pads):
        return plain, design
    if isinstance(te, Bought) and te.gap == "open" and design.sink != _NO_SINK:
        places = {key: getattr(te, key) for key in Pads.model_fields if key != "model"}
        return plain, design.model_copy(update={"te": Pads(**places)})
    return plain, sink_only


def at_best_current(design: Design) -> Design | None:
    """A cooler's hardware under the control that gives most power, or None if it is no cooler."""
    is_cooler = isinstance(design.te, Peltier) and design.te.control in ("setpoint", "current")
    return _changed(design, {"te.control": "best_power"}) if is_cooler else None


def keys_of(design: Design, overrides: Mapping[str, Any]) -> set[str]:
    """The keys that a design has once the overrides have chosen its models."""
    return _keys(_models(design) | _models_named_in(overrides) | dict(overrides))


def _models_named_in(changes: Mapping[str, Any]) -> dict[str, Any]:
    name = changes.get("te.module")
    return {"te.model": module_values(str(name))["te.model"]} if name not in (None, "auto") else {}


def _models(design: Design) -> dict[str, Any]:
    return {f"{name}.model": getattr(design, name).model for name in _SECTIONS_WITH_MODELS}


@cache
def _preset(name: str) -> Design:
    if name not in preset_names():
        raise InputError(f"Unknown design {name!r}. {suggest(name, preset_names())}")
    preset = read_preset(name)
    sections = {key: table for key, table in preset.items() if isinstance(table, dict)}
    return _changed(_preset(preset["base"]) if "base" in preset else _BLANK, flatten(sections))


def _changed(design: Design, changes: dict[str, Any]) -> Design:
    require_known(changes, DESIGN_FIELDS)
    # A sweep does this thousands of times, so the other sections are passed on as they are.
    touched = {key.partition(".")[0] for key in changes}
    values = _models(design) | flatten(design.model_dump(include=touched))
    changes = {key: None if value == "auto" else value for key, value in changes.items()}
    changes = _models_named_in(changes) | changes
    if "sink.effectiveness" in changes and "sink.model" not in changes:
        changes["sink.model"] = "factor"
        if design.sink.model != "factor":
            warnings.warn(_SINK_REPLACED.format(design.sink.model), DesignWarning, stacklevel=4)
    keys = _keys(values | changes)
    if key := min(changes.keys() - keys, default=None):
        raise _key_of_another_model(key, values | changes)
    if changes.get("te.model", values["te.model"]) != values["te.model"]:
        # A module's own figures do not carry over to another kind.
        values = {k: v for k, v in values.items() if k not in ("te.module", "te.resistance")}
        if "te.spreading" in keys:
            changes.setdefault("te.spreading", values.get("te.spreading", True))
    if (
        "te.material" in keys
        and "te.material" not in values
        and "te.figure_of_merit" not in changes
    ):
        changes.setdefault("te.material", "bi2te3")
    values = values | _implied_by_names(values, changes) | changes
    sections = nest({key: value for key, value in values.items() if key in keys})
    return validate(Design, vars(design) | {name: sections[name] for name in touched})


def _key_of_another_model(key: str, values: Mapping[str, Any]) -> InputError:
    model = f"{key.partition('.')[0]}.model"
    return InputError(
        f"This design has no {key}: its {model} is {values[model]}. Set {models_with(key)}, or "
        "leave the key out; `pvte designs NAME` lists a design's keys."
    )


def models_with(key: str) -> str:
    """Such as "sink.model = water"."""
    section, _, name = key.partition(".")
    owners = (model for model, kind in _kinds(section).items() if name in leaf_fields(kind))
    return f"{section}.model = {' or '.join(owners)}"


def _kinds(section: str) -> dict[str, Any]:
    kinds = get_args(Design.model_fields[section].annotation)
    return {kind.model_fields["model"].default: kind for kind in kinds}


def _keys(values: Mapping[str, Any]) -> set[str]:
    return _keys_of_models(*(str(values[f"{name}.model"]) for name in _SECTIONS_WITH_MODELS))


@cache
def _keys_of_models(*models: str) -> set[str]:
    keys = {key for key in DESIGN_FIELDS if key.split(".")[0] not in _SECTIONS_WITH_MODELS}
    for section, model in zip(_SECTIONS_WITH_MODELS, models, strict=True):
        by_name = _kinds(section)
        if model not in by_name:
            raise InputError(f"Unknown {section}.model {model!r}. {suggest(model, by_name)}")
        keys |= {f"{section}.{key}" for key in leaf_fields(by_name[model])}
    return keys


def _implied_by_names(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """What a named cell, module or material stands for. Takes those names out of `changes`."""
    implied: dict[str, Any] = {}
    if cell := changes.pop("pv.cell", None):
        implied |= cell_values(str(cell))
    if changes.keys() & {"pv.efficiency", "pv.temperature_coefficient"}:
        implied["pv.cell"] = None
    if name := changes.pop("te.module", None):
        implied |= module_values(str(name))
    if label := name or values.get("te.module"):
        figures = module_values(str(label)).keys() - {"te.model", "te.module"}
        implied |= {"te.module": None} if changes.keys() & figures else {}
    for group in _ALTERNATIVES:
        if any(changes.get(key) is not None for key in group):
            implied |= dict.fromkeys(group - changes.keys())
    if "te.material" in changes:
        implied |= material_values(str(changes.pop("te.material")))
    elif "te.figure_of_merit" in changes and values.get("te.material") != CONSTANT_Z:
        implied |= material_values(CONSTANT_Z)
    return implied

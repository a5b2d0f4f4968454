"""Designs by name, changed key by key, and the two baselines of a hybrid."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, get_args

from _pvte_shared.errors import InputError, suggest
from _pvte_shared.parameters import flatten, leaf_fields, nest, require_known, validate
from pvte_core._design.catalogue import cell_values, material_values
from pvte_core._design.converters import CONSTANT_Z, NoLayer
from pvte_core._design.design import Cell, Design, Sink

DESIGN_FIELDS = {key: field for key, field in leaf_fields(Design).items() if key != "te.fit"}
_PRESETS = files("pvte_data") / "designs"
_BLANK = Design(pv=Cell(efficiency=0, temperature_coefficient=0))
_SECTIONS_WITH_MODELS = ("surfaces", "te")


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
    design = _preset(base) if isinstance(base, str) else base
    return _changed(design, flatten(overrides)) if overrides else design


def baselines(design: Design) -> tuple[Design, Design]:
    """The plain module, and the module on the same sink without the thermoelectric layer.

    Both keep the design's light. The ceramics and contacts go with the layer.
    """
    sink_only = design.model_copy(update={"te": NoLayer()})
    if design.insulated:  # without its sink such a module could lose no heat
        return sink_only, sink_only
    return sink_only.model_copy(update={"sink": Sink()}), sink_only


def keys_of(design: Design, overrides: Mapping[str, Any]) -> set[str]:
    """The keys that a design has once the overrides have chosen its models."""
    return _keys({**_models(design), **overrides})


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
    keys = _keys(values | changes)
    if key := min(changes.keys() - keys, default=None):
        model = f"{key.split('.')[0]}.model"
        raise InputError(
            f"This design has no {key}: its {model} is {(values | changes)[model]}. "
            "Start from a design that has it; `pvte designs NAME` lists the keys."
        )
    if (
        "te.material" in keys
        and "te.material" not in values
        and "te.figure_of_merit" not in changes
    ):
        changes.setdefault("te.material", "bi2te3")
    values = values | _implied_by_names(values, changes) | changes
    sections = nest({key: value for key, value in values.items() if key in keys})
    return validate(Design, vars(design) | {name: sections[name] for name in touched})


def _keys(values: Mapping[str, Any]) -> set[str]:
    return _keys_of_models(*(str(values[f"{name}.model"]) for name in _SECTIONS_WITH_MODELS))


@cache
def _keys_of_models(*models: str) -> set[str]:
    keys = {key for key in DESIGN_FIELDS if key.split(".")[0] not in _SECTIONS_WITH_MODELS}
    for section, model in zip(_SECTIONS_WITH_MODELS, models, strict=True):
        kinds = get_args(Design.model_fields[section].annotation)
        by_name = {kind.model_fields["model"].default: kind for kind in kinds}
        if model not in by_name:
            raise InputError(f"Unknown {section}.model {model!r}. {suggest(model, by_name)}")
        keys |= {f"{section}.{key}" for key in leaf_fields(by_name[model])}
    return keys


def _implied_by_names(values: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """What a named cell or material stands for. Takes those names out of `changes`."""
    implied: dict[str, Any] = {}
    if cell := changes.pop("pv.cell", None):
        implied |= cell_values(str(cell))
    if changes.keys() & {"pv.efficiency", "pv.temperature_coefficient"}:
        implied["pv.cell"] = None
    if "te.material" in changes:
        implied |= material_values(str(changes.pop("te.material")))
    elif "te.figure_of_merit" in changes and values.get("te.material") != CONSTANT_Z:
        implied |= material_values(CONSTANT_Z)
    return implied

"""From the choices of `threshold` and `uncertainty` to a study that asks their question."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import flatten, validate
from pipelines._study.bounds import LEG_BOUNDS, read_ends
from pipelines._study.distributions import as_text, assumed_inputs, read_distribution
from pipelines._study.file import PathLike, Values, load_study, read_study_file
from pipelines._study.questions import (
    YEAR,
    ZT,
    Threshold,
    Uncertainty,
    applied,
    design_key,
    has_key,
    require_variable,
)
from pipelines._study.study import Study, about, variant_of
from pipelines._study.sweep import require_case_count
from pvte_core import Design
from pvte_core._interface.designs import implied, models_with

FRONTIER = {ZT: (0.1, 20.0), "pv.temperature_coefficient": (-0.0045, -0.0005)}


def for_threshold(
    study: PathLike | None,
    sites: Sequence[str] | None,
    designs: Sequence[str] | None,
    weather: PathLike | None,
    weather_options: Values,
    overrides: Values,
    economics: Values,
    bounds: Values,
    criterion: str | None,
    optimize_legs: bool,
    points: int | None,
) -> Study:
    loaded = _load(study, sites, designs, weather, weather_options, overrides, economics)
    given = {"criterion": criterion, "optimize_legs": optimize_legs, "points": points}
    return _announced(_with_threshold(loaded, bounds or FRONTIER, given, overrides))


def for_uncertainty(
    study: PathLike | None,
    sites: Sequence[str] | None,
    designs: Sequence[str] | None,
    weather: PathLike | None,
    weather_options: Values,
    overrides: Values,
    economics: Values,
    inputs: Values,
    with_defaults: bool,
    samples: int | None,
    seed: int | None,
) -> Study:
    loaded = _load(study, sites, designs, weather, weather_options, overrides, economics)
    in_file = flatten(read_study_file(Path(study)).uncertainty) if study else {}
    given: dict[str, Any] = {
        key: in_file.pop(key) for key in ("with_defaults", "samples", "seed") if key in in_file
    }
    given |= _stated({"with_defaults": with_defaults or None, "samples": samples, "seed": seed})
    return _announced(_with_uncertainty(loaded, in_file | flatten(inputs or {}), given, overrides))


def _load(
    study: PathLike | None,
    sites: Sequence[str] | None,
    designs: Sequence[str] | None,
    weather: PathLike | None,
    weather_options: Values,
    overrides: Values,
    economics: Values,
) -> Study:
    """Without the study's sweep; with no designs named or listed, `teg`."""
    if not (designs or (study and read_study_file(Path(study)).designs)):
        designs = ["teg"]
    loaded = load_study(study, sites, designs, weather, weather_options, overrides, hourly=False)
    return loaded.model_copy(update={"sweep": {}, "economics": loaded.economics.changed(economics)})


def _announced(study: Study) -> Study:
    study.warn_of_idle_keys(None)
    return study


def _with_threshold(
    study: Study, bounds: Mapping[str, Any], given: Mapping[str, Any], overrides: Values
) -> Study:
    require_variable(bounds)
    if len(bounds) > 2 or YEAR in bounds:
        raise InputError("A threshold takes one key of a design or a price, or two for a frontier.")
    ends = {key: read_ends(key, pair) for key, pair in bounds.items()}
    question = validate(Threshold, _stated(given) | {"bounds": ends})
    if question.optimize_legs and (key := min(ends.keys() & LEG_BOUNDS.keys(), default=None)):
        raise InputError(f"{key} cannot be both varied and optimised. Keep one.")
    if question.criterion == "gain" and (key := next((k for k in ends if not design_key(k)), None)):
        raise InputError(f"{key} does not change the layer's energy. Add --criterion pays.")
    study = _with_designs_for(study, [*ends, *(LEG_BOUNDS if question.optimize_legs else ())], all)
    if not (hybrids := _hybrids(study)):
        raise InputError("None of the designs has a thermoelectric layer. Add one, such as teg.")
    study = study.model_copy(update={"threshold": question, "designs": hybrids})
    for name, design in hybrids.items():
        _require_in_range(study, name, design, ends, overrides)
    return study


def _with_uncertainty(
    study: Study, typed: Mapping[str, Any], given: Mapping[str, Any], overrides: Values
) -> Study:
    inputs = {key: as_text(each) for key, each in typed.items()}
    require_variable(inputs)
    settings = {
        **given,
        "inputs": inputs,
        "with_defaults": given.get("with_defaults") or not inputs,
    }
    question = validate(Uncertainty, settings)
    if (count := 1 << (question.samples - 1).bit_length()) != question.samples:
        warnings.warn(f"{count} samples are taken, as a power of two is needed.", stacklevel=2)
    question = question.model_copy(update={"samples": count})
    study = _with_designs_for(study, inputs, any)
    study = study.model_copy(
        update={"uncertainty": question, "designs": _hybrids(study) or study.designs}
    )
    cases = 0
    for name, design in study.designs.items():
        spreads = {
            key: read_distribution(key, text) for key, text in inputs_of(question, design).items()
        }
        ends = {key: (spread.low, spread.high) for key, spread in spreads.items() if key in inputs}
        _require_in_range(study, name, design, ends, overrides)
        cases += count * (len(spreads) + 2)
    require_case_count(cases * len(study.sites))
    return study


def inputs_of(question: Uncertainty, design: Design) -> dict[str, str]:
    given = {key: text for key, text in question.inputs.items() if has_key(design, key)}
    taken = {design_key(key) for key in given} - {None}
    assumed = assumed_inputs(design) if question.with_defaults else {}
    return {key: text for key, text in assumed.items() if design_key(key) not in taken} | given


def _stated(given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if value is not None}


def _hybrids(study: Study) -> dict[str, Design]:
    return {name: d for name, d in study.designs.items() if implied.has_layer(d)}


def _with_designs_for(study: Study, keys: Iterable[str], enough: Any) -> Study:
    """Those that have `all` of the keys, or `any`."""
    keys, designs = list(keys), study.designs
    for key in keys:
        if not any(has_key(design, key) for design in designs.values()):
            raise InputError(
                f"None of the designs ({', '.join(designs)}) has {key}, which needs "
                f"{models_with(str(design_key(key)))}. Add such a design, or choose the keys with "
                "--vary; for bought modules, such as te.zt_factor=0.5:10."
            )
    having = {
        n: d for n, d in designs.items() if not keys or enough(has_key(d, key) for key in keys)
    }
    return study.model_copy(update={"designs": having})


def _require_in_range(
    study: Study,
    name: str,
    design: Design,
    ends: Mapping[str, tuple[float, float]],
    overrides: Values,
) -> None:
    for key, pair in ends.items():
        if design_key(key) in flatten(overrides or {}):
            raise InputError(f"{key} is both set and varied. Keep one.")
        with about(f"Design {name!r}, with {key} from {pair[0]:g} to {pair[1]:g}"):
            for value in pair:
                variant_of(applied(design, study.economics, {key: value})[0], {})

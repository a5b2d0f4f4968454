"""From the options of `optimize`, `threshold` and `uncertainty` to the study that each runs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from pipelines.study.analysis_settings import (
    YEAR,
    ZT,
    Search,
    Threshold,
    Uncertainty,
    applied,
    design_key,
    has_key,
    require_variable,
)
from pipelines.study.bounds import LEG_BOUNDS, read_bounds, read_ends
from pipelines.study.distributions import as_text, assumed_inputs, read_distribution
from pipelines.study.plan import Plan, variant_of
from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import StudyFile, study_file_of, unchecked_study
from pipelines.study.sweep import require_case_count
from pvte_common.doubts import corrected
from pvte_common.errors import InputError, about
from pvte_common.parameters import flatten, validate
from pvte_core import Design
from pvte_core.design.overrides import models_with

FRONTIER = {ZT: (0.1, 20.0), "pv.temperature_coefficient": (-0.0045, -0.0005)}
_ANY_UNCERTAINTY = 0.01


def for_optimize(options: RunOptions) -> Plan:
    study, file = _load(options)
    bounds, settings = _split(file.optimize, "objective", "seed")
    bounds = dict(options.bounds or bounds or LEG_BOUNDS)
    ends = read_bounds(bounds)
    search = validate(Search, settings | options.given("objective", "seed") | {"bounds": ends})
    study = _with_designs_for(study, ends, any).model_copy(update={"search": search})
    fixed = {key: value for key, value in flatten(options.overrides or {}).items() if key in ends}
    return study.with_overrides(fixed, options.economics).checked(options.overrides, file.designs)


def for_threshold(options: RunOptions) -> Plan:
    (study, file), bounds = _load(options), options.bounds or FRONTIER
    require_variable(bounds)
    if len(bounds) > 2 or YEAR in bounds:
        raise InputError("A threshold takes one parameter or price, or two for a frontier.")
    ends = {key: read_ends(key, pair) for key, pair in bounds.items()}
    given = options.given("criterion", "optimize_legs", "points")
    settings = validate(Threshold, given | {"bounds": ends})
    if settings.optimize_legs and (key := min(ends.keys() & LEG_BOUNDS.keys(), default=None)):
        raise InputError(f"{key} cannot be both varied and optimised. Keep one.")
    if settings.criterion != "pays" and (key := next((k for k in ends if not design_key(k)), None)):
        raise InputError(f"{key} does not change any energy. Add --criterion pays.")
    study = _with_designs_for(study, [*ends, *(LEG_BOUNDS if settings.optimize_legs else ())], all)
    if not (hybrids := _hybrids(study)):
        raise InputError("No design has a thermoelectric layer. Add one, such as teg-fins.")
    study = study.model_copy(update={"threshold": settings, "designs": hybrids})
    for name in hybrids:
        _require_in_range(study, name, ends, options)
    return study.checked(options.overrides, file.designs)


def for_uncertainty(options: RunOptions) -> Plan:
    study, file = _load(options)
    typed, given = _split(file.uncertainty, "with_defaults", "samples", "seed")
    inputs = {key: as_text(each) for key, each in (typed | flatten(options.inputs or {})).items()}
    require_variable(inputs)
    given |= options.given("samples", "seed") | {"inputs": inputs}
    given["with_defaults"] = options.with_defaults or given.get("with_defaults") or not inputs
    settings = validate(Uncertainty, given)
    if (count := 1 << (settings.samples - 1).bit_length()) != settings.samples:
        text = f"{count} samples are taken, as a power of two is needed."
        study = study.with_doubts([corrected("sample_count", text, "samples", samples=count)])
    settings = settings.model_copy(update={"samples": count})
    study = _with_designs_for(study, inputs, any)
    designs = study.designs if options.designs else _hybrids(study) or study.designs
    study, cases = study.model_copy(update={"uncertainty": settings, "designs": designs}), 0
    for name, design in designs.items():
        spreads = {k: read_distribution(k, text) for k, text in inputs_of(settings, design).items()}
        ends = {key: (spread.low, spread.high) for key, spread in spreads.items() if key in inputs}
        _require_in_range(study, name, ends, options)
        cases += count * (len(spreads) + 2)
    require_case_count(cases * len(study.sites))
    return study.checked(options.overrides, file.designs)


def inputs_of(
    settings: Uncertainty, design: Design, irradiation_uncertainty: float = _ANY_UNCERTAINTY
) -> dict[str, str]:
    """Return the distributions by key. To count them, the site's uncertainty is not needed."""
    given = {key: text for key, text in settings.inputs.items() if has_key(design, key)}
    taken = {design_key(key) for key in given} - {None}
    assumed = assumed_inputs(design, irradiation_uncertainty) if settings.with_defaults else {}
    return {key: text for key, text in assumed.items() if design_key(key) not in taken} | given


def _load(options: RunOptions) -> tuple[Plan, StudyFile]:
    """Load the study without its sweep. With no designs named or listed, it takes `teg-fins`."""
    file = study_file_of(options)
    designs = options.designs or list(file.designs) or ["teg-fins"]
    chosen = replace(options, designs=designs, hourly=False)
    return unchecked_study(chosen, file.model_copy(update={"sweep": {}})), file


def _split(table: Mapping[str, Any], *names: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Part a study's table into the parameters that it varies, and its named settings."""
    varied = flatten(table)
    return varied, {name: varied.pop(name) for name in names if name in varied}


def _hybrids(study: Plan) -> dict[str, Design]:
    return {name: design for name, design in study.designs.items() if design.te.converts}


def _with_designs_for(
    study: Plan, keys: Iterable[str], enough: Callable[[Iterable[bool]], bool]
) -> Plan:
    """Keep the designs that have `all` of the keys, or `any`."""
    keys, designs = list(keys), study.designs
    if not keys:
        return study
    for key in keys:
        if not any(has_key(design, key) for design in designs.values()):
            raise InputError(
                f"None of the designs ({', '.join(designs)}) has {key}, which needs "
                f"{models_with(str(design_key(key)))}. Add such a design, or choose other "
                "parameters, such as --vary te.modules=1:100 or --vary te.zt_factor=0.5:10 for "
                "commercial TE modules. `pvte designs NAME` lists a design's parameters."
            )
    having = {n: d for n, d in designs.items() if enough(has_key(d, key) for key in keys)}
    return study.model_copy(update={"designs": having})


def _require_in_range(
    study: Plan, name: str, ends: Mapping[str, tuple[float, float]], options: RunOptions
) -> None:
    for key, pair in ends.items():
        if design_key(key) in flatten(options.overrides or {}):
            raise InputError(f"{key} is both set and varied. Keep one.")
        with about(f"Design {name!r}, with {key} from {pair[0]:g} to {pair[1]:g}"):
            for value in pair:
                variant_of(applied(study.designs[name], study.economics, {key: value})[0], {})

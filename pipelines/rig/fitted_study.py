"""Write a fitted design as a study file, with a record of its fit for the report."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pipelines.charts.atomic_write import (
    FITTED_HEADING,
    FITTED_STUDY,
    require_replaceable,
    written_whole,
)
from pipelines.rig.measured_quantities import QUANTITIES
from pipelines.rig.rig_log import LogRequest
from pipelines.rig.rig_results import Fit
from pipelines.study.design_tables import material_path
from pipelines.study.single_design import inherited_values
from pipelines.study.study_file import folder_of, read_study_file
from pipelines.study.toml_file import as_toml
from pvte_common.errors import InputError
from pvte_common.parameters import flatten
from pvte_core import Design, load_design, preset_names
from pvte_core.design.catalogue import catalogue

_POINTS_KEPT = 100
_CHOOSERS = {"pv.cell", "surfaces.model", "te.model", "te.module", "te.material", "sink.model"}


def require_room_for_study(path: Path, request: LogRequest) -> None:
    require_replaceable(path, FITTED_STUDY, request.files)
    if not path.absolute().parent.is_dir():
        raise InputError(
            f"There is no folder {path.parent}. Make it, or give --write another path."
        )


def write_study(path: Path, name: str, fit: Fit, request: LogRequest, log: str) -> None:
    preset, in_study = inherited_values(request.study, name)
    economics = read_study_file(request.study).economics.model_dump(exclude_unset=True)
    values = _changes(load_design(preset), fit.design)
    material = material_path(in_study.get("te.material", ""), folder_of(request.study))
    if Path(material := str((request.overrides or {}).get("te.material", material))).suffix:
        values["te.material"] = os.fspath(Path(material).expanduser().absolute())
    name = f"{name}-fitted" if name in preset_names() else name
    lines = [FITTED_HEADING, "", f"[designs.{as_toml(name)}]", f"base = {as_toml(preset)}"]
    for key, value in values.items():
        lines.append(f"{key} = {as_toml('auto' if value is None else value)}")
        if interval := fit.fitted.get(key):
            lines[-1] += f"  # fitted; 95 %: {interval['low']:.4g} to {interval['high']:.4g}"
    if economics:
        lines += [
            "",
            "[economics]",
            *(f"{key} = {as_toml(each)}" for key, each in economics.items()),
        ]
    lines += [*_record(name, fit, log), ""]
    with written_whole(path, FITTED_STUDY, request.files) as draft:
        draft.write_text("\n".join(lines), encoding="utf-8")


def _changes(preset: Design, design: Design) -> dict[str, Any]:
    """Return the parameters that turn the preset into the design."""
    before, after = _as_given(preset), _as_given(design)
    changed = {key for key, value in after.items() if value != before.get(key)}
    # A name or a model sets other keys of its section, so such a section is written whole.
    whole = {key.partition(".")[0] for key in changed & _CHOOSERS}
    changed |= {k for k in after if k.partition(".")[0] in whole and after[k] is not None}
    # But for the figures that a name stands for, which would unset that name.
    if after["pv.cell"]:
        changed -= {"pv.efficiency", "pv.temperature_coefficient"}
    if module := after.get("te.module"):
        changed -= {f"te.{key}" for key in catalogue("modules")[module]}
    return {key: value for key, value in after.items() if key in changed}


def _as_given(design: Design) -> dict[str, Any]:
    """Return its parameters, with None also where the sink's "auto" follows the TE device."""
    return design.parameters() | flatten({"sink": design.sink.model_dump()})


def _record(name: str, fit: Fit, log: str) -> Iterator[str]:
    yield from ("", "# What the report shows of the fit. No run depends on it.", "[fitted]")
    yield from (f"design = {as_toml(name)}", f"log = {as_toml(log)}")
    for key, found in fit.fitted.items():
        interval = [found[part] for part in ("value", "low", "high")]
        yield f"values.{as_toml(key)} = {as_toml(interval)}"
    for measure in fit.scores:
        rows = fit.series[[measure, f"{measure}_model"]].dropna()
        rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _POINTS_KEPT).astype(int))]
        yield f"series.{measure}.unit = {as_toml(QUANTITIES[measure].unit)}"
        yield f"series.{measure}.rmse = {fit.scores[measure]['rmse']:.4g}"
        for title, column in zip(("measured", "modelled"), rows, strict=True):
            yield f"series.{measure}.{title} = [{', '.join(f'{v:.4g}' for v in rows[column])}]"

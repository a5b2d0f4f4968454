"""Write a fitted design as a study file, with a record of its fit for the report."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from pipelines.figures.atomic_write import (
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
from pvte_common.errors import InputError
from pvte_common.parameters import flatten, nest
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
    design = {key: "auto" if value is None else value for key, value in values.items()}
    study = {"designs": {name: {"base": preset, **nest(design)}}}
    if economics:
        study["economics"] = economics
    parts = (
        FITTED_HEADING,
        *(
            f"# {key} is fitted; 95 %: {interval['low']:.4g} to {interval['high']:.4g}"
            for key, interval in fit.fitted.items()
        ),
        "",
        tomli_w.dumps(study),
        "# What the report shows of the fit. No run depends on it.",
        tomli_w.dumps({"fitted": _record(name, fit, log)}),
    )
    with written_whole(path, FITTED_STUDY, request.files) as draft:
        draft.write_text("\n".join(parts), encoding="utf-8")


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


def _record(name: str, fit: Fit, log: str) -> dict[str, Any]:
    values = {
        key: [found[part] for part in ("value", "low", "high")] for key, found in fit.fitted.items()
    }
    series = {}
    for measure, scores in fit.scores.items():
        rows = fit.series[[measure, f"{measure}_model"]].dropna()
        rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _POINTS_KEPT).astype(int))]
        series[measure] = {
            "unit": QUANTITIES[measure].unit,
            "rmse": _rounded(scores["rmse"]),
            "measured": list(map(_rounded, rows[measure])),
            "modelled": list(map(_rounded, rows[f"{measure}_model"])),
        }
    return {"design": name, "log": log, "values": values, "series": series}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")

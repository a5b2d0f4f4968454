"""Cells and thermoelectric materials by name, as design values."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from _pvte_shared.errors import InputError, suggest
from pvte_core._design.converters import MaterialFit
from pvte_core._physics.constants import ZERO_CELSIUS

_DATA = files("pvte_data")
_NO_MATERIAL = dict.fromkeys(("te.fit", "te.figure_of_merit", "te.conductivity", "te.seebeck"))


@cache
def cell_values(name: str) -> dict[str, Any]:
    """One of the four cell types, or a module of the CEC library that pvlib ships."""
    cells = tomllib.loads((_DATA / "cells.toml").read_text(encoding="utf-8"))["cells"]
    if not any(_plain(known) == _plain(name) for known in cells):
        cells |= _cec_modules()
    for known, cell in cells.items():
        if _plain(known) == _plain(name):
            return {"pv.cell": known} | {f"pv.{key}": value for key, value in cell.items()}
    raise InputError(
        f"pv.cell = {name!r} is not c-Si, CIGS, a-Si, CdTe or a module of pvlib's CEC library. "
        + suggest(name, cells)
    )


def material_values(name: str) -> dict[str, Any]:
    """A bundled material, or the path of a table of properties."""
    bundled = bundled_materials()
    if name.lower() in bundled:
        material = bundled[name.lower()]
        fit = {"te.fit": MaterialFit(**material["fit"])} if "fit" in material else {}
        values = {f"te.{key}": value for key, value in material["te"].items()}
        return _NO_MATERIAL | {"te.material": name.lower()} | values | fit
    path = Path(name).expanduser()
    if not path.suffix and not path.exists():
        raise InputError(f"Unknown te.material {name!r}. {suggest(name, bundled)} Or name a CSV.")
    from pvte_core._design.material_table import fit_material_table

    table = fit_material_table(path)
    limit = {"te.max_temperature": round(table.temp_max - ZERO_CELSIUS, 6)}
    return _NO_MATERIAL | {"te.material": path.name, "te.fit": table} | limit


@cache
def bundled_materials() -> dict[str, Any]:
    return {
        path.name.removesuffix(".toml"): tomllib.loads(path.read_text(encoding="utf-8"))
        for path in (_DATA / "materials").iterdir()
        if path.name.endswith(".toml")
    }


@cache
def _cec_modules() -> dict[str, dict[str, float]]:
    from pvlib.pvsystem import retrieve_sam

    modules = retrieve_sam("CECMod").T
    return {
        name: {"efficiency": power_w / (1000 * area_m2), "temperature_coefficient": percent / 100}
        for name, power_w, area_m2, percent in modules[["STC", "A_c", "gamma_r"]].itertuples()
    }


def _plain(name: str) -> str:
    """The datasheet's spelling and pvlib's differ in punctuation only."""
    return re.sub(r"[\W_]", "", name).casefold()

"""Cells, modules and thermoelectric materials by name, as design values."""

import re
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from pvte_common.bundled import read_toml, toml_names
from pvte_common.errors import InputError, suggest
from pvte_core.design.devices.commercial_generator import ELECTRICAL_FIGURES, THERMAL_FIGURES
from pvte_core.design.devices.thermocouples import MaterialFit
from pvte_core.physics.constants import ZERO_CELSIUS

_LEVEL_EFFICIENCY = {"low_light_loss": 0.0, "series_loss": 0.0, "rated_irradiance": 1000.0}
_OPTIONAL_FIGURES = (*ELECTRICAL_FIGURES, *THERMAL_FIGURES, "max_cooling")
_CEC_TECHNOLOGIES = {"CdTe": "cdte", "CIGS": "cigs"}
# The CEC library calls most thin films only "Thin Film". These are how their makers' names start.
_THIN_FILM_MAKERS = {
    "cdte": ("First_Solar", "Advanced_Solar_Power"),
    "cigs": (
        *("Avancis", "AxunTek", "Dow_Chemical", "Eterbright", "Global_Solar", "HelioVolt"),
        *("Honda_Soltec", "Miasole", "Nanosolar", "NuvoSun", "Solar_Frontier", "Soltecture"),
        *("Stion", "TSMC"),
    ),
    "a-si": (
        *("Applied_Materials", "Auria", "Bangkok_Solar", "Du_Pont", "EPV", "Kaneka", "NexPower"),
        *("Sharp", "Signet", "Sun_Well", "T_Solar", "Xunlight"),
    ),
    "silicon": ("Sunpreme",),  # thin films on a wafer
}
_UNKNOWN_THIN_FILM = "a-si"  # what most of the library's other thin films are
# In eV. Silicon, CdTe and CIGS: the notes of pvlib's calcparams_desoto. a-Si: Sinovoltaics.
_BAND_GAPS = {"silicon": 1.12, "cdte": 1.475, "cigs": 1.15, "a-si": 1.7}
_NO_MATERIAL = dict.fromkeys(("te.fit", "te.figure_of_merit", "te.conductivity", "te.seebeck"))


@cache
def catalogue(kind: str) -> dict[str, dict[str, Any]]:
    """Return the bundled "cells", "modules" or "pcm" by name, each with its `source`."""
    return read_toml(kind)


@cache
def cell_values(name: str) -> dict[str, Any]:
    """Return the values of a bundled cell, or of a module in the CEC library that pvlib ships."""
    cells = catalogue("cells")
    if not _find(name, cells):
        cells = cells | _cec_modules()
    if not (known := _find(name, cells)):
        raise InputError(
            f"pv.cell = {name!r} is none of {', '.join(catalogue('cells'))}, nor a module of "
            f"pvlib's CEC library. {suggest(name, cells)}"
        )
    usual = _LEVEL_EFFICIENCY | {"band_gap": _BAND_GAPS.get(technology_of(known))}
    unset = {"technology": None, "rated_power": None}
    return _as_keys("pv", {"cell": known} | usual | cells[known] | unset)


def technology_of(cell: str | None) -> str:
    """Return the technology of a named cell. Any other is taken to be silicon."""
    return _stated_technology(cell) or _UNKNOWN_THIN_FILM


def is_unknown_thin_film(cell: str | None) -> bool:
    return _stated_technology(cell) is None


def _stated_technology(cell: str | None) -> Any:
    cells = catalogue("cells") if cell in (None, *catalogue("cells")) else _cec_modules()
    return cells.get(cell or "", {}).get("technology", "silicon")


def module_values(name: str) -> dict[str, Any]:
    modules = catalogue("modules")
    if not (known := _find(name, modules)):
        raise InputError(
            f"Unknown te.module {name!r}. {suggest(name, modules)} For a count, set te.modules."
        )
    return _as_keys("te", {"module": known} | dict.fromkeys(_OPTIONAL_FIGURES) | modules[known])


def pcm_values(name: str) -> dict[str, Any]:
    materials = catalogue("pcm")
    known = _find(name, materials)
    if not known:
        raise InputError(f"Unknown pcm.material {name!r}. {suggest(name, materials)}")
    return _as_keys("pcm", {"material": known, "melting_point": None} | materials[known])


def _find(name: str, entries: dict[str, Any]) -> str | None:
    return next((known for known in entries if _unpunctuated(known) == _unpunctuated(name)), None)


def _as_keys(section: str, entry: dict[str, Any]) -> dict[str, Any]:
    return {f"{section}.{key}": value for key, value in entry.items() if key != "source"}


def material_values(name: str, range_c: tuple[float, float] | None = None) -> dict[str, Any]:
    """Return the values of a bundled material, or of a file with a table of properties."""
    bundled = bundled_materials()
    if name.lower() in bundled:
        material = bundled[name.lower()]
        values = {"material": name.lower(), "leg_profile": False} | material.get("te", {})
        if legs := [MaterialFit(**material[kind]) for kind in ("p", "n") if kind in material]:
            values = values | _measured(_as_one_leg(legs))
        elif "fit" in material:
            values["fit"] = MaterialFit(**material["fit"])
        return _NO_MATERIAL | _as_keys("te", values)
    path = Path(name).expanduser()
    if not path.suffix and not path.exists():
        raise InputError(f"Unknown te.material {name!r}. {suggest(name, bundled)} Or name a file.")
    from pvte_core.design.material_fit import fit_material_table

    values = {"material": path.name} | _measured(fit_material_table(path, range_c))
    return _NO_MATERIAL | _as_keys("te", values)


def _measured(fit: MaterialFit) -> dict[str, Any]:
    limit = round(fit.temp_max - ZERO_CELSIUS, 6)
    return {"fit": fit, "max_temperature": limit, "leg_profile": True}


def _as_one_leg(legs: list[MaterialFit]) -> MaterialFit:
    """Average a p and an n leg of one size, over the temperatures at which both are known."""

    def mean(name: str) -> tuple[float, ...]:
        terms = zip_longest(*(getattr(leg, name) for leg in legs), fillvalue=0.0)
        return tuple(sum(term) / len(legs) for term in terms)

    known = max(leg.temp_min for leg in legs), min(leg.temp_max for leg in legs)
    return MaterialFit(mean("seebeck"), mean("resistivity"), mean("conductivity"), *known)


@cache
def bundled_materials() -> dict[str, Any]:
    """Return the materials by name: each pair of a p and an n leg, and each of those legs."""
    materials = {}
    for name in toml_names("materials"):
        material = materials[name] = read_toml(f"materials/{name}")
        for kind in material.keys() & {"p", "n"}:
            materials[material[kind].pop("name")] = {kind: material[kind]}
    return materials


@cache
def _cec_modules() -> dict[str, dict[str, Any]]:
    from pvlib.pvsystem import retrieve_sam

    modules = retrieve_sam("CECMod").T
    figures = modules[["STC", "A_c", "gamma_r", "Technology"]]
    return {
        name: {
            "efficiency": power_w / (1000 * area_m2),
            "temperature_coefficient": percent / 100,
            "area": area_m2,
            "technology": _cec_technology(name, technology),
        }
        for name, power_w, area_m2, percent, technology in figures.itertuples()
    }


def _cec_technology(name: str, listed_as: str) -> str | None:
    if listed_as != "Thin Film":
        return _CEC_TECHNOLOGIES.get(listed_as, "silicon")
    for technology, makers in _THIN_FILM_MAKERS.items():
        if name.startswith(makers):
            return technology
    return None


def _unpunctuated(name: str) -> str:
    """Drop a name's punctuation, in which alone a datasheet's spelling and pvlib's differ."""
    return re.sub(r"[\W_]", "", name).casefold()

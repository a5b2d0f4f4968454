"""A study's `[designs.NAME]` tables, as designs."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import InstanceOf

from pvte_common.errors import InputError, about, suggest
from pvte_common.parameters import flatten
from pvte_common.wording import first_few
from pvte_core import Design, load_design, preset_names
from pvte_core.design.catalogue import bundled_materials
from pvte_core.design.overrides import with_typed_values

Tables = dict[str, dict[str, Any]]
DesignTables = dict[str, InstanceOf[Design] | dict[str, Any]]


def designs_in(names: Iterable[str], tables: DesignTables, folder: Path) -> dict[str, Design]:
    """Make each design once, however many others start from it."""
    presets = preset_names()
    made = {name: table for name, table in tables.items() if isinstance(table, Design)}
    changes = {name: flatten(table) for name, table in tables.items() if isinstance(table, dict)}
    chosen = {}
    for name in names:
        if name not in tables and name not in presets:
            raise InputError(f"Unknown design {name!r}. {suggest(name, [*tables, *presets])}")
        if name in changes:
            for each, base in reversed(_lineage(name, changes, made, presets).items()):
                # A preset's name means the preset, even if the study has a design of that name.
                start = load_design(base) if base in presets else made[base]
                with about(f"Design {each!r}"):
                    made[each] = with_typed_values(start, _as_overrides(changes[each], folder))
        chosen[name] = made[name] if name in made else load_design(name)
    return chosen


def _lineage(
    name: str, changes: Tables, made: dict[str, Design], presets: list[str]
) -> dict[str, str]:
    """Return the base of a design, and of each of its bases that is still to be made."""
    bases: dict[str, str] = {}
    while name not in made:
        with about(f"Design {name!r}"):
            if "base" not in changes[name] and name not in presets:
                raise InputError('Give the design that it starts from, such as base = "teg".')
            base = str(changes[name].get("base", name))
            bases[name] = base
            if base in presets:
                break
            if base in bases:
                raise InputError(
                    f"The bases of {first_few(bases, 5)} lead in a circle. Let one start from a "
                    'preset, such as base = "teg".'
                )
            if base not in changes and base not in made:
                others = [each for each in (*changes, *made, *presets) if each != name]
                raise InputError(f"Unknown design {base!r}. {suggest(base, others)}")
        name = base
    return bases


def _as_overrides(changes: dict[str, Any], folder: Path) -> dict[str, Any]:
    overrides = {key: value for key, value in changes.items() if key != "base"}
    if "te.material" in overrides:
        overrides["te.material"] = material_path(overrides["te.material"], folder)
    return overrides


def material_path(name: Any, folder: Path) -> Any:
    is_file = str(name).lower() not in bundled_materials() and Path(str(name)).suffix
    return str(folder / Path(str(name)).expanduser()) if is_file else name

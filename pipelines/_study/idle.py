"""Keys that do nothing until another key switches them on."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from _pvte_shared.parameters import flatten
from pvte_core import Design
from pvte_core._interface.designs import DESIGN_FIELDS

_DRIVEN = "te.control", "current", "setpoint", "best_power"
# The switch, and its values under which the key counts; with none listed, any but auto.
_NEEDS: dict[str, tuple[Any, ...]] = {
    "te.setpoint": ("te.control", "setpoint"),
    "te.current_density": ("te.control", "current"),
    "te.current": ("te.control", "current"),
    "te.load_resistance": ("te.control", "load"),
    "te.max_power": _DRIVEN,
    "te.max_power_share": _DRIVEN,
    "te.gap_emissivity": ("te.gap", "air", "vacuum"),
    "sink.fan_efficiency": ("sink.air_speed",),
    "thermal.added_capacity": ("thermal.transient", True),
    "mount.tilt": ("mount.tracking", "fixed"),
    "mount.azimuth": ("mount.tracking", "fixed", "one_axis"),
    "mount.backtrack": ("mount.tracking", "one_axis"),
    "mount.ground_coverage": ("mount.backtrack", True),
    "mount.max_angle": ("mount.tracking", "one_axis"),
}


def warn_of_idle(
    keys: Iterable[str], designs: Iterable[Design], varied: Collection[str] = (), about: str = ""
) -> None:
    """Of those keys that count in none of the designs, and whose switch is not varied."""
    values = [design.parameters() for design in designs]
    for key in sorted(_NEEDS.keys() & set(keys)):
        switch, *settings = _NEEDS[key]
        # A design that has the key without its switch always uses it.
        found = [each.get(switch, *settings[:1]) for each in values if key in each]
        counts = any(each in settings if settings else each is not None for each in found)
        if found and not counts and switch not in varied:
            wanted = f"= {' or '.join(map(str, settings)).lower()}" if settings else "is set"
            warnings.warn(f"{about}{key} has no effect unless {switch} {wanted}.", stacklevel=2)


def warn_of_idle_in_table(
    name: str, table: Mapping[str, Any], design: Design, varied: Collection[str] = ()
) -> None:
    """A study's table may spell out a default, which then asks for nothing."""
    values = flatten(table)
    keys = (key for key in values.keys() & _NEEDS if values[key] != DESIGN_FIELDS[key].default)
    warn_of_idle(keys, [design], varied, f"{name}: ")
